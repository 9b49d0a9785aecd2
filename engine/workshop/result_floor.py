"""The parts of a result that belong to a floor."""

from attrs import frozen


@frozen
class Position:
    """The lower left corner of a machine's footprint once `turned` anticlockwise, in metres and degrees."""

    x: float
    y: float
    turned: int = 0
