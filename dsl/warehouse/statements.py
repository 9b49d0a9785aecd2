"""The statements of a `warehouse` block, read and written."""

from typing import Any

from attrs import evolve

from timeway.dsl.faults import InputError
from timeway.dsl.reading import Reading, body_of, checked, no_body
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.warehouse.block import AXES, Axis, Warehouse
from timeway.dsl.writing import braced, compact, duration, length, number, options, quoted, speed, words


def read_warehouse(name: str, block: Statement) -> Warehouse:
    reading = Reading("warehouse")

    def setting(node: Node, terms: Terms) -> tuple[str, Any]:
        key = str(node.data)
        no_body(terms.statement)
        reading.once(key, terms.statement.span)
        return key, _axis(node, terms) if key in AXES else checked(Warehouse, key, terms.value(node.children[0]))

    settings = dict(reading.each(body_of(block), "warehouse_statement", setting))
    return reading.finish(lambda: Warehouse(name, span=block.span, spans=reading.spans, **settings))


def _axis(node: Node, terms: Terms) -> Axis:
    count, *nodes = node.children
    options = terms.options(nodes)
    try:
        return Axis(None if count is None else terms.value(count), span=terms.statement.span, **options)
    except InputError as cause:
        named = (evolve(fault, message=fault.message.replace("axis", node.data, 1)) for fault in cause.faults)
        raise InputError(named) from None


def write_warehouse(warehouse: Warehouse) -> str:
    statements = [
        *options(warehouse, across=duration, along=duration, up=duration, cells=number),
        *(_axis_text(name, axis) for name, axis in warehouse.axes.items()),
        *options(warehouse, sides=number, handling=duration, alternatives=number),
    ]
    head = f"warehouse {quoted(warehouse.name)}"
    return braced(head, statements) if warehouse.axes else compact(head, statements)


def _axis_text(name: str, axis: Axis) -> str:
    given = options(axis, pitch=length, speed=speed, within=length, at_most=number)
    return words(name, str(axis.count or ""), *given)
