"""The public way to the short programs around commissioned cycles."""

import threading

from attrs import evolve

from timeway.api import displayed
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.result import LineResult
from timeway.engine.line.solve import checked
from timeway.engine.line.solvers.batch.changeover import Changeover, plan_changeover
from timeway.kinds import kind_of, with_settings


def changeover(
    line: Line,
    first: LineResult,
    second: LineResult | None = None,
    *,
    time_limit: float = 60,
    cancel: threading.Event | None = None,
) -> Changeover:
    """Start-up into the stored cycle `first`, the changeover to `second` if it is given, and the run-out.

    Only the plant of `line` counts, not its own cycle or batch. A cycle that does not fit it is an InputError.
    """
    kind_of(line)
    if not isinstance(line, Line):
        raise TypeError(f"only a line has a changeover, not a {line.kind}")
    stored = [first] if second is None else [first, second]
    for cycle in stored:
        if not isinstance(cycle, LineResult):
            raise TypeError(f"a stored cycle must be one LineResult, not {type(cycle).__name__}")
    budget = Budget(Options(time_limit=time_limit, cancel=cancel))
    found = plan_changeover(line, stored, budget)
    result = evolve(checked(found.line, found.result), seconds=round(budget.elapsed, 6))
    return evolve(found, result=displayed(found.line, with_settings(line, result)))
