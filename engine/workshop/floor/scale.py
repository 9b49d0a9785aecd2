"""The unit in which every length of a floor is whole, and the grid on which machines stand."""

import math
from collections.abc import Iterator
from itertools import chain

from attrs import frozen

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor, rating_of
from timeway.dsl.workshop.machines import Machine
from timeway.engine.workshop.floor.problem import Point

_FINEST = 2_000_000  # in a metre: lengths count to the micrometre, and a centre lies at half of one


@frozen
class Scale:
    finest: int  # in a unit
    step: int  # units between points of the grid

    @property
    def micrometres(self) -> float:
        return self.finest / 2

    def units(self, metres: float) -> int:
        return _fine(metres) // self.finest

    def point(self, point: tuple[float, float]) -> Point:
        return self.units(point[0]), self.units(point[1])

    def corners(self, shape: Floor | Area) -> list[Point]:
        return [self.point(corner) for corner in shape.corners]

    def footprint(self, machine: Machine) -> list[Point]:
        return [self.point(corner) for corner in machine.corners]


def scale_of(shop: Workshop, floor: Floor) -> Scale:
    """A grid that holds every length and every centre holds a best layout too, if all is square and city-block."""
    halves = (max(map(_fine, side)) // 2 for machine in shop.machines for side in zip(*machine.corners))
    coarsest = floor.grid or (0.5 if is_square(shop, floor) else 0.1)
    finest = math.gcd(_fine(coarsest), *halves, *map(_fine, _lengths(shop, floor)))
    return Scale(finest, _fine(floor.grid) // finest if floor.grid else 1)


def is_square(shop: Workshop, floor: Floor) -> bool:
    """Whether every edge and every distance runs along the two axes."""
    outlines = [floor.corners, *(area.corners for area in floor.areas)]
    slanted = any(a[0] != b[0] and a[1] != b[1] for ring in outlines for a, b in zip(ring, ring[1:] + ring[:1]))
    distances = {shop.distance, *(way.distance or shop.distance for way in shop.transports)}
    return not (slanted or shop.proximities or floor.supplies or distances != {"city-block"})


def _fine(metres: float) -> int:
    return 2 * round(metres * (_FINEST // 2))


def _lengths(shop: Workshop, floor: Floor) -> Iterator[float]:
    points = chain(
        floor.corners,
        *(area.corners for area in floor.areas),
        *(machine.corners for machine in shop.machines),
        (point for m in shop.machines for point in (m.at, m.input, m.output, m.operator, m.power)),
        (supply.at for supply in floor.supplies),
        (way.around for way in shop.transports),
    )
    yield from (length for point in points for length in point or ())
    yield floor.clearance
    for name in {pair.rating for pair in shop.proximities}:
        yield from (rating_of(shop.ratings, name).near, rating_of(shop.ratings, name).far)
