"""What the commands that analyse lines share: their options, and the round of a file's lines."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import click
from attrs import evolve

from timeway.asking import refusal
from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.cli.running import EXITS, F, check_solver, fail, with_options
from timeway.cli.watching import cancel_on_interrupt
from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, warning
from timeway.dsl.line.block import Line
from timeway.engine.control import Options


class Answer(Protocol):
    """An attrs object; its fields are its JSON."""

    @property
    def status(self) -> str: ...


A = TypeVar("A", bound=Answer)

_OPTIONS = (
    inputs.files_argument,
    console.json_option,
    click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each line.  [default: 60]"),
    click.option("--solver", default="auto", metavar="NAME", help="As for `solve`.  [default: auto]"),
    click.option("--workers", type=int, metavar="N", help="Threads to use.  [default: one for each core]"),
    click.option("--seed", type=int, default=0, metavar="N", help="For the solvers' random choices.  [default: 0]"),
)


def options(command: F) -> F:
    """Gives a command `files`, `as_json`, and the keywords that `ask` takes as `asked`."""
    return with_options(command, _OPTIONS)


def cycles_of(files: Sequence[str]) -> tuple[list[Line], list[Fault]]:
    """The lines that run a cycle, and the warnings shown, among them one for each block that is skipped."""
    blocks = inputs.blocks_of(files)
    refusals = [fault for block in blocks if (fault := refusal(block))]
    cycles = [block for block in blocks if isinstance(block, Line) and not block.batch]
    if not cycles:
        raise InputError(refusals[: limits.FAULTS])
    skipped = [warning("skipped", f"{fault.message}, so it is skipped", fault.span) for fault in refusals]
    console.tell_faults(skipped)
    return cycles, inputs.warnings_of(blocks) + skipped


def ask(
    files: Sequence[str],
    as_json: bool,
    asked: Mapping[str, Any],
    answer: Callable[[Line, Options], A],
    report: Callable[[Line, A], str],
    keep: Callable[[list[Fault]], Exit] | None = None,
) -> int:
    """Answers for each line, and gives the exit status. A line that fails does not cost the others their answers.

    `keep` is called at the end, to write files; it adds to the faults that it is given.
    """
    wanted = Options(**asked)
    lines, faults = cycles_of(files)
    check_solver(wanted.solver, lines)
    statuses = [Exit.OK]
    answers: list[A] = []
    with cancel_on_interrupt() as cancel:
        for line in lines:
            try:
                with inputs.blaming(line):
                    found = answer(line, evolve(wanted, cancel=cancel))
            except Exception as cause:
                statuses.append(fail(cause, faults))
                continue
            statuses.append(EXITS[found.status])
            if not as_json and not console.say("\n" * bool(answers) + report(line, found)) and not keep:
                return Exit.PIPE_CLOSED
            answers.append(found)
        if keep:
            statuses.append(keep(faults))
        if as_json:
            console.say_results(answers, faults)
    return max(statuses)
