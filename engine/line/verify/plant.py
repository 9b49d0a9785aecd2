"""The verifier's own reading of a line: how long things take, and within what tolerance."""

import math
from collections.abc import Iterator, Mapping
from typing import TypeGuard

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place, Step
from timeway.engine.result import Violation

INSTANT = 1e-6  # seconds
HAIR = 1e-6  # metres
_HUGE = 1e10  # beyond this a float no longer tells instants apart
_NUMBERS = (int, float)


def is_number(value: object) -> TypeGuard[float]:
    """False for NaN, infinities and absurd sizes too."""
    return isinstance(value, _NUMBERS) and -_HUGE < value < _HUGE


def on_grid(time: float, tick: float) -> bool:
    return (time + INSTANT) % tick <= 2 * INSTANT


def figure(value: float) -> str:
    return f"{round(value, 6) + 0:.12g}"


def seconds(value: float) -> str:
    return f"{figure(value)} s"


def metres(value: float) -> str:
    return f"{figure(value)} m"


def quoted(value: object) -> str:
    """Whatever a result holds where a number or a known name should be."""
    if isinstance(value, int) and not is_number(value):
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def misstated(code: str, what: str, stated: object, actual: float, play: float = 2 * INSTANT) -> Iterator[Violation]:
    """A time that the result states, against what its moves show."""
    if not is_number(stated):
        yield Violation(code, f"{what} is given as {quoted(stated)}, but the moves make it {seconds(actual)}")
    elif (off := abs(stated - actual)) > play:
        message = f"{what} is given as {seconds(stated)}, but the moves make it {seconds(actual)}"
        yield Violation(code, message, amount=off)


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

    def __init__(
        self, line: Line, replanned_at: float | None = None, loading: Mapping[str, float] | None = None
    ) -> None:
        self.line, self.loading = line, loading or {}
        self.jobs = line.batch.carriers if line.batch else {}
        # A cycle has no present, and only a replanned batch has a past.
        self.now = (replanned_at or 0) if line.batch else -math.inf
        self.past_until = -math.inf if replanned_at is None else replanned_at - INSTANT
        self.places = {place.name: place for place in line.places}
        self.hoists = {hoist.name: hoist for hoist in line.hoists}
        self.recipes = {recipe.name: recipe for recipe in line.recipes}
        self.groups = {group.name: group.baths for group in line.groups}
        self._column = {name: number for number, name in enumerate(self.places)}
        self._table = {row.place: row.times for row in line.travel.table or ()} if line.travel else {}

    def move(self, hoist: Hoist, step: Step, source: Place, target: Place) -> float:
        """A loaded move with no hold, rounded up to the grid."""
        travel = self.line.travel
        if travel is None:
            riding = ride(abs(position(target) - position(source)), *limits(hoist, loaded=True))
            time = max(leaving(hoist, step, source) + riding + arriving(hoist, target), step.carry or 0)
        elif step.carry is None:
            time = (travel.loaded or 0) * abs(self._column[target.name] - self._column[source.name])
        else:
            time = step.carry
        return self.rounded_up(time)

    def rounded_up(self, time: float) -> float:
        tick = self.line.tick
        return math.ceil(time / tick - 1e-6) * tick

    def between(self, hoist: Hoist, dropped: Place, lifted: Place) -> float:
        """From the end of one move to the start of the next: release, empty travel, pickup and lid."""
        return hoist.release + self.empty(hoist, dropped, lifted) + hoist.pickup + lifted.lid

    def empty(self, hoist: Hoist, here: Place, there: Place) -> float:
        travel = self.line.travel
        if travel is None:
            return ride(abs(position(there) - position(here)), *limits(hoist, loaded=False))
        if self._table:
            return self._table[here.name][self._column[there.name]]
        return (travel.empty or 0) * abs(self._column[there.name] - self._column[here.name])
