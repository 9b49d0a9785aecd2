"""Mean travel in a rack with acceleration, a station off the corner, or classes of goods.

The cells within any time of the station are a part of the floor times a run of levels: a box. Busier goods lie nearer,
so a random cell is drawn from a mixture of nested boxes, and in each box the ride and the climb are independent.
"""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from timeway.dsl.warehouse.block import TIE, Axis, Warehouse
from timeway.engine.warehouse.result import Legs, Zone

Array = NDArray[np.float64]


def seconds(axis: Axis, metres: NDArray[Any]) -> Array:
    """From rest to rest."""
    if not axis.speed:
        return np.zeros(metres.shape)
    if not axis.acceleration:
        return np.asarray(metres / axis.speed)
    ramp = axis.speed / axis.acceleration
    too_short = metres < axis.speed * ramp  # to reach full speed
    return np.asarray(np.where(too_short, 2 * np.sqrt(metres / axis.acceleration), metres / axis.speed + ramp))


def from_station(warehouse: Warehouse, counts: Sequence[int]) -> list[Array]:
    """The time to each aisle's mouth, from the mouth to each column, and to each level."""
    places = zip(warehouse.axes.values(), counts, warehouse.station_in(counts))
    return [seconds(axis, abs(np.arange(count) + 0.5 - at) * (axis.pitch or 0)) for axis, count, at in places]


class _Box(NamedTuple):
    """`floor` is 1 or 0 by aisle and column, and `levels` by level. `chance` is what the box adds to each cell's."""

    floor: Array
    levels: Array
    chance: float


class _Climbs:
    def __init__(self, times: Array, ways: Array) -> None:
        order = times.argsort()
        self.times, ways = times[order], ways[order]
        self.shorter = np.append(0, ways.cumsum())
        self.longer = np.append((self.times * ways)[::-1].cumsum()[::-1], 0)

    def beside(self, rides: Array) -> Array:
        """For each ride, the sum over all climbs of the longer of the two."""
        hidden = self.times.searchsorted(rides)
        sums: Array = rides * self.shorter[hidden] + self.longer[hidden]
        return sums


class Trips:
    def __init__(self, warehouse: Warehouse, counts: Sequence[int]) -> None:
        self.warehouse, self.aisles = warehouse, counts[0]
        mouths, self.depths, self.climbs = from_station(warehouse, counts)
        self.rides = np.add.outer(mouths, self.depths)
        gaps = (seconds(axis, np.arange(n) * (axis.pitch or 0.0)) for axis, n in zip(warehouse.axes.values(), counts))
        self.across, self.along, self.up = gaps
        self.zones: list[Zone] = []
        whole = _Box(np.ones_like(self.rides), np.ones_like(self.climbs), 1 / self.rides.size / self.climbs.size)
        self.boxes = self._zoned(whole) if warehouse.classes else [whole]
        self.one_way = sum(
            box.chance * float((_Climbs(self.climbs, box.levels).beside(self.rides) * box.floor).sum())
            for box in self.boxes
        )

    def _zoned(self, whole: _Box) -> list[_Box]:
        """Cells that tie at a border are shared by its classes, which makes a mixture of two boxes."""
        times = np.sort(np.maximum.outer(self.rides, self.climbs), axis=None)
        ranked, boxes, start, before = self.warehouse.ranked_classes, [], 0.0, 0.0
        sides = self.warehouse.sides or 1
        densities = [moves / cells / times.size for _, cells, moves in ranked]
        for (name, cells, _), density, following in zip(ranked, densities, [*densities[1:], 0]):
            end = min(start + cells * times.size, times.size)
            last = min(int(end * (1 - 1e-12)), times.size - 1)
            border = float(times[last])
            total = float(times[:last].sum()) + (end - last) * border
            self.zones.append(Zone(name, (end - start) * sides, (total - before) / (end - start), border))
            start, before = end, total
            limits = border * (1 - TIE), np.nextafter(border * (1 + TIE), np.inf)
            inner, outer = map(int, times.searchsorted(limits))
            part = min(1, (end - inner) / (outer - inner))
            for limit, share, size in zip(limits, (1 - part, part), (inner, outer)):
                if (chance := share * (density - following)) > 0 and size:
                    boxes.append(_Box(whole.floor * (self.rides < limit), whole.levels * (self.climbs < limit), chance))
        return boxes

    def chances(self) -> Array:
        """Of each cell, by aisle, column and level."""
        return np.asarray(sum(box.chance * np.multiply.outer(box.floor, box.levels) for box in self.boxes))

    def _pairs(self) -> list[tuple[Array, Array, _Climbs]]:
        """The floors of every two boxes, and the climbs between them, weighted by their chance."""
        pairs = []
        for one, other in itertools.combinations_with_replacement(self.boxes, 2):
            chance = one.chance * other.chance * (1 if one is other else 2)
            pairs.append((one.floor, other.floor, _Climbs(self.up, chance * _by_gap(one.levels, other.levels))))
        return pairs

    def legs(self) -> Legs:
        columns = np.arange(len(self.depths))
        straight, out_and_in = self.along[abs(columns[:, None] - columns)], np.add.outer(self.depths, self.depths)
        staying = changing = same = returning = leaving = 0.0
        for one, other, climbs in self._pairs():
            ways = one.T @ other
            staying += float(ways.sum() * climbs.shorter[-1])
            same += float((ways * climbs.beside(straight)).sum())
            returning += float((ways * climbs.beside(out_and_in)).sum())
            for gap in range(1, self.aisles):
                ways = one[gap:].T @ other[:-gap] + one[:-gap].T @ other[gap:]
                changing += float(ways.sum() * climbs.shorter[-1])
                leaving += float((ways * climbs.beside(out_and_in + self.across[gap])).sum())
        different = leaving / changing if changing else None
        return Legs(self.one_way, same + leaving, same / staying, different, returning + leaving)

    def lower_bound(self) -> float:
        """On 2 x one way + between, by Jensen's inequality: rides with the same gap of aisles count at their mean."""
        between = 0.0
        for one, other, climbs in self._pairs():
            sizes = one.sum(axis=1), other.sum(axis=1)
            ways = _by_gap(*sizes)
            depths = _by_gap(one @ self.depths, sizes[1]) + _by_gap(sizes[0], other @ self.depths)
            rides = self.across + depths / np.maximum(ways, 1)
            rides[0] = 0
            between += float(ways @ climbs.beside(rides))
        return (2 * self.one_way + between) * (1 - 1e-12)


def _by_gap(one: Array, other: Array) -> Array:
    """The sum of one[i] x other[j] for each |i - j|."""
    gaps = abs(np.arange(1 - len(one), len(one)))
    return np.bincount(gaps, np.correlate(one, other, "full")).astype(float)
