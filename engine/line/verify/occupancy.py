"""How many carriers are in each place at once, and whether it is in service."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from timeway.dsl.line.batch import Outage
from timeway.dsl.line.parts import Place
from timeway.engine.line.verify.plant import INSTANT, Plant, is_number, quoted, seconds
from timeway.engine.line.verify.trips import Leg, Trip
from timeway.engine.result import Violation

# From when, until when, and which carrier.
Stay = tuple[float, float, str]

# What happens within one instant is put in order by nudging it off the instant of a drop.
_NUDGE = 1e-5
_UNLOADED, _UNLOADED_AT_ONCE, _LOADING, _LIFTED = -_NUDGE, _NUDGE, 2 * _NUDGE, 3 * _NUDGE
_EARLIER = -1.0  # any time before a batch starts


def check_slots(
    plant: Plant, trips: Iterable[Trip], period: float | None, needed: Mapping[str, int]
) -> Iterator[Violation]:
    stays, on_line = taken(plant, trips)
    since = plant.now - _NUDGE / 2
    for name, visits in stays.items():
        slots = plant.places[name].slots
        if slots is not None and (peak := fullest(visits, period, since))[0] > slots:
            room = "1 slot" if slots == 1 else f"{slots} slots"
            yield _crowded("slots", f"{name} has {room}", name, slots, visits, peak, period)
    carriers = plant.line.carriers
    if carriers is not None and (peak := fullest(on_line, period, since))[0] > carriers:
        yield _crowded("carriers", f"the line's limit on carriers is {carriers}", None, carriers, on_line, peak, period)
    for name, claim in needed.items():
        if name not in plant.places and name not in plant.groups:
            yield Violation("unknown", f"slots_needed names an unknown tank or group, {quoted(name)}")
        elif not is_number(claim) or claim < 0:
            yield Violation("number", f"slots_needed for {name}, {quoted(claim)}, is not a count", place=name)
        else:
            visits = [stay for bath in plant.groups.get(name, (name,)) for stay in stays.get(bath, ())]
            if (peak := fullest(visits, period, since))[0] > claim:
                yield _crowded("slots-needed", f"slots_needed for {name} is {claim}", name, claim, visits, peak, period)


def taken(plant: Plant, trips: Iterable[Trip]) -> tuple[dict[str, list[Stay]], list[Stay]]:
    """The stays in each place, and on the line."""
    stays: dict[str, list[Stay]] = defaultdict(list)
    on_line = []
    for carrier, recipe, steps, legs, live, _ in trips:
        if not legs:
            continue
        first, drop = legs[0], legs[-1].move.end
        unloading = plant.unloading(carrier, recipe, drop)[1] - drop
        entry = _EARLIER if live else plant.loading_of(first.move)[0]
        if first.dip or not live.hoist if live else steps[0].window.minimum:
            out = next((leg for leg in legs if not leg.dip), first)
            stays[first.source.name].append((entry + _LOADING, out.move.start + _LIFTED, carrier))
        for into, out in _visits(legs):
            stays[into.target.name].append((into.move.end, out.move.start + _LIFTED, carrier))
        gone = drop + unloading + _UNLOADED if unloading else drop + _UNLOADED_AT_ONCE
        stays[legs[-1].target.name].append((drop, gone, carrier))
        on_line.append((entry, drop + unloading + _UNLOADED, carrier))
    for carrier, job in plant.jobs.items():
        steps = plant.recipes[job.recipe].steps
        if (live := job.on_line) and live.step == len(steps) - 1:
            on_line.append((_EARLIER, plant.unloading(carrier, job.recipe, -live.elapsed)[1] + _UNLOADED, carrier))
            stays[live.place].append(on_line[-1])
    return stays, on_line


def _visits(legs: Iterable[Leg]) -> Iterator[tuple[Leg, Leg]]:
    """The move into each tank and the move out. A carrier keeps its slot through repeated dips."""
    return pairwise(leg for leg in legs if not leg.dip)


def fullest(stays: Sequence[Stay], period: float | None, since: float = -math.inf) -> tuple[int, float]:
    """The most stays under way at once, and when. A crowd counts only if someone joins it from `since` on."""
    count = 0
    events: list[tuple[float, int]] = []
    for start, end, _ in stays:
        if end > start:
            if period:
                start, end = (phase := start % period), phase + end - start
                if end >= period:
                    count += int(end // period)  # its repeats that span the start of the pattern
                    end %= period
            events.append((start, 1))
            events.append((end, -1))
    events.sort()
    most, when = 0, 0.0
    for time, change in events:
        count += change
        if count > most and change > 0 and time >= since:
            most, when = count, time
    return most, when


def _crowded(
    code: str,
    limit: str,
    place: str | None,
    room: float,
    stays: Iterable[Stay],
    peak: tuple[int, float],
    period: float | None,
) -> Violation:
    (count, when), (names, listed) = peak, crowd(stays, peak, period)
    time = round(when, 4)
    message = f"{limit}, but it holds {count} carriers at {seconds(time)}: {listed}"
    return Violation(code, message, place=place, carrier=next(iter(names), None), time=time, amount=count - room)


def crowd(stays: Iterable[Stay], peak: tuple[int, float], period: float | None) -> tuple[list[str], str]:
    """The carriers at a peak, the latest first, and the same in words."""
    count, when = peak
    moment = when + _NUDGE / 2
    ages = [(stay, (moment - stay[0]) % period if period else moment - stay[0]) for stay in stays]
    there = sorted((age, carrier) for (start, end, carrier), age in ages if 0 <= age < end - start)
    names = list(dict.fromkeys(carrier for _, carrier in there))
    repeats = ", counting repeats from other cycles" if len(there) < count else ""
    return names, ", ".join(f"carrier {name}" for name in sorted(names)) + repeats


def end_of(outage: Outage) -> float:
    return math.inf if outage.period.maximum is None else outage.period.maximum


def _longer(one: Outage, other: Outage) -> Outage:
    return max(one, other, key=end_of)


class Downtime:
    """The outages of each place, hoist and resource."""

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


def check_outages(plant: Plant, trips: Iterable[Trip]) -> Iterator[Violation]:
    if not (plant.line.batch and plant.line.batch.outages):
        return
    down = Downtime(plant)
    for trip in trips:
        for leg, place, start, end in _stays(plant, trip):
            if not leg.begun and (outage := down.during(place.name, start, end)):
                yield _in_use(leg, f"carrier {trip.carrier} is in {place.name}", place, start, end, outage)
        for into, leg in zip([None, *trip.legs], trip.legs):
            hoist, waits = leg.hoist, (leg.waits or 0) if into and not into.begun else 0
            start, end = leg.move.start - max(leg.before, waits), leg.move.end + leg.after
            if not leg.begun and (outage := down.during(hoist.name, start, end)):
                yield _in_use(leg, f"hoist {hoist.name} is busy with {leg}", leg.source, start, end, outage)


def _stays(plant: Plant, trip: Trip) -> Iterator[tuple[Leg, Place, float, float]]:
    """Each stay with its move in; loading has only its move out."""
    first, last = trip.legs[0], trip.legs[-1]
    if not trip.live and trip.loading is None:
        yield first, first.source, plant.loading_of(first.move)[0], first.move.start
    for into, out in _visits(trip.legs):
        yield into, into.target, into.move.end, out.move.start
    yield last, last.target, last.move.end, plant.unloading(trip.carrier, trip.recipe, last.move.end)[1]


def _in_use(leg: Leg, what: str, place: Place, start: float, end: float, outage: Outage) -> Violation:
    since, until = max(start, outage.period.minimum), min(end, end_of(outage))
    message = f"{what} from {seconds(start)} to {seconds(end)}, but {outage.name} is down for {outage.period} s"
    return leg.violation("outage", message, place, since, until - since)
