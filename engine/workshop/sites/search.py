"""The heuristic and the proof side by side, with the best layout and bound so far."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import TypeVar

import numpy as np

from timeway.engine.control import Budget
from timeway.engine.workshop.sites.breeding import COMPILED, OPERATIONS, ROUND, Breeder, Found
from timeway.engine.workshop.sites.kernel.matching import Matching
from timeway.engine.workshop.sites.kernel.tree import Tree
from timeway.engine.workshop.sites.problem import Place, Problem, Table

_EIGENVALUE_SITES = 300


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


T = TypeVar("T")

PROVABLE_MACHINES = 40
_FIRST_ROUND = ROUND // 100
_TRIAL_PROOF, _WORTHWHILE_PROOF = 0.5, 20  # units of work
_MOST_ENTRIES = 8_000_000  # of a table, over all threads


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
