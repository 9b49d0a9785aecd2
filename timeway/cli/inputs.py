"""Reading the files named on the command line."""

import contextlib
import functools
import gc
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import click
from attrs import evolve

from timeway import api
from timeway.cli import console
from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, error
from timeway.dsl.reading import Block
from timeway.dsl.source import decode, read_text
from timeway.engine.result import Result
from timeway.io.json import FILE_BYTES

STANDARD_INPUT = "-"

# Not checked by click: a file that cannot be read is a fault like any other, with its code and span.
FILE = click.Path(readable=False, allow_dash=True)
plain_files_argument = click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)

F = TypeVar("F", bound=Callable[..., Any])


def pairs(_context: click.Context, option: click.Parameter, given: Sequence[str]) -> dict[str, str]:
    """The callback of a repeatable option of the form NAME=VALUE."""
    found: dict[str, str] = {}
    for pair in given:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not (name and equals):
            raise click.BadParameter(f"`{pair[:40]}` is not of the form {option.metavar}")
        if name.casefold() in map(str.casefold, found):
            raise click.BadParameter(f"{name[:40]} is given twice")
        found[name] = value
    return found


def _keep_settings(context: click.Context, option: click.Parameter, given: Sequence[str]) -> None:
    context.meta["timeway.settings"] = pairs(context, option, given)


# Commands need not pass it on: whatever reads a description here applies it.
set_option = click.option(
    "--set",
    multiple=True,
    metavar="NAME=VALUE",
    expose_value=False,
    callback=_keep_settings,
    help="Set a parameter of the description; repeatable.",
)


def files_argument(command: F) -> F:
    """Descriptions to read, and `--set` for their parameters."""
    return plain_files_argument(set_option(command))


def settings() -> dict[str, str]:
    return dict(click.get_current_context().meta.get("timeway.settings", {}))


def name_of(path: str) -> str:
    return "<stdin>" if path == STANDARD_INPUT else path


def text_of(path: str, limit: int = limits.FILE_BYTES) -> str:
    if path != STANDARD_INPUT:
        return read_text(path, limit)
    return decode(_piped(max(limit, limits.STORE_FILE_BYTES)), name_of(path), limit)


def table_bytes(path: str, most: int | None = None) -> bytes:
    from timeway.io.sheets import cells as of_tables
    from timeway.io.sheets import files

    most = most or of_tables.FILE_BYTES
    return _piped(most) if path == STANDARD_INPUT else files.content_of(path, most)


def _piped(limit: int) -> bytes:
    try:
        return sys.stdin.buffer.read(limit + 1) if sys.stdin else b""
    except OSError as cause:
        raise error("unreadable", f"cannot read standard input: {cause.strerror}") from None


def read_once(paths: Sequence[str]) -> None:
    if paths.count(STANDARD_INPUT) > 1:
        raise click.UsageError("`-`, standard input, can be read only once")


def survey(paths: Sequence[str], stored: Sequence[Result] = ()) -> tuple[list[tuple[str, list[Block]]], list[Fault]]:
    """Each sound file with its blocks, and the errors and warnings of all files."""
    read_once(paths)
    sound: list[tuple[str, list[Block]]] = []
    faults: list[Fault] = []
    # Where it takes all files to tell which has a parameter, each is read just once, as a pipe must be.
    read = functools.cache(text_of) if settings() else text_of
    shares = _shared_out(paths, read) if len(paths) > 1 and settings() else {}
    for path in paths:
        try:
            text = read(path)
            parameters = shares.get(path, settings())
            with _uncollected():
                blocks = api.parse(text, file=name_of(path), parameters=_replayed(text, path, stored, parameters))
            _check_live_hoists(blocks)
        except InputError as cause:
            faults += cause.faults
        else:
            sound.append((name_of(path), blocks))
            faults += warnings_of(blocks)
    return sound, faults


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """Reading makes many objects and frees few, so collecting meanwhile can treble its time."""
    ours = click.get_current_context().obj["owns_process"] and gc.isenabled()
    if ours:
        gc.disable()
    try:
        yield
    finally:
        if ours:
            gc.enable()


def _check_live_hoists(blocks: Sequence[Any]) -> None:
    """The one fault that takes the engine to find: moves under way have to be timed."""
    faults: list[Fault] = []
    for line in (block for block in blocks if block.kind == "line" and block.batch and len(block.hoists) > 1):
        from timeway.engine.line.problem.outset import as_stated

        try:
            as_stated(line)
        except InputError as cause:
            faults += cause.faults
    if faults:
        raise InputError(faults[: limits.FAULTS])


def _shared_out(paths: Sequence[str], read: Callable[[str], str]) -> dict[str, dict[str, str]]:
    """Each file gets the settings that it declares. One that no file declares goes to all, to be refused."""
    from timeway.dsl.syntax.parameters import declared, folded

    names: dict[str, set[str]] = {path: set() for path in paths}
    for path in paths:
        with contextlib.suppress(InputError):  # told when the file is parsed
            names[path].update(declared(read(path), name_of(path)))
    known = set().union(*names.values())
    return {
        path: {name: value for name, value in settings().items() if folded(name) in own or folded(name) not in known}
        for path, own in names.items()
    }


def _replayed(text: str, path: str, stored: Sequence[Result], given: Mapping[str, str]) -> dict[str, str]:
    """The given settings, and those of stored results that the description still uses."""
    if not any(result.parameters for result in stored):
        return dict(given)
    from timeway.dsl.syntax.parameters import declared, folded

    wanted = {key for key, parameter in declared(text, name_of(path)).items() if parameter.uses}
    wanted -= set(map(folded, given))
    found: dict[str, str] = {}
    for name, value in (pair for result in stored for pair in result.parameters.items()):
        if folded(name) in wanted and found.setdefault(folded(name), value) != value:
            raise error("conflict", f"the stored results differ in parameter {name}; choose its value with --set")
    return found | dict(given)


def blocks_of(paths: Sequence[str], stored: Sequence[Result] = ()) -> list[Block]:
    """The blocks of all files, once their warnings are shown. Raises InputError if any file has an error."""
    sound, faults = survey(paths, stored)
    if len(sound) < len(paths):
        raise InputError(faults)
    console.tell_faults(faults)
    if click.get_current_context().obj["owns_process"]:
        gc.freeze()  # or a full collection of the parser's tables lands inside a small solve
    return [block for _, blocks in sound for block in blocks]


def results_of(path: str) -> list[Result]:
    from timeway.io.json.reading import from_json

    return from_json(text_of(path, FILE_BYTES), file=name_of(path))


def with_results(file: str, stored: str) -> tuple[list[Block], list[Result]]:
    """The blocks of a description, read with the parameters of the results stored for it; and those results."""
    read_once([file, stored])
    if file.lower().endswith(".json") and stored.lower().endswith(".hsp"):
        raise click.UsageError("the description comes first, then the result")
    try:
        results = results_of(stored)
    except InputError:
        blocks_of([file])  # a fault of the description comes first
        raise
    return blocks_of([file], results), results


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
