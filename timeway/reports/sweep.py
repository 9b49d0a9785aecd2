"""A sweep in the terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from click import style

from timeway.dsl.faults import printable
from timeway.reports.text import counted, fact, notes, number, paragraphs, settings, shortened, table, title
from timeway.sweeping import wording
from timeway.sweeping.running import Sweep

_NOTES = 10
_NUMBERS = 8


def report(sweep: Sweep, whole: bool = False) -> str:
    best = sum(case.non_dominated for case in sweep.cases)
    head = [
        f"{title(sweep.kind, sweep.name)}: {counted(len(sweep.cases), 'case')}, {best:,} non-dominated",
        fact("Status", wording.tally(sweep)),
        *([fact("Parameters", settings(sweep.parameters))] if sweep.parameters else []),
        *([fact("Resumed", f"{counted(sweep.resumed, 'case')} from the journal")] if sweep.resumed else []),
    ]
    shown, rest = shortened(range(len(sweep.cases)), whole, "case", lambda index: sweep.cases[index].non_dominated)
    meaning = [
        *textwrap.wrap(wording.rule(sweep), 100, initial_indent="  ", subsequent_indent="  "),
        *(f"    {printable(names)}: {meaning}" for names, meaning in wording.directions(sweep)),
    ]
    return paragraphs(
        head, _table(sweep, shown) + rest, meaning, notes([*wording.remarks(sweep), *_notes(sweep, whole)])
    )


def _table(sweep: Sweep, indices: Sequence[int]) -> list[str]:
    *figures, status, choice = wording.columns(sweep)
    rows = (
        [cell if isinstance(cell, str) else "" if cell is None else number(cell) for cell in wording.row(sweep, index)]
        for index in indices
    )
    heading, *lines = table([*(f">{figure}" for figure in figures), status, choice], rows)
    marked = (
        style(f"*{line[1:]}", bold=True) if sweep.cases[index].non_dominated else line
        for index, line in zip(indices, lines)
    )
    return [heading, *marked]


def _notes(sweep: Sweep, whole: bool) -> Iterator[str]:
    """Cases that have the same note share a line. Those that went wrong come first."""
    sharing: dict[str, list[str]] = {}
    for index, case in sorted(enumerate(sweep.cases), key=lambda pair: pair[1].status not in ("invalid", "failed")):
        for note in case.notes:
            sharing.setdefault(note, []).append(str(index + 1))
    for note, cases in [*sharing.items()][: None if whole else _NOTES]:
        cut = not whole and len(cases) > _NUMBERS
        listed = f"{', '.join(cases[:_NUMBERS])} and {len(cases) - _NUMBERS:,} more" if cut else ", ".join(cases)
        yield f"case{'s' * (len(cases) > 1)} {listed}: {note}"
    if not whole and len(sharing) > _NOTES:
        yield f"... and {len(sharing) - _NOTES:,} more; `--out FILE.txt` has them all"
