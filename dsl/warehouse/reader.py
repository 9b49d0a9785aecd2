"""The statements of a `warehouse` block to a Warehouse."""

from typing import Any

from attrs import evolve, fields

from timeway.dsl.faults import InputError
from timeway.dsl.outline import Statement
from timeway.dsl.reading import Reading, body_of, no_body
from timeway.dsl.syntax import Node
from timeway.dsl.terms import Terms
from timeway.dsl.warehouse.block import Axis, Warehouse
from timeway.dsl.warehouse.checks import AXES


def read_warehouse(name: str, block: Statement) -> Warehouse:
    reading = Reading("warehouse")

    def setting(node: Node, terms: Terms) -> tuple[str, Any]:
        key = str(node.data)
        no_body(terms.statement)
        reading.once(key, terms.statement.span)
        return key, _axis(node, terms) if key in AXES else _checked(key, terms.value(node.children[0]))

    settings = dict(reading.each(body_of(block), "warehouse_statement", setting))
    return reading.finish(lambda: Warehouse(name, span=block.span, spans=reading.spans, **settings))


def _checked(key: str, value: Any) -> Any:
    """Each value is checked as it is read, so that one bad number does not hide the next."""
    attribute = getattr(fields(Warehouse), key)
    attribute.validator(None, attribute, value)
    return value


def _axis(node: Node, terms: Terms) -> Axis:
    count, *nodes = node.children
    options = terms.options(nodes)
    try:
        return Axis(None if count is None else terms.value(count), span=terms.statement.span, **options)
    except InputError as cause:
        named = (evolve(fault, message=fault.message.replace("axis", node.data, 1)) for fault in cause.faults)
        raise InputError(named) from None
