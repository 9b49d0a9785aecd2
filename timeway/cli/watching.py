"""A long solve as its user meets it: a line of progress, and Ctrl-C."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from timeway.dsl.faults import printable
from timeway.engine.control import Progress
from timeway.reports.text import number

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS = 1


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
