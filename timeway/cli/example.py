"""`timeway example`."""

import contextlib
import itertools
import os
import re
from pathlib import Path

import click

from timeway import grammars, outputs
from timeway.cli import console
from timeway.cli.console import Exit
from timeway.dsl.faults import InputError, did_you_mean, error, printable

# Beside the grammars, both in the repository and once installed.
_FOLDER = Path(grammars.__file__).parent.parent / "examples"
_LONG = 90  # characters


@click.command("example")
@click.argument("name", required=False)
@click.option("--out", metavar="PATH", help="Where to write it; `-` prints it.  [default: NAME.hsp]")
def command(name: str | None, out: str | None) -> int:
    """List the examples, or write one out.

    A file that exists is never overwritten.
    """
    examples = {path.stem: path for path in sorted(_FOLDER.glob("*.hsp"))}
    if name is None:
        if out is not None:
            raise click.UsageError("name the example to write, as in `timeway example zinc`")
        width = max(map(len, examples))
        rows = "".join(f"{stem:<{width}}  {_description(path)}\n" for stem, path in examples.items())
        console.say(f"{rows}\n`timeway example NAME` writes NAME.hsp in this folder.\n")
        return Exit.OK
    source = examples.get(name.lower().removesuffix(".hsp"))
    if source is None:
        hint = did_you_mean(name, examples) or f"; the examples are {', '.join(examples)}"
        raise error("unknown-example", f"unknown example {name}{hint}")
    if out == "-":
        console.say(source.read_text("utf-8"))
        return Exit.OK
    path = os.path.join(out or "", source.name) if not out or os.path.isdir(out) else out
    _create(path, source.read_bytes())
    console.say(f"wrote {printable(path)}\n")
    return Exit.OK


def _description(path: Path) -> str:
    """The first sentence of the opening comment or, if that is long, its first clause."""
    comment = itertools.takewhile(lambda line: line.startswith("#"), path.read_text("utf-8").splitlines())
    sentence = re.split(r"\.(?: |$)", " ".join(line.lstrip("# ") for line in comment))[0]
    return sentence if len(sentence) <= _LONG else re.split("[:;]", sentence)[0]


def _create(path: str, data: bytes) -> None:
    try:
        Path(path).touch(exist_ok=False)  # claims the name
    except FileExistsError:
        raise outputs.unwritable(path, "it exists already; choose another name with --out") from None
    except OSError as cause:
        raise outputs.unwritable(path, cause.strerror) from None
    try:
        outputs.replace(path, data)
    except InputError:
        with contextlib.suppress(OSError):
            os.unlink(path)
        raise
