"""Where each row of a station table stands on the rail: as written, or summed from gaps."""

import re
from itertools import accumulate, pairwise

from timeway.importing import vocabulary
from timeway.importing.cells import Row
from timeway.importing.quantities import Quantities
from timeway.importing.tables import Column

_GAPS = ("gap to previous", "gap to next", "gap")


def settle_distance(quantities: Quantities) -> None:
    """A column called Distance holds positions if its numbers only rise, and otherwise gaps."""
    table = quantities.table
    if "position" in table.fields or not (column := table.column("distance")):
        return
    numbers = quantities.bare_numbers(column)
    # A route may come back to a place, but gaps repeat far more.
    is_distinct = 2 * len(set(numbers)) > len(numbers) if table.has_soaks else len(set(numbers)) == len(numbers)
    is_rising = is_distinct and all(a < b for a, b in pairwise(dict.fromkeys(numbers)))
    is_position = is_rising or bool(column.heading.ideas & {"first", "x"})
    table.rename(column, "position" if is_position else "gap")
    quantities.log.assume(f'"{column.cell.text}" gives {"positions" if is_position else "gaps"}', column.cell)


def written(quantities: Quantities, row: Row, count: int) -> list[float | None]:
    """The positions of a row's `count` baths: one for each, or one for all."""
    column = quantities.table.column("position")
    if column is None:
        return [None] * count
    cell = row[column.number]
    parts = re.split(r" ?[|;] ?", cell.value)
    if count == 1 or len(parts) != count:
        return [quantities.measured(row, column, "length")]
    amounts = [quantities.amount(cell, part, "length", column.heading.unit) for part in parts]
    return [round(value * (unit or quantities.unit_of(column, "length")).size, 9) for value, unit in amounts]


def summed(quantities: Quantities, rows: list[Row], counts: list[int]) -> list[list[float | None]] | None:
    """The positions of each row's baths, from 0, in a table of gaps or widths."""
    table = quantities.table
    if "position" in table.fields or not rows:
        return None
    column = table.column(*_GAPS)
    if column is None:
        return None
    gaps = [quantities.measured(row, column, "length") for row in rows]
    to_next = _runs_to_next(quantities, column, gaps)
    for row, gap in list(zip(rows, gaps))[:-1] if to_next else list(zip(rows, gaps))[1:]:
        if gap is None or gap < 0:
            raise row[column.number].error("missing", "a gap of 0 or more is needed here, to place the tanks after it")
    each = [gap or 0 for gap, count in zip(gaps, counts) for _ in range(count)]
    steps = _from_centres(quantities, column, each[:-1] if to_next else each[1:], rows, counts)
    centres = iter(accumulate(steps, initial=0.0 if to_next else each[0]))
    return [[round(next(centres), 9) for _ in range(count)] for count in counts]


def _runs_to_next(quantities: Quantities, column: Column, gaps: list[float | None]) -> bool:
    if column.field != "gap":
        return column.field == "gap to next"
    name = column.cell.text
    # The end with no neighbour is blank, or else 0.
    first, last = ((gap is not None) + bool(gap) for gap in (gaps[0], gaps[-1]))
    if first == last and len(set(gaps)) > 1:
        advice = f'give --column "{name}=gap to previous" or --column "{name}=gap to next"'
        raise column.cell.error("ambiguous-column", f'"{name}" could be the gap before or after each tank; {advice}')
    quantities.log.assume(f'"{name}" is the gap {"after" if first > last else "before"} each tank', column.cell)
    return first > last


def _from_centres(
    quantities: Quantities, column: Column, gaps: list[float], rows: list[Row], counts: list[int]
) -> list[float]:
    """A gap narrower than the tanks must be the space between their walls."""
    width = quantities.table.column("width")
    widths = [quantities.measured(row, width, "length") or 0 for row, n in zip(rows, counts) for _ in range(n)]
    halves = [(left + right) / 2 for left, right in pairwise(widths)]
    between_walls = any(gap < half - 1e-9 for gap, half in zip(gaps, halves))
    how = "wall to wall, so half of each width is added" if between_walls else "centre to centre"
    quantities.log.assume(f"gaps are measured {how}", column.cell)
    return [gap + half for gap, half in zip(gaps, halves)] if between_walls else gaps


def is_given(quantities: Quantities, row: Row) -> bool:
    column = quantities.table.column("position", *_GAPS)
    return column is not None and not vocabulary.is_blank(row[column.number].text)
