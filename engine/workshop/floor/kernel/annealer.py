# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Metropolis's rule over drafts that may clash, at a price. Only drafts with no clash are ever recorded."""

import math
from collections.abc import Sequence

from timeway.engine.workshop.floor.kernel.arrays import zeros
from timeway.engine.workshop.floor.problem import Problem, Spot, Spots

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython

if not cython.compiled:
    from math import log

    from timeway.engine.workshop.floor.kernel.clashes import Clashes
    from timeway.engine.workshop.floor.kernel.costs import Costs
    from timeway.engine.workshop.floor.kernel.draft import Draft
    from timeway.engine.workshop.floor.kernel.groups import Groups
    from timeway.engine.workshop.floor.kernel.moves import Moves


class Annealer:
    """`pressure` is the least weight of a clash; a pair's own is multiplied by `rise` or `fall` every so often."""

    def __init__(self, problem: Problem, seed: int, side: float) -> None:
        self.draft = Draft(problem, seed)
        self.costs = Costs(problem, self.draft)
        self.clashes = Clashes(problem, self.draft, side)
        self.moves = Moves(problem, self.costs, self.clashes)
        self.groups = Groups(self.moves)
        self.temperature, self.pressure, self.rise, self.fall = 1.0, 1.0, 1.0, 1.0
        self.together, self.whole_cells = min(0.04, 0.5 / self.draft.machines), False
        self.best, self.best_spots = math.inf, zeros("q", 3 * self.draft.machines)
        self.tried, self.period = 0, 14 * self.draft.machines

    def load(self, spots: Sequence[Spot]) -> None:
        """Starts afresh from these."""
        self.best, self.tried = math.inf, 0
        self.draft.load(spots)
        self.costs.change()
        self._keep()
        self.clashes.reweigh(self.pressure, 0, 0)

    def forget(self) -> None:
        """Drops the record, so that the next legal layout becomes it."""
        self.best = math.inf

    def strides(self, shortest: float, longest: float) -> None:
        self.moves.shortest, self.moves.spread = shortest, math.log(longest / shortest)

    def recorded(self) -> Spots | None:
        """The cheapest legal layout since `load`."""
        numbers = list(self.best_spots)
        return None if self.best == math.inf else tuple(map(Spot, numbers[::3], numbers[1::3], numbers[2::3]))

    def run(self, work: int) -> int:
        """Does about this much work, and says how much it was."""
        self.costs.work = self.clashes.work = 0
        with cython.nogil:
            while self.costs.work + self.clashes.work < work:
                if self.tried % self.period == 0:
                    self.clashes.reweigh(self.pressure, self.rise, self.fall)
                self.tried += 1
                self._try()
        return self.costs.work + self.clashes.work

    def _try(self) -> None:
        if self.whole_cells or self.draft.chance() < self.together:
            self.groups.propose(self.whole_cells)
        else:
            self.moves.propose()
        self.draft.wrap()
        self.costs.work += 60 + 20 * self.draft.moved_count
        allowed = self.clashes.relief() - self.costs.change() - self.temperature * log(self.draft.chance())
        if self.clashes.within(allowed):
            self._keep()
        else:
            self.draft.undo()

    def _keep(self) -> None:
        self.costs.keep()
        self.clashes.keep()
        self.draft.keep()
        if self.clashes.count == 0 and self.costs.total < self.best:
            self.best = self.costs.total
            for body in range(self.draft.machines):
                self.best_spots[3 * body] = self.draft.now[4 * body]
                self.best_spots[3 * body + 1] = self.draft.now[4 * body + 1]
                self.best_spots[3 * body + 2] = self.draft.turn[body]
