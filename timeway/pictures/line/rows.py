"""The diagram's rows: one for each place, in the order of the rail, and to scale where that leaves room for all."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Place
from timeway.pictures.line.stays import Bar

_TALLEST = 110
_ROOM = 480  # a diagram may be this high for the sake of being to scale


class Row(NamedTuple):
    place: Place
    y: float
    height: float
    lanes: int
    lane_height: float

    def lane_y(self, lane: int) -> float:
        """The middle of a lane."""
        return self.y + (lane - (self.lanes - 1) / 2) * self.lane_height


class Rows:
    def __init__(self, line: Line, bars: Iterable[Bar], visited: Sequence[float]) -> None:
        """`visited` are positions that the hoists reach, which may lie beyond the places."""
        places = line.places if line.travel else sorted(line.places, key=lambda place: place.at or 0)
        lanes = Counter[str]()
        for bar in bars:
            lanes[bar.stay.place] = max(lanes[bar.stay.place], bar.lane + 1)
        pitch = min(44, max(17, 520 // len(places)))
        rows = [_sized(place, max(1, lanes[place.name]), pitch) for place in places]
        spots = [] if line.travel else [place.at or 0 for place in places]
        gaps = [(one.height + other.height) / 2 for one, other in pairwise(rows)]
        gaps = _to_scale(gaps, spots) or gaps
        scale = sum(gaps) / (spots[-1] - spots[0]) if spots and spots[-1] > spots[0] else pitch
        left, right = (min([spots[0], *visited]), max([spots[-1], *visited])) if spots else (0, 0)
        above, below = (min(2 * pitch, scale * d) for d in (spots[0] - left, right - spots[-1])) if spots else (0, 0)
        ys = list(accumulate(gaps, initial=max(rows[0].height / 2, above + 6)))
        self.by_name = {row.place.name: row._replace(y=y) for row, y in zip(rows, ys)}
        self.height = ys[-1] + max(rows[-1].height / 2, below + 6)
        self.pitch = pitch
        self._knots = [(left - 1e-9, ys[0] - above), *zip(spots, ys), (right + 1e-9, ys[-1] + below)]

    def y_at(self, position: float) -> float:
        index = min(max(1, bisect_left(self._knots, (position,))), len(self._knots) - 1)
        (left, top), (right, bottom) = self._knots[index - 1 : index + 1]
        return top + (bottom - top) * min(1, max(0, (position - left) / (right - left)))

    def between(self, one: float, other: float) -> list[float]:
        """The positions of the places that a ride passes, in its order."""
        passed = [spot for spot, _ in self._knots if min(one, other) + 1e-4 < spot < max(one, other) - 1e-4]
        return passed if one < other else passed[::-1]


def _sized(place: Place, lanes: int, pitch: float) -> Row:
    lane_height = min(20, pitch - 2, _TALLEST / lanes)
    return Row(place, 0, max(pitch, lanes * lane_height + 2), lanes, lane_height)


def _to_scale(least: list[float], spots: list[float]) -> list[float]:
    distances = [right - left for left, right in pairwise(spots)]
    if not distances or min(distances) <= 0:
        return []
    scale = max(gap / distance for gap, distance in zip(least, distances))
    return [scale * distance for distance in distances] * (scale * sum(distances) <= max(_ROOM, 1.25 * sum(least)))
