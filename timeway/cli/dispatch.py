"""`timeway dispatch`."""

import json
import sys
from collections.abc import Iterator

import click

from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.cli.running import seconds
from timeway.dispatching import Dispatcher
from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.io.events import lines_of


@click.command("dispatch")
@click.argument("file", type=inputs.FILE)
@inputs.set_option
@click.option("--delay", metavar="SECONDS", callback=seconds, help="How late any move may end.  [default: 0]")
@click.option("--journal", metavar="PATH", help="Keep each event on disk, and go on from there after a restart.")
@click.option("--start", type=inputs.FILE, metavar="CYCLE.json", help="Begin from a stored cycle of the line.")
def command(file: str, delay: float | None, journal: str | None, start: str | None) -> int:
    """Run a line live: answer events with the hoists' orders.

    FILE holds one line. Standard input has one JSON event a line, such as
    {"at": 0, "event": "job", "name": "J1", "recipe": "Bolt"}, and each is answered with one line, at once.
    The events are job, cancel, started, ended, moved, down, up and tick.
    """
    if inputs.STANDARD_INPUT in (file, start, journal):
        raise click.UsageError("standard input carries the events, so `-` cannot stand for a file")
    blocks, results = inputs.with_results(file, start) if start else (inputs.blocks_of([file]), [])
    if len(blocks) != 1:
        told = f"{file} has {len(blocks)} blocks, and a dispatcher runs one line; give it a file of its own"
        raise error("not-one-line", told, getattr(blocks[1], "span", None) if blocks else None)
    if not isinstance(line := blocks[0], Line):
        raise error("not-a-line", f"only a line can be dispatched, not a {line.kind}", getattr(line, "span", None))
    [stored], _ = inputs.matched(blocks, results)
    if start and stored is None:
        raise error("no-start", f"{start} has no result for line {line.name}")
    assert isinstance(stored, LineResult | None)
    with Dispatcher(line, delay=delay or 0, journal=journal, start=stored) as dispatcher:
        for text in _input():
            if not console.say(json.dumps(dispatcher.send_line(text)).encode() + b"\n"):
                return Exit.PIPE_CLOSED
    return Exit.OK


def _input() -> Iterator[bytes]:
    try:
        yield from lines_of(sys.stdin.buffer) if sys.stdin else ()
    except OSError as cause:
        raise error("unreadable", f"cannot read standard input: {cause.strerror}") from None
