"""Our own search: a bound from prices and a local search, first for the fewest cycles and then for the oldest items.

Pay a price for each wanted item that comes out, and every lane can choose its depth alone. Whatever the prices, no
plan has fewer cycles than the price of the batch plus each lane's least net cost. The sums are in whole numbers, so
the bound is exact however roughly the prices were found.

With a `day`, the cost in cycles of a day of life delivered, the prices lean to the oldest items. They are then only a
guide, and no bound.

Prices and local search settle most batches. What they leave is tried in full if it is little, and else goes to CP-SAT.
Each is imported only if it is needed.
"""

import contextlib
import itertools
import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timeway.engine.control import OutOfBudget
from timeway.engine.flowrack.search import Batch, Choices, Depths, RetrievalSearch

Array = NDArray[Any]

_CYCLE = 2**16  # price units
_DEAREST = 10_000  # cycles; keeps the sums within 64 bits
_PRICING_PATIENCE = 20
_ROUNDS = 2000

_RISE = 0.3
_FALL = 0.1
# Steps without a better plan; fewer on a small rack.
_PATIENCE = 8000
_PATIENCE_FOR_DATES = 2500

_LONGEST_LIFE = 0.5  # what it costs, in cycles, while the oldest items are sought
_LITTLE = 200_000  # plans times lanes


class Stops:
    """Each lane has a stop at depth 0, then one at each wanted item. A plan is the index of one stop for each lane.

    Products are numbered, and the last number, of which nothing is due, is that of the stops at depth 0.
    """

    def __init__(self, batch: Batch) -> None:
        self.due = np.array([*batch.due.values(), 0])
        slots = [(x.lane, x.depth, p, x.life) for p, picks in enumerate(batch.picks.values()) for x in picks]
        slots += [(lane, 0, len(batch.due), 0) for lane in range(batch.lane_count)]
        seen: Counter[tuple[int, int]] = Counter()
        rows = []
        for lane, depth, product, life in sorted(slots):
            if not depth or seen[lane, product] < self.due[product]:
                rows.append((lane, depth, product, life, seen[lane, product]))
                seen[lane, product] += 1
        # `ahead` counts the items of the same product nearer the lane's face.
        self.lane, self.depth, self.product, self.life, self.ahead = np.array(rows).T.copy()
        self.first = np.flatnonzero(self.depth == 0)
        self.index = np.arange(len(rows))
        self.work = 5e-5 + 2e-8 * len(rows)  # of one pass

    def net_cost(self, worth: Array, cycle: int = 1) -> Array:
        """Each stop's cycles, less the worth of the items that come out on the way to it."""
        total = np.cumsum(worth)
        cost: Array = self.depth * cycle - total + total[self.first][self.lane]
        return cost

    def reached(self, plan: Array, among: Array) -> Array:
        """How many of each product come out."""
        return np.bincount(self.product[among & (self.index <= plan[self.lane])], minlength=len(self.due))

    def by_lane(self, allowed: Array) -> Choices:
        """The depths of the allowed stops."""
        depths: Choices = [[] for _ in self.first]
        for lane, depth in zip(self.lane[allowed].tolist(), self.depth[allowed].tolist()):
            depths[lane].append(depth)
        return depths

    def depths(self, plan: Array) -> Depths:
        return tuple(self.depth[plan].tolist())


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


def best_prices(search: RetrievalSearch, stops: Stops, day: float = 0) -> Prices:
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
        elif stalled == _PRICING_PATIENCE:
            pace, stalled = pace / 2, 0
    return best


class LocalSearch:
    """Starts from the `guide`. If that leans to the oldest items, plans with as many cycles as the best will do."""

    def __init__(self, search: RetrievalSearch, stops: Stops, prices: Prices, guide: Prices) -> None:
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


def improve(search: RetrievalSearch, by_prices: bool = True) -> None:
    with contextlib.suppress(OutOfBudget):
        if not search.settled:
            search.step()
            (_by_prices if by_prices else _by_cpsat)(search)


def _by_prices(search: RetrievalSearch) -> None:

    stops = Stops(search.batch)
    prices = best_prices(search, stops)
    if not search.proved:
        LocalSearch(search, stops, prices, guide=prices).run()
    if search.settled or _tried_in_full(search, choices := stops.by_lane(prices.allow(search.cycles))):
        return
    if not search.proved:
        from timeway.engine.flowrack.cpsat import fewest_cycles

        fewest_cycles(search, choices)
    if search.proved and not search.settled:
        guide = best_prices(search, stops, day=_LONGEST_LIFE / max(1, stops.life.max()))
        LocalSearch(search, stops, prices, guide).run()
    if search.proved and not search.settled:
        from timeway.engine.flowrack.cpsat import oldest_first

        oldest_first(search, stops.by_lane(prices.allow(search.cycles)))


def _tried_in_full(search: RetrievalSearch, choices: Choices) -> bool:
    if len(choices) * math.prod(map(len, choices)) > _LITTLE:
        return False
    for depths in itertools.product(*choices):
        if search.bound <= sum(depths) <= search.cycles:
            search.step(1e-6 * len(depths))
            search.offer(depths)
    search.bound, search.life_bound = search.cycles, search.life
    return True


def _by_cpsat(search: RetrievalSearch) -> None:
    from timeway.engine.flowrack.cpsat import fewest_cycles, oldest_first

    stops = Stops(search.batch)
    choices = stops.by_lane(stops.depth >= 0)
    if not search.proved:
        fewest_cycles(search, choices)
    if search.proved and not search.settled:
        oldest_first(search, choices)
