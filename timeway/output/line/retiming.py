"""What retiming changed, or what conflicts, in the terminal."""

from typing import TYPE_CHECKING

from timeway.output.line.safety import section
from timeway.output.text import counted, fact, notes, number, paragraphs, table, title

if TYPE_CHECKING:
    from timeway.engine.line.schedule.editing import Conflict
    from timeway.retiming import Retimed


def retiming_report(answer: "Retimed") -> str:
    heading = title(answer.kind, answer.name)
    if answer.result is None:
        status = fact("Status", "the edits conflict", "red")
        return paragraphs([heading, status], *map(_conflict, answer.conflicts), notes(answer.notes))
    now, was = answer.result.objective or 0, answer.cycle_time_was
    grown = f", grown from {number(was)} s" if now > was else ", as before"
    pinned = sum(shift.pinned for shift in answer.changes)
    rows = (
        (shift.row, shift.hoist, number(shift.was), number(shift.start), number(shift.by), "pinned" * shift.pinned)
        for shift in answer.changes
    )
    return paragraphs(
        [
            heading,
            fact("Cycle time", f"{number(now)} s{grown}", bold=True),
            fact("Status", "verified", "green"),
            fact("Changes", f"{counted(pinned, 'row')} pinned, {len(answer.changes) - pinned} shifted"),
        ],
        table(("Move", "Hoist", ">Was (s)", ">Start (s)", ">By (s)", "Pin"), rows),
        notes(answer.notes),
    )


def _conflict(conflict: "Conflict") -> list[str]:
    links = table((">Seconds", "Chain"), ((number(link.seconds), link.text) for link in conflict.chain))
    return [fact("Conflict", conflict.message), *section("What lies between", links)]
