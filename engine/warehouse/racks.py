"""Mean travel in a real rack: a sum over the floor, with the levels summed in closed form."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from timeway.engine.warehouse.result import Legs

Array = NDArray[np.float64]
_BANDS = 4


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
