"""The statements of a `warehouse` block, read and written."""

from typing import Any

from attrs import evolve

from timeway.dsl.faults import InputError, error
from timeway.dsl.reading import Reading, body_of, checked, no_body
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.warehouse.block import AXES, Axis, Goods, Station, Warehouse
from timeway.dsl.writing import acceleration, braced, compact, duration, length, number, options, quoted, speed, words


def read_warehouse(name: str, block: Statement) -> Warehouse:
    reading = Reading("warehouse")

    def setting(node: Node, terms: Terms) -> tuple[str, Any]:
        key = str(node.data)
        no_body(terms.statement)
        if key == "goods":
            reading.spans.setdefault("class", terms.statement.span)
            return key, _goods(node, terms)
        reading.once(key, terms.statement.span)
        if key == "station":
            return key, _station(node, terms)
        return key, _axis(node, terms) if key in AXES else checked(Warehouse, key, terms.value(node.children[0]))

    read = list(reading.each(body_of(block), "warehouse_statement", setting))
    settings = {key: value for key, value in read if key != "goods"}
    settings["classes"] = [value for key, value in read if key == "goods"]
    return reading.finish(lambda: Warehouse(name, span=block.span, spans=reading.spans, **settings))


def _axis(node: Node, terms: Terms) -> Axis:
    count, *nodes = node.children
    options = terms.options(nodes)
    try:
        return Axis(None if count is None else terms.value(count), span=terms.statement.span, **options)
    except InputError as cause:
        named = (evolve(fault, message=fault.message.replace("axis", node.data, 1)) for fault in cause.faults)
        raise InputError(named) from None


def _station(node: Node, terms: Terms) -> Station:
    options = terms.options(node.children)
    if options.pop("middle", False) and options.setdefault("across", "middle") != "middle":
        raise error("duplicate", "`across` is given twice", terms.statement.span)
    return Station(**options)


def _goods(node: Node, terms: Terms) -> Goods:
    name, *nodes = node.children
    if len(options := terms.options(nodes)) < 2:
        message = "a class needs its share of the cells and of the moves, as in `class Fast cells 20% moves 80%`"
        raise error("missing", message, terms.statement.span)
    return Goods(terms.name(name), span=terms.statement.span, **options)


def write_warehouse(warehouse: Warehouse) -> str:
    statements = [
        *options(warehouse, across=duration, along=duration, up=duration, cells=number),
        *(_axis_text(name, axis) for name, axis in warehouse.axes.items()),
        *options(warehouse, sides=number, handling=duration, alternatives=number),
        *([_station_text(warehouse.station)] if warehouse.station else []),
        *(f"class {quoted(c.name)} cells {number(c.cells)}% moves {number(c.moves)}%" for c in warehouse.classes),
        *options(warehouse, throughput=lambda n: f"{number(n)} per hour", near_best=lambda n: f"{number(n)}%"),
    ]
    head = f"warehouse {quoted(warehouse.name)}"
    return braced(head, statements) if warehouse.axes else compact(head, statements)


def _axis_text(name: str, axis: Axis) -> str:
    given = options(axis, pitch=length, speed=speed, acceleration=acceleration, within=length, at_most=number)
    return words(name, str(axis.count or ""), *given)


def _station_text(station: Station) -> str:
    across = station.across if isinstance(station.across, str) else length(station.across)
    return words("station across", across, *options(station, up=length))
