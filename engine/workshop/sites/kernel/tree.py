# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Depth-first branch-and-bound on the Gilmore-Lawler bound. The stack is explicit, so the search can pause.

At each depth, `spent` is the cost among the machines placed, and `alone` what each other would add on each site.
"""

import math

import numpy as np

from timeway.engine.workshop.sites.kernel.matching import Matching
from timeway.engine.workshop.sites.problem import Place, Problem

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython


class Tree:
    """One of so many `shares` of the tree, which are dealt out at its second level. It is done when `depth` < 0."""

    def __init__(self, problem: Problem, share: int, shares: int) -> None:
        machines, sites = self.machines, self.sites = problem.alone.shape
        self.share, self.shares = share, shares
        self.flows, self.distances = problem.flows, problem.distances
        self.by_flow, self.by_distance = problem.by_flow, problem.by_distance
        self.alone = np.concatenate([problem.alone[None], np.zeros((machines, machines, sites))])
        self.spent = np.full(machines + 1, problem.constant, dtype=float)
        self.shortest, self.child_bounds = np.zeros((2, machines + 1, sites))
        self.children = np.zeros((machines + 1, sites), dtype=np.longlong)
        self.place, self.kept, self.free_machines = np.full((3, machines), -1, dtype=np.longlong)
        self.taken, self.free_sites = np.zeros((2, sites), dtype=np.longlong)
        self.branched, self.tried, self.counts = np.zeros((3, machines + 1), dtype=np.longlong)
        self.matching = Matching(np.zeros((machines, sites)))
        self.kept_cost, self.cutoff, self.margin = math.inf, math.inf, problem.margin
        self.depth, self.work = 0, 0
        self._open()

    def search(self, best: float, work: int) -> None:
        """Looks for layouts that cost less than `best`."""
        self.cutoff, stop = min(self.cutoff, best - self.margin), self.work + work
        with cython.nogil:
            while self.depth >= 0 and self.work < stop:
                self._step()

    def best(self) -> Place:
        return np.concatenate([self.kept, np.setdiff1d(np.arange(self.sites), self.kept)])

    def bound(self) -> float:
        """The least cost that what is left of this share could hold."""
        least = math.inf
        for depth in range(self.depth + 1):
            if self.tried[depth] < self.counts[depth]:
                least = min(least, self.child_bounds[depth, self.tried[depth]])
        return least

    def explored(self) -> float:
        """Roughly what part of the share is done."""
        part, weight = 0.0, 1.0
        for depth in range(self.depth + 1):
            live = [child for child in range(self.counts[depth]) if self.child_bounds[depth, child] <= self.cutoff]
            weight /= max(1, len(live), self.tried[depth])
            part += weight * (self.tried[depth] - (depth < self.depth))
        return part if self.depth >= 0 else 1.0

    def _step(self) -> None:
        depth = self.depth
        machine, child = self.branched[depth], self.tried[depth]
        if child < self.counts[depth] and self.child_bounds[depth, child] <= self.cutoff:
            self.tried[depth] += 1
            self._descend(machine, self.children[depth, child])
            self._open()
            return
        self.depth -= 1
        if depth > 0:
            machine = self.branched[depth - 1]
            self.taken[self.place[machine]], self.place[machine] = 0, -1

    def _descend(self, machine: int, site: int) -> None:
        depth = self.depth
        self.depth += 1
        self.place[machine], self.taken[site] = site, 1
        self.spent[depth + 1] = self.spent[depth] + self.alone[depth, machine, site]
        for i in range(self.machines):
            if self.place[i] < 0:
                to, back = self.flows[i, machine], self.flows[machine, i]
                for s in range(self.sites):
                    self.alone[depth + 1, i, s] = (
                        self.alone[depth, i, s] + to * self.distances[s, site] + back * self.distances[site, s]
                    )

    def _open(self) -> None:
        """Bounds the node just reached, and lists its children."""
        rows, columns = self.machines - self.depth, self.sites - self.depth
        self.tried[self.depth] = self.counts[self.depth] = 0
        self.matching.work = 100 + 4 * (rows + 1) * self.sites
        self._list_free()
        self._sort_distances(rows, columns)
        self.matching.clear(columns)
        for i in range(rows):
            if self.spent[self.depth] + self.matching.total <= self.cutoff:
                self._price_row(i, columns)
                self.matching.add(i)
        self.work += self.matching.work
        bound = self.spent[self.depth] + self.matching.total
        if bound > self.cutoff:
            return
        if rows > 0:
            # Every share must branch alike until the tree is dealt out, whatever it knows of the best cost.
            room = self.cutoff - bound if self.depth > 1 else 1e300
            self._branch(self._sharpest_row(rows, columns, room), columns, bound)
            return
        self.kept_cost, self.cutoff = bound, bound - self.margin
        for i in range(self.machines):
            self.kept[i] = self.place[i]

    def _list_free(self) -> None:
        count = 0
        for i in range(self.machines):
            if self.place[i] < 0:
                self.free_machines[count] = i
                count += 1
        count = 0
        for s in range(self.sites):
            if not self.taken[s]:
                self.free_sites[count] = s
                count += 1

    def _sort_distances(self, rows: int, columns: int) -> None:
        """`shortest[k, column]` becomes a free site's k-th shortest distance to another."""
        for column in range(columns):
            site, count, k = self.free_sites[column], 0, 0
            while count < rows - 1:
                other = self.by_distance[site, k]
                self.shortest[count, column] = self.distances[site, other]
                count += other != site and not self.taken[other]
                k += 1

    def _price_row(self, row: int, columns: int) -> None:
        """At best a machine's heaviest flow goes the shortest distance, its second the second shortest, and so on."""
        machine, count = self.free_machines[row], 0
        for column in range(columns):
            self.matching.table[row, column] = self.alone[self.depth, machine, self.free_sites[column]]
        for k in range(self.machines):
            other = self.by_flow[machine, k]
            flow = self.flows[machine, other]
            if flow == 0:
                break
            if self.place[other] < 0:
                for column in range(columns):
                    self.matching.table[row, column] += flow * self.shortest[count, column]
                count += 1
        self.work += count * columns

    def _sharpest_row(self, rows: int, columns: int, room: float) -> int:
        """The machine whose choice of site raises the bound most."""
        chosen, most = 0, -1.0
        for row in range(rows):
            gain = 0.0
            for column in range(columns):
                gain += min(room, self.matching.reduced(row, column))
            if gain > most:
                chosen, most = row, gain
        return chosen

    def _branch(self, row: int, columns: int, bound: float) -> None:
        """Lists a machine's sites, lowest bound first."""
        depth = self.depth
        self.branched[depth] = self.free_machines[row]
        for column in range(columns):
            site, child = self.free_sites[column], bound + self.matching.reduced(row, column)
            if child > self.cutoff or (depth == 1 and (site + self.tried[0]) % self.shares != self.share):
                continue
            at = self.counts[depth]
            self.counts[depth] += 1
            while at > 0 and self.child_bounds[depth, at - 1] > child:
                self.child_bounds[depth, at] = self.child_bounds[depth, at - 1]
                self.children[depth, at] = self.children[depth, at - 1]
                at -= 1
            self.child_bounds[depth, at], self.children[depth, at] = child, site
