"""A warehouse's result in the terminal and as tables."""

from attrs import astuple

from timeway.dsl.faults import printable
from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.warehouse.result import Rack, WarehouseResult
from timeway.engine.warehouse.solve import end_to_end
from timeway.output.tables import Table, Tables
from timeway.output.text import counted, fact, notes, number, outcome, paragraphs, table, title

_THESIS = "the thesis's measure is Benhenni's one way + between different aisles; it lacks the return leg"
_CONTINUOUS = "a continuous rack changes aisle on every dual cycle, so a real one with few aisles can beat it"

_RACKS = ("Aisles", "Columns", "Levels", "Cells", "Dual cycle (s)")
ZONES = ("Class", "Cells", "Mean single cycle (s)", "Longest single cycle (s)")


def report(warehouse: Warehouse, result: WarehouseResult, whole: bool) -> str:
    heading = title(warehouse.kind, warehouse.name)
    if result.dual_cycle is None:
        return paragraphs([heading, *outcome(result, " s")], notes(result.notes))
    shapes = _shapes(warehouse, result)
    return paragraphs(
        [heading, *_rack(warehouse, result.rack), *_times(result), *outcome(result, " s")],
        _zones(warehouse, result),
        _alternatives(warehouse, result),
        _near_best(warehouse, result),
        shapes,
        notes([*result.notes, *([_THESIS] if shapes else []), *([_CONTINUOUS] if shapes and result.rack else [])]),
    )


def _figure(value: float) -> str:
    return f"{value:.3g}" if 0 < value < 0.1 else number(value)


def _seconds(value: float | None) -> str:
    return "" if value is None else f"{_figure(value)} s"


def _rack(warehouse: Warehouse, rack: Rack | None) -> list[str]:
    if rack is None:
        return []
    counts = list(map(counted, rack.counts, ("aisle", "column", "level")))
    sides = [counted(warehouse.sides, "side")] if warehouse.sides else []
    return [fact("Rack", f"{' x '.join(counts + sides)} = {counted(rack.cells, 'cell')}", bold=warehouse.is_sized)]


def _times(result: WarehouseResult) -> list[str]:
    between = _seconds(result.between)
    if result.rack and result.rack.aisles > 1:
        same, different = _seconds(result.between_same_aisle), _seconds(result.between_different_aisles)
        between += f" ({same} in one aisle, {different} in different ones)"
    facts = [
        fact("Dual cycle", _cycle(result.dual_cycle, result.dual_throughput), bold=True),
        fact("Single cycle", _cycle(result.single_cycle, result.single_throughput)),
        fact("One way", _seconds(result.one_way)),
        fact("Between", between),
    ]
    if machines := result.machines:
        facts.append(fact("Machines", f"{machines.dual:,} in dual cycles, {machines.single:,} in single cycles"))
    if run := result.simulation:
        spread = f"standard error {_seconds(run.error)}, {counted(run.cycles, 'cycle')}"
        facts.append(fact("Simulated", f"dual cycle {_seconds(run.dual_cycle)} ({spread})"))
    return facts


def _cycle(seconds: float | None, throughput: float | None) -> str:
    return _seconds(seconds) + (f", {_figure(throughput)} loads per hour" if throughput else "")


def zone_rows(warehouse: Warehouse, result: WarehouseResult) -> list[tuple[str, float, float, float]]:
    handling = warehouse.handling
    return [(z.name, z.cells, 2 * (z.one_way + handling), 2 * (z.farthest + handling)) for z in result.zones]


def range_rows(warehouse: Warehouse, result: WarehouseResult) -> list[tuple[str, float, float, float]]:
    """For each direction, the least, the best and the most of the shapes near the best."""
    region, shape = result.near_best, result.best_shape
    if region and warehouse.is_sized and result.rack:
        return list(zip(_RACKS[:3], region.least, result.rack.counts, region.most))
    if region and shape:
        return list(zip(("Across (s)", "Along (s)", "Up (s)"), region.least, astuple(shape), region.most))
    return []


def _zones(warehouse: Warehouse, result: WarehouseResult) -> list[str]:
    rows = [(printable(name), *map(_figure, figures)) for name, *figures in zone_rows(warehouse, result)]
    return table((ZONES[0], *(f">{name}" for name in ZONES[1:])), rows) if rows else []


def _near_best(warehouse: Warehouse, result: WarehouseResult) -> list[str]:
    rows = [(name, *map(_figure, figures)) for name, *figures in range_rows(warehouse, result)]
    return table((f"Within {warehouse.near_best:g}% of the best", ">Least", ">Best", ">Most"), rows) if rows else []


def _alternatives(warehouse: Warehouse, result: WarehouseResult) -> list[str]:
    if result.rack is None or not warehouse.is_sized:
        return []
    best = result.rack
    return table(
        (">Aisles", ">Columns", ">Levels", ">Cells", "Across x along x up", ">Dual cycle", ">Slower by"),
        (
            (
                *(f"{count:,}" for count in (*rack.counts, rack.cells)),
                " x ".join(number(n * (a.pitch or 0)) for n, a in zip(rack.counts, warehouse.axes.values())) + " m",
                _seconds(rack.dual_cycle),
                "" if rack is best else f"{rack.dual_cycle / best.dual_cycle - 1:.3%}",
            )
            for rack in (best, *result.alternatives)
        ),
    )


def _shapes(warehouse: Warehouse, result: WarehouseResult) -> list[str]:
    if result.best_shape is None or result.thesis_shape is None:
        return []
    travel = 2 * (result.one_way or 0) + (result.between or 0)
    rows = {"This rack": (*end_to_end(warehouse, result.rack), travel, result.thesis_measure)}
    for label, shape in (("Best continuous", result.best_shape), ("Thesis's optimum", result.thesis_shape)):
        rows[label] = (shape.across, shape.along, shape.up, shape.dual_cycle, shape.thesis_measure)
    return table(
        ("Same volume", ">Across", ">Along", ">Up", ">Dual cycle's travel", ">Thesis's measure"),
        ((label, *map(_seconds, times)) for label, times in rows.items()),
    )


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
    if machines := result.machines:
        figures |= {"Machines, dual": machines.dual, "Machines, single": machines.single}
    rows = [] if result.objective is None else [list(figures.values())]
    alternatives = [astuple(rack) for rack in racks if result.alternatives]
    others = [Table("Racks", _RACKS, alternatives)]
    if zones := zone_rows(warehouse, result):
        others.append(Table("Classes", ZONES, zones))
    if ranges := range_rows(warehouse, result):
        others.append(Table("Near the best", ("Direction", "Least", "Best", "Most"), ranges))
    return Tables(figures, Table("Cycle times", list(figures), rows), others)
