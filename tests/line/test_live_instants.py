"""Any instant of a plan can be written down and solved, and a plan is replanned from what really happened."""

from pathlib import Path
from random import Random

import pytest
from attrs import evolve

import timeway
from timeway import Batch, HoistAt, InputError, Job, OnLine
from timeway.engine.line.schedule.schedule import Course

TEXT = """line L {
  station In at 0 m; tank A at 2 m; tank B at 4 m; tank C at 6 m; tank D at 9 m; tank E at 11 m; station Out at 14 m
  hoist H1 { speed 0.6 m/s; acceleration 0.3 m/s2; lift 4 s; lower 4 s; reach -2 m .. 14 m }
  hoist H2 { speed 0.6 m/s; acceleration 0.3 m/s2; lift 4 s; lower 4 s; reach 0 m .. 16 m }
  clearance 2 m
  recipe R { In; A 30..70; D 20..60; B 30..80; C 20..60; E 30..90; Out }
  batch { %s }
}"""


def line_of(batch):
    return timeway.parse(TEXT % batch)[0]


@pytest.fixture(scope="module")
def planned():
    line = line_of("J: 4 x R")
    return line, timeway.solve(line, work_limit=0.05)


def instant(line, plan, now):
    """The line with its state at that time as the batch."""
    jobs, busy = [], set()
    for name, job in line.batch.carriers.items():
        moves = [move for move in plan.moves if move.carrier == name]
        last = max((move for move in moves if move.start < now), key=lambda move: move.step, default=None)
        if last is None:
            jobs.append(Job(name, job.recipe))
        elif last.end > now:
            state = OnLine(last.source, now - last.start, step=last.step, hoist=last.hoist, target=last.target)
            jobs.append(Job(name, job.recipe, on_line=state))
            busy.add(last.hoist)
        elif last.step < len(moves) - 1:
            jobs.append(Job(name, job.recipe, on_line=OnLine(last.target, now - last.end, step=last.step + 1)))
    idle = [
        HoistAt(h.name, *[Course(plan.paths[h.name], None).at(now)], velocity=velocity(h, plan, now))
        for h in line.hoists
        if h.name not in busy
    ]
    return evolve(line, batch=Batch(jobs, hoists=idle))


def velocity(hoist, plan, now):
    """A path has chords, whose speed is the curve's at their middle."""
    path = plan.paths[hoist.name]
    if hoist.acceleration is None:
        return 0
    course = Course(path, None)
    before = max((time for time, _ in path if time < now - 1e-6), default=now - 1)
    after = min((time for time, _ in path if time > now + 1e-6), default=now + 1)
    back, on = ((course.at(time) - course.at(now)) / (time - now) for time in (before, after))
    if abs(back) < 1e-7 or abs(on) < 1e-7:
        return 0
    if max(now - before, after - now) > 1:
        found = back if now - before > after - now else on
    else:
        found = (back * (after - now) + on * (now - before)) / (after - before)
    return max(-hoist.speed, min(hoist.speed, round(found, 7)))


def test_every_instant_of_a_plan_solves(planned):
    line, plan = planned
    states = [instant(line, plan, now) for now in range(1, int(plan.objective) - 1, 7)]
    assert sum(any(placed.velocity for placed in state.batch.hoists) for state in states) > 10
    for state in states:
        assert timeway.solve(state, work_limit=0.002).objective is not None


def test_a_hoist_that_is_pushed_must_be_said_to_move():
    state = "J: R on H1 from A to D for 8 s; H2 at 5.8 m"
    with pytest.raises(InputError, match=r"H2 at 5\.8 m moving right at 0\.6 m/s"):
        timeway.solve(line_of(state))
    line = line_of(state + " moving right at 0.6 m/s")
    plan = timeway.solve(line, work_limit=0.01)
    assert not timeway.verify(line, evolve(plan, paths={}))
    assert timeway.parse(timeway.dumps(line))[0] == line
    other = evolve(line, batch=evolve(line.batch, hoists=[HoistAt("H2", 5.8, velocity=0.2)]))
    assert "acceleration" in {violation.code for violation in timeway.verify(other, plan)}


@pytest.mark.parametrize(
    ("hoist", "words"),
    [("H2 at 9 m moving left at 1 m/s", "its speed is"), ("H2 at 15.9 m moving right at 0.6 m/s", "reach")],
)
def test_an_impossible_motion_is_refused(hoist, words):
    with pytest.raises(InputError, match=words):
        timeway.solve(line_of(f"J: R; {hoist}"))


def events_of(plan, now, late):
    """All runs so much later than planned."""
    found = [
        {"at": round(time + late, 6), "event": event, "carrier": move.carrier, "step": move.step}
        for move in plan.moves
        for event, time in (("started", move.start), ("ended", move.end))
    ]
    return [event for event in found if event["at"] <= now]


@pytest.mark.parametrize("late", [0.3, 2, 4.6])
def test_a_late_line_is_replanned_from_its_events(planned, late):
    line, plan = planned
    for now in Random(1).sample(range(10, int(plan.objective)), 12):
        events = events_of(plan, now + 0.5, late)
        new = timeway.replan(line, plan, now + 0.5, events=events, work_limit=0.002).result
        moves = {(move.carrier, move.step): move for move in new.moves}
        for event in events:
            move = moves[event["carrier"], event["step"]]
            assert event["at"] == (move.start if event["event"] == "started" else move.end)
        assert timeway.replan(line, new, now + 20, work_limit=0.002).result.objective


@pytest.mark.parametrize("off", [-0.4, 0.3, 3])
def test_a_stored_plan_may_have_actual_times(planned, off):
    line, plan = planned
    for edited in plan.moves[::3]:
        actual = evolve(edited, end=edited.end + off)
        stored = evolve(plan, moves=tuple(actual if move is edited else move for move in plan.moves))
        if not any(move.hoist == edited.hoist and edited.end <= move.start <= actual.end + 1 for move in plan.moves):
            assert actual in timeway.replan(line, stored, actual.end, work_limit=0.002).result.moves


@pytest.mark.parametrize(
    "change", [{"event": "job"}, {"at": 99}, {"at": "1"}, {"step": 9}, {"carrier": []}, {"hoist": "H9"}, {"when": 1}]
)
def test_a_bad_event_is_refused_by_its_number(planned, change):
    event = {"at": 1, "event": "started", "carrier": "J/1", "step": 0}
    with pytest.raises(InputError, match="event 2 "):
        timeway.replan(*planned, 5, events=[event, event | change])


def test_the_carriers_on_a_large_line_are_secured_with_little_work():
    (line,) = timeway.load(Path(__file__).with_name("live-overstay.hsp"))
    plan = timeway.solve(line, work_limit=0.05)
    assert plan.objective and not plan.overstays


def test_a_shuttle_returns_only_after_a_late_lift():
    (line,) = timeway.load(Path(__file__).parents[2] / "examples" / "zinc-nickel.hsp")
    line = evolve(line, cycle=None, batch=Batch([Job("J", line.recipes[0].name, quantity=2)]))
    plan = timeway.solve(line, work_limit=0.01)
    ride = next(ride for ride in plan.rides if ride.carrier is None)
    for now in (ride.start + 1, ride.start + 3, ride.end + 5):
        assert timeway.replan(line, plan, now, events=events_of(plan, now, 1.7), work_limit=0.01).result.objective
