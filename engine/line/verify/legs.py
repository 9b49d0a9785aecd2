"""Joins a result's moves to the parts they name, and sets aside those that make no sense."""

from collections.abc import Iterable
from typing import NamedTuple

from attrs import define

from timeway.dsl.line.batch import OnLine
from timeway.dsl.line.parts import Hoist, Place, Step
from timeway.engine.line.result import Move
from timeway.engine.line.verify.figures import is_number, quoted
from timeway.engine.line.verify.plant import Plant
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


def trips(plant: Plant, moves: Iterable[Move], found: list[Violation]) -> list[Trip]:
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
    return Trip(carrier, name, steps[first:], route, live, None if live else _loading(plant, route[0]))


def _loading(plant: Plant, first: Leg) -> float | None:
    takes = first.step.window.minimum
    began = plant.loading.get(str(first.move.carrier), first.move.start - takes)
    return began if takes and began < plant.past_until and not first.past else None


def _leg(plant: Plant, move: Move, step: Step, faults: list[tuple[str, str]]) -> Leg | None:
    start, end = move.start, move.end
    timed = is_number(start) and is_number(end)
    past = timed and start < plant.past_until
    try:
        source, target = plant.places[move.source], plant.places[move.target]
        # A hoist may have left the line since its last move; any other stands in, as history is not timed.
        retired = past and end <= plant.now and move.hoist not in plant.hoists
        hoist = plant.line.hoists[0] if retired else plant.hoists[move.hoist]
    except (KeyError, TypeError):
        for kind, name in ("place", move.source), ("place", move.target), ("hoist", move.hoist):
            if not isinstance(name, str) or name not in (plant.hoists if kind == "hoist" else plant.places):
                faults.append(("unknown", f"names an unknown {kind}, {quoted(name)}, at step {move.step}"))
        return None
    if not timed:
        faults.append(("number", f"leaves {source.name} at no usable time: {quoted(start)} to {quoted(end)}"))
        return None
    return Leg(move, step, source, target, hoist, end - start - plant.move(hoist, step, source, target), past)
