"""Assertions on a schedule. The verifier judges; these choose among its findings, and word them."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from timeway import api
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import Move
from timeway.engine.result import Result, Violation
from timeway.kinds import kind_of
from timeway.reports.text import counted
from timeway.testing._schedules import read

Schedule = Result | Iterable[Move | Mapping[str, Any] | tuple[str, str, float] | tuple[str, str, float, float]]

_SHOWN = 10
# With any of these the verifier sets a part of the schedule aside, so its silence about that part proves nothing.
_UNREADABLE = ("status", "number", "unknown", "missing", "duplicate", "route", "live", "mix")
_OF_WINDOWS = ("soak-short", "soak-long", "sequence", "overstay")
_OF_PATHS = ("clearance", "path", "standing", "speed", "acceleration", "reach")
# Without paths, clearance is judged only for hoists that can do their own work.
_OF_WORK = ("clearance", "hoist-late", "reach", "serves", "parked")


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
        raise AssertionError(f"{subject} {failing}; {counted(len(found), 'violation')}:\n{_listed(found)}")


def _listed(found: list[Violation]) -> str:
    lines = [f"  [{violation.code}] {violation.message}" for violation in found[:_SHOWN]]
    return "\n".join(lines + [f"  and {len(found) - _SHOWN} more"] * (len(found) > _SHOWN))
