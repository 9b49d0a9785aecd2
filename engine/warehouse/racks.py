"""Real racks: their mean travel, and the best one for a number of cells.

One more aisle, column or level never shortens a mean trip. So only tight racks count: those that can spare none.
With a station or classes that is not proved, and tight racks are the ones compared by definition.
They are tried in order of a lower bound, until it rules out all the rest.
"""

import bisect
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from timeway.dsl.faults import error
from timeway.dsl.warehouse.block import TOO_DETAILED, Axis, Warehouse
from timeway.engine.control import Budget, Progress
from timeway.engine.warehouse.result import Legs, Rack
from timeway.engine.warehouse.trips import Trips

Array = NDArray[np.float64]
_BANDS = 4

_CUT_SHORT = "the search was stopped early, so racks better than the alternatives listed may exist"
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


def legs_of(warehouse: Warehouse, counts: Sequence[int]) -> Legs:
    if warehouse.is_plain:
        return legs(counts, [axis.step for axis in warehouse.axes.values()])
    return Trips(warehouse, counts).legs()


def _uneven_bounds(warehouse: Warehouse, racks: Sequence[Sequence[int]], steps: Sequence[float]) -> Array:
    """Wherever the station is, the nearest share s of n places reaches (s x n - 1) / 2 pitches from it, or further."""
    share = start = 0.0
    for _, cells, moves in warehouse.ranked_classes or [("", 1.0, 1.0)]:
        share, start = share + moves * (start + cells / 2), start + cells
    bounds: Array = np.maximum((share * np.array(racks) - 1) * np.array(steps), 0).max(axis=1)
    return bounds * (1 - 1e-12)


class Ranking(NamedTuple):
    """The best racks found, best first; a proved bound on all racks; those near the best; and what is left in doubt."""

    racks: list[Rack]
    bound: float
    near: list[tuple[int, int, int]]
    doubts: list[str]


def rank(warehouse: Warehouse, budget: Budget, prune: bool) -> Ranking:
    steps, wanted = [axis.step for axis in warehouse.axes.values()], 1 + warehouse.alternatives_wanted
    candidates, handling = list(tight_racks(warehouse)), 4 * warehouse.handling
    slack = 1 + (warehouse.near_best or 0) / 100
    # Acceleration only adds time. With a station or classes these are no bounds, but still a good order.
    guesses = lower_bounds(candidates, steps)
    bounds = guesses if warehouse.is_even else _uneven_bounds(warehouse, candidates, steps)
    queue = sorted(zip(guesses.tolist(), candidates, (bounds + handling).tolist()))
    best: list[Rack] = []
    told, cutoff, untimed, doubts = -math.inf, math.inf, math.inf, []
    ahead = list(itertools.accumulate((bound for *_, bound in reversed(queue)), min))[::-1]
    for (_, counts, bound), rest in zip(queue, ahead):
        if rest > cutoff:
            break
        if bound > cutoff:
            continue
        if not warehouse.can_time(counts):
            untimed = min(untimed, bound)
            continue
        if best and (budget.over or budget.seconds_left < _to_verify(warehouse, counts, best)):
            doubts.append(_CUT_SHORT)
            break
        if not warehouse.is_plain and cutoff < math.inf and Trips(warehouse, counts).lower_bound() + handling > cutoff:
            continue
        dual_cycle = legs_of(warehouse, counts).dual_cycle(warehouse.handling)
        bisect.insort(best, Rack(*counts, math.prod(counts) * (warehouse.sides or 1), dual_cycle), key=_merit)
        near = best[0].dual_cycle * slack if warehouse.near_best else -1
        while len(best) > wanted and best[-1].dual_cycle > near:
            best.pop()
        if prune and len(best) >= wanted:
            cutoff = max(best[wanted - 1].dual_cycle, near)
        budget.spend(1)
        if budget.options.progress and budget.elapsed >= told + _PROGRESS_SECONDS:
            told, least = budget.elapsed, best[0].dual_cycle
            budget.options.progress(Progress(warehouse.name, told, least, min(rest, untimed, least)))
    if not best:
        raise error("limit", f"warehouse {warehouse.name}: {TOO_DETAILED} at most", warehouse.span)
    least = best[0].dual_cycle
    proved = min(least, untimed, rest if doubts else least)
    if untimed < cutoff:
        doubts.append(f"{TOO_DETAILED}; larger ones were not tried")
    return Ranking(best[:wanted], proved, [rack.counts for rack in best if rack.dual_cycle <= least * slack], doubts)


def _to_verify(warehouse: Warehouse, counts: Sequence[int], listed: Sequence[Rack]) -> float:
    racks = (counts, *(rack.counts for rack in listed))
    if warehouse.is_plain:
        return _SECONDS_TO_VERIFY * sum(aisles * columns for aisles, columns, _ in racks)
    pairs = sum(aisles * columns**2 for aisles, columns, _ in racks)
    return _SECONDS_TO_VERIFY / 4 * (pairs * (len(warehouse.classes) or 1) ** 2 + sum(map(math.prod, racks)))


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
