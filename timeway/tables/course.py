"""A hoist's path, read as standing and riding."""

import math
from bisect import bisect_left, bisect_right
from itertools import groupby, pairwise

from timeway.engine.line.result import Path

NEAR = 1e-6  # seconds or metres

Point = tuple[float, float]


class Course:
    """With a `period`, the path repeats, and is known from one period before it to one period after."""

    def __init__(self, path: Path, period: float | None) -> None:
        shifts = (0,) if period is None else (-period, 0, period)
        self._points = [(time + shift, position) for shift in shifts for time, position in path]

    def at(self, time: float) -> float:
        index = bisect_right(self._points, (time, math.inf))
        (before, here), (after, there) = (
            self._points[max(0, index - 1)],
            self._points[min(index, len(self._points) - 1)],
        )
        return here if after <= before else here + (there - here) * (time - before) / (after - before)

    def rides(self, start: float, end: float) -> list[list[Point]]:
        """Each goes one way without a stop, or is a stop. It has a point wherever the speed changes."""
        inner = self._points[bisect_right(self._points, (start + NEAR,)) : bisect_left(self._points, (end - NEAR,))]
        legs = [leg for leg in pairwise([(start, self.at(start)), *inner, (end, self.at(end))]) if _lasts(leg)]
        rides = ([list(steady) for _, steady in groupby(ride, _velocity)] for _, ride in groupby(legs, _direction))
        return [[ride[0][0][0], *(steady[-1][1] for steady in ride)] for ride in rides]


def _lasts(leg: tuple[Point, Point]) -> bool:
    return leg[1][0] - leg[0][0] > NEAR


def _velocity(leg: tuple[Point, Point]) -> float:
    (start, here), (end, there) = leg
    return round((there - here) / (end - start), 4) if _direction(leg) else 0


def _direction(leg: tuple[Point, Point]) -> float:
    shift = leg[1][1] - leg[0][1]
    return math.copysign(1, shift) if abs(shift) > NEAR else 0
