"""A memetic search and the proof side by side, with the best layout and bound so far."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from importlib.machinery import EXTENSION_SUFFIXES
from typing import NamedTuple, TypeVar

import numpy as np

from timeway.engine.control import Budget
from timeway.engine.workshop.sites.kernel import walk
from timeway.engine.workshop.sites.kernel.matching import Matching
from timeway.engine.workshop.sites.kernel.tree import Tree
from timeway.engine.workshop.sites.kernel.walk import Walk
from timeway.engine.workshop.sites.problem import Place, Problem, Table

COMPILED = str(walk.__file__).endswith(tuple(EXTENSION_SUFFIXES))
OPERATIONS = 10**9 if COMPILED else 4 * 10**6  # in one unit of work, which takes about a second
ROUND = OPERATIONS // 40
_POPULATION = 10
_FIRST_SWEEPS, _MOST_SWEEPS = 8, 2048
_HOT, _COLD, _COOLINGS = 0.13, 0.008, 24  # temperatures, as shares of the typical price of a swap
_OVERHEAD = 100_000  # the operations that the Python around one walk is worth
_EIGENVALUE_SITES = 300
T = TypeVar("T")
PROVABLE_MACHINES = 40
_FIRST_ROUND = ROUND // 100
_TRIAL_PROOF, _WORTHWHILE_PROOF = 0.5, 20  # units of work
_MOST_ENTRIES = 8_000_000  # of a table, over all threads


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


def lower_bound(problem: Problem, budget: Budget) -> float:
    """The best that the budget allows."""
    bound = problem.constant
    for constant, table in _relaxations(problem):
        noise = 1e-11 * (abs(constant) + float(abs(table).max(axis=1).sum()))
        bound = max(bound, problem.constant + constant + _cheapest(table, budget) - noise)
        if budget.over:
            break
    return bound


def _relaxations(problem: Problem) -> Iterator[tuple[float, Table]]:
    yield 0, _gilmore_lawler(problem)
    if problem.is_symmetric and 2 < len(problem.distances) <= _EIGENVALUE_SITES:
        yield _projection(problem)


def _gilmore_lawler(problem: Problem) -> Table:
    """At best a machine's heaviest flow goes its site's shortest distance, and so on. The diagonals are left out."""
    others = len(problem.flows) - 1
    table: Table = np.sort(problem.flows)[:, :0:-1] @ np.sort(problem.distances)[:, 1 : others + 1].T
    return problem.alone + table


def _projection(problem: Problem) -> tuple[float, Table]:
    """The eigenvalue bound of Hadley, Rendl and Wolkowicz (1992), which is the stronger on large dense shops."""
    machines, sites = problem.alone.shape
    flows, distances = np.pad(problem.flows, (0, sites - machines)), problem.distances
    across = np.linalg.qr(np.ones((sites, 1)), mode="complete")[0][:, 1:]
    of_flows, of_distances = (np.linalg.eigvalsh(across.T @ table @ across) for table in (flows, distances))
    constant = of_flows @ of_distances[::-1] - flows.sum() * distances.sum() / sites**2
    return float(constant), problem.alone + 2 / sites * np.outer(problem.flows.sum(axis=1), distances.sum(axis=1))


def _cheapest(table: Table, budget: Budget) -> float:
    """If the budget runs out, each row that is left counts at its least."""
    matching = Matching(np.ascontiguousarray(table))
    for row in range(len(table)):
        if budget.over:
            return float(matching.total + table[row:].min(axis=1).sum())
        matching.work = 0
        matching.add_row(row)
        budget.spend(matching.work / OPERATIONS)
    return float(matching.total)


class SiteSearch:
    """`report` is called between rounds. `best` costs infinity until a layout unlike the avoided ones is found."""

    def __init__(
        self,
        problem: Problem,
        starts: Sequence[Place],
        budget: Budget,
        pool: Executor,
        report: Callable[["SiteSearch"], None],
    ) -> None:
        self.problem, self.starts, self.budget, self.pool, self.report = problem, starts, budget, pool, report
        self.lanes = min(budget.options.threads if COMPILED else 1, 64, max(1, _MOST_ENTRIES // problem.alone.size))
        priced = (Found(math.inf if problem.avoided else problem.cost(start), start) for start in starts)
        self.best = min(priced, key=lambda found: found.cost)
        self.bound = problem.constant
        self._breeders: list[Breeder] = []
        self._trees: list[Tree] = []
        self._round = _FIRST_ROUND
        self._bred = self._bettered = 0

    @property
    def proved(self) -> bool:
        return self.bound >= self.best.cost - self.problem.margin

    @property
    def open(self) -> bool:
        return not self.proved and not self.budget.over

    def run(self, solver: str) -> None:
        """Ends when the best is proved, or has long stood and a proof is out of reach."""
        may_prove = solver != "tabu" and len(self.problem.flows) <= PROVABLE_MACHINES
        while self.open:
            breeding = not self._stalled()
            proving = may_prove and (solver == "branch-and-bound" or self._proof_is_near())
            if not breeding and not proving:
                return
            if breeding:
                self.breed()
            if proving and self.open:
                self.prove()

    def breed(self) -> None:
        if not self._breeders:
            seed = self.budget.options.seed % 2**64
            self._breeders = [Breeder(self.problem, self.starts, (seed, lane)) for lane in range(self.lanes)]
        self._bred += self._each(self._breeders, Breeder.advance)
        for breeder in self._breeders:
            self._offer(breeder.best)
        self.report(self)

    def prove(self) -> None:
        self._trees = self._trees or [Tree(self.problem, lane, self.lanes) for lane in range(self.lanes)]
        self._each([tree for tree in self._trees if tree.depth >= 0], lambda t, work: t.search(self.best.cost, work))
        for tree in self._trees:
            if tree.kept_cost < self.best.cost:
                self._offer(Found(self.problem.cost(tree.best()), tree.best()))
        self.bound = max(self.bound, min(self.best.cost, *(tree.bound() for tree in self._trees)))
        self.report(self)

    def _each(self, lanes: Sequence[T], advance: Callable[[T, int], None]) -> int:
        """One round; the first ones are short, for the sake of small shops. Returns the operations that it took."""
        work = int(max(1, min(self._round, (self.budget.work - self.budget.spent) * OPERATIONS / len(lanes))))
        self._round = min(2 * self._round, ROUND)
        others = [self.pool.submit(advance, lane, work) for lane in lanes[1:]]
        advance(lanes[0], work)
        for other in others:
            other.result()
        self.budget.spend(work * len(lanes) / OPERATIONS)
        return work * len(lanes)

    def _offer(self, found: Found) -> None:
        if found.cost < self.best.cost - self.problem.margin:
            self.best, self._bettered = found, self._bred

    def _stalled(self) -> bool:
        """The patience grows steeply with size, as the work to find the best does."""
        machines, sites = self.problem.alone.shape
        patience = max(machines**6 * sites // 3, 2_000 * machines**2 * sites)
        patience = min(ROUND // 10 + patience // (10 if self.problem.avoided else 1), 1000 * OPERATIONS)
        return self._bred > 4 * self._bettered + patience

    def _proof_is_near(self) -> bool:
        work = sum(tree.work for tree in self._trees) / OPERATIONS
        return work < _TRIAL_PROOF or work < _WORTHWHILE_PROOF * sum(t.explored() for t in self._trees) / self.lanes
