"""The rows of a station table, or of one that holds tanks and times together, to places."""

import re
import statistics
from collections import Counter
from itertools import accumulate, pairwise
from typing import NamedTuple

from timeway.dsl.faults import InputError
from timeway.io.plant.choices import Choices
from timeway.io.plant.places import Crossing, Place, Places, key, numbers_in
from timeway.io.plant.quantities import Quantities, plain
from timeway.io.plant.tables import Column, Table
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import Cell, Row, folded

_GAPS = ("gap to previous", "gap to next", "gap")
_RANGE = re.compile(r"(-?[\d.,]*\d ?[a-z]*) ?(?:\.{2,3}|[-~〜至到]| to ) ?(-?\d[\d.,]*)( ?[a-z]*)")
_SPACINGS = (0.01, 200)  # metres; outside them, a mark or a unit was misread

_LIKELY_SLOTS = 12


def refuse_unclear_rows(tables: list[Table], choices: Choices) -> None:
    """Tanks in several rows may have a rail for each row, or one bridge over all. Only a rail's name tells."""
    plans = [table for table in tables if table.has_layout or table.has_stations]
    for field in ("rail", "y position"):
        firsts = [next((table.values(c) for c in table.columns if c.field == field), None) for table in plans]
        if len({frozenset(values) for values in firsts if values}) > 1:
            for table in plans:
                table.apart.add(field)
    for table in plans:
        _refuse_unclear(table, choices)


def _refuse_unclear(table: Table, choices: Choices) -> None:
    rail, across = table.varying("rail"), table.varying("y position")
    if (column := rail or across) is None:
        for other in (other for other in table.columns if _parts_neighbours(table, other)):
            name = other.cell.text
            advice = f'give --column "{name}=rail", --column "{name}=y (m)" or --column "{name}=ignore"'
            raise _second_row(table, other, f"which parts tanks that share a position; {advice}")
        return
    if "position" not in table.fields and table.fields & {*_GAPS}:
        raise _second_row(table, column, "but gaps cannot place several rows of tanks; give positions")
    if choices.layout:
        return
    if rail and (rail.is_mapped or not re.match("row|reihe", folded(rail.cell.text))):
        spots = {(key(row[rail.number].text), key(row[across.number].text)) for row in table.rows} if across else set()
        if not across or len(spots) == len(dict(spots)):
            return
        column = across
    advice = "give --layout rails if each row has its own hoists, or --layout bridge if the hoists span the rows"
    raise _second_row(
        table, column, f'so the tanks stand in rows; {advice}, or else --column "{column.cell.text}=ignore"'
    )


def _second_row(table: Table, column: Column, rest: str) -> InputError:
    first, *cells = [row[column.number] for row in table.rows if len(row.cells) > 1] or [column.cell]
    other = next((cell for cell in cells if key(cell.text) != key(first.text)), None)
    contrast = (
        f"{other.text} here and {first.text} in {first.name}"
        if other
        else f"{first.text} here but not in another table"
    )
    return (other or first).error("second-rail", f'"{column.cell.text}" is {contrast}, {rest}')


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


def summed_gaps(quantities: Quantities, rows: list[Row], counts: list[int]) -> list[list[float | None]] | None:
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


class Naming(NamedTuple):
    """The columns that say which tank a row is about."""

    number: Column | None
    last: Column | None
    name: Column | None
    alias: Column | None

    def cells(self, row: Row) -> list[Cell]:
        found = (row[column.number] for column in (self.number, self.name, self.alias) if column)
        return [cell for cell in found if cell.value not in ("", "-", "–")]


def naming(table: Table, index_is_number: bool) -> Naming:
    """A column called Tank may hold numbers or names; one called No. may count tanks or steps."""
    tank, name, first = table.column("tank"), table.column("name"), table.column("first")
    number = first or table.column("number")
    if tank and not number and holds_numbers(table, tank, prefixed=name is not None):
        number, tank = table.column("index") if index_is_number and _has_codes(table, tank) else tank, None
    elif tank and name and all(text.isdigit() for text in table.texts(tank)):
        tank = None  # the vessel that a numbered place is in
    if not number and (index_is_number or not (tank or name)):
        number = table.column("index")
    return Naming(number, table.column("last") if first else None, tank or name, name if tank else None)


def _has_codes(table: Table, tank: Column) -> bool:
    """Whether a column called No. is no count of rows: it starts like 101, or parts the places of one tank."""
    if "index" in table.fields and table.has_stations and len(set(table.texts(tank))) < len(table.texts(tank)):
        return True
    cells = (row[c.number].text for c in table.columns if c.field == "index" for row in table.rows)
    return bool(re.fullmatch("[0-9]{3,}", key(next(filter(None, cells), ""))))


def holds_numbers(table: Table, column: Column, prefixed: bool = False) -> bool:
    """Most of its cells are like 301 or 4~6, or with `prefixed` like T12."""
    texts = [row[column.number].text for row in table.rows if row[column.number].text and len(row.cells) > 1]
    pattern = r"(?:[^\W\d]{0,4}[- ]?)?\d.{0,30}" if prefixed else r"\d[\d\W]*[a-zA-Z]?"
    return 3 * sum(bool(re.fullmatch(pattern, text)) for text in texts) > 2 * len(texts)


class StationReading:
    """Declares the places of one table. A place that is known already is not declared again, but may be added to."""

    def __init__(self, quantities: Quantities, places: Places, index_is_number: bool) -> None:
        self.quantities, self.places = quantities, places
        self.table, self.log = quantities.table, quantities.log
        self.naming = naming(self.table, index_is_number)
        self.seen: Counter[tuple[str, str]] = Counter()
        self.recipe = ""
        self.declared: dict[Place, Row] = {}
        is_a_plan = self.table.has_layout or self.table.has_stations
        self.rail, self.across = (self.table.varying(field) if is_a_plan else None for field in ("rail", "y position"))

    def read(self) -> dict[int, list[Place]]:
        """The baths of each row, by its number."""
        settle_distance(self.quantities)
        rows = [row for row in self.table.rows if self._is_a_place(row)]
        numbers = {row.number: self._numbers(row) for row in rows}
        fresh = self._first_visits(rows, numbers)
        from_gaps = summed_gaps(self.quantities, fresh, [len(numbers[row.number]) for row in fresh])
        summed = {row.number: spots for row, spots in zip(fresh, from_gaps or ())}
        baths: dict[int, list[Place]] = {}
        for row in rows:
            with self.log.going_on():
                spots = summed.get(row.number) or written(self.quantities, row, len(numbers[row.number]))
                baths[row.number] = self._declare(row, numbers[row.number], spots)
        check_spacing(self.quantities, [p.at for each in baths.values() for p in each if p.at is not None])
        return baths

    def _is_a_place(self, row: Row) -> bool:
        cells = self.naming.cells(row)
        if not cells:
            refuse_lost_gap(self.quantities, row)
        if len(row.cells) == 1 and not (cells and (self._stands_alone(cells[0]) or self._needs_no_gap(row))):
            if not self.table.has_soaks:
                self.log.assume("left out, as a remark", row.first)
            return False
        if not cells and (not self.table.has_soaks or is_given(self.quantities, row)):
            self.log.assume("left out, since the row names no tank", row.first)
        return bool(cells)

    def _stands_alone(self, cell: Cell) -> bool:
        is_a_plain_list = not self.table.has_layout and not self.table.has_soaks
        is_a_step = not self.table.has_layout and vocabulary.is_rinse(cell.text)
        return bool(vocabulary.purpose(cell.text)) or is_a_step or (is_a_plain_list and cell.text.isdigit())

    def _needs_no_gap(self, row: Row) -> bool:
        """In a table of gaps, the place at one end has nothing but its name."""
        rows, fields = self.table.rows, self.table.fields
        if row is rows[0]:
            return bool(fields & {"gap", "gap to previous"})
        return row is rows[-1] and row.number == rows[-2].number + 1 and bool(fields & {"gap", "gap to next"})

    def _numbers(self, row: Row) -> list[str]:
        if self.naming.number is None or (cell := row[self.naming.number.number]).value in ("-", "–"):
            return [""] * listed(self.quantities, row)
        last = self._text(row, self.naming.last)
        return numbers_in(cell, f"{cell.text}~{last}" if last else cell.text) or [""]

    def _first_visits(self, rows: list[Row], numbers: dict[int, list[str]]) -> list[Row]:
        """Without the rows in which a route comes back to a place."""
        seen: dict[object, Row] = {}
        for row in rows:
            label = self._text(row, self.naming.name)
            is_station = vocabulary.purpose(label) in ("load", "unload", "both")
            seen.setdefault(key(label) if is_station else key(numbers[row.number][0]) or row.number, row)
        return list(seen.values()) if self.table.has_soaks else rows

    def _declare(self, row: Row, numbers: list[str], spots: list[float | None]) -> list[Place]:
        slots = self._slots(row)
        if len(spots) < len(numbers):
            if all(known := [self.places.numbered(number) for number in numbers]):
                return list(filter(None, known))
            what = "baths that share a position are one tank with several slots; list positions as 3|4 to part them"
            self.log.assume(what, self.naming.cells(row)[0])
            slots, shared, numbers = len(numbers) * (slots or 1), numbers, [self.naming.cells(row)[0].text]
            (place,) = baths = [self._place(row, numbers[0], spots[0], slots)]
            self.places.share(place, shared)
            return baths
        return [self._place(row, number, at, slots) for number, at in zip(numbers, spots)]

    def _place(self, row: Row, number: str, at: float | None, slots: int | None) -> Place:
        label, cell = self._text(row, self.naming.name), self.naming.cells(row)[0]
        place = self._known(row, label, number, at) or self.places.add(Place(label, number, cell))
        if not self.table.has_soaks and self.declared.setdefault(place, row) is not row:
            raise cell.error("duplicate", f"tank {number or label} is listed twice, first in row {place.cell.row}")
        if None not in (at, place.at) and abs((at or 0) - (place.at or 0)) > 1e-6:
            where = f"{place.at:g} m in {place.cell.source}, row {place.cell.row}"
            raise cell.error("conflict", f"tank {place} is at {at:g} m here, but at {where}")
        place.at = place.at if at is None else at
        place.label, place.alias = place.label or label, place.alias or self._text(row, self.naming.alias)
        place.group = place.group or self._text(row, self.table.column("group"))
        self.places.index(place)
        self._read_use(place, row)
        self._read_row_of_tanks(place, row)
        place.early |= bool(answer(row, self.table.column("early lid")))
        if not self.table.has_soaks:
            place.uses = place.uses or uses(row, self.table)
            place.stay |= bool(answer(row, self.table.column("hoist stays")))
        for option in ("lift", "lower", "lid", "pickup", "release", *([] if self.table.has_soaks else ["drip"])):
            if (seconds := self.quantities.measured(row, self.table.setting(option), "time")) is not None:
                place.options.setdefault(option, seconds)
        place.height = place.height or self.quantities.measured(row, self.table.column("height"), "length")
        if slots:
            place.options.setdefault("slots", slots)
        return place

    def _row_of_tanks(self, row: Row) -> tuple[str, float | None]:
        return self._text(row, self.rail), self.quantities.measured(row, self.across, "length")

    def _read_row_of_tanks(self, place: Place, row: Row) -> None:
        if not (self.rail or self.across):
            return
        rail, across = self._row_of_tanks(row)
        if (rail and key(place.rail) not in ("", key(rail))) or (
            across is not None and place.across not in (None, across)
        ):
            message = (
                f"tank {place} stands in another row or on another rail in row {place.cell.row}; number them apart"
            )
            raise row.first.error("conflict", message)
        place.rail, place.across = place.rail or rail, place.across if across is None else across
        if self.rail or self.quantities.choices.layout == "rails":
            # Among stations, a transfer time can only be a shuttle's.
            ride = self.table.column("crossing time", *([] if self.table.has_soaks else ["carry", "travel time"]))
            times = (self.quantities.measured(row, c, "time") for c in (ride, self.table.column("return time")))
            place.crossing = Crossing(*(old if new is None else new for old, new in zip(place.crossing, times)))

    def _known(self, row: Row, label: str, number: str, at: float | None) -> Place | None:
        if number and (place := self.places.numbered(number)):
            return place
        rail, across = self._row_of_tanks(row)
        namesakes = [
            place
            for place in self.places.named(label)
            if (not rail or key(place.rail) in ("", key(rail))) and (across is None or place.across in (None, across))
        ]
        is_station = vocabulary.purpose(label) in ("load", "unload", "both")
        if number and not (is_station and self.table.has_soaks):
            return None
        if at is not None:
            same = [p for p in namesakes if p.at == at or (p.at is None and len(namesakes) == 1)]
            return same[0] if same and (self.table.has_soaks or same[0] not in self.declared) else None
        if not self.table.has_soaks:
            return namesakes[0] if len(namesakes) == 1 and namesakes[0] not in self.declared else None
        self.recipe = self._text(row, self.table.column("recipe")) or self.recipe
        if is_station or self.table.has_layout:
            return namesakes[0] if len(namesakes) == 1 else None
        return self._by_visit(row, label, namesakes)

    def _by_visit(self, row: Row, label: str, namesakes: list[Place]) -> Place | None:
        """With only names to go by, a route's second Rinse is the line's second."""
        visit = self.seen[self.recipe, key(label)]
        self.seen[self.recipe, key(label)] += 1
        if visit:
            self.log.assume("a name that comes again in a route is another tank; number the tanks if not", row.source)
        return namesakes[visit] if visit < len(namesakes) else None

    def _read_use(self, place: Place, row: Row) -> None:
        kind = self._text(row, self.table.column("type"))
        place.kind = place.kind or kind
        use = next(filter(None, map(vocabulary.purpose, (kind, place.label, place.number))), None)
        flagged = [u for u in ("load", "unload") if vocabulary.yes_or_no(self._text(row, self.table.column(f"{u}s")))]
        use = use or ("both" if len(flagged) == 2 else next(iter(flagged), None))
        if use == "spare":
            place.closed = True
        else:
            place.use = place.use or use
        for field, closes in (("in use", False), ("unused", True)):
            place.closed |= answer(row, self.table.column(field)) == closes

    def _slots(self, row: Row) -> int | None:
        column = self.table.column("slots")
        if column is None or vocabulary.is_blank(row[column.number].value):
            return None
        name, cell = column.cell.text, row[column.number]
        slots = whole_number(cell, 100, f'; or --column "{name}=ignore"')
        is_sure = column.is_mapped or "carriers" in column.heading.ideas or "slots" in name.lower()
        if slots > _LIKELY_SLOTS and not is_sure and not any(vocabulary.purpose(c.text) for c in row.cells.values()):
            advice = f'give --column "{name}=slots" or --column "{name}=ignore"'
            raise cell.error("ambiguous-column", f"{slots} could count carriers, or litres or parts; {advice}")
        return slots

    def _text(self, row: Row, column: Column | None) -> str:
        return row[column.number].value if column and row[column.number].text not in ("-", "–") else ""


def answer(row: Row, column: Column | None) -> bool | None:
    if column is None or not (cell := row[column.number]).value:
        return None
    if (said := vocabulary.yes_or_no(cell.text)) is None:
        raise cell.error("type", f'"{cell.text}" is not yes or no; or --column "{column.cell.text}=ignore"')
    return said


def uses(row: Row, table: Table) -> Cell | None:
    """The cell that names the row's resources, if it names any."""
    cell = row[column.number] if (column := table.column("resource")) else None
    return cell if cell and (cell.value.lower() == "x" or not vocabulary.is_blank(cell.text)) else None


def whole_number(cell: Cell, most: int, advice: str = "", what: str = "carriers") -> int:
    found = re.fullmatch(r"([0-9]{1,9})(?:[.,]0{1,2})?(?:[eE]\+?0+)?", plain(cell.value))
    if not found or not 1 <= int(found[1]) <= most:
        raise cell.error("range", f'"{cell.text}" is not a number of {what} from 1 to {most:,}{advice}')
    return int(found[1])
