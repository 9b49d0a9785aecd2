"""A stored result against a fresh one: however short the search, the answer is never worse than its start."""

import math
from collections.abc import Callable, Sequence

from attrs import evolve

from timeway.engine.line.result import AVOIDABLE, LineResult
from timeway.engine.result import Result, Violation


def no_worse(result: Result, start: Result, verify: Callable[[Result], Sequence[Violation]]) -> Result:
    if start.objective is None or result.status == "infeasible" or start.objective < (result.bound or 0):
        return result
    if not _rank(start) < _rank(result):
        return result
    kept = evolve(
        start,
        name=result.name,
        status="optimal" if _is_proved(start, result) else "feasible",
        bound=result.bound,
        solver=result.solver,
        seconds=result.seconds,
        notes=(*result.notes, "this is the stored schedule, which the search did not better"),
    )
    if isinstance(kept, LineResult):
        kept = evolve(kept, replanned_at=None, loading={})  # a solve has no history, so every move must pass
        kept = evolve(kept, notes=tuple(note for note in kept.notes if kept.overstays or note != AVOIDABLE))
    return result if verify(kept) else kept


def _rank(result: Result) -> tuple[float, ...]:
    """The carriers that overstay, by how long, the lateness where it is the aim, and the objective."""
    if result.objective is None:
        return (math.inf,)
    if not isinstance(result, LineResult):
        return 0, 0, 0, result.objective
    carriers = {stay.carrier for stay in result.overstays}
    return len(carriers), sum(stay.seconds for stay in result.overstays), result.lateness or 0, result.objective


def _is_proved(start: Result, result: Result) -> bool:
    overstaying, _, lateness, objective = _rank(start)
    if isinstance(start, LineResult) and start.lateness is not None:
        return overstaying == lateness == 0 or (result.status == "optimal" and _rank(start)[:3] == _rank(result)[:3])
    return not overstaying and objective == result.bound
