"""A line to its verified result."""

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line import kernel
from timeway.engine.line.finding import Finding, find
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule import result_of
from timeway.engine.line.solvers import HEURISTICS, SOLVERS
from timeway.engine.line.verify import verify
from timeway.engine.result import EngineError

__all__ = ["SOLVERS", "solve", "verified"]


def solve(line: Line, options: Options) -> LineResult:
    kernel.load()  # once in a process, and no part of any one solve
    budget = Budget(options)
    if line.batch:
        from timeway.engine.line.batch.solve import solve_batch

        result = checked(line, solve_batch(line, budget))
    elif options.solver in HEURISTICS:
        from timeway.engine.line.heuristics.running import run

        result = checked(line, run(line, budget))
    else:
        result = verified(line, find(line, budget))
    return evolve(result, seconds=round(budget.elapsed, 6))


def verified(line: Line, finding: Finding) -> LineResult:
    fields = {"status": finding.status, "bound": finding.bound, "solver": finding.solver, "notes": finding.notes}
    if finding.plan is None or finding.solution is None:
        return LineResult(name=line.name, resolution=line.tick, **fields)  # type: ignore[arg-type]
    return checked(line, result_of(finding.plan, finding.solution, **fields))


def checked(line: Line, result: LineResult) -> LineResult:
    if result.objective is not None and (violations := verify(line, result)):
        raise EngineError(f"the verifier rejects the schedule of {result.solver} for {line.name}: {violations[0]}")
    return result
