"""A sweep in words and rows, shared by the terminal, the spreadsheets and the chart."""

from collections import Counter
from collections.abc import Iterator

from timeway.reports.text import counted, settings
from timeway.sweeping.cases import Case
from timeway.sweeping.directions import MEANINGS
from timeway.sweeping.running import Sweep
from timeway.tables import Cell

UNCERTAIN = "A choice marked `so far` may change, since some cases are not proved; a longer time limit may settle it."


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


def row(sweep: Sweep, index: int, every_bound: bool = False) -> list[Cell]:
    case = sweep.cases[index]
    scored = [] if sweep.measure == "objective" else [case.carriers or None, case.score]
    bound = case.bound if every_bound or case.status in ("feasible", "unknown") else None
    return [index + 1, *case.parameters.values(), case.objective, bound, *scored, case.status, choice(case)]


def described(sweep: Sweep, index: int) -> str:
    return f"Case {index + 1}: {settings(sweep.cases[index].parameters)}"


def _objective_heading(sweep: Sweep) -> str:
    return f"{sweep.figure} ({sweep.unit})" if sweep.unit else sweep.figure
