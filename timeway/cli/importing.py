"""`timeway import`."""

import os
import sys
from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.dsl.faults import printable
from timeway.output.files import unwritable
from timeway.output.text import counted


def _by_header(_: click.Context, __: click.Parameter, pairs: Sequence[str]) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter('write the name in the table, then the field: "Dwell=min"')
    return {header: field for header, _, field in (pair.rpartition("=") for pair in pairs)}


@click.command("import")
@inputs.plain_files_argument
@click.option("--out", metavar="FILE.hsp", help="Write the description here, and not to standard output.")
@click.option("--name", metavar="NAME", help="The block's name.")
@click.option("--kind", metavar="KIND", help="line, workshop, store, conveyor, flowrack or warehouse, if in doubt.")
@click.option(
    "--add", metavar="STATEMENT", multiple=True, help='What the tables lack, such as "grip 3". Not for lines.'
)
@click.option("--front", metavar="first|last", help="Which end of a list of pallets, or of a lane, is picked from.")
@click.option(
    "--column",
    "columns",
    metavar="HEADER=FIELD",
    multiple=True,
    callback=_by_header,
    help='What a column holds, such as "Dwell=min (s)" or "Notes=ignore"; with no header, "3=min". Repeatable.',
)
@click.option("--time-unit", metavar="UNIT", help="For soak times that have none: s, min or h.")
@click.option("--length-unit", metavar="UNIT", help="For lengths that have none: mm, cm, m, inch or ft.")
@click.option("--clock", metavar="mm:ss|hh:mm", help="How to read a time such as 5:00.")
@click.option("--decimal", metavar=".|,", help="The decimal mark, for a number such as 1,200.")
@click.option("--encoding", metavar="NAME", help="Of CSV files, such as cp1250 or gbk.")
@click.option("--tolerance", metavar="AMOUNT", help='For times that have none: 10%, "20 s", or open for no maximum.')
@click.option("--repeats", metavar="parallel|series", help="Whether like baths in a row are a choice, or all visited.")
@click.option("--load", metavar="PLACE", help="Where routes start, if they do not say.")
@click.option("--unload", metavar="PLACE", help="Where routes end, if they do not say.")
@click.option("--pitch", metavar="LENGTH", help="From each tank to the next, if no table gives positions.")
@click.option("--hoists", metavar="N", type=int, help="How many hoists on each rail, if no table lists them.")
@click.option("--speed", metavar="SPEED", help='Of every hoist, such as "0.5 m/s".')
@click.option("--loaded-speed", metavar="SPEED", help="Of every hoist, when loaded.")
@click.option("--lift", metavar="TIME", help="Every hoist's time to lift a carrier.")
@click.option("--lower", metavar="TIME", help="Every hoist's time to lower a carrier.")
@click.option("--clearance", metavar="LENGTH", help="The least distance between hoists' centres.")
@click.option("--cycle", metavar="MIX", help='The mix to repeat, such as "2 Bolt, Nut".')
@click.option("--recipe", "recipes", metavar="NAME", multiple=True, help="Keep only this recipe. Repeatable.")
@click.option("--ranges", metavar="alike|all", help="Which baths a range such as 3~5 means, if their names differ.")
@click.option("--untimed", metavar="any|skip", help="Whether a step with no time may take any, or is left out.")
@click.option("--travel-unit", metavar="UNIT", help="For a table of travel times that has none: s or min.")
@click.option("--layout", metavar="rails|bridge", help="What a second coordinate means: rails, or a bridge's rows.")
@click.option(
    "--shuttle",
    "shuttles",
    metavar="BERTHS,RIDE",
    multiple=True,
    help='A shuttle that no table lists, such as "6 m, 20 s" or "Front 6 m, Back 8 m, 20 s". Repeatable.',
)
@click.option("--cross-speed", metavar="SPEED", help="Of every bridge hoist, from row to row.")
@click.option("--lids", metavar="early|late", help="Whether lids open before the hoist comes to lift.")
def command(files: Sequence[str], out: str | None, **options: Any) -> int:
    """Turn tables into a line, or a block of another kind.

    The files are CSV, workbooks or JSON, in any order; `-` reads standard input. What was assumed goes to standard
    error, and into the description as comments.
    """
    from timeway.io.importing import convert
    from timeway.io.sheets.cells import LONG_BYTES

    inputs.read_once(files)
    out = None if out == "-" else out
    if out is not None:
        _check(out, files)
    imported = convert([(inputs.name_of(path), inputs.table_bytes(path, LONG_BYTES)) for path in files], options)
    for assumption in imported.assumptions:
        console.tell(f"{click.style('assumed:', fg='yellow', bold=True)} {assumption}")
    for fault in imported.block.warnings:
        console.tell(f"{click.style('warning:', fg='yellow', bold=True)} {printable(fault.message)}")
    if out is None:
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(encoding="utf-8")  # a description is UTF-8, also when it is redirected
        return Exit.OK if console.say(imported.text) else Exit.PIPE_CLOSED
    outputs.replace(out, imported.text.encode())
    block, line = imported.block, imported.line
    if line is None:
        console.say(printable(f"{out}: {block.kind} {block.name}") + "\n")
        return Exit.OK
    parts = [
        counted(len(line.places), "place"),
        counted(len(line.hoists), "hoist"),
        counted(len(line.recipes), "recipe"),
    ]
    console.say(f"{printable(out)}: {', '.join(parts)}\n")
    return Exit.OK


def _check(out: str, files: Sequence[str]) -> None:
    outputs.protect(out, files)
    if outputs.ending(out) != ".hsp":
        raise unwritable(out, "the name of a description ends in .hsp")
    if os.path.exists(out) and not (os.path.isfile(out) and os.access(out, os.W_OK)):
        raise unwritable(out, "it is not an ordinary file that may be written")
