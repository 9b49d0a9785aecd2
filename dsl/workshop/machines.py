"""Machines, and the sites that they may take."""

from attrs import field, frozen

from timeway.dsl.faults import Span
from timeway.dsl.fields import is_a, is_name, plain, plains, text
from timeway.dsl.workshop.fields import (
    Point,
    amount,
    amounts,
    are_amounts,
    is_size,
    optional_point,
    pair,
    points,
    reference,
    source_span,
)
from timeway.dsl.workshop.floor import rectangle

QUARTER_TURNS = (0, 90, 180, 270)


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
        return self.outline or rectangle(self.size)


@frozen
class Site:
    """A place for one machine, with its `distances` to every site in declared order, or else its position `at`."""

    name: str = field(converter=text, validator=is_name)
    distances: tuple[float, ...] = field(default=(), converter=amounts, validator=are_amounts)
    at: Point | None = pair()
    span: Span | None = source_span()
