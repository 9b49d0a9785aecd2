"""Local search: one lane changes its depth at a time, and a product that stays short weighs more and more."""

import numpy as np

from timeway.engine.flowrack.prices import Prices
from timeway.engine.flowrack.search import Search
from timeway.engine.flowrack.stops import Array, Stops

_RISE = 0.3
_FALL = 0.1
# Steps without a better plan; fewer on a small rack.
_PATIENCE = 8000
_PATIENCE_FOR_DATES = 2500


class LocalSearch:
    """Starts from the `guide`. If that leans to the oldest items, plans with as many cycles as the best will do."""

    def __init__(self, search: Search, stops: Stops, prices: Prices, guide: Prices) -> None:
        self._search, self._stops, self._prices = search, stops, prices
        self._day = guide.day
        self._random = np.random.default_rng(search.budget.options.seed % 2**64)
        self._plan = stops.first.copy()
        self._ends = [*stops.first[1:], len(stops.lane)]
        self._short = stops.due.copy()
        self._weights = guide.values + 0.1
        # An item is of use while its product is short by more than this: its own lane's part is taken out.
        self._threshold = stops.ahead.copy()
        for lane in np.flatnonzero(guide.plan != self._plan):
            self._move(guide.plan[lane])

    def run(self) -> None:
        """Until the best plan is proved, or has stood for long."""
        search, stops = self._search, self._stops
        stalled, barred, youth = 0, self._barred(), self._day * stops.life
        patience = min(_PATIENCE_FOR_DATES if self._day else _PATIENCE, 10 * len(stops.lane))
        while not (search.settled if self._day else search.proved) and stalled < patience:
            search.step(stops.work)
            stalled += 1
            served = self._short.max() <= 0
            if served and stops.depth[self._plan].sum() <= self._most and search.offer(stops.depths(self._plan)):
                stalled, barred = 0, self._barred()
            useful = self._short[stops.product] > self._threshold
            cost = stops.net_cost((self._weights[stops.product] - youth).clip(0) * useful) + barred
            change = cost - cost[self._plan][stops.lane]
            if change[best := change.argmin()] < -1e-6:
                self._move(best)
            else:
                self._reweigh(served)

    @property
    def _most(self) -> int:
        """The cycles of a plan that is worth offering."""
        return self._search.cycles - (not self._day)

    def _barred(self) -> Array:
        return np.where(self._prices.allow(self._most), 0, 1e6)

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
