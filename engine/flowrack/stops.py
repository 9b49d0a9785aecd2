"""The depths at which it can pay to stop in each lane, in flat arrays, so that one pass weighs them all."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from timeway.engine.flowrack.batch import Batch, Choices, Depths

Array = NDArray[Any]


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
