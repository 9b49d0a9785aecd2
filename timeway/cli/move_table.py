"""`timeway verify` on a table of moves."""

from collections.abc import Mapping, Sequence
from typing import Any

from timeway import api
from timeway.cli import inputs
from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.line.block import Line
from timeway.engine.result import Violation
from timeway.importing.choices import Choices, refusal
from timeway.moves.completing import completed
from timeway.moves.listed import loosely
from timeway.moves.table import MoveTable

Replayed = tuple[Line, bool, list[Violation], list[str]]


def replayed(file: str, path: str, reading: Mapping[str, Any]) -> tuple[list[Replayed], Sequence[str]]:
    """Each line, whether it had moves, its violations and what was not checked; then what was assumed."""
    inputs.read_once([file, path])
    choices = Choices(encoding=reading["encoding"], decimal=reading["decimal"], clock=reading["clock"])
    cycle_time, blocks = reading["cycle_time"], inputs.blocks_of([file])
    if cycle_time is not None and cycle_time < 0.001:
        raise refusal("cycle_time", "it must be above 0 s")
    only = _chosen([block for block in blocks if isinstance(block, Line)], reading["block"])
    table = MoveTable(inputs.name_of(path), inputs.table_bytes(path), reading["column"], choices)
    shares = table.rows_by_line(blocks, only)
    if (cycle_time or reading["wrapped"]) and not any(line.cycle for line, _ in shares):
        raise refusal("cycle_time" if cycle_time else "wrapped", "the line runs a batch, not a cycle")
    found: list[Replayed] = []
    for line, rows in shares:
        if rows:
            moves = table.completed(line, rows, cycle_time, reading["wrapped"])
            found.append((line, True, [*moves.faults, *api.verify(line, moves.result)], moves.unchecked))
        elif line.batch and not api.verify(line, completed(line, [], None, False, table.log).result):
            found.append((line, True, [], []))  # its carriers have no move left
        else:
            missing = Violation("missing-result", f"the table has no moves for line {line.name}")
            found.append((line, False, [missing], []))
    return found, table.log.assumptions()


def _chosen(lines: Sequence[Line], name: str | None) -> Line | None:
    if not lines:
        raise error("missing", "a table of moves is for a line, and the description has none")
    if name is None:
        return None
    fits = [line for line in lines if line.name == name] or [x for x in lines if loosely(x.name) == loosely(name)]
    if not fits:
        raise refusal("block", f"the description has no line {name}{did_you_mean(name, (x.name for x in lines))}")
    return fits[0]
