"""One case of a sweep, and the solving of it. `solve_case` is all that a worker runs, here or on a cluster."""

import time
from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal

from attrs import evolve, field, frozen

import timeway
from timeway import api
from timeway.dsl.faults import Fault, InputError
from timeway.dsl.line.block import Line
from timeway.dsl.reading import Block
from timeway.engine.line.result import LineResult
from timeway.engine.result import Result
from timeway.sweeping.equipment import equipped, is_equipment

Point = dict[str, str]


@frozen(kw_only=True)
class Case:
    """The outcome for one combination of values.

    Beside a result's statuses: `invalid`, the description is refused; `failed`, a worker broke; `pending`, not run.
    """

    parameters: dict[str, str] = field(hash=False)
    status: Literal["optimal", "feasible", "infeasible", "unknown", "invalid", "failed", "pending"]
    objective: float | None = None
    bound: float | None = None
    mix: dict[str, int] = field(factory=dict, hash=False)  # a line's carriers, by recipe
    lateness: float | None = None
    overstays: int = 0
    seconds: float = field(default=0.0, eq=False)
    notes: tuple[str, ...] = ()
    # The rest comes from comparing the cases. `score` is the figure compared, and `dominated_by` indexes the cases.
    score: float | None = None
    non_dominated: bool = False
    dominated_by: int | None = None
    certain: bool = False

    @property
    def carriers(self) -> int:
        return sum(self.mix.values())


@frozen(kw_only=True)
class Job:
    """What all cases share. It holds the text itself, since a worker may not see the file."""

    text: str = field(repr=False)
    block: int
    parameters: dict[str, str]
    options: dict[str, Any]
    version: str = timeway.__version__


def solve_case(point: Point, job: Job) -> Case:
    """Never raises: whatever goes wrong is this case's outcome."""
    if job.version != timeway.__version__:
        return failed(point, f"the worker has Timeway {timeway.__version__}, not {job.version}")
    started = time.perf_counter()
    try:
        counts = {name: value for name, value in point.items() if is_equipment(name)}
        values = {name: value for name, value in point.items() if name not in counts}
        block, kept = equipped(api.parse(job.text, parameters=job.parameters | values)[job.block], counts)
        case = _case(point, block, api.solve(block, **job.options))
        return evolve(case, notes=(*kept, *case.notes))
    except InputError as cause:
        notes = _worded(fault for fault in cause.faults if fault.severity == "error")
        return Case(parameters=point, status="invalid", notes=notes, seconds=round(time.perf_counter() - started, 3))
    except Exception as cause:
        return failed(point, f"internal error in Timeway ({type(cause).__name__}: {cause})")


def failed(point: Point, why: str) -> Case:
    return Case(parameters=point, status="failed", notes=(why,))


def _case(point: Point, block: Block, result: Result) -> Case:
    line = result if isinstance(result, LineResult) else None
    return Case(
        parameters=point,
        status=result.status,
        objective=result.objective,
        bound=result.bound,
        mix=_mix(block),
        lateness=line.lateness if line else None,
        overstays=len(line.overstays) if line else 0,
        seconds=round(result.seconds, 3),
        notes=(*_worded(block.warnings), *result.notes),
    )


def _mix(block: Block) -> dict[str, int]:
    if isinstance(block, Line) and block.batch:
        return dict(Counter(job.recipe for job in block.batch.carriers.values()))
    return dict(Counter(block.cycle.carriers)) if isinstance(block, Line) and block.cycle else {}


def _worded(faults: Iterable[Fault]) -> tuple[str, ...]:
    return tuple(f"line {fault.span.line}: {fault.message}" if fault.span else fault.message for fault in faults)[:3]
