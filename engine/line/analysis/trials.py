"""One solve of an edited line, on behalf of an analysis."""

import math
import threading
from collections.abc import Callable

from attrs import evolve, frozen

from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Progress
from timeway.engine.line.problem.bounds import Bound
from timeway.engine.line.problem.problem import CycleProblem, Impossible
from timeway.engine.line.result import LineResult
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import FoundCycle, find_cycle


@frozen
class Trial:
    """Any schedule in `result` has passed the verifier."""

    result: LineResult
    # The search came to its end with no schedule. Under a safe restriction, that is no proof.
    exhausted: bool = False

    @property
    def found(self) -> bool:
        return self.result.objective is not None

    @property
    def refuted(self) -> bool:
        return self.result.status == "infeasible"


class _Enough(threading.Event):
    """Set by the first schedule, or by the caller's own event."""

    def __init__(self, caller: threading.Event | None) -> None:
        super().__init__()
        self._caller = caller

    def is_set(self) -> bool:
        return super().is_set() or (self._caller is not None and self._caller.is_set())

    def watch(self, progress: Progress) -> None:
        if progress.objective is not None:
            self.set()


def concluded(line: Line, found_cycle: FoundCycle, budget: Budget) -> Trial:
    return Trial(evolve(verified(line, found_cycle), seconds=round(budget.elapsed, 6)), is_exhausted(found_cycle))


def is_exhausted(found: FoundCycle) -> bool:
    """Under a restriction, its bound must lie past every cycle time that was open: a search may stop early."""
    if found.status != "unknown" or found.plan is None:
        return found.solution is None
    if found.restricted_bound is None:
        return False
    problem, model = found.plan.problem, found.plan.compiled.model
    least = problem.timing.up(found.restricted_bound) * problem.cycles
    built = model.most_cycle > 1  # else time ran out before the model had its range
    return (built and least > model.most_cycle) or (problem.longest is not None and least > problem.longest)


def is_verdict(note: str) -> bool:
    """Such a note is about one search's cycle time, and must not pass for a claim about another's."""
    return note.startswith("this is proved")


def bound_of(line: Line) -> Bound | None:
    try:
        return CycleProblem(line).reason
    except Impossible:
        return None


def longest_cycle(line: Line) -> float:
    return (line.cycle and line.cycle.every and line.cycle.every.maximum) or math.inf


def is_overloaded(line: Line) -> bool:
    """Whether a bound alone rules out its `every`."""
    bound = bound_of(line)
    return bound is not None and bound.cycle_time > longest_cycle(line) + 1e-9


def best_schedule(edit: Callable[[], Line], budget: Budget, start: LineResult | None = None) -> Trial:
    """An edit that makes the line unsound, or that comes too late, settles nothing."""
    try:
        if not budget.over:
            line = edit()
            warmed = evolve(budget, options=evolve(budget.options, start=start)) if start else budget
            return concluded(line, find_cycle(line, warmed, polish=False), budget)
    except InputError:
        pass
    return Trial(LineResult(name="", status="unknown"))


def any_schedule(edit: Callable[[], Line], budget: Budget) -> Trial:
    enough = _Enough(budget.options.cancel)
    trial = best_schedule(edit, evolve(budget, options=evolve(budget.options, cancel=enough, progress=enough.watch)))
    notes = tuple(note for note in trial.result.notes if "interrupted" not in note)
    return evolve(trial, result=evolve(trial.result, notes=notes))
