import functools
import pickle
import random
import threading
from unittest import mock

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import timeway
from timeway.conveyor import Conveyor
from timeway.engine.conveyor import arrays, intervals, search, tables
from timeway.engine.conveyor import rules as bounds
from timeway.engine.conveyor.rules import RULES
from timeway.testing import conveyors

PAPER = Conveyor("Dock", list("ABBCABBCACCBBACACBBA"), 3, 6)


def brute_force(conveyor):
    """Tries every pick that the truck can make."""

    @functools.cache
    def least(waiting):
        reach = min(conveyor.window, len(waiting))
        picks = ((front, back) for front in range(reach) for back in range(front + 1, reach + 1))
        legal = ((a, b) for a, b in picks if b - a <= conveyor.grip and len(set(waiting[a:b])) == 1)
        return min((1 + least(waiting[:a] + waiting[b:]) for a, b in legal), default=0)

    return least(conveyor.pallets)


def plain_programme(conveyor):
    """The textbook recurrence, with nothing pruned: a reference for sequences too long for the brute force."""
    pallets = conveyor.pallets

    @functools.cache
    def clear(start, end, free, held=0):
        if start == end:
            return 0
        if held >= min(conveyor.grip, free):
            return len(pallets) + 1
        later = (place for place in range(start + 1, end) if pallets[place] == pallets[start])
        joins = (clear(start + 1, place, free - held - 1) + clear(place, end, free, held + 1) for place in later)
        return min([1 + clear(start + 1, end, free), *joins])

    return clear(0, len(pallets), conveyor.window)


@pytest.mark.parametrize(("grip", "window", "trips"), [(3, 6, 10), (2, 6, 11), (2, 7, 10)])
def test_the_examples_of_the_paper(grip, window, trips):
    result = timeway.solve(evolve(PAPER, grip=grip, window=window))
    assert (result.status, result.objective, result.bound) == ("optimal", trips, trips)


@given(conveyors())
@settings(max_examples=2 * settings().max_examples)
def test_the_optimum_is_that_of_the_brute_force_and_within_the_bounds(conveyor):
    result, least = timeway.solve(conveyor), brute_force(conveyor)
    assert (result.status, result.objective) == ("optimal", least)
    assert len(intervals.least_trips(conveyor.pallets, conveyor.grip, conveyor.window, lambda: None)) == least
    assert bounds.lower_bound(conveyor) <= least <= bounds.front_only(conveyor)


@given(conveyors(max_pallets=36))
def test_pruning_packed_tables_and_narrow_stages_lose_nothing(conveyor):
    with mock.patch.object(search, "_NARROW", 2), mock.patch.object(tables, "_PLAIN_BYTES", 100):
        result = timeway.solve(conveyor)
    assert (result.status, result.objective) == ("optimal", plain_programme(conveyor))


@given(conveyors(max_pallets=36))
@settings(max_examples=settings().max_examples // 2)
def test_an_install_with_no_compiler_finds_the_same_trips(conveyor):
    compiled = timeway.solve(conveyor)
    with mock.patch.object(intervals, "_inner", arrays):
        assert timeway.solve(conveyor) == compiled


@given(conveyors(max_pallets=9))
@settings(max_examples=settings().max_examples // 4)
def test_the_papers_model_agrees(conveyor):
    result = timeway.solve(conveyor, solver="cpsat", workers=1)
    assert (result.status, result.objective) == ("optimal", brute_force(conveyor))


def test_the_papers_model_betters_the_rules():
    conveyor = Conveyor("Fig5", list("cbabcbcababa"), 2, 5)
    assert timeway.solve(conveyor, solver="cpsat", workers=1).objective == 8


@pytest.mark.parametrize(
    ("rule", "pallets", "first"),
    [
        ("full-grips", "ABCCCD", (2, 3, 4)),
        ("full-grips", "ABBCAD", (0,)),
        ("largest-pick", "ABBCAD", (1, 2)),
        ("largest-pick", "ABBCBD", (1, 2)),
        ("make-grips", "ABBCBD", (3,)),
        ("make-grips", "ABACCC", (3, 4, 5)),
    ],
)
def test_each_rules_first_pick(rule, pallets, first):
    assert timeway.solve(Conveyor("Dock", list(pallets), 3, 6), solver=rule).trips[0] == first


@given(conveyors(), st.sampled_from(list(RULES)), st.sampled_from("ABC"))
def test_a_rule_sees_only_the_window(conveyor, rule, hidden):
    seen = conveyor.pallets[: conveyor.window]
    other = evolve(conveyor, pallets=seen + (hidden,) * (len(conveyor.pallets) - len(seen)))
    assert timeway.solve(conveyor, solver=rule).trips[0] == timeway.solve(other, solver=rule).trips[0]


@pytest.mark.parametrize(
    ("pallets", "grip", "window", "trips"),
    [(["A"] * 1000, 7, 5, 200), (range(1000), 4, 1000, 1000), ([*range(40), *range(40)[::-1]], 2, 10**6, 40)],
    ids=["one destination", "all different", "mirrored"],
)
def test_unlike_sequences(pallets, grip, window, trips):
    result = timeway.solve(Conveyor("Dock", pallets, grip, window))
    assert (result.status, result.objective) == ("optimal", trips)


def test_a_stopped_search_has_a_plan_and_claims_no_proof():
    cancel = threading.Event()
    cancel.set()
    for options in ({"cancel": cancel}, {"time_limit": 0}, {"work_limit": 0.005}, {"solver": "cpsat", "time_limit": 0}):
        result = timeway.solve(PAPER, **options)
        assert (result.status, result.objective) == ("feasible", 11)
        assert "before a proof" in result.notes[0]


def test_the_limit_of_memory_leaves_a_plan():
    with mock.patch.object(intervals, "_MOST_BYTES", 10):
        result = timeway.solve(PAPER)
    assert result.status == "feasible"
    assert "memory" in result.notes[0]


def test_reading_the_plan_back_can_be_stopped():
    pallets, step = random.Random(0).choices("AB", k=30), mock.Mock()
    trips = intervals.least_trips(pallets, 3, 6, step)
    assert step.call_count == len(pallets) + len(trips)


def test_a_stored_plan_is_kept_with_fresh_brackets():
    best = timeway.solve(PAPER)
    kept = timeway.solve(PAPER, time_limit=0, start=evolve(best, brackets=""))
    assert (kept.status, kept.trips, kept.brackets) == ("feasible", best.trips, best.brackets)
    assert timeway.solve(evolve(PAPER, grip=2), start=best).objective == 11


def test_progress_and_round_trips():
    seen = []
    result = timeway.solve(PAPER, progress=seen.append)
    assert (seen[-1].objective, seen[-1].bound) == (10, 10)
    assert timeway.from_json(timeway.to_json([result])) == [result]
    assert pickle.loads(pickle.dumps((PAPER, result))) == (PAPER, result)
