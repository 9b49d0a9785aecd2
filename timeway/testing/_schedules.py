"""Whatever a scheduler under test gives back, as a result."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from attrs import asdict

from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import Move
from timeway.engine.line.verify.figures import is_number
from timeway.engine.result import Result, Violation
from timeway.importing.log import Log
from timeway.moves.completing import completed, required_cycle_time
from timeway.moves.listed import Listed

_FORMS = "a Move, a mapping with from, to and start, or a tuple (from, to, start) or (from, to, start, end)"


def read(block: Block, schedule: object, cycle_time: object, wrapped: bool) -> tuple[Result, list[Violation]]:
    """The result, and the violations of moves that have no place in it."""
    if isinstance(schedule, Result):
        if cycle_time is not None or wrapped:
            raise TypeError("cycle_time and wrapped are for plain moves; a result has its own times")
        return schedule, []
    if not isinstance(block, Line):
        raise TypeError(f"a {block.kind} is judged by its result, not by {type(schedule).__name__}")
    if not isinstance(schedule, Iterable) or isinstance(schedule, str | bytes | Mapping):
        raise TypeError(f"a schedule is a result or a list of moves, not {type(schedule).__name__}")
    if block.batch and (cycle_time is not None or wrapped):
        raise TypeError(f"line {block.name} runs a batch, so it has no cycle_time and no wrapped times")
    cycle_time = required_cycle_time(block) if cycle_time is None else cycle_time
    if block.cycle and cycle_time is None:
        raise TypeError(f"line {block.name} runs a cycle, so plain moves need its cycle_time")
    period = _time(cycle_time, "the cycle time") if block.cycle else None
    if period is not None and period < 0.001:
        raise AssertionError(f"the cycle time, {period:g} s, is not above 0 s")
    listed = [_listed(move, f"move {number}") for number, move in enumerate(schedule)]
    try:
        found = completed(block, listed, period, wrapped, Log())
    except InputError as cause:
        if any(fault.code != "unknown-name" for fault in cause.faults):
            raise
        raise AssertionError("\n".join(fault.message for fault in cause.faults)) from None
    return found.result, found.faults


def _listed(move: object, label: str) -> Listed:
    given = _fields(move, label)
    source, target = given.get("from", given.get("source")), given.get("to", given.get("target"))
    if source in (None, "") or target in (None, "") or given.get("start") is None:
        raise TypeError(f"{label} must be {_FORMS}")
    start = _time(given["start"], f"the start of {label}")
    end = None if given.get("end") is None else _time(given["end"], f"the end of {label}")
    hoist, carrier, recipe = (
        None if given.get(key) is None else str(given[key]) for key in ("hoist", "carrier", "recipe")
    )
    step = int(given["step"]) if isinstance(given.get("step"), numbers.Integral) else None
    return Listed(label, str(source), str(target), start, end, hoist, carrier, recipe, step)


def _fields(move: object, label: str) -> Mapping[str, Any]:
    if isinstance(move, Move):
        return asdict(move)
    if isinstance(move, Mapping):
        return move
    if isinstance(move, tuple) and hasattr(move, "_fields"):
        return dict(zip(move._fields, move))
    if isinstance(move, tuple | list) and len(move) in (3, 4):
        return dict(zip(("from", "to", "start", "end"), move))
    raise TypeError(f"{label} must be {_FORMS}")


def _time(value: object, what: str) -> float:
    if not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{what} must be a number of seconds, not {type(value).__name__}")
    if value != value or not is_number(float(min(max(value, -1e10), 1e10))):
        raise AssertionError(f"{what} is not a usable time")
    return float(value)
