"""Times given as options."""

import click

from timeway.dsl import limits
from timeway.dsl.faults import InputError, Span
from timeway.dsl.outline import Statement
from timeway.dsl.syntax import parse_statement
from timeway.dsl.terms import Terms


def seconds(_context: click.Context, _option: click.Parameter, written: str | None) -> float | None:
    """Read as a row of times with one entry, so that it means what it does in the language."""
    if written is None:
        return None
    row = f"row: {written}"
    statement = Statement(Span("", 1, 1, len(row) + 1, row))
    try:
        _, *times = parse_statement("line", "travel_statement", statement).children
        seconds = [float(Terms(statement).value(time)) for time in times]
    except InputError as cause:
        if cause.faults[0].code != "syntax":
            raise click.BadParameter(cause.faults[0].message) from None
        seconds = []
    if len(seconds) != 1:
        raise click.BadParameter(f"`{written[:40]}` is not a time such as 90, '15 min' or 00:15:00")
    if not 0 <= seconds[0] <= limits.SECONDS:
        raise click.BadParameter(f"it must lie between 0 and {limits.SECONDS:,} s")
    return seconds[0]
