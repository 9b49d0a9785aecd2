"""Where the hoists leave their stored paths: an instant at which they can, and what they are then bound to."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator

from attrs import evolve

from timeway.engine.line.batch.outset import standing
from timeway.engine.line.batch.situation import Carrier, Duty, Hop, Situation, Trip, Trips
from timeway.engine.line.batch.solve import paths_from
from timeway.engine.line.result import LineResult, Path

_TRIES = 100


def calm(outset: Situation, stored: LineResult, trips: dict[str, Trip], instants: Iterable[int]) -> Iterator[int]:
    """Those instants at which no hoist is in a ride that it could not break off."""
    bound = list(_approaches(outset, trips))
    for now in instants:
        if not any(begin < now <= start for begin, start in bound) and _is_calm(outset, stored, trips, now):
            yield now


def duties_at(
    situation: Situation, stored: LineResult, begun: Iterable[tuple[Carrier, Hop]], place: str | None = None
) -> list[Duty]:
    """Each hoist ends the move that it has begun, or stands on its stored path. Without positions, it is at `place`."""
    line, rail, now = situation.line, situation.rail, situation.now
    moves = [_way(situation, carrier, hop) for carrier, hop in begun]
    duties = [duty for duty in moves if duty.end + rail.up(duty.way.after) > now]
    for number, hoist in enumerate(line.hoists):
        where = place if line.travel else _position(stored.paths[hoist.name], rail.seconds(now))[0]
        if where is not None and not any(duty.hoist == number for duty in duties):
            duties.append(standing(situation, number, where, now, now))
    return duties


def parting(
    situation: Situation, plan: Trips, stored: LineResult, trips: dict[str, Trip]
) -> tuple[Situation, Trips] | None:
    """The situation shortly before the plan's moves first differ from the stored ones, and the moves from then on."""
    if any(outage.at is not None for outage in situation.batch.outages):
        return None
    now, reach = situation.now, 2 * situation.rail.longest_influence()
    old, new = ({hop for trip in own.values() for hop in trip if hop.start >= now} for own in (trips, plan))
    last = min((hop.start for hop in old ^ new), default=max((hop.start for hop in new), default=now)) - reach
    instants = range(last, now + reach, -max(1, situation.rail.up(1)))[:_TRIES]
    if (then := next(calm(situation, stored, trips, instants), None)) is None:
        return None
    later = evolve(situation, now=then)
    begun = [(c, hop) for c, trip in plan.items() for hop in c.past + trip if hop.start < then < hop.end + reach]
    later.duties = duties_at(later, stored, begun)
    return later, {carrier: tuple(hop for hop in trip if hop.start >= then) for carrier, trip in plan.items()}


def continued(situation: Situation, plan: Trips, stored: LineResult, result: LineResult) -> dict[str, Path]:
    """The stored paths up to the situation, and new ones from there."""
    end = result.objective or 0
    paths = paths_from(situation, plan, round(end / situation.rail.tick))
    return {name: _joined(stored.paths[name], path, end) for name, path in paths.items()}


def _way(situation: Situation, carrier: Carrier, hop: Hop) -> Duty:
    way = situation.rail.way(hop.hoist, carrier.recipe.steps[hop.step], hop.source, hop.target)
    return Duty(hop.hoist, way, hop.start, hop.end)


def _approaches(outset: Situation, trips: dict[str, Trip]) -> Iterator[tuple[float, int]]:
    """When a hoist is bound for a move: during its pickup and, where it has no path, on its way there."""
    line, rail = outset.line, outset.rail
    places = {duty.hoist: duty.way.target for duty in outset.duties if duty.start <= 0}
    for hop in sorted((hop for trip in trips.values() for hop in trip), key=lambda hop: hop.start):
        seconds = line.hoists[hop.hoist].pickup + (0 if line.travel else line.places[hop.source].lid)
        if line.travel and hop.hoist in places:
            seconds += rail.empty_from(hop.hoist, places[hop.hoist])[hop.source]
        places[hop.hoist] = hop.target
        if seconds:
            yield hop.start - rail.up(seconds), hop.start


def _is_calm(outset: Situation, stored: LineResult, trips: dict[str, Trip], now: int) -> bool:
    line, time = outset.line, outset.rail.seconds(now)
    if line.travel or (outset.rail.give_way_is_exact() and outset.rail.slowest.acceleration == math.inf):
        return True
    riding = {n for n, hoist in enumerate(line.hoists) if _position(stored.paths[hoist.name], time)[1]}
    return riding <= {hop.hoist for trip in trips.values() if riding for hop in trip if hop.start < now < hop.end}


def _position(path: Path, time: float) -> tuple[float, bool]:
    """Where the path is, and whether it is moving."""
    index = bisect_right(path, (time, math.inf))
    (before, here), (after, there) = path[max(0, index - 1)], path[min(index, len(path) - 1)]
    if here == there or after <= before:
        return here, before == time and index > 1 and path[index - 2][1] != here
    return here + (there - here) * (time - before) / (after - before), True


def _joined(old: Path, new: Path, end: float) -> Path:
    if end <= new[0][0]:
        return (*(point for point in old if point[0] < end), (end, _position(old, end)[0]))
    return (*(point for point in old if point[0] < new[0][0]), *new)
