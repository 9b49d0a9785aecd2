"""Assertions on a schedule. The verifier judges; these choose among its findings, and word them."""

import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from typing import Any

from attrs import asdict

from timeway import api
from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import Move
from timeway.engine.line.verify.plant import is_number
from timeway.engine.result import Result, Violation
from timeway.io.moves.completing import completed, required_cycle_time
from timeway.io.moves.listed import Listed
from timeway.io.sheets.cells import Log
from timeway.kinds import kind_of
from timeway.output.text import counted

_FORMS = "a Move, a mapping with from, to and start, or a tuple (from, to, start) or (from, to, start, end)"

Schedule = Result | Iterable[Move | Mapping[str, Any] | tuple[str, str, float] | tuple[str, str, float, float]]

_SHOWN = 10
# With any of these the verifier sets a part of the schedule aside, so its silence about that part proves nothing.
_UNREADABLE = ("status", "number", "unknown", "missing", "duplicate", "route", "rail", "live", "mix")
_OF_WINDOWS = ("soak-short", "soak-long", "sequence", "overstay")
_OF_PATHS = ("clearance", "path", "standing", "speed", "acceleration", "reach")
# Without paths, clearance is judged only for hoists that can do their own work.
_OF_WORK = ("clearance", "hoist-late", "reach", "serves", "parked", "stay", "zone")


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


def assert_feasible(
    block: Block, schedule: Schedule, *, cycle_time: float | None = None, wrapped: bool = False
) -> None:
    """Fails unless the schedule, or the solution for any other kind of block, keeps every rule of its block.

    Plain moves for a cycle need its `cycle_time`. Their times follow each carrier, unless they are `wrapped`: within
    the cycle, starting again at its end.
    """
    __tracebackhide__ = True
    _judge(block, schedule, cycle_time, wrapped, "is not feasible", lambda _: None)


def assert_windows(line: Line, schedule: Schedule, *, cycle_time: float | None = None, wrapped: bool = False) -> None:
    """Fails unless every carrier makes its whole route, with each soak in its window."""
    __tracebackhide__ = True
    _judge(_a_line(line), schedule, cycle_time, wrapped, "does not keep its windows", lambda _: _OF_WINDOWS)


def assert_clearance(line: Line, schedule: Schedule, *, cycle_time: float | None = None, wrapped: bool = False) -> None:
    """Fails if two hoists come closer than the clearance: on a result's paths, or whatever paths they take."""
    __tracebackhide__ = True

    def codes(result: Result) -> Collection[str]:
        if len(line.hoists) == 1:
            return ()
        return _OF_PATHS if getattr(result, "paths", None) else _OF_WORK

    _judge(_a_line(line), schedule, cycle_time, wrapped, "does not keep its hoists clear", codes)


def _a_line(line: Line) -> Line:
    if not isinstance(line, Line):
        raise TypeError(f"windows and clearance are those of one Line, not of {type(line).__name__}")
    return line


def _judge(
    block: Block,
    schedule: Schedule,
    cycle_time: float | None,
    wrapped: bool,
    failing: str,
    codes_for: Callable[[Result], Collection[str] | None],
) -> None:
    __tracebackhide__ = True
    kind_of(block)
    result, strays = read(block, schedule, cycle_time, wrapped)
    found, codes = [*strays, *api.verify(block, result)], codes_for(result)
    subject = f"the {'schedule' if block.kind == 'line' else 'solution'} for {block.kind} {block.name}"
    if not found and result.objective is None:
        raise AssertionError(f"{subject} is missing: the result's status is {result.status}")
    if codes is not None:
        found = [violation for violation in found if violation.code in (*codes, *_UNREADABLE)]
    if found:
        raise AssertionError(f"{subject} {failing}; {counted(len(found), 'violation')}:\n{_worded(found)}")


def _worded(found: list[Violation]) -> str:
    lines = [f"  [{violation.code}] {violation.message}" for violation in found[:_SHOWN]]
    return "\n".join(lines + [f"  and {len(found) - _SHOWN} more"] * (len(found) > _SHOWN))
