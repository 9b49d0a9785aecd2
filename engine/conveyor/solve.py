"""A conveyor to its verified result."""

import contextlib

from timeway.dsl.conveyor.block import Conveyor
from timeway.dsl.faults import did_you_mean, error
from timeway.engine.control import Budget, Options, OutOfBudget
from timeway.engine.conveyor.result import ConveyorResult, brackets
from timeway.engine.conveyor.rules import QUICK_RULES, RULES, follow
from timeway.engine.conveyor.search import TripSearch, by_intervals, by_waits
from timeway.engine.conveyor.verify import verify
from timeway.engine.result import EngineError

SOLVERS = ("auto", "intervals", "cpsat", *RULES)
CPSAT_PALLETS = 200


def solve(conveyor: Conveyor, options: Options) -> ConveyorResult:
    solver = "intervals" if options.solver == "auto" else options.solver
    _check(conveyor, solver)
    budget = Budget(options)
    search = TripSearch(conveyor, budget, (solver,) if solver in QUICK_RULES else tuple(QUICK_RULES))
    if solver == "look-ahead":
        _look_ahead(search)
    if isinstance(options.start, ConveyorResult) and options.start.trips and not verify(conveyor, options.start):
        search.offer(options.start.trips)
    if solver not in RULES:
        _prove(search, solver)
    result = ConveyorResult(
        name=conveyor.name,
        status="optimal" if search.proved else "feasible",
        objective=len(search.trips),
        bound=search.bound,
        solver=solver,
        seconds=round(budget.elapsed, 6),
        notes=tuple(search.notes),
        trips=search.trips,
        brackets=brackets(conveyor.pallets, search.trips),
    )
    if violations := verify(conveyor, result):
        raise EngineError(f"the verifier rejects the trips of {solver} for {conveyor.name}: {violations[0]}")
    search.report(final=True)
    return result


def _check(conveyor: Conveyor, solver: str) -> None:
    if solver not in SOLVERS:
        hint = did_you_mean(solver, SOLVERS) or f"; choose from {', '.join(SOLVERS)}"
        raise error("unknown-solver", f"a conveyor has no solver {solver}{hint}")
    if solver == "cpsat" and len(conveyor.pallets) > CPSAT_PALLETS:
        raise error("limit", f"cpsat takes {CPSAT_PALLETS} pallets at most; the default solver takes them all")


def _look_ahead(search: TripSearch) -> None:
    try:
        search.trips = follow(search.conveyor, "look-ahead", search.step)
    except OutOfBudget:
        search.notes.append(f"look-ahead was stopped early; these are the trips of the rule {search.rule}")


def _prove(search: TripSearch, solver: str) -> None:
    budget = search.budget
    with contextlib.suppress(OutOfBudget):
        if solver == "cpsat":
            budget.check()
            from timeway.engine.conveyor.cpsat import by_cpsat

            by_cpsat(search)
        elif not search.proved:
            by_intervals(search)
            if not search.proved and search.conveyor.wait is not None:
                by_waits(search)
    if not search.proved:
        cause = "was cancelled" if budget.cancelled else "reached its limit"
        origin = f"; these are the trips of the rule {search.rule}" if search.rule else ""
        search.notes.append(f"the search {cause} before a proof{origin}")
