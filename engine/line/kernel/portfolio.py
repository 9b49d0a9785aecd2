"""The kernel as a solver."""

from timeway.engine.control import Budget
from timeway.engine.line.kernel.search import Outcome, Search
from timeway.engine.line.model import Model, Solution
from timeway.engine.line.standing import Standing

_SLICE = 10_000_000
_WORK_PER_UNIT = 1e9


def search(model: Model, standing: Standing, budget: Budget) -> None:
    tree = Search(model, budget.options.seed)
    while not standing.settled and not budget.over:
        low = standing.floor
        high = min(standing.ceiling, low + low // 32)
        tree.start(low, high)
        while (outcome := _run(tree, budget)) == Outcome.PAUSED and not budget.over:
            standing.refute_below(low)
        if outcome == Outcome.FOUND:
            standing.offer(tree.solution())
        elif outcome == Outcome.EXHAUSTED:
            standing.refute_below(high + 1)
        else:
            return


def least_hold(model: Model, solution: Solution, budget: Budget) -> tuple[Solution, bool]:
    tree = Search(model, budget.options.seed, least_hold=True)
    tree.cutoff = solution.holding(model)
    tree.start(solution.cycle, solution.cycle)
    while not budget.over:
        outcome = _run(tree, budget)
        if outcome == Outcome.FOUND:
            solution = tree.solution()
        elif outcome != Outcome.PAUSED:
            return solution, outcome == Outcome.EXHAUSTED
    return solution, False


def _run(tree: Search, budget: Budget) -> int:
    before = tree.work_done
    outcome = tree.run(_SLICE)
    budget.spend((tree.work_done - before) / _WORK_PER_UNIT)
    return outcome
