"""The ready assertions, on results and on plain moves."""

from collections import namedtuple

import numpy as np
import pytest
from attrs import evolve
from cli_support import BATCH, DIP, IMPOSSIBLE, OTHER_KINDS

import timeway
from timeway.testing import assert_clearance, assert_feasible, assert_windows

(LINE,) = timeway.parse(DIP)
(RAIL,) = timeway.parse("""line Rail {
  station In at 0 m; tank A at 2 m; tank B at 3 m; station Out at 5 m
  hoists 2 { speed 1 m/s; lift 4; lower 4 }; clearance 2 m
  recipe Left { In; A }; recipe Right { B; Out }
  batch { L: Left; R: Right }
}""")
ALL = (assert_feasible, assert_windows, assert_clearance)
Row = namedtuple("Row", "source target start")


def dip(lifted):
    return [("Load", "Bath", 0, 10), ("Bath", "Unload", lifted, lifted + 10)]


def rail(second):
    return [
        {"carrier": "L", "hoist": "H1", "from": "In", "to": "A", "start": 0},
        {"carrier": "R", "hoist": "H2", "from": "B", "to": "Out", "start": second},
    ]


@pytest.mark.parametrize("check", ALL)
def test_sound_schedules_pass_in_every_form(check):
    result = timeway.solve(LINE)
    assert check(LINE, result) is None
    for moves in (result.moves, iter(dip(40)), [Row("load", "Bath", np.int64(0)), ["Bath", "Unload", np.float32(40)]]):
        assert check(LINE, moves, cycle_time=54) is None
    assert check(RAIL, rail(20)) is None


def test_each_assertion_tells_its_own_faults():
    with pytest.raises(AssertionError) as caught:
        assert_windows(LINE, dip(55), cycle_time=60)
    assert str(caught.value) == (
        "the schedule for line Dip does not keep its windows; 1 violation:\n"
        "  [soak-long] carrier 1 soaks 45 s in Bath until 55 s, 5 s too long for its window of 30..40 s"
    )
    with pytest.raises(AssertionError, match=r"(?s)is not feasible; 2 violations.*soak-long.*hoist-late"):
        assert_feasible(LINE, dip(55), cycle_time=60)
    assert_windows(RAIL, rail(6))
    with pytest.raises(AssertionError, match=r"\[clearance\] hoist H2 cannot keep clear, by 1 m"):
        assert_clearance(RAIL, rail(6))


def test_clearance_is_judged_on_the_paths_of_a_result():
    result = timeway.solve(RAIL)
    assert_clearance(RAIL, result)
    with pytest.raises(AssertionError, match="short of the clearance"):
        assert_clearance(RAIL, evolve(result, paths=result.paths | {"H2": result.paths["H1"]}))


@pytest.mark.parametrize("check", ALL)
@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ([], "has no moves"),
        (dip(40)[:1], "has no move out of step 1"),
        ([*dip(40), ("Unload", "Load", 50)], "no move left from Unload to Load"),
        ([("Load", "Bathe", 0)], 'move 0: unknown tank "Bathe"; did you mean Bath'),
        (dip(float("nan")), "the start of move 1 is not a usable time"),
    ],
)
def test_what_cannot_be_judged_never_passes(check, moves, message):
    with pytest.raises(AssertionError, match=message):
        check(LINE, moves, cycle_time=54)


def test_a_hoist_that_is_late_hides_no_collision():
    both = [move | {"hoist": "H2"} for move in rail(6)]
    with pytest.raises(AssertionError, match="hoist-late"):
        assert_clearance(RAIL, both)


def test_times_wrap_only_if_asked():
    moves = [("Load", "Bath", 20), ("Bath", "Unload", 6)]
    assert_feasible(LINE, moves, cycle_time=54, wrapped=True)
    with pytest.raises(AssertionError, match="before it gets there"):
        assert_windows(LINE, moves, cycle_time=54)


def test_a_result_without_a_solution_fails():
    (line,) = timeway.parse(IMPOSSIBLE)
    with pytest.raises(AssertionError, match="status is infeasible"):
        assert_feasible(line, timeway.solve(line))


@pytest.mark.parametrize("kind", OTHER_KINDS)
def test_other_kinds_are_judged_by_their_results(kind):
    (block,) = timeway.parse(OTHER_KINDS[kind])
    result = timeway.solve(block)
    assert_feasible(block, result)
    with pytest.raises(AssertionError, match=f"the solution for {kind} .* is not feasible"):
        assert_feasible(block, evolve(result, objective=result.objective + 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: assert_feasible(LINE, dip(40)), "need its cycle_time"),
        (lambda: assert_feasible([LINE], dip(40)), "expected one block"),
        (lambda: assert_feasible(LINE, None, cycle_time=54), "a result or a list of moves"),
        (lambda: assert_feasible(LINE, [("Load", 0)], cycle_time=54), "move 0 must be"),
        (lambda: assert_feasible(LINE, [("Load", "Bath", "0")], cycle_time=54), "number of seconds"),
        (lambda: assert_feasible(timeway.parse(BATCH)[0], [], cycle_time=54), "runs a batch"),
        (lambda: assert_windows(timeway.parse(OTHER_KINDS["conveyor"])[0], []), "one Line"),
    ],
)
def test_a_wrong_call_is_no_failed_assertion(call, message):
    with pytest.raises(TypeError, match=message):
        call()
