"""Each hoist on its own: its path, where it may work or must stand, and whether it gets from one move to the next."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from timeway.dsl.limits import METRES
from timeway.dsl.line.batch import Batch
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place
from timeway.engine.line.verify.occupancy import end_of
from timeway.engine.line.verify.plant import (
    HAIR,
    INSTANT,
    Plant,
    arriving,
    is_number,
    leaving,
    limits,
    metres,
    position,
    quoted,
    ride,
    seconds,
)
from timeway.engine.line.verify.trips import Leg, Trip
from timeway.engine.result import Violation

# A leg with its start and end on the hoist's clock, where every start lies within the period.
Task = tuple[float, float, Leg]
Work = dict[str, list[Task]]
_NEVER = 1e12
MISREAD = 0.02  # m/s by which the stated speed of a moving hoist may be off


def fault_of(path: object, until: float, *, repeats: bool) -> str | None:
    """Why a path cannot be replayed, if it cannot."""
    if not isinstance(path, tuple | list) or len(path) < (2 if until else 1):
        return "needs at least two points"
    for point in path:
        if not (isinstance(point, tuple | list) and len(point) == 2 and is_number(point[0]) and is_number(point[1])):
            return f"has a point that is not a time and a position: {quoted(point)}"
    for (earlier, _), (later, _) in pairwise(path):
        if later < earlier:
            return f"goes back in time, from {seconds(earlier)} to {seconds(later)}"
    (first, start), (last, end) = path[0], path[-1]
    if abs(first) > INSTANT or abs(last - until) > INSTANT:
        return f"runs from {seconds(first)} to {seconds(last)}, not from 0 s to {seconds(until)}"
    if repeats and abs(end - start) > HAIR:
        return f"starts at {metres(start)} but ends at {metres(end)}, so it cannot repeat"
    return None


class Track:
    """`times` and `positions` hold a repeating path twice over, so that nothing has to wrap."""

    def __init__(self, points: Sequence[tuple[float, float]], period: float | None) -> None:
        self.points = points
        self.period = period
        self.times = [time for time, _ in points]
        self.positions = [position for _, position in points]
        if period:
            self.times += [time + period for time in self.times[1:]]
            self.positions += self.positions[1:]

    def at(self, time: float) -> float:
        times, positions = self.times, self.positions
        after = bisect_right(times, time)
        if after == 0 or after == len(times):
            return positions[after and -1]
        share = (time - times[after - 1]) / (times[after] - times[after - 1])
        return positions[after - 1] + share * (positions[after] - positions[after - 1])

    def along(self, other: "Track") -> Iterator[float]:
        """`at` for each point of another path, in one pass."""
        times, positions, after, count = self.times, self.positions, 0, len(self.times)
        for time, _ in other.points:
            while after < count and times[after] <= time:
                after += 1
            if after == 0 or after == count or positions[after] == positions[after - 1]:
                yield positions[after and after - 1]
            else:
                yield self.at(time)

    def since(self, time: float, *, whole_segments: bool = False) -> "Track":
        """What is left of a path that runs once."""
        if time <= 0:
            return self
        after = max(bisect_right(self.times, time + INSTANT), 1)
        first = self.points[after - 1]
        if first[0] < time - INSTANT and not whole_segments:
            first = time, self.at(time)
        return Track([first, *self.points[after:]], None)

    def during(self, start: float, end: float) -> list[tuple[float, float]]:
        """The points from `start` to `end`, both included."""
        start, end = self._wrapped(start, end)
        inside = slice(bisect_right(self.times, start), bisect_left(self.times, end))
        return [(start, self.at(start)), *zip(self.times[inside], self.positions[inside]), (end, self.at(end))]

    def segments(self, start: float, end: float) -> list[int]:
        """The numbers of the segments that share more than an instant with this time."""
        start, end = self._wrapped(start + INSTANT, end - INSTANT)
        first, last = max(bisect_right(self.times, start) - 1, 0), bisect_left(self.times, end)
        return [number % (len(self.points) - 1) for number in range(first, min(last, len(self.times) - 1))]

    def _wrapped(self, start: float, end: float) -> tuple[float, float]:
        if not self.period:
            return start, end
        return start % self.period, start % self.period + min(end - start, self.period)


def work(line: Line, trips: Iterable[Trip], period: float | None) -> Work:
    """Each hoist's tasks, in the order it does them."""
    tasks: Work = {hoist.name: [] for hoist in line.hoists}
    for trip in trips:
        for leg in trip.legs:
            move = leg.move
            start = (move.start + INSTANT) % period - INSTANT if period else move.start
            if move.hoist in tasks:
                tasks[move.hoist].append((start, start + move.end - move.start, leg))
    for own in tasks.values():
        own.sort(key=itemgetter(0))
    return tasks


def from_now(work: Work, now: float, *, has_paths: bool) -> Work:
    """Of its past, a hoist keeps the move it is busy with, or its last if no path says where it is."""
    left = {}
    for name, tasks in work.items():
        last = sorted((task for task in tasks if task[2].past), key=itemgetter(1))[-1:]
        kept = [task for task in last if not has_paths or task[1] + task[2].after > now - INSTANT]
        left[name] = kept + [task for task in tasks if not task[2].past]
    return left


def stands(task: Task) -> tuple[tuple[float, float, Place], tuple[float, float, Place]]:
    """From when until when the hoist must stand over the source, and over the target."""
    start, end, leg = task
    hoist, source, target = leg.hoist, leg.source, leg.target
    return (
        (start - max(leg.before, leg.waits or 0), start + leaving(hoist, leg.step, source) + max(leg.hold, 0), source),
        (end - arriving(hoist, target), end + leg.after, target),
    )


def check(plant: Plant, work: Work, period: float | None) -> Iterator[Violation]:
    for name, tasks in work.items():
        hoist = plant.hoists[name]
        if hoist.serves is not None:
            yield from _serves(plant, hoist.serves, tasks)
        if plant.line.travel is None:
            yield from _reach(plant.reach(hoist), tasks)
        if tasks:
            yield from _sequence(plant, hoist, tasks, period)


def _ends(tasks: Iterable[Task]) -> Iterator[tuple[Leg, Place, float]]:
    for _, _, leg in tasks:
        if not leg.past:
            yield leg, leg.source, leg.move.start
            yield leg, leg.target, leg.move.end


def _serves(plant: Plant, names: Iterable[str], tasks: Iterable[Task]) -> Iterator[Violation]:
    served = {bath for name in names for bath in plant.groups.get(name, (name,))}
    for leg, place, time in _ends(tasks):
        if place.name not in served:
            message = f"hoist {leg.hoist.name} moves {leg}, but does not serve {place.name}"
            yield leg.violation("serves", message, place, time)


def _reach(reach: tuple[float, float], tasks: Iterable[Task]) -> Iterator[Violation]:
    left, right = reach
    for leg, place, time in _ends(tasks):
        if (beyond := max(left - position(place), position(place) - right)) > HAIR:
            message = f"hoist {leg.hoist.name} moves {leg}, but {place.name} is {metres(beyond)} beyond its reach"
            yield leg.violation("reach", message, place, time, beyond)


def _sequence(plant: Plant, hoist: Hoist, tasks: list[Task], period: float | None) -> Iterator[Violation]:
    if period:
        start, end, first = tasks[0]
        tasks = [*tasks, (start + period, end + period, first)]
    for (_, free, done), (due, _, leg) in pairwise(tasks):
        needs = plant.between(hoist, done.target, leg.source)
        if (late := free + needs - due) > INSTANT:
            message = (
                f"hoist {hoist.name} is {seconds(late)} late to move {leg} at {seconds(due)}: it moves {done} "
                f"until {seconds(free)}, then needs {seconds(needs)}"
            )
            yield leg.violation("hoist-late", message, leg.source, round(due, 6), late)
        elif leg.waits is not None and not leg.past and (late := free + leg.waits - due) > INSTANT:
            message = (
                f"hoist {hoist.name} moves {done} until {seconds(free)}, when it must stay over {leg.source.name} "
                f"for carrier {leg.move.carrier}"
            )
            yield leg.violation("stay", message, leg.source, round(due, 6), late)


def check_unseen(plant: Plant, work: Work) -> Iterator[Violation]:
    """A replanned path starts where the hoist is along its rail. The rest of a ride counts from its last drop."""
    for tasks in work.values():
        for (_, free, done), (due, _, leg) in pairwise(tasks):
            unseen = plant.unseen(leg.hoist, done.target, leg.source) if done.past and not leg.past else 0
            if unseen and (late := free + done.after + unseen + leg.before - due) > INSTANT:
                message = (
                    f"hoist {leg.hoist.name} is {seconds(late)} late to move {leg} at {seconds(due)}: it is at "
                    f"{done.target.name} until {seconds(free + done.after)}, then rides for {seconds(unseen)}"
                )
                yield leg.violation("hoist-late", message, leg.source, due, late)


class Spot(NamedTuple):
    start: float
    end: float
    place: Place
    ahead: bool = False  # after the plan's end, so that no path shows it
    waiting: bool = False  # over a step with `stay`
    velocity: float = 0  # of a hoist that only passes it, at time 0


def waiting_spots(tasks: Iterable[Task], period: float | None) -> Iterator[Spot]:
    """One that the end of the cycle cuts is given in both rounds."""
    for start, _, leg in tasks:
        for lift in (start, start + period) if period else (start,):
            if leg.waits and lift > INSTANT:
                yield Spot(lift - leg.waits, lift, leg.source, waiting=True)


class _Free(NamedTuple):
    """When a hoist is first free to go where it is sent, and where it is then. It may be at `via` before that."""

    time: float
    place: Place
    via: Place


def _place(plant: Plant, hoist: str, at: float | str) -> Place:
    return plant.spot(plant.hoists[hoist], at) if isinstance(at, str) else Place(metres(at), at=at)


def given_starts(plant: Plant, batch: Batch, work: Work) -> dict[str, Place]:
    """The given positions, but for hoists that have begun a move since."""
    moved = {name for name, tasks in work.items() if tasks and tasks[0][2].begun}
    return {given.hoist: _place(plant, given.hoist, given.at) for given in batch.hoists if given.hoist not in moved}


def standing_spots(
    plant: Plant, batch: Batch, starts: Mapping[str, Place], work: Work, tracks: Mapping[str, Track], finish: float
) -> dict[str, list[Spot]]:
    moving = {given.hoist: given.velocity for given in batch.hoists if plant.hoists[given.hoist].acceleration}
    found = {
        name: [Spot(0, 0, starts[name], velocity=moving.get(name, 0))] if name in starts else []
        for name in plant.hoists
    }
    free = {
        name: [*filter(None, [_free(plant, name, work[name], starts.get(name), tracks.get(name))])] for name in work
    }
    for name, spot in ((name, own[0]) for name, own in found.items() if own and own[0].velocity and not plant.now):
        time, way = _braking(plant.hoists[name], spot.velocity)
        free[name].append(_Free(time, _place(plant, name, position(spot.place) + way), spot.place))
    for outage in sorted(batch.outages, key=lambda outage: outage.period.minimum):
        if outage.at is not None:
            place = _place(plant, outage.name, outage.at)
            start = max(outage.period.minimum, _arrival(plant, plant.hoists[outage.name], place, free))
            if start < end_of(outage) - INSTANT:
                found[outage.name].append(Spot(start, max(start, min(end_of(outage), finish)), place, start >= finish))
            elif plant.line.travel and _had_parked(plant, work[outage.name], place, end_of(outage)):
                found[outage.name].append(Spot(end_of(outage), end_of(outage), place))
            if end_of(outage) >= plant.now:
                free[outage.name].append(_Free(min(end_of(outage), _NEVER), place, place))
    return found


def _braking(hoist: Hoist, velocity: float) -> tuple[float, float]:
    """The time, and the way to the right."""
    time = abs(velocity) / limits(hoist, loaded=False)[1]
    return time, velocity * time / 2


def _ride_from(plant: Plant, hoist: Hoist, spot: Spot, place: Place) -> float:
    if not spot.velocity:
        return plant.empty(hoist, spot.place, place)
    far, drive = position(place) - position(spot.place), limits(hoist, loaded=False)

    def along(velocity: float) -> float:
        time, way = _braking(hoist, min(drive[0], max(-drive[0], velocity)))
        ahead = (far - way) * velocity >= -HAIR
        return ride(abs(far + way), *drive) - time if ahead else ride(abs(far - way), *drive) + time

    return max(
        min(along(spot.velocity + off) for off in (-MISREAD, 0, MISREAD)), plant.unseen(hoist, spot.place, place)
    )


def _had_parked(plant: Plant, tasks: list[Task], place: Place, until: float) -> bool:
    """Whether a parking that is over, and that no path shows, came after the hoist's last move of the past."""
    past = [leg for _, _, leg in tasks if leg.past]
    there = (leg.move.end + leg.after + plant.empty(leg.hoist, leg.target, place) for leg in past)
    return bool(past) and max(there) <= until <= plant.now


def _free(plant: Plant, hoist: str, tasks: list[Task], given: Place | None, track: Track | None) -> _Free | None:
    """None for a hoist that may start anywhere."""
    if tasks and (leg := tasks[0][2]).begun:
        done = leg.move.end + leg.after
        return _Free(max(done, plant.now), leg.target, leg.source if leg.move.end > plant.now else leg.target)
    if track and plant.now:
        given = _place(plant, hoist, min(max(track.at(plant.now), -METRES), METRES))  # a wild path is no place
    return _Free(plant.now, given, given) if given else None


def _arrival(plant: Plant, hoist: Hoist, place: Place, free: Mapping[str, list[_Free]]) -> float:
    """By when a hoist that sets off at once is sure to be at a place, having waited for those in its way."""
    own = free[hoist.name]
    ready = max([plant.now, *(state.time for state in own)])
    riding = max((plant.empty(hoist, state.place, place) for state in own), default=0)
    if any(state.place.name not in plant.places for state in own):  # it may be in any row
        riding = max(riding, *(plant.unseen(hoist, p, place) for p in plant.line.places if plant.seen_by(hoist, p)))
    hoists = plant.rails[hoist.rail]
    for apart, other in enumerate(hoists, -hoists.index(hoist)):
        for state in free[other.name] if apart else ():
            side, clear = 1 if apart > 0 else -1, position(place) + apart * plant.clearance(hoist.rail)
            lack, lack_before = (side * (clear - position(where)) for where in (state.place, state.via))
            if max(lack, lack_before) > HAIR:
                way = max(lack, lack_before, *(abs(position(was.place) - position(place)) for was in own))
                ready = max(ready, state.time)
                riding = max(riding, *(ride(way, *limits(each, loaded=False)) for each in hoists))
    return plant.rounded_up(plant.rounded_up(ready) + riding)


def check_spots(
    plant: Plant, spots: Mapping[str, list[Spot]], work: Work, tracks: Mapping[str, Track]
) -> Iterator[Violation]:
    for name, own in spots.items():
        tasks = [task for task in work[name] if not task[2].begun]
        for spot in own:
            if name in tracks and spot.end >= plant.now and not spot.ahead:
                yield from _standing(name, tracks[name], spot)
            if name not in tracks or spot.end == 0 or spot.ahead:
                yield from _journeys(plant, plant.hoists[name], tasks, spot)


def _standing(name: str, track: Track, spot: Spot) -> Iterator[Violation]:
    over = position(spot.place)
    points = track.during(spot.start, spot.end) if spot.end else track.points[:1]
    off, time = max((abs(at - over), time) for time, at in points)
    if off > HAIR:
        code, why = ("parked", "it is parked") if spot.end else ("position", "it starts")
        message = f"hoist {name} is {metres(off)} from {spot.place.name}, where {why}, at {seconds(time)}"
        yield Violation(code, message, hoist=name, time=time, amount=off)


def _is_apart(one: Place, other: Place) -> bool:
    if one.at is None or other.at is None:
        return one.name != other.name
    return abs(one.at - other.at) > HAIR


def _journeys(plant: Plant, hoist: Hoist, tasks: list[Task], spot: Spot) -> Iterator[Violation]:
    """From the move before a spot, and to the move after it."""
    after = bisect_left(tasks, spot.start - INSTANT, key=lambda task: task[0])
    if after:
        _, end, leg = tasks[after - 1]
        if (late := end + leg.after + plant.empty(hoist, leg.target, spot.place) - spot.start) > INSTANT:
            message = f"hoist {hoist.name} is {seconds(late)} late to park at {spot.place.name} after moving {leg}"
            yield leg.violation("parked", message, leg.target, spot.start, late)
    if after < len(tasks):
        due, _, leg = tasks[after]
        needs = _ride_from(plant, hoist, spot, leg.source) + leg.before
        if leg.waits is not None and due - leg.waits < spot.end + INSTANT and _is_apart(spot.place, leg.source):
            message = (
                f"hoist {hoist.name} is at {spot.place.name} at {seconds(spot.end)}, when it must stay over "
                f"{leg.source.name} for carrier {leg.move.carrier}"
            )
            yield leg.violation("stay", message, leg.source, spot.end)
        elif (late := spot.end + needs - due) > INSTANT:
            message = (
                f"hoist {hoist.name} is {seconds(late)} late to move {leg} at {seconds(due)}: it is at "
                f"{spot.place.name} at {seconds(spot.end)}, then needs {seconds(needs)}"
            )
            yield leg.violation("hoist-late", message, leg.source, due, late)
