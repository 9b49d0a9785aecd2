"""`timeway size`."""

from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import asking


@click.command("size")
@click.option("--cycle-time", type=float, metavar="SECONDS", help="To reach.  [default: the maximum of `every`]")
@asking.options
def command(files: Sequence[str], as_json: bool, cycle_time: float | None, **asked: Any) -> int:
    """Find the fewest hoists that reach a cycle time.

    Counts other than the declared one use the declared hoists, each free to travel the whole rail. Ctrl-C shows
    what is known so far.
    """
    from timeway.engine.line.analysis.sizing import Target, fewest_hoists
    from timeway.reports.sizing import report

    if cycle_time is not None:
        Target(cycle_time)  # a bad one is no line's fault
    return asking.ask(files, as_json, asked, lambda line, options: fewest_hoists(line, cycle_time, options), report)
