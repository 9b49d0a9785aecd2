"""What moves between machines, and by which means."""

from attrs import field, frozen

from timeway.dsl.faults import Span
from timeway.dsl.fields import each, in_range, is_name, one_of, optional, plain, text, texts
from timeway.dsl.workshop.fields import (
    AMOUNT,
    Point,
    amount,
    amounts,
    are_amounts,
    is_amount,
    pair,
    reference,
    source_span,
)

DISTANCES = ("city-block", "straight", "circular")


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
