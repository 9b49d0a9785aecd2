"""Each carrier on its own: where it goes, how long each move takes and how long it soaks."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from timeway.dsl.line.parts import Place, Step
from timeway.dsl.window import Window
from timeway.engine.line.verify.figures import INSTANT, on_grid, seconds
from timeway.engine.line.verify.legs import Leg, Trip
from timeway.engine.line.verify.plant import Plant
from timeway.engine.result import Violation


def check(plant: Plant, trips: Iterable[Trip]) -> Iterator[Violation]:
    for trip in trips:
        if trip.legs:
            yield from _places(plant, trip)
            yield from _moves(trip.legs, plant.line.hold, plant.line.tick)
            if not trip.running:
                yield from _soaks(trip.legs, plant.line.margin)


def _places(plant: Plant, trip: Trip) -> Iterator[Violation]:
    here = trip.legs[0].source
    if not trip.live:
        yield from _visit(plant, trip.legs[0], trip.steps[0], here, trip.legs[0].move.start)
    for leg, step in zip(trip.legs, trip.steps[1:]):
        if leg.source is not here:
            message = f"carrier {trip.carrier} is lifted from {leg.source.name}, but was left in {here.name}"
            yield leg.violation("route", message, leg.source, leg.move.start)
        here = leg.target
        if here.name != step.place or here.closed:
            yield from _visit(plant, leg, step, here, leg.move.end)


def _visit(plant: Plant, leg: Leg, step: Step, place: Place, time: float) -> Iterator[Violation]:
    if place.name != step.place and place.name not in plant.groups.get(step.place, ()):
        message = f"carrier {leg.move.carrier} is in {place.name} where recipe {leg.move.recipe} asks for {step.place}"
        yield leg.violation("route", message, place, time)
    elif place.closed and not leg.begun:
        yield leg.violation("closed", f"carrier {leg.move.carrier} uses {place.name}, which is closed", place, time)


def _moves(legs: Iterable[Leg], usual_hold: Window, tick: float) -> Iterator[Violation]:
    for leg in legs:
        if leg.past:
            continue
        start, end, hold = leg.move.start, leg.move.end, leg.step.hold or usual_hold
        if (start % tick or end % tick) and not (on_grid(start, tick) and on_grid(end, tick)):
            message = (
                f"the move of {leg} runs from {seconds(start)} to {seconds(end)}, off the resolution of {seconds(tick)}"
            )
            yield leg.violation("grid", message, leg.source, start)
        if leg.hold < hold.minimum - INSTANT:
            yield wrong_length(leg, "move-short", hold.minimum - leg.hold, "less than it needs")
        elif hold.maximum is not None and leg.hold > hold.maximum + INSTANT and not leg.aloft:
            yield wrong_length(leg, "move-long", leg.hold - hold.maximum, f"more than a hold of {hold} s allows")


def wrong_length(leg: Leg, code: str, amount: float, why: str) -> Violation:
    start, end = leg.move.start, leg.move.end
    message = f"the move of {leg} at {seconds(start)} takes {seconds(end - start)}, {seconds(amount)} {why}"
    return leg.violation(code, message, leg.source, start, amount)


def _soaks(legs: Iterable[Leg], margin: float) -> Iterator[Violation]:
    for into, out in pairwise(legs):
        stay, window = out.move.start - into.move.end, out.step.window
        soak = stay + into.target.wet
        if stay < -INSTANT:
            yield not_there_yet(out, -stay)
        elif soak < window.minimum + margin - INSTANT:
            yield wrong_soak(out, "short", soak, window.minimum + margin - soak, margin)
        elif window.maximum is not None and soak > window.maximum - margin + INSTANT:
            yield wrong_soak(out, "long", soak, soak - window.maximum + margin, margin)


def not_there_yet(out: Leg, amount: float) -> Violation:
    message = (
        f"carrier {out.move.carrier} is lifted from {out.source.name} at {seconds(out.move.start)}, "
        f"{seconds(amount)} before it gets there"
    )
    return out.violation("sequence", message, out.source, out.move.start, amount)


def wrong_soak(out: Leg, way: str, soak: float, amount: float, margin: float) -> Violation:
    message = (
        f"carrier {out.move.carrier} soaks {seconds(soak)} in {out.source.name} until {seconds(out.move.start)}, "
        f"{seconds(amount)} too {way} for its window of {out.step.window} s"
    )
    if margin:
        message += f" with a margin of {seconds(margin)}"
    return out.violation(f"soak-{way}", message, out.source, out.move.start, amount)
