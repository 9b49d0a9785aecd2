"""What a flow rack is described with: items, lanes, orders and the setting of a simulation."""

import contextlib
import datetime
import re
from collections.abc import Iterable, Mapping
from typing import Any

from attrs import field, frozen

from timeway.dsl.faults import Span, error
from timeway.dsl.fields import (
    each,
    in_range,
    is_a,
    is_count,
    is_duration,
    is_name,
    optional,
    optional_text,
    plain,
    sequence,
    text,
)

LANES = 10_000
DEPTH = 1_000
ITEMS = 100_000
SIMULATED_ITEMS = 200_000


def to_date(value: datetime.date | str | None, span: Span | None = None) -> datetime.date | None:
    if isinstance(value, datetime.datetime):
        return value.date()
    if value is None or isinstance(value, datetime.date):
        return value
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        with contextlib.suppress(ValueError):
            return datetime.date.fromisoformat(value)
    raise error("date", f"{str(value)[:40]} is not a date; write year-month-day, as in 2027-03-31", span)


def optional_date(value: datetime.date | str | None) -> datetime.date | None:
    return to_date(value)


@frozen
class Item:
    """One unit of a product. It may still be delivered on the day that it `expires`."""

    product: str = field(converter=text, validator=is_name)
    expires: datetime.date | None = field(default=None, converter=optional_date)

    def is_expired(self, today: datetime.date | None) -> bool:
        return self.expires is not None and today is not None and self.expires < today


def to_item(item: Item | str) -> Item:
    return item if isinstance(item, Item) else Item(item)


def _to_items(items: Iterable[Item | str]) -> tuple[Item, ...]:
    return tuple(map(to_item, sequence(items)))


@frozen
class Lane:
    """Items from the retrieval face back. A product's name stands for an item with no date."""

    items: tuple[Item, ...] = field(default=(), converter=_to_items)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class Want:
    """So many of one product."""

    product: str = field(converter=text, validator=is_name)
    count: int = field(converter=plain, validator=in_range(0, 1_000_000, whole=True))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


def to_wants(wants: Mapping[str, int] | Iterable[Want]) -> tuple[Want, ...]:
    if isinstance(wants, Mapping):
        return tuple(Want(product, count) for product, count in wants.items())
    return sequence(wants)


@frozen
class Order:
    """What one customer wants, as `{product: count}` or a list of Want. A `demand` is an order with no customer."""

    wants: tuple[Want, ...] = field(converter=to_wants, validator=each(is_a(Want)))
    customer: str | None = field(default=None, converter=optional_text, validator=optional(is_name))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


def _seconds(default: float, least: float = 0) -> Any:
    return field(default=default, converter=plain, validator=in_range(least, 1e8, " s") if least else is_duration)


@frozen(kw_only=True)
class Simulation:
    """The demand and the machines of the closed loop. Times are in seconds; docs/flowrack.md explains each."""

    duration: float = _seconds(8 * 3600, least=1)
    orders_every: float = _seconds(300, least=0.001)
    least_items: int = field(default=1, converter=plain, validator=is_count)
    most_items: int = field(default=5, converter=plain, validator=is_count)
    period: float = _seconds(900, least=1)
    columns: int | None = field(default=None, converter=plain, validator=optional(is_count))
    across: float = _seconds(1)
    up: float = _seconds(2)
    handling: float = _seconds(15, least=0.1)
    restock: float = _seconds(30)
    refill: float = _seconds(300)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.least_items > self.most_items:
            message = f"items {self.least_items}..{self.most_items} is reversed"
            raise error("range", message, self.spans.get("most_items", self.span))
        if max(1, self.duration / self.orders_every) * (self.least_items + self.most_items) / 2 > SIMULATED_ITEMS:
            message = f"the simulation would order more than the limit of {SIMULATED_ITEMS:,} items; shorten it"
            raise error("limit", message, self.span)
