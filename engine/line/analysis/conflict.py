"""A minimal set of statements that leave no schedule, found by leaving statements out and solving again."""

from attrs import define, field, frozen

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.analysis.easing import eased
from timeway.engine.line.analysis.statements import Statement, statements_of
from timeway.engine.line.analysis.trials import any_schedule


@frozen
class Conflict:
    """With these statements and none of the others, the line has no schedule.

    That is `proved` unless the search ran under a safe restriction. The set is `minimal` if, for each of its
    statements, a verified schedule was found without it.
    """

    statements: tuple[Statement, ...]
    proved: bool
    minimal: bool


def conflict_of(line: Line, proved: bool, budget: Budget) -> Conflict:
    """`proved` tells how the line itself was refuted."""
    everything = statements_of(line)
    search = _Deletion(line, budget, everything, proved)
    search.shrink(everything, share=0.05)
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

    def shrink(self, part: list[Statement], share: float) -> None:
        """Drops the whole part if the rest is still refuted, and otherwise tries its halves."""
        if not part or self.budget.over:
            return
        without = {s: None for s in self.everything if s in self.dropped} | dict.fromkeys(part)
        budget = self.budget.quiet(share)
        trial = any_schedule(lambda: eased(self.line, without), budget)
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
