"""What the commands that run solvers share: their options, a line of progress, and Ctrl-C."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from timeway.cli import console, interruption
from timeway.cli.console import Exit
from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, did_you_mean, error, printable
from timeway.dsl.reading import Block
from timeway.dsl.syntax.statement import parse_statement
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement
from timeway.engine.control import Progress
from timeway.kinds import KINDS
from timeway.output.text import number

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS = 1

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


def seconds(_context: click.Context, _option: click.Parameter, written: str | None) -> float | None:
    """Read as a row of times with one entry, so that it means what it does in the language."""
    if written is None:
        return None
    row = f"row: {written}"
    statement = Statement(Span("", 1, 1, len(row) + 1, row))
    try:
        _, *times = parse_statement("line", "travel_statement", statement).children
        seconds = [float(Terms(statement).value(time)) for time in times]
    except InputError as cause:
        if cause.faults[0].code != "syntax":
            raise click.BadParameter(cause.faults[0].message) from None
        seconds = []
    if len(seconds) != 1:
        raise click.BadParameter(f"`{written[:40]}` is not a time such as 90, '15 min' or 00:15:00")
    if not 0 <= seconds[0] <= limits.SECONDS:
        raise click.BadParameter(f"it must lie between 0 and {limits.SECONDS:,} s")
    return seconds[0]


@contextlib.contextmanager
def cancel_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event; the second raises KeyboardInterrupt."""
    cancel = threading.Event()

    def interrupted(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        cancel.set()

    if threading.current_thread() is not threading.main_thread():
        yield cancel
        return
    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, before)


@contextlib.contextmanager
def progress_line(time_limit: float) -> Iterator[Callable[[Progress], None] | None]:
    """A progress callback if standard error is a terminal. Its line appears late, and is wiped at the end."""
    live: Live | None = None

    def show(progress: Progress) -> None:
        nonlocal live
        if progress.seconds >= _QUIET_SECONDS:
            from rich.text import Text

            live = live or cleanup.enter_context(_live())
            live.update(Text(_wording(progress, time_limit), no_wrap=True, overflow="crop"), refresh=True)

    with contextlib.ExitStack() as cleanup:
        yield show if sys.stderr and sys.stderr.isatty() else None


def _live() -> "Live":
    from rich.console import Console
    from rich.live import Live

    terminal = Console(stderr=True)
    return Live(console=terminal, transient=True, auto_refresh=False, redirect_stdout=False, redirect_stderr=False)


def _wording(progress: Progress, time_limit: float) -> str:
    best = "nothing found yet" if progress.objective is None else f"best {number(progress.objective)}"
    bound = "" if progress.bound is None else f", bound {number(progress.bound)}"
    clock = f"{progress.seconds:.0f} s of {time_limit:g}"
    return f"{printable(progress.name)}: {best}{bound}, {clock} (Ctrl-C keeps the best so far)"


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
