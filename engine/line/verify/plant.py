"""The verifier's own reading of a line: how long things take, and within what tolerance."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeGuard

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Place, Shuttle, Step
from timeway.engine.line.result import Move, Use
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
    """Of a shuttle, only as a hoist sees it."""
    return place.at or 0


def lifting(hoist: Hoist, place: Place) -> float:
    return hoist.lift if place.lift is None else place.lift


def lowering(hoist: Hoist, place: Place) -> float:
    return hoist.lower if place.lower is None else place.lower


def picking(hoist: Hoist, place: Place) -> float:
    return hoist.pickup if place.pickup is None else place.pickup


def releasing(hoist: Hoist, place: Place) -> float:
    return hoist.release if place.release is None else place.release


def opening(place: Place) -> float:
    """The wait for a lid before a lift."""
    return 0 if place.early else place.lid


def leaving(hoist: Hoist, step: Step, source: Place) -> float:
    """Lift and drip."""
    drip = source.drip if step.drip is None else step.drip
    return lifting(hoist, source) + (hoist.drip if drip is None else drip)


def arriving(hoist: Hoist, target: Place) -> float:
    """Lid and lower."""
    return target.lid + lowering(hoist, target)


class Plant:
    """A line's parts by name, and the least time of each thing a hoist does."""

    def __init__(
        self,
        line: Line,
        replanned_at: float | None = None,
        loading: Mapping[str, float] | None = None,
        uses: Iterable[Use] = (),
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
        given = line.travel or line.measured
        self._table = {row.place: row.times for row in given.table or ()} if given else {}
        self.counts = {resource.name: resource.count for resource in line.resources}
        self.rails: dict[str | None, list[Hoist]] = {}  # each rail's hoists, from left to right
        for hoist in line.hoists:
            self.rails.setdefault(hoist.rail, []).append(hoist)
        self._seen = {(place.rail, place.name): place for place in line.places if not isinstance(place, Shuttle)}
        for car in (place for place in line.places if isinstance(place, Shuttle)):
            self._seen |= {(berth.rail, car.name): evolve(car, at=berth.at, rail=berth.rail) for berth in car.berths}
        self._uses = {
            (str(use.carrier), use.step): (use.start, use.end)
            for use in uses
            if isinstance(use.step, int) and is_number(use.start) and is_number(use.end)
        }

    def seen_by(self, hoist: Hoist, place: Place) -> Place | None:
        """The place with its position on the hoist's rail, or None if it is not on that rail."""
        return self._seen.get((hoist.rail, place.name))

    def spot(self, hoist: Hoist, name: str) -> Place:
        """As `seen_by`, for a place that is known to be on the rail."""
        return self._seen.get((hoist.rail, name)) or self.places[name]

    def reach(self, hoist: Hoist) -> tuple[float, float]:
        ends = hoist.reach or [position(place) for (rail, _), place in self._seen.items() if rail == hoist.rail] or [0]
        return min(ends), max(ends)

    def clearance(self, rail: str | None) -> float:
        own = (each.clearance for each in self.line.rails if each.name == rail)
        return next(own, None) or self.line.clearance or 0

    @property
    def shares_a_rail(self) -> bool:
        return len(self.rails) < len(self.hoists)

    def loading_of(self, first: Move) -> tuple[float, float]:
        """When a new carrier is loaded: as the result says, or else just before its lift."""
        step, carrier = self.recipes[first.recipe].steps[0], str(first.carrier)
        takes = step.window.minimum
        start, end = self._listed(carrier, 0, step) or (first.start - takes, first.start)
        if takes and carrier in self.loading and abs(self.loading[carrier] - start) > INSTANT:
            start = end = self.loading[carrier]
        return start, max(end, start + takes)

    def unloading(self, carrier: str, recipe: str, drop: float) -> tuple[float, float]:
        """As the result says, or else from the drop."""
        steps = self.recipes[recipe].steps
        start, end = self._listed(carrier, len(steps) - 1, steps[-1]) or (drop, drop)
        return start, max(end, start + steps[-1].window.minimum)

    def _listed(self, carrier: str, number: int, step: Step) -> tuple[float, float] | None:
        return self._uses.get((carrier, number)) if step.uses and step.window.minimum else None

    def move(self, hoist: Hoist, step: Step, source: Place, target: Place) -> float:
        """A loaded move with no hold, rounded up to the grid."""
        travel = self.line.travel
        if travel is None:
            riding = self.riding(hoist, source, target, loaded=True)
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
        return releasing(hoist, dropped) + self.empty(hoist, dropped, lifted) + picking(hoist, lifted) + opening(lifted)

    def riding(self, hoist: Hoist, here: Place, there: Place, *, loaded: bool) -> float:
        along = ride(abs(position(there) - position(here)), *limits(hoist, loaded))
        return max(along, self.unseen(hoist, here, there)) if hoist.cross_speed or self._table else along

    def unseen(self, hoist: Hoist, here: Place, there: Place) -> float:
        """What no path shows of a ride: the way across, and the measured time. A bare position has neither."""
        if here.name not in self.places or there.name not in self.places:
            return 0
        across = abs(there.across - here.across) / hoist.cross_speed if hoist.cross_speed else 0
        return max(across, self._table[here.name][self._column[there.name]] if self._table else 0)

    def empty(self, hoist: Hoist, here: Place, there: Place) -> float:
        travel = self.line.travel
        if travel is None:
            return self.riding(hoist, here, there, loaded=False)
        if self._table:
            return self._table[here.name][self._column[there.name]]
        return (travel.empty or 0) * abs(self._column[there.name] - self._column[here.name])
