"""How a hoist rides from rest to rest, and how far apart in time two moves must be for their hoists to keep clear.

Seen from a neighbour, a move is a bump: the hoist comes near as late as it can, works, and flees as fast as it
can. If the bumps of every two moves keep the clearance, paths exist that do (see paths.py), so the condition is
pairwise. Each side of a bump is a Flank.
"""

import math
from itertools import pairwise
from typing import NamedTuple


class Drive(NamedTuple):
    """A top speed and an acceleration, which is infinite where speed changes at once."""

    speed: float
    acceleration: float

    def limited(self, other: "Drive") -> "Drive":
        return Drive(min(self.speed, other.speed), min(self.acceleration, other.acceleration))

    def ramp(self, length: float) -> float:
        """The distance over which a ride of this length speeds up, and again slows down."""
        return min(length / 2, self.speed * self.speed / (2 * self.acceleration))

    def time(self, length: float) -> float:
        if self.acceleration == math.inf:
            return length / self.speed
        ramp = self.ramp(length)
        return 2 * math.sqrt(2 * ramp / self.acceleration) + (length - 2 * ramp) / self.speed

    def time_at(self, distance: float, length: float) -> float:
        """When a ride of `length`, which may be infinite, has covered `distance`."""
        if self.acceleration == math.inf:
            return distance / self.speed
        ramp = self.ramp(length)
        if distance > length - ramp:
            return self.time(length) - math.sqrt(2 * max(0.0, length - distance) / self.acceleration)
        return math.sqrt(2 * min(distance, ramp) / self.acceleration) + max(0.0, distance - ramp) / self.speed

    def squared_speed_at(self, distance: float, length: float) -> float:
        return min(self.speed * self.speed, 2 * self.acceleration * min(distance, length - distance))


_TOUCHING = 1e-9


class Track(NamedTuple):
    """A hoist stands at `source` from `begin`, rides from `depart` to `arrive`, and stands at `target` until `done`."""

    source: float
    target: float
    begin: float
    depart: float
    arrive: float
    done: float
    drive: Drive


class Flank(NamedTuple):
    """From `top`, a ride of `length` away from the neighbour starts at `depart`; the flight starts at `flee`."""

    top: float
    length: float
    depart: float
    flee: float
    loaded: Drive
    empty: Drive


def flanks(track: Track, side: int, empty: Drive) -> tuple[Flank, Flank]:
    """The coming flank, with time reversed, and the going one, as seen from the right (+1) or the left (-1)."""
    source, target, loaded = side * track.source, side * track.target, track.drive.limited(empty)

    def flank(first: float, last: float, depart: float, done: float) -> Flank:
        length = max(0.0, first - last)
        flee = max(done, depart + loaded.time(length)) if length else done
        return Flank(max(first, last), length, depart, flee, loaded, empty)

    return flank(target, source, -track.arrive, -track.begin), flank(source, target, track.depart, track.done)


def separation(going: Flank, coming: Flank, distance: float) -> float | None:
    """The least time from one move's reference instant to the next one's, or None if they never meet."""
    overlap = going.top + coming.top + distance
    if overlap <= _TOUCHING:
        return None
    # Share the overlap out in every way: one hoist has backed off by `depth`, the other is still short by the rest.
    cuts = sorted(c for c in (going.length, overlap - coming.length) if _TOUCHING < c < overlap - _TOUCHING)
    worst = -math.inf
    for low, high in pairwise((0.0, *cuts, overlap)):
        if high - low > _TOUCHING:
            middle = (low + high) / 2
            worst = max(worst, _worst(_ride(going, middle), _ride(coming, overlap - middle), overlap, low, high))
    return worst


_Ride = tuple[float, float, float, Drive]


def _ride(flank: Flank, depth: float) -> _Ride:
    """The ride that passes this depth: its start time, start depth, length and drive."""
    if depth < flank.length:
        return flank.depart, 0.0, flank.length, flank.loaded
    return flank.flee, flank.length, math.inf, flank.empty


def _worst(going: _Ride, coming: _Ride, overlap: float, low: float, high: float) -> float:
    start_a, from_a, length_a, drive_a = going
    start_b, from_b, length_b, drive_b = coming
    end_b = overlap - from_b
    if drive_a.acceleration == drive_b.acceleration == math.inf:
        depth = high if drive_a.speed < drive_b.speed else low
        return start_a + start_b + (depth - from_a) / drive_a.speed + (end_b - depth) / drive_b.speed
    ramp_a, ramp_b = drive_a.ramp(length_a), drive_b.ramp(length_b)
    bends = (from_a + ramp_a, from_a + length_a - ramp_a, end_b - ramp_b, end_b - length_b + ramp_b)
    depths = sorted([low, high, *(bend for bend in bends if low < bend < high)])
    # Between bends both squared speeds are linear, and the sum of the times peaks where the speeds are equal.
    lead = [
        drive_a.squared_speed_at(d - from_a, length_a) - drive_b.squared_speed_at(end_b - d, length_b) for d in depths
    ]
    depths += [a + (b - a) * p / (p - q) for (a, p), (b, q) in pairwise(zip(depths, lead)) if p * q < 0]
    times = (
        drive_a.time_at(max(0.0, d - from_a), length_a) + drive_b.time_at(max(0.0, end_b - d), length_b) for d in depths
    )
    return start_a + start_b + max(times)
