"""What the steps share: the uses that a result lists agree with its moves, and no resource is overdrawn or down."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from timeway.dsl.line.parts import Step
from timeway.engine.line.result import Use
from timeway.engine.line.verify.occupancy import Downtime, Stay, crowd, fullest
from timeway.engine.line.verify.plant import INSTANT, Plant, is_number, quoted, seconds
from timeway.engine.line.verify.trips import Trip
from timeway.engine.result import Violation

_ASSUMED = "; as no `uses` are listed, loading is taken to end at the lift, and unloading to start at the drop"


class Need(NamedTuple):
    """A step's hold on its resources. Loading and unloading may lie anywhere in their `room`."""

    carrier: str
    number: int
    step: Step
    start: float
    end: float
    begun: bool  # it is too late to keep it out of an outage
    room: tuple[float, float] | None = None
    found: bool = False  # the description has it under way at time 0


def needs(plant: Plant, trips: Iterable[Trip]) -> Iterator[Need]:
    for trip in trips:
        if trip.legs and any(step.uses for step in trip.steps):
            yield from (need for need in _needs(plant, trip) if need.step.uses)
    for carrier, job in plant.jobs.items():
        steps = plant.recipes[job.recipe].steps
        if (live := job.on_line) and live.step == len(steps) - 1 and steps[-1].uses and steps[-1].window.minimum:
            start, end = plant.unloading(carrier, job.recipe, -live.elapsed)
            yield Need(carrier, live.step, steps[-1], start, end, start <= plant.now, (-live.elapsed, math.inf))


def _needs(plant: Plant, trip: Trip) -> Iterator[Need]:
    carrier, first, last = trip.carrier, trip.legs[0], trip.legs[-1]
    number, lift, takes = first.move.step, first.move.start, first.step.window.minimum
    if trip.live:
        if not first.aloft and (number or takes):
            start = -trip.live.elapsed
            yield Need(carrier, number, first.step, start, lift if number else start + takes, True, found=True)
    elif takes:
        start, end = plant.loading_of(first.move)
        yield Need(carrier, 0, first.step, start, end, trip.running, (-math.inf, lift))
    for into, out in pairwise(trip.legs):
        yield Need(carrier, out.move.step, out.step, into.move.end, out.move.start, into.begun)
    if trip.steps[-1].window.minimum:
        drop = last.move.end
        start, end = plant.unloading(carrier, trip.recipe, drop)
        begun = last.begun and (start <= plant.now or drop >= plant.now)
        yield Need(carrier, last.move.step + 1, trip.steps[-1], start, end, begun, (drop, math.inf))


def held(plant: Plant, wanted: Iterable[Need]) -> dict[str, list[Stay]]:
    """A stay for each unit. What is held at time 0 counts from then, unless that is history."""
    since = plant.now if plant.past_until < 0 else -math.inf
    stays = defaultdict(list)
    for need in wanted:
        for name in need.step.uses:
            stays[name].append((max(need.start, since), need.end - 2 * INSTANT, need.carrier))
    return stays


def check(plant: Plant, trips: Sequence[Trip], period: float | None, uses: Sequence[Use]) -> Iterator[Violation]:
    if not (plant.counts or uses):
        return
    wanted = list(needs(plant, trips))
    if uses:
        yield from _listed(plant, wanted, uses, {trip.carrier for trip in trips if not trip.legs})
    assumed = set() if uses else {name for need in wanted if need.room for name in need.step.uses}
    for name, stays in held(plant, wanted).items():
        if (peak := fullest(stays, period, plant.now - INSTANT))[0] > (count := plant.counts[name]):
            carriers, listed = crowd(stays, peak, period)
            time = round(peak[1], 4)
            message = f"the line has {count} of {name}, but {peak[0]} are in use at {seconds(time)}: {listed}"
            message += _ASSUMED * (name in assumed)
            yield Violation("overdrawn", message, carrier=next(iter(carriers), None), time=time, amount=peak[0] - count)
    down = Downtime(plant)
    for need in wanted:
        for name in dict.fromkeys(need.step.uses) if not need.begun and need.end > need.start + INSTANT else ():
            if outage := down.during(name, need.start, need.end):
                message = f"{_using(need, name)}, but {name} is down for {outage.period} s"
                yield _violation("outage", message + _ASSUMED * bool(need.room and not uses), need)


def _using(need: Need, name: str) -> str:
    when = f"from {seconds(need.start)} to {seconds(need.end)}"
    return f"carrier {need.carrier} needs {name} in {need.step.place} {when}"


def _violation(code: str, message: str, need: Need, amount: float | None = None) -> Violation:
    return Violation(code, message, place=need.step.place, carrier=need.carrier, time=need.start, amount=amount)


def _listed(plant: Plant, wanted: Iterable[Need], uses: Iterable[Use], unreadable: set[str]) -> Iterator[Violation]:
    listed: dict[tuple[str, int], list[Use]] = defaultdict(list)
    for use in uses:
        if not isinstance(use.resource, str) or use.resource not in plant.counts:
            yield Violation("unknown", f"there is a use of an unknown resource, {quoted(use.resource)}")
        elif not (isinstance(use.step, int) and is_number(use.start) and is_number(use.end)):
            figures = f"step {quoted(use.step)}, {quoted(use.start)} to {quoted(use.end)}"
            yield Violation("number", f"a use of {use.resource} has no usable step and times: {figures}")
        else:
            listed[str(use.carrier), use.step].append(use)
    for need in wanted:
        own = listed.pop((need.carrier, need.number), [])
        # What takes no time may go unlisted, and so may what is over; history is not judged.
        is_over = need.begun and need.end <= plant.now + INSTANT
        if not (is_over and (plant.now or not own)) and (own or need.end > need.start + INSTANT or need.room):
            yield from _agree(plant, need, own)
    for (carrier, number), own in listed.items():
        if carrier not in unreadable and any(use.end > plant.past_until + 2 * INSTANT for use in own):
            message = f"{own[0].resource} is listed for carrier {quoted(carrier)} at step {quoted(number)}"
            yield Violation("use", f"{message}, which needs none", carrier=carrier, time=own[0].start)


def _agree(plant: Plant, need: Need, own: Sequence[Use]) -> Iterator[Violation]:
    asked, given = Counter(need.step.uses), Counter(use.resource for use in own)
    for name in asked | given:
        if asked[name] != given[name]:
            message = f"carrier {need.carrier} needs {asked[name]} of {name} at step {need.number}, {need.step.place}"
            yield _violation("use", f"{message}, but `uses` lists {given[name]}", need, abs(asked[name] - given[name]))
    for use in own:
        # What is found under way may be listed on the grid, or from time 0.
        early = 0 if need.found and need.start - plant.line.tick < use.start <= 0 else abs(use.start - need.start)
        late = 0 if need.found and not need.number and 0 < use.end - need.end < plant.line.tick else use.end - need.end
        if (off := max(early, abs(late))) > INSTANT:
            message = f"{_using(need, use.resource)}, but is listed from {seconds(use.start)} to {seconds(use.end)}"
            yield _violation("use", message, need, off)
    if need.room:
        (earliest, latest), doing = need.room, "unloading" if need.number else "loading"
        if (off := max(earliest - need.start, need.end - latest)) > INSTANT:
            miss = f"starts {doing} {seconds(off)} before it arrives"
            miss = miss if need.number else f"is lifted {seconds(off)} before its loading ends"
            yield _violation("use", f"carrier {need.carrier} {miss} in {need.step.place}", need, off)
