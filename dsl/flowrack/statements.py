"""The statements of a `flowrack` block, read and written."""

from collections.abc import Iterator
from typing import Any

from timeway.dsl.faults import Span, error
from timeway.dsl.flowrack.block import DEPTH, ITEMS, LANES, FlowRack, Item, Lane, Order, Simulation, Want, to_date
from timeway.dsl.reading import (
    Reading,
    Size,
    body_of,
    by_keyword,
    check,
    counted,
    inside,
    named,
    no_body,
    spelt,
    unquoted,
    words_in,
)
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.writing import braced, compact, duration, number, options, quoted, rows, words


def check_text(name: str, block: Statement) -> None:
    """Counts words, since parsing far too many would take minutes."""
    check(f"flowrack {name}", _sizes(by_keyword(inside([block])), block.span))


def _sizes(found: dict[str, list[Statement]], span: Span) -> Iterator[Size]:
    yield len(found["lane"]), LANES, "lanes", span
    items = 0
    for lane in found["lane"]:
        head, colon, _ = (text := unquoted(lane).casefold()).partition(":")
        lead = len(words_in(head + colon)) if colon else 1
        items += (count := counted([lane]) - lead - 2 * words_in(text).count("expires"))
        yield count, DEPTH, "items in one lane", lane.span
    yield items, ITEMS, "items", span
    wants = sum(unquoted(order).count(",") + 1 for order in found["demand"] + found["order"])
    yield wants + named(found["products"]), ITEMS, "entries in its orders and `products`", span


def read_flowrack(name: str, block: Statement) -> FlowRack:
    return _RackReading().read(name, block)


class _RackReading(Reading):
    def __init__(self) -> None:
        super().__init__("flowrack")
        self.lanes: list[Lane] = []
        self.items = 0
        self.orders: list[Order] = []
        self.settings: dict[str, Any] = {"products": []}

    def read(self, name: str, block: Statement) -> FlowRack:
        self.each(body_of(block), "flowrack_statement", self._statement)
        return self.finish(
            lambda: FlowRack(name, self.lanes, self.orders, span=block.span, spans=self.spans, **self.settings)
        )

    def _statement(self, node: Node, terms: Terms) -> None:
        parts: list[Any] = node.children
        span, word = terms.statement.span, str(node.data)
        if word != "simulation":
            no_body(terms.statement)
        if word == "lane":
            self.lanes.append(self._lane(terms, [item.children for item in parts]))
        elif word == "named_lane":
            self.lanes.append(self._lane(terms, [item.children for item in parts[1:]], terms.name(parts[0])))
        elif word in ("demand", "order"):
            wants = [_want(terms, *want.children) for want in parts[-1].children]
            self.new_names.used(want.product for want in wants)
            self.orders.append(Order(wants, terms.name(parts[0]) if word == "order" else None, span=span))
        elif word == "products":
            self.new_names.plain(terms, parts[0].children)
            self.settings[word] += terms.value(parts[0])
        else:
            self.once(word, span)
            if word == "simulation":
                self.settings[word] = self._simulation(terms.statement)
            elif word == "today":
                self.settings[word] = to_date(str(parts[0]), span)
            else:
                self.settings[word] = terms.value(parts[0]) if parts else True

    def _lane(self, terms: Terms, entries: list[list[Any]], name: str | None = None) -> Lane:
        runs, span = self.new_names.counted(terms, entries), terms.statement.span
        size = sum(count for _, count in runs)
        check("the rack", [(size, DEPTH, "items in one lane", span), (self.items + size, ITEMS, "items", span)])
        self.items += size
        self.settings["products"] += [product for product, count in runs if not count]  # sold out, but known
        items: list[Item] = []
        for (product, count), (*_, date) in zip(runs, entries):
            items += [Item(product, date and to_date(str(date), terms.span(date)))] * count
        return Lane(items, name, span=span)

    def _simulation(self, block: Statement) -> Simulation:
        values: dict[str, Any] = {}
        spans: dict[str, Span] = {}

        def setting(node: Node, terms: Terms) -> None:
            no_body(terms.statement)
            self.once(f"simulation.{'period' if node.data == 'batch' else node.data}", terms.statement.span)
            given = [terms.value(child) for child in node.children if child is not None]
            pairs = {"items": ("least_items", "most_items"), "batch": ("batch", "computing")[: len(given)]}
            keys = pairs.get(str(node.data), (str(node.data),))
            for key, value in zip(keys, (given[0], given[-1])):
                values[key], spans[key] = value, terms.statement.span

        self.each_apart(block, "simulation_statement", setting)
        return Simulation(span=block.span, spans=spans, **values)


def _want(terms: Terms, count: Any, product: Any) -> Want:
    return Want(terms.name(product), terms.value(count), span=terms.span(product))


def write_flowrack(rack: FlowRack) -> str:
    products = [f"products {row}" for row in rows(spelt(rack.products))]
    warn = [f"warn {rack.warn_ahead} days ahead" for _ in options(rack, warn_ahead=number)]
    return braced(
        f"flowrack {quoted(rack.name)}",
        options(rack, today=str, depth=number, oldest_first=str, customers_in_turn=str) + warn + products,
        map(_lane, rack.lanes),
        map(_order, rack.orders),
        [_simulation(rack.simulation)] if rack.simulation else [],
    )


def _lane(lane: Lane) -> str:
    products = spelt((item.product for item in lane.items), "expires")
    items = [words(product, *options(item, expires=str)) for product, item in zip(products, lane.items)]
    head = "lane" if lane.name is None else f"lane {quoted(lane.name, 'expires')}:"
    return words(head, (", " if any(item.expires for item in lane.items) else " ").join(items))


def _order(order: Order) -> str:
    if not order.wants:
        raise error("unwritable", "an order that wants nothing cannot be written; leave it out")
    head = "demand" if order.customer is None else f"order {quoted(order.customer)}:"
    return words(head, ", ".join(f"{want.count} of {quoted(want.product)}" for want in order.wants))


def _simulation(simulation: Simulation) -> str:
    given = options(simulation, duration=duration, orders_every=duration)
    if options(simulation, least_items=number, most_items=number):
        given.append("items " + "..".join(map(str, sorted({simulation.least_items, simulation.most_items}))))
    if simulation.batch:
        plus = f"plus {duration(simulation.computing)}" if simulation.computing else None
        given.append(words(f"period for {simulation.batch} items", plus))
    given += options(simulation, period=duration, columns=number)
    given += options(simulation, **dict.fromkeys(("across", "up", "handling", "restock", "refill"), duration))
    return compact("simulation", given)
