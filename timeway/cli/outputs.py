"""The files that `--out` names: no stored plan is lost to an empty result, and no result to a file that is in use.

The formats, and how a file is written, are in `timeway.output.files`.
"""

import contextlib
import json
import os
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

import click

from timeway.cli import console
from timeway.cli.console import Exit
from timeway.cli.inputs import STANDARD_INPUT, text_of
from timeway.cli.running import F, fail
from timeway.dsl.faults import Fault, InputError, error, warning
from timeway.io.json import FILE_BYTES
from timeway.output import files
from timeway.output.files import DECIMALS, FORMATS, Solved, create, ending, rendered, unwritable

__all__ = ["FORMATS", "check", "decimal", "each", "ending", "keeps", "option", "protect", "replace", "write"]

_DOCUMENTS = ", ".join(each for each in FORMATS if each != ".st")
_NO_PLAN = ("infeasible", "unknown")


def option(command: F) -> F:
    """Gives a command `out`. It need not pass `--decimal` on."""
    return _with_out(command, f"{_DOCUMENTS}, or .st: a line's PLC program in Structured Text")


def option_without_program(command: F) -> F:
    """For a command that has no program to give a PLC."""

    def refuse(context: click.Context, _: click.Parameter, paths: tuple[str, ...]) -> tuple[str, ...]:
        for path in paths:
            if ending(path) == ".st":
                raise unwritable(path, f"`{context.command.name}` writes no Structured Text; `solve` does")
        return paths

    return _with_out(command, _DOCUMENTS, refuse)


def _with_out(command: F, formats: str, callback: Callable[..., object] | None = None) -> F:
    out = click.option(
        "--out", multiple=True, metavar="PATH", callback=callback, help=f"Also write a file ({formats}); repeatable."
    )
    mark = click.option(
        "--decimal",
        type=click.Choice(DECIMALS),
        default=".",
        metavar=".|,",
        expose_value=False,
        callback=lambda context, _, value: context.meta.update({"timeway.decimal": value}),
        help="The decimal mark of CSV files. With a comma, semicolons part the cells.  [default: .]",
    )
    return out(mark(command))


def table_option(command: F) -> F:
    """For a command whose files hold results. It need not pass `--table` on."""
    return click.option(
        "--table",
        metavar="NAME",
        expose_value=False,
        callback=lambda context, _, value: context.meta.update({"timeway.table": value}),
        help="The table that CSV files hold, such as transports or rotation.",
    )(command)


def table() -> str | None:
    return cast("str | None", click.get_current_context().meta.get("timeway.table"))


def check_table(paths: Sequence[str]) -> None:
    if table() is not None and ".csv" not in map(ending, paths):
        raise error("option", "--table picks the table of a CSV file, so it needs `--out FILE.csv`")


def decimal() -> str:
    return str(click.get_current_context().meta["timeway.decimal"])


def check(path: str, inputs: Sequence[str]) -> None:
    """To be called before solving."""
    protect(path, inputs)
    files.check(path)


def protect(path: str, inputs: Sequence[str]) -> None:
    if any(_is_input(path, source) for source in inputs):
        raise unwritable(path, "it is an input, and would be overwritten")


def each(paths: Sequence[str], faults: list[Fault], put: Callable[[str], object]) -> Exit:
    """A file that fails is reported, and the others are still written."""
    status = Exit.OK
    for path in paths:
        try:
            put(path)
        except Exception as cause:
            status = max(status, fail(cause, faults))
    return status


def write(path: str, solved: Solved, faults: list[Fault], data: bytes | None = None) -> None:
    """Writes the results, or `data` that tells them. Warnings are shown, and added to `faults`."""
    empty = [f"{block.kind} {block.name}" for block, result in solved if result.status in _NO_PLAN]
    if len(empty) == len(solved) and keeps(path, faults):
        return
    data = rendered(path, solved, decimal(), table()) if data is None else data
    if empty and _may_hold_a_plan(path):
        stored = _records(path)
        if stored is None:  # it cannot be taken apart by block
            told = f"{path} is left as it is, since nothing was found for {empty[0]}"
            if (other := _aside(path, data)) is None:
                raise error("unwritable", f"{told}, and no other file could be written")
            _warn(f"{told}; the new results are in {other}", faults)
            return
        data = _with_stored_plans(path, stored, data, faults)
    replace(path, data)


def keeps(path: str, faults: list[Fault]) -> bool:
    """For a run that found nothing: whether the file must stay, with a warning if so."""
    if kept := _may_hold_a_plan(path):
        _warn(f"{path} is left as it is, since nothing was found", faults)
    return kept


def replace(path: str, data: bytes) -> None:
    """What cannot go there, as when Excel has the file open, is saved under another name, which the error tells."""
    try:
        files.replace(path, data)
    except InputError as cause:
        if other := _aside(path, data):
            raise error("unwritable", f"{cause.faults[0].message}; it is saved as {other} instead") from None
        raise


def _aside(path: str, data: bytes) -> Path | None:
    """A new file beside `path`, or else in the folder for temporary files."""
    import tempfile

    stem, suffix = os.path.splitext(os.path.basename(path))
    for folder in (Path(path).parent, None):
        with contextlib.suppress(OSError):
            names = (Path(folder or tempfile.gettempdir(), f"{stem}-new{n or ''}{suffix}") for n in range(10**6))
            other = next(name for name in names if not os.path.lexists(name))
            create(other, data)
            return other
    return None


def _warn(text: str, faults: list[Fault]) -> None:
    faults.append(warning("kept", text))
    console.tell_faults(faults[-1:])


def _may_hold_a_plan(path: str) -> bool:
    if not (os.path.isfile(path) and os.path.getsize(path)):
        return False
    records = _records(path)
    return records is None or any(record.get("status") not in _NO_PLAN for record in records)


def _records(path: str) -> list[dict[str, Any]] | None:
    """The results in a JSON file. Other formats are not looked into."""
    if ending(path) == ".json":
        with contextlib.suppress(InputError, ValueError, LookupError, TypeError, RecursionError):
            return [dict(record) for record in json.loads(text_of(path, FILE_BYTES))["results"]]
    return None


def _with_stored_plans(path: str, earlier: list[dict[str, Any]], data: bytes, faults: list[Fault]) -> bytes:
    """Each block for which nothing was found keeps the plan that the file has for it."""
    from timeway.io.json.writing import document

    stored: defaultdict[str, deque[dict[str, Any]]] = defaultdict(deque)
    for record in earlier:
        stored[f"{record.get('kind')} {record.get('name')}"].append(record)
    records = json.loads(data)["results"]
    for index, record in enumerate(records):
        name = f"{record['kind']} {record['name']}"
        old = stored[name].popleft() if stored[name] else record
        if record["status"] in _NO_PLAN and old.get("status") not in _NO_PLAN:
            records[index] = old
            _warn(f"{path} keeps its earlier plan for {name}, since nothing was found", faults)
    return document(results=records).encode()


def _is_input(path: str, source: str) -> bool:
    try:
        found = os.fstat(sys.stdin.fileno()) if source == STANDARD_INPUT and sys.stdin else os.stat(source)
        return os.path.samestat(os.stat(os.path.realpath(path)), found)
    except (OSError, ValueError):
        return False
