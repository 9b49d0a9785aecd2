"""Slack, ageing and ranges, against the thesis, the verifier and solving an edited line."""

import threading

import pytest
from analysed import THESIS, dip, line_of, margins
from attrs import evolve
from cli_support import DIP, IMPOSSIBLE, run
from hypothesis import assume, given

import timeway
from timeway.analyses import safety
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.edits import with_every, with_window
from timeway.engine.line.analysis.safety import Range, safety_of
from timeway.engine.line.analysis.slack import ENDLESS, Leeway, soaks_of
from timeway.engine.line.model.constraints import Solution
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem.problem import CycleProblem
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import FoundCycle, find_cycle
from timeway.testing import FEATURES, lines


def budget(seconds=20):
    return Budget(Options(time_limit=seconds, workers=1))


def analysed(line):
    finding = find_cycle(line, budget(0.3))
    assume(finding.solution)
    return finding, safety_of(line, finding, verified(line, finding), budget())


def aged(line, step, growth):
    return with_window(line, step.recipe, step.step, step.window.least + growth, step.window.most)


def growths(step):
    return step.same_times, step.same_cycle_time, step.same_order


def test_the_schedule_printed_in_the_thesis_has_its_published_figures():
    line = line_of(THESIS)
    printed = Solution(272, (0, 90, 141, 212, 166, 252, 287, 327), ())
    finding = FoundCycle("feasible", "thesis", (), None, plan_of(CycleProblem(line)).constrain(budget()), printed)
    answer = safety_of(line, finding, verified(line, finding), budget())
    steps = {(step.recipe, step.place): step for step in answer.ageing}
    # The thesis ends the range at 335 s, but the same order with its soaks at their maxima passes the verifier.
    slowest = Solution(340, (0, 106, 162, 238, 218, 319, 355, 395), ())
    assert verified(line, evolve(finding, solution=slowest)).objective == 340
    assert answer.cycle_times == Range(272, 340)
    assert steps["B", "T2"].same_times == 4
    assert growths(steps["B", "T3"])[:2] == (0, 10)
    assert steps["B", "T3"].same_order >= 20


def test_one_tank_by_hand():
    answer = safety(dip())
    (soak,), (step,) = answer.soaks, answer.ageing
    assert (soak.above_minimum, soak.below_maximum, answer.margin) == (0, 10, 0)
    assert (soak.at_cycle_time, soak.at_any_cycle_time) == (Range(30, 30), Range(30, 40))
    assert (*growths(step), step.cycle_time, answer.cycle_times) == (0, 0, 10, 64, Range(54, None))


def test_a_soak_with_no_maximum_can_grow_for_ever():
    answer = safety(dip("30.."))
    assert (answer.ageing[0].same_order, answer.ageing[0].cycle_time) == (None, None)
    assert answer.soaks[0].at_any_cycle_time == Range(30, None)


def test_wet_margin_and_every_all_count():
    answer = safety(dip("30..60", "Part every 60..70", "tank Bath wet 3", "margin 2"))
    assert answer.soaks[0].soak == Range(39, 39)  # as far from its minimum as a cycle of 60 s allows
    assert growths(answer.ageing[0]) == (7, 7, 17)
    assert answer.cycle_times == Range(60, 70)


def test_spare_slots_do_not_tie_loading_to_the_other_carriers():
    text = "line L { station Dock slots %s; tank Bath; travel empty 2 loaded 10\n"
    text += "recipe P { Dock 70; Bath 30..200; Dock 45 }; cycle P }"
    roomy, endless = (safety(line_of(text.replace("slots %s", slots))) for slots in ("slots 9", ""))
    assert (roomy.cycle_times, roomy.ageing, roomy.soaks) == (endless.cycle_times, endless.ageing, endless.soaks)


@given(lines(max_hoists=2))
def test_slack_is_what_the_verifier_finds(line):
    _, answer = analysed(line)
    assert answer.margin == min(room for _, room in margins(line, answer.result))
    for step in answer.ageing:
        figures = [float("inf") if growth is None else growth for growth in growths(step)]
        assert 0 <= figures[0] <= figures[1] <= figures[2]
        assert step.window.most is None or step.window.least + figures[2] <= step.window.most - line.margin + 1e-6
        assert timeway.verify(aged(line, step, step.same_times), answer.result) == []
        if step.window.most is None or step.window.least + step.same_times + line.tick <= step.window.most:
            assert timeway.verify(aged(line, step, step.same_times + line.tick), answer.result) != []


@given(lines(max_hoists=2))
def test_the_end_of_every_range_is_a_verified_schedule(line):
    finding, answer = analysed(line)
    finding = evolve(finding, status="feasible", bound=None)
    leeway, rail = Leeway(finding.plan, finding.solution, budget()), finding.plan.timing
    least, most = answer.cycle_times.least, answer.cycle_times.most or answer.result.objective + 50
    for soak in soaks_of(Schedule(line, answer.result), finding.plan, finding.solution):
        for edge in (soak.longer_by(0), soak.shorter_by(0)):
            pushed = leeway.push([edge], rail.up(least), rail.down(most))
            if pushed.ticks < ENDLESS:
                assert least <= verified(line, evolve(finding, solution=pushed.solution)).objective <= most


@given(lines(max_moves=6, features=FEATURES["lines"] - {"groups", "shortcuts"}))
def test_solving_again_confirms_each_growth(line):
    _, answer = analysed(line)
    assume(answer.status == "optimal")
    for step in answer.ageing:
        if step.same_cycle_time is not None:
            assert timeway.solve(aged(line, step, step.same_cycle_time)).objective == answer.result.objective
        if step.same_order is not None:
            assert timeway.solve(aged(line, step, step.same_order)).objective <= step.cycle_time
    if most := answer.cycle_times.most:
        assert timeway.solve(with_every(line, most, most)).objective == most


@given(lines(max_moves=5, max_tanks=3, features=()))
def test_the_cycle_times_are_those_of_a_listed_move_order(line):
    _, answer = analysed(line)
    assume(all(step.window.maximum is not None for recipe in line.recipes for step in recipe.steps[1:-1]))
    assert answer.cycle_times in [Range(order.least, order.most) for order in timeway.move_orders(line)]


def test_with_no_time_left_the_slack_is_still_given():
    cancel = threading.Event()
    cancel.set()
    answer = safety(line_of(THESIS), cancel=cancel)
    assert (len(answer.soaks), answer.ageing, answer.cycle_times) == (6, (), None)
    assert "before every figure" in answer.notes[-1]


def test_only_one_line_can_be_asked_about():
    with pytest.raises(TypeError, match="one block"):
        safety(timeway.parse(THESIS))


def test_the_command():
    ran = run("safety", "-", stdin=DIP + IMPOSSIBLE)
    assert ran.status == 1
    assert all(words in ran.out for words in ("from 54 s upwards", "reaches max", "timeway explain"))
    first, second = run("safety", "--json", "-", stdin=DIP + IMPOSSIBLE).json["results"]
    assert (first["cycle_times"], first["ageing"][0]["same_order"]) == ({"least": 54, "most": None}, 10)
    assert (second["status"], second["soaks"]) == ("infeasible", [])
