"""`timeway robust`."""

from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import asking, outputs
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.robust import Robust, Wanted, most_robust
from timeway.reports.robust import report


@click.command("robust")
@click.option("--cycle-time", type=float, metavar="SECONDS", help="The cycle time to keep.  [default: the best]")
@asking.options
@click.option(
    "--out", multiple=True, metavar="PATH", help=f"Also write the schedule ({', '.join(outputs.FORMATS)}); repeatable."
)
def command(files: Sequence[str], as_json: bool, cycle_time: float | None, out: Sequence[str], **asked: Any) -> int:
    """Find the schedule that keeps soaks farthest from their limits.

    Its smallest margin, from any soak to either end of its window, is the largest that the cycle time allows.
    `-` reads standard input. Ctrl-C stops the search and prints the best schedule so far.
    """
    Wanted(cycle_time)  # a bad figure is no line's fault
    for path in out:
        outputs.check(path, files)

    def answer(line: Line, options: Options) -> Robust:
        return most_robust(line, cycle_time, Budget(options))

    def keep(answers: list[tuple[Line, Robust]]) -> None:
        for path in out if answers else ():
            outputs.write(path, [(line, found.result) for line, found in answers])

    return asking.ask(files, as_json, asked, answer, report, keep if out else None)
