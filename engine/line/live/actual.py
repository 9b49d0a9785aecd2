"""What really happened to a stored plan: moves that were early, late or off the grid, and where that leaves hoists."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from attrs import evolve

from timeway.dsl import limits
from timeway.dsl.faults import InputError, error
from timeway.dsl.line.block import Line
from timeway.dsl.line.draft import free_reaches
from timeway.engine.line.problem.batch import Duty, Hop, Situation, Trip, Trips
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.outset import standing
from timeway.engine.line.result import LineResult, Move, Ride
from timeway.engine.line.schedule.schedule import Schedule

Key = tuple[str, int]  # a carrier, and the step that its move leaves
_NEAR = 1e-6


def refusal(line: Line, message: str) -> InputError:
    return error("replan", f"line {line.name} cannot be replanned: {message}", line.batch.span if line.batch else None)


def reported(
    line: Line, stored: LineResult, events: Iterable[Mapping[str, Any]], at: float
) -> tuple[LineResult, set[Key]]:
    """The plan with the events' times, and the moves that were due before `at` but have not begun.

    The plan was followed up to the first thing that is reported. From there on, only what is reported has happened.
    """
    moves = {(move.carrier, move.step): move for move in stored.moves}
    times: dict[str, dict[Key, float]] = {"started": {}, "ended": {}}
    for number, event in enumerate(events, 1):
        if fault := _fault(event, moves, times, at):
            raise refusal(line, f"event {number} {fault}")
        times[event["event"]][event["carrier"], event["step"]] = event["at"]
    starts, ends = times["started"], times["ended"]
    since = min([at, *(moves[key].start for key in starts), *(moves[key].end for key in ends)])
    waiting = {key for key, move in moves.items() if since <= move.start and key not in starts and key not in ends}
    for key, move in list(moves.items()):
        if key in waiting:
            continue
        start = starts.get(key, move.start)
        end = ends.get(key, move.end + start - move.start)
        if (key[0], key[1] - 1) in waiting:
            raise refusal(line, f"the events lack the move of {key[0]} out of step {key[1] - 1}")
        if key not in ends and (key in starts or move.end >= since):
            if (key[0], key[1] + 1) in starts:
                raise refusal(line, f"the events lack the end of the move of {key[0]} out of step {key[1]}")
            end = max(end, at)
        if end < start:
            raise refusal(line, f"the move of {key[0]} out of step {key[1]} ends before it starts")
        moves[key] = evolve(move, start=start, end=round(end, 9))
    return evolve(stored, moves=tuple(moves.values())), {key for key in waiting if moves[key].start < at}


def _fault(event: Any, moves: Mapping[Key, Move], times: Mapping[str, Mapping[Key, float]], at: float) -> str | None:
    if not isinstance(event, Mapping) or event.get("event") not in ("started", "ended"):
        return "is neither `started` nor `ended`; state jobs and outages in the description"
    if unknown := [key for key in event if key not in ("at", "event", "carrier", "step", "hoist", "to")]:
        return f"has an unknown key, {unknown[0]!r}"
    time, carrier, step = event.get("at"), event.get("carrier"), event.get("step")
    if isinstance(time, bool) or not isinstance(time, int | float) or not 0 <= time <= min(at, limits.SECONDS):
        return f"needs `at`, a time from 0 to now, {at:g} s"
    if not isinstance(carrier, str) or type(step) is not int or (move := moves.get((carrier, step))) is None:
        return "needs the `carrier` and `step` of a move of the stored plan"
    if (event.get("hoist", move.hoist), event.get("to", move.target)) != (move.hoist, move.target):
        return "has another hoist or tank than the stored plan; write down the live state and solve"
    if times[event["event"]].get((carrier, step), time) != time:
        return f"gives a second time for the move of {carrier} out of step {step}"
    return None


def check_history(line: Line, moves: Sequence[Move]) -> None:
    """Of the moves that have begun."""
    for owner in ("carrier", "hoist"):
        ordered = sorted(moves, key=lambda m: (getattr(m, owner), m.step if owner == "carrier" else m.start, m.end))
        for one, other in pairwise(ordered):
            if getattr(one, owner) == getattr(other, owner) and other.start < one.end - _NEAR:
                message = f"{owner} {getattr(one, owner)} starts a move at {other.start:g} s"
                raise refusal(line, f"{message}, but the one before lasts until {one.end:g} s")


def astray(outset: Situation, stored: Schedule, trips: Mapping[str, Trip], now: int) -> bool:
    """Whether a hoist's last move rules out that it is on its stored path."""
    timing, line, time = outset.timing, outset.line, outset.timing.seconds(now)
    steps = {carrier.name: carrier.recipe.steps for carrier in (*outset.carriers, *outset.done)}
    begun = sorted((hop.start, hop, name) for name, trip in trips.items() for hop in trip if hop.start < now)
    for hoist, (hop, name) in {hop.hoist: (hop, name) for _, hop, name in begun}.items():
        if line.travel or hop.step >= len(steps.get(name, ())):
            continue
        way, course = (
            timing.way(hoist, steps[name][hop.step], hop.source, hop.target),
            stored.courses[line.hoists[hoist].name],
        )
        track = timing.track(hoist, way, timing.seconds(hop.start), timing.seconds(hop.end))
        if track.done > time:
            stops = [(track.depart, track.source), (track.arrive, track.target), (track.done, track.target)]
            if any(abs(course.at(when) - where) > _NEAR for when, where in stops if when >= 0):
                return True
            if (
                track.depart >= 0
                and abs(course.at(track.arrive - timing.tick) - track.target) < _NEAR < way.ride - timing.tick
            ):
                return True
        elif timing.empty_drives[hoist].time(abs(course.at(time) - track.target)) > time - track.done + _slip(
            outset, hoist
        ):
            return True
    return False


def _slip(situation: Situation, hoist: int) -> float:
    """How much sooner a hoist passes a point than it could stop there."""
    drive = situation.timing.empty_drives[hoist]
    return drive.speed / drive.acceleration / 2 + _NEAR


def empty_rides(situation: Situation, stored: Schedule) -> Iterator[Ride]:
    """The shuttles' stored ones that have begun. Each has waited until the carrier before it was really lifted off."""
    timing, now = situation.timing, situation.timing.seconds(situation.now)
    made = {(carrier.name, hop.step): hop for carrier in situation.carriers for hop in carrier.past}
    visits = [
        (drop.end if drop else 0, lift)
        for carrier in situation.carriers
        for drop, lift in pairwise((None, *stored.trips.get(carrier.name, ())))
        if lift and timing.index[lift.source] in situation.berths
    ]
    for ride in (ride for ride in stored.result.rides if ride.carrier is None and ride.start < now):
        before = [visit for visit in visits if visit[1].source == ride.shuttle and visit[0] <= ride.start]
        late = 0.0
        if before:
            lift = max(before, key=lambda visit: visit[0])[1]
            if (hop := made.get((lift.carrier, lift.step))) is None:
                continue
            late = lift.start + timing.handling(hop.hoist, hop.source).lift - ride.start
        if late <= _NEAR:
            yield ride
        elif ride.start + late < now:
            yield evolve(ride, start=round(ride.start + late, 9), end=round(ride.end + late, 9))


def place_hoists(situation: Situation, stored: Schedule) -> None:
    """Moves under way go on, held as long as they must. Idle hoists stand as near their stored paths as they can."""
    line, timing, now = situation.line, situation.timing, situation.now
    made = sorted(
        ((c.past[n], n, c) for c in (*situation.carriers, *situation.done) for n in range(len(c.past))),
        key=lambda each: each[0].start,
    )
    last = {hop.hoist: (hop, carrier) for hop, _, carrier in made}
    duties = {
        hoist: Duty(
            hoist, timing.way(hoist, carrier.recipe.steps[hop.step], hop.source, hop.target), hop.start, hop.end
        )
        for hoist, (hop, carrier) in last.items()
    }
    situation.duties = over = [duty for duty in duties.values() if duty.end + timing.up(duty.way.after) <= now]
    behind, going = Board(situation), [duty for duty in duties.values() if duty not in over]
    situation.duties = []
    for duty in sorted(going, key=lambda duty: duty.end):
        (hop, carrier), board = last[duty.hoist], Board(situation)
        ends = range(duty.end, duty.end + 1 + (board.influence if duty.end > now else 0))
        clear = [end for end in ends if _is_clear(board, duty._replace(end=end))]
        end = next((end for end in clear if _is_clear(behind, duty._replace(end=end))), min(clear, default=None))
        if end is None:
            message = f"hoist {line.hoists[duty.hoist].name} cannot have kept its clearance while moving {carrier.name}"
            raise refusal(line, f"{message}; check the times, or write down the live state and solve")
        if end > duty.end:
            carrier.past, carrier.since = (*carrier.past[:-1], hop._replace(end=end)), timing.seconds(end)
        situation.duties.append(duty._replace(end=end))
    busy = {duty.hoist for duty in situation.duties}
    for hoist in (hoist for hoist in range(len(line.hoists)) if hoist not in busy):
        name, board = line.hoists[hoist].name, Board(situation)
        spots = _spots(situation, hoist, stored.courses[name].at(timing.seconds(now)), duties.get(hoist))
        at = next((at for at in spots if _is_clear(board, standing(situation, hoist, at, now, now))), None)
        if at is None:
            raise refusal(line, f"there is no room for hoist {name}; write down the live state and solve")
        if hoist in duties and (line.measured or timing.has_rows):
            situation.duties.append(duties[hoist])  # its position does not show all that the way from there takes
        situation.duties.append(standing(situation, hoist, at, now, now))
        situation.notes.append(f"the plan was not kept to, so hoist {name} is taken to stand at {at:.6g} m")


def _spots(situation: Situation, hoist: int, planned: float, last: Duty | None) -> Iterator[float]:
    """Where an idle hoist may be, the likeliest first."""
    timing, (left, right) = situation.timing, free_reaches(situation.line)[hoist]
    if last:
        dropped, time = timing.at(hoist, last.way.target), timing.seconds(situation.now - last.end) - last.way.after
        if any(carrier.hoist == hoist for carrier in situation.live):
            yield dropped
            return
        speed, acceleration = timing.empty_drives[hoist]
        far = (
            acceleration * time * time / 4 if time < 2 * speed / acceleration else speed * (time - speed / acceleration)
        )
        left, right = max(left, dropped - far), min(right, dropped + far)
        planned = min(right, max(left, planned))
    yield planned
    step = (right - left) / 200
    yield from (at for n in range(1, 201) for at in (planned - n * step, planned + n * step) if left <= at <= right)
    yield from (left, right)


def _is_clear(board: Board, duty: Duty) -> bool:
    shape = board.shape(duty.hoist, duty.way, duty.end - duty.start)
    return not any(a <= duty.start <= b for a, b in board.barred(shape, duty.start, duty.start, outages=False))


def least_delay(situation: Situation, rests: Trips) -> int:
    """By how many ticks the stored moves must all be put off, to follow what has happened."""
    board = Board(situation)
    hops: list[tuple[Any, Hop]] = [(carrier, hop) for carrier, rest in rests.items() for hop in rest]
    ready = ((situation.now if c.place is None else situation.way_out(c)[0]) - r[0].start for c, r in rests.items())
    delay = max([0, *ready])
    for carrier, hop in (pair for pair in 2 * hops if pair[1].start + delay <= board.horizon):
        for first, last in board.barred(board.shape_of(carrier, hop), hop.start + delay, board.horizon, outages=False):
            if first <= hop.start + delay <= last:
                delay = last + 1 - hop.start
    return delay
