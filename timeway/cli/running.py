"""What the commands that run solvers share: the check of a solver's name, and exit statuses."""

from collections.abc import Sequence

from timeway.cli import console
from timeway.cli.console import Exit
from timeway.dsl.faults import Fault, InputError, did_you_mean, error
from timeway.dsl.reading import Block
from timeway.kinds import KINDS

EXITS = {"optimal": Exit.OK, "feasible": Exit.OK, "infeasible": Exit.REFUTED, "unknown": Exit.NOTHING_FOUND}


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
