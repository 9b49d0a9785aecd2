"""Numbers with their units: durations, lengths and speeds."""

import contextlib
import re
import statistics
import unicodedata
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

from timeway.dsl.faults import InputError
from timeway.io.plant.choices import Choices, refusal
from timeway.io.plant.tables import LAYOUT_FIELDS, Column, Table
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import Cell, Log, Row, clipped
from timeway.io.sheets.headings import HOURS_MINUTES, MINUTES_SECONDS, SECOND, Unit, named
from timeway.io.sheets.vocabulary import SOAK_FIELDS

_DIGITS = r"[0-9]{1,3}(?:[ '’][0-9]{3})+(?![0-9])(?:[.,][0-9]+)?|[0-9]+(?:[.,][0-9]+)*\.?|[.,][0-9]+"
_AMOUNT = re.compile(rf"([-+]?)({_DIGITS})([eE][-+]?[0-9]{{1,2}})? ?(.*)")
_PARTS = re.compile(r"([0-9]+) ?([^\d\s.,]+) ?")
_CLOCK = re.compile(r"([0-9]{1,4}):([0-5]?[0-9])(?::([0-5]?[0-9]))?([.,][0-9]+)? ?(\D*)")
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SHOWS_MARK = re.compile(r"(?<![0-9.,])(?:(?:0|[0-9]{4,})([.,])[0-9]+|[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,}))(?![0-9.,])")
_MEASURED = {*SOAK_FIELDS, *LAYOUT_FIELDS, "drip", "lift", "lower", "speed", "loaded speed", "acceleration", "width"}
_EXAMPLES = {"time": "90 s", "length": "1.5 m", "speed": "0.5 m/s", "acceleration": "0.3 m/s2"}
_SPEEDS = ((0.05, 3, "m/s"), (6, 90, "m/min"), (150, 3000, "mm/s"))
_ACCELERATIONS = ((0.02, 3, "m/s2"), (50, 3000, "mm/s2"))


def plain(text: str) -> str:
    """Full-width digits and typeset dashes as a keyboard has them."""
    return re.sub("[−–—]", "-", unicodedata.normalize("NFKC", text)).strip()


def of_option(choices: Choices, option: str, measure: str) -> float | None:
    given = getattr(choices, option)
    if given is None or isinstance(given, int | float):
        return given
    if (amount := of_text(given, measure)) is None:
        raise refusal(option, f'write a {measure} with its unit, such as "{_EXAMPLES[measure]}"')
    return amount


def of_text(text: str, measure: str) -> float | None:
    """An amount as an option gives it. Only a time may lack its unit."""
    found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+|,[0-9]{1,2})?|\.[0-9]+) ?(.*)", plain(text))
    unit = found and (named(found[2]) if found[2] or measure != "time" else SECOND)
    return float(found[1].replace(",", ".")) * unit.size if found and unit and unit.measure == measure else None


class Quantities:
    """Reads the cells of one table, in seconds and metres."""

    def __init__(self, table: Table, choices: Choices, log: Log) -> None:
        self.table = table
        self.choices = choices
        self.log = log
        self.line_unit: Unit | None = None  # that of the line's positions, once they are read
        self._bare: dict[int, list[float]] = {}
        self._units: dict[int, Unit] = {}

    def amount(self, cell: Cell, text: str, measure: str, unit: Unit | None = None) -> tuple[float, Unit | None]:
        """The number in a cell, or in a part of its text, and the unit written beside it."""
        found = _AMOUNT.fullmatch(plain(text))
        own = named(found[4]) if found else None
        if not found or (found[4] and not own):
            raise self._not_a(cell, measure)
        if own and own.measure != measure:
            raise cell.error("type", f'"{cell.text}" is not a {measure}')
        digits = re.sub("[ '’]", "", found[2]).rstrip(".")
        is_scientific = found[3] and len(re.findall("[.,]", digits)) == 1
        number = digits.replace(",", ".") if is_scientific else self._number(cell, digits, own or unit)
        value = float(f"{found[1]}{number}{found[3] or ''}")
        if abs(value) > 1e15:
            raise cell.error("range", f'"{cell.text}" is too large')
        return value, own

    def measured(self, row: Row, column: Column | None, measure: str) -> float | None:
        """A cell that may be blank, other than a soak."""
        if column is None or vocabulary.is_blank(row[column.number].value):
            return None
        cell = row[column.number]
        if measure == "time":
            return self.duration(cell, cell.text, column, lambda: self._seconds(column))
        value, own = self.amount(cell, cell.text, measure, column.heading.unit)
        return value and round(value * (own or self.unit_of(column, measure)).size, 9)

    def duration(self, cell: Cell, text: str, column: Column, unstated: Callable[[], Unit]) -> float:
        text = re.sub(r"(?i)^(?:12|(\d+))(:\d\d:\d\d) AM$", r"0\1\2", plain(text))  # a time cell, saved in the US
        if clock := _CLOCK.fullmatch(text):
            return self._clock(cell, clock, column)
        parts = [(int(number), named(unit)) for number, unit in _PARTS.findall(text)]
        if len(parts) > 1 and not _PARTS.sub("", text) and all(u and u.measure == "time" for _, u in parts):
            return sum(min(number, 10**15) * unit.size for number, unit in parts if unit)
        value, own = self.amount(cell, text, "time")
        if value < 0:
            raise cell.error("range", f'a time cannot be negative, as "{cell.text}" is')
        return value and round(value * (own or unstated()).size, 3)

    def stated_unit(self, column: Column, measure: str) -> Unit | None:
        unit = column.heading.unit
        if unit and unit.measure != measure and (unit.measure, measure) != ("clock", "time"):
            raise column.cell.error("type", f'"{column.cell.text}" is a {measure}, which cannot be in {unit.name}')
        return unit if unit and unit.measure == measure else None

    def unit_of(self, column: Column, measure: str) -> Unit:
        if column.number not in self._units:
            chosen = named(self.choices.length_unit or "") if measure == "length" else None
            self._units[column.number] = self.stated_unit(column, measure) or chosen or self._likely(column, measure)
        return self._units[column.number]

    @property
    def length_unit(self) -> Unit | None:
        """That of the first column of lengths that was read."""
        return next((unit for unit in self._units.values() if unit.measure == "length"), None)

    def bare_numbers(self, column: Column) -> list[float]:
        """Those of the column's cells that are a number alone. The others get their faults when they are read."""
        if column.number not in self._bare:
            numbers = self._bare[column.number] = []
            for cell in (row[column.number] for row in self.table.rows):
                if re.fullmatch(r"[-\d][-+\d.,'’ eE]*", text := plain(cell.text)):
                    with contextlib.suppress(InputError):
                        numbers.append(self.amount(cell, text, "number", column.heading.unit)[0])
        return self._bare[column.number]

    @cached_property
    def unit_in_titles(self) -> tuple[Unit, Cell] | None:
        """A remark such as "All times in minutes", above or below the rows."""
        remarks = [*self.table.titles, *(row for row in self.table.rows if len(row.cells) == 1)]
        for cell in (cell for row in remarks for cell in row.cells.values()):
            pattern = r"(?:\b(?:in|en|v) |[(\[:=] ?)([^\W\d]+)\b(?![/:])|(?<![\d ]) ?\b([^\W\d]{6,})|(?<!\d)(分钟|秒)"
            for groups in re.findall(pattern, plain(cell.text)):
                if (unit := named("".join(groups))) and unit.measure == "time":
                    return unit, cell
        return None

    def no_unit(self, column: Column, example: str, option: str = "") -> InputError:
        name = column.cell.text
        field = "acceleration time" if column.field == "ramp time" else column.field
        advice = f'write it in the header, or give --column "{name}={field} ({example})"{option}'
        return column.cell.error("missing-unit", f'"{name}" has no unit; {advice}')

    def _seconds(self, column: Column) -> Unit:
        if unit := self.stated_unit(column, "time"):
            return unit
        if column.number not in self._units:
            typical = statistics.median([number for number in self.bare_numbers(column) if number] or [1])
            in_titles = (self.unit_in_titles or (SECOND,))[0]
            if column.field != "ramp time" and (not 1 <= typical <= 600 or in_titles != SECOND):
                raise self.no_unit(column, "s")
            self._units[column.number] = SECOND
            self.log.assume(f'"{column.cell.text}" is in seconds', column.cell)
        return SECOND

    def _likely(self, column: Column, measure: str) -> Unit:
        """The only unit in which the numbers could describe a plating line."""
        numbers = self.bare_numbers(column)
        if column.field == "y position" and (along := self.table.column("position")):
            shared = self.unit_of(along, "length")
            self.log.assume(f'"{column.cell.text}" is in {shared.name}, as the positions are', column.cell)
            return shared
        if column.field == "position":
            ordered = sorted(set(numbers))
            numbers = [right - left for left, right in pairwise(ordered)]
        typical = statistics.median([abs(number) for number in numbers if number] or [0])
        ranges = {"speed": _SPEEDS, "acceleration": _ACCELERATIONS}.get(measure, ((0.2, 9, "m"), (400, 9000, "mm")))
        unit = next((named(name) for least, most, name in ranges if least <= typical <= most), None)
        name = column.cell.text
        # Lifting is slow and its zones are short, so that the sizes of its units overlap.
        if unit is None or "slow" in column.heading.ideas or column.field in ("lift speed", "lower speed"):
            raise self.no_unit(column, ranges[0][2], " or --length-unit" if measure == "length" else "")
        self.log.assume(f'"{name}" is in {unit.name}, judging by its numbers', column.cell)
        return unit

    def _clock(self, cell: Cell, clock: re.Match[str], column: Column) -> float:
        first, second, third, fraction, tail = clock.groups()
        if tail and not ((unit := named(tail)) and unit.measure == "time"):
            raise self._not_a(cell, "time")
        stated = column.heading.unit if column.heading.unit in (MINUTES_SECONDS, HOURS_MINUTES) else None
        style = stated or named(self.choices.clock or "")
        value = int(first) * 60 + int(second)
        part = float(f"0.{fraction[1:]}") if fraction else 0
        # A spreadsheet shows a typed 25:00 as 25:00:00.
        was_typed_short = third and not int(third) and int(first) >= (1 if style == MINUTES_SECONDS else 24)
        if third and not was_typed_short:
            return round(value * 60 + int(third) + part, 3)
        if not value or (fraction and not third):
            return round(value + part, 3)
        if style is None or (third and int(first) < 24):
            readings = f"{int(first)} min {int(second)} s or {int(first)} h {int(second)} min"
            advice = "write it with its unit" if style else "give --clock mm:ss or --clock hh:mm"
            raise cell.error("ambiguous-time", f'"{cell.text}" could be {readings}; {advice}')
        return value * style.size

    def _number(self, cell: Cell, digits: str, unit: Unit | None) -> str:
        """The digits with a decimal point, and no mark between thousands."""
        marks = re.findall("[.,]", digits)
        if cell.kind == "number" or not marks:
            return digits
        if len(marks) == 1 and not _MAYBE_THOUSANDS.fullmatch(digits):
            return digits.replace(",", ".")
        if len(marks) == 1:
            return digits.replace(",", ".") if self._is_decimal(cell, digits, unit) else digits.replace(marks[0], "")
        grouped = re.fullmatch(r"([0-9]{1,3}([.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?", digits)
        if not grouped:
            raise cell.error("type", f'"{cell.text}" is not a number')
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"

    def _is_decimal(self, cell: Cell, digits: str, unit: Unit | None) -> bool:
        """Whether the mark in a number such as 1,200 is the decimal one."""
        mark, length = digits[-4], unit and unit.name.split("/")[0]
        if self.choices.decimal:
            return mark == self.choices.decimal
        is_decimal = None
        if len(self._decimal_marks) == 1:
            is_decimal = mark in self._decimal_marks
            if (length == "mm" and len(digits) == 5) if is_decimal else length == "m":
                is_decimal = None  # the other numbers would make it 1.2 mm, or 1200 m
        elif length in ("m", "mm"):
            is_decimal = length == "m"
        elif not self._decimal_marks and (mark, cell.source.separator) == (".", ","):
            is_decimal = True
        if is_decimal is None:
            readings = f"{cell.text.replace(mark, '')} or {cell.text.replace(mark, '.').rstrip('0').rstrip('.')}"
            raise cell.error("ambiguous-number", f'"{cell.text}" could be {readings}; give --decimal . or --decimal ,')
        self.log.assume(f'"{mark}" {"is the decimal mark" if is_decimal else "separates thousands"}', cell)
        return is_decimal

    @cached_property
    def _decimal_marks(self) -> set[str]:
        cells = (row[c.number] for c in self.table.columns if c.field in _MEASURED for row in self.table.rows)
        return {a or b for cell in cells if cell.kind == "text" for a, b in _SHOWS_MARK.findall(cell.text)}

    def _not_a(self, cell: Cell, measure: str) -> InputError:
        if cell.text.startswith("="):
            return cell.error("cell", f'"{cell.text}" is a formula; save its result instead')
        return cell.error("type", f'"{clipped(cell.text)}" is not a {measure}')
