"""`timeway robust`."""

from collections.abc import Sequence
from typing import Any

import click

from timeway.cli import asking, outputs
from timeway.cli.console import Exit
from timeway.dsl.faults import Fault
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.robust import Robust, Wanted, most_robust
from timeway.engine.line.result import LineResult
from timeway.engine.result import Result
from timeway.reports.robust import report


@click.command("robust")
@click.option("--cycle-time", type=float, metavar="SECONDS", help="The cycle time to keep.  [default: the best]")
@asking.options
@outputs.option
def command(files: Sequence[str], as_json: bool, cycle_time: float | None, out: Sequence[str], **asked: Any) -> int:
    """Find the schedule that keeps soaks farthest from their limits.

    Its smallest margin, from any soak to either end of its window, is the largest that the cycle time allows.
    `-` reads standard input. Ctrl-C stops the search and prints the best schedule so far.
    """
    Wanted(cycle_time)  # a bad figure is no line's fault
    for path in out:
        outputs.check(path, files)

    solved: list[tuple[Line, Result]] = []

    def answer(line: Line, options: Options) -> Robust:
        # Stands in for a line that fails, so that its stored plan is not dropped.
        solved.append((line, LineResult(name=line.name, kind=line.kind, status="unknown")))
        found = most_robust(line, cycle_time, Budget(options))
        solved[-1] = line, found.result
        return found

    def keep(faults: list[Fault]) -> Exit:
        answered = any(result.solver or result.status != "unknown" for _, result in solved)
        return outputs.each(out if answered else (), faults, lambda path: outputs.write(path, solved, faults))

    return asking.ask(files, as_json, asked, answer, report, keep if out else None)
