"""The parts of a result that belong to a floor."""

from attrs import frozen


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
