"""A line's result in the terminal."""

import itertools

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.reports.line_figures import Figures, Soak, TimedMove
from timeway.reports.text import counted, fact, notes, number, outcome, paragraphs, table, title

_LONG_PATTERN = 100  # moves


def report(line: Line, result: LineResult, whole: bool) -> str:
    heading = title(line.kind, line.name)
    if not result.moves:
        return paragraphs([heading, *outcome(result, " s")], notes(result.notes))
    figures = Figures(line, result)
    rows, remarks = figures.timetable, list(result.notes)
    if not whole and result.repeats_after > 1 and len(rows) > _LONG_PATTERN:
        remarks.append(f"the table shows the first cycle; `--out FILE.txt` has all {result.repeats_after}")
        rows = [row for row in rows if row.start < figures.cycle_time]
    return paragraphs([heading, *_headline(figures)], _moves(figures, rows), _hoists(figures), notes(remarks))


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


def _moves(figures: Figures, rows: list[TimedMove]) -> list[str]:
    several = len(figures.line.hoists) > 1
    return table(
        (">Start", ">End", "Hoist", "Carrier", "From", "To", ">Hold", ">Soak", "Window", ""),
        (
            (
                number(row.start),
                number(row.end),
                row.move.hoist if several else "",
                f"{row.move.carrier} {row.move.recipe}",
                row.move.source,
                row.move.target,
                number(row.hold) if row.hold else "",
                *_soak(row.soak),
            )
            for row in rows
        ),
    )


def _soak(soak: Soak | None) -> tuple[str, str, str]:
    if soak is None:
        return "", "", ""
    least, most = soak.window.minimum, soak.window.maximum
    edge = "" if least == most else "at max" if soak.seconds == most else "at min" if soak.seconds == least > 0 else ""
    return number(soak.seconds), str(soak.window), edge


def _hoists(figures: Figures) -> list[str]:
    handles = any(use.handling for use in figures.utilisation)
    return table(
        ("Hoist", ">Moves", ">Loaded", ">Handling", ">Empty travel", ">Idle"),
        (
            (
                use.hoist,
                str(use.moves),
                f"{use.loaded:.1%}",
                f"{use.handling:.1%}" if handles else "",
                f"{use.empty:.1%}",
                f"{use.idle:.1%}",
            )
            for use in figures.utilisation
        ),
    )
