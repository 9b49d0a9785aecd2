"""`timeway simulate`."""

from collections.abc import Sequence

import click
from attrs import evolve

from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.cli.running import fail
from timeway.cli.watching import cancel_on_interrupt
from timeway.dsl.faults import error
from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.control import Options
from timeway.engine.flowrack.simulation import Comparison, simulate
from timeway.reports.flowrack_loop import report


@click.command("simulate")
@inputs.files_argument
@console.json_option
@click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each rack.  [default: 60]")
@click.option("--seed", type=int, default=0, metavar="N", help="For the orders and the storage.  [default: 0]")
def command(files: Sequence[str], as_json: bool, time_limit: float, seed: int) -> int:
    """Compare ways of picking from a flow rack.

    Fixed batches, adaptive batches and first-come picking meet the same random orders, as set in the rack's
    `simulation { }`.
    """
    options = Options(time_limit=time_limit, seed=seed)
    racks = [block for block in inputs.blocks_of(files) if isinstance(block, FlowRack)]
    if not racks:
        raise error("no-flowrack", "only a flow rack can be simulated, and there is none here")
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
            if not as_json and not console.say("\n" * (len(comparisons) > 1) + report(rack, found)):
                return Exit.PIPE_CLOSED
    if as_json:
        console.say_results(comparisons, faults)
    return status
