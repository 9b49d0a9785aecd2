"""The public questions "why not?", "why not faster?" and "how many hoists?"."""

import threading

from timeway.asking import options_for
from timeway.dsl.line.block import Line
from timeway.engine.line.analysis import explanation, sizing
from timeway.notebook import displayed


def explain(
    line: Line,
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> explanation.Explanation:
    """A line's conflict and mends if it has no schedule, and otherwise its critical chain and best changes.

    The time limit is for the whole answer. Setting `cancel` returns what is known so far.
    """
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    answer = explanation.explain(line, options)
    displayed(line, answer.result)
    return answer


def fewest_hoists(
    line: Line,
    cycle_time: float | None = None,
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> sizing.Sizing:
    """The fewest hoists that give a cycle of at most `cycle_time` seconds: by default, the maximum of `every`."""
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    return sizing.fewest_hoists(line, cycle_time, options)
