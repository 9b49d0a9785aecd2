"""The command line's entry. It imports nothing until it is ready for Ctrl-C; `commands` has the rest."""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class _Terminated(BaseException):
    """Unwinds the command, so that it removes its temporary files. Its argument is the signal."""


def main(arguments: "Sequence[str] | None" = None) -> int:
    """Runs one command and gives its exit status. With no arguments given, the process is ours."""
    try:
        if arguments is None:
            _take_signals()
        from timeway.cli.commands import run

        return run(arguments, interruption)
    except BaseException as cause:
        if (status := _stopped(cause)) is None:
            raise
        return status


def interruption(cause: BaseException | None) -> BaseException | None:
    """The signal behind an exception. Click, class creation and compiled modules' imports all wrap it in another."""
    while cause is not None and not isinstance(cause, KeyboardInterrupt | _Terminated):
        cause = cause.__cause__ or cause.__context__
    return cause


def _take_signals() -> None:
    def unraisable(event: "sys.UnraisableHookArgs") -> None:
        """A signal that lands in a finaliser, or while Python exits, cannot be caught."""
        if status := _stopped(event.exc_value):
            os._exit(status)
        sys.__unraisablehook__(event)

    def terminate(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        if sys.platform != "win32":
            signal.alarm(5)  # ends the process all the same, should a library swallow the exception
        raise _Terminated(number)

    sys.unraisablehook = unraisable
    import contextlib
    import signal

    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(number) == signal.SIG_DFL:  # `nohup` has it ignored
            with contextlib.suppress(ValueError):  # off the main thread
                signal.signal(number, terminate)


def _stopped(cause: BaseException | None) -> int | None:
    """The exit status, if Ctrl-C is the cause. After a signal to terminate, the process dies of that signal."""
    if (cause := interruption(cause)) is None:
        return None
    import atexit
    import contextlib
    import signal

    if isinstance(cause, _Terminated):
        atexit._run_exitfuncs()  # openpyxl removes its files there; a full exit would wait for threads too
        signal.raise_signal(cause.args[0])
    with contextlib.suppress(OSError, AttributeError):
        sys.stderr.write("aborted\n")
    return 130
