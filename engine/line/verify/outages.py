"""Tanks and hoists that are out of service."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from timeway.dsl.line.batch import Outage
from timeway.dsl.line.parts import Place
from timeway.engine.line.verify.figures import INSTANT, seconds
from timeway.engine.line.verify.legs import Leg, Trip
from timeway.engine.line.verify.plant import Plant
from timeway.engine.result import Violation


def end_of(outage: Outage) -> float:
    return math.inf if outage.period.maximum is None else outage.period.maximum


def _longer(one: Outage, other: Outage) -> Outage:
    return max(one, other, key=end_of)


class Downtime:
    """The outages of each place and hoist."""

    def __init__(self, plant: Plant) -> None:
        listed = plant.line.batch.outages if plant.line.batch else ()
        named = defaultdict(list)
        for outage in sorted(listed, key=lambda outage: outage.period.minimum):
            if end_of(outage) > outage.period.minimum:
                for name in plant.groups.get(outage.name, (outage.name,)):
                    named[name].append(outage)
        self._starts = {name: [outage.period.minimum for outage in own] for name, own in named.items()}
        # Of the outages that have started by each of those times, the one that ends last.
        self._longest = {name: list(accumulate(own, _longer)) for name, own in named.items()}

    def during(self, name: str, start: float, end: float) -> Outage | None:
        """An outage that does more than touch this time."""
        if started := bisect_left(self._starts.get(name, ()), end - INSTANT):
            outage = self._longest[name][started - 1]
            return outage if end_of(outage) > start + INSTANT else None
        return None


def check(plant: Plant, trips: Iterable[Trip]) -> Iterator[Violation]:
    if not (plant.line.batch and plant.line.batch.outages):
        return
    down = Downtime(plant)
    for trip in trips:
        for leg, place, start, end in _stays(trip):
            if not leg.begun and (outage := down.during(place.name, start, end)):
                yield _in_use(leg, f"carrier {trip.carrier} is in {place.name}", place, start, end, outage)
        for leg in trip.legs:
            hoist = leg.hoist
            start, end = leg.move.start - hoist.pickup - leg.source.lid, leg.move.end + hoist.release
            if not leg.begun and (outage := down.during(hoist.name, start, end)):
                yield _in_use(leg, f"hoist {hoist.name} is busy with {leg}", leg.source, start, end, outage)


def _stays(trip: Trip) -> Iterator[tuple[Leg, Place, float, float]]:
    """Each stay with its move in; loading has only its move out."""
    first, last = trip.legs[0], trip.legs[-1]
    if not trip.live and trip.loading is None:
        yield first, first.source, first.move.start - first.step.window.minimum, first.move.start
    for into, out in pairwise(trip.legs):
        yield into, into.target, into.move.end, out.move.start
    yield last, last.target, last.move.end, last.move.end + trip.steps[-1].window.minimum


def _in_use(leg: Leg, what: str, place: Place, start: float, end: float, outage: Outage) -> Violation:
    since, until = max(start, outage.period.minimum), min(end, end_of(outage))
    message = f"{what} from {seconds(start)} to {seconds(end)}, but {outage.name} is down for {outage.period} s"
    return leg.violation("outage", message, place, since, until - since)
