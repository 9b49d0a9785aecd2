"""A store's slotting for the terminal: a row for each item, the most ordered first."""

from collections import Counter

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.store import Item, Store
from timeway.engine.workshop.result import WorkshopResult
from timeway.reports.text import counted, fact, notes, number, outcome, paragraphs, shortened, table, title
from timeway.reports.workshop_costs import cost_facts


def report(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    assert shop.store
    facts = [*cost_facts(result), *_store_facts(shop.store, result), *outcome(result), *notes(result.notes)]
    return paragraphs([title("workshop", shop.name), *facts], _slots(shop.store, result, whole))


def _store_facts(store: Store, result: WorkshopResult) -> list[str]:
    lines = []
    if result.walk is not None:
        today = "" if result.present_walk is None else f" (today {number(result.present_walk, 1)} m)"
        lines.append(fact("Walk", f"{number(result.walk, 1)} m for the mean order{today}"))
    size = f"{counted(len(store.items), 'item')}, {counted(len(store.places), 'bin')}"
    if result.placement and any(item.bin for item in store.items):
        size += f"; {sum(item.bin not in (None, result.placement.get(item.name)) for item in store.items):,} to move"
    return [*lines, fact("Store", size)]


def _slots(store: Store, result: WorkshopResult, whole: bool) -> list[str]:
    if not result.placement:
        return []
    picks: Counter[str] = Counter()
    for order in store.orders:
        picks.update(dict.fromkeys(order.items, order.times))
    items, rest = shortened(sorted(store.items, key=lambda item: -picks[item.name]), whole, "item")
    rows = [_row(item, picks[item.name], result.placement.get(item.name, "")) for item in items]
    return [*table(["Item", ">Orders", ">Weight", "Bin", "Today"], rows), *rest]


def _row(item: Item, orders: int, place: str) -> list[str]:
    today = "fixed" if item.fixed else "stays" if item.bin == place else item.bin or ""
    return [item.name, f"{orders:,}", f"{number(item.weight)} kg" if item.weight else "", place, today]
