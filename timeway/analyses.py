"""The public questions about a line: why not, why not faster, how many hoists, how safe, and what its mix is worth.

Each time limit covers the whole analysis. Setting `cancel`, from any thread, ends it with what is known so far.
"""

import os
import threading
from collections.abc import Mapping

from timeway.api import displayed
from timeway.dsl.faults import Fault, InputError
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis import designs, explanation, mixing, orders, quoting, robust, sizing
from timeway.engine.line.analysis import safety as slack
from timeway.engine.line.result import LineResult
from timeway.kinds import kind_of


def refusal(block: Block) -> Fault | None:
    """Why a block cannot be analysed, unless it is a line that runs a cycle."""
    if not isinstance(block, Line):
        message = f"{block.kind} {block.name} is not a line, and only a line can be analysed"
        return Fault("no-line", message, getattr(block, "span", None))
    if block.batch:
        message = f"line {block.name} runs a batch, and only a cycle can be analysed"
        return Fault("not-a-cycle", message, block.batch.span or block.span)
    return None


def cycle_of(block: object) -> Line:
    """The block itself, if it is a line that runs a cycle."""
    kind_of(block)
    if not isinstance(block, Line):
        raise TypeError(f"only a line can be analysed, not a {getattr(block, 'kind', None)}")
    if fault := refusal(block):
        raise InputError([fault])
    return block


def options_for(
    line: object, *, time_limit: float, solver: str, workers: int | None, seed: int, cancel: threading.Event | None
) -> Options:
    """Raises TypeError unless `line` is one Line, and InputError if it runs a batch or an option is out of range."""
    cycle_of(line)
    return Options(time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)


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


def least_designs(
    line: Line,
    throughput: float,
    *,
    margin: float = 0,
    prices: Mapping[str, float] | None = None,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> designs.Quote:
    """The designs that make `throughput` carriers an hour and cannot spare a hoist, a bath or a resource.

    What is declared is the most that may be used. Every soak keeps `margin` seconds from its limits. `prices` rank the
    designs: each is for one `"hoist"` or `"bath"`, or one of the rail, group or resource that it names.
    """
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    return quoting.least_designs(line, quoting.Demand(throughput, margin, {} if prices is None else prices), options)


def safety(
    line: Line,
    plan: LineResult | str | os.PathLike[str] | None = None,
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    cancel: threading.Event | None = None,
) -> slack.Safety:
    """The best schedule with each soak's slack, how far each minimum can grow, and what its move order allows.

    Given a `plan`, a result or the path of a table, it is of that very schedule; InputError is raised if it is unsound.
    """
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    if isinstance(plan, str | os.PathLike):
        from timeway.retiming import plan_in

        plan = plan_in(line, plan)
    if plan is not None and not isinstance(plan, LineResult):
        raise TypeError(f"plan must be one LineResult or the path of a table, not {type(plan).__name__}")
    answer = slack.safety(line, Budget(options)) if plan is None else slack.stored_safety(line, plan, Budget(options))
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
) -> mixing.BestMultiple:
    """Of 1 to `up_to` times the mix in one cycle (by default 4), the one with the least time per carrier."""
    options = options_for(line, time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
    return mixing.best_multiple(line, up_to, Budget(options))


def move_orders(
    line: Block, *, time_limit: float = 60, cancel: threading.Event | None = None
) -> list[orders.MoveOrder]:
    """Every feasible order of a small line's moves, with its range of cycle times."""
    return orders.move_orders(cycle_of(line), Options(time_limit=time_limit, cancel=cancel))
