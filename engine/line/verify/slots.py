"""How many carriers are in each place, and on the line, at once."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from timeway.engine.line.verify.figures import is_number, quoted, seconds
from timeway.engine.line.verify.legs import Trip
from timeway.engine.line.verify.plant import Plant
from timeway.engine.result import Violation

# From when, until when, and which carrier.
Stay = tuple[float, float, str]

# What happens within one instant is put in order by nudging it off the instant of a drop.
_NUDGE = 1e-5
_UNLOADED, _UNLOADED_AT_ONCE, _LOADING, _LIFTED = -_NUDGE, _NUDGE, 2 * _NUDGE, 3 * _NUDGE
_EARLIER = -1.0  # any time before a batch starts


def check(plant: Plant, trips: Iterable[Trip], period: float | None, needed: Mapping[str, int]) -> Iterator[Violation]:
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
    for carrier, _, steps, legs, live, began in trips:
        if not legs:
            continue
        lift, loading = legs[0].move.start, steps[0].window.minimum
        drop, unloading = legs[-1].move.end, steps[-1].window.minimum
        entry = _EARLIER if live else lift - loading if began is None else began
        if not live.hoist if live else loading:
            stays[legs[0].source.name].append((entry + _LOADING, lift + _LIFTED, carrier))
        for into, out in pairwise(legs):
            stays[into.target.name].append((into.move.end, out.move.start + _LIFTED, carrier))
        gone = drop + unloading + _UNLOADED if unloading else drop + _UNLOADED_AT_ONCE
        stays[legs[-1].target.name].append((drop, gone, carrier))
        on_line.append((entry, drop + unloading + _UNLOADED, carrier))
    for carrier, job in plant.jobs.items():
        steps = plant.recipes[job.recipe].steps
        if (live := job.on_line) and live.step == len(steps) - 1:
            on_line.append((_EARLIER, steps[-1].window.minimum - live.elapsed + _UNLOADED, carrier))
            stays[live.place].append(on_line[-1])
    return stays, on_line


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
    count, when = peak
    moment = when + _NUDGE / 2
    ages = {stay: (moment - stay[0]) % period if period else moment - stay[0] for stay in stays}
    there = sorted((age, carrier) for (start, end, carrier), age in ages.items() if 0 <= age < end - start)
    names = list(dict.fromkeys(carrier for _, carrier in there))
    repeats = ", counting repeats from other cycles" if len(there) < count else ""
    listed = ", ".join(f"carrier {name}" for name in sorted(names))
    time = round(when, 4)
    message = f"{limit}, but it holds {count} carriers at {seconds(time)}: {listed}{repeats}"
    return Violation(code, message, place=place, carrier=next(iter(names), None), time=time, amount=count - room)
