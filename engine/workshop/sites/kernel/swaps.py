# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""A layout that changes by swaps, and the best one that it has been.

`place` gives each machine's site, and then the empty sites. `costs[i, s]` is what machine i would cost on site s with
all the others where they are, so a swap is priced in constant time.
"""

import math

import numpy as np

from timeway.engine.workshop.sites.problem import Place, Problem


class Swaps:
    def __init__(self, problem: Problem) -> None:
        self.machines, self.sites = problem.alone.shape
        self.flows, self.distances = problem.layers
        self.layers = len(self.flows)
        self.alone, self.both_flows, self.both_ways = problem.alone, problem.both_flows, problem.both_ways
        # Of the last swap: how it changed each machine's flows to the two sites, and each site's distances.
        self.pulls, self.shifts = np.zeros((self.layers, self.sites)), np.zeros((self.layers, self.sites))
        self.change = np.zeros(self.sites)
        self.avoided = np.array(problem.avoided, dtype=np.longlong).reshape(-1, self.sites)
        self.apart = problem.apart
        self.work = 0

    def begin(self, place: Place, cost: float) -> None:
        """Each machine must then `settle`, which on a large shop takes long enough to be done in steps."""
        self.place, self.kept = np.array(place, dtype=np.longlong), np.array(place, dtype=np.longlong)
        self.costs = np.array(self.alone)
        self.cost, self.kept_cost = cost, math.inf
        self.keep_if_best()

    def best(self) -> Place:
        return np.array(self.kept)

    def settle(self, machine: int) -> None:
        for layer in range(self.layers):
            for s in range(self.sites):
                self.change[s] = self.distances[layer, self.place[machine], s]
            for i in range(self.machines):
                if self.flows[layer, machine, i] != 0:
                    self._add_change(i, self.flows[layer, machine, i])
        self.work += 100 + self.sites

    def delta(self, i: int, j: int) -> float:
        """What swapping machine i with a later machine or an empty site would add to the cost."""
        here, there = self.place[i], self.place[j]
        delta = self.costs[i, there] - self.costs[i, here]
        if j < self.machines:
            delta += self.costs[j, here] - self.costs[j, there] + self.both_flows[i, j] * self.both_ways[here, there]
        return delta

    def swap(self, i: int, j: int) -> None:
        self.cost += self.delta(i, j)
        here, there = self.place[i], self.place[j]
        self.place[i], self.place[j] = there, here
        for layer in range(self.layers):
            for k in range(self.sites):
                self.change[k] = self.distances[layer, there, k] - self.distances[layer, here, k]
            for k in range(self.sites):
                self.shifts[layer, k] = self.change[self.place[k]]
            for k in range(self.machines):
                pull = self.flows[layer, i, k] - (self.flows[layer, j, k] if j < self.machines else 0)
                self.pulls[layer, k] = pull
                if pull != 0:
                    self._add_change(k, pull)
        self.work += 4 * self.sites
        self.keep_if_best()

    def _add_change(self, machine: int, flow: float) -> None:
        for s in range(self.sites):
            self.costs[machine, s] += flow * self.change[s]
        self.work += 4 + self.sites // 3

    def keep_if_best(self) -> None:
        if self.cost >= self.kept_cost:
            return
        for k in range(self.avoided.shape[0]):
            if self.resembles(k):
                return
        self.kept_cost = self.cost
        for k in range(self.sites):
            self.kept[k] = self.place[k]

    def resembles(self, other: int) -> bool:
        """Whether too few machines have moved from an avoided layout, or every flow is as long, as in a mirror."""
        moved = 0
        for i in range(self.machines):
            moved += self.place[i] != self.avoided[other, i]
        self.work += self.machines
        if moved < self.apart:
            return True
        for i in range(self.machines):
            if self.alone[i, self.place[i]] != self.alone[i, self.avoided[other, i]]:
                return False
            for j in range(i):
                distance = self.both_ways[self.avoided[other, i], self.avoided[other, j]]
                if self.both_flows[i, j] != 0 and self.both_ways[self.place[i], self.place[j]] != distance:
                    return False
        return True
