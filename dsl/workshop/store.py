"""A store: its bins, its items, their orders, and the rules on where an item may go. Lengths are in metres."""

from collections.abc import Iterable
from typing import Any

from attrs import field, frozen

from timeway.dsl.faults import Span, error
from timeway.dsl.fields import (
    each,
    is_a,
    is_count,
    is_name,
    is_position,
    optional,
    plain,
    plains,
    sequence,
    text,
    texts,
)
from timeway.dsl.workshop.parts import amount, is_amount, is_length, reference, source_span

ITEMS = 10_000
BINS = 50_000
AISLES = 500
RULES = 100
ORDER_PAIRS = 1_000_000
APART_PAIRS = 100_000


def _number(check: Any, **options: Any) -> Any:
    return field(converter=plain, validator=check, **options)


@frozen
class Bin:
    """`at` is measured along the main aisle, `depth` back from it, and `height` from the ground."""

    name: str = field(converter=text, validator=is_name)
    at: float = _number(is_position)
    depth: float = _number(is_length, default=0)
    height: float = _number(is_length, default=0)
    span: Span | None = source_span()


@frozen
class Rack:
    """A run of bays back from the main aisle. Its bins are called `name-bay-level`, counted from 1."""

    name: str = field(converter=text, validator=is_name)
    at: float = _number(is_position)
    bays: int = _number(is_count)
    bay_width: float = _number(is_length)
    levels: int = _number(is_count, default=1)
    level_height: float = _number(is_length, default=0)
    span: Span | None = source_span()

    def bins(self) -> list[Bin]:
        """A bin lies at the middle of its bay, at the height of its shelf."""
        depths = [round((bay + 0.5) * self.bay_width, 9) for bay in range(self.bays)]
        heights = [round(level * self.level_height, 9) for level in range(self.levels)]
        return [
            Bin(f"{self.name}-{bay}-{level}", self.at, depth, height, span=self.span)
            for bay, depth in enumerate(depths, 1)
            for level, height in enumerate(heights, 1)
        ]


@frozen
class Item:
    """`weight` is in kilograms. `bin` is where the item is today."""

    name: str = field(converter=text, validator=is_name)
    weight: float = amount(0)
    bin: str | None = reference()
    fixed: bool = field(default=False, kw_only=True, validator=is_a(bool))
    span: Span | None = source_span()


@frozen
class Order:
    """Items that were ordered together, so many `times`."""

    items: tuple[str, ...] = field(converter=texts, validator=each(is_name))
    times: int = _number(is_count, default=1)
    span: Span | None = source_span()


@frozen
class Heavy:
    """An item of this `weight` or more goes no higher than `height`."""

    weight: float = _number(is_amount)
    height: float = _number(is_length)
    span: Span | None = source_span()


@frozen
class Frequent:
    """An item in this many `orders` or more goes no deeper than `depth`."""

    orders: int = _number(is_count)
    depth: float = _number(is_length)
    span: Span | None = source_span()


@frozen
class Apart:
    """Each of `items` stays `least` from each of `others`. There a pair costs `weight`, which fades to 0 at `clear`."""

    items: tuple[str, ...] = field(converter=texts, validator=each(is_name))
    others: tuple[str, ...] = field(converter=texts, validator=each(is_name))
    least: float = _number(is_length)
    clear: float | None = _number(optional(is_length), default=None)
    weight: float = amount(10)
    span: Span | None = source_span()


def _to_items(items: Iterable[Item | str]) -> tuple[Item, ...]:
    return tuple(item if isinstance(item, Item) else Item(item) for item in sequence(items))


def _to_orders(orders: Iterable[Order | Iterable[str]]) -> tuple[Order, ...]:
    return tuple(order if isinstance(order, Order) else Order(order) for order in sequence(orders))


@frozen(kw_only=True)
class Store:
    """`across`, `along` and `up` are the costs of a metre along the main aisle, along a rack, and upwards."""

    racks: tuple[Rack, ...] = field(default=(), converter=sequence, validator=each(is_a(Rack)))
    bins: tuple[Bin, ...] = field(default=(), converter=sequence, validator=each(is_a(Bin)))
    aisles: tuple[float, ...] = field(default=(), converter=plains, validator=each(is_position))
    depot: float = _number(is_position, default=0)
    across: float = amount(1)
    along: float = amount(1)
    up: float = amount(1)
    items: tuple[Item, ...] = field(default=(), converter=_to_items)
    orders: tuple[Order, ...] = field(default=(), converter=_to_orders)
    heavy: tuple[Heavy, ...] = field(default=(), converter=sequence, validator=each(is_a(Heavy)))
    frequent: tuple[Frequent, ...] = field(default=(), converter=sequence, validator=each(is_a(Frequent)))
    apart: tuple[Apart, ...] = field(default=(), converter=sequence, validator=each(is_a(Apart)))
    access_weight: float = amount(1)
    affinity_weight: float = amount(1)
    span: Span | None = source_span()
    # Every bin: those of the racks, then the single ones.
    places: tuple[Bin, ...] = field(init=False, eq=False, repr=False)

    @places.default
    def _all_the_bins(self) -> tuple[Bin, ...]:
        racks = [rack for rack in self.racks if isinstance(rack, Rack)]  # the validators have yet to run
        if (count := len(self.bins) + sum(rack.bays * rack.levels for rack in racks)) > BINS:
            raise error("limit", f"the store has {count:,} bins; the limit is {BINS:,}", self.span)
        return (*(spot for rack in racks for spot in rack.bins()), *self.bins)
