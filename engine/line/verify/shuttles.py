"""Each shuttle is at its berth whenever a hoist works over it, and the rides that a result lists get it there."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.line.parts import Shuttle
from timeway.engine.line.result import Ride
from timeway.engine.line.verify.plant import (
    INSTANT,
    Plant,
    is_number,
    lifting,
    lowering,
    picking,
    quoted,
    releasing,
    seconds,
)
from timeway.engine.line.verify.trips import Leg, Trip
from timeway.engine.result import Violation


class _Gap(NamedTuple):
    """A time in which no hoist needs the shuttle. It starts at one berth and must end at one; None is either."""

    start: float
    end: float
    source: str | None
    target: str | None
    carrier: str | None
    leg: Leg | None  # the move that needs it next
    over: bool  # it is history


def check(plant: Plant, trips: Sequence[Trip], period: float | None, rides: Sequence[Ride]) -> Iterator[Violation]:
    """If no rides are listed, it is enough that there is time for them."""
    cars = {name: place for name, place in plant.places.items() if isinstance(place, Shuttle)}
    listed: dict[tuple[str, str | None], list[Ride]] = defaultdict(list)
    for ride in rides:
        if fault := _fault_of(plant, cars, ride):
            yield fault
        else:
            listed[ride.shuttle, ride.carrier].append(ride)
    if not all(trip.legs for trip in trips):
        return
    for name, car in cars.items():
        gaps: dict[str | None, list[_Gap]] = defaultdict(list)
        for gap in _gaps(plant, car, trips, period):
            gaps[gap.carrier].append(gap)
        rushed = [fault for own in gaps.values() for gap in own for fault in _rushed(car, gap)]
        yield from rushed
        if rides and not rushed:
            for carrier in dict.fromkeys([*gaps, *(carrier for shuttle, carrier in listed if shuttle == name)]):
                yield from _replay(plant, car, gaps[carrier], listed[name, carrier], None if carrier else period)


def crossing(car: Shuttle, carrier: str | None) -> float:
    return car.ride if carrier is not None or car.empty_ride is None else car.empty_ride


def _fault_of(plant: Plant, cars: dict[str, Shuttle], ride: Ride) -> Violation | None:
    if not isinstance(ride.shuttle, str) or ride.shuttle not in cars:
        return Violation("unknown", f"there is a ride of an unknown shuttle, {quoted(ride.shuttle)}")
    car = cars[ride.shuttle]
    what, rails = f"a ride of shuttle {car.name}", [berth.rail for berth in car.berths]
    if not isinstance(ride.carrier, str | None):
        return Violation("unknown", f"{what} has an unknown carrier, {quoted(ride.carrier)}", place=car.name)
    if not (is_number(ride.start) and is_number(ride.end)):
        message = f"{what} has no usable time: {quoted(ride.start)} to {quoted(ride.end)}"
        return Violation("number", message, place=car.name)
    if [ride.source, ride.target] not in (rails, rails[::-1]):
        message = f"{what} goes from {quoted(ride.source)} to {quoted(ride.target)}, but it joins {' and '.join(rails)}"
        return Violation("ride", message, place=car.name, time=ride.start)
    needs = 0 if ride.start < plant.past_until else crossing(car, ride.carrier)
    if (lack := needs - ride.end + ride.start) > INSTANT:
        message = f"{what} at {seconds(ride.start)} takes {seconds(lack)} less than the {seconds(needs)} that it needs"
        return Violation("ride", message, place=car.name, carrier=ride.carrier, time=ride.start, amount=lack)
    return None


def _gaps(plant: Plant, car: Shuttle, trips: Iterable[Trip], period: float | None) -> Iterator[_Gap]:
    visits: list[tuple[float, float, Leg | None, Leg]] = []
    for trip in trips:
        for into, out in pairwise([None, *trip.legs]):
            if out is None or out.source.name != car.name:
                continue
            start, end = -math.inf, out.move.start + lifting(out.hoist, car)
            if into:
                start = into.move.end - lowering(into.hoist, car)
                shift = (start + INSTANT) // period * period if period else 0
                start, end = start - shift, end - shift
                yield _loaded(car, into.move.end + into.after, into.hoist.rail, out)
            elif trip.live and not out.aloft:
                yield _found_aboard(plant, car, trip.live.elapsed, out)
            if into or trip.live:
                visits.append((start, end, into, out))
    visits.sort(key=lambda visit: visit[:2])
    free, rail = (visits[-1][1] - period, visits[-1][3].hoist.rail) if period and visits else (-math.inf, None)
    for start, end, into, out in visits:
        if into:
            yield _Gap(free, start, rail, into.hoist.rail, None, into, start < plant.now - INSTANT)
        free, rail = end, out.hoist.rail
    if not (period and visits):
        yield _Gap(free, math.inf, rail, None, None, None, False)


def _loaded(car: Shuttle, free: float, rail: str | None, out: Leg) -> _Gap:
    return _Gap(
        free, out.move.start - picking(out.hoist, car), rail, out.hoist.rail, str(out.move.carrier), out, out.past
    )


def _found_aboard(plant: Plant, car: Shuttle, elapsed: float, out: Leg) -> _Gap:
    """The description does not say which hoist brought it, and its ride may be over before the plan starts."""
    before = plant.recipes[out.move.recipe].steps[out.move.step - 1].place
    bath = plant.places[plant.groups.get(before, (before,))[0]]
    able = [hoist for hoist in plant.line.hoists if plant.seen_by(hoist, bath) and plant.seen_by(hoist, car)]
    free = min((releasing(hoist, car) for hoist in able), default=0) - elapsed
    rails = {hoist.rail for hoist in able}
    return _loaded(car, free, rails.pop() if len(rails) == 1 and free + car.ride > INSTANT else None, out)


def _rushed(car: Shuttle, gap: _Gap) -> Iterator[Violation]:
    crosses = gap.carrier is not None or gap.source != gap.target
    needs = crossing(car, gap.carrier) if crosses else 0
    if gap.leg and not gap.over and (late := gap.start + needs - gap.end) > INSTANT:
        way = "to ride" if gap.carrier is not None else "to return"
        message = (
            f"shuttle {car.name} is {seconds(late)} late at its berth on {gap.target} for the move of {gap.leg}: it is "
            f"needed at {seconds(gap.end)}, but is taken until {seconds(gap.start)}"
        )
        message += f", then needs {seconds(needs)} {way}" * bool(needs)
        yield gap.leg.violation("shuttle-late", message, car, round(gap.end, 6), late)


def _replay(
    plant: Plant, car: Shuttle, gaps: Sequence[_Gap], rides: Iterable[Ride], period: float | None
) -> Iterator[Violation]:
    """The gaps and the rides of one carrier, or the empty ones. An empty ride counts in any round of a `period`."""

    def within(ride: Ride) -> Ride:
        shift = (ride.start - gaps[0].start + INSTANT) // period * period if period and gaps else 0
        return evolve(ride, start=ride.start - shift, end=ride.end - shift) if math.isfinite(shift) else ride

    left = sorted(((within(ride), ride) for ride in rides), key=lambda pair: (pair[0].start, pair[0].end))
    # Where gaps touch, a ride of no length goes to the one that needs it.
    for gap in sorted(gaps, key=lambda gap: gap.source in (None, gap.target) or gap.target is None):
        first = bisect_left(left, gap.start - INSTANT, key=lambda pair: pair[0].start)
        last = bisect_left(left, gap.end + INSTANT, key=lambda pair: pair[0].start)
        chain = _chain(gap, {at: left[at][0] for at in range(first, last)})
        for at in sorted(chain or (), reverse=True):
            del left[at]
        if chain is None and gap.leg and not gap.over:
            load = "empty" if gap.carrier is None else f"with carrier {gap.carrier}"
            message = (
                f"shuttle {car.name} must cross {load} from {gap.source} to {gap.target} between "
                f"{seconds(gap.start)} and {seconds(gap.end)}, but no such ride is listed"
            )
            yield gap.leg.violation("ride", message, car, round(gap.end, 6))
    for _, ride in left:
        if ride.end > plant.now + INSTANT or (plant.now <= 0 <= ride.start):
            load = "empty" if ride.carrier is None else f"with carrier {quoted(ride.carrier)}"
            message = (
                f"shuttle {car.name} rides {load} from {ride.source} to {ride.target}, {seconds(ride.start)} to "
                f"{seconds(ride.end)}, which does not fit the moves"
            )
            yield Violation("ride", message, place=car.name, carrier=ride.carrier, time=ride.start)


def _chain(gap: _Gap, rides: dict[int, Ride]) -> list[int] | None:
    """The most rides that follow one another through a gap, from its berth to its berth. None if none get there."""
    chain: list[int] = []
    rail, free = gap.source, gap.start
    count = 0 if rail is None or gap.target in (None, rail) else None
    while True:
        for at, ride in rides.items():
            if rail in (None, ride.source) and free - INSTANT <= ride.start and ride.end <= gap.end + INSTANT:
                chain.append(at)
                break
        else:
            return None if count is None else chain[:count]
        del rides[at]
        rail, free = ride.target, ride.end
        count = len(chain) if gap.target in (None, rail) else count
