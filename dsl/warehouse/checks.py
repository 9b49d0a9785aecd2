"""Whether the statements of a warehouse make sense together."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from timeway.dsl import limits
from timeway.dsl.faults import Fault

if TYPE_CHECKING:
    from timeway.dsl.warehouse.block import Axis, Warehouse

TIMES = ("across", "along", "up")
AXES = ("aisles", "columns", "levels")
_OF_RACKS = (*AXES, "cells", "sides", "alternatives")


def faults_of(warehouse: "Warehouse") -> list[Fault]:
    times, parts = ([key for key in keys if getattr(warehouse, key) is not None] for keys in (TIMES, _OF_RACKS))
    if times and parts:
        message = f"`{parts[0]}` describes a real rack and `{times[0]}` the continuous model; use one or the other"
        return [_fault(warehouse, "conflict", message, parts[0])]
    if not times and not parts:
        return [_fault(warehouse, "missing", "give `across`, `along` and `up`, or `aisles`, `columns` and `levels`")]
    faults = [_absent(warehouse, key) for key in (TIMES if times else AXES) if key not in times + parts]
    for name, axis in warehouse.axes.items():
        faults += _of_axis(warehouse, name, axis)
    return faults or list(_of_rack(warehouse) if parts else ())


def _fault(warehouse: "Warehouse", code: str, message: str, key: str = "") -> Fault:
    return Fault(code, f"warehouse {warehouse.name}: {message}", warehouse.spans.get(key) or warehouse.span)


def _absent(warehouse: "Warehouse", key: str) -> Fault:
    hint = {"across": "; for a single aisle, write `across 0`", "aisles": "; for a single aisle, write `aisles 1`"}
    return _fault(warehouse, "missing", f"`{key}` is missing{hint.get(key, '')}")


def _of_axis(warehouse: "Warehouse", name: str, axis: "Axis") -> Iterator[Fault]:
    absent = [key for key in ("pitch", "speed") if getattr(axis, key) is None]
    if absent and not (axis.count == 1 and len(absent) == 2):
        message = f"`{name}` needs a {' and a '.join(absent)}, as in `{name} 10 pitch 1.5 m speed 2 m/s`"
        yield _fault(warehouse, "missing", message, name)
    if axis.count is None and warehouse.cells is None:
        yield _fault(warehouse, "missing", f"`{name}` needs a count, unless `cells` is given to size the rack", name)
    if axis.room < (axis.count or 1):
        message = f"the building is too small: {name} are limited to {axis.room:,}, but {axis.count or 1:,} must fit"
        yield _fault(warehouse, "range", message, name)


def _of_rack(warehouse: "Warehouse") -> Iterator[Fault]:
    axes = warehouse.axes.values()
    if math.prod(axis.count or 1 for axis in axes) > limits.COUNT:
        yield _fault(warehouse, "limit", f"aisles x columns x levels is past the limit of {limits.COUNT:,}")
    most = [axis.count or axis.room for axis in axes]
    capacity = math.prod(most) * (warehouse.sides or 1)
    if capacity < (warehouse.cells or 0):
        shape = " x ".join(f"{name} {count:,}" for name, count in zip(AXES, most))
        subject = "building" if warehouse.is_sized else "rack"
        message = f"the {subject} is too small for {warehouse.cells:,} cells: it holds {capacity:,} at most ({shape})"
        yield _fault(warehouse, "range", message, "cells")
    if warehouse.alternatives and not warehouse.is_sized:
        message = "`alternatives` needs a rack to size; leave out the count of aisles, columns or levels"
        yield _fault(warehouse, "conflict", message, "alternatives")
