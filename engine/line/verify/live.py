"""Carriers that are on the line when a plan starts. Only they may overstay, and the result must say so."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from timeway.dsl.line.batch import OnLine
from timeway.dsl.line.parts import Shuttle
from timeway.engine.line.result import Overstay
from timeway.engine.line.verify import resources, shuttles
from timeway.engine.line.verify.occupancy import Downtime, Stay, fullest, taken
from timeway.engine.line.verify.plant import INSTANT, Plant, lifting, lowering, misstated, quoted, seconds
from timeway.engine.line.verify.trips import Leg, Trip, not_there_yet, wrong_length, wrong_soak
from timeway.engine.result import Violation


def check(plant: Plant, trips: Sequence[Trip], notes: Sequence[str]) -> Iterator[Violation]:
    for trip in trips:
        if trip.running:
            yield from _minima(trip, plant.line.margin)
        if trip.loading is not None:
            yield from _loaded(trip.loading, plant.jobs[trip.carrier].release, trip.legs[0])
        if trip.live:
            first = trip.legs[0]
            yield from _place(trip.live, first)
            if not first.past:
                yield from _aloft(plant, trip.live, first, trips, notes) if first.aloft else _lift(trip.live, first)


def _stays(trip: Trip) -> Iterator[tuple[Leg, float]]:
    """Each move out of a mid-route stay, and how long that stay was."""
    first = trip.legs[0]
    if trip.live and trip.live.step and not first.aloft:
        yield first, first.move.start + trip.live.elapsed
    for into, out in pairwise(trip.legs):
        yield out, out.move.start - into.move.end


def _minima(trip: Trip, margin: float) -> Iterator[Violation]:
    for out, stay in _stays(trip):
        soak, least = stay + out.source.wet, out.step.window.minimum + margin
        if stay < -INSTANT:
            yield not_there_yet(out, -stay)
        elif soak < least - INSTANT and not out.past:
            yield wrong_soak(out, "short", soak, least - soak, margin)
    for leg in trip.legs:
        if leg.past and (lack := leg.move.start - leg.move.end) > INSTANT:
            yield leg.violation("sequence", f"the move of {leg} ends before it starts", leg.source, leg.move.end, lack)


def _loaded(began: float, release: float, first: Leg) -> Iterator[Violation]:
    start = first.move.start
    if (early := release - began) > INSTANT:
        message = (
            f"carrier {first.move.carrier} starts loading at {seconds(began)}, {seconds(early)} before its release"
        )
        yield first.violation("release", message, first.source, began, early)
    if (early := began + first.step.window.minimum - start) > INSTANT:
        message = f"the move of {first} starts at {seconds(start)}, {seconds(early)} before it is loaded"
        yield first.violation("soak-short", message, first.source, start, early)


def _place(live: OnLine, first: Leg) -> Iterator[Violation]:
    move = first.move
    if move.source != live.place or (live.hoist and move.target != live.target):
        actual = f"on its way from {live.place} to {live.target}" if live.hoist else f"in {live.place}"
        yield first.violation("live", f"the first move takes {first}, but it is {actual}", first.source, move.start)


def _lift(live: OnLine, first: Leg) -> Iterator[Violation]:
    start = first.move.start
    loaded = 0 if live.step else first.step.window.minimum - live.elapsed
    if (early := max(loaded, 0) - start) > INSTANT:
        code, event = ("soak-short", "it is loaded") if loaded > 0 else ("early", "the plan starts")
        message = f"the move of {first} starts at {seconds(start)}, {seconds(early)} before {event}"
        yield first.violation(code, message, first.source, start, early)


def _aloft(plant: Plant, live: OnLine, leg: Leg, trips: Sequence[Trip], notes: Sequence[str]) -> Iterator[Violation]:
    move, began = leg.move, plant.rounded_up(-live.elapsed)
    if move.hoist != live.hoist or abs(move.start - began) > INSTANT:
        message = (
            f"hoist {live.hoist} began to move {leg} at {seconds(began)}, but the result has hoist {move.hoist} "
            f"at {seconds(move.start)}"
        )
        yield leg.violation("live", message, leg.source, move.start)
    if move.end < -INSTANT:
        message = f"the move of {leg} ends at {seconds(move.end)}, but it is still on the hoist at 0 s"
        yield leg.violation("live", message, leg.target, move.end, -move.end)
    most = (leg.step.hold or plant.line.hold).maximum
    if most is not None and (extra := leg.hold - most) > INSTANT:
        if move.end - extra > INSTANT and _is_free(plant, leg, move.end - extra, trips):
            yield wrong_length(leg, "move-long", extra, f"more than it may, though {move.target} is free")
        elif not (isinstance(notes, tuple | list) and any(str(move.carrier) in str(note) for note in notes)):
            yield wrong_length(leg, "move-long", extra, "more than it may, and no note says so")


def _is_free(plant: Plant, leg: Leg, due: float, trips: Sequence[Trip]) -> bool:
    """Whether a move's target has room, and all that its step needs, from when the move is due to end until it does."""
    end, target = leg.move.end, leg.target
    if Downtime(plant).during(target.name, due, end + 2 * INSTANT):
        return False

    def others(stays: Iterable[Stay]) -> int:
        meanwhile = [(max(start, due), min(until, end), carrier) for start, until, carrier in stays]
        return fullest([stay for stay in meanwhile if stay[2] != str(leg.move.carrier)], None)[0]

    if isinstance(target, Shuttle):
        lifts = (out for trip in trips for out in trip.legs if out.source.name == target.name and out.move.start < end)
        for out in (out for out in lifts if out.move.carrier != leg.move.carrier):
            back = 0 if out.hoist.rail == leg.hoist.rail else shuttles.crossing(target, None)
            if out.move.start + lifting(out.hoist, target) + back + lowering(leg.hoist, target) > due:
                return False
    *ahead, _ = plant.recipes[leg.move.recipe].steps[leg.move.step + 1 :]
    uses, held = ahead[0].uses if ahead else (), resources.held(plant, resources.needs(plant, trips))
    if any(others(held[name]) + uses.count(name) > plant.counts[name] for name in uses):
        return False
    return target.slots is None or others(taken(plant, trips)[0][target.name]) < target.slots


def overstays(trips: Iterable[Trip], listed: Iterable[Overstay]) -> Iterator[Violation]:
    actual = {
        (trip.carrier, out.move.step): (out, soak, soak - most)
        for trip in trips
        if trip.running
        for out, stay in _stays(trip)
        if (most := out.step.window.maximum) is not None and (soak := stay + out.source.wet) > most + INSTANT
    }
    for claim in listed:
        carrier, step = str(claim.carrier), claim.step
        what = f"the overstay of carrier {carrier} at step {quoted(step)}"
        if not isinstance(step, int) or (carrier, step) not in actual:
            message = f"{what} is listed twice, or is none of a carrier that was already on the line"
            yield Violation("overstay", message, carrier=carrier)
            continue
        out, _, over = actual.pop((carrier, step))
        yield from misstated("overstay", what, claim.seconds, over)
        if claim.place != out.source.name:
            message = f"{what} is in {out.source.name}, not in {quoted(claim.place)}"
            yield out.violation("overstay", message, out.source, out.move.start)
    for out, soak, over in actual.values():
        message = f"{wrong_soak(out, 'long', soak, over, 0)}, and the overstay is not reported"
        yield out.violation("soak-long", message, out.source, out.move.start, over)
