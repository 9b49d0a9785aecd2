"""For a result with no paths: collisions that no choice of paths could avoid.

While a hoist stands over a tank, every other hoist must be on its own side of it, a clearance away for each hoist
from one to the other. Each must get there from its last stand, and from there to its next.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import permutations
from typing import NamedTuple

from timeway.dsl.line.parts import Hoist, Place
from timeway.engine.line.verify.figures import HAIR, INSTANT, metres, seconds
from timeway.engine.line.verify.hoists import Task, Work, stands
from timeway.engine.line.verify.legs import Leg
from timeway.engine.line.verify.parking import Spot
from timeway.engine.line.verify.plant import Plant, limits, position
from timeway.engine.result import Violation


class _Stand(NamedTuple):
    start: float
    end: float
    place: Place
    leg: Leg | None  # none for a hoist that is told to stand there
    lifting: bool


def check(plant: Plant, work: Work, period: float | None, spots: Mapping[str, list[Spot]]) -> Iterator[Violation]:
    line = plant.line
    own = {name: _stands(tasks, spots.get(name, ()), plant.now) for name, tasks in work.items()}
    shifts = (-period, 0, period, 2 * period) if period else (0,)
    for (rank, hoist), (other_rank, other) in permutations(enumerate(line.hoists), 2):
        side = 1 if other_rank > rank else -1
        room = abs(other_rank - rank) * (line.clearance or 0)
        farthest = max(side * end for end in line.reach(other))
        theirs = [_Stand(s[0] + shift, s[1] + shift, *s[2:]) for shift in shifts for s in own[other.name]]
        starts, ends = [stand.start for stand in theirs], [stand.end for stand in theirs]
        for stand in own[hoist.name]:
            near = theirs[max(bisect_left(ends, stand.start) - 1, 0) : bisect_right(starts, stand.end) + 1]
            away = min([farthest, *(side * position(its.place) + _leeway(other, its, stand) for its in near)])
            if (lack := side * position(stand.place) + room - away) > HAIR:
                yield _collision(hoist, stand, other, lack)


def _stands(tasks: Iterable[Task], spots: Iterable[Spot], now: float) -> list[_Stand]:
    found = [_Stand(*at, task[2], lifting) for task in tasks for at, lifting in zip(stands(task), (True, False))]
    found += [_Stand(spot.start, spot.end, spot.place, None, False) for spot in spots]
    return sorted((stand for stand in found if stand.end > now - INSTANT), key=lambda stand: stand[:2])


def _leeway(hoist: Hoist, own: _Stand, stand: _Stand) -> float:
    """How far a hoist can be from its own stand at the nearest instant of the other's, going flat out from rest."""
    time = max(stand.start - own.end, own.start - stand.end)
    if time <= 0:
        return 0
    speed, acceleration = limits(hoist, loaded=own.leg is not None and own.lifting == (own.end < stand.start))
    if acceleration < math.inf and time < speed / acceleration:
        return acceleration * time * time / 2
    return speed * (time - speed / acceleration / 2)


def _collision(hoist: Hoist, stand: _Stand, other: Hoist, lack: float) -> Violation:
    message = (
        f"hoist {other.name} cannot keep clear, by {metres(lack)}, while hoist {hoist.name} stands over "
        f"{stand.place.name} from {seconds(stand.start)} to {seconds(stand.end)}"
    )
    if stand.leg is None:
        return Violation("clearance", message, hoist=hoist.name, time=stand.start, amount=lack)
    message += f" for carrier {stand.leg.move.carrier}"
    return stand.leg.violation("clearance", message, stand.place, round(stand.start, 6), lack)
