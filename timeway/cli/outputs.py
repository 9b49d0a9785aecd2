"""The files that `--out` names: checked before solving, and written whole or not at all."""

import contextlib
import os
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from pkgutil import resolve_name

import click

from timeway.cli.inputs import STANDARD_INPUT
from timeway.dsl.faults import error
from timeway.dsl.reading import Block
from timeway.engine.result import Result
from timeway.kinds import kind_of

Solved = Sequence[tuple[Block, Result]]

# By ending: the function, imported on use, that turns what was solved into the file's bytes.
FORMATS = {
    ".json": "timeway.cli.outputs:as_json",
    ".txt": "timeway.cli.outputs:as_text",
}


def as_json(solved: Solved) -> bytes:
    from timeway.stored.writing import to_json

    return to_json(result for _, result in solved).encode()


def as_text(solved: Solved) -> bytes:
    return click.unstyle("\n".join(kind_of(block).show(block, result, whole=True) for block, result in solved)).encode()


def check(path: str, inputs: Sequence[str]) -> None:
    try:
        obstacle = _obstacle(path, inputs)
    except OSError as cause:
        obstacle = cause.strerror
    if obstacle:
        raise error("unwritable", f"cannot write {path}: {obstacle}")


def write(path: str, solved: Solved) -> None:
    render: Callable[[Solved], bytes] = resolve_name(FORMATS[ending(path)])
    replace(path, render(solved))


def replace(path: str, data: bytes) -> None:
    """Swaps the new content in at once. A link is followed, and an old file's permissions are kept."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".timeway-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as cause:
        raise error("unwritable", f"cannot write {path}: {cause.strerror}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def ending(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _obstacle(path: str, inputs: Sequence[str]) -> str | None:
    target = Path(os.path.realpath(path))
    if target.exists() and any(_is_input(target, source) for source in inputs):
        return "it is an input, and would be overwritten"
    if ending(path) not in FORMATS:
        return f"the ending picks the format, and must be one of {', '.join(FORMATS)}"
    if target.exists() and not target.is_file():
        return "it is a folder" if target.is_dir() else "it is not an ordinary file"
    if not target.parent.is_dir():
        return "its folder does not exist"
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        return "permission denied"
    return None


def _is_input(target: Path, source: str) -> bool:
    try:
        found = os.fstat(sys.stdin.fileno()) if source == STANDARD_INPUT and sys.stdin else os.stat(source)
    except (OSError, ValueError):
        return False
    return os.path.samestat(target.stat(), found)
