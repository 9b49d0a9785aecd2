"""The public questions of how safe a line's schedule is, and what its mix is worth.

Each time limit covers the whole analysis. Setting `cancel`, from any thread, ends it with what is known so far.
"""

import threading

from timeway.asking import options_for
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.analysis import mixing, multiples, robust
from timeway.engine.line.analysis import safety as slack
from timeway.notebook import displayed


def safety(
    line: Line,
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> slack.Safety:
    """The best schedule with each soak's slack, how far each minimum can grow, and what its move order allows."""
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    answer = slack.safety(line, Budget(options))
    displayed(line, answer.result)
    return answer


def most_robust(
    line: Line,
    cycle_time: float | None = None,
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> robust.Robust:
    """The verified schedule whose smallest margin is largest, at the best cycle time or the given one."""
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    answer = robust.most_robust(line, cycle_time, Budget(options))
    displayed(line, answer.result)
    return answer


def mixing_gain(
    line: Line,
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> mixing.MixingGain:
    """The time that the mix saves over running each of its products alone."""
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    return mixing.mixing_gain(line, Budget(options))


def best_multiple(
    line: Line,
    up_to: int | None = None,
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> multiples.BestMultiple:
    """Of 1 to `up_to` times the mix in one cycle (by default 4), the one with the least time per carrier."""
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    return multiples.best_multiple(line, up_to, Budget(options))
