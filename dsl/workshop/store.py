"""A store: its bins, items and orders, the rules on where an item may go, and their checks.

Lengths are in metres. Rules that merely cannot all be met give an infeasible result, not a fault.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from math import comb
from typing import Any

from attrs import evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Span, error
from timeway.dsl.fields import (
    each,
    in_range,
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
from timeway.dsl.names import Names
from timeway.dsl.workshop.parts import amount, is_amount, is_length, reference, source_span

ITEMS = 10_000
BINS = 50_000
AISLES = 500
RULES = 100
ORDER_PAIRS = 16_000_000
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


def _names(values: Iterable[str]) -> tuple[str, ...]:
    """A year's orders hold millions of names, so those that need no change are passed whole."""
    is_plain = type(values) is tuple and {*map(type, values)} == {str} and "".join(values).isascii()
    return tuple(values) if is_plain else texts(values)


@frozen
class Order:
    """Items that were ordered together, so many `times`."""

    items: tuple[str, ...] = field(converter=_names, validator=each(is_name))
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
    # The most items that may leave today's bins.
    moves: int | None = _number(optional(in_range(0, limits.COUNT, whole=True)), default=None)
    span: Span | None = source_span()
    # Every bin: those of the racks, then the single ones.
    places: tuple[Bin, ...] = field(init=False, eq=False, repr=False)

    @places.default
    def _all_the_bins(self) -> tuple[Bin, ...]:
        racks = [rack for rack in self.racks if isinstance(rack, Rack)]  # the validators have yet to run
        if (count := len(self.bins) + sum(rack.bays * rack.levels for rack in racks)) > BINS:
            raise error("limit", f"the store has {count:,} bins; the limit is {BINS:,}", self.span)
        return (*(spot for rack in racks for spot in rack.bins()), *self.bins)


def checked_store(store: Store, faults: list[Fault]) -> Store:
    """The store with each name in its declared spelling. Its faults are added to `faults`."""
    store = _resolved(store, faults)
    faults += _lacking(store)
    faults += _item_faults(store.items)
    faults += (fault for rule in store.apart for fault in _apart_faults(rule))
    return store


def past_store_limits(store: Store) -> Iterator[Fault]:
    pairs = sum(comb(len(order.items), 2) for order in store.orders)
    if pairs > ORDER_PAIRS:  # repeats do not count, but take longer to find
        pairs = sum(comb(len(items), 2) for items in {tuple(sorted(set(order.items))) for order in store.orders})
    for size, most, things in (
        (len(store.items), ITEMS, "items"),
        (len(store.orders), limits.ORDERS, "lines of orders"),
        (len(store.aisles), AISLES, "aisles"),
        (len(store.heavy) + len(store.frequent), RULES, "`heavy` and `frequent` rules"),
        (pairs, ORDER_PAIRS, "pairs of items within its orders"),
        (sum(len(rule.items) * len(rule.others) for rule in store.apart), APART_PAIRS, "pairs to keep apart"),
    ):
        if size > most:
            yield Fault("limit", f"the store has {size:,} {things}; the limit is {most:,}", store.span)


def _resolved(store: Store, faults: list[Fault]) -> Store:
    items = Names("item", ((item.name, item.span) for item in store.items), faults)
    racks = Names("rack", ((rack.name, rack.span) for rack in store.racks), faults)
    repeats = len(store.racks) > len(list(racks))  # told once, not again for each bin
    bins = Names("bin", ((spot.name, spot.span) for spot in store.places), [] if repeats else faults)

    def spelt(names: Sequence[str], span: Span | None) -> tuple[str, ...]:
        return tuple(items.resolve(name, span) for name in names)

    exact = set(items)
    changes: dict[str, Any] = {
        "items": tuple(evolve(i, bin=bins.resolve(i.bin, i.span)) if i.bin else i for i in store.items),
        "orders": tuple(
            o if exact.issuperset(o.items) else evolve(o, items=spelt(o.items, o.span)) for o in store.orders
        ),
        "apart": tuple(evolve(a, items=spelt(a.items, a.span), others=spelt(a.others, a.span)) for a in store.apart),
    }
    if all(getattr(store, key) == value for key, value in changes.items()):
        return store
    return evolve(store, **changes)


def _lacking(store: Store) -> Iterator[Fault]:
    if not store.places:
        yield Fault("missing", "the store needs bins, as in `rack A at 0 m bays 10 x 1.2 m`", store.span)
    if not store.items:
        yield Fault("missing", "the store needs items, as in `items Soap Towel`", store.span)
    if not store.orders:
        yield Fault("missing", "the store needs past orders, as in `order Soap Towel`", store.span)
    for order in store.orders:
        if not order.items:
            yield Fault("missing", "an order needs at least one item", order.span)
    for rack in store.racks:
        if (rack.bays > 1 and not rack.bay_width) or (rack.levels > 1 and not rack.level_height):
            yield Fault("range", f"the bays and levels of rack {rack.name} need a size above 0", rack.span)


def _item_faults(items: Sequence[Item]) -> Iterator[Fault]:
    holder: dict[str, Item] = {}
    for item in items:
        if item.bin is None:
            if item.fixed:
                yield Fault("missing", f"{item.name} is fixed, so it needs its bin, as in `in A-1-1`", item.span)
        elif (first := holder.setdefault(item.bin, item)).name != item.name:
            yield Fault("conflict", f"bin {item.bin} holds one item, not both {first.name} and {item.name}", item.span)


def _apart_faults(rule: Apart) -> Iterator[Fault]:
    if not rule.items or not rule.others:
        yield Fault("missing", "`apart` needs items on both sides", rule.span)
    if rule.clear is not None and rule.clear < rule.least:
        yield Fault("range", "the distances of `apart` are reversed; write the least one first", rule.span)
    for name, times in Counter((*rule.items, *rule.others)).items():
        if times > 1:
            yield Fault("duplicate", f"{name} is named twice in one `apart`", rule.span)
