"""Multi-aisle warehouses: the classes to build one, its result, the best continuous shape and the simulation."""

from typing import Literal

from attrs import field, frozen

from timeway.dsl.fields import in_range, one_of, plain
from timeway.dsl.warehouse.block import Axis, Goods, Station, Warehouse
from timeway.engine.control import Options
from timeway.engine.warehouse import continuous, simulation
from timeway.engine.warehouse.result import Machines, Rack, Region, Shape, Simulation, WarehouseResult, Zone
from timeway.engine.warehouse.solve import solve

__all__ = [
    "Axis",
    "Goods",
    "Machines",
    "Rack",
    "Region",
    "Shape",
    "Simulation",
    "Station",
    "Warehouse",
    "WarehouseResult",
    "Zone",
    "best_shape",
    "simulate",
]


@frozen
class _BestShape:
    volume: float = field(converter=plain, validator=in_range(1e-27, 10**27))
    measure: str = field(validator=one_of(*continuous.MEASURES))


@frozen
class _Simulate:
    cycles: int = field(converter=plain, validator=in_range(2, 10_000_000, whole=True))


def best_shape(volume: float = 1, *, measure: Literal["dual_cycle", "thesis", "single_cycle"] = "dual_cycle") -> Shape:
    """The continuous rack with across x along x up = `volume` (in cubic seconds) that has the least `measure`.

    `thesis` is Benhenni's one way + between, which lacks the return leg.
    """
    asked = _BestShape(volume, measure)
    return continuous.best_shape(asked.volume, asked.measure)


def simulate(warehouse: Warehouse, *, cycles: int = 100_000, seed: int = 0) -> Simulation:
    """The means of random dual cycles. A warehouse that is to be sized is solved first."""
    if not isinstance(warehouse, Warehouse):
        raise TypeError(f"simulate takes one Warehouse, not {type(warehouse).__name__}")
    asked, rack = _Simulate(cycles), solve(warehouse, Options(seed=seed)).rack
    counts = rack.counts if rack else None
    return simulation.simulate(warehouse, counts, seed, asked.cycles)
