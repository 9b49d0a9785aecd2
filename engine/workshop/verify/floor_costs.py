"""The verifier's own reckoning of what a layout on a floor costs."""

import cmath
import math
from collections.abc import Iterator, Mapping

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor, rating_of
from timeway.engine.workshop.verify.floor_shapes import SLACK, Point, Standing, tiles
from timeway.engine.workshop.verify.flows import carried

Layout = Mapping[str, Standing]


def costs_of(shop: Workshop, floor: Floor, layout: Layout) -> dict[str, float]:
    return {
        "handling": math.fsum(_handling(shop, layout)),
        "proximity": math.fsum(_proximity(shop, layout)),
        "operators": floor.operator_weight * math.fsum(_walks(floor, layout)),
        "power": floor.power_weight * math.fsum(_leads(floor, layout)),
        "moving": math.fsum(shop.cost_of_moving(s.machine) for s in layout.values() if s.machine.at and not is_home(s)),
    }


def is_home(standing: Standing) -> bool:
    machine, position = standing.machine, standing.position
    if machine.at is None or position.turned != machine.turned:
        return False
    return max(abs(position.x - machine.at[0]), abs(position.y - machine.at[1])) < 0.9e-6


def _handling(shop: Workshop, layout: Layout) -> Iterator[float]:
    means = {way.name: (way.cost, way.distance or shop.distance, way.around) for way in shop.transports}
    for (source, target, by), amount in carried(shop).items():
        price, distance, around = (1, shop.distance, None) if by is None else means[by]
        start, end = layout[source].output, layout[target].input
        if around is not None:
            yield amount * price * _circular(start, end, around)
        elif distance == "straight":
            yield amount * price * math.dist(start, end)
        else:
            yield amount * price * (abs(start[0] - end[0]) + abs(start[1] - end[1]))


def _circular(start: Point, end: Point, centre: Point) -> float:
    """The shorter arc at the mean of the two radii, and the change of radius."""
    one, other = complex(*start) - complex(*centre), complex(*end) - complex(*centre)
    angle = abs(cmath.phase(one / other)) if min(abs(one), abs(other)) > SLACK / 10 else 0
    return angle * (abs(one) + abs(other)) / 2 + abs(abs(one) - abs(other))


def _proximity(shop: Workshop, layout: Layout) -> Iterator[float]:
    for pair in shop.proximities:
        rating = rating_of(shop.ratings, pair.rating)
        distance = math.dist(layout[pair.first].centre, layout[pair.second].centre)
        if rating.name == "N":
            yield rating.weight * max(0, rating.far - distance)
        else:
            yield rating.weight * (max(0, rating.near - distance) + max(0, distance - rating.far))


def _walks(floor: Floor, layout: Layout) -> Iterator[float]:
    aisles = [tile for area in floor.areas if area.sort == "aisle" for tile in tiles(area.corners)]
    for standing in layout.values():
        if standing.machine.operator and aisles:
            x, y = standing.point(standing.machine.operator)
            yield min(abs(x - min(max(x, a[0]), a[2])) + abs(y - min(max(y, a[1]), a[3])) for a in aisles)


def _leads(floor: Floor, layout: Layout) -> Iterator[float]:
    for standing in layout.values():
        machine = standing.machine
        if machine.power or machine.supply:
            supplies = [supply.at for supply in floor.supplies if machine.supply in (None, supply.name)]
            yield min((math.dist(standing.point(machine.power), at) for at in supplies), default=0)
