"""The checks on a store. Rules that merely cannot all be met give an infeasible result instead."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve

from timeway.dsl.faults import Fault, Span, warning
from timeway.dsl.names import Names
from timeway.dsl.workshop.store import AISLES, APART_PAIRS, ITEMS, ORDER_PAIRS, RULES, Apart, Item, Store

if TYPE_CHECKING:
    from timeway.dsl.workshop.block import Workshop


def store_faults(shop: "Workshop") -> list[Fault]:
    """The names that the store uses take their declared spelling on the way."""
    if shop.store is None:
        return []
    if faults := list(_past_limits(shop.store)):
        return faults
    store = _resolved(shop.store, faults)
    object.__setattr__(shop, "store", store)
    faults += _lacking(store)
    faults += _item_faults(store.items)
    faults += (fault for rule in store.apart for fault in _apart_faults(rule))
    for stray in (shop.machines or shop.transports)[:1]:
        faults.append(Fault("conflict", f"a store has items and orders, and no use for {stray.name}", stray.span))
    if shop.alternatives:
        faults.append(warning("unused", "a store comes with no alternatives", shop.spans.get("alternatives")))
    return faults


def _past_limits(store: Store) -> Iterator[Fault]:
    lengths = map(len, {frozenset(order.items) for order in store.orders})
    for size, most, things in (
        (len(store.items), ITEMS, "items"),
        (len(store.aisles), AISLES, "aisles"),
        (len(store.heavy) + len(store.frequent), RULES, "`heavy` and `frequent` rules"),
        (sum(n * (n - 1) // 2 for n in lengths), ORDER_PAIRS, "pairs of items within its orders"),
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

    changes: dict[str, Any] = {
        "items": tuple(evolve(i, bin=bins.resolve(i.bin, i.span)) if i.bin else i for i in store.items),
        "orders": tuple(o if (n := spelt(o.items, o.span)) == o.items else evolve(o, items=n) for o in store.orders),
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
