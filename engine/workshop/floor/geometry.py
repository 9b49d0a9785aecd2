"""Outlines cut into convex pieces, and when two pieces overlap."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from timeway.engine.workshop.floor.problem import Barrier, Box, Point, Slant

Edge = tuple[Point, Point]  # left end first


def bounds_of(corners: Sequence[Point]) -> Box:
    xs, ys = zip(*corners)
    return Box(min(xs), min(ys), max(xs), max(ys))


def common(one: Box, other: Box) -> Box:
    return Box(*map(max, one[:2], other[:2]), *map(min, one[2:], other[2:]))


def corners_of(box: Box) -> list[Point]:
    return [(box.left, box.bottom), (box.right, box.bottom), (box.right, box.top), (box.left, box.top)]


def turned(point: Point, width: int, depth: int, turn: int) -> Point:
    """A point of a footprint after quarter turns anticlockwise, again from the footprint's lower left."""
    x, y = point
    return ((x, y), (depth - y, x), (width - x, depth - y), (y, width - x))[turn]


def pieces(corners: Sequence[Point], outside: bool = False) -> list[Barrier]:
    """What lies inside an outline, or else outside it but within its bounds."""
    bounds = bounds_of(corners)
    edges = _edges(corners) + (_edges(corners_of(bounds)) if outside else [])
    stretches: dict[tuple[Edge, Edge], list[list[int]]] = {}
    for left, right in pairwise(sorted({x for x, _ in corners})):
        crossing = [edge for edge in edges if edge[0][0] <= left and right <= edge[1][0]]
        crossing.sort(key=lambda edge: _height(edge, left) + _height(edge, right))
        for below, above in zip(crossing[::2], crossing[1::2]):
            if any(_height(below, x) < _height(above, x) for x in (left, right)):
                runs = stretches.setdefault((below, above), [])
                if runs and runs[-1][1] == left:
                    runs[-1][1] = right
                else:
                    runs.append([left, right])
    return sorted(_piece(*pair, left, right) for pair, runs in stretches.items() for left, right in runs)


def overlap(one: Box, other: Box, gap: int = 0) -> bool:
    across = min(one.right - other.left, other.right - one.left)
    return min(across, one.top - other.bottom, other.top - one.bottom) + gap > 0


def _edges(corners: Sequence[Point]) -> list[Edge]:
    return [(min(a, b), max(a, b)) for a, b in pairwise([*corners, corners[0]]) if a[0] != b[0]]


def _height(edge: Edge, x: int) -> Fraction | int:
    (x0, y0), (x1, y1) = edge
    return y0 if y0 == y1 else y0 + Fraction((y1 - y0) * (x - x0), x1 - x0)


def _piece(below: Edge, above: Edge, left: int, right: int) -> Barrier:
    bottom = math.floor(min(_height(below, left), _height(below, right)))
    top = math.ceil(max(_height(above, left), _height(above, right)))
    return Barrier(Box(left, bottom, right, top), (*_slant(below, -1), *_slant(above, 1)))


def _slant(edge: Edge, sign: int) -> Iterator[Slant]:
    """The side under the edge, or with a `sign` of -1 the side over it."""
    (x0, y0), (x1, y1) = edge
    if y0 != y1:
        factor = math.gcd(x1 - x0, y1 - y0)
        a, b = sign * (y0 - y1) // factor, sign * (x1 - x0) // factor
        yield Slant(a, b, a * x0 + b * y0)
