"""A new plan from a stored one: what has happened stays, and so does a frozen horizon as far as it still can."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count

from attrs import evolve

from timeway.dsl.faults import InputError, error
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.batch.board import Board
from timeway.engine.line.batch.outset import at_outset, bare, completed, put_on_line, standing
from timeway.engine.line.batch.patterns import trips_of
from timeway.engine.line.batch.situation import Carrier, Duty, Hop, Situation, Trip
from timeway.engine.line.batch.solve import planning_for, result_of
from timeway.engine.line.batch.spans import FOREVER
from timeway.engine.line.result import LineResult, Path
from timeway.engine.line.solve import checked


def replan(line: Line, stored: LineResult, at: float, freeze: float, options: Options) -> LineResult:
    budget = Budget(options)
    outset = _outset(line, stored)
    rail, trips = outset.rail, _stored_trips(outset, stored)
    earliest = rail.up(max(at, stored.replanned_at or 0))
    now = _cut(outset, stored, trips, earliest, max(earliest, rail.up(at + freeze)))
    situation = _situation_at(line, stored, trips, now)
    planning = planning_for(situation, budget)
    for carrier in situation.carriers:
        rest = trips.get(carrier.name, ())[len(carrier.past) :]
        if rest:
            planning.entries[carrier] = rest[0].start
        if rest and _is_reusable(situation, carrier, rest):
            planning.stored[carrier] = rest
    planning.cycles = (
        [rail.up(run.cycle) for run in stored.runs] if any(c.place is None for c in planning.stored) else []
    )
    result = result_of(planning, steady=True)
    paths = {name: _joined(stored.paths[name], path, result.objective or 0) for name, path in result.paths.items()}
    loading = {c.name: c.since for c in situation.live if not (c.past or c.job.on_line or planning.best is None)}
    result = checked(line, evolve(result, paths=paths, replanned_at=rail.seconds(now), loading=loading))
    return evolve(result, seconds=round(budget.elapsed, 6))


def _refuse(line: Line, message: str) -> InputError:
    return error("replan", f"line {line.name} cannot be replanned: {message}", line.batch.span if line.batch else None)


def _outset(line: Line, stored: LineResult) -> Situation:
    if line.batch is None:
        raise error("replan", f"line {line.name} runs a cycle; only a batch is replanned", line.span)
    if stored.objective is None or (stored.moves and not stored.completions):
        raise _refuse(line, "the stored result is not a plan for a batch")
    if not all(0 <= began <= (stored.replanned_at or 0) for began in stored.loading.values()):
        raise _refuse(line, "the stored `loading` times must lie before `replanned_at`")
    if not line.travel and not all(stored.paths.get(hoist.name) for hoist in line.hoists):
        raise _refuse(line, "the stored result does not have the path of every hoist")
    return at_outset(line)


def _stored_trips(outset: Situation, stored: LineResult) -> dict[str, Trip]:
    line = outset.line
    for time in (time / line.tick for move in stored.moves for time in (move.start, move.end)):
        if not abs(time) < 1e15 or abs(time - round(time)) > 1e-5:
            raise _refuse(line, f"the stored times miss its grid of {line.tick:g} s; state the stored `resolution`")
    try:
        return trips_of(outset, stored.moves)
    except KeyError as cause:
        raise _refuse(line, f"the stored plan uses {cause.args[0]}, which is gone; mark it `down` instead") from None


def _cut(outset: Situation, stored: LineResult, trips: dict[str, Trip], earliest: int, wished: int) -> int:
    """The instant from which to plan anew: no hoist is then in a ride that it could not break off."""
    latest = max(earliest, min(_troubles(outset, trips, earliest), default=FOREVER))
    wished = min(wished, latest)
    bound = list(_approaches(outset, trips))
    instants = chain(range(wished, latest + 1), range(wished - 1, earliest - 1, -1), count(latest + 1))
    return next(
        now
        for now in instants
        if not any(begin < now <= start for begin, start in bound) and _is_calm(outset, stored, trips, now)
    )


def _troubles(outset: Situation, trips: dict[str, Trip], now: int) -> Iterator[int]:
    """When each stored trip first does something that no longer fits. A carrier that would be caught does not enter."""
    board, carriers = Board(outset), {carrier.name: carrier for carrier in outset.carriers}
    for name, trip in trips.items():
        carrier = carriers.get(name)
        if not trip or trip[-1].start < now:
            continue
        enters = trip[0].start - (outset.rail.up(carrier.recipe.steps[0].window.minimum) if carrier else 0)
        if carrier is None or not _follows(outset, carrier, trip):
            yield trip[0].start
            continue
        bad = [hop.start for hop in trip if hop.start >= now and _is_barred(board, carrier, trip, hop)]
        if bad or (carrier.place is None and enters < carrier.release):
            yield enters if enters >= now else min(bad, default=now)


def _is_barred(board: Board, carrier: Carrier, trip: Trip, hop: Hop) -> bool:
    situation, index = board.situation, hop.step - trip[0].step
    if not situation.allows(carrier, hop):
        return True
    if index and situation.allows(carrier, trip[index - 1]) and situation.misfit(carrier, trip[index - 1 : index + 1]):
        return True
    loads = hop.start - situation.stay(carrier, 0, hop.source).least if not hop.step and carrier.place is None else None
    if loads is not None and any(a < hop.start and loads < b for a, b in situation.tank_outages.get(hop.source, ())):
        return True
    unloading = situation.stay(carrier, hop.step + 1, hop.target).least
    leaves = trip[index + 1].start if index + 1 < len(trip) else hop.end + unloading
    if any(begin < leaves and hop.end < end for begin, end in situation.tank_outages.get(hop.target, ())):
        return True
    if not situation.hoist_outages:
        return False
    return any(a <= hop.start <= b for a, b in board.barred(board.shape_of(carrier, hop), hop.start, hop.start))


def _follows(situation: Situation, carrier: Carrier, trip: Trip) -> bool:
    """Whether a stored trip is one along this carrier's route."""
    line, first = situation.line, carrier.step - len(carrier.past)
    if [hop.step for hop in trip] != list(range(first, len(carrier.recipe.steps) - 1)):
        return False
    groups = {group.name: group.baths for group in line.groups}
    stops = [line.places[place].name for place in (trip[0].source, *(hop.target for hop in trip))]
    return all(stop in groups.get(step.place, (step.place,)) for stop, step in zip(stops, carrier.recipe.steps[first:]))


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


def _situation_at(line: Line, stored: LineResult, trips: dict[str, Trip], now: int) -> Situation:
    situation = bare(line, now)
    rail, names = situation.rail, {carrier.name for carrier in situation.carriers}
    for name, trip in trips.items():
        if name not in names and trip[0].start < now <= trip[-1].end:
            raise _refuse(line, f"{name} is on the line, but no longer in the batch")
    for carrier in situation.carriers:
        _catch_up(situation, carrier, trips.get(carrier.name, ()), stored.loading.get(carrier.name))
    situation.retire()
    _check_room(situation)
    moves = [_way(situation, c, hop) for c in (*situation.carriers, *situation.done) for hop in c.past[-1:]]
    situation.duties = [duty for duty in moves if duty.end + rail.up(duty.way.after) > now]
    for number, hoist in enumerate(line.hoists):
        where = (
            _last_place(situation, trips) if line.travel else _position(stored.paths[hoist.name], rail.seconds(now))[0]
        )
        if where is not None and not any(duty.hoist == number for duty in situation.duties):
            situation.duties.append(standing(situation, number, where, now, now))
    return completed(situation)


def _check_room(situation: Situation) -> None:
    now = situation.rail.seconds(situation.now)
    inside = defaultdict(list)
    for carrier in situation.live:
        if carrier.since < now:
            inside[situation.line.places[carrier.place or 0]].append(carrier.name)
    for place, names in inside.items():
        if place.slots and len(names) > place.slots:
            message = f"at {now:g} s the stored plan has {', '.join(names)} in {place.name}, which holds {place.slots}"
            raise _refuse(situation.line, message)


def _catch_up(situation: Situation, carrier: Carrier, trip: Trip, began: float | None) -> None:
    """Takes a carrier to where its stored moves have brought it. An earlier replan may say when its loading `began`."""
    rail, now = situation.rail, situation.now
    if carrier.job.on_line:
        put_on_line(situation, carrier, carrier.job.on_line)
    past = tuple(hop for hop in trip if hop.start < now or hop in carrier.past)
    if (past or carrier.job.on_line) and (trip or carrier.moves) and not (trip and _follows(situation, carrier, trip)):
        raise _refuse(situation.line, f"the stored moves of {carrier.name} do not follow its route and live state")
    loading = rail.up(carrier.recipe.steps[0].window.minimum)
    if past:
        carrier.past, carrier.step = past, past[-1].step + 1
        carrier.place, carrier.since = past[-1].target, rail.seconds(past[-1].end)
    elif carrier.place is None and trip and loading and _follows(situation, carrier, trip):
        entry = trip[0].start - loading if began is None else rail.up(began)
        if rail.up(carrier.job.release) <= entry < now:
            carrier.place, carrier.since = trip[0].source, rail.seconds(entry)


def _last_place(situation: Situation, trips: dict[str, Trip]) -> str | None:
    """Of the lone hoist of a line without positions."""
    made = [hop for trip in trips.values() for hop in trip if hop.start < situation.now]
    if made:
        return situation.line.places[max(made, key=lambda hop: hop.start).target].name
    return next((stated.at for stated in situation.batch.hoists if isinstance(stated.at, str)), None)


def _is_reusable(situation: Situation, carrier: Carrier, rest: Trip) -> bool:
    return [hop.step for hop in rest] == list(range(carrier.step, carrier.step + carrier.moves)) and situation.misfit(
        carrier, rest
    ) is None


def _joined(old: Path, new: Path, end: float) -> Path:
    if end <= new[0][0]:
        return (*(point for point in old if point[0] < end), (end, _position(old, end)[0]))
    return (*(point for point in old if point[0] < new[0][0]), *new)
