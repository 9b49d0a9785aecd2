"""The largest smallest margin, against hand figures and the `margin` statement."""

import pytest
from analysed import THESIS, dip, line_of, margins
from cli_support import DIP, run
from hypothesis import assume, given
from hypothesis import strategies as st

import timeway
from timeway.analyses import most_robust
from timeway.engine.line.analysis.edits import edited, with_every
from timeway.testing import lines


@pytest.mark.parametrize(("cycle_time", "margin"), [(None, 0), (54, 0), (57, 3), (59, 5), (500, 5)])
def test_one_tank_by_hand(cycle_time, margin):
    answer = most_robust(dip(), cycle_time)
    assert (answer.status, answer.margin, answer.bound) == ("optimal", margin, margin)
    assert answer.cycle_time == answer.result.objective == (cycle_time or 54)
    assert answer.result.status == ("feasible" if cycle_time else "optimal")


@pytest.mark.parametrize("solver", ["kernel", "cpsat", "exhaustive"])
def test_every_solver_agrees(solver):
    assert most_robust(line_of(THESIS), 300, solver=solver).margin == 1


def test_a_margin_may_miss_the_grid():
    answer = most_robust(dip("33 +- 10%"), 100)
    assert (answer.status, answer.margin) == ("optimal", 3.3)


def test_exact_soaks_are_named_and_the_others_still_get_a_margin():
    line = line_of(THESIS.replace("T2 21..26", "T2 21").replace("T2 41..46", "T2 41..42"))
    answer = most_robust(line, 600)
    assert [(soak.recipe, soak.place) for soak in answer.exact] == [("A", "T2"), ("B", "T2")]
    assert (answer.status, answer.margin) == ("optimal", 2)
    assert most_robust(dip("30"), 100).margin is None


def test_with_no_maximum_the_tank_sets_the_limit():
    assert most_robust(dip("30.."), 100).margin == 46


def test_with_no_limit_at_all_no_margin_is_largest():
    answer = most_robust(dip("30..", bath="station Bath"), 100)
    assert (answer.status, answer.bound) == ("feasible", None)
    assert "no margin is largest" in answer.notes[-1]


def test_a_cycle_time_that_cannot_be_kept():
    assert most_robust(dip(), 53).status == "infeasible"
    assert most_robust(dip(cycle="Part every 60..70"), 80).status == "infeasible"
    for bad in (54.5, 0, -1, float("nan"), "60"):
        with pytest.raises(timeway.InputError):
            most_robust(dip(), bad)


@given(lines(max_moves=6, max_hoists=2), st.sampled_from((0, 5, 40)))
def test_the_margin_is_real_and_the_margin_statement_cannot_beat_it(line, slower):
    first = timeway.solve(line, time_limit=0.3, workers=1)
    assume(first.moves)
    cycle_time = round(first.objective + slower * line.tick, 6)
    answer = most_robust(line, cycle_time, time_limit=0.5, workers=1)
    assume(answer.margin is not None)
    exact = {(soak.recipe, soak.step) for soak in answer.exact}
    assert timeway.verify(line, answer.result) == []
    assert answer.result.objective == cycle_time
    assert answer.margin == min(room for step, room in margins(line, answer.result) if step not in exact)
    assert answer.margin >= answer.first_margin >= line.margin
    if answer.bound is not None:
        wider = with_every(edited(line, margin=answer.bound + line.tick), cycle_time, cycle_time)
        assert not timeway.solve(wider, time_limit=0.3, workers=1).moves


def test_the_command_writes_a_schedule_that_verifies(tmp_path):
    source, stored = tmp_path / "dip.hsp", tmp_path / "robust.json"
    source.write_text(DIP)
    ran = run("robust", source, "--cycle-time", 58, "--out", stored)
    assert ran.status == 0
    assert "4 s inside the window" in ran.out
    assert "proved largest" in ran.out
    assert run("verify", source, stored).status == 0
    assert run("robust", source, "--json", "--cycle-time", 58).json["results"][0]["margin"] == 4


def test_the_command_refuses_and_refutes():
    ran = run("robust", "-", "--cycle-time", 50, stdin=DIP)
    assert (ran.status, "every 50 s" in ran.out, "timeway explain" in ran.out) == (1, True, True)
    assert run("robust", "-", "--cycle-time", -1, stdin=DIP).status == 2
