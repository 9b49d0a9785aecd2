"""The hoists together: their paths replayed or, where a result has none, the collisions that no paths could avoid.

While a hoist stands over a tank, every other hoist must be on its own side of it, a clearance away for each hoist
from one to the other. Each must get there from its last stand, and from there to its next.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise, permutations
from typing import NamedTuple

from timeway.dsl.line.parts import Hoist, Place
from timeway.engine.line.result import Path
from timeway.engine.line.verify.hoists import MISREAD, Spot, Task, Track, Work, fault_of, stands
from timeway.engine.line.verify.plant import HAIR, INSTANT, Plant, figure, limits, metres, position, quoted, seconds
from timeway.engine.line.verify.trips import Leg
from timeway.engine.result import Violation

_ROUNDING = 1e-8  # of a point's time and position, with room to spare
_BRIEF = 5e-5  # a shorter segment has no speed that can be read
_SAMPLE = 1.0  # a longer segment is a straight run, not the chord of a curve


def tracks(plant: Plant, paths: Mapping[str, Path], until: float, found: list[Violation]) -> dict[str, Track]:
    """The paths that can be replayed."""
    for name in paths:
        if name not in plant.hoists:
            found.append(Violation("unknown", f"there is a path for an unknown hoist, {quoted(name)}"))
    repeats = plant.line.batch is None
    sound = {}
    for name in plant.hoists:
        if fault := fault_of(paths[name], until, repeats=repeats) if name in paths else "is missing":
            found.append(Violation("path", f"the path of hoist {name} {fault}", hoist=name))
        else:
            sound[name] = Track(paths[name], until if repeats else None)
    return sound


def check(
    plant: Plant, work: Work, whole: Mapping[str, Track], velocities: Mapping[str, float] | None = None
) -> Iterator[Violation]:
    """`velocities` are those that hoists are known to have as their paths start."""
    tracks = {name: track.since(plant.now) for name, track in whole.items() if track.times[-1] > plant.past_until}
    for name, track in tracks.items():
        hoist, loaded = plant.hoists[name], _loaded(track, work[name])
        yield from _reach(name, track, plant.reach(hoist))
        yield from _speed(hoist, track, loaded)
        if hoist.acceleration or hoist.loaded_acceleration:
            # A chord cut short would seem to need a harder push. The segments keep their numbers.
            chords = whole[name].since(plant.now, whole_segments=True)
            yield from _acceleration(hoist, chords, work[name], (velocities or {}).get(name))
        yield from _standing(track, work[name], plant.now)
    for rail, hoists in plant.rails.items():
        for left, right in pairwise(hoist.name for hoist in hoists):
            if left in tracks and right in tracks:
                yield from _clearance(left, right, tracks, plant.clearance(rail))


def _loaded(track: Track, tasks: Iterable[Task]) -> set[int]:
    return {number for start, end, _ in tasks for number in track.segments(start, end)}


def _worst(excesses: Sequence[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """Of (time, metres too far) pairs in order, the worst of each run that goes too far."""
    for too_far, run in groupby(excesses, key=lambda pair: pair[1] > HAIR):
        if too_far:
            yield max(run, key=lambda pair: pair[1])


def _reach(name: str, track: Track, reach: tuple[float, float]) -> Iterator[Violation]:
    left, right = reach
    if left <= min(track.positions) and max(track.positions) <= right:
        return
    for time, beyond in _worst([(time, max(left - at, at - right)) for time, at in track.points]):
        message = f"hoist {name} is {metres(beyond)} beyond its reach at {seconds(time)}"
        yield Violation("reach", message, hoist=name, time=time, amount=beyond)


def _speed(hoist: Hoist, track: Track, loaded: set[int]) -> Iterator[Violation]:
    speeds = limits(hoist, loaded=False)[0], limits(hoist, loaded=True)[0]
    for number, ((start, here), (end, there)) in enumerate(pairwise(track.points)):
        speed = speeds[number in loaded]
        if (excess := abs(there - here) - speed * (end - start)) > HAIR:
            message = (
                f"hoist {hoist.name} covers {metres(abs(there - here))} in {seconds(end - start)} from "
                f"{seconds(start)}, {metres(excess)} more than it can {'loaded' if number in loaded else 'empty'} "
                f"at {figure(speed)} m/s"
            )
            yield Violation("speed", message, hoist=hoist.name, time=start, amount=excess)


def _runs(hoist: Hoist, track: Track, tasks: Sequence[Task]) -> Iterator[tuple[float, float, float, float]]:
    """Each segment's start, its speed, and how far the speed at its first and last point may differ from that."""
    accelerations = limits(hoist, loaded=False)[1], limits(hoist, loaded=True)[1]
    loaded = _loaded(track, tasks)
    # A standstill may begin in a move and end long after it, or the other way round.
    begun, ended = _loaded_at(track, tasks, 0), _loaded_at(track, tasks, 1)
    start, here = track.points[0]
    for number, (end, there) in enumerate(track.points[1:]):
        if (span := end - start) >= _BRIEF:
            speed = (there - here) / span
            noise = _ROUNDING * (1 + abs(speed)) / span
            ends = (number in own if speed == 0 else number in loaded for own in (begun, ended))
            first, last = (accelerations[laden] * min(span, _SAMPLE) / 2 + noise for laden in ends)
            yield start, speed, first, last
            start, here = end, there


def _loaded_at(track: Track, tasks: Iterable[Task], end: int) -> set[int]:
    """The segments whose first (0) or last (1) point lies within a move."""
    found = set()
    for start, finish, _ in tasks:
        for number in track.segments(start, finish):
            since = track.times[number + end] - start + _BRIEF
            if 0 <= (since % track.period if track.period else since) <= finish - start + 2 * _BRIEF:
                found.add(number)
    return found


def _acceleration(hoist: Hoist, track: Track, tasks: Sequence[Task], velocity: float | None) -> Iterator[Violation]:
    runs = ([] if velocity is None else [(0.0, velocity, 0.0, MISREAD * bool(velocity))]) + list(
        _runs(hoist, track, tasks)
    )
    for (_, before, _, play), (time, after, more_play, _) in pairwise(runs + runs[:1] if track.period else runs):
        if (excess := abs(after - before) - play - more_play) > HAIR:
            message = (
                f"hoist {hoist.name} goes from {figure(before)} m/s to {figure(after)} m/s at {seconds(time)}, "
                f"{figure(excess)} m/s more than its acceleration allows"
            )
            yield Violation("acceleration", message, hoist=hoist.name, time=time, amount=excess)


def _standing(track: Track, tasks: Iterable[Task], now: float) -> Iterator[Violation]:
    for task in tasks:
        leg = task[2]
        for (start, end, place), doing in zip(stands(task), ("lift", "lower")):
            if end < now - INSTANT:
                continue
            over = position(place)
            off, time = max((abs(at - over), time) for time, at in track.during(start, end))
            if off > HAIR:
                time = time % track.period if track.period else time
                message = (
                    f"hoist {leg.hoist.name} is {metres(off)} from {place.name} at {seconds(time)}, "
                    f"when it must stand there to {doing} carrier {leg.move.carrier}"
                )
                yield leg.violation("standing", message, place, time, off)


def _clearance(left: str, right: str, tracks: Mapping[str, Track], clearance: float) -> Iterator[Violation]:
    """Both paths are straight between points, so they are closest at a point of one of them."""
    one, other = tracks[left], tracks[right]
    lacks = [(time, clearance - there + at) for (time, at), there in zip(one.points, other.along(one))]
    lacks += [(time, clearance - at + there) for (time, at), there in zip(other.points, one.along(other))]
    for time, lack in _worst(sorted(lacks) if any(lack > HAIR for _, lack in lacks) else ()):
        message = (
            f"hoists {left} and {right} are at {metres(one.at(time))} and {metres(other.at(time))} at "
            f"{seconds(time)}, {metres(lack)} short of the clearance of {metres(clearance)}"
        )
        yield Violation("clearance", message, hoist=left, time=time, amount=lack)


class _Stand(NamedTuple):
    start: float
    end: float
    place: Place
    leg: Leg | None  # none for a hoist that is told to stand there
    lifting: bool
    velocity: float = 0


def check_envelope(
    plant: Plant, work: Work, period: float | None, spots: Mapping[str, list[Spot]]
) -> Iterator[Violation]:
    own = {name: _stands(tasks, spots.get(name, ()), plant.now) for name, tasks in work.items()}
    shifts = (-period, 0, period, 2 * period) if period else (0,)
    pairs = (pair for hoists in plant.rails.values() for pair in permutations(enumerate(hoists), 2))
    for (rank, hoist), (other_rank, other) in pairs:
        side = 1 if other_rank > rank else -1
        room = abs(other_rank - rank) * plant.clearance(hoist.rail)
        farthest = max(side * end for end in plant.reach(other))
        theirs = [_Stand(s[0] + shift, s[1] + shift, *s[2:]) for shift in shifts for s in own[other.name]]
        starts, ends = [stand.start for stand in theirs], [stand.end for stand in theirs]
        for stand in own[hoist.name]:
            near = theirs[max(bisect_left(ends, stand.start) - 1, 0) : bisect_right(starts, stand.end) + 1]
            away = min([farthest, *(side * position(its.place) + _leeway(other, its, stand) for its in near)])
            if (lack := side * position(stand.place) + room - away) > HAIR:
                yield _collision(hoist, stand, other, lack)


def _stands(tasks: Iterable[Task], spots: Iterable[Spot], now: float) -> list[_Stand]:
    found = [_Stand(*at, task[2], lifting) for task in tasks for at, lifting in zip(stands(task), (True, False))]
    found += [_Stand(spot.start, spot.end, spot.place, None, False, spot.velocity) for spot in spots]
    return sorted((stand for stand in found if stand.end > now - INSTANT), key=lambda stand: stand[:2])


def _leeway(hoist: Hoist, own: _Stand, stand: _Stand) -> float:
    """How far a hoist can be from its own stand at the nearest instant of the other's, going flat out."""
    time = max(stand.start - own.end, own.start - stand.end)
    if time <= 0:
        return 0
    speed, acceleration = limits(hoist, loaded=own.leg is not None and own.lifting == (own.end < stand.start))
    already = min(speed, abs(own.velocity) + MISREAD) if own.velocity else 0
    ramp = min(time, (speed - already) / acceleration)
    return speed * (time - ramp) + (ramp and ramp * (already + acceleration * ramp / 2))


def _collision(hoist: Hoist, stand: _Stand, other: Hoist, lack: float) -> Violation:
    message = (
        f"hoist {other.name} cannot keep clear, by {metres(lack)}, while hoist {hoist.name} stands over "
        f"{stand.place.name} from {seconds(stand.start)} to {seconds(stand.end)}"
    )
    if stand.leg is None:
        return Violation("clearance", message, hoist=hoist.name, time=stand.start, amount=lack)
    message += f" for carrier {stand.leg.move.carrier}"
    return stand.leg.violation("clearance", message, stand.place, round(stand.start, 6), lack)
