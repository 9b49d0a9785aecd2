# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Branch and bound over the ways to group the machines, as a Russian doll search.

The last machine is solved alone, then the last two, and so on: each answer bounds what those machines can add to a
larger search. These inner searches drop the limits that a part of a grouping need not meet.
"""

from array import array

from timeway.engine.workshop.cells.kernel.grouping import Grouping
from timeway.engine.workshop.cells.network import Network, Rules

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython


class Prover(Grouping):
    """Looks for the grouping of greatest gain, if that is above `target`."""

    def __init__(self, network: Network, rules: Rules, reward: int, penalty: int, target: int) -> None:
        Grouping.__init__(self, network, rules)
        self.fewest, self.most = rules.fewest, rules.most
        self.reward, self.penalty, self.target = reward, penalty, target
        self.dolls = array("q", [0]) * (network.machines + 1)
        self.kept = array("i", [-1]) * network.machines
        self.first = network.machines
        self.finished = False
        self._next_doll()

    def better(self) -> list[int] | None:
        return list(self.kept) if self.kept[0] >= 0 else None

    def run(self, work: int) -> None:
        until = self.work + work
        with cython.nogil:
            while self.work < until and not self.finished:
                self._step()

    def _next_doll(self) -> None:
        self.first -= 1
        self.depth = self.first
        self.dolls[self.first] = self.dolls[self.first + 1] if self.first else self.target

    def _step(self) -> None:
        if not self._advance(self.depth):
            if self.depth > self.first:
                self.depth -= 1
            elif self.first:
                self._next_doll()
            else:
                self.finished = True
        elif self.first or (self._can_fill() and self._keeps_groups()):
            bound = self._bound()
            if bound > self.dolls[self.first]:
                if self.depth + 1 < self.machines:
                    self.depth += 1
                else:
                    self._leaf(bound)

    def _advance(self, machine: int) -> bool:
        """Moves the machine on to its next cell with room, if there is one."""
        cell = self.cell_of[machine] + 1
        if cell:
            self.leave(machine)
            self.count -= self.sizes[cell - 1] == 0
        while cell < self.count and self.sizes[cell] == self.largest:
            cell += 1
        self.work += 8
        if cell > self.count or cell == self.most:
            return False
        self.count += cell == self.count
        self.enter(machine, cell)
        return True

    def _can_fill(self) -> bool:
        wanted = max(0, self.fewest - self.count) * self.smallest
        for cell in range(self.count):
            wanted += max(0, self.smallest - self.sizes[cell])
        return wanted < self.machines - self.depth

    def _keeps_groups(self) -> bool:
        group = self.group_of[self.depth]
        if group >= 0:
            for machine in range(self.depth):
                other, shares = self.group_of[machine], self.cell_of[machine] == self.cell_of[self.depth]
                if other == group and not shares:
                    return False
                if shares and other != group and 0 <= other < self.named and group < self.named:
                    return False
        return True

    def _bound(self) -> int:
        """What is in place, each other node's best cell so far, and the most that the machines to come add alone."""
        total = self.inside + self.dolls[self.depth + 1]
        first = self.machines if self.parts else self.depth + 1
        for node in range(first, self.nodes):
            most = 0
            for cell in range(self.count):
                if self.parts or self.sizes[cell] < self.largest:
                    most = max(
                        most, self.reward * self.links[cell * self.nodes + node] - self.penalty * self.sizes[cell]
                    )
            total += most
        self.work += (self.nodes - first) * self.count
        return total

    def _leaf(self, gain: int) -> None:
        if self.parts and not self.first:
            gain = self.seat()
        if gain > self.dolls[self.first]:
            self.dolls[self.first] = gain
            if not self.first:
                for machine in range(self.machines):
                    self.kept[machine] = self.cell_of[machine]
