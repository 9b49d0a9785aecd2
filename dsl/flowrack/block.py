"""A flow rack with its items, lanes and orders, checked as it is built."""

import contextlib
import datetime
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, ClassVar

from attrs import evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error, in_source_order, warning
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
    texts,
)
from timeway.dsl.names import Names

LANES = 10_000
DEPTH = 1_000
ITEMS = 100_000
SIMULATED_ITEMS = 200_000
CUSTOMERS_TIMES_ITEMS = 5_000_000
_PERIOD = 900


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
        """Whether `today` is past its date. False if either is None."""
        return self.expires is not None and today is not None and self.expires < today


def to_item(item: Item | str) -> Item:
    return item if isinstance(item, Item) else Item(item)


def _to_items(items: Iterable[Item | str]) -> tuple[Item, ...]:
    return tuple(map(to_item, sequence(items)))


@frozen
class Lane:
    """Items from the retrieval face back. A product's name stands for an item with no date.

    A lane with no `name` goes by its number, from 1.
    """

    items: tuple[Item, ...] = field(default=(), converter=_to_items)
    name: str | None = field(default=None, converter=optional_text, validator=optional(is_name))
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
    """The demand and the machines of the closed loop. Times are in seconds; docs/reference/flowrack.md has each."""

    duration: float = _seconds(8 * 3600, least=1)
    orders_every: float = _seconds(300, least=0.001)
    least_items: int = field(default=1, converter=plain, validator=is_count)
    most_items: int = field(default=5, converter=plain, validator=is_count)
    period: float = _seconds(_PERIOD, least=1)
    # In place of `period`: the items of a batch and the time to compute its plan, from which the period follows.
    batch: int | None = field(default=None, converter=plain, validator=optional(in_range(1, ITEMS, whole=True)))
    computing: float = _seconds(0)
    columns: int | None = field(default=None, converter=plain, validator=optional(is_count))
    across: float = _seconds(1)
    up: float = _seconds(2)
    handling: float = _seconds(15, least=0.1)
    restock: float = _seconds(30)
    refill: float = _seconds(300)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.period != _PERIOD if self.batch else self.computing:
            raise error("conflict", "give either a `period`, or a `batch` with its `computing` time", self.span)
        if self.least_items > self.most_items:
            message = f"items {self.least_items}..{self.most_items} is reversed"
            raise error("range", message, self.spans.get("most_items", self.span))
        if max(1, self.duration / self.orders_every) * (self.least_items + self.most_items) / 2 > SIMULATED_ITEMS:
            message = f"the simulation would order more than the limit of {SIMULATED_ITEMS:,} items; shorten it"
            raise error("limit", message, self.span)


def _to_lanes(lanes: Iterable[Lane | Iterable[Item | str]]) -> tuple[Lane, ...]:
    return tuple(lane if isinstance(lane, Lane) else Lane(lane) for lane in sequence(lanes))


def _to_orders(orders: Iterable[Order | Mapping[str, int]] | Mapping[str, int]) -> tuple[Order, ...]:
    listed = (orders,) if isinstance(orders, Mapping) else sequence(orders)
    return tuple(Order(order) if isinstance(order, Mapping) else order for order in listed)


@frozen
class FlowRack:
    """First-in-first-out lanes and a batch of orders. Building one raises InputError unless it is sound."""

    kind: ClassVar[str] = "flowrack"

    name: str = field(converter=text, validator=is_name)
    lanes: tuple[Lane, ...] = field(converter=_to_lanes)
    orders: tuple[Order, ...] = field(default=(), converter=_to_orders, validator=each(is_a(Order)))
    # Products that may be ordered although no lane holds them.
    products: tuple[str, ...] = field(default=(), kw_only=True, converter=texts, validator=each(is_name))
    depth: int | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(1, DEPTH, whole=True))
    )
    today: datetime.date | None = field(default=None, kw_only=True, converter=optional_date)
    # No good item stays behind while a younger one of its product is delivered.
    oldest_first: bool = field(default=False, kw_only=True, validator=is_a(bool))
    # Each customer's load is finished before the next is begun.
    customers_in_turn: bool = field(default=False, kw_only=True, validator=is_a(bool))
    # Undelivered items whose last day is at most so many days off are reported.
    warn_ahead: int = field(default=3, kw_only=True, converter=plain, validator=in_range(0, 10_000, whole=True))
    simulation: Simulation | None = field(default=None, kw_only=True, validator=optional(is_a(Simulation)))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False, kw_only=True)
    warnings: tuple[Fault, ...] = field(default=(), init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if len(self.lanes) > LANES or sum(len(lane.items) for lane in self.lanes) > ITEMS:
            raise error("limit", f"a flow rack may have {LANES:,} lanes and {ITEMS:,} items at most", self.span)
        size = len({order.customer for order in self.orders}) * sum(len(lane.items) + 1 for lane in self.lanes)
        if self.customers_in_turn and size > CUSTOMERS_TIMES_ITEMS:
            message = f"with `customers in turn`, customers x (items + lanes) may be {CUSTOMERS_TIMES_ITEMS:,} at most"
            raise error("limit", message, self.spans.get("customers_in_turn", self.span))
        faults = list(self._lane_faults())
        object.__setattr__(self, "orders", self._resolved_orders(faults))
        if faults:
            raise InputError(in_source_order(faults)[: limits.FAULTS])
        object.__setattr__(self, "warnings", (*self._near_twins(), *self._lone_numbers())[: limits.FAULTS])

    @property
    def demand(self) -> dict[str, int]:
        """All the orders, merged into one batch."""
        merged: Counter[str] = Counter()
        for order in self.orders:
            for want in order.wants:
                merged[want.product] += want.count
        return dict(+merged)

    @property
    def slots_per_lane(self) -> int:
        """`depth` as stated, or that of the fullest lane."""
        return self.depth or max(1, *(len(lane.items) for lane in self.lanes))

    def lane_name(self, lane: int) -> str:
        """What the lane at this index is called: its name, or its number from 1."""
        return self.lanes[lane].name or str(lane + 1)

    def _lane_faults(self) -> Iterator[Fault]:
        if not self.lanes:
            yield Fault("missing", f"flowrack {self.name} needs a lane, as in `lane A B C`", self.span)
        seen: set[str] = set()
        words = {item.product for lane in self.lanes for item in lane.items if not item.product.isdecimal()}
        for index, lane in enumerate(self.lanes):
            if (name := self.lane_name(index)) in seen:
                yield Fault("duplicate", f"two lanes are called {name}; one with no name goes by its number", lane.span)
            seen.add(name)
            if lane.name in words and lane.items and (first := lane.items[0].product).isdecimal():
                message = f"{name} is a product, but would name this lane; a count is written `{first} of {name}`"
                yield Fault("ambiguous-name", message, lane.span)
            if len(lane.items) > (self.depth or DEPTH):
                code, most = ("range", f"the depth of {self.depth}") if self.depth else ("limit", f"{DEPTH:,}")
                yield Fault(code, f"lane {name} holds {len(lane.items):,} items, more than {most}", lane.span)
        dated = next((lane for lane in self.lanes if any(item.expires for item in lane.items)), None)
        if dated and self.today is None:
            yield Fault("missing", "expiry dates need the day of the batch, as in `today 2027-03-31`", dated.span)

    def _near_twins(self) -> Iterator[Fault]:
        spellings: dict[str, list[str]] = {}
        for lane in self.lanes:
            for product in (item.product for item in lane.items):
                if product not in (known := spellings.setdefault(product.casefold(), [])):
                    known.append(product)
                    if len(known) == 2:
                        message = f"{known[0]} and {product} differ only in case, and count as two products"
                        yield warning("similar-names", message, lane.span and lane.span.narrowed(product))

    def _lone_numbers(self) -> Iterator[Fault]:
        """In a rack whose other products are words, `lane A 3 B` may have been meant as a count."""
        if any(product.isdecimal() for product in (*self.products, *self.demand)):
            return
        for lane in self.lanes:
            for first, second in pairwise(item.product for item in lane.items):
                if first.isdecimal() and len(first) < 3 and second[0].isalpha():
                    message = f"{first} is read as a product; a count is written `{first} of {second}`"
                    yield warning("not-a-count", message, lane.span and lane.span.narrowed(first))
                    return

    def _resolved_orders(self, faults: list[Fault]) -> tuple[Order, ...]:
        """The orders with each product as the lanes spell it."""
        known = dict.fromkeys([*(item.product for lane in self.lanes for item in lane.items), *self.products])
        unknown: list[Fault] = []
        names = Names("product", ((product, None) for product in known), unknown)
        orders = tuple(
            evolve(order, wants=[evolve(w, product=names.resolve(w.product, w.span)) for w in order.wants])
            for order in self.orders
        )
        for fault in unknown:
            advise = fault.code == "unknown-name" and not fault.message.endswith("?")
            faults.append(evolve(fault, message=fault.message + "; if it is sold out, list it in `products`" * advise))
        return orders
