"""A floor as every solver reads it. Lengths are whole numbers of one small unit, and turns are quarter turns."""

from collections.abc import Sequence
from typing import NamedTuple

from attrs import evolve, frozen

Point = tuple[int, int]

# How a term is measured: between two ports, from a port to the nearest target, or by whether a machine has moved.
CITY, STRAIGHT, CIRCULAR, BAND, NEAREST_CITY, NEAREST_STRAIGHT, MOVED = range(7)
ANYWHERE = NO_CELL = -1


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
    """Two machines whose centres keep a distance."""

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

    @property
    def movable(self) -> list[int]:
        return [index for index, body in enumerate(self.bodies) if not body.fixed]

    @property
    def span(self) -> int:
        """No distance that a term measures is longer."""
        boxes = (self.bounds, *self.targets)
        across, along = (max(box[axis + 2] for box in boxes) - min(box[axis] for box in boxes) for axis in (0, 1))
        overhang = max((abs(x) + abs(y) for port in self.ports for x, y in port.offsets), default=0)
        return across + along + 2 * overhang + max((int(t.p) for t in self.terms if t.measure == BAND), default=0)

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
