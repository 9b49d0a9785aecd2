"""Replays a result against its description. It shares no code with the compiler or the solvers.

The checks on legs, stays and paths take a `period`; with None they replay a plan that runs once.
"""

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.engine.line.verify import claims, envelope, hoists, legs, paths, routes, slots
from timeway.engine.line.verify.plant import Plant
from timeway.engine.result import Violation


def verify(line: Line, result: LineResult) -> list[Violation]:
    """Every way in which the result breaks the description. Nonsense is a violation, never an exception."""
    found = list(claims.status(result))
    if result.status in ("infeasible", "unknown") or not result.moves:
        return found
    if faults := list(claims.period(result)):
        return found + faults
    period = (result.objective or 0) * result.repeats_after
    plant = Plant(line)
    trips = legs.trips(plant, result.moves, found)
    found += claims.cycle(line, result, trips)
    found += routes.check(plant, trips)
    found += slots.check(plant, trips, period, result.slots_needed)
    work = hoists.work(line, trips, period)
    rushed = list(hoists.check(plant, work, period))
    found += rushed
    if line.travel is None and result.paths:
        found += paths.check(plant, work, result.paths, period)
    elif len(line.hoists) > 1 and not rushed:
        found += envelope.check(plant, work, period)
    return found
