"""`timeway changeover`."""

from collections.abc import Sequence

import click

from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.cli.running import cancel_on_interrupt, seconds
from timeway.commissioning import changeover
from timeway.dsl.faults import Fault, error
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import LineResult
from timeway.engine.line.solvers.batch.changeover import Changeover
from timeway.engine.result import Result
from timeway.formatting import dumps
from timeway.io.json.writing import document, record_of
from timeway.output import files
from timeway.output.line.changeover import cut, outline, report


@click.command("changeover")
@click.argument("file", type=inputs.FILE)
@click.argument("first", metavar="FROM.json", type=inputs.FILE)
@click.argument("second", metavar="[TO.json]", type=inputs.FILE, required=False)
@inputs.set_option
@console.json_option
@click.option("--time-limit", default="60", callback=seconds, metavar="SECONDS", help="For the search.  [default: 60]")
@outputs.option
@outputs.table_option
def command(file: str, first: str, second: str | None, as_json: bool, time_limit: float, out: Sequence[str]) -> int:
    """Start up, change over and run out stored cycles.

    Gives the short programs that fill the empty line into FROM, go from there to TO, and run the line empty.
    `--out FILE.hsp` writes the batch that they are cut from, for `verify`.
    """
    paths = [first] if second is None else [first, second]
    inputs.read_once([file, *paths])
    outputs.check_table(out)
    for path in out:
        outputs.protect(path, [file, *paths])
        (files.check_place if outputs.ending(path) == ".hsp" else files.check)(path)
    if file.lower().endswith(".json"):
        raise click.UsageError("the description comes first, then the stored cycles")
    stored = [_cycle(path, inputs.results_of(path)) for path in paths]
    blocks = inputs.blocks_of([file], stored)
    line, faults = _line(blocks, stored[0], inputs.name_of(file)), inputs.warnings_of(blocks)
    with cancel_on_interrupt() as cancel, inputs.blaming(line):
        found = changeover(line, *stored, time_limit=time_limit, cancel=cancel)
        status = outputs.each(out, faults, lambda path: _write(path, found, faults))
    if as_json:
        console.say_results([_record(found)], faults)
    elif not console.say(report(found, False)) and not out:
        return Exit.PIPE_CLOSED
    return status


def _cycle(path: str, results: Sequence[Result]) -> LineResult:
    own = [result for result in results if isinstance(result, LineResult)]
    if len(own) != 1:
        raise error("stored-cycle", f"{inputs.name_of(path)} must hold the result of one line, not of {len(own)}")
    return own[0]


def _line(blocks: Sequence[Block], stored: LineResult, source: str) -> Line:
    lines = [block for block in blocks if isinstance(block, Line)]
    own = [line for line in lines if len(lines) == 1 or line.name == stored.name]
    if len(own) != 1:
        raise error("stored-cycle", f"{source} must have one line, or one that is called {stored.name}")
    return own[0]


def _record(found: Changeover) -> object:
    return record_of(found.result) | {"programs": found.programs}


def _write(path: str, found: Changeover, faults: list[Fault]) -> None:
    """Text and tables hold the short programs; pictures and JSON, the whole plan."""
    solved, data, ending = [(found.line, found.result)], None, outputs.ending(path)
    if ending == ".json":
        data = document(results=[_record(found)]).encode()
    elif ending == ".hsp":
        data = dumps(found.line).encode()
    elif ending == ".txt":
        data = click.unstyle(report(found, True)).encode()
    elif ending in (".csv", ".xlsx"):
        from timeway.output import spreadsheets

        if ending == ".csv":
            name = outputs.table()
            whole = spreadsheets.main_table(solved) if name is None else spreadsheets.named_table(solved, name)
            data = spreadsheets.csv_of(cut(found, whole), outputs.decimal())
        else:
            tables = [cut(found, table) for table in spreadsheets.all_tables(solved)]
            data = spreadsheets.workbook_of([spreadsheets.of_block(found.line.name, outline(found)), *tables])
    outputs.write(path, solved, faults, data)
