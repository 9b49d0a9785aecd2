"""A Workshop as text."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any

from timeway.dsl.reading import spelt
from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor, Rating, is_chart
from timeway.dsl.workshop.parts import Cells, Flow, Machine, Part, Point, Transport
from timeway.dsl.workshop.store import Apart, Bin, Item, Order, Rack, Store
from timeway.dsl.writing import braced, compact, length, listed, number, options, quoted, rows, words


def write_workshop(shop: Workshop) -> str:
    # A `machine A` would add its details to an `a` in `machines`.
    has_twins = len({machine.name.casefold() for machine in shop.machines}) < len(shop.machines)
    rated = [f"rate {quoted(pair.first)} and {quoted(pair.second)}: {pair.rating}" for pair in shop.proximities]
    return braced(
        f"workshop {quoted(shop.name)}",
        [_floor(shop.floor)] if shop.floor else [],
        map(_machine, shop.machines) if has_twins else _declared("machines", shop.machines, _machine),
        _sites(shop),
        map(_transport, shop.transports),
        [*_flows(shop), *map(_flow, shop.single_flows), *map(_part, shop.parts)],
        [*(_rating(rating, is_chart(shop.ratings, shop.proximities)) for rating in shop.ratings), *rated],
        [_cells(shop.cells), *_groups(shop.cells)] if shop.cells else [],
        [_store(shop.store)] if shop.store else [],
        options(shop, distance=str, moving_cost=number, alternatives=number),
    )


def _declared(plural: str, things: Iterable[Any], in_full: Callable[[Any], str]) -> Iterator[str]:
    """Neighbours that have only a name share a statement."""
    for is_bare, run in groupby(things, lambda thing: thing == type(thing)(thing.name)):
        yield from (f"{plural} {row}" for row in rows(spelt(t.name for t in run))) if is_bare else map(in_full, run)


def _machine(machine: Machine) -> str:
    given = [
        *options(machine, size=_size, outline=_outline, turns=_numbers),
        *options(machine, input=_point, output=_point, operator=_point, power=_point),
        *_naming("from", machine.supply),
        *_naming("within", machine.zone),
        *_naming("at", machine.site),
        *options(machine, at=_point, turned=number, fixed=str, moving_cost=number),
    ]
    head = f"machine {quoted(machine.name)}"
    return words(head, *given) if len(given) <= 3 else compact(head, given)


def _sites(shop: Workshop) -> list[str]:
    if any(site.at is None for site in shop.sites):
        return [braced("sites", (_row(site.name, site.distances) for site in shop.sites))]
    return [words("site", quoted(site.name), *options(site, at=_point)) for site in shop.sites]


def _flows(shop: Workshop) -> list[str]:
    table = [_row(row.name, row.flows) for row in shop.flows]
    return [braced(words("flows", *_naming("by", shop.flows_by)), table)] if table or shop.flows_by else []


def _flow(flow: Flow) -> str:
    return words(f"flow {quoted(flow.source)} to {quoted(flow.target)}: {number(flow.amount)}", *_naming("by", flow.by))


def _part(part: Part) -> str:
    head = words("part", quoted(part.name), *options(part, volume=number, load=number, by=quoted))
    return words(f"{head}:", listed(part.route))


def _transport(transport: Transport) -> str:
    return words("transport", quoted(transport.name), *options(transport, cost=number, distance=str, around=_point))


def _floor(floor: Floor) -> str:
    head = words("floor", floor.size and _size(floor.size))
    body = [
        *options(floor, outline=_outline, grid=length, clearance=length, operator_weight=number, power_weight=number),
        *options(floor, ways=length, standing_room=length, crossing_cost=number),
        *["ratings edge to edge"] * floor.edge_to_edge,
        *map(_area, floor.areas),
        *(f"supply {quoted(supply.name)} at {_point(supply.at)}" for supply in floor.supplies),
    ]
    return braced(head, body) if body else head


def _area(area: Area) -> str:
    return words(area.sort, quoted(area.name), *options(area, size=_size, at=_point, outline=_outline, one_way=str))


def _rating(rating: Rating, in_chart: bool) -> str:
    weight = (
        None if rating.weight is None or (rating.weight == 1 and not in_chart) else f"weight {number(rating.weight)}"
    )
    return words(f"rating {rating.name} {number(rating.near)}..{length(rating.far)}", weight)


def _cells(cells: Cells) -> str:
    limits = {"count": (cells.fewest, cells.most), "size": (cells.smallest, cells.largest)}
    given = [f"{word} {_counts(*ends)}" for word, ends in limits.items() if any(ends)]
    given += options(cells, residual=str, aim=str)
    return compact("cells", given) if given else "cells"


def _groups(cells: Cells) -> Iterator[str]:
    yield from (f"cell {quoted(cell.name)}: {listed(cell.machines)}" for cell in cells.named)
    yield from (f"together {listed(names)}" for names in cells.together)


def _counts(least: int | None, most: int | None) -> str:
    return str(least) if least == most else f"{least or ''}..{most or ''}"


def _store(store: Store) -> str:
    costs = options(store, across=number, along=number, up=number)
    return braced(
        "store",
        [*map(_rack, store.racks), *map(_bin, store.bins), *(f"aisle at {length(at)}" for at in store.aisles)],
        options(store, depot=lambda at: f"at {length(at)}") + ([words("cost", *costs)] if costs else []),
        _declared("items", store.items, _item),
        map(_order, store.orders),
        [
            *(f"heavy {_mass(rule.weight)} no higher than {length(rule.height)}" for rule in store.heavy),
            *(f"frequent {rule.orders} orders no deeper than {length(rule.depth)}" for rule in store.frequent),
            *map(_apart, store.apart),
            *options(store, access_weight=number, affinity_weight=number),
            *([] if store.moves is None else [f"moves at most {store.moves}"]),
        ],
    )


def _rack(rack: Rack) -> str:
    head = f"rack {quoted(rack.name)} at {length(rack.at)} bays {rack.bays} x {length(rack.bay_width)}"
    is_flat = (rack.levels, rack.level_height) == (1, 0)
    return head if is_flat else f"{head} levels {rack.levels} x {length(rack.level_height)}"


def _bin(spot: Bin) -> str:
    return words("bin", quoted(spot.name), *options(spot, at=length, depth=length, height=length))


def _item(item: Item) -> str:
    given = [*options(item, weight=_mass), *_naming("in", item.bin), *options(item, fixed=str)]
    return words("item", quoted(item.name), *given)


def _order(order: Order) -> str:
    return words("order" if order.times == 1 else f"orders {order.times}:", listed(order.items))


def _apart(rule: Apart) -> str:
    distance = length(rule.least) if rule.clear is None else f"{number(rule.least)}..{length(rule.clear)}"
    head = words("apart", distance, *(options(rule, weight=number) if rule.clear is not None else ()))
    return f"{head}: {listed(rule.items, misread='from')} from {listed(rule.others, misread='from')}"


def _naming(keyword: str, name: str | None) -> list[str]:
    return [] if name is None else [f"{keyword} {quoted(name)}"]


def _row(name: str, values: Iterable[float]) -> str:
    return words(f"{quoted(name)}:", _numbers(values))


def _numbers(values: Iterable[float]) -> str:
    return " ".join(map(number, values))


def _size(size: Point) -> str:
    return f"{number(size[0])} x {length(size[1])}"


def _point(point: Point) -> str:
    return _outline([point])


def _outline(corners: Iterable[Point]) -> str:
    return words(*(f"({number(x)}, {number(y)})" for x, y in corners), "m")


def _mass(kilograms: float) -> str:
    return f"{number(kilograms)} kg"
