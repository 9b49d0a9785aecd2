"""The verifier's means for a real rack: rides and climbs are counted and sorted, and each pays where it is longer."""

import itertools
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from timeway.dsl.warehouse.block import TIE, Axis, Warehouse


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


class Survey:
    """With acceleration, a station or classes: the time to every cell, and how often it is visited."""

    def __init__(self, warehouse: Warehouse, counts: Sequence[int]) -> None:
        self.axes, self.counts = list(warehouse.axes.values()), counts
        station = warehouse.station_in(counts)
        across, self.depths, up = (_leg(a, np.arange(n) + 0.5 - at) for a, n, at in zip(self.axes, counts, station))
        self.times = np.maximum((across[:, None] + self.depths)[:, :, None], up)
        order = self.times.argsort(axis=None)
        ranked, ranks = self.times.ravel()[order], np.arange(order.size)
        self.visits = np.zeros(order.size) if warehouse.classes else np.full(order.size, 1 / order.size)
        ties = np.append(0, np.cumsum(ranked[:-1] < ranked[1:] * (1 - TIE)))
        self.zones: list[tuple[str, float, float, float]] = []
        start = 0.0
        for name, share, moves in warehouse.ranked_classes:
            cells = share * order.size
            held = np.clip(start + cells - ranks, 0, 1) - np.clip(start - ranks, 0, 1)
            farthest = ranked[ranks < (start + cells) * (1 - 1e-12)][-1]
            self.zones.append((name, cells * (warehouse.sides or 1), float(held @ ranked) / cells, float(farthest)))
            self.visits[order] += moves / cells * (np.bincount(ties, held) / np.bincount(ties))[ties]
            start += cells
        self.visits = self.visits.reshape(counts)

    def means(self) -> tuple[float, float, float | None, float, float]:
        """As `means` above, and the chance that two cells share an aisle. Levels visited alike are taken together."""
        aisles, columns, _ = self.counts
        alike: dict[bytes, list[int]] = {}
        for level in range(self.counts[2]):
            alike.setdefault(self.visits[:, :, level].round(18).tobytes(), []).append(level)
        straight = _leg(self.axes[1], np.subtract.outer(np.arange(columns), np.arange(columns)))
        mouths = self.depths[:, None] + self.depths
        paid, chance = np.zeros(3), np.zeros(3)  # straight; by the mouth of the same aisle; to another aisle
        for low, high in itertools.combinations_with_replacement(alike.values(), 2):
            ways = np.bincount(abs(np.subtract.outer(low, high)).ravel()) * (1 if low is high else 2)
            climbs = _Tally(_leg(self.axes[2], np.arange(len(ways))), ways)
            one, other = self.visits[:, :, low[0]].copy(), self.visits[:, :, high[0]].copy()
            for sort, rides, gap in [(0, straight, 0), *((1 + bool(gap), mouths, gap) for gap in range(aisles))]:
                pairs = one[: aisles - gap].T @ other[gap:] + bool(gap) * one[gap:].T @ other[: aisles - gap]
                times = rides.ravel() + _leg(self.axes[0], np.array(gap))
                order = times.argsort()
                floor = _Tally(times[order], pairs.ravel()[order])
                paid[sort] += _paid(floor, climbs, ties="right") + _paid(climbs, floor, ties="left")
                chance[sort] += pairs.sum() * ways.sum()
        one_way, different = float((self.times * self.visits).sum()), float(paid[2] / chance[2]) if aisles > 1 else None
        return one_way, float(paid[0] / chance[0]), different, float(paid[1] + paid[2]), float(chance[0])


def _leg(axis: Axis, pitches: NDArray[Any]) -> NDArray[Any]:
    """Speeds up to its peak, keeps it, and brakes."""
    metres, rate = abs(pitches) * (axis.pitch or 0.0), axis.acceleration
    if not rate:
        return metres / (axis.speed or 1)
    peak = np.minimum(axis.speed or 1, np.sqrt(metres * rate))
    times: NDArray[Any] = 2 * peak / rate + np.maximum(metres - peak**2 / rate, 0) / (axis.speed or 1)
    return times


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
