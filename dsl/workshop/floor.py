"""A floor for free placement, and the ratings of how near machines should stand. Lengths are in metres."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Span
from timeway.dsl.fields import each, in_range, is_a, is_name, one_of, optional, plain, sequence, text
from timeway.dsl.workshop.parts import (
    Point,
    amount,
    is_length,
    is_size,
    optional_point,
    pair,
    point,
    points,
    rectangle,
    source_span,
)

_Exact = tuple[int, int]  # micrometres


def is_rectilinear(corners: Sequence[Point]) -> bool:
    return all(a[0] == b[0] or a[1] == b[1] for a, b in zip(corners, (*corners[1:], corners[0])))


def outline_flaw(corners: Sequence[Point]) -> str:
    """What is wrong, or nothing. A corner may be repeated at once, as the first often is at the end."""
    exact = [(round(x * 1e6), round(y * 1e6)) for x, y in corners]
    ring = [corner for index, corner in enumerate(exact) if corner != exact[index - 1]]
    if len(ring) < 3:
        return "needs at least three different corners"
    if not any(_bend(ring[0], ring[1], corner) for corner in ring):
        return "encloses nothing: its corners lie on one line"
    sides = [(ring[index - 1], corner) for index, corner in enumerate(ring)]
    for (i, one), (j, other) in combinations(enumerate(sides), 2):
        if j - i not in (1, len(sides) - 1) and _meet(*one, *other):
            return f"crosses itself, where the side {_shown(*one)} meets {_shown(*other)}; list the corners in order"
    return ""


def _bend(a: _Exact, b: _Exact, c: _Exact) -> int:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _meet(a: _Exact, b: _Exact, c: _Exact, d: _Exact) -> bool:
    if any(max(a[k], b[k]) < min(c[k], d[k]) or max(c[k], d[k]) < min(a[k], b[k]) for k in (0, 1)):
        return False
    return _bend(a, b, c) * _bend(a, b, d) <= 0 and _bend(c, d, a) * _bend(c, d, b) <= 0


def _shown(*ends: _Exact) -> str:
    return " to ".join(f"({x / 1e6:g}, {y / 1e6:g})" for x, y in ends)


RATINGS = ("A", "O", "N")


@frozen
class Area:
    """A rectangle of a `size` with its lower left corner `at`, or an `outline`. Machines may stand only in a zone."""

    sort: str = field(validator=one_of("pillar", "aisle", "forbidden", "zone"))
    name: str = field(converter=text, validator=is_name)
    size: Point | None = field(default=None, kw_only=True, converter=optional_point, validator=is_size)
    at: Point | None = pair()
    outline: tuple[Point, ...] = field(default=(), kw_only=True, converter=points)
    span: Span | None = source_span()

    @property
    def corners(self) -> tuple[Point, ...]:
        return self.outline or rectangle(self.size, self.at)

    @property
    def title(self) -> str:
        return f"{'forbidden area' if self.sort == 'forbidden' else self.sort} {self.name}"


@frozen
class Supply:
    """Where power, air or water arrives."""

    name: str = field(converter=text, validator=is_name)
    at: Point = field(converter=point)
    span: Span | None = source_span()


@frozen
class Floor:
    """A rectangle of a `size` with its lower left corner at (0, 0), or an `outline`."""

    size: Point | None = field(default=None, converter=optional_point, validator=is_size)
    outline: tuple[Point, ...] = field(default=(), kw_only=True, converter=points)
    areas: tuple[Area, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Area)))
    supplies: tuple[Supply, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Supply)))
    grid: float | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(0.001, limits.METRES, " m"))
    )
    clearance: float = field(default=0, kw_only=True, converter=plain, validator=is_length)
    # The cost of each metre from an operator to the nearest aisle, and from a power point to its supply.
    operator_weight: float = amount(1)
    power_weight: float = amount(1)
    span: Span | None = source_span()

    @property
    def corners(self) -> tuple[Point, ...]:
        return self.outline or rectangle(self.size)


@frozen
class Rating:
    """The two distance thresholds of rating A, O or N, and its weight in the cost."""

    name: str = field(validator=one_of(*RATINGS))
    near: float = field(converter=plain, validator=is_length)
    far: float = field(converter=plain, validator=is_length)
    weight: float = amount(1)
    span: Span | None = source_span()


@frozen
class Proximity:
    """The rating of a pair of machines."""

    first: str = field(converter=text, validator=is_name)
    second: str = field(converter=text, validator=is_name)
    rating: str = field(validator=one_of(*RATINGS))
    span: Span | None = source_span()


def rating_of(ratings: Iterable[Rating], name: str) -> Rating:
    """As declared, or else with the thresholds of Anciaux (1990), Table 4.6."""
    declared = next((rating for rating in ratings if rating.name == name), None)
    return declared or Rating(name, *{"A": (0, 3), "O": (2, 5), "N": (5, 10)}[name])
