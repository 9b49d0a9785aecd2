"""The verifier's own geometry, in metres: where a machine's footprint and points fall, and what they cover."""

import math
from collections.abc import Sequence
from itertools import pairwise

from timeway.dsl.workshop.machines import Machine
from timeway.engine.workshop.result_floor import Position

Point = tuple[float, float]
Rectangle = tuple[float, float, float, float]  # left, bottom, right, top

SLACK = 3e-6  # lengths count to the micrometre


class Standing:
    """A machine in its position."""

    def __init__(self, machine: Machine, position: Position) -> None:
        self.machine, self.position = machine, position
        angle = math.radians(position.turned)
        self._cos, self._sin = round(math.cos(angle)), round(math.sin(angle))
        left, bottom, _, _ = extent([self._rotated(corner) for corner in machine.corners])
        self._origin = position.x - left, position.y - bottom
        outline = [self.point(corner) for corner in machine.corners]
        self.extent, self.tiles = extent(outline), tiles(outline)
        self.centre = (self.extent[0] + self.extent[2]) / 2, (self.extent[1] + self.extent[3]) / 2
        self.input, self.output = self.point(machine.input), self.point(machine.output)

    def point(self, own: Point | None) -> Point:
        """A point of the machine, by default its centre, on the floor."""
        if own is None:
            return self.centre
        x, y = self._rotated(own)
        return x + self._origin[0], y + self._origin[1]

    def _rotated(self, point: Point) -> Point:
        return point[0] * self._cos - point[1] * self._sin, point[0] * self._sin + point[1] * self._cos


def extent(corners: Sequence[Point]) -> Rectangle:
    xs, ys = [x for x, _ in corners], [y for _, y in corners]
    return min(xs), min(ys), max(xs), max(ys)


def tiles(outline: Sequence[Point]) -> list[Rectangle]:
    """A rectilinear outline, cut along every one of its sides."""
    columns, rows = (list(pairwise(sorted({corner[axis] for corner in outline}))) for axis in (0, 1))
    cut = [(left, bottom, right, top) for left, right in columns for bottom, top in rows]
    return [tile for tile in cut if holds(outline, (tile[0] + tile[2]) / 2, (tile[1] + tile[3]) / 2)]


def gap(one: Rectangle, other: Rectangle) -> float:
    """The space between two rectangles along x or along y, whichever is more; negative if they overlap."""
    return max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3])


def side_of(tile: Rectangle, outline: Sequence[Point]) -> str:
    """Whether the tile is "inside" the outline, "outside" it, or "across" it."""
    core = tile[0] + SLACK, tile[1] + SLACK, tile[2] - SLACK, tile[3] - SLACK
    if any(_crosses(core, a, b) for a, b in pairwise([*outline, outline[0]])):
        return "across"
    return "inside" if holds(outline, (tile[0] + tile[2]) / 2, (tile[1] + tile[3]) / 2) else "outside"


def holds(outline: Sequence[Point], x: float, y: float) -> bool:
    sides = [(a, b) for a, b in pairwise([*outline, outline[0]]) if (a[1] > y) != (b[1] > y)]
    return sum(x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]) for a, b in sides) % 2 == 1


def _crosses(rectangle: Rectangle, start: Point, end: Point) -> bool:
    """Whether any of the side is left after clipping it to the rectangle."""
    first, last = 0.0, 1.0
    for axis in (0, 1):
        low, high, run = rectangle[axis] - start[axis], rectangle[axis + 2] - start[axis], end[axis] - start[axis]
        if run:
            first, last = max(first, min(low / run, high / run)), min(last, max(low / run, high / run))
        elif not low <= 0 <= high:
            return False
    return first <= last
