"""The functions of the public API."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypedDict, TypeVar, Unpack, overload

from timeway.dsl.faults import error
from timeway.dsl.source import read_text
from timeway.engine.control import Options, Progress
from timeway.engine.result import Result, Violation
from timeway.kinds import KINDS, kind_of

if TYPE_CHECKING:
    from timeway.conveyor import Conveyor, ConveyorResult
    from timeway.dsl.line.block import Line
    from timeway.dsl.reading import Block
    from timeway.dsl.syntax.parameters import Value
    from timeway.engine.line.result import LineResult
    from timeway.flowrack import FlowRack, FlowRackResult
    from timeway.warehouse import Warehouse, WarehouseResult
    from timeway.workshop import Workshop, WorkshopResult

R = TypeVar("R", bound=Result)


def displayed(block: "Block", result: R) -> R:
    object.__setattr__(result, "_display", partial(_html, block))
    return result


def _html(block: "Block", result: Result) -> str:
    from timeway.output.page import for_notebook

    return for_notebook(block, result)


def load(path: str | os.PathLike[str], *, parameters: "Mapping[str, Value] | None" = None) -> "list[Block]":
    """The blocks of a file, in order. Raises InputError with every fault found."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"load takes a path, not {type(path).__name__}; `parse` takes text")
    return parse(read_text(path), file=os.fspath(path), parameters=parameters)


def parse(text: str, *, file: str = "<text>", parameters: "Mapping[str, Value] | None" = None) -> "list[Block]":
    """The blocks of a text, in order. Raises InputError with every fault found; `file` names the text in them.

    `parameters` replace the values of the text's `param` statements, as in {"hoists": 2, "speed": "0.5 m/s"}.
    """
    from timeway.dsl import parser

    if not isinstance(text, str):
        raise TypeError(f"parse takes text, not {type(text).__name__}; `load` reads a file")
    if parameters is not None and not isinstance(parameters, Mapping):
        raise TypeError(f"parameters must map names to values, not be {type(parameters).__name__}")
    return parser.parse(text.removeprefix("\ufeff"), str(file), KINDS, parameters)


class _SolveOptions(TypedDict, total=False):
    time_limit: float
    solver: str
    workers: int | None
    seed: int
    work_limit: float | None
    start: Result | None
    cycles: Sequence[Result]
    progress: Callable[[Progress], object] | None
    cancel: threading.Event | None


@overload
def solve(block: "Line", **options: Unpack[_SolveOptions]) -> "LineResult": ...
@overload
def solve(block: "Conveyor", **options: Unpack[_SolveOptions]) -> "ConveyorResult": ...
@overload
def solve(block: "FlowRack", **options: Unpack[_SolveOptions]) -> "FlowRackResult": ...
@overload
def solve(block: "Warehouse", **options: Unpack[_SolveOptions]) -> "WarehouseResult": ...
@overload
def solve(block: "Workshop", **options: Unpack[_SolveOptions]) -> "WorkshopResult": ...
@overload
def solve(block: "Block", **options: Unpack[_SolveOptions]) -> Result: ...
def solve(
    block: "Block",
    *,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int | None = None,
    seed: int = 0,
    work_limit: float | None = None,
    start: Result | None = None,
    cycles: Sequence[Result] = (),
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """The best result found within the limits, already verified.

    The search begins from `start`, an earlier result for this block or one like it. `progress` is called on this
    thread a few times a second. Setting `cancel`, from any thread, ends the search and returns the best result so far.
    A batch's runs follow the stored `cycles` of their mixes exactly; one that fits no run is an InputError.
    """
    kind = kind_of(block)
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function of one argument, not {type(progress).__name__}")
    if start is not None and not isinstance(start, kind.result_class):
        raise TypeError(f"start must be one {kind.result_class.__name__}, not {type(start).__name__}")
    if not isinstance(cycles, Sequence) or not all(isinstance(cycle, Result) for cycle in cycles):
        raise TypeError("cycles must be a list of results")
    if cycles and not getattr(getattr(block, "batch", None), "runs", None):
        raise error("stored-cycle", f"{block.kind} {block.name} has no runs to follow a stored cycle")
    options = Options(
        time_limit=time_limit,
        solver=solver,
        workers=workers,
        seed=seed,
        work_limit=work_limit,
        start=start,
        cycles=tuple(cycles),
        progress=progress,
        cancel=cancel,
    )
    return displayed(block, kind.solve(block, options))


def verify(block: "Block", result: Result) -> list[Violation]:
    """Every way in which a result breaks the description; none if it is sound."""
    kind = kind_of(block)
    if not isinstance(result, kind.result_class):
        wanted = kind.result_class.__name__
        raise TypeError(f"a {block.kind} is verified against one {wanted}, not {type(result).__name__}")
    return kind.verify(block, result)
