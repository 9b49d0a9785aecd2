"""A warehouse's tables."""

from attrs import astuple

from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.warehouse.result import WarehouseResult
from timeway.tables import Table, Tables

_RACKS = ("Aisles", "Columns", "Levels", "Cells", "Dual cycle (s)")


def tables(warehouse: Warehouse, result: WarehouseResult) -> Tables:
    times = {
        "Dual cycle (s)": result.dual_cycle,
        "Single cycle (s)": result.single_cycle,
        "One way (s)": result.one_way,
        "Between (s)": result.between,
        "Loads per hour, dual": result.dual_throughput,
        "Loads per hour, single": result.single_throughput,
    }
    racks = [result.rack, *result.alternatives] if result.rack else []
    figures = times | (dict(zip(_RACKS[:-1], astuple(racks[0]))) if racks else {})
    rows = [] if result.objective is None else [list(figures.values())]
    alternatives = [astuple(rack) for rack in racks if result.alternatives]
    return Tables(figures, Table("Cycle times", list(figures), rows), [Table("Racks", _RACKS, alternatives)])
