"""Checks on a line whose times come from the hoists' motion."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from timeway.dsl.faults import Fault, warning
from timeway.dsl.line.draft import NOISE, Draft, free_reaches, position
from timeway.dsl.line.parts import Hoist, Place, Recipe, Shuttle, Step
from timeway.dsl.line.plant_checks import no_crossing

DEAD_END = "dead-end"
REACH_ADVICE = "check each hoist's reach, the tanks it serves and the room its neighbours need"


def equipment(line: Draft) -> Iterator[Fault]:
    if all(place.at is None for place in line.places) and all(hoist.speed is None for hoist in line.hoists):
        message = f"line {line.name} has no travel times; add `travel empty 5 s loaded 10 s`, or positions and a hoist"
        yield Fault("missing", message, line.span)
        return
    for place in line.places:
        if place.at is None and not isinstance(place, Shuttle):
            yield Fault("missing", f"{place.name} has no position; add, say, `at 2.5 m`", place.span)
    for hoist in line.hoists:
        if hoist.speed is None:
            message = f"hoist {hoist.name} has no speed; write, say, `hoist {hoist.name} {{ speed 0.5 m/s }}`"
            yield Fault("missing", message, hoist.span or line.span)
        rows = {place.across for place in line.places if position(place, hoist.rail) is not None}
        if len(rows) > 1 and hoist.cross_speed is None:
            message = f"hoist {hoist.name} has places in several rows; give it, say, `cross speed 0.5 m/s`"
            yield Fault("missing", message, hoist.span or line.span)
    bare = [own[1] for rail, own in line.hoists_by_rail.items() if len(own) > 1 and line.clearance_on(rail) is None]
    for number in bare:
        yield Fault("missing", "several hoists need a `clearance`, such as `clearance 1.5 m`", line.hoists[number].span)
    if not bare and line.places and all(place.at is not None or isinstance(place, Shuttle) for place in line.places):
        for hoist, (left, right) in zip(line.hoists, free_reaches(line)):
            if left > right + NOISE:
                message = f"hoist {hoist.name} has no room between its neighbours; hoists are declared left to right"
                yield Fault("no-room", message, hoist.span)
                break


def sources(line: Draft, name: str) -> tuple[Place, ...]:
    """Where a move out of this step may start. A carrier that is already in a closed tank still gets out."""
    return line.baths(name) or line.members(name)


def carriers_of(line: Draft, source: str, target: str) -> list[tuple[Hoist, Place, Place]]:
    """Every way to make a move: a hoist and the two places."""
    return [
        (hoist, start, end)
        for hoist, places in zip(line.hoists, line.served)
        for start in sources(line, source)
        if start.name in places
        for end in line.baths(target)
        if end.name in places and (source != target or start is end)
    ]


def unreachable(recipe: Recipe, step: Step, following: Step) -> Fault:
    message = f"no hoist can carry recipe {recipe.name} from {step.place} to {following.place}; {REACH_ADVICE}"
    return Fault("unreachable", message, following.span)


def dead_end(line: Draft, recipe: Recipe, steps: Sequence[Step]) -> Iterator[Fault]:
    """Each move has a hoist, yet the baths that one brings a carrier to may be those that the next cannot serve."""
    here = {place.name for place in sources(line, steps[0].place)}
    for step, following in pairwise(steps):
        baths = {bath.name for bath in line.baths(following.place)}
        onward = {b for own in line.served if (mine := here & own) for b in baths & own if mine != {b}}
        if step.place == following.place:
            onward = {bath for own in line.served for bath in here & own}
        if not onward:
            message = (
                f"no hoist has room to serve {step.place} in recipe {recipe.name}: a carrier can only be brought to "
                f"{', '.join(sorted(here))}, and no hoist can take it from there to {following.place}; {REACH_ADVICE}"
            )
            yield warning(DEAD_END, message, step.span)
            return
        here = onward


def moves(line: Draft, recipe: Recipe, pairs: list[tuple[Step, Step]]) -> Iterator[Fault]:
    for step, following in pairs:
        ways = carriers_of(line, step.place, following.place)
        if not ways:
            yield no_crossing(line, recipe, step, following) or unreachable(recipe, step, following)
        for hoist, source, target in ways:
            need = _least_time(hoist, step, source, target)
            way = f"the move from {source.name} to {target.name}"
            if step.carry is not None and step.carry < need - NOISE:
                message = f"{way} takes hoist {hoist.name} {need:.4g} s, more than this `carry`"
                yield Fault("loaded-beats-empty", message, step.span)
                break
            if not (step.carry or need) and (source is not target or step.place == following.place):
                yield Fault("range", f"{way} takes no time; give hoist {hoist.name} lift and lower times", step.span)
                break


def _least_time(hoist: Hoist, step: Step, source: Place, target: Place) -> float:
    distance = abs((position(source, hoist.rail) or 0) - (position(target, hoist.rail) or 0))
    speed = hoist.loaded_speed or hoist.speed or 1
    rate = hoist.loaded_acceleration or hoist.acceleration or math.inf
    ride = distance / speed + speed / rate if distance >= speed**2 / rate else 2 * math.sqrt(distance / rate)
    ride = max(ride, abs(source.across - target.across) / (hoist.cross_speed or math.inf))
    choices = ((source.lift, hoist.lift), (step.drip, source.drip, hoist.drip), (target.lower, hoist.lower))
    return ride + target.lid + sum(next(time for time in choice if time is not None) for choice in choices)
