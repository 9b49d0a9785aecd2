"""Running a heuristic on a line, and what its result may claim."""

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model.cycle import Plan, plan_of
from timeway.engine.line.problem.problem import CycleProblem, Impossible
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.solvers.heuristics import est, genetic, ocmpest
from timeway.engine.line.solvers.heuristics.course import Course
from timeway.engine.line.solvers.heuristics.record import Record, least_per_mix

_SEARCHES = {"est": est.search, "ocmpest": ocmpest.search, "genetic": genetic.search}


def run(line: Line, budget: Budget) -> LineResult:
    """The result is not yet verified."""
    name = budget.options.solver
    blank = LineResult(name=line.name, status="unknown", solver=name, resolution=line.tick)
    try:
        plan = plan_of(CycleProblem(line))
    except Impossible as cause:
        return evolve(blank, status="unknown" if cause.restrictions else "infeasible", notes=cause.causes)
    record = _first_record(plan, budget)
    notes = []
    try:
        budget.check()
        _SEARCHES[name](record)
    except OutOfBudget:
        notes += ["the search was interrupted"] if budget.cancelled else []
    record.tell(last=True)
    bound = plan.timing.seconds(record.bound)
    if record.best is None:
        if record.settled:
            return evolve(blank, status="infeasible")
        return evolve(blank, bound=bound, notes=(*notes, f"{name} found no schedule; `auto` may find one"))
    if record.mixes > 1:
        notes.append(f"the pattern spans {record.mixes} mixes; the cycle time and the bound are per mix")
    result = result_of(record.compiled, record.best, solver=name, notes=tuple(notes))
    return evolve(
        result,
        status="optimal" if record.settled else "feasible",
        objective=plan.timing.seconds(record.best.cycle // record.mixes),
        bound=bound,
        restricted_bound=bound if plan.problem.restrictions else None,
        repeats_after=record.mixes,
    )


def _first_record(plan: Plan, budget: Budget) -> Record:
    course = Course(plan.compiled)
    bound = max(plan.problem.bound, least_per_mix(course, direct=not plan.problem.restrictions))
    if (ceiling := plan.problem.longest) is None:
        # No order needs longer than all its soaks, turns and dock times end to end.
        docks = sum(abs(mark.offset) for marks in course.marks for mark in marks)
        ceiling = bound + sum(course.least) + sum(map(max, course.turns)) + docks
    record = Record(plan, budget, bound, max(ceiling, plan.fallback.cycle) if plan.fallback else ceiling)
    if plan.fallback:
        record.offer(plan.compiled, plan.fallback)
    return record
