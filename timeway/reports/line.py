"""A line's result in the terminal."""

import itertools

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.reports import batch
from timeway.reports.line_figures import Figures
from timeway.reports.line_tables import hoist_table, move_table
from timeway.reports.text import LONG_TABLE, counted, fact, notes, number, outcome, paragraphs, title


def report(line: Line, result: LineResult, whole: bool) -> str:
    if line.batch:
        return batch.report(line, result, whole)
    heading = title(line.kind, line.name)
    if not result.moves:
        return paragraphs([heading, *outcome(result, " s")], notes(result.notes))
    figures = Figures(line, result)
    rows, remarks = figures.timetable, list(result.notes)
    if not whole and result.repeats_after > 1 and len(rows) > LONG_TABLE:
        remarks.append(f"the table shows the first cycle; `--out FILE.txt` has all {result.repeats_after}")
        rows = [row for row in rows if row.start < figures.cycle_time]
    return paragraphs([heading, *_headline(figures)], move_table(figures, rows), hoist_table(figures), notes(remarks))


def _headline(figures: Figures) -> list[str]:
    result, carriers = figures.result, counted(len(figures.entry_order), "carrier")
    facts = [
        fact("Cycle time", f"{number(figures.cycle_time)} s for {carriers}", bold=True),
        fact("Throughput", f"{number(figures.carriers_per_hour, 2)} carriers per hour"),
        *outcome(result, " s"),
        fact("Resolution", f"{number(figures.line.tick)} s"),
        fact("Entry order", _runs(figures.entry_order)),
    ]
    if result.repeats_after > 1:
        facts.append(fact("Repeats after", f"{result.repeats_after} cycles, {number(figures.period)} s"))
    if result.slots_needed:
        facts.append(
            fact("Slots needed", ", ".join(_slots(figures.line, *need) for need in result.slots_needed.items()))
        )
    return facts


def _runs(recipes: list[str]) -> str:
    runs = [(recipe, len(list(run))) for recipe, run in itertools.groupby(recipes)]
    return ", ".join(recipe if count == 1 else f"{count} x {recipe}" for recipe, count in runs)


def _slots(line: Line, name: str, needed: int) -> str:
    slots = [bath.slots for bath in line.baths(name)]
    return f"{name} {needed}" + ("" if None in slots else f" of {sum(filter(None, slots))}")
