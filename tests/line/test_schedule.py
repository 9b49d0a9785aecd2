"""What a `Schedule` works out from moves that are written down, with no solver."""

import pytest

import timeway
from timeway.engine.line.result import Completion, LineResult, Move
from timeway.engine.line.schedule.schedule import Schedule

LINE = """line L {
  station Load at 0 m
  tank Bath at 4 m wet 2 s
  station Unload at 8 m
  hoist H { speed 1 m/s; lift 3 s; lower 3 s }
  recipe A { Load 5; Bath 20..40; Unload }
  %s
}"""
PATH = ((0, 0), (3, 0), (7, 4), (33, 4), (37, 8), (40, 8), (48, 0), (50, 0))


def schedule_of(demand, carrier, start, **figures):
    (line,) = timeway.parse(LINE % demand)
    moves = (
        Move(carrier, "A", 1, "Bath", "Unload", "H", start + 30, start + 40),
        Move(carrier, "A", 0, "Load", "Bath", "H", start, start + 10),
    )
    return Schedule(line, LineResult(name="L", status="feasible", solver="stored", moves=moves, **figures))


def test_a_cycle_follows_from_moves_in_any_order_and_lap():
    schedule = schedule_of("cycle A", "1", 100, objective=50, paths={"H": PATH})
    assert [(row.start, row.end, row.hold) for row in schedule.legs["H"]] == [(0, 10, 0), (30, 40, 0)]
    assert [(stay.kind, stay.start, stay.seconds) for stay in schedule.stays] == [("loading", 95, 5), ("soak", 110, 22)]
    assert [(slack.above_minimum, slack.below_maximum, slack.margin) for slack in schedule.slacks] == [(2, 18, 2)]
    assert schedule.occupancy == {"Load": 0.1, "Bath": 0.4, "Unload": 0}
    assert [(use.loaded, use.empty, use.idle) for use in schedule.utilisation] == [(0.4, 0.16, 0.44)]
    assert (schedule.entry_order, schedule.carriers_per_hour, schedule.jobs, schedule.runs) == (["A"], 72, [], [])


def test_a_course_repeats_and_counts_an_arrival_as_moving():
    course = schedule_of("cycle A", "1", 0, objective=50, paths={"H": PATH}).courses["H"]
    assert [course.at(time) for time in (-45, 5, 55)] == [2, 2, 2]
    assert [course.is_moving(time) for time in (2, 5, 7, 8)] == [False, True, True, False]


def test_a_batch_needs_no_paths():
    schedule = schedule_of("batch { J: A }", "J", 60, objective=100, completions=(Completion("J", 100, 7),))
    assert [(times.entry, times.completion, times.late) for times in schedule.jobs] == [(60, 100, 7)]
    assert (schedule.late_jobs, schedule.courses, schedule.soaks["J", 1].seconds) == (1, {}, 22)


def test_a_result_with_no_schedule_is_refused():
    with pytest.raises(ValueError, match="no schedule"):
        schedule_of("cycle A", "1", 0)
