# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Two ways to walk through layouts: annealing, and Taillard's robust tabu search. Both pause after so much `work`."""

from typing import Any

import numpy as np

from timeway.engine.workshop.sites.kernel.swaps import Swaps
from timeway.engine.workshop.sites.problem import Problem

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython


def shift_deltas(deltas: Any, pulls: Any, shifts: Any, layer: int) -> None:
    """Brings up to date the price of every swap that shares no machine with the last one."""
    for i in range(deltas.shape[0]):
        pull, shift = pulls[layer, i], shifts[layer, i]
        for j in range(i + 1, deltas.shape[1]):
            deltas[i, j] += (pull - pulls[layer, j]) * (shifts[layer, j] - shift)


class Walk(Swaps):
    def __init__(self, problem: Problem, seed: int) -> None:
        Swaps.__init__(self, problem)
        self.deltas = np.zeros((self.machines, self.sites))
        self.barred_until = np.zeros((self.machines, self.sites), dtype=np.longlong)
        self.tolerances = -np.log((np.arange(4096) + 0.5) / 4096)
        self.mask = 2**32 - 1
        self.state, self.clock = seed % 2**32, 0

    def typical_delta(self) -> float:
        """The mean size of a sample of swaps' prices, which sets the scale of temperatures."""
        total = 0.0
        for i in range(min(self.machines, self.sites - 1)):
            for _ in range(8):
                total += abs(self.delta(i, i + 1 + self._random() % (self.sites - i - 1)))
        return total / (8 * self.machines)

    def anneal(self, first: int, last: int, temperature: float, work: int) -> int:
        """Tries every swap of machine `first`, then of the next, and so round. Returns how far it got to `last`."""
        stop = self.work + work
        with cython.nogil:
            while first < last and self.work < stop:
                i = first % self.machines
                for j in range(i + 1, self.sites):
                    if self.delta(i, j) < temperature * self.tolerances[self._random() & 4095]:
                        self.swap(i, j)
                self.work += 4 * (self.sites - i)
                first += 1
        return first

    def begin_tabu(self) -> None:
        self.clock += 2 * self.sites + 20  # every bar has run out
        self.lowest = self.cost
        for i in range(self.machines):
            self._renew_deltas(i)

    def tabu(self, steps: int, tenure: int, work: int) -> int:
        """Returns the steps taken. A machine may not go back to a site for up to `tenure` steps."""
        done, stop = 0, self.work + work
        with cython.nogil:
            while done < steps and self.work < stop:
                self._tabu_step(tenure)
                done += 1
        return done

    def _tabu_step(self, tenure: int) -> None:
        self.clock += 1
        self.work += 100 + self.machines * (2 * self.sites - self.machines) // 2
        choice = self._best_swap()
        if choice < 0:
            return
        i, j = choice // self.sites, choice % self.sites
        self.barred_until[i, self.place[i]] = self.clock + 2 + self._random() % tenure
        if j < self.machines:
            self.barred_until[j, self.place[j]] = self.clock + 2 + self._random() % tenure
        self.swap(i, j)
        self.lowest = min(self.lowest, self.cost)
        for layer in range(self.layers):
            shift_deltas(self.deltas, self.pulls, self.shifts, layer)
        self._renew_deltas(i)
        self._renew_deltas(j)

    def _best_swap(self) -> int:
        """Swaps that change nothing are passed over, or like machines would trade places for ever."""
        choice, least = -1, 1e300
        for i in range(self.machines):
            for j in range(i + 1, self.sites):
                delta = self.deltas[i, j]
                if delta < least and delta != 0 and (self.cost + delta < self.lowest or not self._is_barred(i, j)):
                    choice, least = i * self.sites + j, delta
        return choice

    def _is_barred(self, i: int, j: int) -> bool:
        if self.barred_until[i, self.place[j]] <= self.clock:
            return False
        return j >= self.machines or self.barred_until[j, self.place[i]] > self.clock

    def _renew_deltas(self, moved: int) -> None:
        for k in range(min(moved, self.machines)):
            self.deltas[k, moved] = self.delta(k, moved)
        if moved < self.machines:
            for k in range(moved + 1, self.sites):
                self.deltas[moved, k] = self.delta(moved, k)
        self.work += 3 * self.sites

    def _random(self) -> int:
        self.state = (self.state * 1664525 + 1013904223) & self.mask
        return self.state >> 14
