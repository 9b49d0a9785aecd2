"""What the commands that analyse lines share: their options, and the round of a file's lines."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import click
from attrs import evolve

from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.cli.running import EXITS, check_solver, fail
from timeway.cli.watching import cancel_on_interrupt
from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.control import Options


class Answer(Protocol):
    """An attrs object; its fields are its JSON."""

    @property
    def status(self) -> str: ...


A = TypeVar("A", bound=Answer)
F = TypeVar("F", bound=Callable[..., Any])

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
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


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
    lines = [block for block in inputs.blocks_of(files) if isinstance(block, Line)]
    if not lines:
        raise error("no-line", "only a line can be analysed, and there is none here")
    check_solver(wanted.solver, lines)
    faults, statuses = inputs.warnings_of(lines), [Exit.OK]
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
            told = {"faults": console.fault_records(faults)} if faults else {}
            console.say_json(results=[found for _, found in answers], **told)
    return max(statuses)
