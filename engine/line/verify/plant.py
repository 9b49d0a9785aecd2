"""How long things take on a line, worked out from its description."""

import math

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place, Step


def limits(hoist: Hoist, loaded: bool) -> tuple[float, float]:
    """Top speed and acceleration."""
    speed, acceleration = hoist.speed or math.inf, hoist.acceleration or math.inf
    if loaded:
        return hoist.loaded_speed or speed, hoist.loaded_acceleration or acceleration
    return speed, acceleration


def ride(distance: float, speed: float, acceleration: float) -> float:
    """From rest to rest."""
    if distance * acceleration < speed * speed:
        return 2 * math.sqrt(distance / acceleration)
    return distance / speed + speed / acceleration


def position(place: Place) -> float:
    return place.at or 0


def leaving(hoist: Hoist, step: Step, source: Place) -> float:
    """Lift and drip."""
    drip = source.drip if step.drip is None else step.drip
    return (hoist.lift if source.lift is None else source.lift) + (hoist.drip if drip is None else drip)


def arriving(hoist: Hoist, target: Place) -> float:
    """Lid and lower."""
    return target.lid + (hoist.lower if target.lower is None else target.lower)


class Plant:
    """A line's parts by name, and the least time of each thing a hoist does."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.places = {place.name: place for place in line.places}
        self.hoists = {hoist.name: hoist for hoist in line.hoists}
        self.recipes = {recipe.name: recipe for recipe in line.recipes}
        self.groups = {group.name: group.baths for group in line.groups}
        self._column = {name: number for number, name in enumerate(self.places)}
        self._table = {row.place: row.times for row in line.travel.table or ()} if line.travel else {}

    def move(self, hoist: Hoist, step: Step, source: Place, target: Place) -> float:
        """A loaded move with no hold, rounded up to the grid."""
        travel, tick = self.line.travel, self.line.tick
        if travel is None:
            riding = ride(abs(position(target) - position(source)), *limits(hoist, loaded=True))
            time = max(leaving(hoist, step, source) + riding + arriving(hoist, target), step.carry or 0)
        elif step.carry is None:
            time = (travel.loaded or 0) * abs(self._column[target.name] - self._column[source.name])
        else:
            time = step.carry
        return math.ceil(time / tick - 1e-6) * tick

    def between(self, hoist: Hoist, dropped: Place, lifted: Place) -> float:
        """From the end of one move to the start of the next: release, empty travel, pickup and lid."""
        travel = self.line.travel
        if travel is None:
            time = ride(abs(position(lifted) - position(dropped)), *limits(hoist, loaded=False)) + lifted.lid
        elif self._table:
            time = self._table[dropped.name][self._column[lifted.name]]
        else:
            time = (travel.empty or 0) * abs(self._column[lifted.name] - self._column[dropped.name])
        return hoist.release + time + hoist.pickup
