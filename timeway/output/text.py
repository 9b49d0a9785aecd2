"""What every kind's terminal report is drawn with.

Reports are plain strings with ANSI styles, in ASCII apart from users' names, so they suit any terminal and hundreds
print in an instant. Users' text goes through `printable` here, and no markup is ever read.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from click import style

from timeway.dsl.faults import printable
from timeway.engine.result import Result

T = TypeVar("T")

LONG_TABLE = 100  # rows
_LONG_TIME = 120  # seconds
WITHIN = "under the noted restriction"
_ONE_CYCLE = "proved the best one-cycle program"
_INDENT = "  "
_STATUS = {
    "optimal": ("green", "proved"),
    "feasible": ("yellow", "not proved best"),
    "infeasible": ("red", "proved impossible"),
    "unknown": ("yellow", "nothing found, and nothing ruled out"),
}


def number(value: float, decimals: int = 3) -> str:
    return f"{value:z.{decimals}f}".rstrip("0").rstrip(".")


def clock(seconds: float) -> str:
    """As h:mm:ss, to the nearest second."""
    whole = round(abs(seconds))
    return f"{'-' * (round(seconds) < 0)}{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def duration(seconds: float) -> str:
    return f"{number(seconds)} s" + (f" ({clock(seconds)})" if seconds >= _LONG_TIME else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def title(kind: str, name: str) -> str:
    return f"{kind} {style(printable(name), bold=True)}"


def fact(label: str, value: str, colour: str | None = None, bold: bool = False) -> str:
    shown = style(printable(value), fg=colour, bold=bold) if colour or bold else printable(value)
    return f"{_INDENT}{label:<15}{shown}"


def gap(share: float) -> str:
    return f"gap {'under 0.1' if 0 < share < 0.001 else number(100 * share, 1)}%"


class Restricted(NamedTuple):
    """What is proved under the restriction that a result was solved with. Its notes state that restriction."""

    bound: float
    gap: float


def restricted(result: Result) -> Restricted | None:
    """None where it says no more than the status and the other bound do."""
    least, value = getattr(result, "restricted_bound", None), result.objective
    if least is None or not value or result.status != "feasible" or getattr(result, "lateness", None) is not None:
        return None
    if least < value and least == result.bound:
        return None
    return Restricted(least, max(0, value - least) / value)


def proved_best(result: Result) -> str:
    """In plain words, if nothing under its restriction is better."""
    if not (within := restricted(result)) or within.gap:
        return ""
    # Only the solver knows whether that was its one restriction, and its note tells.
    return _ONE_CYCLE if any(_ONE_CYCLE in note for note in result.notes) else f"proved the best {WITHIN}"


def outcome(result: Result, unit: str = "") -> list[str]:
    """The status with its bound and gap, and how it was reached."""
    colour, meaning = _STATUS[result.status]
    status = f"{result.status} ({meaning})"
    if result.bound is not None:
        status += f"; bound {number(result.bound)}{unit}"
    if result.gap is not None:
        status += f", {gap(result.gap)}"
    if best := proved_best(result):
        colour, status = "green", f"{result.status} ({best})"
        status += "" if result.bound is None else f"; no schedule of any kind is under {number(result.bound)}{unit}"
    elif within := restricted(result):
        status += f"; {WITHIN}, bound {number(within.bound)}{unit}, {gap(within.gap)}"
    lines = [fact("Status", status, colour), fact("Solver", f"{result.solver}, {result.seconds:.3f} s")]
    return lines + [fact("Parameters", settings(result.parameters))] * bool(result.parameters)


def settings(parameters: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in parameters.items())


def notes(texts: Iterable[str]) -> list[str]:
    return [f"{_INDENT}{style('Note:', fg='yellow')} {printable(text)}" for text in texts]


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """A heading that starts with `>` is set to the right, with its column. A column with nothing in it is left out."""
    body = [[printable(cell) for cell in row] for row in rows]
    drawn = []
    for heading, cells in zip(columns, zip(*body)):
        if any(cells):
            drawn.append(_aligned([heading.removeprefix(">"), *cells], right=heading.startswith(">")))
    lines = [(_INDENT + "  ".join(cells)).rstrip() for cells in zip(*drawn)]
    return [style(line, dim=True) for line in lines[:1]] + lines[1:]


def shortened(
    rows: Sequence[T], whole: bool, noun: str, always: Callable[[T], bool] = lambda _: False
) -> tuple[list[T], list[str]]:
    """The first rows of a very long table and those `always` shown, then a line that tells of the rest."""
    shown = [row for index, row in enumerate(rows) if whole or index < LONG_TABLE or always(row)]
    rest = f"{_INDENT}... and {counted(len(rows) - len(shown), f'more {noun}')}; `--out FILE.txt` has them all"
    return shown, [rest] * (len(shown) < len(rows))


def paragraphs(*parts: Sequence[str]) -> str:
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def _aligned(cells: list[str], right: bool) -> list[str]:
    widths = [_width(cell) for cell in cells]
    widest = max(widths)
    pads = [" " * (widest - width) for width in widths]
    return [pad + cell if right else cell + pad for cell, pad in zip(cells, pads)]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
