"""`timeway sweep`."""

import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.cli.running import EXITS, cancel_on_interrupt
from timeway.dsl.faults import Fault, InputError, printable, warning
from timeway.output.files import check_place
from timeway.sweeping import files
from timeway.sweeping.report import report
from timeway.sweeping.running import Pool, Sweep, run
from timeway.sweeping.study import planned

_EXITS = EXITS | {"invalid": Exit.BAD_INPUT, "failed": Exit.INTERNAL, "pending": Exit.ABORTED}


@click.command("sweep")
@click.argument("file", type=inputs.FILE)
@click.option(
    "--vary",
    multiple=True,
    required=True,
    callback=inputs.pairs,
    metavar="NAME=VALUES",
    help="A list or a range: 1,2,4 or 1..4 or '0.4..0.8 m/s step 0.1'; repeatable. NAME is a parameter, or "
    "hoists.RAIL, baths.GROUP or resources.NAME for the number in use.",
)
@inputs.set_option
@click.option(
    "--cheaper",
    multiple=True,
    callback=inputs.pairs,
    metavar="NAME=WAY",
    help="Which values cost less: lower, higher, narrower or wider; any, if all cost the same; apart, to compare "
    "only equal values. Repeatable.  [default: by where the parameter is used]",
)
@click.option("--block", metavar="NAME", help="The block to study, if several use the parameters.")
@console.json_option
@outputs.option_without_program
@click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each case.  [default: 60]")
@click.option("--solver", default="auto", metavar="NAME", help="As for `solve`.  [default: auto]")
@click.option("--workers", type=int, default=1, metavar="N", help="Threads for each case.  [default: 1]")
@click.option("--seed", type=int, default=0, metavar="N", help="For the solvers' random choices.  [default: 0]")
@click.option("--work-limit", type=float, metavar="WORK", help="As for `solve`, for each case.")
@click.option("--processes", type=int, metavar="N", help="Cases at a time.  [default: enough to use every core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the cluster of this Dask scheduler.")
@click.option("--journal", metavar="PATH", help="Where finished cases are saved.  [default: FILE as .sweep.jsonl]")
@click.option("--no-journal", is_flag=True, help="Solve every case afresh, and save none.")
def command(file: str, as_json: bool, out: Sequence[str], journal: str | None, no_journal: bool, **asked: Any) -> int:
    """Solve a block for every combination of parameter values.

    The choices that no other beats are marked. Ctrl-C shows the cases finished so far, and the same command resumes.
    """
    pool = Pool(asked.pop("processes"), asked.pop("scheduler"))
    if pool.processes and pool.scheduler:
        raise click.UsageError("--processes is for local sweeps; a cluster has its own workers")
    if journal is not None and no_journal:
        raise click.UsageError("--journal and --no-journal contradict each other")
    for path in out:
        outputs.check(path, [file])
    vary, cheaper, block = (asked.pop(name) for name in ("vary", "cheaper", "block"))
    study = planned(inputs.text_of(file), inputs.name_of(file), vary, inputs.settings(), block, cheaper, asked)
    faults: list[Fault] = []
    journal = None if no_journal else journal or _beside(file, faults)
    if journal and os.path.realpath(journal) in map(os.path.realpath, out):
        raise click.UsageError("--out and --journal name the same file")
    console.tell_faults(faults)
    if pool.scheduler and click.get_current_context().obj["owns_process"]:
        logging.disable()  # Dask logs a traceback for a lost scheduler, which the report tells in words
    hidden = not (sys.stderr and sys.stderr.isatty())
    bar = click.progressbar(length=len(study.points), label="Cases", show_pos=True, file=sys.stderr, hidden=hidden)
    with cancel_on_interrupt() as cancel, bar:
        sweep = run(study, pool, journal, lambda _: bar.update(1), cancel)
    status = max(_status(sweep), outputs.each(out, faults, lambda path: _write(path, sweep, faults)))
    if as_json:
        console.say_results([sweep], faults)
    elif not console.say(report(sweep)) and not out:
        return Exit.PIPE_CLOSED
    if journal and status == Exit.ABORTED:
        console.tell(f"The finished cases are saved in {printable(journal)}; the same command resumes.")
    return status


def _beside(file: str, faults: list[Fault]) -> str | None:
    """The usual journal. A folder that is read-only does not stop the sweep."""
    if file == inputs.STANDARD_INPUT or not os.path.isfile(file):
        return None
    path = str(Path(file).with_suffix(".sweep.jsonl"))
    try:
        check_place(path)
    except InputError as cause:
        faults.append(warning("unwritable", f"{cause.faults[0].message}; without --journal, this sweep cannot resume"))
        return None
    return path


def _status(sweep: Sweep) -> Exit:
    """That some cases have no solution is an answer like any other."""
    exits = {_EXITS[case.status] for case in sweep.cases}
    return Exit.OK if Exit.OK in exits and max(exits) < Exit.INTERNAL else max(exits)


def _write(path: str, sweep: Sweep, faults: list[Fault]) -> None:
    if any(case.objective is not None for case in sweep.cases) or not outputs.keeps(path, faults):
        outputs.replace(path, files.rendered(path, sweep, outputs.decimal()))
