"""`timeway retime`."""

from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.cli.running import seconds
from timeway.cli.verify import shares_of
from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.result import Result
from timeway.output.line.retiming import retiming_report
from timeway.retiming import Retimed, retime_rows


@click.command("retime")
@click.argument("file", type=inputs.FILE)
@click.argument("edited", metavar="TRANSPORTS.csv", type=inputs.FILE)
@click.argument("rotation", metavar="[ROTATION.csv]", type=inputs.FILE, required=False)
@inputs.set_option
@console.json_option
@click.option("--cycle-time", metavar="TIME", callback=seconds, help="For a table that does not give it.")
@click.option("--block", metavar="NAME", help="The line that the table is for, if the description has several.")
@click.option("--encoding", metavar="NAME", help="The table's encoding.  [default: told from the file]")
@outputs.option
@outputs.table_option
def command(file: str, edited: str, rotation: str | None, as_json: bool, out: Sequence[str], **reading: Any) -> int:
    """Retime a cycle around the edits in its transports table.

    FILE is its description; the table is a CSV file or a workbook. Type a new start to pin a row there, or mark it in a
    column Pin to hold it where it is. Change a row's hoist, name in a column Follows the transport that it is to come
    after, or clear a start to leave it free. Other moves shift as little as they must, and the cycle grows only if it
    must.
    """
    paths = [edited, rotation] if rotation else [edited]
    outputs.check_table(out)
    for path in out:
        outputs.check(path, [file, *paths])
    # `--decimal .` is the default for what is written, and says nothing of what is read.
    stated = click.get_current_context().get_parameter_source("decimal") != click.core.ParameterSource.DEFAULT
    table, shares = shares_of(file, paths, reading | {"decimal": outputs.decimal() if stated else None})
    answers: list[Retimed] = []
    solved: list[tuple[Line, Result]] = []
    for line, rows in (share for share in shares if share[1]):
        with inputs.blaming(line):
            answers.append(answer := retime_rows(line, table, rows, reading["cycle_time"]))
        solved += [(line, answer.result)] if answer.result else []
    if not answers:
        raise error("missing", f"{inputs.name_of(edited)} has no moves")
    faults, status = inputs.warnings_of([line for line, _ in shares]), Exit.REFUTED
    if len(solved) == len(answers):
        status = outputs.each(out, faults, lambda path: outputs.write(path, solved, faults))
    if as_json:
        console.say_results(answers, faults)
    elif not console.say("\n".join(map(retiming_report, answers))) and not out:
        return Exit.PIPE_CLOSED
    return status
