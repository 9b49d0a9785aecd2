"""The transports and their rotation as IEC 61131-3 Structured Text: a function block for each line.

It uses only BOOL, DINT, WSTRING and arrays of them, and calls nothing, since that is where dialects differ least.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from timeway.dsl.faults import InputError, error
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.transports import Interlock, Transport, Transports
from timeway.output.files import Solved

Cells = tuple[int, ...]

_LARGEST = 2_000_000_000  # a DINT, with room for the clock to add a scan's time
_NAME_LENGTH = 80  # what a WSTRING commonly holds
# The orders. A move's are also its phases, in turn.
_APPROACH, _PICK_UP, _LIFT, _DRIP, _CARRY, _LOWER, _WAIT, _RIDE = range(1, 9)
_PHASES = {"source": _APPROACH, "lifted": _LIFT, "target": _CARRY, "released": _LOWER, "end": 0}

_HEAD = """\
(* Written by Timeway. Times are in ms, and positions in 0.1 mm. A drive is a hoist or a shuttle.
   This is no safety function: the plant's own interlocks and anti-collision must stay in force. *)
"""

_VARIABLES = """\
VAR_INPUT
    Run : BOOL; (* FALSE stops the clock, and no new order is given *)
    Elapsed : DINT; (* ms since the last call *)
    CanFollow : BOOL; (* the hoists can keep their clearance from one that moves ahead of them *)
    Done : ARRAY[1..{drives}] OF BOOL; (* set when the order is carried out, reset when Order is 0 *)
END_VAR
VAR_OUTPUT
    (* 0 none, 1 go to Source, 2 pick up, 3 lift, 4 wait for Drip and Hold, 5 carry to Target,
       6 lower and release, 7 go to Position, 8 ride from rail Source to rail Target *)
    Order : ARRAY[1..{drives}] OF DINT;
    Source, Target, Drip, Hold, Position : ARRAY[1..{drives}] OF DINT;
    Stays : ARRAY[1..{drives}] OF BOOL; (* it does not release, and lifts the same carrier next *)
    Follow : ARRAY[1..{drives}] OF DINT; (* keep clear of all that this hoist has still to cover, if not 0 *)
    Row, Cycle : ARRAY[1..{drives}] OF DINT; (* each drive's transport, and its cycle from 0 *)
    Clock, ClockCycle : DINT;
    Finished : BOOL; (* a batch is through *)
END_VAR
VAR
    Passed : ARRAY[1..{drives}] OF DINT; (* how many phases of its transport each drive has behind it *)
    Cell : ARRAY[1..10] OF DINT;
    d, k, p, Other, Lap : DINT;
    Free, Due : BOOL;
END_VAR
"""

_SEQUENCER = """\
IF Run THEN
    Clock := Clock + Elapsed;
    ClockCycle := ClockCycle + Clock / CycleTime;
    Clock := Clock MOD CycleTime;
END_IF;
Finished := NOT Repeats;
FOR d := 1 TO Drives DO
    IF Row[d] = 0 THEN
        Row[d] := FirstRow[d];
    END_IF;
    IF (Row[d] > 0) AND (Repeats OR (Cycle[d] = 0)) THEN
        Finished := FALSE;
        FOR k := 1 TO 10 DO
            Cell[k] := Transports[Row[d], k];
            IF Cell[k] < 0 THEN
                Cell[k] := Rotation[0 - Cell[k], Cycle[d] MOD Cycles];
            END_IF;
        END_FOR;
        p := Cell[8] + Passed[d];

        (* The interlock is free once the other drive is past that phase of that transport. *)
        Free := TRUE;
        Follow[d] := 0;
        k := Phases[p, 3];
        IF k > 0 THEN
            Other := Transports[k, 1];
            Lap := Cycle[d] + Phases[p, 5];
            IF Cycle[Other] <> Lap THEN
                Free := Cycle[Other] > Lap;
            ELSIF Row[Other] <> k THEN
                Free := Row[Other] > k;
            ELSE
                Free := (Phases[p, 4] > 0) AND (Passed[Other] >= Phases[p, 4]);
            END_IF;
            IF (NOT Free) AND CanFollow AND (Phases[p, 6] = 1) THEN
                Free := TRUE;
                Follow[d] := Other;
            END_IF;
        END_IF;

        (* Lifting and riding wait for the clock, and so does a transport that only places a hoist. *)
        Lap := Cycle[d] + Cell[2] / CycleTime;
        Due := (ClockCycle > Lap) OR ((ClockCycle = Lap) AND (Clock >= Cell[2] MOD CycleTime));
        Due := Due OR ((Phases[p, 1] <> 3) AND (Phases[p, 1] <> 8) AND (Cell[3] > 0));

        IF (Order[d] = 0) AND Run AND Free AND Due AND (NOT Done[d]) THEN
            Order[d] := Phases[p, 1];
            Position[d] := Phases[p, 2];
            Source[d] := Cell[3];
            Target[d] := Cell[4];
            Drip[d] := Cell[5];
            Hold[d] := Cell[6];
            Stays[d] := Cell[7] = 1;
        ELSIF (Order[d] > 0) AND Done[d] THEN
            Order[d] := 0;
            Follow[d] := 0;
            Passed[d] := Passed[d] + 1;
            IF Passed[d] = Cell[9] THEN
                Passed[d] := 0;
                IF Cell[10] <= Row[d] THEN
                    Cycle[d] := Cycle[d] + 1;
                END_IF;
                Row[d] := Cell[10];
            END_IF;
        END_IF;
    END_IF;
END_FOR;
END_FUNCTION_BLOCK
"""


def as_structured_text(solved: Solved) -> bytes:
    parts = [_HEAD]
    for count, (block, result) in enumerate(solved, 1):
        line = admitted(block)
        if not isinstance(result, LineResult) or not result.moves:
            raise _refusal(line, "it has no schedule" if result.objective is None else "it has no moves")
        if result.replanned_at is not None:
            raise _refusal(line, "it is replanned, and the sequencer cannot join a batch under way")
        parts.append("".join(_Program(Schedule(line, result)).text(count)))
    return "\n".join(parts).encode("ascii")


def admitted(block: Block) -> Line:
    """Raises InputError for what is known not to fit before it is solved."""
    if not isinstance(block, Line):
        raise _refusal(block, "only a line has transports")
    if not math.isclose(block.tick * 1000, round(block.tick * 1000)):
        raise _refusal(block, f"its resolution, {block.tick:g} s, is not a whole number of milliseconds")
    return block


def _refusal(block: Block, cause: str) -> InputError:
    return error("unwritable", f"{block.kind} {block.name} cannot be written as Structured Text: {cause}")


class _Program:
    """One line's tables. Lists of phases and lines of the rotation that are alike are kept once."""

    def __init__(self, schedule: Schedule) -> None:
        self._line = line = schedule.line
        self._transports = transports = Transports(schedule)
        self._drives = _numbered([each.name for each in line.hoists] + [each.name for each in line.shuttles])
        self._stations = _numbered(place.name for place in line.places)
        self._rails = _numbered(rail.name for rail in line.rails)
        self._phases: list[Cells] = []
        self._lists: dict[tuple[Cells, ...], int] = {}
        self._rotation: dict[Cells, int] = {}
        self._first: dict[str, int] = {}
        following = {}
        for row in reversed(transports.rows * 2):  # twice round, so that a drive's last row leads to its first
            following[row.number] = self._first.get(row.hoist, 0)
            self._first[row.hoist] = row.number
        cycles = [transports.in_cycle(cycle) for cycle in range(1, transports.cycles + 1)]
        self._rows = [
            (*map(self._cell, zip(*map(self._cells, runs))), following[runs[0].number]) for runs in zip(*cycles)
        ]

    def text(self, count: int) -> Iterator[str]:
        line, transports = self._line, self._transports
        # The count keeps the name apart from other lines' and from every keyword.
        name = "_".join([f"Line{count}", *re.findall("[A-Za-z0-9]+", line.name)])[:32].rstrip("_")
        yield f"FUNCTION_BLOCK {name}\nVAR CONSTANT\n"
        yield f"    LineName : WSTRING := {_literal(line.name)};\n"
        for title, names in (("Station", self._stations), ("Drive", self._drives), ("Rail", self._rails)):
            if names:
                yield _array(f"{title}Names", f"1..{len(names)}", [[_literal(name)] for name in names], kind="WSTRING")
        yield f"    Drives : DINT := {len(self._drives)};\n"
        yield f"    Repeats : BOOL := {'FALSE' if line.batch else 'TRUE'};\n"
        yield f"    CycleTime : DINT := {self._integer(max(1, _milliseconds(transports.period)))};\n"
        yield f"    Cycles : DINT := {transports.cycles}; (* after which the rotation repeats *)\n"
        first = [self._first.get(name, 0) for name in self._drives]
        yield f"    FirstRow : ARRAY[1..{len(first)}] OF DINT := [{', '.join(map(str, first))}];\n\n"
        yield "    (* 1 drive, 2 start, 3 source, 4 target, 5 drip, 6 hold, 7 stays, 8 first line in Phases,\n"
        yield "       9 number of phases, 10 the drive's next transport. -n stands for line n of Rotation. *)\n"
        yield self._table("Transports", "1..10", self._rows, [_remark(row) for row in transports.rows])
        yield "\n    (* A column for each cycle. *)\n"
        yield self._table("Rotation", f"0..{transports.cycles - 1}", [*self._rotation] or [(0,) * transports.cycles])
        yield "\n    (* 1 order, 2 position; the interlock: 3 transport (0: none), 4 how many of its phases (0: all),\n"
        yield "       5 its cycle from this one, 6 whether following it is enough. *)\n"
        yield self._table("Phases", "1..6", self._phases)
        yield "END_VAR\n" + _VARIABLES.format(drives=len(self._drives)) + "\n" + _SEQUENCER

    def _cells(self, run: Transport) -> Cells:
        if run.start < 0:
            raise _refusal(self._line, "a move is under way at 0, and the sequencer cannot join it")
        numbers = self._rails if run.is_ride else self._stations
        way = (0 if place is None else numbers[place] for place in (run.source, run.target))
        phases = tuple(self._phases_of(run))
        if phases not in self._lists:
            self._lists[phases] = len(self._phases) + 1
            self._phases += phases
        times = (_milliseconds(run.drip), _milliseconds(run.hold))
        drive = self._drives[run.hoist]
        return drive, _milliseconds(run.start), *way, *times, int(run.stays), self._lists[phases], len(phases)

    def _cell(self, by_cycle: Cells) -> int:
        if len(set(by_cycle)) == 1:
            return by_cycle[0]
        return -self._rotation.setdefault(by_cycle, len(self._rotation) + 1)

    def _phases_of(self, run: Transport) -> Iterator[Cells]:
        if run.is_ride:
            yield _RIDE, 0, *self._interlock(run.lift)
        elif run.source is not None:
            for order, guard in enumerate((run.approach, run.lift, None, None, run.carry, run.lower), _APPROACH):
                yield order, 0, *self._interlock(guard)
        for wait in run.waits:
            yield _WAIT, round(wait.position * 10_000), *self._interlock(wait.after)

    def _interlock(self, guard: Interlock | None) -> Cells:
        if guard is None:
            return 0, 0, 0, 0
        if (passed := _PHASES.get(guard.phase)) is None:
            moves = self._transports.rows[guard.transport - 1].source is not None
            passed = _LOWER * moves + int(guard.phase.removeprefix("wait "))
        return guard.transport, passed, guard.cycle, int(guard.follows)

    def _table(self, name: str, columns: str, rows: Sequence[Cells], remarks: Sequence[str] = ()) -> str:
        cells = [[self._integer(cell) for cell in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*cells)]
        aligned = [[cell.rjust(width) for cell, width in zip(row, widths)] for row in cells]
        return _array(name, f"1..{len(rows)}, {columns}", aligned, remarks)

    def _integer(self, value: int) -> str:
        if abs(value) > _LARGEST:
            raise _refusal(self._line, f"a time in ms or a position in 0.1 mm, {value:,}, is too large for a DINT")
        return str(value)


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names, 1)}


def _milliseconds(seconds: float) -> int:
    """Only a drip can be off the grid, and a longer one is the safe side."""
    return math.ceil(round(seconds * 1000, 2))


def _array(name: str, bounds: str, rows: list[list[str]], remarks: Sequence[str] = (), kind: str = "DINT") -> str:
    lines = [f"    {name} : ARRAY[{bounds}] OF {kind} := [\n"]
    for number, row in enumerate(rows, 1):
        remark = f" (* {remarks[number - 1]} *)" if remarks else ""
        cells = ", ".join(row) + ("," if number < len(rows) else "];")
        lines.append(f"        (* {number:{len(str(len(rows)))}} *) {cells}{remark}\n")
    return "".join(lines)


def _remark(row: Transport) -> str:
    """Nothing is left of a name that could end a comment, or begin another or a pragma."""
    hoist, source, target = (
        re.sub(r"[^A-Za-z0-9 _.+-]", "?", (name or "")[:24]) for name in (row.hoist, row.source, row.target)
    )
    return f"{hoist}: {source} to {target}" if row.source is not None else f"{hoist}: only takes its place"


def _literal(name: str) -> str:
    """In ASCII, so that no editor's encoding matters. A long name is cut, and ends in three dots."""
    name = name.replace("\0", "\ufffd")  # it would end the string
    if len(_units(name)) > _NAME_LENGTH:
        name = name[:_NAME_LENGTH]
        while len(_units(name)) > _NAME_LENGTH - 3:
            name = name[:-1]
        name += "..."
    # Some tools look for comments and pragmas before they look for strings.
    plain = (32 <= unit < 127 and chr(unit) not in "\"'$*/\\{}" for unit in _units(name))
    return '"' + "".join(chr(unit) if stays else f"${unit:04X}" for unit, stays in zip(_units(name), plain)) + '"'


def _units(name: str) -> list[int]:
    data = name.encode("utf-16-be", "surrogatepass")
    return [high << 8 | low for high, low in zip(data[::2], data[1::2])]
