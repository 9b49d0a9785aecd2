"""`timeway explain`."""

from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import asking


@click.command("explain")
@asking.options
def command(files: Sequence[str], as_json: bool, **asked: Any) -> int:
    """Say why a line is impossible, or why it is not faster.

    An impossible line gets the statements that conflict and the smallest changes that mend it. Any other gets its
    critical chain, its bottleneck and the changes that buy most. Ctrl-C shows what is known so far.
    """
    from timeway.engine.line.analysis.explanation import explain
    from timeway.reports.explanation import report

    return asking.ask(files, as_json, asked, explain, report)
