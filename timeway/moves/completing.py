"""Listed moves to a result. What they leave out is filled in only where the line allows one reading."""

from collections.abc import Sequence
from itertools import pairwise

from attrs import field, frozen

from timeway.dsl.line.batch import Batch
from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.verify.figures import INSTANT, seconds
from timeway.engine.result import Violation
from timeway.importing.log import Log
from timeway.moves.carriers import by_carrier
from timeway.moves.listed import Listed, respelt
from timeway.moves.routes import Routes


@frozen
class Completed:
    """`faults` are those that the result cannot show, such as a move that no route has a place for."""

    result: LineResult
    faults: list[Violation]
    unchecked: list[str] = field(factory=list)


def unchecked_in(line: Line, result: LineResult) -> list[str]:
    """What the verifier cannot tell from a result. A lone hoist needs no path: its moves show that it has the time."""
    if line.travel:
        return ["the paths, since the line has travel times instead"] * bool(result.paths)
    lacks = len(line.hoists) > 1 and not result.paths
    return ["empty rides, giving way and clearance on the way, since no paths are given"] * lacks


def cycles_in(line: Line, moves: int) -> int:
    """How many cycles so many moves cover."""
    lengths = {recipe.name: len(recipe.steps) - 1 for recipe in line.recipes}
    return max(1, round(moves / sum(lengths[name] * count for name, count in line.cycle.mix))) if line.cycle else 1


def required_cycle_time(line: Line) -> float | None:
    every = line.cycle and line.cycle.every
    return every.minimum if every and every.minimum == every.maximum else None


def completed(
    line: Line, listed: Sequence[Listed], cycle_time: float | None, wrapped: bool | None, log: Log
) -> Completed:
    """A cycle needs its `cycle_time`. Whether times are `wrapped` at its end is told from them, if that is None."""
    listed = respelt(line, listed, log)
    _tell_gaps(listed, log)
    if line.batch:
        moves, strays = _laid(line, listed, None, log)
        finish, lateness = max((move.end for move in moves), default=0), _lateness(line.batch, moves)
        return Completed(_result(line, moves, finish, 1, lateness), strays)
    assert cycle_time
    repeats = cycles_in(line, len(listed))
    period = repeats * cycle_time
    moves, strays = _laid(line, listed, period if wrapped else None, log)
    if wrapped is None and all(0 <= move.start <= period for move in listed) and _goes_back(moves):
        log.assume(f"times start again after {seconds(period)}, since some carrier's times go back")
        moves, strays = _laid(line, listed, period, log)
    return Completed(_result(line, moves, cycle_time, repeats, None), strays)


def _tell_gaps(listed: Sequence[Listed], log: Log) -> None:
    if any(move.end is None for move in listed):
        log.assume("a move with no end takes the least time that the line allows")
    if listed and all(move.carrier is None for move in listed):
        log.assume("carriers are followed from tank to tank")


def _laid(line: Line, listed: Sequence[Listed], period: float | None, log: Log) -> tuple[list[Move], list[Violation]]:
    routes = Routes(line, period)
    moves: list[Move] = []
    strays: list[Violation] = []
    for carrier, own in (by_carrier(line, listed, period is not None) if listed else {}).items():
        with log.going_on():
            laid, left = routes.laid(carrier, own)
            moves += laid
            strays += left
    log.stop_if_faulty()
    return moves, strays


def _goes_back(moves: Sequence[Move]) -> bool:
    steps = (pair for pair in pairwise(moves) if pair[0].carrier == pair[1].carrier)
    return any(move.end < move.start for move in moves) or any(b.start < a.start - INSTANT for a, b in steps)


def _lateness(batch: Batch, moves: Sequence[Move]) -> float | None:
    if batch.aim != "lateness":
        return None
    ends = {batch.carriers[move.carrier]: move.end for move in sorted(moves, key=lambda move: move.end)}
    return sum(job.priority * max(end - job.due, 0) for job, end in ends.items() if job.due is not None)


def _result(line: Line, moves: list[Move], objective: float, repeats: int, lateness: float | None) -> LineResult:
    return LineResult(
        name=line.name,
        status="feasible",
        objective=objective,
        repeats_after=repeats,
        moves=tuple(moves),
        lateness=lateness,
    )
