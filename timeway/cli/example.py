"""`timeway example`."""

import itertools
import os
import re
from pathlib import Path

import click

from timeway import grammars, outputs
from timeway.cli import console
from timeway.cli.console import Exit
from timeway.dsl.faults import did_you_mean, error, printable

# Beside the grammars, both in the repository and once installed.
_FOLDER = Path(grammars.__file__).parent.parent / "examples"
_LONG = 90  # characters
_TAKEN = "it exists already; choose another name with --out"
_ADVICE = """\
`timeway example NAME` writes NAME.hsp in this folder.
`timeway example tables` writes sample CSV tables there, for `timeway import`.
`timeway example all` writes everything in a folder `examples`.
"""


@click.command("example")
@click.argument("name", required=False)
@click.option("--out", metavar="PATH", help="The file or folder to write; `-` prints one example.")
def command(name: str | None, out: str | None) -> int:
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
            raise outputs.unwritable(str(path), _TAKEN)
    for path, source in sources.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as cause:
            raise outputs.unwritable(str(path.parent), cause.strerror) from None
        _create(str(path), source)


def _create(path: str, source: Path) -> None:
    try:
        outputs.create(Path(path), source.read_bytes())
    except FileExistsError:
        raise outputs.unwritable(path, _TAKEN) from None
    except OSError as cause:
        raise outputs.unwritable(path, cause.strerror) from None
    console.say(f"wrote {printable(path)}\n")
