"""A warehouse to its verified result."""

import math

from attrs import evolve

from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.control import Budget, Options
from timeway.engine.result import EngineError
from timeway.engine.warehouse import continuous
from timeway.engine.warehouse.continuous import best_shape
from timeway.engine.warehouse.result import Legs, Rack, WarehouseResult
from timeway.engine.warehouse.simulation import simulate
from timeway.engine.warehouse.verify import verify

SOLVERS = ("auto", "exact", "exhaustive")
_ONE_AISLE = "`across 0` is a single aisle: the machine goes straight from one cell to the next"
_CUT_SHORT = "the search was stopped early, so racks better than the alternatives listed may exist"


def solve(warehouse: Warehouse, options: Options) -> WarehouseResult:
    if options.solver not in SOLVERS:
        hint = did_you_mean(options.solver, SOLVERS) or f"; a warehouse's solvers are {', '.join(SOLVERS)}"
        raise error("unknown-solver", f"unknown solver {options.solver}{hint}")
    budget = Budget(options)
    result = _of_rack(warehouse, budget) if warehouse.axes else _of_continuum(warehouse)
    ends = end_to_end(warehouse, result.rack)
    if volume := math.prod(ends) * (result.between_different_aisles is not None):
        result = evolve(result, best_shape=best_shape(volume, "dual_cycle"), thesis_shape=best_shape(volume, "thesis"))
    counts = result.rack.counts if result.rack else None
    result = evolve(result, simulation=simulate(ends, counts, warehouse.handling, options.seed))
    if violations := verify(warehouse, result):
        raise EngineError(f"the verifier rejects the figures for {warehouse.name}: {violations[0]}")
    solver = "exhaustive" if options.solver == "exhaustive" else "exact"
    return evolve(result, solver=solver, seconds=round(budget.elapsed, 6))


def end_to_end(warehouse: Warehouse, rack: Rack | None) -> list[float]:
    """Seconds across, along and up the whole rack."""
    if rack is None:
        return [warehouse.across or 0, warehouse.along or 0, warehouse.up or 0]
    return [count * axis.step for count, axis in zip(rack.counts, warehouse.axes.values())]


def _of_continuum(warehouse: Warehouse) -> WarehouseResult:
    result = _figures(warehouse, continuous.legs(*end_to_end(warehouse, None)))
    return result if warehouse.across else evolve(result, notes=(_ONE_AISLE,))


def _of_rack(warehouse: Warehouse, budget: Budget) -> WarehouseResult:
    """A rack given in full is sized too: it is the only candidate."""
    from timeway.engine.warehouse import racks
    from timeway.engine.warehouse.racks import rank

    ranking = rank(warehouse, budget, prune=budget.options.solver != "exhaustive")
    best, *others = ranking.racks
    return evolve(
        _figures(warehouse, racks.legs(best.counts, [axis.step for axis in warehouse.axes.values()])),
        status="optimal" if ranking.bound >= best.dual_cycle else "feasible",
        bound=ranking.bound,
        rack=best,
        alternatives=tuple(others),
        notes=() if ranking.complete else (_CUT_SHORT,),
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
