"""A line to its verified result."""

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.moves import result_of
from timeway.engine.line.solvers import kernel
from timeway.engine.line.solvers.cycle import FoundCycle, find_cycle
from timeway.engine.line.solvers.registry import HEURISTICS, SOLVERS, check_support
from timeway.engine.line.verify import verify
from timeway.engine.result import EngineError

__all__ = ["SOLVERS", "solve", "verified"]


def solve(line: Line, options: Options) -> LineResult:
    kernel.load()  # once in a process, and no part of any one solve
    check_support(options.solver, line)
    budget = Budget(options)
    if line.batch:
        from timeway.engine.line.solvers.batch.solve import solve_batch

        result = checked(line, solve_batch(line, budget))
    elif options.solver in HEURISTICS:
        from timeway.engine.line.solvers.heuristics.solve import run

        result = checked(line, run(line, budget))
    else:
        result = verified(line, find_cycle(line, budget))
    return evolve(result, seconds=round(budget.elapsed, 6))


def verified(line: Line, found_cycle: FoundCycle) -> LineResult:
    fields = {
        "status": found_cycle.status,
        "bound": found_cycle.bound,
        "solver": found_cycle.solver,
        "notes": found_cycle.notes,
        "restricted_bound": found_cycle.restricted_bound,
    }
    if found_cycle.plan is None or found_cycle.solution is None:
        return LineResult(name=line.name, resolution=line.tick, **fields)  # type: ignore[arg-type]
    return checked(line, result_of(found_cycle.plan.compiled, found_cycle.solution, **fields))


def checked(line: Line, result: LineResult) -> LineResult:
    if result.objective is not None and (violations := verify(line, result)):
        raise EngineError(f"the verifier rejects the schedule of {result.solver} for {line.name}: {violations[0]}")
    return result
