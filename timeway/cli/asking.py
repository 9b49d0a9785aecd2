"""What the commands that analyse lines share: their options, and the round of a file's lines."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import click
from attrs import evolve

from timeway.asking import batch_refusal
from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.cli.running import EXITS, F, check_solver, fail, with_options
from timeway.cli.watching import cancel_on_interrupt
from timeway.dsl.faults import Fault, InputError, error, warning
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
    """The lines that run a cycle, and the warnings shown, among them one for each batch that is skipped."""
    lines = [block for block in inputs.blocks_of(files) if isinstance(block, Line)]
    if not lines:
        raise error("no-line", "only a line can be analysed, and there is none here")
    refusals, cycles = [batch_refusal(line) for line in lines if line.batch], [line for line in lines if not line.batch]
    if not cycles:
        raise InputError(refusals)
    skipped = [warning("skipped", f"{fault.message}, so it is skipped", fault.span) for fault in refusals]
    console.tell_faults(skipped)
    return cycles, inputs.warnings_of(lines) + skipped


def ask(
    files: Sequence[str],
    as_json: bool,
    asked: Mapping[str, Any],
    answer: Callable[[Line, Options], A],
    report: Callable[[Line, A], str],
    keep: Callable[[list[tuple[Line, A]]], None] | None = None,
) -> int:
    """Answers for each line, and gives the exit status. A line that fails does not cost the others their answers.

    `keep` is given all the answers at the end, to write files.
    """
    wanted = Options(**asked)
    lines, faults = cycles_of(files)
    check_solver(wanted.solver, lines)
    statuses = [Exit.OK]
    answers: list[tuple[Line, A]] = []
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
            answers.append((line, found))
        try:
            if keep:
                keep(answers)
        except Exception as cause:
            statuses.append(fail(cause, faults))
        if as_json:
            console.say_results([found for _, found in answers], faults)
    return max(statuses)
