"""What the pages of all kinds share: tables, and the words for a result's standing."""

from collections.abc import Iterable, Sequence
from itertools import islice

from timeway.dsl.reading import Block
from timeway.engine.result import Result
from timeway.kinds import kind_of
from timeway.output.drawing import Headline, Picture
from timeway.output.markup import Content, Markup, join, tag
from timeway.output.tables import Table
from timeway.output.text import WITHIN, gap, number, proved_best, restricted, settings

MOST_ROWS = 2_000
_LONG = 200  # rows, from which a table is laid out only as it comes into view
_STATUS = {
    "optimal": "Optimal: proved best",
    "feasible": "Feasible: not proved best",
    "infeasible": "Infeasible: proved impossible",
    "unknown": "Unknown: nothing found, and nothing ruled out",
}


def has_solution(result: Result) -> bool:
    return result.status in ("optimal", "feasible")


def standing(block: Block, result: Result) -> tuple[str, str]:
    """A word for the result, and its badge. A cycle time that the user set is no achievement of the search."""
    every = getattr(getattr(block, "cycle", None), "every", None)
    if result.status == "optimal" and every and (result.objective or 0) < every.minimum + getattr(block, "tick", 0):
        return "fixed", "Runs at the required cycle time"
    if best := proved_best(result):
        return "best", best.capitalize()
    return result.status, _STATUS[result.status]


def picture_of(block: Block, result: Result) -> Picture:
    if has_solution(result):
        return kind_of(block).draw(block, result)
    return Picture(headlines=bound(result, "s" * (block.kind == "line")))


def notes_of(result: Result) -> list[str]:
    return [f"solved with {settings(result.parameters)}"] * bool(result.parameters) + list(result.notes)


def bound(result: Result, unit: str = "") -> list[Headline]:
    """The proved bound, where it says more than the status does."""
    if result.bound is None or result.status in ("optimal", "infeasible"):
        return []
    if proved_best(result):
        return [Headline("Proved bound", number(result.bound), unit, "for schedules of any kind")]
    found = [Headline("Proved bound", number(result.bound), unit, "" if result.gap is None else gap(result.gap))]
    if within := restricted(result):
        found.append(Headline("Restricted bound", number(within.bound), unit, f"{gap(within.gap)} {WITHIN}"))
    return found


def table(columns: Sequence[str], rows: Iterable[Sequence[Content | float]]) -> Markup:
    """Numbers are set to the right, as is a column whose heading starts with `>`. An empty column is left out."""
    rows = iter(rows)
    body = list(islice(rows, MOST_ROWS))
    kept = {
        index: "number" if heading.startswith(">") or any(isinstance(c, int | float) for c in cells) else None
        for index, (heading, cells) in enumerate(zip(columns, zip(*body)))
        if any(cell not in (None, "") for cell in cells)
    }
    head = tag("tr", (tag("th", columns[index].removeprefix(">"), class_=style) for index, style in kept.items()))
    lines = (tag("tr", (tag("td", _cell(row[index]), class_=style) for index, style in kept.items())) for row in body)
    cut, box = next(rows, None) is not None, "table" + " long" * (len(body) > _LONG)
    return join(
        tag("div", tag("table", tag("thead", head), tag("tbody", lines)), class_=box, tabindex=0),
        tag("p", f"These are the first {MOST_ROWS:,} rows. A workbook has them all.", class_="lead") if cut else None,
    )


def tabulated(source: Table) -> Markup:
    """One of a workbook's tables."""
    return table(source.columns, source.rows)


def _cell(cell: Content | float) -> Content:
    return number(cell) if isinstance(cell, int | float) else cell
