"""A bound from prices (Lagrangian relaxation).

Pay a price for each wanted item that comes out, and every lane can choose its depth alone. Whatever the prices, no
plan has fewer cycles than the price of the batch plus each lane's least net cost. The sums are in whole numbers, so
the bound is exact however roughly the prices were found.

With a `day`, the cost in cycles of a day of life delivered, the prices lean to the oldest items. They are then only a
guide, and no bound.
"""

import numpy as np

from timeway.engine.flowrack.search import Search
from timeway.engine.flowrack.stops import Array, Stops

_CYCLE = 2**16  # price units
_DEAREST = 10_000  # cycles; keeps the sums within 64 bits
_PATIENCE = 20
_ROUNDS = 2000


class Prices:
    """`plan` is the lanes' own choice, which may not serve the batch. `regret` is what a stop adds to `floor`."""

    def __init__(self, stops: Stops, values: Array, day: float) -> None:
        self.day = day
        self.values = np.clip(values, 0, _DEAREST) * (stops.due > 0)
        units = (self.values * _CYCLE).astype(np.int64)
        worth = units[stops.product] - (stops.life * (day * _CYCLE)).astype(np.int64)
        self.paying = worth >= 0
        cost = stops.net_cost(worth * self.paying, _CYCLE)
        least = np.minimum.reduceat(cost, stops.first)
        self.floor = int(units @ stops.due + least.sum())
        self.regret = cost - least[stops.lane]
        self.plan = np.maximum.reduceat(stops.index * (self.regret == 0), stops.first)

    @property
    def bound(self) -> int:
        return -(-self.floor // _CYCLE)

    def allow(self, cycles: int) -> Array:
        """Which stops a plan of at most so many cycles can use."""
        allowed: Array = self.regret <= cycles * _CYCLE - self.floor
        return allowed


def best_prices(search: Search, stops: Stops, day: float = 0) -> Prices:
    """Raises the price of what is short and lowers that of what is over, in ever smaller steps."""
    best = trial = Prices(stops, np.ones(len(stops.due)), day)
    heading, pace, stalled = np.zeros(len(stops.due)), 0.5, 0
    for _ in range(_ROUNDS):
        if (search.proved and not day) or pace < 1e-3:
            break
        search.step(2 * stops.work)
        short = stops.due - stops.reached(trial.plan, trial.paying)
        short[(trial.values == 0) & (short < 0)] = 0
        if not short.any():
            search.offer(stops.depths(trial.plan))
            break
        heading = 0.7 * heading + 0.3 * short
        gap = search.cycles + day * search.life - trial.floor / _CYCLE
        trial = Prices(stops, trial.values + heading * pace * gap / max(heading @ heading, 1), day)
        stalled += 1
        if trial.floor > best.floor:
            best, stalled = trial, 0
            search.bound = search.bound if day else max(search.bound, best.bound)
        elif stalled == _PATIENCE:
            pace, stalled = pace / 2, 0
    return best
