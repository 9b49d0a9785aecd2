"""A floor as every solver reads it. Lengths are whole numbers of one small unit, and turns are quarter turns."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve, frozen

Point = tuple[int, int]

# How a term is measured: between two ports, from a port to the nearest target, or by whether a machine has moved.
CITY, STRAIGHT, CIRCULAR, BAND, NEAREST_CITY, NEAREST_STRAIGHT, MOVED, EDGE_BAND = range(8)
ANYWHERE = NO_CELL = -1

Edge = tuple[Point, Point]  # left end first


class Box(NamedTuple):
    left: int
    bottom: int
    right: int
    top: int

    @property
    def area(self) -> int:
        return (self.right - self.left) * (self.top - self.bottom)

    def shifted(self, x: int, y: int) -> "Box":
        return Box(self.left + x, self.bottom + y, self.right + x, self.top + y)


class Slant(NamedTuple):
    """The side of a line on which `a*x + b*y < c`."""

    a: int
    b: int
    c: int


class Barrier(NamedTuple):
    """A convex piece of ground: a box less what up to two slants cut off. With a `zone`, it bars only its machines."""

    box: Box
    slants: tuple[Slant, ...] = ()
    zone: int = ANYWHERE
    name: str = ""
    solid: bool = True  # whether it bars operators too


class Spot(NamedTuple):
    x: int
    y: int
    turn: int


Spots = tuple[Spot, ...]


class Stance(NamedTuple):
    """A machine in one turn. Its lower left corner may take any point of the grid in `reach`."""

    width: int
    depth: int
    parts: tuple[Box, ...]
    reach: Box | None

    @property
    def size(self) -> Point:
        return self.width, self.depth


@frozen
class Body:
    """A machine. `like` gives for each turn the usable one that does the same, or -1."""

    name: str
    stances: tuple[Stance, ...]
    like: tuple[int, ...]
    zone: int = ANYWHERE
    cell: int = NO_CELL
    home: Spot | None = None  # today's place, which it may keep even off the grid
    fixed: bool = False
    rooms: tuple[Box, ...] = ()  # where its operator stands, in each turn

    @property
    def turns(self) -> list[int]:
        return [turn for turn, like in enumerate(self.like) if like == turn]

    @property
    def area(self) -> int:
        return sum(part.area for part in self.stances[0].parts)


class Port(NamedTuple):
    """A point of a machine, in each turn."""

    body: int
    offsets: tuple[Point, ...]


class Term(NamedTuple):
    """A share of the cost. `p` and `q` are a circle's centre, a band's ends, or a range of `targets`."""

    heading: str
    measure: int
    weight: float
    first: int
    second: int
    p: float = 0
    q: float = 0


class Apart(NamedTuple):
    """Two machines whose centres, or edges, keep a distance."""

    first: int
    second: int
    distance: int


@frozen(kw_only=True)
class Problem:
    micrometres: float  # in one unit
    step: int
    clearance: int
    bounds: Box
    bodies: tuple[Body, ...]
    barriers: tuple[Barrier, ...]
    ports: tuple[Port, ...]
    terms: tuple[Term, ...]
    targets: tuple[Box, ...]
    aparts: tuple[Apart, ...]
    edge_to_edge: bool = False

    @property
    def movable(self) -> list[int]:
        return [index for index, body in enumerate(self.bodies) if not body.fixed]

    @property
    def span(self) -> int:
        """No distance that a term measures is longer."""
        boxes = (self.bounds, *self.targets)
        across, along = (max(box[axis + 2] for box in boxes) - min(box[axis] for box in boxes) for axis in (0, 1))
        overhang = max((abs(x) + abs(y) for port in self.ports for x, y in port.offsets), default=0)
        return (
            across
            + along
            + 2 * overhang
            + max((int(t.p) for t in self.terms if t.measure in (BAND, EDGE_BAND)), default=0)
        )

    def is_centre(self, port: Port) -> bool:
        return all((2 * x, 2 * y) == s[:2] for (x, y), s in zip(port.offsets, self.bodies[port.body].stances))

    def metres(self, units: float) -> float:
        return round(units * self.micrometres / 1e6, 7)

    def only(self, kept: Sequence[int]) -> "Problem":
        """These machines with the floor to themselves."""
        body = {old: new for new, old in enumerate(kept)}
        olds = [index for index, port in enumerate(self.ports) if port.body in body]
        port = {old: new for new, old in enumerate(olds)}
        terms = (term for term in self.terms if term.first in port and term.second in port)
        aparts = (apart for apart in self.aparts if apart.first in body and apart.second in body)
        return evolve(
            self,
            bodies=tuple(self.bodies[index] for index in kept),
            ports=tuple(Port(body[self.ports[old].body], self.ports[old].offsets) for old in olds),
            terms=tuple(term._replace(first=port[term.first], second=port[term.second]) for term in terms),
            aparts=tuple(Apart(body[first], body[second], distance) for first, second, distance in aparts),
        )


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
