"""The plan in hand through a shift, driven as a plant would."""

import heapq
import json
from itertools import count

import pytest
from attrs import evolve

import timeway
from timeway.engine.line.live.answers import answer_of, restored, state_of
from timeway.engine.line.live.shift import Shift

(LINE,) = timeway.parse("""line L {
  station In at 0 m; tank A at 2 m; tank P1 at 4 m; tank P2 at 6 m; tank R at 8 m; station Out at 10 m
  group P: P1, P2; clearance 1 m; hoists 2 { speed 1 m/s; lift 4; lower 4 }
  recipe X { In; A 20..40; P 100..130; R 10..30; Out }; cycle X
}""")


def run(shift, jobs, late=0.0, events=()):
    """Every move as it was made, with its end, and every alarm."""
    order, moves, alarms = count(), [], set()
    coming = [
        (at, next(order), kind, rest) for at, kind, *rest in [*((0, "job", f"J{n}", "X") for n in range(jobs)), *events]
    ]
    heapq.heapify(coming)
    while True:
        answer = answer_of(shift)
        alarms |= {alarm["code"] for alarm in answer["alarms"]}
        move = answer["next"][0] if answer["next"] else None
        if move and (not coming or move["start"] < coming[0][0]):
            if move["start"] > answer["at"]:
                shift.tick(move["start"])
                continue
            shift.started(move["start"], move["carrier"], move["step"])
            moves.append(move | {"end": move["end"] + late})
            heapq.heappush(coming, (move["end"] + late, next(order), "ended", [move["carrier"], move["step"]]))
        elif coming:
            at, _, kind, rest = heapq.heappop(coming)
            getattr(shift, kind)(at, *rest)
        else:
            return moves, alarms


def entries(moves):
    return [move["start"] for move in moves if move["step"] == 0]


def test_on_time_it_keeps_the_best_cycle():
    moves, alarms = run(Shift(LINE), 8)
    assert len(moves) == 32 and not alarms
    assert entries(moves)[7] - entries(moves)[1] <= 6.2 * timeway.solve(LINE).objective


@pytest.mark.parametrize("late", [0, 0.3, 2])
def test_lateness_within_the_delay_changes_no_order(late):
    moves, alarms = run(Shift(LINE, 2), 6, late)
    assert not alarms and [m["start"] for m in moves] == [m["start"] for m in run(Shift(LINE, 2), 6)[0]]


def test_a_bath_that_goes_down_is_left_out_until_it_is_up():
    moves, _ = run(Shift(LINE), 10, events=[(150, "down", "P2"), (700, "up", "P2")])
    drops = [move["end"] for move in moves if move["to"] == "P2"]
    assert len(moves) == 40 and not any(170 < end < 700 for end in drops) and max(drops) > 700


def test_an_urgent_job_passes_those_that_wait():
    moves, _ = run(Shift(LINE), 8, events=[(50, "job", "Rush", "X", 5)])
    assert [move["carrier"] for move in moves if move["step"] == 0].index("Rush") <= 3


def test_a_saved_state_goes_on_alike():
    shift = Shift(LINE, 1)
    for number in range(4):
        shift.job(number, f"J{number}", "X")
    copy = restored(Shift(LINE, 1, idle=True), json.loads(json.dumps(state_of(shift))))
    assert run(copy, 0, 0.5) == run(shift, 0, 0.5)


def test_a_carrier_can_be_put_by_hand_where_another_is_just_being_lifted():
    shift = Shift(LINE, 1)
    for name in ("J1", "J2"):
        shift.job(0, name, "X")
    shift.started(0, "J1", 0)
    shift.ended(10, "J1", 0)
    lift = next(move["start"] for move in answer_of(shift)["next"] if move["carrier"] == "J1")
    shift.started(lift, "J1", 1)
    shift.moved(lift, "J2", "A")
    assert not shift.stranded


def test_no_job_is_planned_beyond_a_parking_that_has_no_end():
    batch = timeway.Batch([timeway.Job("J", "X")], outages=[timeway.Outage("H1", at="In")])
    shift = Shift(evolve(LINE, cycle=None, batch=batch))
    assert not answer_of(shift)["next"]
    shift.up(100, "H1")
    assert answer_of(shift)["next"][0]["start"] < 200
