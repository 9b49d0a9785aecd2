# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Branch and bound: items take bins one by one, and each item still to come counts at its cheapest free bin."""

import math
from array import array
from collections.abc import Sequence

from timeway.engine.workshop.store.kernel.slotting import Slotting
from timeway.engine.workshop.store.model import Model

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython


class Prover(Slotting):
    """Looks for slottings that cost less than `ceiling`, placing the items in this `order`."""

    def __init__(self, model: Model, order: Sequence[int]) -> None:
        Slotting.__init__(self, model)
        self.order, self.kept = array("i", order), array("i", [-1]) * self.items
        self.spent = array("d", [0]) * (self.items + 1)
        self.fine = self.ceiling = math.inf
        self.depth = 0

    def better(self) -> list[int] | None:
        """The best slotting that it has found since it was last asked."""
        found = list(self.kept) if self.kept[0] >= 0 else None
        self.kept[0] = -1
        return found

    def run(self, work: int, ceiling: float) -> bool:
        """Whether the search is complete."""
        self.ceiling, until = min(self.ceiling, ceiling), self.work + work
        with cython.nogil:
            while self.work < until and self.depth >= 0:
                self._step()
        return self.depth < 0

    def _step(self) -> None:
        item = self.order[self.depth]
        place = self.bin_of[item] + 1
        if place:
            self.moves -= self.away(item, place - 1)
            self.bin_of[item] = self.item_in[place - 1] = -1
        while place < self.bins and not self._is_open(item, place):
            place += 1
        if place == self.bins:
            self.depth -= 1
            return
        self.spent[self.depth + 1] = self.spent[self.depth] + self.cost(item, place)
        self.bin_of[item], self.item_in[place] = place, item
        self.moves += self.away(item, place)
        if not self._is_hopeful():
            return
        if self.depth + 1 < self.items:
            self.depth += 1
        else:
            self.ceiling = self.spent[self.items]
            for item in range(self.items):
                self.kept[item] = self.bin_of[item]

    def _is_open(self, item: int, place: int) -> bool:
        self.work += 1
        if self.moves + self.away(item, place) > self.most_moves:
            return False
        return self.item_in[place] < 0 and self.allows(item, place)

    def _is_hopeful(self) -> bool:
        bound, enough = self.spent[self.depth + 1], self.ceiling * (1 - 1e-14)
        for depth in range(self.depth + 1, self.items):
            if bound >= enough:
                break
            item, least = self.order[depth], self.fine
            for place in range(self.bins):
                if self._is_open(item, place):
                    least = min(least, self.cost(item, place))
            bound += least
        return bound < enough
