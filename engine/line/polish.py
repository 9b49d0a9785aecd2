"""Choosing among schedules of one cycle time: the least hold first, then the fewest slots."""

from attrs import evolve

from timeway.engine.control import Budget
from timeway.engine.line.model import Model, Solution
from timeway.engine.line.plan import Plan
from timeway.engine.line.rotation import peak
from timeway.engine.line.standing import Solver, Standing


def polished(plan: Plan, solution: Solution, solver: Solver, budget: Budget) -> tuple[Solution, bool]:
    """The better solution, and whether its hold is proved least."""
    model, proved = plan.compiled.model, True
    least = sum(lift.leg.least_hold for lift in plan.compiled.lifts if lift.leg.holds)
    if solution.holding(model) > least:
        solution, proved = solver.least_hold(model, solution, budget)
    # Freeing slots is a courtesy, so it may not make a quick solve slow.
    budget = budget.share(1, max(1, budget.spent))
    if budget.options.work_limit is None:
        budget.seconds = min(budget.seconds, max(2, 2 * (budget.parent or budget).elapsed))
    for pool, uses in plan.compiled.uses.items():
        if pool.slots is None or pool.slots == 1:
            continue
        load = sum(plan.compiled.routes[use.carrier].stays[use.step].least for use in uses)
        while (needed := peak(uses, solution)) > max(1, -(-load // solution.cycle)) and not budget.over:
            leaner = _same_but_in(
                _fewer(model, pool.name, pool.slots - needed + 1), solution, solver, budget.share(0.5)
            )
            if leaner is None:
                break
            solution = leaner
        model = _fewer(model, pool.name, pool.slots - needed)
    return solution, proved


def _fewer(model: Model, name: str, by: int) -> Model:
    counts = [count._replace(limit=count.limit - by) if count.name == name else count for count in model.counts]
    return evolve(model, counts=counts)


def _same_but_in(model: Model, solution: Solution, solver: Solver, budget: Budget) -> Solution | None:
    """A solution of the tighter model with the same cycle time and no more hold."""
    standing = Standing(solution.cycle, solution.cycle)
    solver.search(evolve(model, least_cycle=solution.cycle, most_cycle=solution.cycle), standing, budget)
    found = standing.best
    if found and found.holding(model) > solution.holding(model):
        found, _ = solver.least_hold(model, found, budget)
    return found if found and found.holding(model) <= solution.holding(model) else None
