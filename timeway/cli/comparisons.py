"""The commands that compare ways of working: `rules` and `simulate`."""

import re
from collections.abc import Sequence
from typing import Any

import click
from attrs import evolve

from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.cli.running import cancel_on_interrupt, fail, seconds
from timeway.dsl.conveyor.block import Conveyor
from timeway.dsl.faults import error
from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.control import Budget, Options
from timeway.engine.conveyor.comparison import CHOICES, Study, compare
from timeway.engine.flowrack.simulation import Comparison, simulate
from timeway.output.conveyor.report import rules_report
from timeway.output.flowrack.report import simulation_report


def _numbers(_context: click.Context, _option: click.Parameter, text: str | None) -> list[int] | None:
    if text is None:
        return None
    numbers: list[int] = []
    for part in text.split(","):
        if not (found := re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:\.\.|-)\s*(\d{1,9})\s*)?", part)):
            raise click.BadParameter("write whole numbers and ranges, as in 2,3,4 or 4..10")
        if not (run := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise click.BadParameter(f"the range {found[1]}..{found[2]} is reversed")
        numbers += run[: CHOICES + 1]  # enough to be refused
    return numbers


@click.command("rules")
@inputs.files_argument
@click.option("--grips", callback=_numbers, metavar="LIST", help="As in 2,3,4.  [default: the conveyor's]")
@click.option("--windows", callback=_numbers, metavar="LIST", help="As in 4..10,20.  [default: the conveyor's]")
@click.option("--sequences", type=int, metavar="N", help="Generate N sequences, with the same shares of destinations.")
@click.option("--pallets", type=int, metavar="N", help="In each generated sequence.  [default: as in the conveyor]")
@click.option("--seed", type=int, default=0, metavar="N", help="For the generated sequences.  [default: 0]")
@click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each conveyor.  [default: 60]")
@console.json_option
def rules_command(files: Sequence[str], as_json: bool, seed: int, time_limit: float, **asked: Any) -> int:
    """Score a conveyor driver's rules against the optimum.

    Several grips or windows give a table of trips against both. Ctrl-C shows what is known so far. `-` reads standard
    input.
    """
    study, blocks = Study(**asked), inputs.blocks_of(files)
    if not (conveyors := [block for block in blocks if isinstance(block, Conveyor)]):
        raise error("no-conveyor", "only a conveyor has a driver's rules, and there is none here")
    comparisons = []
    with cancel_on_interrupt() as cancel:
        options = Options(time_limit=time_limit, seed=seed, cancel=cancel)
        for index, conveyor in enumerate(conveyors):
            comparisons.append(compare(conveyor, study, Budget(options)))
            if not as_json and not console.say("\n" * bool(index) + rules_report(comparisons[-1])):
                return Exit.PIPE_CLOSED
    if as_json:
        console.say_results(comparisons, inputs.warnings_of(blocks))
    return Exit.OK


def _delays(context: click.Context, option: click.Parameter, given: Sequence[str]) -> tuple[float, ...] | None:
    return tuple(seconds(context, option, part) or 0 for text in given for part in text.split(",")) or None


@click.command("simulate")
@inputs.files_argument
@console.json_option
@click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each rack.  [default: 60]")
@click.option("--seed", type=int, default=0, metavar="N", help="For all that is random.  [default: 0]")
@click.option("--hours", type=float, metavar="N", help="The length of a line's shift.  [default: 8]")
@click.option("--arrivals", type=float, metavar="N", help="Jobs an hour, at random.  [default: always a backlog]")
@click.option("--late", callback=seconds, metavar="TIME", help="Each move ends up to this late.  [default: 0]")
@click.option(
    "--delay",
    multiple=True,
    callback=_delays,
    metavar="LIST",
    help="How late the dispatcher lets a move end; 0,1,2 compares three.  [default: as --late]",
)
@click.option("--breakdowns", type=float, metavar="N", help="Of a tank or hoist, an hour.  [default: 0]")
@click.option("--repair", callback=seconds, metavar="TIME", help="The mean length of a breakdown.  [default: 10 min]")
@click.option("--due", callback=seconds, metavar="TIME", help="Each job is due this long after it arrives.")
@click.option("--seeds", type=int, metavar="N", help="Shifts for each delay, from --seed on.  [default: 3]")
@click.option("--out", multiple=True, metavar="PATH", help="Also write a file (.html draws a shift; .json, .txt).")
def simulate_command(files: Sequence[str], as_json: bool, time_limit: float, seed: int, **of_lines: Any) -> int:
    """Simulate a line's shifts, or picking from a flow rack.

    A line's dispatcher meets late moves, arrivals and breakdowns: `--late 2 --delay 0,1,2` tells what margin it needs.

    For a rack, fixed batches, adaptive batches and first-come picking meet the same random orders, as set in its
    `simulation { }`. Where there are both, the racks are run, unless an option for lines is given.
    """
    options = Options(time_limit=time_limit, seed=seed)
    blocks, asked = inputs.blocks_of(files), {key: value for key, value in of_lines.items() if value not in (None, ())}
    racks = [block for block in blocks if isinstance(block, FlowRack)]
    if (asked or not racks) and any(block.kind == "line" for block in blocks):
        from timeway.cli.shifts import simulate_lines

        return simulate_lines(files, blocks, as_json, seed, **asked)
    if not racks:
        raise error("no-flowrack", "only a line or a flow rack can be simulated, and there is none here")
    if asked:
        raise error("option", f"--{next(iter(asked))} is for a line, and there is none here")
    faults, status = inputs.warnings_of(racks), Exit.OK
    comparisons: list[Comparison] = []
    with cancel_on_interrupt() as cancel:
        for rack in racks:
            try:
                comparisons.append(found := simulate(rack, evolve(options, cancel=cancel)))
            except Exception as cause:
                status = max(status, fail(cause, faults))
                if faults[-1].code == "missing-package":  # every other rack would say the same
                    break
                continue
            status = max(status, Exit.OK if found.complete else Exit.NOTHING_FOUND)
            if not as_json and not console.say("\n" * (len(comparisons) > 1) + simulation_report(rack, found)):
                return Exit.PIPE_CLOSED
    if as_json:
        console.say_results(comparisons, faults)
    return status
