"""`timeway check`."""

from collections.abc import Sequence

import click

from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.dsl.faults import printable
from timeway.reports.text import counted


@click.command("check")
@inputs.files_argument
@console.json_option
def command(files: Sequence[str], as_json: bool) -> int:
    """Report every fault in the files, without solving.

    `-` reads standard input.
    """
    sound, faults = inputs.survey(files)
    console.tell_faults(faults)
    if as_json:
        listed = [{"name": block.name, "kind": block.kind, "file": file} for file, blocks in sound for block in blocks]
        console.say_json(blocks=listed, faults=console.fault_records(faults))
    else:
        for file, blocks in sound:
            warnings = len(inputs.warnings_of(blocks))
            tail = f", {counted(warnings, 'warning')}" if warnings else ""
            console.say(f"{printable(file)}: ok, {counted(len(blocks), 'block')}{tail}\n")
    return Exit.OK if len(sound) == len(files) else Exit.BAD_INPUT
