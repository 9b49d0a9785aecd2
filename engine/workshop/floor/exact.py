"""Questions put to CP-SAT, which is imported only when one is asked."""

import math
from typing import TYPE_CHECKING, NamedTuple

from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.result import EngineError
from timeway.engine.sat import solve_until, solver_within
from timeway.engine.workshop.floor.problem import Problem, Spots

if TYPE_CHECKING:
    from timeway.engine.workshop.floor.model import Model

_MOST_UNITS = 10**8  # across the floor, so that a square or a slant stays within 64 bits
_MOST_PAIRS = 20_000


class Answer(NamedTuple):
    """`bound` is proved for every layout, and is infinite if there is none."""

    spots: Spots | None = None
    bound: float = 0


def suits(problem: Problem) -> bool:
    parts = sum(len(body.stances[0].parts) for body in problem.bodies)
    small = parts * (parts / 2 + len(problem.barriers)) <= _MOST_PAIRS
    return small and max(problem.span, *map(abs, problem.bounds)) <= _MOST_UNITS


def any_layout(problem: Problem, budget: Budget) -> Answer:
    try:
        budget.check()
        from timeway.engine.workshop.floor.model import Model

        model = Model(problem, budget)
    except OutOfBudget:
        return Answer()
    model.pack()
    model.line_up_twins()
    return _run(model, budget, relax=False)


def best_layout(problem: Problem, budget: Budget, below: float = math.inf) -> Answer:
    """Looks only for layouts that cost less than `below`."""
    try:
        budget.check()
        from timeway.engine.workshop.floor.model import Model, Objective

        model = Model(problem, budget)
        objective = Objective(model, budget)
    except OutOfBudget:
        return Answer()
    if below < math.inf:
        model.sat.add(objective.total <= math.ceil(below * objective.scale * (1 - 1e-12)) - 1)
    model.sat.minimize(objective.total)
    spots, bound = _run(model, budget, relax=True)
    return Answer(spots, min(below, bound / objective.scale))


def _run(model: "Model", budget: Budget, relax: bool) -> Answer:
    from ortools.sat.python import cp_model

    solver = solver_within(budget, budget.options.threads if budget.options.threads > 3 else 1)
    parameters = solver.parameters
    parameters.linearization_level = 2 if relax else 0
    parameters.cut_level = 0  # cuts cost these models more than they prune
    status = solve_until(solver, model.sat, lambda: budget.over)
    if status == cp_model.MODEL_INVALID:
        raise EngineError(f"CP-SAT rejects the model of a floor: {solver.solution_info()}")
    budget.spend(solver.response_proto.deterministic_time)
    if status == cp_model.INFEASIBLE:
        return Answer(bound=math.inf)
    spots = None if status == cp_model.UNKNOWN else model.spots(solver)
    return Answer(spots, max(0, solver.best_objective_bound) if relax else 0)
