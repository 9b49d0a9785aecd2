"""A workshop's machines, sites, traffic and cells, and its limits; docs/reference/limits.md lists those."""

from collections.abc import Iterable
from typing import Any

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Span, error
from timeway.dsl.fields import (
    each,
    in_range,
    is_a,
    is_count,
    is_name,
    one_of,
    optional,
    optional_text,
    plain,
    plains,
    sequence,
    text,
    texts,
)

MACHINES = 1_000
SITES = 1_000
STATEMENTS = 50_000
STEPS = 200_000
CORNERS = 200
ALTERNATIVES = 20
AMOUNT = 10**9
COST = 10**15  # whole numbers stay exact in floating point

Point = tuple[float, float]

is_amount = in_range(0, AMOUNT)
is_length = in_range(0, limits.METRES, " m")

QUARTER_TURNS = (0, 90, 180, 270)

DISTANCES = ("city-block", "straight", "circular")


def source_span() -> Any:
    return field(default=None, eq=False, repr=False, kw_only=True)


def reference() -> Any:
    """The name of something declared elsewhere in the block, or None."""
    return field(default=None, kw_only=True, converter=optional_text, validator=optional(is_name))


def amount(default: float | None) -> Any:
    check = optional(is_amount) if default is None else is_amount
    return field(default=default, kw_only=True, converter=plain, validator=check)


def pair() -> Any:
    """Two lengths in metres, or None."""
    return field(default=None, kw_only=True, converter=optional_point)


def point(value: Iterable[float]) -> Point:
    both = plains(value)
    if len(both) != 2 or not all(type(part) in (int, float) and part == part for part in both):
        raise error("type", f"expected two numbers, as in (3, 4.5), not {str(value)[:60]}")
    if max(map(abs, both)) > limits.METRES:
        raise error("limit", f"a length is past the limit of {limits.METRES:,} m")
    return both[0], both[1]


def optional_point(value: Iterable[float] | None) -> Point | None:
    return None if value is None else point(value)


def points(values: Iterable[Iterable[float]]) -> tuple[Point, ...]:
    listed = sequence(values)
    if len(listed) > CORNERS:
        raise error("limit", f"an outline may have {CORNERS} corners at most")
    return tuple(map(point, listed))


def is_size(owner: Any, attribute: Any, size: Point | None) -> None:
    for side in size or ():
        in_range(0.001, limits.METRES, " m")(owner, attribute, side)


def are_amounts(owner: Any, attribute: Any, values: tuple[float, ...]) -> None:
    """A table may hold a million numbers, so a sound row is passed whole."""
    plainly = {*map(type, values)} <= {int, float} and min(values, default=0) >= 0
    if not (plainly and sum(values) <= AMOUNT):
        for value in values:
            is_amount(owner, attribute, value)


def amounts(values: Iterable[float]) -> tuple[float, ...]:
    listed = sequence(values)
    return listed if {*map(type, listed)} <= {int, float} else plains(listed)


def rectangle(size: Point | None, at: Point | None = None) -> tuple[Point, ...]:
    (x, y), (width, depth) = at or (0, 0), size or (0, 0)
    return (x, y), (x + width, y), (x + width, y + depth), (x, y + depth)


@frozen
class Machine:
    """Lengths are in metres. Points on the machine are measured from the lower left of its footprint, unturned."""

    name: str = field(converter=text, validator=is_name)
    # Where it stands today: a `site`, or on a floor the lower left corner `at` of its footprint once `turned`.
    site: str | None = reference()
    at: Point | None = pair()
    turned: int = field(default=0, kw_only=True, converter=plain)
    fixed: bool = field(default=False, kw_only=True, validator=is_a(bool))
    moving_cost: float | None = amount(None)
    # On a floor: a rectangle's `size`, or the corners of a rectilinear `outline`.
    size: Point | None = field(default=None, kw_only=True, converter=optional_point, validator=is_size)
    outline: tuple[Point, ...] = field(default=(), kw_only=True, converter=points)
    turns: tuple[float, ...] = field(default=QUARTER_TURNS, kw_only=True, converter=plains)  # degrees, anticlockwise
    input: Point | None = pair()
    output: Point | None = pair()
    operator: Point | None = pair()
    power: Point | None = pair()
    supply: str | None = reference()
    zone: str | None = reference()
    span: Span | None = source_span()

    @property
    def corners(self) -> tuple[Point, ...]:
        """Its unturned footprint as (x, y) points, however it was given."""
        return self.outline or rectangle(self.size)


@frozen
class Site:
    """A place for one machine, with its `distances` to every site in declared order, or else its position `at`."""

    name: str = field(converter=text, validator=is_name)
    distances: tuple[float, ...] = field(default=(), converter=amounts, validator=are_amounts)
    at: Point | None = pair()
    span: Span | None = source_span()


@frozen
class Transport:
    """`cost` is for one unit of flow over one unit of distance. With no `distance`, the workshop's applies."""

    name: str = field(converter=text, validator=is_name)
    cost: float = amount(1)
    distance: str | None = field(default=None, kw_only=True, validator=optional(one_of(*DISTANCES)))
    around: Point | None = pair()  # the centre of a circular distance
    span: Span | None = source_span()


@frozen
class FlowRow:
    """A row of the table of flows: from one machine to every machine, in declared order."""

    name: str = field(converter=text, validator=is_name)
    flows: tuple[float, ...] = field(converter=amounts, validator=are_amounts)
    span: Span | None = source_span()


@frozen
class Flow:
    """One flow, one way, from a machine to another."""

    source: str = field(converter=text, validator=is_name)
    target: str = field(converter=text, validator=is_name)
    amount: float = field(converter=plain, validator=is_amount)
    by: str | None = reference()
    span: Span | None = source_span()


@frozen
class Part:
    """A product and its routing. Each step to another machine adds `volume / load` to the flow between the two."""

    name: str = field(converter=text, validator=is_name)
    route: tuple[str, ...] = field(converter=texts, validator=each(is_name))
    volume: float = amount(1)
    load: float = field(default=1, kw_only=True, converter=plain, validator=in_range(0.001, AMOUNT))
    by: str | None = reference()
    span: Span | None = source_span()


@frozen
class NamedCell:
    """A cell that has this name and these machines. Others may join it, but none of another named cell."""

    name: str = field(converter=text, validator=is_name)
    machines: tuple[str, ...] = field(converter=texts, validator=each(is_name))
    span: Span | None = source_span()


def _lists(lists: Iterable[Iterable[str]]) -> tuple[tuple[str, ...], ...]:
    return tuple(map(texts, sequence(lists)))


def _limit() -> Any:
    return field(default=None, converter=plain, validator=optional(is_count))


@frozen(kw_only=True)
class Cells:
    """Limits on the number of cells and on the machines in each. A `residual` cell lacks parts or machines."""

    fewest: int | None = _limit()
    most: int | None = _limit()
    smallest: int | None = _limit()
    largest: int | None = _limit()
    residual: bool = field(default=False, validator=is_a(bool))
    aim: str | None = field(default=None, validator=optional(one_of("efficacy", "flow")))
    named: tuple[NamedCell, ...] = field(default=(), converter=sequence, validator=each(is_a(NamedCell)))
    # The machines of each list share a cell.
    together: tuple[tuple[str, ...], ...] = field(default=(), converter=_lists, validator=each(each(is_name)))
    span: Span | None = source_span()
