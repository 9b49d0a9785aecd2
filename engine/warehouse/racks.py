"""Real racks: their mean travel, and the best one for a number of cells.

One more aisle, column or level never shortens a mean trip. So only tight racks count: those that can spare none.
They are tried in order of a lower bound, until it rules out all the rest.
"""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timeway.dsl.warehouse.block import Axis, Warehouse
from timeway.engine.control import Budget, Progress
from timeway.engine.warehouse.result import Legs, Rack

Array = NDArray[np.float64]
_BANDS = 4

_PROGRESS_SECONDS = 0.25
_SECONDS_TO_VERIFY = 1.5e-6  # for each place on the floor of a listed rack


def legs(counts: Sequence[int], steps: Sequence[float]) -> Legs:
    (aisles, columns, levels), (across, along, up) = counts, steps
    a, c = np.arange(aisles, dtype=float), np.arange(columns, dtype=float)
    one_way = float(_from_floor(np.add.outer((a + 0.5) * across, (c + 0.5) * along), levels, up).mean())
    same = float((_between_levels(c * along, levels, up) * _gap_shares(c)).sum())
    # Two cells lie 1 to 2 x columns - 1 pitches from their aisles' mouths, taken together.
    depths = np.arange(1, 2 * columns, dtype=float)
    depth_shares = (columns - abs(depths - columns)) / columns**2
    by_gap = (_between_levels(np.add.outer(a * across, depths * along), levels, up) * depth_shares).sum(axis=1)
    parts = by_gap * _gap_shares(a)
    leaving = float(parts[1:].sum())
    different = leaving * aisles / (aisles - 1) if aisles > 1 else None
    return Legs(one_way, same / aisles + leaving, same, different, float(parts.sum()))


def lower_bounds(racks: Sequence[Sequence[int]], steps: Sequence[float]) -> Array:
    """On each rack's 2 x one way + between.

    The mean of max(x, climb) is convex in the floor time x. So by Jensen's inequality it can only fall when the floor
    times of a set of trips are replaced by their mean.
    """
    (aisles, columns, levels), (across, along, up) = np.array(racks, dtype=float).T, steps
    one_way = np.zeros(len(racks))
    for (a_share, a), (c_share, c) in itertools.product(_bands(aisles), _bands(columns)):
        one_way += a_share * c_share * _from_floor(a * across + c * along, levels, up)
    same = _between_levels((columns - 1 / columns) / 3 * along, levels, up)
    different = _between_levels((aisles + 1) / 3 * across + columns * along, levels, up)
    bounds: Array = 2 * one_way + (same + (aisles - 1) * different) / aisles
    return bounds * (1 - 1e-12)  # rounding must never lift a bound above the truth


def _bands(count: Array) -> list[tuple[Array, Array]]:
    """Runs of neighbouring places: each one's share of them all, and its middle."""
    edges = [np.floor(count * band / _BANDS) for band in range(_BANDS + 1)]
    return [((end - start) / count, (start + end) / 2) for start, end in itertools.pairwise(edges)]


def _gap_shares(places: Array) -> Array:
    """How often two random places lie 0, 1, 2... apart."""
    count = len(places)
    shares = 2 * (count - places) / count**2
    shares[0] /= 2
    return shares


def _from_floor(ride: Array, levels: Array | int, up: float) -> Array:
    """The mean over all levels of the longer of the ride and the climb."""
    if not up:
        return ride
    hidden = np.minimum(np.floor(ride / up + 0.5), levels)
    means: Array = (hidden * ride + up * (levels**2 - hidden**2) / 2) / levels
    return means


def _between_levels(ride: Array, levels: Array | int, up: float) -> Array:
    """The same over all pairs of levels."""
    if not up:
        return ride
    longer = np.maximum(levels - 1 - np.floor(ride / up), 0)
    means: Array = ride + longer * (longer + 1) * (up * (levels - (2 * longer + 1) / 3) - ride) / levels**2
    return means


class Ranking(NamedTuple):
    """The best racks found, best first; a proved bound on all racks; and whether none is left untried in doubt."""

    racks: list[Rack]
    bound: float
    complete: bool


def rank(warehouse: Warehouse, budget: Budget, prune: bool) -> Ranking:
    steps, wanted = [axis.step for axis in warehouse.axes.values()], 1 + warehouse.alternatives_wanted
    candidates = list(tight_racks(warehouse))
    bounds = (lower_bounds(candidates, steps) + 4 * warehouse.handling).tolist()
    best: list[Rack] = []
    told = -math.inf
    for bound, counts in sorted(zip(bounds, candidates)):
        if prune and len(best) == wanted and bound > best[-1].dual_cycle:
            break
        floors = sum(aisles * columns for aisles, columns, _ in (counts, *(rack.counts for rack in best)))
        if best and (budget.over or budget.seconds_left < floors * _SECONDS_TO_VERIFY):
            return Ranking(best, min(bound, best[0].dual_cycle), complete=False)
        dual_cycle = legs(counts, steps).dual_cycle(warehouse.handling)
        bisect.insort(best, Rack(*counts, math.prod(counts) * (warehouse.sides or 1), dual_cycle), key=_merit)
        del best[wanted:]
        budget.spend(1)
        if budget.options.progress and budget.elapsed >= told + _PROGRESS_SECONDS:
            told, least = budget.elapsed, best[0].dual_cycle
            budget.options.progress(Progress(warehouse.name, told, least, min(bound, least)))
    return Ranking(best, best[0].dual_cycle, complete=True)


def tight_racks(warehouse: Warehouse) -> Iterator[tuple[int, int, int]]:
    aisles, columns, levels = warehouse.axes.values()
    places = _divided(warehouse.cells or 1, warehouse.sides or 1)
    most_levels = levels.count or levels.room
    for a in _counts(aisles, places):
        face = _divided(places, a)
        for c in _counts(columns, face):
            height = _divided(face, c)
            if height > most_levels:
                continue
            height = levels.count or height
            if (aisles.count or (a - 1) * c * height < places) and (columns.count or (c - 1) * height < face):
                yield a, c, height


def _counts(axis: Axis, places: int) -> list[int]:
    """A tight count is `places` over a whole number, rounded up. Either it or that number is near the root or less."""
    if axis.count:
        return [axis.count]
    small, room = range(1, math.isqrt(places) + 2), axis.room
    return [count for count in {*small, *(_divided(places, other) for other in small)} if count <= room]


def _divided(total: int, parts: int) -> int:
    return -(-total // parts)


def _merit(rack: Rack) -> tuple[float, ...]:
    return rack.dual_cycle, rack.cells, *rack.counts
