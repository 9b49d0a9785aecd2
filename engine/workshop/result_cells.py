"""The parts of a result that belong to cells."""

from attrs import frozen


@frozen
class Cell:
    name: str
    machines: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
