"""The situation at time 0, as a description states it."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from timeway.dsl.faults import Span, error
from timeway.dsl.line.batch import OnLine
from timeway.dsl.line.batch_checks import waiting_hoists
from timeway.dsl.line.block import Line
from timeway.engine.line.problem.batch import Carrier, Duty, Hop, Situation
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.problem import FIXED, Claim, has_own_instant
from timeway.engine.line.problem.rolling import rides_under_way
from timeway.engine.line.problem.routes import Leg, Resource
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.problem.timing import standing_way

_UNDER_WAY = "a move that is under way is finished without any further hold"
_FLEETING = "even a soak of no length waits for a resource that is down"
_ROLLING = "a hoist that is moving comes to a stop before it is sent anywhere else"
_ANY_ROW = "a bridge that stands at no named place is taken to be in the farthest row"
_IN_TURN = "a carrier that has made its last move has its time of unloading fixed first"


def at_outset(line: Line) -> Situation:
    situation = as_stated(line)
    situation.retire()
    return completed(situation)


def as_stated(line: Line) -> Situation:
    """Raises InputError if the hoists, as the batch places them, cannot keep clear of each other."""
    situation = Situation(line, 0)
    spans = []
    for carrier in situation.carriers:
        if carrier.job.on_line:
            put_on_line(situation, carrier, carrier.job.on_line)
            spans += [carrier.job.span] * len(carrier.past)
    hoists = [hoist.name for hoist in line.hoists]
    moving = {}
    for stated in situation.batch.hoists:
        hoist = hoists.index(stated.hoist)
        if stated.velocity and line.hoists[hoist].acceleration:
            moving[hoist] = stated
        else:
            situation.duties.append(standing(situation, hoist, stated.at, 0, 0))
            spans.append(stated.span)
    _check_clearance(situation, spans)
    if moving:
        situation.duties += rides_under_way(situation, moving)
        situation.restrictions.append(_ROLLING)
    _check_shuttles(situation)
    return situation


def _check_clearance(situation: Situation, spans: list[Span | None]) -> None:
    """Only with its moves timed does it show that the stated hoists are bound to collide."""
    board, hoists = Board(situation), situation.line.hoists
    for (one, _), (other, span) in combinations(zip(situation.duties, spans), 2):
        offsets = board.clash(*(board.shape(d.hoist, d.way, d.end - d.start) for d in (other, one)))
        if offsets and offsets[0] <= other.start - one.start <= offsets[1]:
            names = f"hoists {hoists[one.hoist].name} and {hoists[other.hoist].name}"
            message = f"{names} cannot keep their clearance; check where each is, and how long its move has lasted"
            raise error("no-room", message + _if_pushed(situation, other, one), span)


def _if_pushed(situation: Situation, idle: Duty, loaded: Duty) -> str:
    """What to write if a hoist that is stated at rest in fact keeps pace with its neighbour."""
    timing, hoist = situation.timing, situation.line.hoists[idle.hoist]
    track = timing.track(loaded.hoist, loaded.way, timing.seconds(loaded.start), timing.seconds(loaded.end))
    if idle.way.ticks or not hoist.acceleration or not track.depart < 0 < track.arrive:
        return ""
    speed = min(track.drive.speed, track.drive.acceleration * min(-track.depart, track.arrive), hoist.speed or 0)
    at, side = timing.at(idle.hoist, idle.way.source), "left" if track.target < track.source else "right"
    return f". If {hoist.name} is not at rest, say so: `{hoist.name} at {at:.10g} m moving {side} at {speed:.6g} m/s`"


def _check_shuttles(situation: Situation) -> None:
    """A carrier that is on a shuttle, or being lifted off it, came after the one before had gone."""
    timing, visits = situation.timing, []
    for carrier in situation.live:
        for hop in (hop for hop in carrier.past if hop.source in situation.berths):
            least = situation.stay(carrier, hop.step, hop.source).least
            visits.append((carrier, hop.step, hop.source, hop.start - least, hop.start))
        if carrier.place in situation.berths and (not carrier.past or carrier.since <= 0):
            visits.append((carrier, carrier.step, carrier.place, timing.up(carrier.since), FOREVER))
    free: dict[Resource, tuple[int, str]] = {}
    for carrier, step, place, dropped, lifted in sorted(visits, key=lambda visit: visit[4]):
        for claim in situation.claims_at(carrier, step, place):
            since, other = free.get(claim.resource, (-FOREVER, ""))
            if claim.resource.kind != "resource" and dropped + claim.begins < since:
                message = (
                    f"{carrier.name} cannot have been on {situation.line.places[place].name} so soon after {other}"
                )
                raise error("no-slot", f"{message}; check how long each has been where it is", carrier.job.span)
            free[claim.resource] = lifted + claim.ends, carrier.name


def put_on_line(situation: Situation, carrier: Carrier, state: OnLine) -> None:
    timing, step = situation.timing, state.step or 0
    carrier.step, carrier.place, carrier.since = step, timing.index[state.place], -state.elapsed
    if state.hoist is None or state.target is None:
        if carrier.recipe.steps[step].stay:
            carrier.hoist = [hoist.name for hoist in situation.line.hoists].index(
                waiting_hoists(situation.line, carrier.job)[0]
            )
        return
    hoist = [hoist.name for hoist in situation.line.hoists].index(state.hoist)
    leg = situation.leg(carrier, step, carrier.place, timing.index[state.target])
    way = timing.way(hoist, leg.step, carrier.place, timing.index[state.target])
    start = timing.up(-state.elapsed)
    end = start + way.ticks + leg.least_hold
    if end < 0:
        end = max(1, timing.up(way.ride + way.down))
        situation.notes.append(f"{carrier.name} has been on {state.hoist} for longer than its move takes; it holds")
    if leg.holds:
        situation.restrictions.append(_UNDER_WAY)
    carrier.past = (Hop(step, way.source, way.target, hoist, start, end),)
    carrier.step, carrier.place, carrier.since = step + 1, way.target, timing.seconds(end)
    carrier.hoist = hoist if carrier.recipe.steps[step + 1].stay else None
    situation.duties.append(Duty(hoist, way, start, end))


def standing(situation: Situation, hoist: int, at: float | str, start: int, end: int) -> Duty:
    spot = situation.timing.index[at] if isinstance(at, str) else situation.timing.spot(hoist, at)
    return Duty(hoist, standing_way(spot, end - start), start, end)


def completed(situation: Situation) -> Situation:
    """Parks the hoists that are to be parked, as soon as they can be there, and notes what the model leaves out."""
    line, timing = situation.line, situation.timing
    hoists = [hoist.name for hoist in line.hoists]
    _fix_docks(situation)
    _fix_shuttles(situation)
    if situation.fleeting & situation.outages.keys():
        situation.restrictions.append(_FLEETING)
    for outage in sorted(situation.batch.outages, key=lambda outage: outage.period.minimum):
        if outage.at is not None:
            start = max(situation.now, timing.down(outage.period.minimum))
            end = _beyond(situation) if outage.period.maximum is None else timing.up(outage.period.maximum)
            parked = standing(situation, hoists.index(outage.name), outage.at, start, start)
            start = Board(situation).first_free(parked)
            if start <= end:
                situation.duties.append(standing(situation, parked.hoist, outage.at, start, end))
            # The duty has to end some time, but no plan may wait for that.
            for hoist in range(len(hoists)) if outage.period.maximum is None else ():
                situation.hoist_outages.setdefault(hoist, []).append((end - timing.longest_influence(), FOREVER))
    if timing.has_rows and any(duty.way.source >= len(line.places) for duty in situation.duties):
        situation.restrictions.append(_ANY_ROW)
    now, places = timing.seconds(situation.now), Counter(carrier.place for carrier in situation.live)
    arriving = {carrier.place or 0 for carrier in situation.live if carrier.since > now}
    if any(places[place] > (line.places[place].slots or FOREVER) for place in arriving):
        situation.restrictions.append(_UNDER_WAY)
    situation.note_restrictions(_legs(situation))
    return situation


def _fix_docks(situation: Situation) -> None:
    """Loadings that have begun go on. Carriers with no move left are unloaded in turn, as soon as they can be."""
    timing, now = situation.timing, situation.now
    docked = [c for c in situation.live if not (c.step and c.moves) and has_own_instant(c.recipe.steps[c.step])]
    for carrier in sorted(docked, key=lambda carrier: (carrier.step > 0, carrier.begins)):
        claims = [c for c in situation.claims_at(carrier, carrier.step, carrier.place or 0) if not c.resource.places]
        seconds, start = carrier.recipe.steps[carrier.step].window.minimum, carrier.begins
        board, waits = Board(situation), carrier.step > 0
        for other in situation.live if start >= timing.seconds(now) else ():
            for held in situation.holding(other) if other.moves else ():
                board.take(held.resource, (2 * held.begins, 2 * (situation.way_out(other)[0] + held.ends)), held.units)
        while waits:
            first, last = max(now - 1, timing.down(start)), timing.up(start + seconds)
            outages = timing.seconds(now) <= start and carrier.since <= timing.seconds(now)
            closed = (board.closed(c.resource, 2 * first, 2 * last, outages, units=c.units) for c in claims)
            if waits := bool(ends := [b for own in closed for a, b in own if a < 2 * last and 2 * first < b]):
                if max(ends) >= FOREVER:
                    raise error(
                        "closed", f"{carrier.name} cannot be unloaded: what it uses is down for ever", carrier.job.span
                    )
                start = carrier.unloads = timing.seconds(max(now, (max(ends) + 1) // 2))
        if carrier.step and start >= timing.seconds(now) and _IN_TURN not in situation.restrictions:
            situation.restrictions.append(_IN_TURN)
        first, last = max(now - 1, timing.down(start)), timing.up(start + seconds)
        situation.fixed += [Claim(c.resource, 1, FIXED, first, FIXED, last, c.units) for c in claims if last > now]


def _fix_shuttles(situation: Situation) -> None:
    """A shuttle is where its last carrier, or a ride since, has left it. With no past, it is where it is needed."""
    timing, now = situation.timing, situation.now
    carriers = (*situation.carriers, *situation.done)
    inexact = {hop for c in carriers for hop in c.past if (c.name, hop.step) in situation.actual}
    for place, sides in situation.berths.items():
        lifts = [hop for c in carriers for hop in c.past if hop.source == place]
        drops = [
            (c.past[-1].end, c.past[-1].hoist) if c.past else (now, None) for c in situation.live if c.place == place
        ]
        if not lifts or any(
            hoist is None or end - timing.up(timing.handling(hoist, place).lower) < now for end, hoist in drops
        ):
            continue
        last = max(lifts, key=lambda hop: hop.start)
        rail = timing.rail_of[last.hoist].name
        # A lift that really started off the grid has been rounded down.
        free = last.start + timing.up(timing.handling(last.hoist, place).lift) + (last in inexact)
        for ride in situation.rides:
            if timing.index[ride.shuttle] == place and ride.start >= timing.seconds(last.start):
                rail, free = ride.target, max(free, timing.up(ride.end))
        for berth, side in sides.items():
            ends = max(now, free) + situation.return_of(place) * (berth == rail)
            situation.fixed.append(Claim(side, 1, FIXED, now - 1, FIXED, ends))


def _legs(situation: Situation) -> Iterator[Leg]:
    kinds = {(c.recipe.name, c.step, c.place): c for c in situation.carriers}.values()
    legs = (
        situation.leg(carrier, step, source, target)
        for carrier in kinds
        for step in range(carrier.step, carrier.step + carrier.moves)
        for source in situation.baths(carrier, step)
        for target in situation.baths(carrier, step + 1)
    )
    yield from (leg for leg in dict.fromkeys(legs) if leg.ways)


def _beyond(situation: Situation) -> int:
    """A time by which any plan worth having is over: after all that is fixed, one carrier at a time, twice over."""
    timing, line = situation.timing, situation.line
    ends = [end for outage in situation.batch.outages for end in (outage.period.minimum, outage.period.maximum or 0)]
    fixed = max([situation.now, timing.up(max(ends)), *(carrier.release for carrier in situation.carriers)])
    handling = sum(max(getattr(part, name) or 0 for part in (*line.places, *line.hoists)) for name in _HANDLING)
    seconds = {
        recipe.name: sum(
            s.window.minimum + line.margin + (s.carry or 0) + (s.drip or 0) + (s.hold or line.hold).minimum + handling
            for s in recipe.steps
        )
        for recipe in line.recipes
    }
    reach = 3 * timing.longest_influence() + 2 + sum(timing.up(2 * shuttle.ride) for shuttle in line.shuttles)
    return fixed + 2 * sum(timing.up(seconds[c.recipe.name]) + reach * (c.moves + 1) for c in situation.carriers)


_HANDLING = ("lift", "lower", "drip")
