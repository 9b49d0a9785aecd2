"""How far apart in time two moves must be for their hoists to keep clear, given their flanks (see motion.py).

Cython compiles this module with the types in separation.pxd. Uncompiled it gives the same times, slowly.
"""

import math

from timeway.engine.line.problem.motion import Drive, Flank

_TOUCHING = 1e-9
_ENDLESS = math.inf


class _Ride:
    """From rest at the depth `origin`, at the time `start`. Its length may be endless."""

    def __init__(self, start: float, origin: float, length: float, drive: Drive) -> None:
        self.start, self.origin, self.length = start, origin, length
        self.speed, self.acceleration = drive
        self.ramp, self.duration = drive.ramp(length), drive.time(length)

    def time_at(self, distance: float) -> float:
        if self.acceleration == _ENDLESS:
            return distance / self.speed
        if distance > self.length - self.ramp:
            return self.duration - math.sqrt(2 * max(0.0, self.length - distance) / self.acceleration)
        return math.sqrt(2 * min(distance, self.ramp) / self.acceleration) + max(0.0, distance - self.ramp) / self.speed

    def squared_speed_at(self, distance: float) -> float:
        return min(self.speed * self.speed, 2 * self.acceleration * min(distance, self.length - distance))


class Retreat:
    """A flank in plain numbers, for the inner loop."""

    def __init__(self, flank: Flank) -> None:
        self.top = flank.top
        self.loaded = _Ride(flank.depart, 0.0, flank.length, flank.loaded)
        self.flight = _Ride(flank.flee, flank.length, _ENDLESS, flank.empty)

    def ride_at(self, depth: float) -> _Ride:
        return self.loaded if depth < self.loaded.length else self.flight


def separation(goings: list[Retreat], comings: list[Retreat], distance: float) -> float | None:
    """The least time from one move's reference instant to the next one's, by any ways; None if they never meet."""
    worst = -_ENDLESS
    for going in goings:
        for coming in comings:
            overlap = going.top + coming.top + distance
            if overlap > _TOUCHING:
                worst = max(worst, _shared_out(going, coming, overlap))
    return None if worst == -_ENDLESS else worst


def _shared_out(going: Retreat, coming: Retreat, overlap: float) -> float:
    """Shares the overlap out in every way: one hoist has backed off by a depth, the other is short by the rest."""
    worst, low = -_ENDLESS, 0.0
    while low < overlap:
        after = max(low, _TOUCHING)
        high = _next(after, going.loaded.length, _next(after, overlap - coming.loaded.length, overlap))
        if high >= overlap - _TOUCHING:
            high = overlap
        if high - low > _TOUCHING:
            middle = (low + high) / 2
            a, b = going.ride_at(middle), coming.ride_at(overlap - middle)
            worst = max(worst, _worst(a, b, overlap - b.origin, low, high))
        low = high
    return worst


def _worst(a: _Ride, b: _Ride, end: float, low: float, high: float) -> float:
    """Over the depths from `low` to `high`. Ride b runs backwards from the depth `end`."""
    if a.acceleration == b.acceleration == _ENDLESS:
        depth = high if a.speed < b.speed else low
        return a.start + b.start + (depth - a.origin) / a.speed + (end - depth) / b.speed
    here, lead, worst = low, _lead(a, b, end, low), _both(a, b, end, low)
    while here < high:
        there = _next(here, a.origin + a.ramp, _next(here, a.origin + a.length - a.ramp, high))
        there = _next(here, end - b.ramp, _next(here, end - b.length + b.ramp, there))
        next_lead, worst = _lead(a, b, end, there), max(worst, _both(a, b, end, there))
        # Between bends both squared speeds are linear, and the sum of the times peaks where the speeds are equal.
        if lead * next_lead < 0:
            worst = max(worst, _both(a, b, end, here + (there - here) * lead / (lead - next_lead)))
        here, lead = there, next_lead
    return a.start + b.start + worst


def _next(after: float, bend: float, nearest: float) -> float:
    return bend if after < bend < nearest else nearest


def _lead(a: _Ride, b: _Ride, end: float, depth: float) -> float:
    return a.squared_speed_at(depth - a.origin) - b.squared_speed_at(end - depth)


def _both(a: _Ride, b: _Ride, end: float, depth: float) -> float:
    return a.time_at(max(0.0, depth - a.origin)) + b.time_at(max(0.0, end - depth))
