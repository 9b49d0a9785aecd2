"""The public way to plan a running batch anew."""

import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from attrs import evolve, field, frozen

from timeway.api import displayed
from timeway.dsl import limits
from timeway.dsl.faults import error
from timeway.dsl.fields import is_duration, plain
from timeway.dsl.line.block import Line
from timeway.engine.control import Options, Progress
from timeway.engine.line.live import replan as engine
from timeway.engine.line.live.changes import Changes, changes_between
from timeway.engine.line.result import Completion, LineResult
from timeway.engine.result import Result
from timeway.kinds import kind_of, with_settings


@frozen
class Replanned:
    """`changes` is None if no new plan was found."""

    result: LineResult
    changes: Changes | None


@frozen
class _Replan:
    at: float = field(converter=plain, validator=is_duration)
    freeze: float = field(converter=plain, validator=is_duration)


def replan(
    line: Line,
    stored: Result,
    at: float,
    *,
    freeze: float = 0,
    events: Iterable[Mapping[str, Any]] = (),
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    work_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Replanned:
    """A verified plan for the updated batch `line`, on the clock of its `stored` plan, and what changed.

    Moves begun before `at` seconds stay. So do those of the next `freeze` seconds, as far as they still can.
    Their actual times are in `stored`, or in `events`: a dispatcher's `started` and `ended`.
    """
    kind_of(line)
    if not isinstance(line, Line):
        raise TypeError(f"only a line can be replanned, not a {line.kind}")
    if not isinstance(stored, LineResult):
        raise TypeError(f"stored must be one LineResult, not {type(stored).__name__}")
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function of one argument, not {type(progress).__name__}")
    when = _Replan(at, freeze)
    if stored.name != line.name:
        raise error("replan", f"the stored result is for line {stored.name}, not for line {line.name}", line.span)
    options = Options(
        time_limit=time_limit,
        solver=solver,
        workers=workers,
        seed=seed,
        work_limit=work_limit,
        progress=progress,
        cancel=cancel,
    )
    stored = _usable(line, stored)
    result = displayed(
        line, with_settings(line, engine.replan(line, stored, when.at, when.freeze, options, list(events)))
    )
    return Replanned(result, None if result.objective is None else changes_between(stored, result))


def _usable(line: Line, stored: LineResult) -> LineResult:
    """The stored plan, which may come from elsewhere and hold little but its moves."""
    damage = [
        f"the stored move of {move.carrier} out of {move.source} ends before it starts"
        for move in stored.moves
        if move.end < move.start
    ]
    if not 0 <= (stored.replanned_at or 0) <= limits.SECONDS:
        damage.append(f"the stored replanned_at must lie between 0 and {limits.SECONDS:,} s")
    if damage:
        raise error("replan", f"line {line.name} cannot be replanned: {damage[0]}", line.span)
    if stored.completions or line.batch is None:
        return stored
    jobs, moves = line.batch.carriers, sorted(stored.moves, key=lambda move: move.end)
    ends = {jobs[move.carrier].name: move.end for move in moves if move.carrier in jobs}
    return evolve(stored, completions=tuple(Completion(job, end) for job, end in ends.items()))
