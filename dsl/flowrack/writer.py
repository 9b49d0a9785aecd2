"""A FlowRack as text."""

from timeway.dsl.faults import error
from timeway.dsl.flowrack.block import FlowRack
from timeway.dsl.flowrack.parts import Lane, Order, Simulation
from timeway.dsl.lists import spelt
from timeway.dsl.writing import braced, compact, duration, number, options, quoted, rows, words


def write_flowrack(rack: FlowRack) -> str:
    products = [f"products {row}" for row in rows(spelt(rack.products))]
    return braced(
        f"flowrack {quoted(rack.name)}",
        options(rack, today=str, depth=number) + products,
        map(_lane, rack.lanes),
        map(_order, rack.orders),
        [_simulation(rack.simulation)] if rack.simulation else [],
    )


def _lane(lane: Lane) -> str:
    products = spelt((item.product for item in lane.items), "expires")
    items = [words(product, *options(item, expires=str)) for product, item in zip(products, lane.items)]
    return words("lane", (", " if any(item.expires for item in lane.items) else " ").join(items))


def _order(order: Order) -> str:
    if not order.wants:
        raise error("unwritable", "an order that wants nothing cannot be written; leave it out")
    head = "demand" if order.customer is None else f"order {quoted(order.customer)}:"
    return words(head, ", ".join(f"{want.count} of {quoted(want.product)}" for want in order.wants))


def _simulation(simulation: Simulation) -> str:
    given = options(simulation, duration=duration, orders_every=duration)
    if options(simulation, least_items=number, most_items=number):
        given.append("items " + "..".join(map(str, sorted({simulation.least_items, simulation.most_items}))))
    given += options(simulation, period=duration, columns=number)
    given += options(simulation, **dict.fromkeys(("across", "up", "handling", "restock", "refill"), duration))
    return compact("simulation", given)
