"""A replanned batch in the terminal: what changed, within the batch's usual report."""

from attrs import asdict

from timeway.changes import Changes, CompletionChange
from timeway.dsl.line.block import Line
from timeway.replanning import Replanned
from timeway.reports import batch
from timeway.reports.text import duration, fact, number, shortened, table

_NAMED = 12  # jobs
_FATES = {"other_hoist": "on another hoist", "other_bath": "with another bath"}


def report(line: Line, plan: Replanned, whole: bool) -> str:
    if plan.changes is None:
        return batch.report(line, plan.result, whole)
    rows = [_row(change) for change in plan.changes.completions]
    moved = [row for row in rows if row[-1]]
    shown, more = shortened(rows if whole else moved, whole, "changed completion")
    changes = [
        _summary(plan.changes, len(rows) - len(moved)),
        table(("Job", ">Before", ">After", ">Change"), shown) + more,
    ]
    return batch.report(line, plan.result, whole, changes)


def _summary(changes: Changes, unmoved: int) -> list[str]:
    moves = ", ".join(f"{count:,} {_FATES.get(fate, fate)}" for fate, count in asdict(changes.moves).items() if count)
    overstays = tuple(f"{stay.carrier} in {stay.place} by {duration(stay.seconds)}" for stay in changes.new_overstays)
    return [
        fact("Old finish", duration(changes.finish_before or 0)),
        fact("Jobs added", _listed(changes.jobs_added)),
        fact("Jobs removed", _listed(changes.jobs_removed)),
        fact("Completions", f"{unmoved:,} of {len(changes.completions):,} as before"),
        fact("Moves", moves or "none"),
        fact("New overstays", _listed(overstays), "red" if overstays else None, bold=bool(overstays)),
    ]


def _listed(names: tuple[str, ...]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return (", ".join(names[:_NAMED]) or "none") + more


def _row(change: CompletionChange) -> tuple[str, str, str, str]:
    before, after = ("" if time is None else number(time) for time in (change.before, change.after))
    if change.before is None or change.after is None:
        return change.job, before, after, "added" if after else "removed"
    shift = change.after - change.before
    return change.job, before, after, "" if before == after else "+" * (shift > 0) + number(shift)
