"""What follows from a conveyor's trips, for any report to draw."""

from bisect import bisect_left, insort

from attrs import frozen

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.conveyor.result import ConveyorResult


@frozen
class Pick:
    """`position` is where the driver finds the trip's first pallet; the front is 1."""

    destination: str
    places: tuple[int, ...]
    position: int


def picks(conveyor: Conveyor, result: ConveyorResult) -> list[Pick]:
    gone: list[int] = []
    found = []
    for trip in result.trips:
        first = min(trip)
        found.append(Pick(conveyor.pallets[first], tuple(sorted(trip)), first + 1 - bisect_left(gone, first)))
        for place in trip:
            insort(gone, place)
    return found
