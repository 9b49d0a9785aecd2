"""A CSV file or workbook of moves, read for each line that it has rows for."""

import contextlib
import copy
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

from attrs import evolve

from timeway.dsl.faults import InputError, did_you_mean
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.schedule.editing import Draft
from timeway.engine.line.verify import program as verified
from timeway.engine.line.verify.plant import seconds
from timeway.engine.result import Violation
from timeway.io.moves import columns, guards, program
from timeway.io.moves.completing import Completed, completed, required_cycle_time, unchecked_in
from timeway.io.moves.listed import Listed, loosely, respelt
from timeway.io.moves.transports import Baths, Cycle, Entry
from timeway.io.plant.choices import IGNORE, Choices
from timeway.io.plant.quantities import Quantities, plain
from timeway.io.plant.tables import Column, Table
from timeway.io.sheets import files
from timeway.io.sheets.cells import HEADER_ROWS, Cell, Log, Row, Source, clipped, folded
from timeway.io.sheets.headings import METRE, SECOND, Unit

_DASHES = ("", "-", "–", "—", "−", "－")
_PLAIN = re.compile(r"-?[0-9]{1,9}(?:([.,])[0-9]+)?")
_UNDER_WAY = "under way at 0 s"
_NAMED = {"source": "from", "target": "to", "hoist": "hoist", "carrier": "carrier", "recipe": "recipe"}

_YES = ("x", "yes", "y", "1", "true", "pin", "pinned", "ja", "wahr", "oui", "vrai", "✓", "是")
_NO = ("no", "n", "0", "false", "nein", "falsch", "non", "faux", "否")

_Item = TypeVar("_Item")
_Read = TypeVar("_Read")


def _varies(text: str | None) -> bool:
    return loosely(text or "") == "see rotation"


class MoveTable:
    """Raises InputError, with the cell, for what cannot be read. `log` gathers what had to be assumed."""

    def __init__(
        self,
        name: str,
        data: bytes,
        mapped: Mapping[str, str],
        choices: Choices,
        rotation: tuple[str, bytes] | None = None,
    ) -> None:
        self.log, self._mapped, self._choices = Log(), columns.mapping_of(mapped), choices
        sheets = files.sheets_in(name, data, choices.encoding, self.log)
        taken = self._open(sheets)
        self._rotation = self._rotation_in(
            files.sheets_in(*rotation, choices.encoding, self.log) if rotation else sheets
        )
        if rotation and not (self._is_transports and self._rotation):
            what = "this is no rotation table: it needs the columns Cycle, Transport, From and To"
            if self._is_transports:
                raise Source(rotation[0]).error("missing", what)
            raise self._header.first.error("conflict", "a rotation goes with a transports table, and this is none")
        # A workbook may list moves on further sheets, as Timeway's own does.
        self._others: list[MoveTable] = []
        for sheet in sheets:
            other = copy.copy(self)
            other.log = Log()
            with contextlib.suppress(InputError):
                self._others += [other] if sheet is not taken and other._open([sheet]) else []

    def _rotation_in(self, sheets: Sequence[Sequence[Row]]) -> "MoveTable | None":
        for sheet in sheets if self._is_transports else ():
            for header in sheet[:HEADER_ROWS]:
                if found := columns.of_controller(header, ("cycle", "transport")):
                    table = copy.copy(self)
                    table._header, table._columns = header, found
                    below = (row for row in sheet if row.number > header.number and len(row.cells) > 1)
                    table._rows = [row for row in below if table._text(row, "cycle") != found["cycle"].cell.text]
                    table._quantities = Quantities(
                        Table(list(found.values()), [], table._rows), self._choices, self.log
                    )
                    return table
        return None

    def _open(self, sheets: Sequence[Sequence[Row]]) -> Sequence[Row]:
        """Takes the first sheet that lists moves."""
        sheet, self._header = columns.header_of(sheets, self._mapped)
        below = [row for row in sheet if row.number > self._header.number]
        if below and (joined := columns.with_units(self._header, below[0], self._mapped)):
            self._header, below = joined, below[1:]
        self._columns = columns.columns_of(self._header, self._mapped)
        self._is_program = "action" in self._columns
        self._is_transports = "transport" in self._columns
        self._remarks = [row for row in sheet if row.number < self._header.number]
        self._remarks += [row for row in below if self._is_remark(row)]
        self._rows = [row for row in below if not self._is_remark(row)]
        titles = [row for row in self._remarks if not self._cycle_remark(row)]  # its unit is not that of the moves
        table = Table(list(self._columns.values()), titles, self._rows)
        self._quantities = Quantities(table, self._choices, self.log)
        return sheet

    def _is_remark(self, row: Row) -> bool:
        """A note, a total, or the header once more."""
        start = self._columns["start"]
        if self._is_program and (action := self._columns["action"]).number in row.cells:
            return row[action.number].text == action.cell.text
        if row[start.number].text == start.cell.text or plain(row.first.text).startswith("#"):
            return True
        is_total = re.match(r"(sub|grand )?total|sum\b|summe|gesamt", folded(row.first.text))
        is_move = self._text(row, "from") and self._text(row, "to")
        return len(row.cells) == 1 or bool(self._cycle_remark(row) or (is_total and not is_move))

    def rows_by_line(self, blocks: Sequence[Block], only: Line | None) -> list[tuple[Line, list[Row]]]:
        """Each line with its rows. A name that comes again is numbered, as in Timeway's own tables."""
        seen: Counter[str] = Counter()
        named: dict[str, Block] = {}
        for block in blocks:
            seen[key := loosely(block.name)] += 1
            named[key if seen[key] == 1 else f"{key} ({seen[key]})"] = block
        lines = {key: line for key, line in named.items() if isinstance(line, Line) and (not only or line is only)}
        keys = [loosely(self._text(row, "line") or "") for row in self._rows]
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
        if self._is_transports:
            found = self._transports(line, rows, cycle_time)
        elif self._is_program:
            found = self._program(line, rows, cycle_time)
        else:
            found = self._moves(line, rows, cycle_time, wrapped)
        sheets = [
            f'sheet "{other._header.source.sheet}", which lists other moves'
            for other in self._others
            if not self._is_transports and not other._repeats(line, self._text(rows[0], "line"), found.result)
        ]
        return evolve(found, unchecked=[*found.unchecked, *self._unread(rows), *sheets])

    def beside(self) -> "MoveTable | None":
        """Where a workbook leads with its transports, the sheet of moves or of programs that stands beside them."""
        if not (self._is_transports and self._others):
            return None
        table = copy.copy(self._others[0])
        table._others, table.log = self._others[1:], self.log
        return table

    def rows_like(self, other: "MoveTable", rows: Sequence[Row]) -> list[Row]:
        """This sheet's rows for the line that those of another sheet are for."""
        name = other._text(rows[0], "line")
        return [row for row in self._rows if name is None or self._text(row, "line") in (None, name)]

    def edited(self, line: Line, rows: Sequence[Row], cycle_time: float | None) -> Draft:
        """A cycle's transports, as they were and as they have been edited."""
        if not self._is_transports:
            advice = "`timeway solve --out FILE.csv --table transports` writes one"
            raise self._header.first.error("missing", f"only a transports table is retimed; {advice}")
        for row in (row for row in rows if not self._is_move(line, row)):
            if self._is_marked(row) or self._text(row, "follows"):
                raise row.first.error(
                    "conflict", "only a hoist's move is pinned or put in turn; rides follow the moves"
                )
            if self._text(row, "from"):
                self.log.assume("shuttles' rides follow the moves, so their rows are not read")
        for unread in self._unread(rows):
            self.log.assume(f"no edit is meant by {unread}")
        return self._cycle(line, rows, cycle_time).edited()

    def _transports(self, line: Line, rows: Sequence[Row], cycle_time: float | None) -> Completed:
        if line.batch:
            found = self._moves(line, [row for row in rows if self._is_move(line, row)], None, False)
            return evolve(
                found,
                unchecked=[
                    *found.unchecked,
                    f"{guards.UNCHECKED} of a batch" + ", and its rides" * bool(line.shuttles),
                ],
            )
        found = self._cycle(line, rows, cycle_time).completed()
        if found.faults:
            return found
        turns = [self._rotation._cells(row) for row in self._turns(rows)] if self._rotation else []
        faults, unchecked = guards.compared(line, found.result, [*map(self._cells, rows)], turns)
        return Completed(found.result, faults, unchecked)

    def _cells(self, row: Row) -> dict[str, str]:
        """Times are in seconds, however they were written."""
        cells = {field: self._text(row, field) or "" for field in self._columns}
        times = [field for field in ("start", "end", "drip", "hold") if cells.get(field) and not _varies(cells[field])]
        return cells | {field: f"{self._time(row, field):.3f}" for field in times}

    def _is_move(self, line: Line, row: Row) -> bool:
        """Other rows of the transports are a shuttle's rides, or only place a hoist."""
        is_ride = loosely(self._text(row, "hoist") or "") in (loosely(shuttle.name) for shuttle in line.shuttles)
        return not is_ride and any(self._text(row, field) for field in ("from", "to", "recipe"))

    def _turns(self, rows: Sequence[Row]) -> list[Row]:
        """The rotation's rows for the line of these."""
        table, name = self._rotation, loosely(self._text(rows[0], "line") or "")
        return [r for r in table._rows if not name or loosely(table._text(r, "line") or name) == name] if table else []

    def _cycle(self, line: Line, rows: Sequence[Row], cycle_time: float | None) -> Cycle:
        numbers: set[int] = set()
        for row in rows:
            if (number := self._whole(row, "transport")) in numbers:
                raise self._cell(row, "transport").error("conflict", f"transport {number} is listed twice")
            numbers.add(number)
        if not (own := [row for row in rows if self._is_move(line, row)]):
            raise rows[0].first.error("missing", "no row is a hoist's move")
        moves = respelt(line, self._each(own, lambda row: self._transport(line, row)), self.log, with_groups=True)
        entries = self._each(zip(own, moves), lambda pair: self._entry(*pair))
        rotation = self._rotation._baths(line, self._turns(rows), entries, numbers) if self._rotation else {}
        return Cycle(line, entries, rotation, cycle_time or self._cycle_time(line, rows), self.log)

    def _transport(self, line: Line, row: Row) -> Listed:
        for field in ("hoist", "from", "to", "recipe"):
            if not self._text(row, field):
                raise self._lacking(row, field)
        parts = _NAMED | {field: field for field in ("start", "end", "step", "follows")}
        cells = {part: self._cell(row, field) for part, field in parts.items() if field in self._columns}
        source, target, hoist, _, recipe = (self._text(row, field) for field in _NAMED.values())
        times, step = (self._time(row, "start") or 0, self._time(row, "end")), self._whole(row, "step")
        return Listed(f"row {row.number}", source or "", target or "", *times, hoist, None, recipe, step, cells)

    def _entry(self, row: Row, move: Listed) -> Entry:
        hold = 0 if _varies(self._text(row, "hold")) else self._time(row, "hold") or 0
        follows = self._whole(row, "follows") if self._text(row, "follows") else None
        timed = bool(self._text(row, "start"))
        return Entry(self._whole(row, "transport"), move, hold, timed, self._is_marked(row), follows)

    def _baths(
        self, line: Line, rows: Sequence[Row], entries: Sequence[Entry], numbers: set[int]
    ) -> dict[tuple[int, int], Baths]:
        moves, found = {entry.number: entry.move for entry in entries}, dict[tuple[int, int], Baths]()
        for row in rows:
            number, cycle = self._whole(row, "transport"), self._whole(row, "cycle")
            if number not in numbers:
                raise self._cell(row, "transport").error("unknown-name", f"there is no transport {number}")
            if not 0 < cycle <= len(rows) or (number, cycle - 1) in found:
                raise self._cell(row, "cycle").error("range", "each transport has the cycles from 1 on, once each")
            if move := moves.get(number):
                cells = {part: self._cell(row, field) for part, field in _NAMED.items() if field in self._columns}
                ends = self._text(row, "from") or move.source, self._text(row, "to") or move.target
                [way] = respelt(line, [Listed(f"row {row.number}", *ends, 0, cells=cells)], self.log)
                late, early, hold = (self._time(row, field) for field in ("late", "early", "hold"))
                found[number, cycle - 1] = Baths(way.source, way.target, late or 0, early or 0, hold or 0)
        return found

    def _whole(self, row: Row, field: str) -> int:
        if not (text := self._text(row, field)):
            raise self._lacking(row, field)
        if not (found := re.fullmatch(r"[Tt]?([0-9]{1,6})(?:[.,]0+)?", plain(text))):
            raise self._cell(row, field).error("type", f'"{clipped(text)}" is not a whole number')
        return int(found[1])

    def _is_marked(self, row: Row) -> bool:
        mark = folded(plain(self._text(row, "pin") or "no"))
        if mark not in (*_YES, *_NO):
            advice = "write x or yes here, and the time under Start"
            raise self._cell(row, "pin").error("type", f'"{clipped(mark)}" is not a mark; {advice}')
        return mark in _YES

    def _repeats(self, line: Line, name: str | None, result: LineResult) -> bool:
        """Whether this sheet has no move for the line that the result lacks."""
        period = round((result.objective or 0) * result.repeats_after * 1000) if line.cycle else 0

        def key(move: Listed | Move) -> tuple[object, ...]:
            start, end = (round((time or 0) * 1000) for time in (move.start, move.end))
            return move.hoist, move.carrier, move.source, move.target, start % period if period else start, end - start

        try:
            own = [row for row in self._rows if self._text(row, "line") in (None, name)]
            return {*map(key, respelt(line, self._each(own, self._listed), self.log))} <= {*map(key, result.moves)}
        except InputError:
            self.log = Log()
            return False

    def _moves(self, line: Line, rows: Sequence[Row], cycle_time: float | None, wrapped: bool) -> Completed:
        loaded = self._loaded(rows)
        listed = self._each(loaded, self._listed)
        if line.cycle and not cycle_time:
            cycle_time = self._cycle_time(line, rows)
        found = completed(line, listed, cycle_time, wrapped or None, self.log)
        period = (cycle_time or 0) * found.result.repeats_after
        faults = [fault for pair in zip(loaded, listed) for fault in self._duration(*pair, period)]
        unchecked = unchecked_in(line, found.result) + ["the rows with no carrier"] * (len(loaded) < len(rows))
        return Completed(found.result, [*found.faults, *faults], unchecked)

    def _duration(self, row: Row, move: Listed, period: float) -> Iterator[Violation]:
        """An end that comes before the start is in the next cycle."""
        duration, lasts = self._time(row, "duration"), (move.end or 0) - move.start
        lasts += period if lasts < 0 else 0
        if duration is not None and (off := abs(duration - lasts)) > verified.ROUNDING:
            message = f"{move.label}: the duration is {seconds(duration)}, but from start to end it is {seconds(lasts)}"
            yield Violation("cell", message, carrier=move.carrier, time=move.start, amount=round(off, 6))

    def _program(self, line: Line, rows: Sequence[Row], cycle_time: float | None) -> Completed:
        listed = respelt(line, self._each(rows, self._listed), self.log)
        steps = self._each(zip(rows, listed), lambda pair: (pair[1], self._step(line, *pair)))
        return program.replayed(line, steps, cycle_time, self.log)

    def _step(self, line: Line, row: Row, move: Listed) -> verified.Row:
        action = loosely(self._text(row, "action") or "")
        if action not in verified.ACTIONS:
            hint = did_you_mean(action, verified.ACTIONS) or f"; the actions are {', '.join(verified.ACTIONS)}"
            raise self._cell(row, "action").error("unknown-name", f'unknown action "{clipped(action)}"{hint}')
        if move.step is None and (text := self._text(row, "step")):
            raise self._cell(row, "step").error("type", f'"{clipped(text)}" is not the number of a step')
        position, origin = (self._measured(row, field, "length") for field in ("position", "from position"))
        if not move.hoist and len(line.hoists) > 1:
            raise self._lacking(row, "hoist")
        if not move.target and (position is None or line.travel):
            raise self._lacking(row, "tank")
        if move.end is None:
            raise self._lacking(row, "end")
        return verified.Row(
            *(move.label, move.hoist or line.hoists[0].name, action, move.start, move.end),
            *(move.target or None, move.source or None, move.carrier, move.recipe, move.step),
            *(self._time(row, "duration"), position, origin, self._measured(row, "mean speed", "speed")),
            under_way=not move.start and _UNDER_WAY in loosely(self._text(row, "remark") or ""),
        )

    def _each(self, items: Iterable[_Item], read: Callable[[_Item], _Read]) -> list[_Read]:
        found = []
        for item in items:
            with self.log.going_on():
                found.append(read(item))
        self.log.stop_if_faulty()
        return found

    def _unread(self, rows: Sequence[Row]) -> Iterator[str]:
        """The columns that say something, but not in a way that is known. One that counts the rows says nothing."""
        names = []
        for number in sorted({n for row in rows for n in row.cells} - {c.number for c in self._columns.values()}):
            header, texts = self._header[number], [plain(row[number].text) for row in rows]
            counts = any(texts == [str(n + first) for n in range(len(rows))] for first in (0, 1))
            if not counts and columns.meaning(header.text, self._mapped)[0] != IGNORE:
                names.append(f'"{clipped(header.text)}"' if header.text else header.name.rstrip("0123456789"))
        if names:
            yield f"the column{'s' * (len(names) > 1)} {', '.join(names)}"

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
        start, end, step = self._time(row, "start"), self._time(row, "end"), plain(self._text(row, "step") or "")
        for field in ("start",) if self._is_program else ("from", "to", "start"):
            if not self._text(row, field):
                raise self._lacking(row, field)
        assert start is not None
        if end is None and (duration := self._time(row, "duration")) is not None:
            end = round(start + duration, 6)
        number = int(step) if re.fullmatch(r"[0-9]{1,6}", step) else None
        return Listed(
            f"row {row.number}", source or "", target or "", start, end, hoist, carrier, recipe, number, cells
        )

    def _cell(self, row: Row, field: str) -> Cell:
        return row[self._columns[field].number]

    def _lacking(self, row: Row, field: str) -> InputError:
        if field not in self._columns:
            return self._header.first.error("missing", f'the table has no column "{field.capitalize()}"')
        what = "step" if self._is_program else "move"
        return self._cell(row, field).error(
            "missing", f'this {what} has nothing under "{self._columns[field].cell.text}"'
        )

    def _text(self, row: Row, field: str) -> str | None:
        text = row[self._columns[field].number].value if field in self._columns else ""
        return None if text in _DASHES else text

    def _time(self, row: Row, field: str) -> float | None:
        if not self._text(row, field):
            return None
        cell, column = self._cell(row, field), self._columns[field]
        if column.heading.unit == SECOND and (number := self._as_written(cell)) is not None:
            return number
        return self._seconds(cell, column)

    def _measured(self, row: Row, field: str, measure: str) -> float | None:
        if not self._text(row, field):
            return None
        cell, unit = self._cell(row, field), self._quantities.stated_unit(self._columns[field], measure)
        number, own = self._as_written(cell), None
        if number is None:
            number, own = self._quantities.amount(cell, cell.text, measure, unit)
        return number * (own or unit or METRE).size

    def _as_written(self, cell: Cell) -> float | None:
        """A program has no marks between thousands, so there 1,234 is as plain as 1.5."""
        found = (self._is_program or self._is_transports) and _PLAIN.fullmatch(plain(cell.text))
        if found and (not self._choices.decimal or found[1] in (None, self._choices.decimal)):
            return float(found[0].replace(",", "."))
        return None

    def _seconds(self, cell: Cell, column: Column) -> float:
        """A move that is under way when a batch starts began before 0."""
        text = plain(cell.value)
        sign = -1 if text.startswith("-") else 1
        return sign * self._quantities.duration(cell, text.removeprefix("-"), column, lambda: self._unit(column))

    def _unit(self, column: Column) -> Unit:
        if unit := self._quantities.stated_unit(column, "time"):
            return unit
        unit = self._columns["start"].heading.unit
        if not (unit and unit.measure == "time"):
            unit = (self._quantities.unit_in_titles or (SECOND,))[0]
        if unit != SECOND:
            self.log.assume(f'"{column.cell.text}" is in {unit.name}', column.cell)
        return unit

    def _cycle_remark(self, row: Row) -> tuple[Cell, Cell] | None:
        """The name and the value of a remark such as `Cycle time: 412 s`."""
        name, _, value = re.sub(r"[:=：＝]", "\0", row.first.text, count=1).partition("\0")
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
