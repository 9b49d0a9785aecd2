"""Lower bounds on a whole problem. Each is a constant plus the cheapest matching in a table."""

from collections.abc import Iterator

import numpy as np

from timeway.engine.control import Budget
from timeway.engine.workshop.sites.kernel.matching import Matching
from timeway.engine.workshop.sites.problem import Problem, Table
from timeway.engine.workshop.sites.rounds import OPERATIONS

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
