"""A warehouse's picture: the time to each cell, what a cycle is made of, and the racks that come next."""

from collections.abc import Iterator

from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.warehouse.result import Rack, WarehouseResult
from timeway.engine.warehouse.solve import end_to_end
from timeway.pictures import Headline, Picture, Section
from timeway.pictures.figures import Figure, picture_from, rounded
from timeway.pictures.parts import bound, table
from timeway.pictures.warehouse import bars
from timeway.pictures.warehouse.time_map import TimeMap
from timeway.reports.text import counted

_SHAPES = (
    "End-to-end times, and travel without handling. A continuous rack changes aisle on every dual cycle, so a real one "
    "with few aisles can beat it. The thesis's measure is Benhenni's one way + between; it lacks the return leg."
)


def picture(warehouse: Warehouse, result: WarehouseResult) -> Picture:
    rack = _rack(warehouse, result)
    headlines = [
        _time("Dual cycle", result.dual_cycle, _hourly(result.dual_throughput)),
        _time("Single cycle", result.single_cycle, _hourly(result.single_throughput)),
        _time("One way", result.one_way, "station to cell"),
        _time("Between", result.between, "cell to cell"),
        *bound(result, "s"),
    ]
    if rack:
        shape = Headline("Rack", " × ".join(f"{count:,}" for count in rack.counts), detail="aisles × columns × levels")
        asked = f"{warehouse.cells:,} asked for" if warehouse.cells else ""
        size = [shape, Headline("Cells", f"{rack.cells:,}", detail=asked)]
        headlines = size + headlines if warehouse.is_sized else headlines + size
    return picture_from(headlines, _figures(warehouse, result, rack), _tables(warehouse, result, rack))


def _rack(warehouse: Warehouse, result: WarehouseResult) -> Rack | None:
    """A stored result may leave out a rack that the description gives in full."""
    if result.rack or not warehouse.axes:
        return result.rack
    aisles, columns, levels = (axis.count or 1 for axis in warehouse.axes.values())
    return Rack(aisles, columns, levels, aisles * columns * levels * (warehouse.sides or 1), result.dual_cycle or 0)


def _time(label: str, seconds: float | None, detail: str) -> Headline:
    return Headline(label, rounded(seconds or 0), "s", detail)


def _hourly(loads: float | None) -> str:
    return f"{rounded(loads)} loads per hour" if loads else ""


def _figures(warehouse: Warehouse, result: WarehouseResult, rack: Rack | None) -> Iterator[Figure]:
    yield TimeMap(warehouse, rack).figure()
    if result.dual_cycle:
        lead = "A single cycle stores or fetches one load. A dual cycle stores one and fetches another."
        if run := result.simulation:
            lead += (
                f" As a check, {counted(run.cycles, 'random dual cycle')} took {rounded(run.dual_cycle)} s on average."
            )
        yield Figure("The mean cycles", lead, bars.cycles(result, warehouse.handling))
    if rack and result.alternatives:
        lead = "The racks that come next, and by how much their dual cycle is slower."
        yield Figure("Runners-up", lead, [bars.ranking(warehouse, [rack, *result.alternatives])])


def _tables(warehouse: Warehouse, result: WarehouseResult, rack: Rack | None) -> Iterator[Section]:
    if result.best_shape is None or result.thesis_shape is None:
        return
    travel = 2 * (result.one_way or 0) + (result.between or 0)
    times = {"This rack": (*end_to_end(warehouse, rack), travel, result.thesis_measure)}
    for name, shape in (("Best continuous", result.best_shape), ("Thesis's optimum", result.thesis_shape)):
        times[name] = (shape.across, shape.along, shape.up, shape.dual_cycle, shape.thesis_measure)
    columns = ("Shape", ">Across (s)", ">Along (s)", ">Up (s)", ">Dual cycle's travel (s)", ">Thesis's measure (s)")
    rows = ((name, *(None if each is None else rounded(each) for each in row)) for name, row in times.items())
    yield Section("Other shapes of the same volume", _SHAPES, table(columns, rows))
