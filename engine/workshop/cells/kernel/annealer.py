# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Simulated annealing over a fixed number of cells. No step breaks a limit."""

import math
from array import array
from collections.abc import Sequence

from timeway.engine.workshop.cells.kernel.grouping import Grouping
from timeway.engine.workshop.cells.network import Network, Rules

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython

_TOLERANCES = array("d", [-math.log((index + 0.5) / 4096) for index in range(4096)])


class Annealer(Grouping):
    def __init__(self, network: Network, rules: Rules, seed: int) -> None:
        Grouping.__init__(self, network, rules)
        self.state = seed % 2147483646 + 1
        self.tolerances = _TOLERANCES
        self.kept = array("i", [0]) * network.machines
        self.area, self.record, self.ratio = 0, 0.0, 0.0

    def begin(self, labels: Sequence[int], ratio: float) -> None:
        """Starts from these cells. `ratio` is the efficacy to beat, which sets the price of a void."""
        self.load(labels)
        if self.parts:
            for part, cell in enumerate(self.best_seats()[2]):
                self.enter(self.machines + part, cell)
        self.area = sum([self.sizes[cell] * self.families[cell] for cell in range(self.count)])
        self.record, self.ratio = -1.0, ratio
        self._keep()

    def best(self) -> list[int]:
        return list(self.kept)

    def run(self, steps: int, temperature: float) -> None:
        with cython.nogil:
            for _step in range(steps):
                self._step(temperature)
        self.work += 8 * steps

    def _draw(self, below: int) -> int:
        self.state = self.state * 48271 % 2147483647
        return self.state * below >> 31

    def _step(self, temperature: float) -> None:
        node = self._draw(self.nodes)
        source, target = self.cell_of[node], self._target(node)
        if source == target or self.group_of[node] >= 0:  # a group moves between runs, and whole
            return
        least = -temperature * self.tolerances[self._draw(4096)]
        if not self._may_move(node, source, target):
            self._swap(node, source, target, least)
        elif self._profit(node, source, target) >= least:
            self._move(node, target)
            self._keep()

    def _target(self, node: int) -> int:
        """Mostly a cell that the node has dealings with."""
        degree = self.starts[node + 1] - self.starts[node]
        pick = self._draw(degree + degree // 4 + 1)
        if pick < degree:
            cell = self.cell_of[self.others[self.starts[node] + pick]]
            if cell < self.count:
                return cell
        return self._draw(self.count if node < self.machines else self.count + self.residual)

    def _may_move(self, node: int, source: int, target: int) -> bool:
        if node < self.machines:
            return self.sizes[source] > self.smallest and self.sizes[target] < self.largest
        return self.residual or self.families[source] > 1

    def _profit(self, node: int, source: int, target: int) -> float:
        inside = self.links[target * self.nodes + node] - self.links[source * self.nodes + node]
        return inside + self.ratio * (inside - self._growth(node, source, target))

    def _growth(self, node: int, source: int, target: int) -> int:
        if node < self.machines:
            return self.families[target] - self.families[source]
        return self.sizes[target] - self.sizes[source]

    def _swap(self, node: int, source: int, target: int, least: float) -> None:
        other = self._member(target, node < self.machines)
        profit = self._profit(node, source, target) + self._profit(other, target, source)
        if profit < least or self.group_of[other] >= 0:
            return
        if not self.parts:  # the flow between the two stays between cells
            for edge in range(self.starts[node], self.starts[node + 1]):
                if self.others[edge] == other:
                    profit -= 2 * self.weights[edge]
        if profit >= least:
            self._move(node, target)
            self._move(other, source)
            self._keep()

    def _member(self, cell: int, is_machine: bool) -> int:
        first = 0 if is_machine else self.machines
        end = self.machines if is_machine else self.nodes
        node = first + self._draw(end - first)
        while self.cell_of[node] != cell:
            node = node + 1 if node + 1 < end else first
            self.work += 1
        return node

    def _move(self, node: int, target: int) -> None:
        self.area += self._growth(node, self.cell_of[node], target)
        self.leave(node)
        self.enter(node, target)

    def _keep(self) -> None:
        value: float = self.inside
        if self.parts:
            value /= self.total + self.area - self.inside
            self.ratio = max(self.ratio, value)
        if value > self.record:
            self.record = value
            for machine in range(self.machines):
                self.kept[machine] = self.cell_of[machine]
