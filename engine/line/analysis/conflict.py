"""Why a line has no schedule: a minimal set of statements that conflict, and the least change to one that mends it.

Cycle times that work may have gaps between them, but a wider window never loses a schedule. So the search is over
how far one end moves, for `every` as for any other window.
"""

import contextlib
from collections.abc import Sequence
from functools import partial

from attrs import define, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.analysis.edits import eased, stepped, wording
from timeway.engine.line.analysis.statements import Statement, statements_of
from timeway.engine.line.analysis.trials import Trial, any_schedule, best_schedule, is_overloaded


@frozen
class Conflict:
    """With these statements and none of the others, the line has no schedule.

    That is `proved` unless the search ran under a safe restriction. The set is `minimal` if, for each of its
    statements, a verified schedule was found without it.
    """

    statements: tuple[Statement, ...]
    proved: bool
    minimal: bool


def conflict_of(line: Line, proved: bool, budget: Budget, overloaded: bool = False) -> Conflict:
    """`proved` tells how the line itself was refuted. If a bound did it, what the bound does not need goes first."""
    everything = statements_of(line)
    search = _Deletion(line, budget, everything, proved)
    if overloaded:
        search.shrink_by_bound(everything)
    search.shrink(search.kept, share=0.05)
    while not budget.over and (slow := [s for s in search.kept if s not in search.needed | search.beyond_proof]):
        for number, statement in enumerate(slow):
            search.shrink([statement], share=1 / (len(slow) - number))
    kept = sorted(search.kept, key=lambda statement: (statement.line is None, statement.line))
    return Conflict(tuple(kept), search.proved, search.needed.issuperset(kept))


@define
class _Deletion:
    """What is kept is refuted at all times, so the search may stop at any point."""

    line: Line
    budget: Budget
    everything: list[Statement]
    proved: bool
    dropped: set[Statement] = field(factory=set)
    needed: set[Statement] = field(factory=set)
    beyond_proof: set[Statement] = field(factory=set)  # more time would not settle these

    @property
    def kept(self) -> list[Statement]:
        return [statement for statement in self.everything if statement not in self.dropped]

    def _without(self, part: list[Statement]) -> Line:
        return eased(self.line, {s: None for s in self.everything if s in self.dropped} | dict.fromkeys(part))

    def shrink_by_bound(self, part: list[Statement]) -> None:
        if self.budget.over:
            return
        with contextlib.suppress(InputError):
            if is_overloaded(self._without(part)):
                self.dropped.update(part)
                return
        if len(part) > 1:
            self.shrink_by_bound(part[: len(part) // 2])
            self.shrink_by_bound(part[len(part) // 2 :])

    def shrink(self, part: list[Statement], share: float) -> None:
        """Drops the whole part if the rest is still refuted, and otherwise tries its halves."""
        if not part or self.budget.over:
            return
        budget = self.budget.quiet(share)
        trial = any_schedule(lambda: self._without(part), budget)
        if trial.refuted or (trial.exhausted and not self.proved):
            self.dropped.update(part)
            self.proved = trial.refuted
        elif len(part) > 1:
            self.shrink(part[: len(part) // 2], share)
            self.shrink(part[len(part) // 2 :], share)
        elif trial.found:
            self.needed.update(part)
        elif not budget.over:
            self.beyond_proof.update(part)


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
            mend = _mend(line, statement, trial.result.objective, trial.result.status == "optimal", trial)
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
        return _mend(line, statement, None, True, without)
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
    return _mend(line, statement, to, proved and enough == short + 1, best)


def _mend(line: Line, statement: Statement, to: float | None, smallest: bool, trial: Trial) -> Mend | None:
    if trial.result.objective is None:
        return None
    by = None if to is None or statement.value is None else round(abs(to - statement.value), 9)
    return Mend(wording(line, statement, to), statement, to, by, smallest, trial.result.objective)
