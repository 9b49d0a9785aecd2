"""Start-up, changeover and run-out, in the terminal and as tables."""

from collections.abc import Iterator

from click import style

from timeway.engine.line.solvers.batch.changeover import Changeover, CyclePoint, Transition
from timeway.output.tables import Cell, Table
from timeway.output.text import counted, duration, fact, notes, number, paragraphs, shortened, table, title

_OUTLINE = (
    *("Program", "Start (s)", "End (s)", "Moves"),
    *("Leaves cycle", "Leaves at (s)", "Joins cycle", "Joins at (s)"),
)
_STARTS = ("Start (s)", "Time (s)")


def report(found: Changeover, whole: bool) -> str:
    """Each program's times count from its own start."""
    parts = [[title("line", found.line.name), *notes(found.result.notes)]]
    for index, program in enumerate(found.programs):
        rows = [
            (*(number(t - program.start) for t in (m.start, m.end)), m.hoist, m.carrier, m.source, m.target)
            for m in program.moves
        ]
        shown, more = shortened(rows, whole, "move")
        facts = [
            style(program.name.capitalize(), bold=True),
            fact("From", _told(program.leaves, index)),
            fact("Into", _told(program.joins, index + 1)),
            fact("Takes", f"{duration(program.end - program.start)}, {counted(len(rows), 'move')}"),
        ]
        parts += facts, table((">Start", ">End", "Hoist", "Carrier", "From", "To"), shown) + more
    return paragraphs(*parts)


def _told(point: CyclePoint | None, stored: int) -> str:
    if point is None:
        return "an empty line"
    return (
        f"the {'first' if stored == 1 else 'second'} stored program, {number(point.at)} s into its cycle {point.cycle}"
    )


def outline(found: Changeover) -> Table:
    def row(program: Transition) -> tuple[Cell, ...]:
        points = (cell for p in (program.leaves, program.joins) for cell in ((p.cycle, p.at) if p else (None, None)))
        return program.name, program.start, program.end, len(program.moves), *points

    return Table("Short programs", _OUTLINE, map(row, found.programs))


def cut(found: Changeover, whole: Table) -> Table:
    """A table of the whole plan without the rows that begin while it is steady. One with no times stays whole.

    A steady transport that a short program's interlock names is kept, or the name would lead nowhere.
    """
    column = next((index for index, name in enumerate(whole.columns) if name in _STARTS), None)
    if column is None:
        return whole
    numbers = [index for index, name in enumerate(whole.columns) if name == "Transport"]
    interlocks = [index for index, name in enumerate(whole.columns) if numbers and name.endswith(" after")]

    def rows() -> Iterator[tuple[Cell, ...]]:
        placed = [(_within(found, row[column]), row) for row in whole.rows]
        named = {name for own, row in placed if own for index in interlocks for name in str(row[index]).split()}
        for own, row in placed:
            if own or any(f"T{row[index]}" in named for index in numbers):
                yield *(own or ("steady", None)), *row

    return Table(whole.name, ("Program", "Program time (s)", *whole.columns), rows())


def _within(found: Changeover, time: Cell) -> tuple[str, float] | None:
    """The short program that runs then, and its own time."""
    if isinstance(time, int | float):
        for program in found.programs:
            if (program.start <= time or not program.leaves) and (time < program.end or not program.joins):
                own = round(time - program.start, 6)
                return program.name, int(own) if own == int(own) else own
    return None
