"""The least change to one statement that gives a line a schedule.

Cycle times that work may have gaps between them, but a wider window never loses a schedule. So the search is over
how far one end moves, for `every` as for any other window.
"""

from collections.abc import Sequence
from functools import partial

from attrs import frozen

from timeway.dsl import limits
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.analysis.easing import eased, stepped, wording
from timeway.engine.line.analysis.statements import Statement
from timeway.engine.line.analysis.trials import Trial, any_schedule, best_schedule


@frozen
class Mend:
    """With the statement's value changed `to` this (None: left out), a verified schedule has this cycle time.

    It is the `smallest` such change if one step less was proved to leave no schedule.
    """

    action: str
    statement: Statement
    to: float | None
    by: float | None
    smallest: bool
    cycle_time: float


def mends_of(line: Line, suspects: Sequence[Statement], budget: Budget) -> tuple[list[Mend], list[Statement]]:
    """The mends, and the statements of which it stays unknown whether they give one."""
    mends, unsettled = [], []
    for number, statement in enumerate(suspects):
        share = budget.quiet(1 / min(len(suspects) - number, 4))
        if statement.kind == "every_maximum":
            trial = best_schedule(partial(eased, line, {statement: None}), share)
            mend = _mend(statement, trial.result.objective, trial.result.status == "optimal", trial)
        else:
            trial = any_schedule(partial(eased, line, {statement: None}), share.quiet(0.5))
            mend = _least(line, statement, trial, share) if trial.found else None
        if mend:
            mends.append(mend)
        elif not trial.refuted:
            unsettled.append(statement)
    return mends, unsettled


def _least(line: Line, statement: Statement, without: Trial, budget: Budget) -> Mend | None:
    """Doubles the change until it is enough, then halves the range."""
    if statement.value is None:
        return _mend(statement, None, True, without)
    best, to, proved = without, 0.0 if statement.eases_downward else None, True
    short, enough = 0, None
    while not budget.over and enough != short + 1:
        steps = 2 * short + 1 if enough is None else (short + enough) // 2
        value = stepped(line, statement, steps)
        if value > limits.SECONDS:
            break
        trial = any_schedule(partial(eased, line, {statement: value}), budget.quiet(0.3)) if value else without
        if trial.found:
            best, to, enough = trial, value, steps
        else:
            short, proved = steps, trial.refuted
    return _mend(statement, to, proved and enough == short + 1, best)


def _mend(statement: Statement, to: float | None, smallest: bool, trial: Trial) -> Mend | None:
    if trial.result.objective is None:
        return None
    by = None if to is None or statement.value is None else round(abs(to - statement.value), 9)
    return Mend(wording(statement, to), statement, to, by, smallest, trial.result.objective)
