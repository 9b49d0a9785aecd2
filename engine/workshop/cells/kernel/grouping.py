# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Machines and parts in cells, with the tallies that price a move at once."""

from array import array
from collections.abc import Sequence

from timeway.engine.workshop.cells.network import Network, Rules


class Grouping:
    """Nodes are the machines, then the parts. `links[cell * nodes + node]` is the node's weight towards that cell.

    A grouping gains `reward` for each unit of weight inside a cell, less `penalty` for each machine and part that
    share one. Cell number `count` has no machines, and holds the parts left outside.
    """

    def __init__(self, network: Network, rules: Rules) -> None:
        self.machines, self.parts = network.machines, network.parts
        self.nodes = network.machines + network.parts
        self.starts, self.others, self.weights = network.starts, network.others, network.weights
        self.total = network.total
        self.smallest, self.largest, self.residual = rules.smallest, rules.largest, rules.residual
        self.reward, self.penalty, self.count, self.inside, self.work = 1, 0, 0, 0, 0
        cells, parts = rules.most + 1, network.parts + 1
        self.cell_of = array("i", [-1]) * self.nodes
        self.links = array("q", [0]) * (cells * self.nodes)
        self.sizes, self.families = array("q", [0]) * cells, array("q", [0]) * cells
        self.seats, self.anchored = array("i", [0]) * parts, array("i", [0]) * parts
        self.previous, self.reached = array("i", [0]) * parts, array("i", [0]) * parts
        self.gains, self.prices, self.slacks = array("q", [0]) * parts, array("q", [0]) * parts, array("q", [0]) * parts
        self.cell_prices = array("q", [0]) * cells
        self.group_of, self.named = array("i", [-1]) * self.nodes, rules.named
        for group, members in enumerate(rules.groups):
            for machine in members:
                self.group_of[machine] = group

    def load(self, labels: Sequence[int]) -> None:
        """Puts the machines in these cells, and no part in any."""
        self.clear()
        for machine in range(len(labels)):
            self.enter(machine, labels[machine])
        self.count = max(labels) + 1

    def clear(self) -> None:
        for node in range(self.nodes):
            if self.cell_of[node] >= 0:
                self.leave(node)
        self.count = 0

    def best_seats(self) -> tuple[int, int, list[int]]:
        """For the machines as loaded: the best efficacy's numerator and denominator, and each part's cell."""
        inside, whole = 1, 2
        while True:  # Dinkelbach's method: price voids at the last ratio, until it stands still
            self.reward, self.penalty = inside + whole, inside
            self.seat()
            inside, whole = 0, self.total
            for part in range(self.parts):
                link = self.links[self.seats[part] * self.nodes + self.machines + part]
                inside += link
                whole += self.sizes[self.seats[part]] - link
            if self.reward * inside == self.penalty * (inside + whole):
                return inside, whole, [self.seats[part] for part in range(self.parts)]

    def enter(self, node: int, cell: int) -> None:
        row = cell * self.nodes
        self.cell_of[node] = cell
        self.inside += self.links[row + node]
        if node < self.machines:
            self.sizes[cell] += 1
        else:
            self.families[cell] += 1
        for edge in range(self.starts[node], self.starts[node + 1]):
            self.links[row + self.others[edge]] += self.weights[edge]
        self.work += self.starts[node + 1] - self.starts[node]

    def leave(self, node: int) -> None:
        cell = self.cell_of[node]
        row = cell * self.nodes
        self.cell_of[node] = -1
        self.inside -= self.links[row + node]
        if node < self.machines:
            self.sizes[cell] -= 1
        else:
            self.families[cell] -= 1
        for edge in range(self.starts[node], self.starts[node + 1]):
            self.links[row + self.others[edge]] -= self.weights[edge]

    def gain(self, part: int, cell: int) -> int:
        return self.reward * self.links[cell * self.nodes + self.machines + part] - self.penalty * self.sizes[cell]

    def seat(self) -> int:
        """Finds the parts' best `seats` for the machines as they stand, and gives their gain."""
        total = 0
        for part in range(self.parts):
            best, most = 0, self.gain(part, 0)
            for cell in range(1, self.count + self.residual):
                if self.gain(part, cell) > most:
                    best, most = cell, self.gain(part, cell)
            self.seats[part], self.gains[part] = best, most
            self.anchored[part], self.prices[part] = -1, 0
        self.work += self.parts * self.count
        if not self.residual:
            for cell in range(self.count):
                self._anchor(cell)
        for part in range(self.parts):
            if self.anchored[part] >= 0:
                self.seats[part] = self.anchored[part]
            total += self.gain(part, self.seats[part])
        return total

    def _anchor(self, cell: int) -> None:
        """Gives one more cell a part of its own at the least loss: an augmenting path of the Hungarian method."""
        root = last = self.parts
        self.anchored[root], self.prices[root], self.cell_prices[cell] = cell, 0, 0
        for part in range(self.parts):
            self.reached[part] = False
        while self.anchored[last] >= 0:
            last = self._reach_from(last)
        while last != root:
            self.anchored[last] = self.anchored[self.previous[last]]
            last = self.previous[last]

    def _reach_from(self, last: int) -> int:
        self.reached[last] = True
        cell, nearest = self.anchored[last], -1
        for part in range(self.parts):
            if not self.reached[part]:
                loss = self.gains[part] - self.gain(part, cell) - self.cell_prices[cell] - self.prices[part]
                if last == self.parts or loss < self.slacks[part]:
                    self.slacks[part], self.previous[part] = loss, last
                if nearest < 0 or self.slacks[part] < self.slacks[nearest] + (self.anchored[part] < 0):
                    nearest = part
        step = self.slacks[nearest]
        for part in range(self.parts + 1):
            if self.reached[part]:
                self.cell_prices[self.anchored[part]] += step
                self.prices[part] -= step
            else:
                self.slacks[part] -= step
        self.work += 2 * self.parts
        return nearest
