# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Periodic curves of position against time, given by their values at shared instants.

Cython compiles this module with the types in curves.pxd. Uncompiled it gives the same curves, slowly.
"""

import math
from array import array
from bisect import bisect_left
from typing import TypeAlias

from timeway.engine.line.problem.motion import Flank
from timeway.engine.line.result import Path

Curve: TypeAlias = "array[float]"
# When a track begins, and its coming and going flanks.
Bump = tuple[float, Flank, Flank]


class _Slope:
    """A flank in plain numbers, for the inner loop."""

    def __init__(self, flank: Flank) -> None:
        self.top, self.length, self.depart, self.flee, (self.pace, self.push), (self.speed, self.acceleration) = flank
        self.arrive = self.depart + flank.loaded.time(self.length)

    def level(self, time: float) -> float:
        if time > self.flee:
            return self.top - self.length - _from_rest(time - self.flee, self.speed, self.acceleration)
        if 2 * time < self.depart + self.arrive:
            return self.top - _from_rest(time - self.depart, self.pace, self.push)
        return self.top - self.length + _from_rest(self.arrive - time, self.pace, self.push)


def _from_rest(time: float, speed: float, acceleration: float) -> float:
    if time <= 0:
        return 0.0
    ramp = speed / acceleration
    return acceleration * time * time / 2 if time < ramp else speed * (time - ramp / 2)


class Timeline:
    def __init__(self, instants: Curve, period: float, part: tuple[float, float] | None = None) -> None:
        """`instants` rise from 0 and stay below the period. With a `part`, only that matters, and it need not close."""
        self.part = part
        self.instants = instants
        self.times = instants
        self.count = len(instants)
        self.period = period

    def wall(self, bumps: list[Bump], side: int, base: float) -> Curve:
        """How far towards the right (+1) or the left (-1) a hoist has to be, for its bumps in order of time."""
        curve = array("d", [side * base]) * self.count
        slopes = []
        for begin, coming, going in bumps:
            lap, phase = divmod(begin, self.period)
            slopes.append((bisect_left(self.instants, phase), lap * self.period, _Slope(coming), _Slope(going)))
        levels = curve
        for index, offset, rising, falling in reversed(slopes):
            self._draw(levels, index, offset, 1, falling, rising)
        for index, offset, rising, falling in slopes:
            self._draw(levels, index - 1, offset, -1, rising, falling)
        if side < 0:
            self._mirror(levels)
        return curve

    def _draw(self, curve: Curve, index: int, offset: float, step: int, flank: _Slope, other: _Slope) -> None:
        """Raises the curve to a bump, forwards or backwards in time, until the hoist at full speed is below it."""
        fleeing = flank.flee + flank.speed / flank.acceleration
        # Past a whole period of flight, the bump's own repeat is higher.
        last = flank.flee + self.period
        while True:
            if not 0 <= index < self.count:
                index, offset = index - step * self.count, offset + step * self.period
            time = step * (self.times[index] + offset)
            level = other.level(-time) if other.length and -time > other.depart else flank.level(time)
            if level > curve[index]:
                curve[index] = level
            elif time > fleeing or time > last:
                return
            index += step

    def _mirror(self, curve: Curve) -> None:
        for index in range(self.count):
            curve[index] = -curve[index]

    def outermost(self, side: int, one: Curve, other: Curve) -> Curve:
        """The higher (+1) or the lower (-1) of two curves at each instant."""
        curve = one[:]
        levels, theirs = curve, other
        for index in range(self.count):
            if side * theirs[index] > side * levels[index]:
                levels[index] = theirs[index]
        return curve

    def lazy(self, low: Curve, high: Curve, acceleration: float) -> Curve:
        """A curve between two walls that moves only when one of them pushes it."""
        curve = low[:]
        levels, least, most = curve, low, high
        start = 0 if self.part else self._peak(least)
        here = least[self.count - 1 if self.part else start]
        if self.part:
            for index in range(self.count - 1, -1, -1):
                here = least[index] if here < least[index] else min(here, most[index])
        for turn in range(self.count):
            index = (start + turn) % self.count
            here = levels[index] = least[index] if here < least[index] else min(here, most[index])
        # Filling the sharp valleys and then cutting the sharp peaks stays between walls that a hoist can follow.
        for _ in range(0 if acceleration == math.inf else 2):
            self._fill(levels, acceleration / 2)
            self._mirror(levels)
        return curve

    def _peak(self, curve: Curve) -> int:
        peak = 0
        for index in range(self.count):
            if curve[index] > curve[peak]:
                peak = index
        return peak

    def _fill(self, curve: Curve, half: float) -> None:
        """Makes it the lowest curve above itself that never bends upwards faster than twice `half`."""
        count, start = self.count, self._peak(curve)
        times, slopes = array("d", [0]) * (count + 1), array("d", [0]) * (count + 1)
        kept, top = array("i", [0]) * (count + 1), 0
        for turn in range(count + 1):
            times[turn] = self.times[(start + turn) % count] + (self.period if start + turn >= count else 0)
        for turn in range(1, count + 1):
            level = curve[(start + turn) % count]
            while True:
                slope = (level - curve[(start + kept[top]) % count]) / (times[turn] - times[kept[top]])
                if top == 0 or slope - slopes[top] <= half * (times[turn] - times[kept[top - 1]]) + 1e-9:
                    break
                top -= 1
            top += 1
            kept[top], slopes[top] = turn, slope
        for corner in range(top):
            left, right = kept[corner], kept[corner + 1]
            for turn in range(left + 1, right):
                slope = slopes[corner + 1] - half * (times[right] - times[turn])
                curve[(start + turn) % count] = curve[(start + left) % count] + (times[turn] - times[left]) * slope

    def rides(self, curve: Curve, gap: float) -> list[tuple[float, float, float]]:
        """The start, end and distance of each step in which the curve moves, in or beside one longer than `gap`."""
        levels, found, count = curve, [], self.count
        since, until = self.part or (0, self.period)
        for index in range(max(0, bisect_left(self.instants, since) - 2), bisect_left(self.instants, until)):
            distance = abs(levels[(index + 1) % count] - levels[index])
            if distance > 1e-9 and max(self._span(index + count - 1), self._span(index), self._span(index + 1)) > gap:
                found.append((self.times[index], self._time(index + 1), distance))
        return found

    def _span(self, index: int) -> float:
        return self._time(index % self.count + 1) - self.times[index % self.count]

    def _time(self, index: int) -> float:
        return self.times[index] if index < self.count else self.period

    def corners(self, curve: Curve, offset: float) -> Path:
        """The curve over the part or one whole period, less the points that lie on a straight line."""
        since, until = self.part or (0, self.period)
        last, final = bisect_left(self.instants, since - 1e-6), bisect_left(self.instants, until - 1e-6)
        levels, points = curve, []
        for index in range(last, final + 1):
            level = levels[index % self.count]
            if last < index < final:
                share = (self.times[index] - self.times[last]) / (self._time(index + 1) - self.times[last])
                if abs(levels[last] + share * (levels[(index + 1) % self.count] - levels[last]) - level) <= 2e-9:
                    continue
            points.append((round(self._time(index), 9), round(level + offset, 9) + 0.0))
            last = index
        return tuple(points)
