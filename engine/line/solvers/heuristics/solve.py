"""Running a heuristic on a line: what it refuses, and what its result may claim."""

from attrs import evolve

from timeway.dsl.faults import Span, error
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model.cycle import Impossible, Plan, outline
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.solvers.heuristics import est, genetic, ocmpest
from timeway.engine.line.solvers.heuristics.course import Course
from timeway.engine.line.solvers.heuristics.record import Record, least_per_mix

_SEARCHES = {"est": est.search, "ocmpest": ocmpest.search, "genetic": genetic.search}


def run(line: Line, budget: Budget) -> LineResult:
    """The result is not yet verified."""
    name = budget.options.solver
    _refuse_unsupported(line, name)
    blank = LineResult(name=line.name, status="unknown", solver=name, resolution=line.tick)
    try:
        plan = outline(line)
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
    result = result_of(evolve(plan, compiled=record.compiled), record.best, solver=name, notes=tuple(notes))
    return evolve(
        result,
        status="optimal" if record.settled else "feasible",
        objective=plan.timing.seconds(record.best.cycle // record.mixes),
        bound=bound,
        repeats_after=record.mixes,
    )


def _first_record(plan: Plan, budget: Budget) -> Record:
    course, cycle = Course(plan.compiled), plan.timing.line.cycle
    bound = max(plan.bound, least_per_mix(course, direct=not plan.restrictions))
    if cycle and cycle.every and cycle.every.maximum is not None:
        ceiling = plan.timing.down(cycle.every.maximum)
    else:
        # No order needs longer than all its soaks, turns and dock times end to end.
        docks = sum(abs(mark.offset) for marks in course.marks for mark in marks)
        ceiling = bound + sum(course.least) + sum(map(max, course.turns)) + docks
    record = Record(plan, budget, bound, max(ceiling, plan.fallback.cycle) if plan.fallback else ceiling)
    if plan.fallback:
        record.offer(plan.compiled, plan.fallback)
    return record


def _refuse_unsupported(line: Line, name: str) -> None:
    def refuse(feature: str, span: Span | None) -> None:
        raise error("unsupported", f"{name} does not support {feature}; solve {line.name} with `auto` instead", span)

    if line.cycle is None:
        refuse("batches", line.span)
    if len(line.hoists) > 1:
        refuse("several hoists", line.hoists[1].span)
    visited = {step.place for recipe in line.running for step in recipe.steps}
    for group in line.groups:
        if group.name in visited and len(line.baths(group.name)) > 1:
            refuse(f"groups of baths, such as {group.name}", group.span)
