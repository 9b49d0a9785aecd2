"""What the commands that run solvers share: their options, the check of a solver's name, and exit statuses."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from timeway.cli import console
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
        help="kernel, cpsat or exhaustive; or, for a cycle, a heuristic: est, ocmpest or genetic.  [default: auto]",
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


def check_solver(name: str, blocks: Sequence[Block]) -> None:
    kinds = dict.fromkeys(block.kind for block in blocks)
    known = dict.fromkeys(solver for kind in kinds for solver in KINDS[kind].solver_names)
    if name not in known:
        hint = did_you_mean(name, known) or f"; choose from {', '.join(known)}"
        raise error("unknown-solver", f"unknown solver {name}{hint}")


def fail(cause: Exception, faults: list[Fault]) -> Exit:
    """Tells what went wrong, and adds it to `faults`."""
    new = cause.faults if isinstance(cause, InputError) else (console.internal_fault(cause),)
    console.tell_faults(new)
    faults += new
    return Exit.BAD_INPUT if isinstance(cause, InputError) else Exit.INTERNAL
