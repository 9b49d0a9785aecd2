"""The verifier's means for a real rack: rides and climbs are counted and sorted, and each pays where it is longer."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray


class _Tally(NamedTuple):
    times: NDArray[Any]
    ways: NDArray[Any]


def means(counts: Sequence[int], steps: Sequence[float]) -> tuple[float, float, float | None, float]:
    """One way; then between two cells: of one aisle, of different aisles, and of any, by the aisles' mouths."""
    aisle, column, level = (_Tally((np.arange(n) + 0.5) * step, np.ones(n)) for n, step in zip(counts, steps))
    aisle_gap, column_gap, level_gap = map(_gaps, counts, steps)
    totals = np.arange(2 * counts[1] - 1)
    out_and_in = _Tally((totals + 1) * steps[1], np.minimum(totals, totals[::-1]) + 1.0)
    changes = _Tally(aisle_gap.times[1:], aisle_gap.ways[1:])
    return (
        _mean_longer(_joined(aisle, column), level),
        _mean_longer(column_gap, level_gap),
        _mean_longer(_joined(changes, out_and_in), level_gap) if counts[0] > 1 else None,
        _mean_longer(_joined(aisle_gap, out_and_in), level_gap),
    )


def _gaps(count: int, step: float) -> _Tally:
    offsets = np.arange(1 - count, count)
    return _Tally(np.arange(count) * step, np.bincount(abs(offsets), weights=count - abs(offsets)))


def _joined(first: _Tally, second: _Tally) -> _Tally:
    times = (first.times[:, None] + second.times).ravel()
    order = times.argsort(kind="stable")
    return _Tally(times[order], np.outer(first.ways, second.ways).ravel()[order])


def _mean_longer(rides: _Tally, climbs: _Tally) -> float:
    total = _paid(rides, climbs, ties="right") + _paid(climbs, rides, ties="left")
    return total / float(rides.ways.sum() * climbs.ways.sum())


def _paid(own: _Tally, other: _Tally, ties: Literal["left", "right"]) -> float:
    beaten = np.append(0, other.ways.cumsum())[other.times.searchsorted(own.times, ties)]
    return float((own.times * own.ways * beaten).sum())
