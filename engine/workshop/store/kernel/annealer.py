# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Simulated annealing: an item takes another bin, and any item there takes its place."""

import math
from array import array

from timeway.engine.workshop.store.kernel.slotting import Slotting
from timeway.engine.workshop.store.model import Model

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython

_LEEWAYS = array("d", [math.log(1024 / (index + 0.5)) for index in range(1024)])


class Annealer(Slotting):
    def __init__(self, model: Model, seed: int, homing: bool) -> None:
        Slotting.__init__(self, model)
        self.state, self.leeways = seed % 2147483646 + 1, _LEEWAYS
        self.homing = homing
        self.scales = len(model.bins).bit_length()

    def run(self, steps: int, work: int, temperature: float, fine: float) -> int:
        """Takes that many steps, or stops sooner after that much work. Gives the steps left."""
        self.fine, until = fine, self.work + work
        with cython.nogil:
            while steps and self.work < until:
                steps -= 1
                self._step(temperature * self.leeways[self._draw(1024)])
        return steps

    def typical_change(self) -> float:
        """The mean size of the change that a step would make."""
        self.fine = total = 0.0
        for _sample in range(200):
            item = self._draw(self.items)
            total += abs(self.cost(item, self._draw(self.bins)) - self.cost(item, self.bin_of[item]))
        return total / 200

    def _draw(self, below: int) -> int:
        self.state = self.state * 48271 % 2147483647
        return self.state * below >> 31

    def _step(self, leeway: float) -> None:
        item = self._draw(self.items)
        source, target = self.bin_of[item], self._target(item)
        other = self.item_in[target]
        self.work += 8
        if other == item or not self.allows(item, target) or (other >= 0 and not self.allows(other, source)):
            return
        moves = self.moves + self.away(item, target) - self.away(item, source)
        moves += self.away(other, source) - self.away(other, target)
        if self.moves <= self.most_moves < moves:
            return
        leeway -= self.fine * (max(moves, self.most_moves) - max(self.moves, self.most_moves))
        before = self._cost_of_both(item, other)
        self._put(item, target, other, source)
        if self._cost_of_both(item, other) > before + leeway:
            self._put(item, source, other, target)
        else:
            self.moves = moves

    def _target(self, item: int) -> int:
        """A bin near the item or one ordered with it, at any scale of nearness. If `homing`, at times today's."""
        if self.homing and self.away(item, self.bin_of[item]) and self._draw(4) == 0:
            return self.homes[item]
        ties = self.starts[item + 1] - self.starts[item]
        if ties and self._draw(3) == 0:
            item = self.partners[self.starts[item] + self._draw(ties)]
        reach = 2 << self._draw(self.scales)
        place = self.bin_of[item] + self._draw(2 * reach + 1) - reach
        return place if 0 <= place < self.bins else self._draw(self.bins)

    def _cost_of_both(self, item: int, other: int) -> float:
        """What ties the two counts twice, but a swap leaves it as it was."""
        total = self.cost(item, self.bin_of[item])
        return total + self.cost(other, self.bin_of[other]) if other >= 0 else total

    def _put(self, item: int, place: int, other: int, other_place: int) -> None:
        self.bin_of[item], self.item_in[place], self.item_in[other_place] = place, item, other
        if other >= 0:
            self.bin_of[other] = other_place
