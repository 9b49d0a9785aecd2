"""A warehouse to its verified result."""

import math
from collections.abc import Sequence

from attrs import evolve

from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.control import Budget, Options
from timeway.engine.result import EngineError
from timeway.engine.warehouse import continuous
from timeway.engine.warehouse.continuous import best_shape
from timeway.engine.warehouse.result import Legs, Machines, Rack, Region, WarehouseResult
from timeway.engine.warehouse.simulation import simulate
from timeway.engine.warehouse.verify import verify

SOLVERS = ("auto", "exact", "exhaustive")
_ONE_AISLE = "`across 0` is a single aisle: the machine goes straight from one cell to the next"
_TIGHT = "with a station or classes, the racks compared are those that cannot spare an aisle, column or level"
_MACHINES = "each machine is taken to serve the whole rack without a pause, and never to wait for another"


def solve(warehouse: Warehouse, options: Options) -> WarehouseResult:
    if options.solver not in SOLVERS:
        hint = did_you_mean(options.solver, SOLVERS) or f"; a warehouse's solvers are {', '.join(SOLVERS)}"
        raise error("unknown-solver", f"unknown solver {options.solver}{hint}")
    budget = Budget(options)
    result = _of_rack(warehouse, budget) if warehouse.axes else _of_continuum(warehouse)
    ends = end_to_end(warehouse, result.rack)
    if volume := math.prod(ends) * (result.between_different_aisles is not None) * warehouse.is_plain:
        result = evolve(result, best_shape=best_shape(volume, "dual_cycle"), thesis_shape=best_shape(volume, "thesis"))
        if warehouse.near_best and not warehouse.is_sized:
            result = evolve(
                result, near_best=_region(warehouse.near_best, continuous.edge(volume, warehouse.near_best))
            )
    if loads := warehouse.throughput:
        result = evolve(result, machines=_machines(loads, result), notes=(*result.notes, _MACHINES))
    counts = result.rack.counts if result.rack else None
    result = evolve(result, simulation=simulate(warehouse, counts, options.seed))
    if violations := verify(warehouse, result):
        raise EngineError(f"the verifier rejects the figures for {warehouse.name}: {violations[0]}")
    solver = "exhaustive" if options.solver == "exhaustive" else "exact"
    return evolve(result, solver=solver, seconds=round(budget.elapsed, 6))


def end_to_end(warehouse: Warehouse, rack: Rack | None) -> list[float]:
    """Seconds across, along and up the whole rack."""
    return warehouse.end_to_end(rack.counts if rack else None)


def _machines(loads: float, result: WarehouseResult) -> Machines:
    rates = (result.dual_throughput, result.single_throughput)
    return Machines(*(math.ceil(loads / rate * (1 - 1e-12)) if rate else 1 for rate in rates))


def _region(percent: float, points: Sequence[tuple[float, ...]]) -> Region:
    return Region(percent, tuple(map(min, zip(*points))), tuple(map(max, zip(*points))), tuple(points))


def _of_continuum(warehouse: Warehouse) -> WarehouseResult:
    result = _figures(warehouse, continuous.legs(*end_to_end(warehouse, None)))
    return result if warehouse.across else evolve(result, notes=(_ONE_AISLE,))


def _of_rack(warehouse: Warehouse, budget: Budget) -> WarehouseResult:
    """A rack given in full is sized too: it is the only candidate."""
    from timeway.engine.warehouse import racks
    from timeway.engine.warehouse.racks import rank
    from timeway.engine.warehouse.trips import Trips

    ranking = rank(warehouse, budget, prune=budget.options.solver != "exhaustive")
    best, *others = ranking.racks
    return evolve(
        _figures(warehouse, racks.legs_of(warehouse, best.counts)),
        status="optimal" if ranking.bound >= best.dual_cycle else "feasible",
        bound=ranking.bound,
        rack=best,
        alternatives=tuple(others),
        zones=tuple(Trips(warehouse, best.counts).zones) if warehouse.classes else (),
        near_best=_region(warehouse.near_best, ranking.near) if warehouse.near_best and warehouse.is_sized else None,
        notes=(*[_TIGHT] * (warehouse.is_sized and not warehouse.is_even), *ranking.doubts),
    )


def _figures(warehouse: Warehouse, legs: Legs) -> WarehouseResult:
    single, dual = 2 * legs.one_way + 2 * warehouse.handling, legs.dual_cycle(warehouse.handling)
    different = legs.between_different_aisles
    return WarehouseResult(
        name=warehouse.name,
        status="optimal",
        objective=dual,
        bound=dual,
        single_cycle=single,
        dual_cycle=dual,
        single_throughput=3600 / single if single else None,
        dual_throughput=2 * 3600 / dual if dual else None,
        thesis_measure=None if different is None else legs.one_way + different,
        **legs._asdict(),
    )
