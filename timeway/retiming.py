"""A cycle's tables, read back: as they stand, or retimed around the edits made in them."""

import os
from collections.abc import Sequence
from typing import Literal

from attrs import evolve, frozen

from timeway.api import displayed
from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.editing import Conflict, retimed
from timeway.engine.line.schedule.schedule import exact
from timeway.io.moves.table import MoveTable
from timeway.io.plant.choices import Choices
from timeway.io.sheets.cells import Row
from timeway.io.sheets.files import content_of
from timeway.kinds import kind_of, settings_of

File = str | os.PathLike[str]


@frozen(kw_only=True)
class Shift:
    """A row that was pinned or has moved. `was` and `start` are seconds within the cycle; `by` is the shorter way."""

    row: str
    hoist: str
    pinned: bool
    was: float
    start: float
    by: float


@frozen(kw_only=True)
class Retimed:
    """A verified `result` and its `changes`; or the `conflicts` that prevent one, which say nothing of other orders."""

    name: str
    kind: str = "line"
    status: Literal["feasible", "conflict"]
    cycle_time_was: float
    changes: tuple[Shift, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    notes: tuple[str, ...] = ()
    result: LineResult | None = None


def retime(line: Line, table: File, rotation: File | None = None, *, decimal: str | None = None) -> Retimed:
    """Retimes a cycle around the edits in its transports table, which is a CSV file or a workbook.

    `rotation` is the CSV file of its rotation table. Other moves shift as little as they must, and the cycle grows only
    if it must. Raises InputError for a table that cannot be read. `decimal` is its decimal mark, if that is in doubt.
    """
    kind_of(line)
    if not isinstance(line, Line):
        raise TypeError(f"only a line can be retimed, not a {line.kind}")
    return retime_rows(line, *_opened(line, [table] if rotation is None else [table, rotation], decimal))


def retime_rows(line: Line, table: MoveTable, rows: Sequence[Row], cycle_time: float | None = None) -> Retimed:
    if line.batch:
        raise error("not-a-cycle", f"line {line.name} runs a batch, which is replanned, not retimed", line.span)
    draft = table.edited(line, rows, cycle_time)
    found, edits, was = retimed(line, draft), draft.edits, draft.starts
    answer = Retimed(
        name=line.name,
        status="conflict",
        cycle_time_was=draft.result.objective or 0,
        notes=tuple(table.log.assumptions()),
    )
    if isinstance(found, list):
        return evolve(answer, conflicts=tuple(found))
    cycle, changes = (found.result.objective or 0) * draft.span, {}
    for move in draft.result.moves:
        key = move.carrier, move.step
        edit, start = edits[key], found.starts[key]
        by = exact((start - was[key] + cycle / 2) % cycle - cycle / 2)
        if by or edit.pin is not None:
            pinned = edit.pin is not None
            changes[edit.label] = Shift(
                row=edit.label, hoist=move.hoist, pinned=pinned, was=was[key], start=start, by=by
            )
    return evolve(
        answer,
        status="feasible",
        changes=tuple(sorted(changes.values(), key=lambda shift: shift.start)),
        result=displayed(line, evolve(found.result, parameters=settings_of(line))),
    )


def plan_in(line: Line, path: File) -> LineResult:
    """The line's schedule in a table of moves or of transports."""
    return plan_of(line, *_opened(line, [path], None))


def plan_of(line: Line, table: MoveTable, rows: Sequence[Row], cycle_time: float | None = None) -> LineResult:
    """Its moves are still to be verified. What had to be assumed is in its notes."""
    found = table.completed(line, rows, cycle_time, False)
    if found.faults:
        raise error("plan", f"the plan breaks line {line.name}: {found.faults[0]}; `timeway verify` lists the rest")
    notes = [f"assumed: {each}" for each in table.log.assumptions()]
    notes += [f"not checked: {each}" for each in found.unchecked]
    return evolve(found.result, solver="table", notes=tuple(notes), parameters=settings_of(line))


def _opened(line: Line, paths: Sequence[File], decimal: str | None) -> tuple[MoveTable, list[Row]]:
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"a table is given by its path, not as {type(path).__name__}")
    moves, *rotation = ((os.fspath(path), content_of(os.fspath(path))) for path in paths)
    table = MoveTable(*moves, {}, Choices(decimal=decimal), *rotation)
    [(_, rows)] = table.rows_by_line([line], line)
    if not rows:
        raise error("missing", f"{moves[0]} has no moves for line {line.name}")
    return table, rows
