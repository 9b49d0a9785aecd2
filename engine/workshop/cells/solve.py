"""A workshop's cells as a result."""

from timeway.dsl.workshop.block import Workshop
from timeway.engine.control import Budget
from timeway.engine.workshop.cells.forming import form_cells
from timeway.engine.workshop.result import WorkshopResult


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    solver = budget.options.solver
    formed = form_cells(shop, budget, solver=solver)
    if not formed.cells:
        return WorkshopResult(name=shop.name, status="infeasible", solver="counting", notes=(formed.obstacle,))
    if solver == "auto":
        solver = "branch-and-bound" if formed.proved and formed.objective else "annealing"
    return WorkshopResult(
        name=shop.name,
        status="optimal" if formed.proved else "feasible",
        objective=formed.objective,
        bound=formed.objective if formed.proved else None,
        solver=solver,
        cells=formed.cells,
        efficacy=formed.efficacy,
        flow_between=formed.between,
    )
