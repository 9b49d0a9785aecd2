"""A memetic search: annealed layouts are crossed with each other, and each child is improved by tabu search."""

import math
from collections.abc import Generator, Iterator, Sequence
from importlib.machinery import EXTENSION_SUFFIXES
from typing import NamedTuple

import numpy as np

from timeway.engine.workshop.sites.kernel import walk
from timeway.engine.workshop.sites.kernel.walk import Walk
from timeway.engine.workshop.sites.problem import Place, Problem

COMPILED = str(walk.__file__).endswith(tuple(EXTENSION_SUFFIXES))
OPERATIONS = 10**9 if COMPILED else 4 * 10**6  # in one unit of work, which takes about a second
ROUND = OPERATIONS // 40


_POPULATION = 10
_FIRST_SWEEPS, _MOST_SWEEPS = 8, 2048
_HOT, _COLD, _COOLINGS = 0.13, 0.008, 24  # temperatures, as shares of the typical price of a swap
_OVERHEAD = 100_000  # the operations that the Python around one walk is worth


class Found(NamedTuple):
    cost: float
    place: Place


class Breeder:
    """One thread's search. Its generators yield wherever it may pause."""

    def __init__(self, problem: Problem, starts: Sequence[Place], seed: Sequence[int]) -> None:
        self.problem, self.random = problem, np.random.default_rng(seed)
        self.machines, self.sites = problem.alone.shape
        self.walk = Walk(problem, int(self.random.integers(2**32)))
        self.best = Found(math.inf, starts[0])
        self._sweeps, self._steps, self._stop = _FIRST_SWEEPS, 4 * self.machines, 0
        self._life = self._generations(starts)

    def advance(self, work: int) -> None:
        self._stop = self.walk.work + work
        while self._left > 0:
            next(self._life)
        self._note()

    @property
    def _left(self) -> int:
        return int(self._stop - self.walk.work)

    def _note(self) -> Found:
        """The best layout of the present walk, priced afresh since sums of decimals drift."""
        place = self.walk.best()
        found = Found(self.problem.cost(place) if self.walk.kept_cost < math.inf else math.inf, place)
        if found.cost < self.best.cost - self.problem.margin:
            self.best = found
        return found

    def _generations(self, starts: Sequence[Place]) -> Iterator[None]:
        population = []
        for start in starts:
            population.append((yield from self._improved(start, self.machines)))
        while True:
            while len(population) < _POPULATION:
                annealed = yield from self._annealed()
                population.append((yield from self._improved(annealed, self.machines)))
            yield from self._evolve(population)
            population = []
            self._steps = min(2 * self._steps, 1000 * self.machines)

    def _evolve(self, population: list[Found]) -> Iterator[None]:
        """Until the children stop bettering the best of their parents' generation."""
        barren = 0
        while barren < 5 * _POPULATION:
            mother, father = (population[index].place for index in self.random.permutation(len(population))[:2])
            child = yield from self._improved(self._crossed(mother, father), self._steps)
            barren = 0 if child.cost < min(found.cost for found in population) - self.problem.margin else barren + 1
            self._admit(child, population)

    def _admit(self, child: Found, population: list[Found]) -> None:
        """A child competes with a near twin if it has one, which keeps the population varied; else with the worst."""
        moved = [int((found.place != child.place)[: self.machines].sum()) for found in population]
        twin = min(moved) <= self.machines // 5
        rival = int(np.argmin(moved) if twin else np.argmax([found.cost for found in population]))
        if child.cost < population[rival].cost:
            population[rival] = child

    def _crossed(self, mother: Place, father: Place) -> Place:
        """The machines nearest some site stand as in the mother, the others as in the father or else at random."""
        near = np.argsort(self.problem.both_ways[self.random.integers(self.sites)], kind="stable")[: self.sites // 2]
        taken = np.zeros(self.sites, dtype=bool)
        taken[near] = True
        child = np.where(taken[mother], mother, np.where(taken[father], -1, father))
        taken[child[child >= 0]] = True
        child[child < 0] = self.random.permutation(np.flatnonzero(~taken))
        return child

    def _begin(self, place: Place) -> Iterator[None]:
        self.walk.begin(place, self.problem.cost(place))
        self.walk.work += _OVERHEAD
        for machine in range(self.machines):
            self.walk.settle(machine)
            yield

    def _improved(self, place: Place, steps: int) -> Generator[None, None, Found]:
        yield from self._begin(place)
        self.walk.begin_tabu()
        tenure = 4 + int(self.machines * self.random.choice((0.2, 0.5, 1.2)))
        while steps > 0:
            steps -= self.walk.tabu(steps, tenure, self._left)
            yield
        return self._note()

    def _annealed(self) -> Generator[None, None, Place]:
        """Each call cools twice as slowly as the last, so any time limit finds an annealing that suits it."""
        yield from self._begin(self.random.permutation(self.sites))
        rows = max(1, self._sweeps * self.machines // _COOLINGS)
        self._sweeps = min(2 * self._sweeps, _MOST_SWEEPS)
        typical, row = self.walk.typical_delta(), 0
        for stage, share in enumerate(np.geomspace(_HOT, _COLD, _COOLINGS), 1):
            while row < stage * rows:
                row = self.walk.anneal(row, stage * rows, share * typical, self._left)
                yield
        return self._note().place
