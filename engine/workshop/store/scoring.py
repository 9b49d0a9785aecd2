"""What a slotting costs on some orders, and which of its moves pay there."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from timeway.engine.workshop.store.history import History, Numbers
from timeway.engine.workshop.store.kernel.slotting import Slotting
from timeway.engine.workshop.store.model import Model, no_ties


class Scorer:
    def __init__(self, model: Model, history: History) -> None:
        self.model, self.store, self.history = model, model.store, history
        self.lanes = np.array(model.lanes, float)
        self.depths = np.array([spot.depth for spot in model.bins], float)
        self.heights = np.array([spot.height for spot in model.bins], float)
        store = self.store
        self.ways = store.across * abs(self.lanes - store.depot) + store.along * self.depths + store.up * self.heights
        untied = evolve(model, popularity=history.popularity.tolist(), affinities=no_ties(len(model.homes)))
        self.slotting = Slotting(untied)

    def costs(self, places: Sequence[int]) -> tuple[dict[str, float], int]:
        """The parts of the cost, and the number of pairs that are too close."""
        self.slotting.load(places)
        costs, breaches = self.slotting.costs()
        at, pairs = np.array(places), self.history.pairs
        costs["affinity"] = float((pairs.strength * self._between(at[pairs.first], at[pairs.second])).sum())
        return costs, breaches

    def cost(self, places: Sequence[int]) -> float:
        return sum(self.costs(places)[0].values())

    def walk(self, places: Sequence[int]) -> float | None:
        """The mean shortest tour of an order: into each aisle as far as its deepest item, and back."""
        if not self.store.aisles:
            return None
        history, depot = self.history, self.store.depot
        at = np.array(places)[history.lines]
        at = at[np.lexsort((at, history.owner))]  # bins are numbered by aisle, then by depth
        lanes, ends = self.lanes[at], np.cumsum(history.sizes)
        deepest = np.append(lanes[1:] != lanes[:-1], True)
        deepest[ends - 1] = True
        tours = np.bincount(history.owner, self.depths[at] * deepest)
        tours += np.maximum(lanes[ends - 1], depot) - np.minimum(lanes[ends - history.sizes], depot)
        return round(2 * float((tours * history.times).sum() / history.times.sum()), 6)

    def gain(self, before: Sequence[int], after: Sequence[int]) -> tuple[float, float]:
        """The fall in cost, and its standard error, from how it varies from order to order."""
        history, pairs, old, new = self.history, self.history.pairs, np.array(before), np.array(after)
        by_item = history.popularity * (self.ways[old] - self.ways[new]) / np.maximum(1, history.picks)
        closer = self._between(old[pairs.first], old[pairs.second]) - self._between(new[pairs.first], new[pairs.second])
        count = len(history.times)
        owner = np.repeat(np.arange(count), history.sizes * (history.sizes - 1) // 2)
        gains = np.bincount(history.owner, by_item[history.lines], count)
        gains += np.bincount(owner, (closer * pairs.strength / pairs.together)[pairs.of_visit], count)
        spread = gains - np.average(gains, weights=history.times)
        return self.cost(before) - self.cost(after), math.sqrt((history.times * spread * spread).sum())

    def pruned(self, before: Sequence[int], after: Sequence[int]) -> Sequence[int]:
        """Without the chains of moves that do not pay. A chain's items take each other's bins, so it goes whole."""
        pairs, old, chain = self.history.pairs, np.array(before), _chains(before, after)
        first, second, homes = pairs.first, pairs.second, np.array(self.model.homes)
        same = chain[first] == chain[second]
        for _ in range(4):
            new = np.array(after)
            gains = self.history.popularity * (self.ways[old] - self.ways[new])
            gains -= self.model.moving_cost * (homes >= 0) * (1.0 * (new != homes) - (old != homes))
            now = self._between(new[first], new[second])
            for one, other in ((first, second), (second, first)):
                undone = self._between(old[one], np.where(same, old[other], new[other]))
                gains += np.bincount(one, pairs.strength * (undone - now) / (1 + same), len(old))
            fewer: list[int] = np.where(np.bincount(chain, gains)[chain] > 0, new, old).tolist()
            costs, breaches = self.costs(fewer)
            if fewer == after or breaches or sum(costs.values()) > self.cost(after):
                break
            after = fewer
        return after

    def _between(self, one: Numbers, other: Numbers) -> Numbers:
        store, across = self.store, abs(self.lanes[one] - self.lanes[other])
        side = np.where((across > 0) & bool(store.aisles), 1, -1)
        way: Numbers = store.across * across + store.along * abs(self.depths[one] + side * self.depths[other])
        way += store.up * abs(self.heights[one] - self.heights[other])
        return way


def _chains(before: Sequence[int], after: Sequence[int]) -> Numbers:
    """For each item, a number that it shares with the item whose bin it takes."""
    holder = {place: item for item, place in enumerate(before)}
    taken = set(after)
    chain = [-1] * len(before)
    for head in sorted(range(len(before)), key=lambda item: before[item] in taken):
        item: int | None = head
        while item is not None and chain[item] < 0:
            chain[item], item = head, holder.get(after[item])
    return np.array(chain)
