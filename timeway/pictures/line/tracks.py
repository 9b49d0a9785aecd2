"""Each hoist's program as a line across the diagram's rows."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from timeway.dsl.line.parts import Hoist
from timeway.engine.line.result import Move
from timeway.pictures.line.rows import Rows
from timeway.reports.line_figures import Timetable
from timeway.tables.course import NEAR, Course
from timeway.tables.program import Program
from timeway.tables.steps import Step

Point = tuple[float, float]  # seconds, and the diagram's y

_STRAIGHT = 0.3  # how far a line may stray from a point that is left out


class Stretch(NamedTuple):
    """One step of a program. `bound_for` is the move that the hoist is making, or makes next."""

    step: Step
    points: list[Point]
    loaded: bool
    bound_for: Move | None


def track_of(figures: Timetable, hoist: Hoist, rows: Rows, since: float, until: float) -> list[Stretch]:
    """The steps that reach into this time, whole."""
    line, period = figures.line, None if figures.line.batch else figures.period
    steps = [s for s in Program(figures, hoist).unbroken() if s.end > s.start + NEAR or s.source != s.target]
    course = None if line.travel else Course(figures.result.paths[hoist.name], period)
    described = list(zip(steps, _loads(steps), _aims(steps)))
    return [
        Stretch(step._replace(start=step.start + shift, end=step.end + shift), points, loaded, aim)
        for shift in ((0,) if period is None else (-period, 0, period))
        for step, loaded, aim in described
        if step.end + shift > since + NEAR and step.start + shift < until - NEAR
        if (points := [(time + shift, y) for time, y in _points(step, course, rows, len(line.hoists) > 1)])
    ]


def y_on(track: list[Stretch], time: float) -> float | None:
    points = [point for stretch in track if stretch.step.start <= time + NEAR for point in stretch.points]
    for (before, top), (after, bottom) in pairwise(points):
        if before <= time < after:
            return top + (bottom - top) * (time - before) / (after - before)
    return points[-1][1] if points else None


def _loads(steps: list[Step]) -> Iterator[bool]:
    """A lid is opened before the lift, empty, and before lowering, loaded."""
    for before, step in pairwise([None, *steps]):
        assert step is not None
        arrived = before is not None and before.move is step.move and before.action != "pick up"
        yield arrived if step.action == "open lid" else bool(step.move) and step.action not in ("pick up", "release")


def _aims(steps: list[Step]) -> list[Move | None]:
    aims: list[Move | None] = [None]
    for step in reversed(steps):
        aims.append(step.move or aims[-1])
    return aims[:0:-1]


def _points(step: Step, course: Course | None, rows: Rows, has_neighbours: bool) -> list[Point]:
    """A ride bends where the rows are not to scale, if it could otherwise seem to cross a neighbour's."""
    ends = [rows.by_name[name].y if name else None for name in (step.source, step.target)]
    if course is None:
        return [(time, y) for time, y in zip((step.start, step.end), ends) if y is not None]
    spots = [(step.start, course.at(step.start))]
    for ride in course.rides(step.start, step.end):
        for (begin, here), (end, there) in pairwise(ride):
            passed = rows.between(here, there) if has_neighbours else ()
            spots += [*((begin + (end - begin) * (at - here) / (there - here), at) for at in passed), (end, there)]
    first, last = (rows.y_at(spot[1]) if y is None else y for spot, y in zip((spots[0], spots[-1]), ends))
    inner = [
        (time, first if abs(at - spots[0][1]) < 1e-4 else last if abs(at - spots[-1][1]) < 1e-4 else rows.y_at(at))
        for time, at in spots[1:-1]
    ]
    return simplified([(step.start, first), *inner, (step.end, last)])


def simplified(points: list[Point]) -> list[Point]:
    """Ramer, Douglas and Peucker's method. It measures along y alone, which zooming leaves as it is."""
    (start, top), (end, bottom) = points[0], points[-1]
    if len(points) < 3 or end <= start:
        return [points[0], points[-1]]
    strays = [abs(y - top - (bottom - top) * (time - start) / (end - start)) for time, y in points[1:-1]]
    if (worst := max(strays)) <= _STRAIGHT:
        return [points[0], points[-1]]
    corner = strays.index(worst) + 1
    return simplified(points[: corner + 1])[:-1] + simplified(points[corner:])
