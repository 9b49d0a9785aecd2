"""The best whole-number rack for a number of cells.

One more aisle, column or level never shortens a mean trip. So only tight racks count: those that can spare none.
They are tried in order of a lower bound, until it rules out all the rest.
"""

import bisect
import math
from collections.abc import Iterator
from typing import NamedTuple

from timeway.dsl.warehouse.block import Axis, Warehouse
from timeway.engine.control import Budget, Progress
from timeway.engine.warehouse import racks
from timeway.engine.warehouse.result import Rack

_PROGRESS_SECONDS = 0.25
_SECONDS_TO_VERIFY = 1.5e-6  # for each place on the floor of a listed rack


class Ranking(NamedTuple):
    """The best racks found, best first; a proved bound on all racks; and whether none is left untried in doubt."""

    racks: list[Rack]
    bound: float
    complete: bool


def rank(warehouse: Warehouse, budget: Budget, prune: bool) -> Ranking:
    steps, wanted = [axis.step for axis in warehouse.axes.values()], 1 + warehouse.alternatives_wanted
    candidates = list(tight_racks(warehouse))
    bounds = (racks.lower_bounds(candidates, steps) + 4 * warehouse.handling).tolist()
    best: list[Rack] = []
    told = -math.inf
    for bound, counts in sorted(zip(bounds, candidates)):
        if prune and len(best) == wanted and bound > best[-1].dual_cycle:
            break
        floors = sum(aisles * columns for aisles, columns, _ in (counts, *(rack.counts for rack in best)))
        if best and (budget.over or budget.seconds_left < floors * _SECONDS_TO_VERIFY):
            return Ranking(best, min(bound, best[0].dual_cycle), complete=False)
        dual_cycle = racks.legs(counts, steps).dual_cycle(warehouse.handling)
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
