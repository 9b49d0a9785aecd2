"""The picture of a store: where the picks fall, from above, and what each rack holds."""

from collections import Counter
from collections.abc import Iterator

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.store import Store
from timeway.engine.workshop.result import WorkshopResult
from timeway.pictures import Headline, Picture, Section
from timeway.pictures.figures import Figure, picture_from
from timeway.pictures.parts import table
from timeway.pictures.workshop import costs, store_plan
from timeway.pictures.workshop.racks import Racks
from timeway.reports.text import counted, number


def picture(shop: Workshop, result: WorkshopResult) -> Picture:
    assert shop.store
    store, orders = shop.store, Counter[str]()
    for order in store.orders:
        orders.update(dict.fromkeys(order.items, order.times))
    moves = [item.bin != result.placement[item.name] for item in store.items if item.bin is not None and not item.fixed]
    headlines = costs.headlines(result, moves, "item")
    if result.walk is not None:
        today = "" if result.present_walk is None else f"today {number(result.present_walk, 1)} m"
        headlines.append(Headline("Walk per order", number(result.walk, 1), "m", today))
    headlines.append(Headline("Items", f"{len(store.items):,}", detail=f"in {counted(len(store.places), 'bin')}"))
    return picture_from(headlines, _figures(store, result, orders), _tables(store, result, orders))


def _figures(store: Store, result: WorkshopResult, orders: Counter[str]) -> Iterator[Figure]:
    today = {item.name: item.bin for item in store.items if item.bin is not None}
    compared = len(today) == len(store.items) and today != result.placement
    layouts = {"Proposed": result.placement, "Today": today} if compared else {"": result.placement}
    yield store_plan.figure(store, layouts, orders)
    yield Racks(store, result.placement, orders).figure()


def _tables(store: Store, result: WorkshopResult, orders: Counter[str]) -> Iterator[Section]:
    def rows() -> Iterator[tuple[str | float | None, ...]]:
        for item in sorted(store.items, key=lambda item: -orders[item.name]):
            place = result.placement[item.name]
            today = "fixed" if item.fixed else "stays" if item.bin == place else item.bin
            yield item.name, orders[item.name], item.weight or None, place, today

    yield Section("Items", "The most ordered first.", table(("Item", "Orders", "Weight (kg)", "Bin", "Today"), rows()))
