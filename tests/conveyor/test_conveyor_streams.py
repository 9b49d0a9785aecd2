"""The rule that looks ahead, and the limit on waiting."""

import functools
import math
import random

import pytest
from attrs import evolve
from hypothesis import given, settings

import timeway
from timeway.conveyor import Conveyor, compare_rules
from timeway.engine.conveyor.rules import RULES, longest_wait
from timeway.testing import conveyors

STRAY = Conveyor("Dock", list("CABABABABABC"), 2, 4)


def stream(seed, length, grip, window, destinations="ABCD"):
    return Conveyor("Dock", random.Random(seed).choices(destinations, k=length), grip, window)


def brute_force(conveyor):
    @functools.cache
    def least(waiting):
        if any(waited > conveyor.wait for _, waited in waiting):
            return math.inf
        reach = min(conveyor.window, len(waiting))
        older = tuple((to, waited + (at < reach)) for at, (to, waited) in enumerate(waiting))
        picks = ((a, b) for a in range(reach) for b in range(a + 1, min(reach, a + conveyor.grip) + 1))
        legal = ((a, b) for a, b in picks if len({to for to, _ in waiting[a:b]}) == 1)
        return min((1 + least(older[:a] + older[b:]) for a, b in legal), default=0)

    return least(tuple((to, 0) for to in conveyor.pallets))


@pytest.mark.parametrize("seed", range(40))
def test_the_least_trips_under_a_limit_are_those_of_the_brute_force(seed):
    window = 3 + seed % 3
    conveyor = evolve(stream(seed, 22, 2 + seed % 2, window), wait=window - 1 + seed % 4 // 3)
    result = timeway.solve(conveyor)
    assert (result.status, result.objective) == ("optimal", brute_force(conveyor))


@given(conveyors(always=["waits"]))
@settings(max_examples=settings().max_examples // 2)
def test_every_rule_keeps_the_limit(conveyor):
    assert timeway.parse(timeway.dumps(conveyor)) == [conveyor]
    for rule in RULES:
        assert longest_wait(conveyor, timeway.solve(conveyor, solver=rule).trips) <= conveyor.wait


@pytest.mark.parametrize("solver", ["auto", "cpsat"])
def test_a_limit_costs_trips_and_the_verifier_checks_it(solver):
    limited, free = evolve(STRAY, wait=3), timeway.solve(STRAY)
    result = timeway.solve(limited, solver=solver, workers=1)
    assert (result.status, result.objective) == ("optimal", brute_force(limited))
    assert result.objective > free.objective
    assert {violation.code for violation in timeway.verify(limited, free)} == {"wait"}
    assert not timeway.verify(evolve(STRAY, wait=longest_wait(STRAY, free.trips)), free)
    assert timeway.verify(evolve(STRAY, wait=longest_wait(STRAY, free.trips) - 1), free)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("pallets A B C D; grip 2; window 4; wait at most 2 trips", "must allow 3 trips"),
        ("grip 2; window 4; pallets A B wait at most 5 trips", "a line of its own"),
    ],
)
def test_a_bad_limit_is_refused(body, cause):
    with pytest.raises(timeway.InputError, match=cause):
        timeway.parse(f"conveyor Dock {{ {body} }}")


def test_looking_ahead_beats_the_other_rules_on_a_stream():
    (setting,) = compare_rules(stream(0, 400, 3, 10)).settings
    *others, ahead = setting.rules
    assert ahead.rule == "look-ahead"
    assert setting.trips <= ahead.trips < min(score.trips for score in others)


@pytest.mark.parametrize("window", [20, 21])
def test_looking_ahead_is_optimal_when_all_is_in_view(window):
    conveyor = stream(1, 20, 3, window)
    assert timeway.solve(conveyor, solver="look-ahead").objective == timeway.solve(conveyor).objective


def test_a_stopped_look_ahead_says_so_and_is_not_scored():
    assert "stopped early" in timeway.solve(STRAY, solver="look-ahead", time_limit=0).notes[0]
    assert "look-ahead" not in [score.rule for score in compare_rules(STRAY, time_limit=0).settings[0].rules]
