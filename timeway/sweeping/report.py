"""A sweep in words and rows, for the terminal, the spreadsheets and the chart."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from click import style

from timeway.dsl.faults import printable
from timeway.output.tables import Cell
from timeway.output.text import counted, fact, notes, number, paragraphs, settings, shortened, table, title
from timeway.sweeping.cases import Case
from timeway.sweeping.running import Sweep
from timeway.sweeping.study import MEANINGS

UNCERTAIN = "A choice marked `so far` may change, since some cases are not proved; a longer time limit may settle it."

_NOTES = 10
_NUMBERS = 8


def score_heading(sweep: Sweep) -> str:
    if sweep.measure == "objective":
        return _objective_heading(sweep)
    return "Time per carrier (s)" if sweep.measure == "per_carrier" else "Weighted lateness (s)"


def rule(sweep: Sweep) -> str:
    figure = score_heading(sweep).removesuffix(" (s)").lower()
    return f"A case is dominated if another is no worse in {figure} and no dearer in any parameter, and better in one."


def directions(sweep: Sweep) -> list[tuple[str, str]]:
    """The parameters that share each direction, and what it means."""
    return [
        (", ".join(name for name, its in sweep.cheaper.items() if its == direction), MEANINGS[direction])
        for direction in dict.fromkeys(sweep.cheaper.values())
    ]


def tally(sweep: Sweep) -> str:
    return ", ".join(
        f"{count:,} {status}" for status, count in Counter(case.status for case in sweep.cases).most_common()
    )


def remarks(sweep: Sweep) -> Iterator[str]:
    """What to know before trusting the marks."""
    yield from sweep.notes
    if pending := sum(case.status == "pending" for case in sweep.cases):
        yield f"The sweep was stopped with {counted(pending, 'case')} to go."
    if any(case.score is not None and not case.certain for case in sweep.cases):
        yield UNCERTAIN
    if any(name.startswith(("hoists.", "baths.")) for name in sweep.cheaper):
        yield "A case's figure and status are for the hoists and baths that it keeps; other choices are not tried."
    if set(sweep.cheaper.values()) == {"apart"} and len(sweep.cases) > 1:
        yield f"No two cases are compared; say what is cheaper, as in --cheaper {next(iter(sweep.cheaper))}=lower."


def choice(case: Case) -> str:
    """Cases are numbered from 1."""
    if case.score is None:
        return "a carrier overstays" * bool(case.overstays)
    verdict = "non-dominated" if case.dominated_by is None else f"dominated by {case.dominated_by + 1}"
    return verdict + " so far" * (not case.certain)


def columns(sweep: Sweep) -> list[str]:
    scored = [] if sweep.measure == "objective" else ["Carriers", score_heading(sweep)]
    bound = f"Bound ({sweep.unit})" if sweep.unit else "Bound"
    return ["Case", *sweep.cheaper, _objective_heading(sweep), bound, *scored, "Status", "Choice"]


def case_row(sweep: Sweep, index: int, every_bound: bool = False) -> list[Cell]:
    case = sweep.cases[index]
    scored = [] if sweep.measure == "objective" else [case.carriers or None, case.score]
    bound = case.bound if every_bound or case.status in ("feasible", "unknown") else None
    return [index + 1, *case.parameters.values(), case.objective, bound, *scored, case.status, choice(case)]


def described(sweep: Sweep, index: int) -> str:
    return f"Case {index + 1}: {settings(sweep.cases[index].parameters)}"


def _objective_heading(sweep: Sweep) -> str:
    return f"{sweep.figure} ({sweep.unit})" if sweep.unit else sweep.figure


def report(sweep: Sweep, whole: bool = False) -> str:
    best = sum(case.non_dominated for case in sweep.cases)
    head = [
        f"{title(sweep.kind, sweep.name)}: {counted(len(sweep.cases), 'case')}, {best:,} non-dominated",
        fact("Status", tally(sweep)),
        *([fact("Parameters", settings(sweep.parameters))] if sweep.parameters else []),
        *([fact("Resumed", f"{counted(sweep.resumed, 'case')} from the journal")] if sweep.resumed else []),
    ]
    shown, rest = shortened(range(len(sweep.cases)), whole, "case", lambda index: sweep.cases[index].non_dominated)
    meaning = [
        *textwrap.wrap(rule(sweep), 100, initial_indent="  ", subsequent_indent="  "),
        *(f"    {printable(names)}: {meaning}" for names, meaning in directions(sweep)),
    ]
    return paragraphs(head, _table(sweep, shown) + rest, meaning, notes([*remarks(sweep), *_notes(sweep, whole)]))


def _table(sweep: Sweep, indices: Sequence[int]) -> list[str]:
    *figures, status, choice = columns(sweep)
    rows = (
        [cell if isinstance(cell, str) else "" if cell is None else number(cell) for cell in case_row(sweep, index)]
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
