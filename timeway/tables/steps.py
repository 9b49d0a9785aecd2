"""The steps of one move."""

from typing import NamedTuple

from timeway.dsl.line.parts import Hoist
from timeway.engine.line.result import Move
from timeway.reports.line_figures import TimedMove, Timetable
from timeway.reports.text import number
from timeway.tables.course import NEAR, Course


class Step(NamedTuple):
    """`source` and `target` are the places where it starts and ends, or None where that is between two."""

    action: str
    start: float
    end: float
    source: str | None
    target: str | None
    move: Move | None = None
    remark: str = ""


def steps_of(row: TimedMove, hoist: Hoist, figures: Timetable, course: Course | None) -> list[Step]:
    move, way, pickup = row.move, figures.way(row.move), hoist.pickup
    source, target, ready = move.source, move.target, row.start - way.before + pickup
    hold = f"includes a hold of {number(row.hold)} s" if row.hold else ""
    steps = [
        Step("pick up", ready - pickup, ready, source, source, move),
        Step("open lid", ready, row.start, source, source, move),
        *(_parts(row, hoist, figures, course) or [Step("move", row.start, row.end, source, target, move, hold)]),
        Step("release", row.end, row.end + way.after, target, target, move),
    ]
    return [step for step in steps if step.end > step.start + NEAR or step.source != step.target] or steps[2:3]


def _parts(row: TimedMove, hoist: Hoist, figures: Timetable, course: Course | None) -> list[Step]:
    """Empty where travel times are given, or where the path shows that the move is made in another way."""
    move, way = row.move, figures.way(row.move)
    source, target = figures.line.places[way.source], figures.line.places[way.target]
    lift = hoist.lift if source.lift is None else source.lift
    drip = next(time for time in (figures.step(move).drip, source.drip, hoist.drip) if time is not None)
    lifted, arrives = row.start + lift, row.end - way.down
    departs = arrives - way.ride
    stops = ((departs, source), (arrives, target))
    if course is None or departs < lifted + drip - NEAR:
        return []
    if any(abs(course.at(time) - (place.at or 0)) > 0.001 for time, place in stops if time > 0):
        return []
    return [
        Step("lift", row.start, lifted, move.source, move.source, move),
        Step("drip", lifted, lifted + drip, move.source, move.source, move),
        Step("hold", lifted + drip, departs, move.source, move.source, move),
        Step("carry", departs, arrives, move.source, move.target, move),
        Step("open lid", arrives, arrives + target.lid, move.target, move.target, move),
        Step("lower", arrives + target.lid, row.end, move.target, move.target, move),
    ]
