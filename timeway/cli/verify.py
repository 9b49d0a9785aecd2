"""`timeway verify`."""

import contextlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

import click
from attrs import field, frozen

from timeway import api
from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.cli.running import seconds
from timeway.dsl.faults import did_you_mean, error, printable
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import LineResult
from timeway.engine.result import Result, Violation
from timeway.io.moves.completing import completed
from timeway.io.moves.listed import loosely
from timeway.io.moves.table import MoveTable
from timeway.io.plant.choices import Choices, refusal
from timeway.io.sheets.cells import Row
from timeway.kinds import settings_of
from timeway.output.text import counted, number, settings, title

Replayed = tuple[Line, bool, list[Violation], list[str]]

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_HISTORY = "the moves before the batch was replanned"


def shares_of(
    file: str, paths: Sequence[str], reading: Mapping[str, Any]
) -> tuple[MoveTable, list[tuple[Line, list[Row]]]]:
    """The table in one file, or with its rotation in two; and each line of the description with its rows."""
    if is_named_as_table(file) and paths[0].lower().endswith(".hsp"):
        raise click.UsageError("the description comes first, then the moves")
    inputs.read_once([file, *paths])
    choices = Choices(encoding=reading.get("encoding"), decimal=reading.get("decimal"), clock=reading.get("clock"))
    cycle_time, blocks = reading.get("cycle_time"), inputs.blocks_of([file])
    if cycle_time is not None and cycle_time < 0.001:
        raise refusal("cycle_time", "it must be above 0 s")
    only = _chosen([block for block in blocks if isinstance(block, Line)], reading.get("block"))
    moves, *rotation = ((inputs.name_of(path), inputs.table_bytes(path)) for path in paths)
    table = MoveTable(*moves, reading.get("column", {}), choices, *rotation)
    return table, table.rows_by_line(blocks, only)


def is_named_as_table(path: str) -> bool:
    return PurePath(path).suffix.lower() in _TABLES


def replayed(file: str, paths: Sequence[str], reading: Mapping[str, Any]) -> tuple[list[Replayed], Sequence[str]]:
    """Each line, whether it had moves, its violations and what was not checked; then what was assumed."""
    (table, shares), cycle_time = shares_of(file, paths, reading), reading["cycle_time"]
    if (cycle_time or reading["wrapped"]) and not any(line.cycle for line, _ in shares):
        raise refusal("cycle_time" if cycle_time else "wrapped", "the line runs a batch, not a cycle")
    found: list[Replayed] = []
    beside = table.beside()
    for line, rows in shares:
        if rows:
            moves = table.completed(line, rows, cycle_time, reading["wrapped"])
            faults, unchecked = [*moves.faults, *api.verify(line, moves.result)], moves.unchecked
            if beside and (own := beside.rows_like(table, rows)):
                moves = beside.completed(line, own, cycle_time, reading["wrapped"])
                faults += [*moves.faults, *api.verify(line, moves.result)]
                unchecked = [*dict.fromkeys([*unchecked, *moves.unchecked])]
            found.append((line, True, faults, unchecked))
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


@frozen
class _Verdict:
    name: str
    kind: str
    replayed: bool
    violations: Sequence[Violation]
    history_until: float | None = None
    parameters: dict[str, str] = field(factory=dict)
    unchecked: Sequence[str] = ()


@click.command("verify")
@click.argument("file", type=inputs.FILE)
@click.argument("stored", metavar="RESULT.json|MOVES.csv", type=inputs.FILE)
@click.argument("rotation", metavar="[ROTATION.csv]", type=inputs.FILE, required=False)
@inputs.set_option
@console.json_option
@click.option("--cycle-time", metavar="TIME", callback=seconds, help="For a table that does not give it.")
@click.option("--wrapped", is_flag=True, help="The table's times start again at the end of the cycle.")
@click.option("--block", metavar="NAME", help="The line that the table is for, if the description has several.")
@click.option("--column", multiple=True, metavar="HEADER=FIELD", callback=inputs.pairs, help="What a column holds.")
@click.option("--decimal", metavar=".|,", help="The table's decimal mark, if a number such as 1,200 leaves it open.")
@click.option("--clock", metavar="mm:ss|hh:mm", help="What a time such as 20:00 means in the table.")
@click.option("--encoding", metavar="NAME", help="The table's encoding.  [default: told from the file]")
@click.option("--table", is_flag=True, help="It is a table of moves, whatever its name ends in.")
def command(file: str, stored: str, rotation: str | None, as_json: bool, **reading: Any) -> int:
    """Replay a stored result or a table of moves.

    FILE is its description. The result may have been edited by hand. A table is a CSV file or a workbook from any tool,
    with the columns from, to and start, and perhaps end, carrier, recipe and hoist; or it is the hoists' programs, of
    which every row is checked; or the transports table, with the rotation table after it or in the same workbook.
    What really happened in a shift is replayed from a journal of `dispatch`, or from a file of events, one a line.
    One file may be `-`, standard input.
    """
    if is_named_as_table(file) and stored.lower().endswith(".hsp"):
        raise click.UsageError("the description comes first, then the moves")
    assumed: Sequence[str] = ()
    if not reading["table"] and (form := _form_of_shift(stored)):
        if rotation or any(value for option, value in reading.items() if option != "block"):
            raise click.UsageError("a shift's events take no second file, and of the table's options only --block")
        verdicts = [_of_shift(file, stored, form, reading["block"])]
    elif _is_table(stored, reading):
        verdicts, assumed = _of_table(file, [stored, rotation] if rotation else [stored], reading)
    elif rotation:
        raise click.UsageError("a rotation table goes with a transports table, not with a JSON result")
    else:
        verdicts = list(_verdicts(*inputs.with_results(file, stored)))
    sound = not any(verdict.violations for verdict in verdicts)
    if as_json:
        complete = not any(verdict.unchecked for verdict in verdicts)
        console.say_json(
            valid=sound, complete=complete, results=verdicts, **({"assumptions": assumed} if assumed else {})
        )
    else:
        console.say("".join([*map(_wording, verdicts), *(f"assumed: {each}\n" for each in assumed)]))
    return Exit.OK if sound else Exit.REFUTED


def _form_of_shift(path: str) -> str | None:
    """A journal or a log of events is told by its first line, or else by its name."""
    first = b""
    if os.path.isfile(path):
        with contextlib.suppress(OSError), open(path, "rb") as stream:
            first = stream.readline(2000)
    if re.match(rb'[0-9a-f]{8} \{"journal"', first):
        return "journal"
    is_event = re.fullmatch(rb'(\xef\xbb\xbf)?\s*\{[^{]*"event"\s*:[^{]*\}\s*', first)
    return "events" if is_event or PurePath(path).suffix.lower() in (".jsonl", ".ndjson") else None


def _of_shift(file: str, path: str, form: str, block: str | None) -> _Verdict:
    from timeway import replaying

    lines = [each for each in inputs.blocks_of([file]) if isinstance(each, Line)]
    if not lines or (len(lines) > 1 and block is None):
        raise error("missing", f"a shift is of one line, and the description has {len(lines)}; name it with --block")
    line = _chosen(lines, block) or lines[0]
    try:
        with open(path, "rb") as stream:
            entries = replaying.journalled(line, path) if form == "journal" else replaying.logged(path, stream)
            faults, unchecked = replaying.replayed(line, entries)
    except OSError as cause:
        raise error("unreadable", f"cannot read {path}: {cause.strerror}") from None
    return _Verdict(line.name, line.kind, True, faults, None, settings_of(line), unchecked)


def _is_table(path: str, reading: dict[str, Any]) -> bool:
    """A spreadsheet saves its Unicode text as .txt, but so may anyone a JSON result."""
    ending, given = PurePath(path).suffix.lower(), [option for option, value in reading.items() if value]
    if ending == ".json" and given and not reading["table"]:
        raise click.UsageError(f"--{given[0].replace('_', '-')} is for a table of moves, not for a JSON result")
    if ending == ".txt" and not given and os.path.isfile(path):
        with contextlib.suppress(OSError), open(path, "rb") as stream:
            return not stream.read(200).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"{")
    return bool(given) or ending in _TABLES


def _of_table(file: str, paths: Sequence[str], reading: dict[str, Any]) -> tuple[list[_Verdict], Sequence[str]]:
    found, assumed = replayed(file, paths, reading)
    return [
        _Verdict(line.name, line.kind, ran, faults, None, settings_of(line), unchecked)
        for line, ran, faults, unchecked in found
    ], assumed


def _verdicts(blocks: Sequence[Block], results: Sequence[Result]) -> Iterator[_Verdict]:
    found, left_over = inputs.matched(blocks, results)
    for block, result in zip(blocks, found):
        if result:
            history = getattr(result, "replanned_at", None)
            replayed, violations = result.objective is not None, api.verify(block, result)
            yield _Verdict(
                block.name, block.kind, replayed, violations, history, settings_of(block), _unchecked(block, result)
            )
        else:
            missing = Violation("missing-result", f"the result file has nothing for {block.kind} {block.name}")
            yield _Verdict(block.name, block.kind, False, [missing])
    for result in left_over:
        extra = Violation("extra-result", f"the description has no {result.kind} {result.name} for this result")
        yield _Verdict(result.name, result.kind, False, [extra])


def _unchecked(block: Block, result: Result) -> list[str]:
    if result.objective is None:
        return ["that there is no solution"] * (result.status == "infeasible")
    if isinstance(block, Line) and isinstance(result, LineResult):
        from timeway.io.moves.completing import unchecked_in

        return [_HISTORY] * bool(result.replanned_at) + unchecked_in(block, result)
    has_only_depths = block.kind == "flowrack" and result.objective and not getattr(result, "steps", None)
    return ["the machine's cycles, since only depths are given"] * bool(has_only_depths)


def _wording(verdict: _Verdict) -> str:
    if verdict.violations:
        finding = click.style(counted(len(verdict.violations), "violation"), fg="red")
    elif verdict.replayed:
        finding = click.style("ok", fg="green")
        if verdict.history_until:
            finding += f" from {number(verdict.history_until)} s, when it was replanned; earlier moves are history"
    else:
        finding = click.style("nothing to replay; the result holds no solution", fg="yellow")
    told = [_HISTORY] * (not verdict.violations)
    if unchecked := "; ".join(each for each in verdict.unchecked if each not in told):
        is_ok = verdict.replayed and not verdict.violations
        finding += click.style(f"{', but' if is_ok else ';'} not checked: {printable(unchecked)}", fg="yellow")
    details = "".join(f"  {printable(violation.message)}\n" for violation in verdict.violations)
    given = f" with {printable(settings(verdict.parameters))}" * bool(verdict.parameters)
    return f"{title(verdict.kind, verdict.name)}{given}: {finding}\n{details}"
