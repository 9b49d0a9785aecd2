"""The files that `--out` names. The formats, and how a file is written, are in `timeway.outputs`."""

import os
import sys
from collections.abc import Sequence

import click

from timeway import outputs
from timeway.cli.inputs import STANDARD_INPUT
from timeway.outputs import FORMATS, ending, replace
from timeway.outputs import save as write

__all__ = ["FORMATS", "check", "ending", "option", "protect", "replace", "write"]

option = click.option(
    "--out", multiple=True, metavar="PATH", help=f"Also write a file ({', '.join(FORMATS)}); repeatable."
)


def check(path: str, inputs: Sequence[str]) -> None:
    """To be called before solving."""
    protect(path, inputs)
    outputs.check(path)


def protect(path: str, inputs: Sequence[str]) -> None:
    if any(_is_input(path, source) for source in inputs):
        raise outputs.unwritable(path, "it is an input, and would be overwritten")


def _is_input(path: str, source: str) -> bool:
    try:
        found = os.fstat(sys.stdin.fileno()) if source == STANDARD_INPUT and sys.stdin else os.stat(source)
        return os.path.samestat(os.stat(os.path.realpath(path)), found)
    except (OSError, ValueError):
        return False
