"""What a warehouse answers with. All times are means, in seconds."""

from typing import NamedTuple

from attrs import frozen

from timeway.engine.result import Result


class Legs(NamedTuple):
    """Mean travel. `between` is over all pairs of cells; the last three are over some, or by another way."""

    one_way: float
    between: float
    between_same_aisle: float
    between_different_aisles: float | None
    between_always_exit: float

    def dual_cycle(self, handling: float) -> float:
        return 2 * self.one_way + self.between + 4 * handling


@frozen
class Rack:
    """A real rack: its counts, the `cells` that it has, and its mean `dual_cycle` in seconds."""

    aisles: int
    columns: int
    levels: int
    cells: int
    dual_cycle: float

    @property
    def counts(self) -> tuple[int, int, int]:
        """The numbers of aisles, columns and levels."""
        return self.aisles, self.columns, self.levels


@frozen
class Shape:
    """End-to-end times of a continuous rack, with its true dual cycle and the thesis's measure (travel alone)."""

    across: float
    along: float
    up: float
    dual_cycle: float
    thesis_measure: float


@frozen
class Simulation:
    """The means of `cycles` random dual cycles. `error` is the standard error of `dual_cycle`."""

    cycles: int
    one_way: float
    between: float
    dual_cycle: float
    error: float


@frozen
class Zone:
    """Where a class of goods lies: its `cells`, and the mean and the longest way to them from the station."""

    name: str
    cells: float
    one_way: float
    farthest: float


@frozen
class Machines:
    """How many machines the required throughput takes, all in `dual` cycles or all in `single` ones."""

    dual: int
    single: int


@frozen
class Region:
    """The shapes within `percent` of the best dual cycle. `least` and `most` are the ranges of the `points`.

    In sizing, the points are racks: aisles, columns and levels. Otherwise they go round the region's edge, as times
    across, along and up.
    """

    percent: float
    least: tuple[float, ...]
    most: tuple[float, ...]
    points: tuple[tuple[float, ...], ...]


@frozen(kw_only=True)
class WarehouseResult(Result):
    """`objective` is `dual_cycle`: out to one cell, on to another, and back, with any handling."""

    kind: str = "warehouse"
    one_way: float | None = None
    between: float | None = None
    single_cycle: float | None = None
    dual_cycle: float | None = None
    # Loads stored or retrieved in an hour: one a single cycle, two a dual cycle. None if a cycle takes no time.
    single_throughput: float | None = None
    dual_throughput: float | None = None
    between_same_aisle: float | None = None
    between_different_aisles: float | None = None
    # If the machine went back to the aisle's mouth even between two cells of one aisle.
    between_always_exit: float | None = None
    # Benhenni's "EDC": one way + between different aisles. It lacks the return leg, so it is no cycle time.
    thesis_measure: float | None = None
    rack: Rack | None = None
    alternatives: tuple[Rack, ...] = ()
    # The continuous racks of the same volume with the least dual cycle, and with the least `thesis_measure`.
    best_shape: Shape | None = None
    thesis_shape: Shape | None = None
    simulation: Simulation | None = None
    # The classes of goods, from the station outwards.
    zones: tuple[Zone, ...] = ()
    machines: Machines | None = None
    near_best: Region | None = None
