"""What every public question about a line starts with."""

import threading

from timeway.dsl.faults import Fault, InputError
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.control import Options
from timeway.kinds import kind_of


def refusal(block: Block) -> Fault | None:
    """Why a block cannot be analysed, unless it is a line that runs a cycle."""
    if not isinstance(block, Line):
        message = f"{block.kind} {block.name} is not a line, and only a line can be analysed"
        return Fault("no-line", message, getattr(block, "span", None))
    if block.batch:
        message = f"line {block.name} runs a batch, and only a cycle can be analysed"
        return Fault("not-a-cycle", message, block.batch.span or block.span)
    return None


def cycle_of(block: object) -> Line:
    """The block itself, if it is a line that runs a cycle."""
    kind_of(block)
    if not isinstance(block, Line):
        raise TypeError(f"only a line can be analysed, not a {getattr(block, 'kind', None)}")
    if fault := refusal(block):
        raise InputError([fault])
    return block


def options_for(
    line: object, *, time_limit: float, solver: str, workers: int | None, seed: int, cancel: threading.Event | None
) -> Options:
    """Raises TypeError unless `line` is one Line, and InputError if it runs a batch or an option is out of range."""
    cycle_of(line)
    return Options(time_limit=time_limit, solver=solver, workers=workers, seed=seed, cancel=cancel)
