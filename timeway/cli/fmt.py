"""`timeway fmt`."""

import contextlib
from collections.abc import Sequence
from itertools import product

import click

from timeway import outputs
from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.dsl import limits
from timeway.dsl.faults import InputError, Span, error, printable
from timeway.dsl.source import decode
from timeway.formatting import formatted

_ENCODINGS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


@click.command("fmt")
@inputs.plain_files_argument
@click.option("--check", is_flag=True, help="Change nothing; exit with status 1 if a file is not in the style.")
def command(files: Sequence[str], check: bool) -> int:
    """Put the files in the standard style, in place.

    Comments and meaning are kept. A file with a syntax error is left as it is. `-` reads standard input, and writes
    standard output.
    """
    inputs.read_once(files)
    return max(_format(path, check) for path in files)


def _format(path: str, check: bool) -> Exit:
    name = inputs.name_of(path)
    try:
        data = _bytes_of(path)
        text = decode(data, name)
        styled = _encoded_alike(formatted(text, name), text, data)
        if path == inputs.STANDARD_INPUT and not check:
            # As bytes, so that neither the encoding nor the line endings are translated.
            return Exit.OK if console.say(styled) else Exit.PIPE_CLOSED
        if styled != data and not check:
            outputs.check_place(path)
            outputs.replace(path, styled)
    except InputError as cause:
        console.tell_faults(cause.faults)
        console.tell(f"{printable(name)}: left as it is")
        return Exit.BAD_INPUT
    if styled != data:
        console.tell(f"{printable(name)}: {'would be reformatted' if check else 'reformatted'}")
    return Exit.REFUTED if check and styled != data else Exit.OK


def _bytes_of(path: str) -> bytes:
    try:
        with click.open_file(path, "rb") as stream:
            return bytes(stream.read(limits.FILE_BYTES + 1))
    except (OSError, ValueError, RuntimeError) as cause:
        reason = getattr(cause, "strerror", None) or cause
        raise error("unreadable", f"cannot read the file: {reason}", Span(inputs.name_of(path), 1, 1, 1)) from None


def _encoded_alike(styled: str, text: str, data: bytes) -> bytes:
    """In the encoding of `data`, which holds `text`, and with its byte-order mark if it has one."""
    for mark, encoding in product(("", "\ufeff"), _ENCODINGS):
        with contextlib.suppress(UnicodeError):
            if (mark + text).encode(encoding) == data and decode(new := (mark + styled).encode(encoding), "") == styled:
                return new
    return styled.encode()
