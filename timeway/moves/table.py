"""A CSV file or workbook of moves, read for each line that it has rows for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from attrs import evolve

from timeway.dsl.faults import did_you_mean
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.importing import files, units
from timeway.importing.cells import Cell, Row, clipped, folded, tidy
from timeway.importing.choices import Choices
from timeway.importing.log import Log
from timeway.importing.quantities import Quantities, plain
from timeway.importing.tables import Column, Table
from timeway.moves import columns, program
from timeway.moves.completing import Completed, completed, cycles_in, required_cycle_time
from timeway.moves.listed import Listed

_DASHES = ("", "-", "–", "—")
_NAMED = {"source": "from", "target": "to", "hoist": "hoist", "carrier": "carrier", "recipe": "recipe"}


class MoveTable:
    """Raises InputError, with the cell, for what cannot be read. `log` gathers what had to be assumed."""

    def __init__(self, name: str, data: bytes, mapped: Mapping[str, str], choices: Choices) -> None:
        self.log, self._mapped = Log(), columns.mapping_of(mapped)
        sheets = files.sheets_in(name, data, choices.encoding, self.log)
        sheet, self._header = columns.header_of(sheets, self._mapped)
        below = [row for row in sheet if row.number > self._header.number]
        if below and (joined := columns.with_units(self._header, below[0], self._mapped)):
            self._header, below = joined, below[1:]
        self._columns = columns.columns_of(self._header, self._mapped)
        self._is_program = "action" in self._columns
        self._remarks = [row for row in sheet if row.number < self._header.number]
        self._remarks += [row for row in below if self._is_remark(row)]
        self._rows = [row for row in below if not self._is_remark(row)]
        titles = [row for row in self._remarks if not self._cycle_remark(row)]  # its unit is not that of the moves
        table = Table(list(self._columns.values()), titles, self._rows)
        self._quantities = Quantities(table, choices, self.log)

    def _is_remark(self, row: Row) -> bool:
        """A note, a total, or the header once more."""
        start = self._columns["start"]
        if row[start.number].text == start.cell.text or row.first.text.startswith("#"):
            return True
        is_total = re.match(r"(sub|grand )?total|sum\b|summe|gesamt", folded(row.first.text))
        is_move = self._text(row, "from") and self._text(row, "to")
        return len(row.cells) == 1 or bool(self._cycle_remark(row) or (is_total and not is_move))

    def rows_by_line(self, blocks: Sequence[Block], only: Line | None) -> list[tuple[Line, list[Row]]]:
        """Each line with its rows. A name that comes again is numbered, as in Timeway's own tables."""
        seen: Counter[str] = Counter()
        named: dict[str, Block] = {}
        for block in blocks:
            seen[key := tidy(block.name).casefold()] += 1
            named[key if seen[key] == 1 else f"{key} ({seen[key]})"] = block
        lines = {key: line for key, line in named.items() if isinstance(line, Line) and (not only or line is only)}
        keys = [(self._text(row, "line") or "").casefold() for row in self._rows]
        column = self._columns.get("line")
        # Under the header `Line`, numbers may be those of the rows.
        if column is None or (folded(column.cell.text) != "block" and not set(keys) & set(named)):
            if len(lines) > 1:
                message = "the description has several lines; choose one with --block, or name them in a column Block"
                raise self._header.first.error("ambiguous", message)
            return [(line, self._rows) for line in lines.values()]
        shares: dict[str, list[Row]] = {key: [] for key in named}
        for key, row in zip(keys, self._rows):
            if key in shares:
                shares[key].append(row)
            elif not only:
                cell, hint = row[column.number], did_you_mean(key, (block.name for block in blocks))
                raise cell.error("unknown-name", f'the description has no line "{clipped(cell.text)}"{hint}')
        return [(line, shares[key]) for key, line in lines.items()]

    def completed(self, line: Line, rows: Sequence[Row], cycle_time: float | None, wrapped: bool) -> Completed:
        listed = []
        for row in rows if self._is_program else self._loaded(rows):
            with self.log.going_on():
                listed.append(self._listed(row))
        self.log.stop_if_faulty()
        if self._is_program:
            steps = [
                program.Step(move, (self._text(row, "action") or "").lower(), self._text(row, "remark") or "")
                for row, move in zip(rows, listed)
            ]
            listed, period = program.moves_of(line, steps)
            cycle_time, wrapped = cycle_time or round(period / cycles_in(line, len(listed)), 6), True
        if line.cycle and not cycle_time:
            cycle_time = self._cycle_time(line, rows)
        return completed(line, listed, cycle_time, wrapped or None, self.log)

    def _loaded(self, rows: Sequence[Row]) -> Sequence[Row]:
        if not any(self._text(row, "carrier") for row in rows):
            return rows
        for row in rows:
            if not self._text(row, "carrier"):
                self.log.assume("a row with no carrier is an empty ride", row[self._columns["carrier"].number])
        return [row for row in rows if self._text(row, "carrier")]

    def _listed(self, row: Row) -> Listed:
        fields = _NAMED | ({"target": "tank"} if self._is_program else {})
        cells = {part: row[self._columns[field].number] for part, field in fields.items() if field in self._columns}
        source, target, hoist, carrier, recipe = (self._text(row, field) for field in fields.values())
        start, end, step = self._time(row, "start"), self._time(row, "end"), self._text(row, "step") or ""
        for field in ("start",) if self._is_program else ("from", "to", "start"):
            if not self._text(row, field):
                column = self._columns[field]
                raise row[column.number].error("missing", f'this move has nothing under "{column.cell.text}"')
        assert start is not None
        if end is None and (duration := self._time(row, "duration")) is not None:
            end = round(start + duration, 6)
        number = int(step) if re.fullmatch(r"[0-9]{1,6}", step) and not self._is_program else None
        return Listed(
            f"row {row.number}", source or "", target or "", start, end, hoist, carrier, recipe, number, cells
        )

    def _text(self, row: Row, field: str) -> str | None:
        text = row[self._columns[field].number].value if field in self._columns else ""
        return None if text in _DASHES else text

    def _time(self, row: Row, field: str) -> float | None:
        if not self._text(row, field):
            return None
        return self._seconds(row[self._columns[field].number], self._columns[field])

    def _seconds(self, cell: Cell, column: Column) -> float:
        """A move that is under way when a batch starts began before 0."""
        text = plain(cell.value)
        sign = -1 if text.startswith("-") else 1
        return sign * self._quantities.duration(cell, text.removeprefix("-"), column, lambda: self._unit(column))

    def _unit(self, column: Column) -> units.Unit:
        if unit := self._quantities.stated_unit(column, "time"):
            return unit
        unit = self._columns["start"].heading.unit
        if not (unit and unit.measure == "time"):
            unit = (self._quantities.unit_in_titles or (units.SECOND,))[0]
        if unit != units.SECOND:
            self.log.assume(f'"{column.cell.text}" is in {unit.name}', column.cell)
        return unit

    def _cycle_remark(self, row: Row) -> tuple[Cell, Cell] | None:
        """The name and the value of a remark such as `Cycle time: 412 s`."""
        name, _, value = re.sub(r"[:=]", "\0", row.first.text, count=1).partition("\0")
        if len(row.cells) > 2 or columns.meaning(name, self._mapped)[0] != "cycle time":
            return None
        last = row.cells[max(row.cells)]
        cell = evolve(last, text=value.strip()) if last is row.first else last
        return (evolve(row.first, text=name), cell) if cell.text else None

    def _cycle_time(self, line: Line, rows: Sequence[Row]) -> float:
        stated = [(pair[1], columns.time_column(pair[0])) for pair in map(self._cycle_remark, self._remarks) if pair]
        if column := self._columns.get("cycle time"):
            stated += [(row[column.number], column) for row in rows if self._text(row, "cycle time")]
        times = [self._seconds(*pair) for pair in stated]
        for (cell, _), time in zip(stated, times):
            if time <= 0:
                raise cell.error("range", "the cycle time must be above 0 s")
            if time != times[0]:
                raise cell.error("conflict", f"the cycle time differs from that in cell {stated[0][0].name}")
        if cycle_time := next(iter(times), required_cycle_time(line)):
            return cycle_time
        advice = 'give --cycle-time, or add a column "Cycle time"'
        raise self._header.first.error("missing", f"line {line.name} runs a cycle, whose time is not given; {advice}")
