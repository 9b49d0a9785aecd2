"""A recipe's soak windows, from whichever columns give them."""

import re
import statistics
from functools import cached_property

from attrs import frozen

from timeway.dsl import limits
from timeway.io.plant.choices import refusal
from timeway.io.plant.quantities import Quantities, of_option, plain
from timeway.io.plant.tables import Column
from timeway.io.sheets import vocabulary
from timeway.io.sheets.cells import Cell, Row, folded
from timeway.io.sheets.headings import PERCENT, SECOND, Unit, named
from timeway.io.sheets.vocabulary import SOAK_FIELDS

_TO = r" ?(?:\.{2,3}|[-~〜÷至到]| (?:to|a|bis|az) ) ?"
_BETWEEN = re.compile(rf"(\d.*?){_TO}(.+)")
_AT_LEAST = re.compile(r"(?:>=?|≥|min(?:imum|d)?\.?|at least) ?(\d.*)|(\d.*?) ?(?:\+|\.{2,3})")
_AT_MOST = re.compile(r"(?:<=?|≤|max(?:imum)?\.?|up to|\.\.) ?(\d.*)")
_AROUND = re.compile(r"(\d.*?) ?\(?(?:±|\+/?-) ?([^)]+)\)?")
_LOPSIDED = re.compile(r"(\d.*?) ?\(?([-+][^-+/]+?) ?/? ?([-+][^-+)]+)\)?")
_SHORTEST_TYPICAL = 10  # a table whose typical number is smaller is hardly in seconds


@frozen
class Soak:
    """In seconds. With `percent`, the window is that much either side of the middle of these two."""

    least: float = 0
    most: float | None = None
    percent: float | None = None


class Soaks:
    """The soak columns of one recipe in a table."""

    def __init__(self, quantities: Quantities, recipe: str) -> None:
        self.quantities = quantities
        self.choices, self.log, table = quantities.choices, quantities.log, quantities.table
        self.columns = {field: column for field in SOAK_FIELDS if (column := table.column(field, recipe=recipe))}
        self.times = [self.columns[field] for field in ("min", "time", "max") if field in self.columns]
        self.unit_column = table.column("unit")

    def cell(self, row: Row) -> Cell:
        """The cell that a message about the soak points to."""
        cells = [row[column.number] for column in self.times]
        return next((cell for cell in cells if cell.text), cells[0])

    def of(self, row: Row) -> Soak | None:
        """None where the row gives no time."""
        filled = {field for field, column in self.columns.items() if not vocabulary.is_blank(row[column.number].value)}
        if "max" in filled and vocabulary.is_endless(row[self.columns["max"].number].text):
            filled.remove("max")
            return self._between(row, filled) if filled & {"min", "time"} else Soak()
        if not filled & {"min", "time", "max"}:
            return None
        first = next((self.columns[field] for field in ("min", "time") if field in filled), None)
        written = self._written(row, first) if first else None
        if written and filled & {"max", "tolerance", "plus", "minus"}:
            raise self.cell(row).error("conflict", "this cell holds a whole window, and the row gives more of it")
        if written:
            soak = written
        elif "min" in filled or "max" in filled:
            soak = self._between(row, filled)
        else:
            soak = self._around(row, filled)
        if soak.most is not None and soak.most < soak.least:
            message = f"the minimum of {soak.least:g} s is more than the maximum of {soak.most:g} s"
            raise self.cell(row).error("reversed-window", message)
        return soak

    def _between(self, row: Row, filled: set[str]) -> Soak:
        least, nominal, most = (self._time(row, f) if f in filled else None for f in ("min", "time", "max"))
        if nominal is not None and filled & {"tolerance", "plus", "minus"} and None in (least, most):
            around = self._around(row, filled)
            least, most = around.least if least is None else least, around.most if most is None else most
        elif least is not None and most is None and "plus" in filled:
            more, _ = self._spread(least, row, self.columns["plus"], row[self.columns["plus"].number].text)
            return Soak(least, None if more is None else round(least + more, 3))
        elif None in (least, most) and filled & {"tolerance", "minus"}:
            advice = f'if it is the nominal time, give --column "{self.times[0].cell.text}=time"'
            raise self.cell(row).error("conflict", f"a tolerance needs a nominal time, not one end; {advice}")
        if least is None:
            least = nominal or 0
            self.log.assume(f"no minimum is given, so it is {'the time' if nominal else '0'}", self.cell(row))
        if most is not None and ((most == 0 < least) or most > limits.SECONDS):
            cell = row[self.columns["max"].number]
            self.log.assume(f"a maximum of {cell.text} means that there is none", cell)
            most = None
        elif most is None and "max" not in self.columns:
            self.log.assume("no column gives maxima, so no soak has one", self.columns["min"].cell)
        return Soak(least, most)

    def _around(self, row: Row, filled: set[str]) -> Soak:
        nominal = self._time(row, "time")
        cells = {f: row[self.columns[f].number] for f in ("minus", "plus", "tolerance") if f in filled}
        if not cells:
            return self._alone(nominal, self.cell(row))
        if "tolerance" in cells:
            cell = cells["tolerance"]
            return self._tolerated(nominal, row, self.columns["tolerance"], plain(cell.text))
        if len(cells) == 1:
            self.log.assume("a tolerance is given on one side only, so it is 0 on the other", *cells.values())
        below, above = (
            self._spread(nominal, row, self.columns[side], cells[side].text) if side in cells else (0, None)
            for side in ("minus", "plus")
        )
        return _window(nominal, below, above, self.cell(row))

    def _alone(self, nominal: float, cell: Cell) -> Soak:
        given = self.choices.tolerance
        if given is None or not nominal:
            if nominal:
                self.log.assume("a time with no tolerance is exact; --tolerance widens it", cell)
            return Soak(nominal, nominal)
        if given == "open":
            return Soak(nominal)
        if percent := re.fullmatch(r"([0-9]{1,2}(?:\.[0-9]+)?) ?%", str(given)):
            spread = (nominal * float(percent[1]) / 100, float(percent[1]))
            return _window(nominal, spread, spread, cell)
        if not re.fullmatch(r"[\d.,]+ ?[a-z]+", str(given)) and isinstance(given, str):
            raise refusal("tolerance", 'write a percentage, a time with its unit, or "open" for no maximum')
        seconds = of_option(self.choices, "tolerance", "time") or 0
        return Soak(max(0, round(nominal - seconds, 3)), round(nominal + seconds, 3))

    def _written(self, row: Row, column: Column) -> Soak | None:
        """A whole window in one cell."""
        cell = row[column.number]
        text = folded(plain(cell.text))
        if cell.kind == "number" or re.fullmatch(r"[\d.,]+e-\d+", text):
            return None
        if found := _AROUND.fullmatch(text) or _LOPSIDED.fullmatch(text):
            shared = _unit_in(found[2]) if "%" not in found[2] and not column.heading.unit else None
            nominal = self._part(row, column, found[1], shared)
            spread = text[found.end(1) :].strip(" ()")
            if _unit_in(found[1]) not in (None, SECOND, column.heading.unit) and spread[-1].isdigit():
                raise cell.error("ambiguous-unit", f'the tolerance in "{cell.text}" needs a unit of its own')
            return self._tolerated(nominal, row, column, spread, _unit_in(found[1]))
        if found := _AT_LEAST.fullmatch(text):
            return Soak(self._part(row, column, found[1] or found[2]))
        if found := _AT_MOST.fullmatch(text):
            return Soak(0, self._part(row, column, found[1]))
        if found := _BETWEEN.fullmatch(text):
            most = None if vocabulary.is_endless(found[2]) else self._part(row, column, found[2], _unit_in(found[1]))
            return Soak(self._part(row, column, found[1], _unit_in(found[2])), most)
        return None

    def _tolerated(self, nominal: float, row: Row, column: Column, text: str, unit: Unit | None = None) -> Soak:
        """`10%`, `±20`, `+30/-10` or `+30`."""
        cell = row[column.number]
        sides = dict(re.findall(r"([-+]) ?([^-+/]+)", text)) if not re.match(r"±|\+/?-", text) else {}
        if not sides:
            spread = self._spread(nominal, row, column, re.sub(r"^(±|\+/?-) ?", "", text), unit)
            return _window(nominal, spread, spread, cell)
        if re.sub(r"[-+] ?[^-+/]+|/", "", text).strip() or len(sides) != len(re.findall("[-+]", text)):
            raise cell.error("type", f'"{cell.text}" is not a tolerance')
        if len(sides) == 1:
            self.log.assume("a tolerance is given on one side only, so it is 0 on the other", cell)
        if "%" in text:
            sides = {sign: part if re.search(r"[^\d., ]", part) else f"{part}%" for sign, part in sides.items()}
        unit = _unit_in(text) or unit
        below, above = (self._spread(nominal, row, column, sides.get(sign, "0"), unit) for sign in "-+")
        return _window(nominal, below, above, cell)

    def _spread(
        self, nominal: float, row: Row, column: Column, text: str, unit: Unit | None = None
    ) -> tuple[float | None, float | None]:
        """One side of a tolerance in seconds, None if it has no end; and as a percentage, if it is one."""
        cell, text = row[column.number], plain(text).lstrip("+- ")
        if vocabulary.is_endless(text):
            return None, None
        if "%" in text or (column.heading.unit == PERCENT and not _unit_in(text)):
            percent, _ = self.quantities.amount(cell, text, "percent")
            if "%" not in text and 0 < max(self.quantities.bare_numbers(column), default=1) < 1:
                raise cell.error(
                    "ambiguous-unit", f"{text} could be {percent:g}% or {percent * 100:g}%; write the % sign"
                )
            return nominal * percent / 100, percent
        return self._part(row, column, text, unit), None

    def _time(self, row: Row, field: str) -> float:
        return self._part(row, self.columns[field], row[self.columns[field].number].text)

    def _part(self, row: Row, column: Column, text: str, unit: Unit | None = None) -> float:
        return self.quantities.duration(row[column.number], text, column, lambda: unit or self._unit(row, column))

    def _unit(self, row: Row, column: Column) -> Unit:
        """The unit of a bare number: its row's, its column's, the user's, or else one that is told."""
        if self.unit_column and (cell := row[self.unit_column.number]).value:
            if not (unit := named(cell.text)) or unit.measure != "time":
                raise cell.error("type", f'"{cell.text}" is not a unit of time')
            return unit
        if unit := self.quantities.stated_unit(column, "time") or named(self.choices.time_unit or ""):
            return unit
        unit = None if column.heading.unit or self.unit_column else self._unstated
        if unit is None or (column not in self.times and unit != SECOND and not self.quantities.unit_in_titles):
            name = column.cell.text
            advice = f'write the unit in the header, as "{name} (s)", or give --time-unit'
            percent = "" if column in self.times else ", or percent"
            raise column.cell.error(
                "ambiguous-unit", f'the numbers of "{name}" could be seconds or minutes{percent}; {advice}'
            )
        word = {"s": "seconds", "min": "minutes", "h": "hours"}.get(unit.name, unit.name)
        self.log.assume(f"soak times with no unit are in {word}; if not, give --time-unit", column.cell)
        return unit

    @cached_property
    def _unstated(self) -> Unit | None:
        stated = {column.heading.unit for column in self.times} - {None}
        if stated:
            unit = stated.pop()
            return unit if unit and unit.measure == "time" and not stated else None
        if remark := self.quantities.unit_in_titles:
            return remark[0]
        texts = [plain(row[column.number].text) for column in self.times for row in self.quantities.table.rows]
        if any(re.search(r"\d:\d", text) or _unit_in(text) not in (None, SECOND) for text in texts):
            return None
        numbers = [float(found[0]) for text in texts if (found := re.search("[0-9]+", text)) and text.strip("0")]
        return SECOND if statistics.median(numbers or [0]) >= _SHORTEST_TYPICAL else None


def _unit_in(text: str) -> Unit | None:
    found = re.search(r"\d ?([^\d\s]+)$", text)
    unit = named(found[1]) if found else None
    return unit if unit and unit.measure == "time" else None


def _window(
    nominal: float, below: tuple[float | None, float | None], above: tuple[float | None, float | None], cell: Cell
) -> Soak:
    less, more = nominal if below[0] is None else below[0], above[0]
    if less > nominal:
        raise cell.error("range", f"the tolerance of {less:g} s is more than the time of {nominal:g} s")
    most = None if more is None else round(nominal + more, 3)
    return Soak(round(nominal - less, 3), most, below[1] if below[1] == above[1] else None)
