"""Each hoist on its own: where it may work, and whether it can get from one move to the next."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import itemgetter

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place
from timeway.engine.line.verify.figures import HAIR, INSTANT, metres, seconds
from timeway.engine.line.verify.legs import Leg, Trip
from timeway.engine.line.verify.plant import Plant, arriving, leaving, position
from timeway.engine.result import Violation

# A leg with its start and end on the hoist's clock, where every start lies within the period.
Task = tuple[float, float, Leg]
Work = dict[str, list[Task]]


def work(line: Line, trips: Iterable[Trip], period: float | None) -> Work:
    """Each hoist's tasks, in the order it does them."""
    tasks: Work = {hoist.name: [] for hoist in line.hoists}
    for trip in trips:
        for leg in trip.legs:
            move = leg.move
            start = (move.start + INSTANT) % period - INSTANT if period else move.start
            if move.hoist in tasks:
                tasks[move.hoist].append((start, start + move.end - move.start, leg))
    for own in tasks.values():
        own.sort(key=itemgetter(0))
    return tasks


def from_now(work: Work, now: float, *, has_paths: bool) -> Work:
    """Of its past, a hoist keeps the move it is busy with, or its last if no path says where it is."""
    left = {}
    for name, tasks in work.items():
        last = sorted((task for task in tasks if task[2].past), key=itemgetter(1))[-1:]
        kept = [task for task in last if not has_paths or task[1] + task[2].hoist.release > now - INSTANT]
        left[name] = kept + [task for task in tasks if not task[2].past]
    return left


def stands(task: Task) -> tuple[tuple[float, float, Place], tuple[float, float, Place]]:
    """From when until when the hoist must stand over the source, and over the target."""
    start, end, leg = task
    hoist, source, target = leg.hoist, leg.source, leg.target
    return (
        (start - hoist.pickup - source.lid, start + leaving(hoist, leg.step, source) + max(leg.hold, 0), source),
        (end - arriving(hoist, target), end + hoist.release, target),
    )


def check(plant: Plant, work: Work, period: float | None) -> Iterator[Violation]:
    for name, tasks in work.items():
        hoist = plant.hoists[name]
        if hoist.serves is not None:
            yield from _serves(plant, hoist.serves, tasks)
        if plant.line.travel is None:
            yield from _reach(plant.line.reach(hoist), tasks)
        if tasks:
            yield from _sequence(plant, hoist, tasks, period)


def _ends(tasks: Iterable[Task]) -> Iterator[tuple[Leg, Place, float]]:
    for _, _, leg in tasks:
        if not leg.past:
            yield leg, leg.source, leg.move.start
            yield leg, leg.target, leg.move.end


def _serves(plant: Plant, names: Iterable[str], tasks: Iterable[Task]) -> Iterator[Violation]:
    served = {bath for name in names for bath in plant.groups.get(name, (name,))}
    for leg, place, time in _ends(tasks):
        if place.name not in served:
            message = f"hoist {leg.hoist.name} moves {leg}, but does not serve {place.name}"
            yield leg.violation("serves", message, place, time)


def _reach(reach: tuple[float, float], tasks: Iterable[Task]) -> Iterator[Violation]:
    left, right = reach
    for leg, place, time in _ends(tasks):
        if (beyond := max(left - position(place), position(place) - right)) > HAIR:
            message = f"hoist {leg.hoist.name} moves {leg}, but {place.name} is {metres(beyond)} beyond its reach"
            yield leg.violation("reach", message, place, time, beyond)


def _sequence(plant: Plant, hoist: Hoist, tasks: list[Task], period: float | None) -> Iterator[Violation]:
    if period:
        start, end, first = tasks[0]
        tasks = [*tasks, (start + period, end + period, first)]
    for (_, free, done), (due, _, leg) in pairwise(tasks):
        needs = plant.between(hoist, done.target, leg.source)
        if (late := free + needs - due) > INSTANT:
            message = (
                f"hoist {hoist.name} is {seconds(late)} late to move {leg} at {seconds(due)}: it moves {done} "
                f"until {seconds(free)}, then needs {seconds(needs)}"
            )
            yield leg.violation("hoist-late", message, leg.source, round(due, 6), late)
