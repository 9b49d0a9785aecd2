"""`timeway safety`."""

from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import asking
from timeway.engine.control import Budget
from timeway.engine.line.analysis.safety import safety
from timeway.reports.safety import report


@click.command("safety")
@asking.options
def command(files: Sequence[str], as_json: bool, **asked: Any) -> int:
    """Show how safe each line's best schedule is.

    Gives each soak's slack, how far each minimum can grow as its bath ages, and the cycle times that the move order
    allows. `-` reads standard input.
    """
    return asking.ask(files, as_json, asked, lambda line, options: safety(line, Budget(options)), report)
