"""What commands give back: results on standard output, messages on standard error, and an exit status."""

import codecs
import contextlib
import enum
import errno
import io
import os
import sys
import traceback
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

import click

from timeway.dsl.faults import Fault, error

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else, on standard output.")


class Exit(enum.IntEnum):
    """Over several blocks, the highest counts."""

    OK = 0
    REFUTED = 1  # proved infeasible, or a violation found
    BAD_INPUT = 2
    NOTHING_FOUND = 3
    INTERNAL = 4
    ABORTED = 130
    PIPE_CLOSED = 141


def accept_any_text() -> None:
    """A name that the terminal's encoding lacks is shown escaped."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str | bytes) -> bool:
    """Writes to standard output. False if its reader has gone, as `head` does."""
    try:
        _write(text, sys.stdout)
    except OSError as cause:
        if isinstance(cause, BrokenPipeError) or cause.errno == errno.EINVAL:  # as Windows tells it
            return False
        raise error("unwritable", f"cannot write to standard output: {cause.strerror}") from None
    return True


def say_json(**parts: object) -> None:
    from timeway.io.json.writing import document, escaped

    text = document(**parts)
    is_utf8 = codecs.lookup(getattr(sys.stdout, "encoding", None) or "ascii").name == "utf-8"
    say(text if is_utf8 else escaped(text))


def say_results(results: Iterable[object], faults: Sequence[Fault]) -> None:
    say_json(results=results, **({"faults": fault_records(faults)} if faults else {}))


def tell(text: str) -> None:
    with contextlib.suppress(OSError):
        _write(text + "\n", sys.stderr)


def tell_faults(faults: Iterable[Fault]) -> None:
    for fault in faults:
        label = f"{fault.severity}:"
        colour = "red" if fault.severity == "error" else "yellow"
        tell(str(fault).replace(label, click.style(label, fg=colour, bold=True), 1))


def fault_records(faults: Iterable[Fault]) -> list[dict[str, Any]]:
    return [
        {
            "code": fault.code,
            "severity": fault.severity,
            "message": fault.message,
            "span": fault.span and {key: getattr(fault.span, key) for key in ("file", "line", "column", "end_column")},
        }
        for fault in faults
    ]


def internal_fault(cause: Exception) -> Fault:
    if os.environ.get("TIMEWAY_TRACEBACK"):
        tell("".join(traceback.format_exception(cause)))
    advice = "please report it with the input; TIMEWAY_TRACEBACK=1 shows where it happened"
    return Fault("internal", f"internal error in Timeway ({type(cause).__name__}: {cause}); {advice}")


def _write(text: str | bytes, stream: TextIO | None) -> None:
    if stream is None:
        return
    styled = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    try:
        click.echo(text, stream, nl=False, color=styled)
    except OSError:
        # What is still buffered would fail again, noisily, as Python exits.
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
