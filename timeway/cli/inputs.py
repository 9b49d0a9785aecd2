"""Reading the files named on the command line."""

import contextlib
import gc
import sys
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

import click
from attrs import evolve

from timeway import api
from timeway.cli import console
from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, error
from timeway.dsl.reading import Block
from timeway.dsl.source import decode, read_text
from timeway.engine.result import Result
from timeway.stored import FILE_BYTES

STANDARD_INPUT = "-"

# Not checked by click: a file that cannot be read is a fault like any other, with its code and span.
FILE = click.Path(readable=False, allow_dash=True)
files_argument = click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)


def name_of(path: str) -> str:
    return "<stdin>" if path == STANDARD_INPUT else path


def text_of(path: str, limit: int = limits.FILE_BYTES) -> str:
    if path != STANDARD_INPUT:
        return read_text(path, limit)
    try:
        data = sys.stdin.buffer.read(limit + 1) if sys.stdin else b""
    except OSError as cause:
        raise error("unreadable", f"cannot read standard input: {cause.strerror}") from None
    return decode(data, name_of(path), limit)


def read_once(paths: Sequence[str]) -> None:
    if paths.count(STANDARD_INPUT) > 1:
        raise click.UsageError("`-`, standard input, can be read only once")


def survey(paths: Sequence[str]) -> tuple[list[tuple[str, list[Block]]], list[Fault]]:
    """Each sound file with its blocks, and the errors and warnings of all files."""
    read_once(paths)
    sound: list[tuple[str, list[Block]]] = []
    faults: list[Fault] = []
    for path in paths:
        try:
            blocks = api.parse(text_of(path), file=name_of(path))
        except InputError as cause:
            faults += cause.faults
        else:
            sound.append((name_of(path), blocks))
            faults += warnings_of(blocks)
    return sound, faults


def blocks_of(paths: Sequence[str]) -> list[Block]:
    """The blocks of all files, once their warnings are shown. Raises InputError if any file has an error."""
    sound, faults = survey(paths)
    if len(sound) < len(paths):
        raise InputError(faults)
    console.tell_faults(faults)
    if click.get_current_context().obj["owns_process"]:
        gc.freeze()  # or a full collection of the parser's tables lands inside a small solve
    return [block for _, blocks in sound for block in blocks]


def results_of(path: str) -> list[Result]:
    from timeway.stored.reading import from_json

    return from_json(text_of(path, FILE_BYTES), file=name_of(path))


def with_results(file: str, stored: str) -> tuple[list[Block], list[Result]]:
    """The blocks of a description, and the results stored for it."""
    read_once([file, stored])
    if file.lower().endswith(".json") and stored.lower().endswith(".hsp"):
        raise click.UsageError("the description comes first, then the result")
    return blocks_of([file]), results_of(stored)


def matched(blocks: Sequence[Block], results: Sequence[Result]) -> tuple[list[Result | None], list[Result]]:
    """Each block's result, by kind and name, and in order where those repeat; then the results left over."""
    waiting: defaultdict[tuple[str, str], deque[Result]] = defaultdict(deque)
    for result in results:
        waiting[result.name, result.kind].append(result)
    found = [queue.popleft() if (queue := waiting[block.name, block.kind]) else None for block in blocks]
    return found, [result for queue in waiting.values() for result in queue]


@contextlib.contextmanager
def blaming(block: Block) -> Iterator[None]:
    """A refusal that has no place of its own is placed at its block, which may be one of hundreds."""
    try:
        yield
    except InputError as cause:
        span = getattr(block, "span", None)
        raise InputError(evolve(fault, span=fault.span or span) for fault in cause.faults) from None


def warnings_of(blocks: Sequence[Block]) -> list[Fault]:
    return [fault for block in blocks for fault in block.warnings]
