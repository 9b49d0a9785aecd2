"""Periodic curves of position against time, given by their values at shared instants."""

import math
from bisect import bisect_left

from timeway.engine.line.clearance import Flank, Track, flanks
from timeway.engine.line.motion import Drive
from timeway.engine.line.result import Path

Curve = list[float]
_NOISE = 1e-9


class Timeline:
    def __init__(self, instants: list[float], period: float, part: tuple[float, float] | None = None) -> None:
        """`instants` rise from 0 and stay below the period. With a `part`, only that matters, and it need not close."""
        self.part = part
        self.instants = instants
        self.period = period

    def wall(self, tracks: list[Track], side: int, drive: Drive, base: float) -> Curve:
        """How far towards the right (+1) or the left (-1) a hoist has to be, for its tracks in order of time."""
        curve = [side * base] * len(self.instants)
        bumps = [(track, *flanks(track, side, drive)) for track in tracks]
        for track, coming, going in reversed(bumps):
            self._draw(curve, track.begin, 1, going, coming)
        for track, coming, going in bumps:
            self._draw(curve, track.begin, -1, coming, going)
        return curve if side > 0 else [-level for level in curve]

    def _draw(self, curve: Curve, since: float, step: int, flank: Flank, other: Flank) -> None:
        """Raises the curve to a bump, forwards or backwards in time, until the hoist at full speed is below it."""
        instants, count, period, speed = self.instants, len(self.instants), self.period, flank.empty.speed
        lap, phase = divmod(since, period)
        index, offset = bisect_left(instants, phase) - (step < 0), lap * period
        fleeing = flank.flee + speed / flank.empty.acceleration
        far = flank.level(fleeing) + speed * fleeing
        on_top = -other.depart if other.length else -math.inf
        # Past a whole period of flight, the bump's own repeat is higher.
        last = flank.flee + period
        while True:
            if not 0 <= index < count:
                index, offset = index % count, offset + step * period
            time = step * (instants[index] + offset)
            if time >= fleeing:
                level = far - speed * time
            elif time < on_top:
                level = other.level(-time)
            else:
                level = flank.level(time) if time > flank.depart else flank.top
            if level > curve[index]:
                curve[index] = level
            elif time > fleeing or time > last:
                return
            index += step

    def lazy(self, low: Curve, high: Curve, acceleration: float) -> Curve:
        """A curve between two walls that moves only when one of them pushes it."""
        here = max(low)
        start = low.index(here)
        curve = low[:]
        if self.part:
            start, here = len(low), low[-1]
            for least, most in zip(reversed(low), reversed(high)):
                here = least if here < least else most if here > most else here
        for index in range(start - len(low), start):
            if here < low[index]:
                here = low[index]
            elif here > high[index]:
                here = high[index]
            curve[index] = here
        if acceleration == math.inf:
            return curve
        # Filling the sharp valleys and then cutting the sharp peaks stays between walls that a hoist can follow.
        filled = self._filled(curve, acceleration)
        return [-level for level in self._filled([-level for level in filled], acceleration)]

    def _filled(self, curve: Curve, acceleration: float) -> Curve:
        """The lowest curve above this one that never bends upwards faster than the acceleration."""
        start = curve.index(max(curve))
        levels = curve[start:] + curve[: start + 1]
        times = self.instants[start:] + [instant + self.period for instant in self.instants[: start + 1]]
        half = acceleration / 2
        kept, slopes = [0], [math.inf]
        for index in range(1, len(times)):
            time, level = times[index], levels[index]
            while True:
                slope = (level - levels[kept[-1]]) / (time - times[kept[-1]])
                if len(kept) == 1 or slope - slopes[-1] <= half * (time - times[kept[-2]]) + _NOISE:
                    break
                kept.pop()
                slopes.pop()
            kept.append(index)
            slopes.append(slope)
        for left, right, slope in zip(kept, kept[1:], slopes[1:]):
            for index in range(left + 1, right):
                levels[index] = levels[left] + (times[index] - times[left]) * (
                    slope - half * (times[right] - times[index])
                )
        return levels[len(curve) - start : -1] + levels[: len(curve) - start]

    def corners(self, curve: Curve, offset: float) -> Path:
        """The curve over the part or one whole period, less the points that lie on a straight line."""
        times, levels = [*self.instants, self.period], [*curve, curve[0]]
        first, final = (bisect_left(times, end - 1e-6) for end in self.part or (0, self.period))
        kept = [first]
        for index in range(first + 1, final):
            last = kept[-1]
            share = (times[index] - times[last]) / (times[index + 1] - times[last])
            if abs(levels[last] + share * (levels[index + 1] - levels[last]) - levels[index]) > 2 * _NOISE:
                kept.append(index)
        return tuple((round(times[i], 9), round(levels[i] + offset, 9) + 0.0) for i in dict.fromkeys((*kept, final)))
