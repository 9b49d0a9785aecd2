"""Where each row of a station table stands on the rail: as written, or summed from gaps."""

import re
import statistics
from itertools import accumulate, pairwise

from timeway.importing import vocabulary
from timeway.importing.cells import Row, folded
from timeway.importing.places import key
from timeway.importing.quantities import Quantities, plain
from timeway.importing.tables import Column, Table

_GAPS = ("gap to previous", "gap to next", "gap")
_RAIL = re.compile(r"(rail|line|track|row|linie|schiene|reihe|ligne|linka|linja|线别?)[\W_]*(no|nr|id|number|号)?\W*")
_RANGE = re.compile(r"(-?[\d.,]*\d ?[a-z]*) ?(?:\.{2,3}|[-~〜至到]| to ) ?(-?\d[\d.,]*)( ?[a-z]*)")
_SPACINGS = (0.01, 200)  # metres; outside them, a mark or a unit was misread


def refuse_second_rail(table: Table) -> None:
    """A line has one rail, so a second coordinate must be the same in all rows."""
    of_hoists = table.has_hoists
    for column in table.columns if of_hoists or table.has_layout or table.has_stations else ():
        is_rail = _RAIL.fullmatch(folded(column.cell.text)) and not column.is_mapped
        if column.field != "y position" and not is_rail and not _parts_neighbours(table, column):
            continue
        cells = [row[column.number] for row in table.rows if row[column.number].text and len(row.cells) > 1]
        values = [key(cell.text.replace(",", ".")) for cell in cells]
        counts_rows = is_rail and not of_hoists and len(set(values)) == len(values)
        if len(set(values)) > 1 and not counts_rows:
            name, other = column.cell.text, next(cell for cell, value in zip(cells, values) if value != values[0])
            cause = f'"{name}" is {other.text} here and {cells[0].text} in {cells[0].name}'
            advice = f'if all stand along one rail, give --column "{name}=ignore"'
            raise other.error("second-rail", f"{cause}, but several rails or a bridge cannot be planned; {advice}")


def _parts_neighbours(table: Table, column: Column) -> bool:
    """Whether an unknown column with few values tells apart tanks that share a position."""
    along = next((other.number for other in table.columns if other.field == "position"), None)
    if along is None or column.field or column.is_mapped or not table.has_stations:
        return False
    rows = [
        row for row in table.rows if row[along].text and not any(vocabulary.purpose(c.text) for c in row.cells.values())
    ]
    spots = {(row[along].text, row[column.number].text) for row in rows}
    return len(spots) > len({at for at, _ in spots}) and len(set(table.texts(column))) < len(table.rows)


def check_spacing(quantities: Quantities, spots: list[float]) -> None:
    column = quantities.table.column("position", *_GAPS)
    apart = [right - left for left, right in pairwise(sorted(set(spots)))]
    if column and apart and not _SPACINGS[0] <= (typical := statistics.median(apart)) <= _SPACINGS[1]:
        name = column.cell.text
        advice = f'give the right --decimal, or the unit as in --column "{name}={column.field} (m)"'
        raise column.cell.error("range", f'"{name}" puts the tanks {typical:g} m apart; {advice}')


def settle_distance(quantities: Quantities) -> None:
    """A column called Distance holds positions if its numbers rise far, and gaps if they are of a size or repeat."""
    table = quantities.table
    if "position" in table.fields or not (column := table.column("distance")):
        return
    numbers = quantities.bare_numbers(column)
    # A route may come back to a place, but gaps repeat far more.
    is_distinct = 2 * len(set(numbers)) > len(numbers) if table.has_soaks else len(set(numbers)) == len(numbers)
    is_rising = is_distinct and all(a < b for a, b in pairwise(dict.fromkeys(numbers)))
    is_position = is_rising or bool(column.heading.ideas & {"first", "x"})
    sizes = [abs(number) for number in numbers if number]
    is_narrow = len(sizes) > 2 and max(sizes) < 2 * min(sizes) and (max(sizes) < 5 or 500 <= min(sizes) < 3000)
    is_wide = len(sizes) > 2 and max(sizes) > 3 * min(sizes) and (is_distinct or numbers == sorted(numbers))
    if (is_narrow if is_rising else is_wide) and not column.heading.ideas & {"first", "x"}:
        name = column.cell.text
        advice = f'give --column "{name}=position" or --column "{name}=gap"'
        raise column.cell.error("ambiguous-column", f'"{name}" could hold positions or gaps; {advice}')
    table.rename(column, "position" if is_position else "gap")
    quantities.log.assume(f'"{column.cell.text}" gives {"positions" if is_position else "gaps"}', column.cell)


def written(quantities: Quantities, row: Row, count: int) -> list[float | None]:
    """The positions of a row's `count` baths: one for each, or one for all."""
    column = quantities.table.column("position")
    if column is None:
        return [None] * count
    cell = row[column.number]
    parts = re.split(r" ?[|;] ?", cell.value)
    ends = _RANGE.fullmatch(plain(cell.text)) if cell.kind == "text" else None
    if ends and count == 1:
        advice = "list each position, as 2|3|4, or give the baths' numbers, as 5~7, in a column of their own"
        raise cell.error("type", f'"{cell.text}" does not say how many baths stand there; {advice}')
    if ends:
        parts = [ends[1] + ends[3] * ends[1][-1].isdigit(), ends[2] + ends[3]]
    elif count == 1 or len(parts) != count:
        return [quantities.measured(row, column, "length")]
    amounts = [quantities.amount(cell, part, "length", column.heading.unit) for part in parts]
    spots = [value * (unit or quantities.unit_of(column, "length")).size for value, unit in amounts]
    if ends:
        quantities.log.assume("the baths of a range of positions are evenly spaced", cell)
        spots = [spots[0] + (spots[1] - spots[0]) * rank / (count - 1) for rank in range(count)]
    return [round(spot, 9) for spot in spots]


def listed(quantities: Quantities, row: Row) -> int:
    """How many positions the row's cell lists."""
    column = quantities.table.column("position")
    return len(re.split("[|;]", row[column.number].text)) if column else 1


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


def refuse_lost_gap(quantities: Quantities, row: Row) -> None:
    """Leaving out a row with a gap would shift every tank after it."""
    table = quantities.table
    column = None if "position" in table.fields or row is table.rows[-1] else table.column(*_GAPS)
    if column and re.match("[0.,]*[1-9]", row[column.number].text):
        raise row[column.number].error("missing", "this row has a gap, but names no tank; name it, such as Spare")


def is_given(quantities: Quantities, row: Row) -> bool:
    column = quantities.table.column("position", *_GAPS)
    return column is not None and not vocabulary.is_blank(row[column.number].text)
