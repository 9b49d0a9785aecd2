"""Results as files: the ending picks the format, and a file is written whole or not at all."""

import contextlib
import os
import shutil
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, cast

import click

from timeway.dsl.faults import Fault, InputError, error
from timeway.dsl.reading import Block
from timeway.engine.result import Result
from timeway.kinds import kind_of, with_settings

if TYPE_CHECKING:
    from timeway.engine.line.analysis.designs import Quote

Solved = Sequence[tuple[Block, Result]]

# By ending: the function, imported on use, that turns what was solved into the file's bytes.
FORMATS = {
    ".json": "timeway.output.files:as_json",
    ".txt": "timeway.output.files:as_text",
    ".csv": "timeway.output.spreadsheets:as_csv",
    ".xlsx": "timeway.output.spreadsheets:as_workbook",
    ".html": "timeway.output.page:as_page",
    ".svg": "timeway.output.page:as_svg",
    ".dxf": "timeway.output.workshop.dxf:as_dxf",
    ".st": "timeway.output.line.structured_text:as_structured_text",
}
# What a format imports only as it is written, which would be too late to find it missing.
_NEEDS = {".xlsx": "openpyxl", ".dxf": "ezdxf"}
DECIMALS = (".", ",")
_IN_USE = "permission denied; if it is open in another program, such as Excel, close it there"


def write(
    path: str | os.PathLike[str],
    block: Block | Sequence[Block],
    result: "Result | Sequence[Result] | Quote | Sequence[Quote]",
    *,
    decimal: str = ".",
    table: str | None = None,
) -> None:
    """Writes a block's result, or a list of blocks' results, in the format that the path's ending names.

    With `decimal=","` a CSV file has decimal commas and semicolons. `table` names the one that it holds, such as
    "transports"; other formats have no use for it.
    A line's `Quote` is written as the customer's sheet, in .html or .xlsx.
    Raises InputError if a result does not pass the verifier, or the file cannot be written.
    """
    from timeway.api import verify
    from timeway.engine.line.analysis.designs import Quote

    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"write takes a path first, not {type(path).__name__}")
    blocks = block if isinstance(block, Sequence) else [block]
    results = result if isinstance(result, Sequence) else [result]
    if len(blocks) != len(results):
        raise TypeError(f"write takes one result for each block, not {len(results)} for {len(blocks)}")
    if decimal not in DECIMALS:
        raise error("option", f'decimal must be "." or ",", not {decimal!r}')
    if not isinstance(table, str | None):
        raise TypeError(f"table takes a name, not {type(table).__name__}")
    check(path := os.fspath(path))
    if quotes := [each for each in results if isinstance(each, Quote)]:
        if len(quotes) < len(results):
            raise TypeError("write takes quotes or results, not both in one file")
        replace(path, resolve_name("timeway.output.line.quote:rendered")(path, list(zip(blocks, quotes))))
        return
    solved = list(zip(blocks, cast("Sequence[Result]", results)))
    for each, its in solved:
        if violations := verify(each, its):
            told = f"cannot write {path}: the result does not fit {each.kind} {each.name}"
            raise InputError(Fault("unsound", f"{told}: {violation}") for violation in violations)
    replace(path, rendered(path, solved, decimal, table))


def as_json(solved: Solved) -> bytes:
    from timeway.io.json.writing import to_json

    return to_json(result for _, result in solved).encode()


def as_text(solved: Solved) -> bytes:
    return click.unstyle("\n".join(kind_of(block).show(block, result, whole=True) for block, result in solved)).encode()


def ending(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def unwritable(path: str, cause: str | None) -> InputError:
    return error("unwritable", f"cannot write {path}: {cause}")


def check(path: str) -> None:
    """Raises InputError for what would stop the writing, as far as that is known before there is a result."""
    if ending(path) not in FORMATS:
        raise unwritable(path, f"the ending picks the format, and must be one of {', '.join(FORMATS)}")
    if (package := _NEEDS.get(ending(path))) and find_spec(package) is None:
        raise error("missing-package", f"writing {path} needs the package {package}; `pip install {package}` adds it")
    check_place(path)


def check_blocks(paths: Sequence[str], blocks: Sequence[Block]) -> None:
    """Raises InputError for a block that one of the formats cannot hold, whatever its result."""
    if ".dxf" in map(ending, paths):
        resolve_name("timeway.output.workshop.dxf:admitted")(blocks)
    if ".st" in map(ending, paths):
        admitted = resolve_name("timeway.output.line.structured_text:admitted")
        for block in blocks:
            admitted(block)


def check_place(path: str) -> None:
    """Raises InputError unless a file can be put there."""
    try:
        obstacle = _obstacle(Path(os.path.realpath(path)))
    except OSError as cause:
        obstacle = cause.strerror
    if obstacle:
        raise unwritable(path, obstacle)


def rendered(path: str, solved: Solved, decimal: str, table: str | None = None) -> bytes:
    render: Callable[..., bytes] = resolve_name(FORMATS[ending(path)])
    solved = [(block, with_settings(block, result)) for block, result in solved]
    try:
        return render(solved, decimal, table) if ending(path) == ".csv" else render(solved)
    except OSError as cause:  # a workbook is put together in temporary files
        raise unwritable(path, cause.strerror) from None


def create(path: Path, data: bytes) -> None:
    """Writes a file that must be new, and leaves none if that fails or is interrupted. Raises OSError."""
    try:
        with open(path, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
    except FileExistsError:
        raise
    except BaseException:
        with contextlib.suppress(OSError):
            if path.stat().st_size <= len(data) and data.startswith(path.read_bytes()):  # so it is ours
                path.unlink()
        raise


def replace(path: str, data: bytes) -> None:
    """Swaps the new content in at once. A link is followed, and an old file's permissions are kept."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".timeway-{os.urandom(6).hex()}.tmp")
    try:
        create(draft, data)
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as cause:
        in_use = isinstance(cause, PermissionError) and os.path.exists(draft)
        raise unwritable(path, _IN_USE if in_use else cause.strerror) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _obstacle(target: Path) -> str | None:
    if target.exists() and not target.is_file():
        return "it is a folder" if target.is_dir() else "it is not an ordinary file"
    if not target.parent.is_dir():
        return "its folder does not exist"
    if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
        return "permission denied"
    try:
        open(target, "r+b").close()  # Windows refuses this, and not `access`, while Excel has the file open
    except FileNotFoundError:
        pass
    except PermissionError:
        return _IN_USE
    return None
