"""`timeway replan`."""

import json
from collections.abc import Sequence
from typing import Any

import click
from attrs import evolve, frozen

from timeway import api
from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.cli.running import EXITS, cancel_on_interrupt, check_solver, progress_line, search_options, seconds
from timeway.dsl.faults import Fault, error, warning
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.control import Options
from timeway.engine.line.result import LineResult
from timeway.engine.result import Result
from timeway.io.json.writing import document, record_of
from timeway.output.line.report import replan_report
from timeway.replanning import Replanned, replan


@frozen
class _Plans:
    """Every block that has a result, in order: a batch replanned, any other as it was stored."""

    entries: list[tuple[Block, Replanned | Result]]

    def records(self) -> list[object]:
        return [
            record_of(plan.result) | {"changes": plan.changes} if isinstance(plan, Replanned) else plan
            for _, plan in self.entries
        ]

    def replanned(self) -> list[tuple[Line, Replanned]]:
        return [(line, plan) for line, plan in self.entries if isinstance(line, Line) and isinstance(plan, Replanned)]

    def text(self, whole: bool) -> str:
        return "\n".join(replan_report(line, plan, whole) for line, plan in self.replanned())

    def write(self, path: str, faults: list[Fault]) -> None:
        """JSON and text tell the changes too."""
        data = None
        if outputs.ending(path) == ".json":
            data = document(results=self.records()).encode()
        elif outputs.ending(path) == ".txt":
            data = click.unstyle(self.text(True)).encode()
        solved = [(block, plan.result if isinstance(plan, Replanned) else plan) for block, plan in self.entries]
        outputs.write(path, solved, faults, data)


@click.command("replan")
@click.argument("file", type=inputs.FILE)
@click.argument("stored", metavar="RESULT.json", type=inputs.FILE)
@click.option("--at", required=True, callback=seconds, metavar="TIME", help="Now, on the stored plan's clock.")
@click.option("--freeze", default="0", callback=seconds, metavar="TIME", help="Keep this much more.  [default: 0]")
@click.option("--events", type=inputs.FILE, help="Actual times: `started` and `ended` events, as JSON lines.")
@inputs.set_option
@console.json_option
@search_options
@outputs.option_without_program
@outputs.table_option
def command(
    file: str,
    stored: str,
    as_json: bool,
    at: float,
    freeze: float,
    events: str | None,
    out: Sequence[str],
    **asked: Any,
) -> int:
    """Plan a running batch anew, and show what changed.

    FILE is the updated description. Moves of the stored plan that began before --at stay, and so do those of the
    frozen time after it, as far as they still can. A TIME is written as in the language: 90, '15 min' or 00:15:00.
    """
    options = Options(**asked)
    outputs.check_table(out)
    for path in out:
        outputs.check(path, [file, stored, *filter(None, [events])])
    inputs.read_once([file, stored, events or ""])
    blocks, results = inputs.with_results(file, stored)
    pairs, warnings = _paired(blocks, results, inputs.name_of(stored))
    check_solver(options.solver, [block for block in blocks if isinstance(block, Line)])
    actual = _events(events) if events else []
    if actual and sum(isinstance(block, Line) and block.batch is not None for block in blocks) > 1:
        raise click.UsageError("--events is for one batch, and the description has several")
    console.tell_faults(warnings)
    faults, plans = inputs.warnings_of(blocks) + warnings, _Plans([])
    with cancel_on_interrupt() as cancel:
        for block, result in pairs:
            if isinstance(block, Line) and block.batch:
                with inputs.blaming(block), progress_line(options.time_limit) as progress:
                    new = replan(
                        block, result, at, freeze=freeze, events=actual, progress=progress, cancel=cancel, **asked
                    )
                plans.entries.append((block, new))
                console.tell_faults(doubts := _doubts(block, result, new.result))
                faults += doubts
            else:
                plans.entries.append((block, result))
        statuses = [EXITS[plan.result.status] for _, plan in plans.replanned()]
        statuses.append(outputs.each(out, faults, lambda path: plans.write(path, faults)))
    if as_json:
        console.say_results(plans.records(), faults)
    elif not console.say(plans.text(False)) and not out:
        return Exit.PIPE_CLOSED
    return max(statuses)


def _events(path: str) -> list[Any]:
    found = []
    for number, text in enumerate(inputs.text_of(path).split("\n"), 1):
        try:
            found += [json.loads(text)] if text.strip() else []
        except (ValueError, RecursionError):
            raise error(
                "replan", f"{inputs.name_of(path)}, line {number}: an event is one JSON object on a line"
            ) from None
    return found


def _doubts(line: Line, stored: Result, new: LineResult) -> list[Fault]:
    """History is kept whatever it holds, so say where the part that has just become history breaks the description."""
    if new.replanned_at is None or new.objective is None or not isinstance(stored, LineResult):
        return []
    reported = {stay.carrier for stay in new.overstays}
    broken = [
        violation
        for violation in api.verify(line, evolve(new, replanned_at=stored.replanned_at, loading=stored.loading))
        if violation.time is not None and violation.time < new.replanned_at and violation.carrier not in reported
        if violation.code not in ("order", "priority")  # a rush job could not have gone first before it was known
    ]
    if not broken:
        return []
    more = f" (and {len(broken) - 1:,} more)" * (len(broken) > 1)
    return [warning("past", f"what has happened on line {line.name} breaks this description: {broken[0]}{more}")]


def _paired(
    blocks: Sequence[Block], results: Sequence[Result], source: str
) -> tuple[list[tuple[Block, Result]], list[Fault]]:
    """Each batch with its stored plan. Other blocks keep theirs, so that the new file still matches the description."""
    if not any(isinstance(block, Line) and block.batch for block in blocks):
        raise error("replan", "only a batch is replanned, and there is none here", getattr(blocks[0], "span", None))
    pairs, warnings = [], []
    for block, result in zip(blocks, inputs.matched(blocks, results)[0]):
        name, span = f"{block.kind} {block.name}", getattr(block, "span", None)
        if not (isinstance(block, Line) and block.batch):
            result = None if result is None or api.verify(block, result) else result
            fate = "its stored result is kept" if result else "it has no sound stored result to keep"
            warnings.append(warning("skipped", f"{name} is not a batch, so it is skipped; {fate}", span))
        elif result is None:
            raise error("replan", f"{source} has no result for {name}; `timeway solve --out` stores one", span)
        if result:
            pairs.append((block, result))
    return pairs, warnings
