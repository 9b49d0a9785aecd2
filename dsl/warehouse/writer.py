"""A Warehouse as text."""

from timeway.dsl.warehouse.block import Axis, Warehouse
from timeway.dsl.writing import braced, compact, duration, length, number, options, quoted, speed, words


def write_warehouse(warehouse: Warehouse) -> str:
    statements = [
        *options(warehouse, across=duration, along=duration, up=duration, cells=number),
        *(_axis(name, axis) for name, axis in warehouse.axes.items()),
        *options(warehouse, sides=number, handling=duration, alternatives=number),
    ]
    head = f"warehouse {quoted(warehouse.name)}"
    return braced(head, statements) if warehouse.axes else compact(head, statements)


def _axis(name: str, axis: Axis) -> str:
    given = options(axis, pitch=length, speed=speed, within=length, at_most=number)
    return words(name, str(axis.count or ""), *given)
