"""A workshop's result. The fields that do not apply to its question stay empty."""

from attrs import field, frozen

from timeway.engine.result import Result


@frozen
class Cell:
    """One cell, with the names of its machines and of the parts that are made in it."""

    name: str
    machines: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()


@frozen
class Position:
    """The lower left corner of a machine's footprint once `turned` anticlockwise, in metres and degrees."""

    x: float
    y: float
    turned: int = 0


@frozen
class Ground:
    """The rectangle that a cell's machines take up: its lower left corner and its size, in metres."""

    x: float
    y: float
    width: float
    depth: float


@frozen(kw_only=True)
class Layout:
    """Another good layout, with the same meanings as in WorkshopResult."""

    objective: float
    placement: dict[str, str] = field(factory=dict, hash=False)
    positions: dict[str, Position] = field(factory=dict, hash=False)
    grounds: dict[str, Ground] = field(factory=dict, hash=False)
    costs: dict[str, float] = field(factory=dict, hash=False)


@frozen(kw_only=True)
class HeldOut:
    """A slotting and today's, scored on so many `orders` that had no part in finding or choosing the moves."""

    orders: int
    cost: float
    present: float | None = None
    saving: float | None = None
    walk: float | None = None
    present_walk: float | None = None


@frozen(kw_only=True)
class WorkshopResult(Result):
    """`placement` gives each machine's site, and `positions` its place on a floor. `costs` add up to `objective`."""

    kind: str = "workshop"
    placement: dict[str, str] = field(factory=dict, hash=False)
    positions: dict[str, Position] = field(factory=dict, hash=False)
    grounds: dict[str, Ground] = field(factory=dict, hash=False)
    costs: dict[str, float] = field(factory=dict, hash=False)
    # The cost of today's layout, where every machine's place is given, and that less `objective`.
    present: float | None = None
    saving: float | None = None
    alternatives: tuple[Layout, ...] = ()
    grid: float | None = None  # on a floor, the spacing in metres of the positions that were searched
    cells: tuple[Cell, ...] = ()
    efficacy: float | None = None
    flow_between: float | None = None
    # In a store with aisles, the mean metres walked for an order: with the items' bins in `placement`, and today.
    walk: float | None = None
    present_walk: float | None = None
    held_out: HeldOut | None = None  # in a larger store, the figures to expect on fresh orders
