"""`simulate`, for lines."""

from collections.abc import Sequence
from typing import Any

import click
from click.core import ParameterSource

from timeway.cli import console, inputs, outputs
from timeway.cli.console import Exit
from timeway.cli.running import fail
from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.live.floor import Conditions
from timeway.engine.line.live.simulation import Drawn, Simulation
from timeway.io.json.writing import document
from timeway.output.files import unwritable
from timeway.output.line.simulation import simulation_page, simulation_report
from timeway.simulating import Trials


def simulate_lines(
    files: Sequence[str],
    blocks: Sequence[Block],
    as_json: bool,
    seed: int,
    delay: tuple[float, ...] = (),
    seeds: int = 3,
    out: Sequence[str] = (),
    **given: Any,
) -> int:
    if click.get_current_context().get_parameter_source("time_limit") is not ParameterSource.DEFAULT:
        raise error("option", "--time-limit is for a flow rack; a line's run is set by --hours and --seeds")
    conditions = Conditions(**given)
    trials = Trials(delay or (conditions.late,), seeds, seed)
    for path in out:
        if outputs.ending(path) not in (".html", ".json", ".txt"):
            raise unwritable(path, "`simulate` writes .html, .json and .txt")
        outputs.check(path, files)
    lines = [block for block in blocks if isinstance(block, Line)]
    faults, status = inputs.warnings_of(lines), Exit.OK
    simulated: list[tuple[Line, Simulation, Drawn]] = []
    for line in lines:
        try:
            with inputs.blaming(line):
                found, drawn = trials.run(line, conditions)
        except Exception as cause:
            status = max(status, fail(cause, faults))
            continue
        simulated.append((line, found, drawn))
        if not as_json and not console.say("\n" * (len(simulated) > 1) + simulation_report(found)):
            return Exit.PIPE_CLOSED
    results = [found for _, found, _ in simulated]
    formats = {
        ".html": lambda: simulation_page(simulated),
        ".json": lambda: document(results=results).encode(),
        ".txt": lambda: click.unstyle("\n".join(map(simulation_report, results))).encode(),
    }
    if simulated:
        status = max(status, outputs.each(out, faults, lambda to: outputs.replace(to, formats[outputs.ending(to)]())))
    if as_json:
        console.say_results(results, faults)
    return status
