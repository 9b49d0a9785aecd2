"""Each carrier on its own: where it goes, how long each move takes and how long it soaks."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from attrs import define

from timeway.dsl.line.batch import OnLine
from timeway.dsl.line.parts import Hoist, Place, Step
from timeway.dsl.window import Window
from timeway.engine.line.result import Move
from timeway.engine.line.verify.plant import (
    INSTANT,
    Plant,
    is_number,
    on_grid,
    opening,
    picking,
    quoted,
    releasing,
    seconds,
)
from timeway.engine.result import Violation


@define
class Leg:
    """A move with its names looked up. `hold` is how much longer it lasts than it must."""

    move: Move
    step: Step
    source: Place
    target: Place
    hoist: Hoist
    hold: float
    past: bool  # history in a replanned batch
    aloft: bool = False  # the description has the carrier on this move at time 0
    dip: bool = False  # the recipe repeats the step's place, so the carrier keeps its slot
    waits: float | None = None  # after a step with `stay`: how long the hoist stands over the tank before the lift

    @property
    def before(self) -> float:
        """Pickup and lid."""
        return picking(self.hoist, self.source) + opening(self.source)

    @property
    def after(self) -> float:
        return releasing(self.hoist, self.target)

    @property
    def begun(self) -> bool:
        return self.past or self.aloft

    def __str__(self) -> str:
        return f"carrier {self.move.carrier} from {self.source.name} to {self.target.name}"

    def violation(self, code: str, message: str, place: Place, time: float, amount: float | None = None) -> Violation:
        carrier, hoist = self.move.carrier, self.hoist.name
        return Violation(code, message, place=place.name, carrier=carrier, hoist=hoist, time=time, amount=amount)


class Trip(NamedTuple):
    """One carrier's route, from where it is at time 0 if it is `live`.

    It has no legs if any of its moves is missing or makes no sense.
    """

    carrier: str
    recipe: str
    steps: tuple[Step, ...]
    legs: list[Leg]
    live: OnLine | None = None
    loading: float | None = None  # since when, if a replan finds it in its loading station

    @property
    def running(self) -> bool:
        """Whether it is on the line when the plan starts. It needs legs."""
        return self.live is not None or self.loading is not None or self.legs[0].past


def trips_of(plant: Plant, moves: Iterable[Move], found: list[Violation]) -> list[Trip]:
    by_carrier: dict[str, list[Move]] = {}
    for move in moves:
        by_carrier.setdefault(str(move.carrier), []).append(move)
    return [_trip(plant, carrier, its_moves, found) for carrier, its_moves in by_carrier.items()]


def _trip(plant: Plant, carrier: str, moves: list[Move], found: list[Violation]) -> Trip:
    name = str(moves[0].recipe)
    if name not in plant.recipes:
        found.append(Violation("unknown", f"carrier {carrier} has an unknown recipe, {quoted(name)}", carrier=carrier))
        return Trip(carrier, name, (), [])
    steps = plant.recipes[name].steps
    legs: dict[int, Leg | None] = {}
    faults = []
    job = plant.jobs.get(carrier)
    live = job.on_line if job and job.recipe == name else None
    first, last = (live.step or 0) if live else 0, len(steps) - 2
    for move in moves:
        number = move.step
        if move.recipe != name:
            faults.append(("route", f"is listed with two recipes, {name} and {quoted(move.recipe)}"))
        elif not isinstance(number, int) or not 0 <= number <= last:
            faults.append(("unknown", f"leaves step {quoted(number)}; {name} has moves 0 to {last}"))
        elif number < first:
            faults.append(("live", f"leaves step {number}, but is already at step {first}"))
        elif number in legs:
            faults.append(("duplicate", f"has two moves out of step {number}, {steps[number].place}"))
        else:
            legs[number] = _leg(plant, move, steps[number], faults)
    numbers = range(first, last + 1)
    if len(legs) < len(numbers):
        missing = [f"{number} ({steps[number].place})" for number in numbers if number not in legs]
        faults.append(("missing", f"has no move out of step {', '.join(missing)}"))
    if faults:
        found += [Violation(code, f"carrier {carrier} {text}", carrier=carrier) for code, text in faults]
        return Trip(carrier, name, steps, [])
    route = [leg for number in numbers if (leg := legs[number])]
    route[0].aloft = bool(live and live.hoist)
    for into, out, following in zip([None, *route], route, steps[first + 1 :]):
        out.dip = out.step.place == following.place
        if out.step.stay and not out.aloft:
            out.waits = out.move.start - (into.move.end if into else 0)
    return Trip(carrier, name, steps[first:], route, live, None if live else _loading(plant, route[0]))


def _loading(plant: Plant, first: Leg) -> float | None:
    began = plant.loading_of(first.move)[0]
    return began if first.step.window.minimum and began < plant.past_until and not first.past else None


def _leg(plant: Plant, move: Move, step: Step, faults: list[tuple[str, str]]) -> Leg | None:
    start, end = move.start, move.end
    timed = is_number(start) and is_number(end)
    past = timed and start < plant.past_until
    try:
        source, target = plant.places[move.source], plant.places[move.target]
        # A hoist may have left the line since its last move; any other stands in, as history is not timed.
        retired = past and end <= plant.now and move.hoist not in plant.hoists
        able = (each for each in plant.line.hoists if plant.seen_by(each, source) and plant.seen_by(each, target))
        hoist = next(able, plant.line.hoists[0]) if retired else plant.hoists[move.hoist]
    except (KeyError, TypeError):
        for kind, name in ("place", move.source), ("place", move.target), ("hoist", move.hoist):
            if not isinstance(name, str) or name not in (plant.hoists if kind == "hoist" else plant.places):
                faults.append(("unknown", f"names an unknown {kind}, {quoted(name)}, at step {move.step}"))
        return None
    if not timed:
        faults.append(("number", f"leaves {source.name} at no usable time: {quoted(start)} to {quoted(end)}"))
        return None
    here, there = plant.seen_by(hoist, source), plant.seen_by(hoist, target)
    if not (here and there):
        off = target if here else source
        faults.append(("rail", f"is moved by hoist {hoist.name} on rail {hoist.rail}, but {off.name} is not on it"))
        return None
    return Leg(move, step, here, there, hoist, end - start - plant.move(hoist, step, here, there), past)


def check_routes(plant: Plant, trips: Iterable[Trip]) -> Iterator[Violation]:
    for trip in trips:
        if trip.legs:
            yield from _places(plant, trip)
            yield from _waits(trip.legs)
            yield from _moves(trip.legs, plant.line.hold, plant.line.tick)
            if not trip.running:
                yield from _soaks(trip.legs, plant.line.margin)


def _places(plant: Plant, trip: Trip) -> Iterator[Violation]:
    here = trip.legs[0].source
    if not trip.live:
        yield from _visit(plant, trip.legs[0], trip.steps[0], here, trip.legs[0].move.start)
    for leg, step in zip(trip.legs, trip.steps[1:]):
        if leg.source.name != here.name:
            message = f"carrier {trip.carrier} is lifted from {leg.source.name}, but was left in {here.name}"
            yield leg.violation("route", message, leg.source, leg.move.start)
        here = leg.target
        if leg.dip and here.name != leg.source.name:
            message = f"the move of {leg} repeats a dip, so it must end in {leg.source.name}"
            yield leg.violation("route", message, here, leg.move.end)
        elif not leg.dip and (here.name != step.place or here.closed):
            yield from _visit(plant, leg, step, here, leg.move.end)


def _waits(legs: Iterable[Leg]) -> Iterator[Violation]:
    for into, out in pairwise(legs):
        if out.step.stay and not out.past and into.move.hoist != out.move.hoist and into.move.hoist == into.hoist.name:
            message = f"hoist {out.move.hoist} moves {out}, but hoist {into.move.hoist} brought it and must stay for it"
            yield out.violation("stay", message, out.source, out.move.start)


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
