"""A hoist's path, read as its position at any time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from timeway.engine.line.verify.plant import HAIR, INSTANT, is_number, metres, quoted, seconds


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
