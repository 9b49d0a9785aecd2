"""Local search: one lane changes its depth at a time, and a product that stays short weighs more and more."""

import numpy as np

from timeway.engine.flowrack.prices import Prices
from timeway.engine.flowrack.search import Search
from timeway.engine.flowrack.stops import Array, Stops

_RISE = 0.3
_FALL = 0.1
_PATIENCE = 8000  # steps without a better plan; fewer on a small rack


class LocalSearch:
    def __init__(self, search: Search, stops: Stops, prices: Prices) -> None:
        self._search, self._stops, self._prices = search, stops, prices
        self._random = np.random.default_rng(search.budget.options.seed % 2**64)
        self._plan = stops.first.copy()
        self._ends = [*stops.first[1:], len(stops.lane)]
        self._short = stops.due.copy()
        self._weights = prices.values + 0.1
        # An item is of use while its product is short by more than this: its own lane's part is taken out.
        self._threshold = stops.ahead.copy()
        for lane in np.flatnonzero(prices.plan != self._plan):
            self._move(prices.plan[lane])

    def run(self) -> None:
        """Until the best plan is proved, or has stood for long."""
        search, stops = self._search, self._stops
        stalled, barred = 0, self._barred()
        while not search.proved and stalled < min(_PATIENCE, 10 * len(stops.lane)):
            search.step(stops.work)
            stalled += 1
            served = self._short.max() <= 0
            if served and stops.depth[self._plan].sum() < search.cycles:
                search.offer(stops.depths(self._plan))
                stalled, barred = 0, self._barred()
            useful = self._short[stops.product] > self._threshold
            cost = stops.net_cost(self._weights[stops.product] * useful) + barred
            change = cost - cost[self._plan][stops.lane]
            if change[best := change.argmin()] < -1e-6:
                self._move(best)
            else:
                self._reweigh(served)

    def _barred(self) -> Array:
        return np.where(self._prices.allow(self._search.cycles - 1), 0, 1e6)

    def _reweigh(self, served: bool) -> None:
        chance = self._random.random(len(self._weights))
        if served:
            self._weights *= 1 - _FALL * chance
        else:
            self._weights *= 1 + _RISE * chance * (self._short > 0)
        self._weights.clip(0.05, 1e4, out=self._weights)

    def _move(self, stop: int) -> None:
        stops = self._stops
        lane = stops.lane[stop]
        low, high = sorted((self._plan[lane], stop))
        passed = np.bincount(stops.product[low + 1 : high + 1], minlength=len(stops.due))
        gained = passed if stop == high else -passed
        own = slice(stops.first[lane], self._ends[lane])
        self._short -= gained
        self._threshold[own] -= gained[stops.product[own]]
        self._plan[lane] = stop
