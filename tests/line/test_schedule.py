"""What a `Schedule` works out from moves that are written down, with no solver."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import timeway
from timeway.engine.line.result import Completion, LineResult, Move
from timeway.engine.line.schedule.schedule import Clash, Schedule
from timeway.testing import batches, lines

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


def solved(line):
    result = timeway.solve(line, workers=1, work_limit=0.05)
    assume(result.moves)
    return Schedule(line, result)


@given(st.one_of(lines(max_moves=8, max_hoists=3), batches()), st.data())
def test_a_retimed_schedule_keeps_its_pins_and_passes_the_verifier(line, data):
    schedule = solved(line)
    free = [
        move for move in schedule.result.moves if move.start >= 0 and schedule.alike(move.carrier)[0] == move.carrier
    ]
    free = [move for move in free if not (job := schedule.carriers.get(move.carrier)) or not job.on_line or move.start]
    assume(free)
    moves = data.draw(st.lists(st.sampled_from(free), min_size=1, max_size=2, unique=True))
    assert schedule.retimed({(m.carrier, m.step): m.start for m in moves}).result.objective == schedule.cycle_time
    pins = {(move.carrier, move.step): move.start + data.draw(st.integers(0, 60)) * line.tick for move in moves}
    try:
        later = schedule.retimed(pins)
    except Clash as clash:
        assert clash.pins and set(clash.pins) <= set(pins)
    else:
        assert timeway.verify(line, later.result) == []
        starts = [(move.recipe, move.step, pytest.approx(move.start)) for move in later.result.moves]
        assert line.groups or all((move.recipe, move.step, pins[move.carrier, move.step]) in starts for move in moves)


def test_a_pin_moves_only_what_it_must_and_a_clash_names_its_pins():
    schedule = schedule_of("cycle A", "1", 0, objective=50, paths={"H": PATH})
    later = schedule.retimed({("1", 0): 0, ("1", 1): 45}).result
    assert ([move.start for move in later.moves], later.objective) == ([0, 45], 63)
    assert [move.start for move in schedule.retimed({("1", 1): 29}).result.moves] == [0, 29]
    with pytest.raises(Clash) as clash:
        schedule.retimed({("1", 0): 0, ("1", 1): 49})
    assert clash.value.pins == [("1", 0), ("1", 1)]
