"""What the commands that run solvers share: their options, the check of a solver's name, and exit statuses."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from timeway.cli import console, interruption
from timeway.cli.console import Exit
from timeway.dsl.faults import Fault, InputError, did_you_mean, error
from timeway.dsl.reading import Block
from timeway.kinds import KINDS

EXITS = {"optimal": Exit.OK, "feasible": Exit.OK, "infeasible": Exit.REFUTED, "unknown": Exit.NOTHING_FOUND}

F = TypeVar("F", bound=Callable[..., Any])

_SEARCH = (
    click.option("--time-limit", type=float, default=60, metavar="SECONDS", help="For each block.  [default: 60]"),
    click.option(
        "--solver",
        default="auto",
        metavar="NAME",
        help="For a line: kernel, cpsat or exhaustive; for a cycle also est, ocmpest or genetic. "
        "Each other kind of block has its own.  [default: auto]",
    ),
    click.option("--workers", type=int, metavar="N", help="Threads to use.  [default: one for each core]"),
    click.option("--seed", type=int, default=0, metavar="N", help="For the solvers' random choices.  [default: 0]"),
    click.option(
        "--work-limit", type=float, metavar="WORK", help="Stop on counted work, so that a run repeats exactly."
    ),
)


def with_options(command: F, options: Sequence[Callable[[Any], Any]]) -> F:
    for option in reversed(options):
        command = option(command)
    return command


def search_options(command: F) -> F:
    """Gives a command the keywords of `Options`."""
    return with_options(command, _SEARCH)


def check_solver(name: str, blocks: Sequence[Block]) -> list[str]:
    """Refuses a name that no kind here knows. Gives the kinds that do not know it."""
    if name == "auto":
        return []
    names = {kind: KINDS[kind].solver_names for kind in dict.fromkeys(block.kind for block in blocks)}
    strangers = [kind for kind, known in names.items() if name not in known]
    if len(strangers) == len(names):
        choices = "; ".join(f"for a {kind}, choose from {', '.join(known)}" for kind, known in names.items())
        hint = did_you_mean(name, (solver for known in names.values() for solver in known)) or f"; {choices}"
        raise error("unknown-solver", f"unknown solver {name}{hint}")
    return strangers


def fail(cause: Exception, faults: list[Fault]) -> Exit:
    """Tells what went wrong, and adds it to `faults`."""
    if interruption(cause):
        raise cause
    new = cause.faults if isinstance(cause, InputError) else (console.internal_fault(cause),)
    console.tell_faults(new)
    faults += new
    return Exit.BAD_INPUT if isinstance(cause, InputError) else Exit.INTERNAL
