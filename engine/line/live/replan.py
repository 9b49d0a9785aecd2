"""A new plan from a stored one: what has happened stays, and so does a frozen horizon as far as it still can."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from copy import copy
from itertools import chain, count
from typing import Any

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.live.actual import (
    Key,
    astray,
    check_history,
    empty_rides,
    least_delay,
    place_hoists,
    refusal,
    reported,
)
from timeway.engine.line.live.repair import Repair
from timeway.engine.line.problem.batch import Carrier, Duty, Hop, Situation, Trip, Trips
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.outset import at_outset, completed, put_on_line, standing
from timeway.engine.line.problem.problem import has_own_instant
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.result import LineResult, Move, Path
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.trips import paths_from, trips_of
from timeway.engine.line.solve import checked
from timeway.engine.line.solvers.batch.admission import shifted
from timeway.engine.line.solvers.batch.solve import chosen_for, result_of, searching
from timeway.engine.line.verify import verify

_TRIES = 100


def calm(outset: Situation, stored: Schedule, trips: dict[str, Trip], instants: Iterable[int]) -> Iterator[int]:
    """Those instants at which no hoist is in a ride that it could not break off."""
    bound = list(_approaches(outset, trips))
    for now in instants:
        if not any(begin < now <= start for begin, start in bound) and _is_calm(outset, stored, trips, now):
            yield now


def duties_at(
    situation: Situation, stored: Schedule, begun: Iterable[tuple[Carrier, Hop]], place: str | None = None
) -> list[Duty]:
    """Each hoist ends the move that it has begun, or stands on its stored path. Without positions, it is at `place`."""
    line, timing, now = situation.line, situation.timing, situation.now
    moves = [_way(situation, carrier, hop) for carrier, hop in begun]
    duties = [duty for duty in moves if duty.end + timing.up(duty.way.after) > now]
    for number, hoist in enumerate(line.hoists):
        where = place if line.travel else stored.courses[hoist.name].at(timing.seconds(now))
        if where is None or any(duty.hoist == number for duty in duties):
            continue
        last = max((duty for duty in moves if duty.hoist == number), key=lambda duty: duty.end, default=None)
        if last and (line.measured or timing.has_rows):
            # Its path does not show all that the way from there takes.
            duties.append(last)
            where = line.places[last.way.target].name if where == timing.at(number, last.way.target) else where
        waits = [line.places[c.place or 0].name for c in situation.live if c.hoist == number and timing.has_rows]
        duties.append(standing(situation, number, waits[0] if waits and not last else where, now, now))
    return duties


def parting(
    situation: Situation, plan: Trips, stored: Schedule, trips: dict[str, Trip]
) -> tuple[Situation, Trips] | None:
    """The situation shortly before the plan's moves first differ from the stored ones, and the moves from then on."""
    stays = any(step.stay for recipe in situation.line.running for step in recipe.steps)
    if stays or any(outage.at is not None for outage in situation.batch.outages):
        return None
    now, reach = situation.now, 2 * situation.timing.longest_influence()
    old, new = ({hop for trip in own.values() for hop in trip if hop.start >= now} for own in (trips, plan))
    last = min((hop.start for hop in old ^ new), default=max((hop.start for hop in new), default=now)) - reach
    instants = range(last, now + reach, -max(1, situation.timing.up(1)))[:_TRIES]
    if (then := next(calm(situation, stored, trips, instants), None)) is None:
        return None
    later = copy(situation)
    later.now = then
    begun = [(c, hop) for c, trip in plan.items() for hop in c.past + trip if hop.start < then < hop.end + reach]
    later.duties = duties_at(later, stored, begun)
    return later, {carrier: tuple(hop for hop in trip if hop.start >= then) for carrier, trip in plan.items()}


def continued(situation: Situation, plan: Trips, stored: Schedule, result: LineResult) -> dict[str, Path]:
    """The stored paths up to the situation, and new ones from there."""
    end = result.objective or 0
    paths = paths_from(situation, plan, round(end / situation.timing.tick))
    return {name: _joined(stored, name, path, end) for name, path in paths.items()}


def _way(situation: Situation, carrier: Carrier, hop: Hop) -> Duty:
    way = situation.timing.way(hop.hoist, carrier.recipe.steps[hop.step], hop.source, hop.target)
    return Duty(hop.hoist, way, hop.start, hop.end)


def _approaches(outset: Situation, trips: dict[str, Trip]) -> Iterator[tuple[float, int]]:
    """When a hoist is bound for a move: during its pickup and, where it has no path, on its way there."""
    line, timing = outset.line, outset.timing
    places = {duty.hoist: duty.way.target for duty in outset.duties if duty.start <= 0}
    for hop in sorted((hop for trip in trips.values() for hop in trip), key=lambda hop: hop.start):
        source = line.places[hop.source]
        seconds = timing.handling(hop.hoist, hop.source).pickup + (0 if line.travel or source.early else source.lid)
        if (line.travel or line.measured or timing.has_rows) and hop.hoist in places:
            seconds += timing.empty_from(hop.hoist, places[hop.hoist])[hop.source]
        places[hop.hoist] = hop.target
        if seconds:
            yield hop.start - timing.up(seconds), hop.start


def _is_calm(outset: Situation, stored: Schedule, trips: dict[str, Trip], now: int) -> bool:
    line, time = outset.line, outset.timing.seconds(now)
    if line.travel or (outset.timing.give_way_is_exact() and not outset.timing.is_curved):
        return True
    riding = {n for n, hoist in enumerate(line.hoists) if stored.courses[hoist.name].is_moving(time)}
    return riding <= {hop.hoist for trip in trips.values() if riding for hop in trip if hop.start < now < hop.end}


def _joined(stored: Schedule, hoist: str, new: Path, end: float) -> Path:
    old = stored.result.paths[hoist]
    if end <= new[0][0]:
        return (*(point for point in old if point[0] < end), (end, stored.courses[hoist].at(end)))
    return (*(point for point in old if point[0] < new[0][0]), *new)


def replan(
    line: Line,
    earlier: LineResult,
    at: float,
    freeze: float,
    options: Options,
    events: Iterable[Mapping[str, Any]] = (),
) -> LineResult:
    budget = Budget(options)
    outset, at = _outset(line, earlier), max(at, earlier.replanned_at or 0) if events else at
    known, overdue = reported(line, earlier, events, at) if events else (earlier, set())
    timing, earliest = outset.timing, outset.timing.up(max(at, earlier.replanned_at or 0))
    planned = {(move.carrier, move.step): move for move in earlier.moves}
    moved = [move for move in known.moves if move != planned[move.carrier, move.step]]
    earliest = max([earliest, *(timing.down(move.start) + 1 for move in moved)])
    if events:
        overdue |= {k for k, move in planned.items() if at <= move.start < timing.seconds(earliest)}
        overdue -= {(move.carrier, move.step) for move in moved}
    begun = [m for m in known.moves if m.start < timing.seconds(earliest) and (m.carrier, m.step) not in overdue]
    check_history(line, begun)
    stored = Schedule(line, known)
    trips = _stored_trips(outset, stored, earliest)
    now = _cut(outset, stored, trips, earliest, max(earliest, timing.up(at + freeze)))
    sound = min(_too_soon(outset, trips, begun, earliest), default=FOREVER)
    if sound < now:
        now = _cut(outset, stored, trips, earliest, max(earliest, sound))
    off_plan = bool(overdue) or sound < now or astray(outset, stored, trips, earliest)
    situation = _situation_at(line, stored, trips, earliest if off_plan else now, overdue if off_plan else None)
    now, planning = situation.now, _planning(situation, stored, trips, budget)
    if (off_plan or sound < FOREVER) and (delay := least_delay(situation, planning.stored)):
        planning.stored = {carrier: shifted(rest, delay) for carrier, rest in planning.stored.items()}
        planning.earlier = {carrier: shifted(trip, delay) for carrier, trip in planning.earlier.items()}
    result = result_of(planning, planning.run())
    loading = {c.name: c.since for c in situation.live if not (c.past or c.job.on_line or planning.best is None)}
    result = _verified(
        planning, evolve(result, replanned_at=timing.seconds(now), loading=loading), stored, None if off_plan else trips
    )
    return evolve(result, seconds=round(budget.elapsed, 6))


def _planning(situation: Situation, stored: Schedule, trips: dict[str, Trip], budget: Budget) -> Repair:
    planning = Repair(situation, chosen_for(situation, budget), searching(situation, budget), whole=budget)
    planning.earlier = {c: trips[c.name] for c in (*situation.done, *situation.carriers) if c.name in trips}
    for carrier in situation.carriers:
        rest = trips.get(carrier.name, ())[len(carrier.past) :]
        if rest and _is_reusable(situation, carrier, rest):
            planning.stored[carrier] = rest
    if any(carrier.place is None for carrier in planning.stored):
        planning.cycles = [situation.timing.up(run.cycle) for run in stored.result.runs]
    return planning


def _verified(planning: Repair, result: LineResult, stored: Schedule, trips: dict[str, Trip] | None) -> LineResult:
    """The stored paths serve for as long as the moves are the same, unless the description has outgrown them."""
    situation, line = planning.situation, planning.situation.line
    if planning.best is None or line.travel:
        return checked(line, result)
    if trips is not None and (later := parting(situation, planning.best, stored, trips)):
        quick = evolve(result, paths=continued(*later, stored, result))
        if not verify(line, quick):
            return quick
    return checked(line, evolve(result, paths=continued(situation, planning.best, stored, result)))


def _outset(line: Line, stored: LineResult) -> Situation:
    if line.batch is None:
        raise error("replan", f"line {line.name} runs a cycle; only a batch is replanned", line.span)
    if any(run.cycle.every for run in line.batch.runs):
        raise refusal(line, "a new plan cannot hold a run to its `every`; take that out")
    if stored.objective is None or (stored.moves and not stored.completions):
        raise refusal(line, "the stored result is not a plan for a batch")
    if not all(0 <= began <= (stored.replanned_at or 0) for began in stored.loading.values()):
        raise refusal(line, "the stored `loading` times must lie before `replanned_at`")
    if not line.travel and not all(stored.paths.get(hoist.name) for hoist in line.hoists):
        raise refusal(line, "the stored result does not have the path of every hoist")
    return at_outset(line)


def _stored_trips(outset: Situation, stored: Schedule, now: int) -> dict[str, Trip]:
    line = outset.line
    for move in stored.result.moves:
        for time in (move.start / line.tick, move.end / line.tick):
            if not abs(time) < 1e15 or (abs(time - round(time)) > 1e-5 and move.start >= outset.timing.seconds(now)):
                message = f"the stored times miss its grid of {line.tick:g} s, in a move that has not begun"
                raise refusal(line, f"{message}; state the stored `resolution`")
    try:
        return trips_of(outset, stored.result)
    except KeyError as cause:
        raise refusal(line, f"the stored plan uses {cause.args[0]}, which is gone; mark it `down` instead") from None


def _cut(outset: Situation, stored: Schedule, trips: dict[str, Trip], earliest: int, wished: int) -> int:
    """The instant from which to plan anew: no hoist is then in a ride that it could not break off."""
    latest = max(earliest, min(_troubles(outset, trips, earliest), default=FOREVER))
    wished = min(wished, latest)
    instants = chain(range(wished, latest + 1), range(wished - 1, earliest - 1, -1), count(latest + 1))
    return next(calm(outset, stored, trips, instants))


def _troubles(outset: Situation, trips: dict[str, Trip], now: int) -> Iterator[int]:
    """When each stored trip first does something that no longer fits. A carrier that would be caught does not enter."""
    board, carriers = Board(outset), {carrier.name: carrier for carrier in outset.carriers}
    for name, trip in trips.items():
        carrier = carriers.get(name)
        if not trip or trip[-1].start < now:
            continue
        enters = (
            trip[0].start - trip[0].early - (outset.timing.up(carrier.recipe.steps[0].window.minimum) if carrier else 0)
        )
        if carrier is None or not _follows(outset, carrier, trip):
            yield trip[0].start
            continue
        bad = [hop.start for hop in trip if hop.start >= now and _is_barred(board, carrier, trip, hop)]
        if bad or (carrier.place is None and enters < carrier.release):
            yield enters if enters >= now else min(bad, default=now)


def _too_soon(outset: Situation, trips: dict[str, Trip], begun: list[Move], now: int) -> Iterator[int]:
    """The stored lifts that come before a carrier, or a hoist, is done after its last actual move."""
    timing, carriers = outset.timing, {carrier.name: carrier for carrier in outset.carriers}
    coming = sorted((hop for trip in trips.values() for hop in trip if hop.start >= now), key=lambda hop: -hop.start)
    firsts, made = {hop.hoist: hop for hop in coming}, {(move.carrier, move.step) for move in begun}
    for name, trip in trips.items():
        for drop, lift in zip(trip, (*trip[1:], None)):
            if (name, drop.step) not in made:
                continue
            if (first := firsts.get(drop.hoist)) and first.start < drop.end + timing.up(
                timing.empty_from(drop.hoist, drop.target)[first.source]
            ):
                yield first.start
            if not (lift and lift.start >= now and name in carriers and _follows(outset, carriers[name], trip)):
                continue
            if lift.start - drop.end < outset.stay(carriers[name], lift.step, lift.source).least:
                yield lift.start


def _is_barred(board: Board, carrier: Carrier, trip: Trip, hop: Hop) -> bool:
    situation, index = board.situation, hop.step - trip[0].step
    if not situation.allows(carrier, hop):
        return True
    if index and situation.allows(carrier, trip[index - 1]) and situation.misfit(carrier, trip[index - 1 : index + 1]):
        return True
    loads = (
        hop.start - hop.early - situation.stay(carrier, 0, hop.source).least
        if not hop.step and carrier.place is None
        else None
    )
    if loads is not None and any(
        a < hop.start and loads < b for a, b in situation.outages.get(situation.pools[hop.source], ())
    ):
        return True
    unloading = situation.stay(carrier, hop.step + 1, hop.target).least
    leaves = trip[index + 1].start if index + 1 < len(trip) else hop.end + hop.late + unloading
    works = [(hop.step + 1, hop.end + hop.late, leaves)] + (
        [] if loads is None else [(0, loads, hop.start - hop.early)]
    )
    for step, since, until in works:
        downs = (situation.outages.get(situation.resources[name], ()) for name in carrier.recipe.steps[step].uses)
        if any(begin < until and since < end for own in downs for begin, end in own):
            return True
    if any(begin < leaves and hop.end < end for begin, end in situation.outages.get(situation.pools[hop.target], ())):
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


def _situation_at(
    line: Line, stored: Schedule, trips: dict[str, Trip], now: int, overdue: Container[Key] | None
) -> Situation:
    """`overdue` is None if the hoists are on their stored paths."""
    situation = Situation(line, now)
    names = {carrier.name for carrier in situation.carriers}
    for name, trip in trips.items():
        if name not in names and trip[0].start < now <= trip[-1].end:
            raise refusal(line, f"{name} is on the line, but no longer in the batch")
    unloads = {(use.carrier, use.step): use.start for use in stored.result.uses}
    for carrier in situation.carriers:
        trip = trips.get(carrier.name, ())
        _catch_up(situation, carrier, trip, stored.result.loading.get(carrier.name), overdue or ())
        _note_actual(situation, carrier, stored.trips.get(carrier.name, ()))
        if carrier.place is not None and not carrier.moves and has_own_instant(carrier.recipe.steps[-1]):
            carrier.unloads = max(carrier.since, unloads.get((carrier.name, carrier.step), carrier.since))
    situation.rides = list(empty_rides(situation, stored))
    situation.retire()
    _check_room(situation)
    if overdue is not None and not line.travel:
        place_hoists(situation, stored)
        for carrier in (c for c in situation.live if c.past and c.past[-1].end > now):
            _note_actual(situation, carrier, stored.trips[carrier.name])
        return completed(situation)
    if overdue:
        trips = {carrier.name: carrier.past for carrier in (*situation.carriers, *situation.done)}
    last = [(carrier, hop) for carrier in (*situation.carriers, *situation.done) for hop in carrier.past]
    situation.duties = duties_at(
        situation, stored, last, _last_place(situation, stored, trips) if line.travel else None
    )
    return completed(situation)


def _note_actual(situation: Situation, carrier: Carrier, moves: Iterable[Move]) -> None:
    """A move that is over keeps its times. One that is under way ends on the grid."""
    seconds = situation.timing.seconds
    for hop, move in zip(carrier.past, moves):
        end = move.end if hop.end <= situation.now else seconds(hop.end)
        if (move.start, end) != (seconds(hop.start), seconds(hop.end)):
            situation.actual[carrier.name, hop.step] = move.start, end
        carrier.since = end


def _check_room(situation: Situation) -> None:
    now = situation.timing.seconds(situation.now)
    inside = defaultdict(list)
    for carrier in situation.live:
        if carrier.since < now:
            inside[situation.line.places[carrier.place or 0]].append(carrier.name)
    for place, names in inside.items():
        if place.slots and len(names) > place.slots:
            message = f"at {now:g} s the stored plan has {', '.join(names)} in {place.name}, which holds {place.slots}"
            raise refusal(situation.line, message)


def _catch_up(situation: Situation, carrier: Carrier, trip: Trip, began: float | None, overdue: Container[Key]) -> None:
    """Takes a carrier to where its stored moves have brought it. An earlier replan may say when its loading `began`."""
    timing, now = situation.timing, situation.now
    if carrier.job.on_line:
        put_on_line(situation, carrier, carrier.job.on_line)
    past = tuple(
        hop
        for hop in trip
        if (hop.start < now and (carrier.name, hop.step) not in overdue)
        or hop[:6] in (made[:6] for made in carrier.past)
    )
    if (past or carrier.job.on_line) and (trip or carrier.moves) and not (trip and _follows(situation, carrier, trip)):
        raise refusal(situation.line, f"the stored moves of {carrier.name} do not follow its route and live state")
    loading = timing.up(carrier.recipe.steps[0].window.minimum)
    if past:
        carrier.past, carrier.step = past, past[-1].step + 1
        carrier.place, carrier.since = past[-1].target, timing.seconds(past[-1].end)
        carrier.hoist = past[-1].hoist if carrier.recipe.steps[carrier.step].stay else None
    elif carrier.place is None and trip and loading and _follows(situation, carrier, trip):
        entry = trip[0].start - trip[0].early - loading if began is None else timing.up(began)
        if timing.up(carrier.job.release) <= entry < now:
            carrier.place, carrier.since = trip[0].source, timing.seconds(entry)


def _last_place(situation: Situation, stored: Schedule, trips: dict[str, Trip]) -> str | None:
    """Of the lone hoist of a line without positions: where its last move, or a parking since, has left it."""
    line, timing, now = situation.line, situation.timing, situation.timing.seconds(situation.now)
    place, free = stored.stated_place(line.hoists[0].name), 0.0
    if made := [hop for trip in trips.values() for hop in trip if hop.start < situation.now]:
        last = max(made, key=lambda hop: hop.start)
        place, free = line.places[last.target].name, timing.seconds(last.end) + timing.handling(0, last.target).release
    for outage in sorted(situation.batch.outages, key=lambda outage: outage.period.minimum):
        if isinstance(outage.at, str) and (end := outage.period.maximum) is not None and end <= now:
            ride = timing.empty_from(0, timing.index[place])[timing.index[outage.at]] if place else 0
            if free + ride <= end:
                place, free = outage.at, end
    return place


def _is_reusable(situation: Situation, carrier: Carrier, rest: Trip) -> bool:
    return [hop.step for hop in rest] == list(range(carrier.step, carrier.step + carrier.moves)) and situation.misfit(
        carrier, rest
    ) is None
