"""The commands that help to write files: `example`, `check`, `fmt`, `schema` and `lsp`."""

import contextlib
import itertools
import os
import re
import signal
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import click

from timeway import grammars
from timeway.cli import console, inputs
from timeway.cli.console import Exit
from timeway.dsl import limits
from timeway.dsl.faults import InputError, Span, did_you_mean, error, printable
from timeway.dsl.source import decode
from timeway.formatting import formatted
from timeway.io.json import SCHEMA
from timeway.output.files import check_place, create, replace, unwritable
from timeway.output.text import counted

# Beside the grammars, both in the repository and once installed.
_FOLDER = Path(grammars.__file__).parent.parent / "examples"
_LONG = 90  # characters
_TAKEN = "it exists already; choose another name with --out"
_ADVICE = """\
`timeway example NAME` writes NAME.hsp in this folder.
`timeway example tables` writes sample CSV tables there, for `timeway import`.
`timeway example all` writes everything in a folder `examples`.
"""

_ENCODINGS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


@click.command("example")
@click.argument("name", required=False)
@click.option("--out", metavar="PATH", help="The file or folder to write; `-` prints one example.")
def example_command(name: str | None, out: str | None) -> int:
    """List the examples, or write some out.

    NAME is one example, `tables` for the spreadsheets that `import` reads, or `all`. A file that exists is never
    overwritten.
    """
    examples = {path.stem: path for path in sorted(_FOLDER.glob("*.hsp"))}
    if name is None:
        if out is not None:
            raise click.UsageError("name the example to write, as in `timeway example zinc`")
        width = max(map(len, examples))
        rows = "".join(f"{stem:<{width}}  {_description(path)}\n" for stem, path in examples.items())
        console.say(f"{rows}\n{_ADVICE}")
        return Exit.OK
    tables = sorted(_FOLDER.glob("tables/*.csv"))
    chosen = name.lower().removesuffix(".hsp")
    if chosen in ("tables", "all") and out == "-":
        raise click.UsageError(f"`{chosen}` is several files, so --out must name a folder")
    if chosen == "tables":
        _copy({Path(out or "", path.name): path for path in tables})
    elif chosen == "all":
        sources = (*examples.values(), *tables, *_FOLDER.glob("[!_]*.py"))
        _copy({Path(out or "examples", path.relative_to(_FOLDER)): path for path in sources})
    elif chosen not in examples:
        hint = did_you_mean(name, [*examples, "tables"]) or f"; the examples are {', '.join(examples)}"
        raise error("unknown-example", f"unknown example {name}{hint}")
    elif out == "-":
        console.say(examples[chosen].read_text("utf-8"))
    else:
        _create(os.path.join(out or "", f"{chosen}.hsp") if not out or os.path.isdir(out) else out, examples[chosen])
    return Exit.OK


def _description(path: Path) -> str:
    """The first sentence of the opening comment or, if that is long, its first clause."""
    comment = itertools.takewhile(lambda line: line.startswith("#"), path.read_text("utf-8").splitlines())
    sentence = re.split(r"(?<! [A-Z])\.(?: |$)", " ".join(line.lstrip("# ") for line in comment))[0]
    return sentence if len(sentence) <= _LONG else re.split("[:;]", sentence)[0]


def _copy(sources: dict[Path, Path]) -> None:
    """Writes nothing if any name is taken."""
    for path in sources:
        if os.path.lexists(path):
            raise unwritable(str(path), _TAKEN)
    for path, source in sources.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as cause:
            raise unwritable(str(path.parent), cause.strerror) from None
        _create(str(path), source)


def _create(path: str, source: Path) -> None:
    try:
        create(Path(path), source.read_bytes())
    except FileExistsError:
        raise unwritable(path, _TAKEN) from None
    except OSError as cause:
        raise unwritable(path, cause.strerror) from None
    console.say(f"wrote {printable(path)}\n")


@click.command("check")
@inputs.files_argument
@console.json_option
def check_command(files: Sequence[str], as_json: bool) -> int:
    """Report every fault in the files, without solving.

    `-` reads standard input.
    """
    sound, faults = inputs.survey(files)
    console.tell_faults(faults)
    if as_json:
        listed = [{"name": block.name, "kind": block.kind, "file": file} for file, blocks in sound for block in blocks]
        console.say_json(blocks=listed, faults=console.fault_records(faults))
    else:
        for file, blocks in sound:
            warnings = len(inputs.warnings_of(blocks))
            tail = f", {counted(warnings, 'warning')}" if warnings else ""
            console.say(f"{printable(file)}: ok, {counted(len(blocks), 'block')}{tail}\n")
    return Exit.OK if len(sound) == len(files) else Exit.BAD_INPUT


@click.command("fmt")
@inputs.plain_files_argument
@click.option("--check", is_flag=True, help="Change nothing; exit with status 1 if a file is not in the style.")
def fmt_command(files: Sequence[str], check: bool) -> int:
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
            check_place(path)
            replace(path, styled)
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
            return bytes(stream.read(limits.STORE_FILE_BYTES + 1))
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


@click.command("schema")
def schema_command() -> int:
    """Print the JSON Schema of results."""
    console.say(SCHEMA.read_text("utf-8"))
    return Exit.OK


@click.command("lsp")
# Many editors pass this to every server.
@click.option("--stdio", is_flag=True, hidden=True, expose_value=False)
def lsp_command() -> int:
    """Serve an editor: faults as you type, completion and more.

    The editor starts this command, and speaks the Language Server Protocol on its standard input and output.
    """
    if find_spec("pygls") is None:
        raise error("missing-package", "the language server needs the package pygls; `pip install pygls` adds it")
    from timeway.lsp.server import server

    if click.get_current_context().obj["owns_process"]:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)  # it writes no files, and unwinding would wait for its input
    server.start_io()
    return Exit.OK
