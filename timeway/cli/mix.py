"""`timeway mix`."""

from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import asking
from timeway.engine.control import Budget
from timeway.engine.line.analysis.mixing import mix
from timeway.reports.mixing import report


@click.command("mix")
@click.option("--up-to", type=click.IntRange(1), metavar="N", help="The largest multiple to try.  [default: 4]")
@asking.options
def command(files: Sequence[str], as_json: bool, up_to: int | None, **asked: Any) -> int:
    """Show what mixing gains, and the best multiple of the mix.

    Compares the mix with running each product alone, then tries 1 to N times the mix in one cycle for the least time
    per carrier. `-` reads standard input.
    """
    return asking.ask(files, as_json, asked, lambda line, options: mix(line, up_to, Budget(options)), report)
