"""Starting from a stored result."""

import math
from pathlib import Path

import pytest
from attrs import evolve
from hypothesis import assume, given
from hypothesis import strategies as st

import timeway
from timeway.engine.control import Budget, Options
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem.problem import CycleProblem
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.schedule.stored import baths_from, solution_from
from timeway.testing import lines

TEXT = """line L { station In at 0 m; tank A at 1 m; tank B at 2 m slots 2; tank C at 3 m; station Out at 4 m
    hoist H1 { speed 1 m/s; lift 2 s; lower 2 s }
    recipe P { In; A 30..60; B 90..150; C 20..60; Out }; recipe Q { In; B 50..100; C 30..70; Out }; cycle P, Q }"""
(LINE,) = timeway.parse(TEXT)
ANY_LINE = lines(max_hoists=3, max_moves=6)


@pytest.fixture(scope="module")
def stored():
    return timeway.solve(LINE)


def retimed(line, result):
    """The verified schedule that the result gives on this line, if any."""
    budget, plan = Budget(Options()), plan_of(CycleProblem(line, baths_from(CycleProblem(line), result)))
    plan.constrain(budget)
    solution = solution_from(plan, result, budget)
    found = solution and result_of(plan.compiled, solution)
    assert not found or timeway.verify(line, found) == []
    return found


def solved(line):
    result = timeway.solve(line, workers=1, work_limit=0.05)
    assume(result.moves)
    return result


def with_moves(result, change):
    return evolve(result, moves=tuple(map(change, result.moves)))


@given(ANY_LINE, st.integers(-50, 50))
def test_a_line_s_own_result_fits_from_any_origin(line, ticks):
    result, by = solved(line), ticks * line.tick
    shifted = with_moves(result, lambda move: evolve(move, start=move.start + by, end=move.end + by))
    assert retimed(line, evolve(shifted, moves=shifted.moves[::-1])).objective <= result.objective


@given(ANY_LINE, st.data())
def test_damaged_times_give_a_sound_schedule_or_none(line, data):
    def nudged(move):
        by = data.draw(st.integers(-9, 9))
        return evolve(move, start=move.start + by, end=move.end + by)

    result = solved(line)
    found = retimed(line, with_moves(result, nudged))
    assert found is None or found.objective >= result.bound


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("B 90..150", "B 95..150"),
        ("A 30..60", "A 20..90"),
        ("speed 1 m/s", "speed 0.7 m/s"),
        ("lower 2 s", "lower 4 s"),
        ("lift 2 s", "lift 1.5 s"),
        ("cycle P, Q", "cycle Q, P in order"),
        ("cycle P, Q", "hold 0..5 s; cycle P, Q"),
    ],
)
def test_a_small_edit_keeps_the_order(stored, old, new):
    def order(result):
        first = next(move.start for move in result.moves if (move.recipe, move.step) == ("P", 0))
        return [(m.recipe, m.step) for m in sorted(result.moves, key=lambda m: (m.start - first) % result.objective)]

    assert order(retimed(timeway.parse(TEXT.replace(old, new))[0], stored)) == order(stored)


@pytest.mark.parametrize("mix", ["3 P, 3 Q", "Q, P, Q, P, Q, P in order"])
def test_a_multiple_of_the_mix_repeats_the_schedule(stored, mix):
    assert retimed(timeway.parse(TEXT.replace("P, Q", mix))[0], stored).objective <= 3 * stored.objective


@pytest.mark.parametrize(
    "damage",
    [
        lambda result: evolve(result, objective=None),
        lambda result: evolve(result, objective=0),
        lambda result: evolve(result, objective=math.inf),
        lambda result: evolve(result, repeats_after=0),
        lambda result: evolve(result, moves=()),
        lambda result: evolve(result, moves=result.moves[1:]),
        lambda result: evolve(result, moves=result.moves * 2),
        lambda result: with_moves(result, lambda move: evolve(move, recipe="P")),
        lambda result: with_moves(result, lambda move: evolve(move, start=math.nan)),
        lambda result: with_moves(result, lambda move: evolve(move, step=3 - move.step * 2)),
        lambda result: timeway.Result(name="L", kind="conveyor", status="optimal", objective=3),
    ],
)
def test_nonsense_does_not_fit(stored, damage):
    assert retimed(LINE, damage(stored)) is None


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"work_limit": 0.01}])
def test_a_warm_solve_is_never_worse(limit):
    (line,) = timeway.load(Path(__file__).parents[2] / "examples/two-hoists.hsp")
    first = timeway.solve(line, workers=1, work_limit=0.3)
    again = timeway.solve(line, start=first, **limit)
    assert again.objective <= first.objective < timeway.solve(line, time_limit=0).objective
    assert timeway.verify(line, again) == []


def test_a_stored_claim_is_not_trusted(stored):
    assert timeway.solve(LINE, start=stored, time_limit=0).status == "feasible"
    slower = timeway.parse(TEXT.replace("B 90..150", "B 300..350"))[0]
    assert timeway.verify(slower, timeway.solve(slower, start=stored, time_limit=0)) == []
    assert timeway.solve(slower, start=stored).objective == timeway.solve(slower).objective
