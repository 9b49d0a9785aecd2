"""The least cycle time of a tiny line, by trying every time on the grid. It reads only the description.

A hoist alone on its rail may have any feature. Two on one rail need constant speeds, a resolution of 1 s, whole-number
positions and whole-number rides, in one row and not measured, so that their paths run through the points of the time
and position grid.
Each stay in a group tries every open bath, with that bath's own times and slots.
"""

import math
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from attrs import evolve


def least_cycle(line, repeats=1):
    """In seconds, or None if the line has no schedule.

    Baths and times repeat after `repeats` cycles, and are free within them, as the verifier allows.
    """
    facts = Facts(line)
    carriers = line.cycle.carriers
    steps = [step for recipe in carriers for step in facts.routes[recipe][1:-1]]
    if not all(any(facts.soaks(stay, 0) for stay in facts.stays(step)) for step in steps):
        return None
    # Any schedule stays valid with carriers taken out, so if there is one, there is one with a carrier at a time.
    alone = {recipe: facts.ample(recipe) for recipe in carriers}
    if not all(Search(facts, [recipe], period, facts.patience).finds_one() for recipe, period in alone.items()):
        return None
    every = line.cycle.every
    least = max(1, facts.up(every.minimum)) if every else 1
    most = max(least, sum(alone[recipe] for recipe in carriers))
    if every and every.maximum is not None:
        most = min(most, facts.down(every.maximum))
    least = max(least, sum(facts.workload(recipe) for recipe in carriers) // len(line.hoists))
    if line.carriers:
        least = max(least, sum(facts.quickest(recipe) for recipe in carriers) // line.carriers)
    for place in (place for place in line.places if place.slots):
        least = max(least, sum(facts.soaks(step, 0).start for step in steps if step.place == place.name) // place.slots)
    for cycle in range(least, most + 1):
        # A soak a whole period longer changes nothing but the slots it takes.
        if Search(facts, carriers * repeats, cycle * repeats, cycle * repeats - 1).finds_one():
            return round(cycle * line.tick, 9)
    return None


class Facts:
    """The description in ticks."""

    def __init__(self, line):
        self.line = line
        self.places = {place.name: place for place in line.places}
        self.groups = {group.name: group.baths for group in line.groups}
        self.routes = {recipe.name: recipe.steps for recipe in line.recipes}
        self.shuttles = {name: place for name, place in self.places.items() if hasattr(place, "berths")}
        self.gaps, self.detours = [], []
        for hoist in line.hoists:
            own = [name for name in self.places if line.travel or self.spot(hoist, name) is not None]
            rides = {way: self.empty(hoist, *way) for way in product(own, repeat=2)}
            self.gaps.append({way: self.gap(hoist, *way) for way in rides})
            # Two moves that are not consecutive are still no closer than the best detour.
            for via, a, b in product(own, repeat=3):
                rides[a, b] = min(rides[a, b], rides[a, via] + rides[via, b])
            self.detours.append({way: self.gap(hoist, *way, ride) for way, ride in rides.items()})
        self.patience = 2 * max(max(gaps.values()) for gaps in self.gaps) + 2 * self.up(line.clearance or 0) + 1
        self.patience += sum(2 * self.up(shuttle.ride) for shuttle in self.shuttles.values())

    def spot(self, hoist, name):
        """None if the place is not on the hoist's rail."""
        place = self.places[name]
        if name in self.shuttles:
            return {berth.rail: berth.at for berth in place.berths}.get(hoist.rail)
        return place.at if place.rail == hoist.rail else None

    def neighbour(self, rank):
        """The other hoist on its rail, if there is one."""
        hoists = self.line.hoists
        (other,) = [n for n, hoist in enumerate(hoists) if n != rank and hoist.rail == hoists[rank].rail] or [None]
        return other

    def clearance(self, hoist):
        return first_given(*(r.clearance for r in self.line.rails if r.name == hoist.rail), self.line.clearance)

    def own(self, what, hoist, place):
        """A lift, lower, pickup or release."""
        return first_given(getattr(self.places[place], what), getattr(hoist, what))

    def lead(self, hoist, name):
        place = self.places[name]
        return self.own("pickup", hoist, name) + (0 if place.early or self.line.travel else place.lid)

    def aboard(self, name, bringing, taking):
        """The least soak on a shuttle."""
        return self.up(self.own("release", bringing, name) + self.places[name].ride + self.own("pickup", taking, name))

    def returning(self, name, rail, next_rail):
        shuttle = self.shuttles[name]
        return 0 if rail == next_rail else self.up(first_given(shuttle.empty_ride, shuttle.ride))

    def up(self, seconds):
        return math.ceil(round(seconds / self.line.tick, 6))

    def down(self, seconds):
        return math.floor(round(seconds / self.line.tick, 6))

    def span(self, window, patience, offset=0, margin=0):
        least = max(0, self.up(window.minimum + margin - offset))
        most = math.inf if window.maximum is None else self.down(window.maximum - margin - offset)
        return range(least, min(most, least + patience) + 1)

    def stays(self, step):
        """The step in each real place that it may use."""
        if step.place not in self.groups:
            return [step]
        return [evolve(step, place=bath) for bath in self.groups[step.place] if not self.places[bath].closed]

    def soaks(self, step, patience):
        return self.span(step.window, patience, self.places[step.place].wet, self.line.margin)

    def holds(self, step, patience):
        return self.span(step.hold or self.line.hold, patience)

    def riding(self, hoist, a, b, speed, acceleration):
        way = abs(self.spot(hoist, a) - self.spot(hoist, b))
        along = way / speed
        if acceleration and way:
            peak = min(speed, math.sqrt(way * acceleration))
            along = way / peak + peak / acceleration
        across = abs(self.places[a].across - self.places[b].across) / (hoist.cross_speed or math.inf)
        return max(along, across, self.listed(self.line.measured, a, b) if self.line.measured else 0)

    def listed(self, travel, a, b):
        return next(row for row in travel.table if row.place == a).times[list(self.places).index(b)]

    def apart(self, a, b):
        return abs(list(self.places).index(a) - list(self.places).index(b))

    def empty(self, hoist, a, b):
        travel = self.line.travel
        if travel is None:
            return self.riding(hoist, a, b, hoist.speed, hoist.acceleration)
        return self.listed(travel, a, b) if travel.table else travel.empty * self.apart(a, b)

    def gap(self, hoist, a, b, ride=None):
        ride = self.empty(hoist, a, b) if ride is None else ride
        return self.up(self.own("release", hoist, a) + ride + self.lead(hoist, b))

    def lowering(self, hoist, place):
        return self.places[place].lid + first_given(self.places[place].lower, hoist.lower)

    def duration(self, hoist, step, target):
        if self.line.travel:
            return self.up(step.carry or self.line.travel.loaded * self.apart(step.place, target))
        source = self.places[step.place]
        rising = first_given(source.lift, hoist.lift) + first_given(step.drip, source.drip, hoist.drip)
        speed, acceleration = hoist.loaded_speed or hoist.speed, hoist.loaded_acceleration or hoist.acceleration
        whole = rising + self.riding(hoist, step.place, target, speed, acceleration) + self.lowering(hoist, target)
        return self.up(max(whole, step.carry or 0))

    def may_work(self, hoist, place):
        left, right = self.line.reach(hoist)
        within = self.line.travel or left <= first_given(self.spot(hoist, place), math.inf) <= right
        return within and (hoist.serves is None or any(place in self.groups.get(n, [n]) for n in hoist.serves))

    def durations(self, recipe, choose):
        return [
            choose(
                self.duration(hoist, source, target.place)
                for hoist, source, target in product(self.line.hoists, self.stays(step), self.stays(following))
                if self.line.travel or None not in (self.spot(hoist, source.place), self.spot(hoist, target.place))
            )
            + self.holds(step, 0).start
            for step, following in pairwise(self.routes[recipe])
        ]

    def workload(self, recipe):
        return sum(self.durations(recipe, min))

    def quickest(self, recipe):
        soaks = (min(self.soaks(stay, 0).start for stay in self.stays(step)) for step in self.routes[recipe][1:-1])
        return self.workload(recipe) + sum(soaks)

    def ample(self, recipe):
        """A period in which one carrier can run alone, if it can in any."""
        stays = sum(self.up(step.window.minimum + self.line.margin) + self.patience for step in self.routes[recipe])
        return stays + sum(self.durations(recipe, max))


def first_given(*values):
    return next(value for value in values if value is not None)


VISITS, ENDS = object(), object()


class Way(NamedTuple):
    """One way to make a move; or a hoist's `waiting` over a tank."""

    length: int
    source: str
    target: str
    hoist: int
    waiting: bool = False


class Search:
    """Places the moves one by one, carrier by carrier, in one period. A placed move is a (phase, way) pair.

    What is taken is kept as sets of half ticks, one bit each. A tick's first half is for drops, its second for the
    start of loading and for lifts. `taken[name][n]` has the half ticks at which more than n carriers are in a place,
    or more than n units of a resource in use. `taken[VISITS]` lists the stays on shuttles, and `taken[ENDS]` the
    loadings and unloadings that have yet to be given their resources.
    """

    def __init__(self, facts, carriers, period, patience):
        self.facts, self.line, self.period, self.patience = facts, facts.line, period, patience
        self.carriers = carriers if self.line.cycle.in_order else sorted(carriers)
        self.ways, self.offsets, self.extreme = cache(self.ways), cache(self.offsets), cache(self.extreme)

    def finds_one(self):
        taken = {name: place.slots and (0,) * place.slots for name, place in self.facts.places.items()}
        taken[None] = self.line.carriers and (0,) * self.line.carriers
        taken |= {resource.name: (0,) * resource.count for resource in self.line.resources}
        return self.enter(0, 0, (), taken | {VISITS: (), ENDS: ()})

    def enter(self, carrier, last_entry, moves, taken):
        if carrier == len(self.carriers):
            return self.consecutive_moves_fit(moves) and self.staffed(taken, taken[ENDS])
        first = self.facts.routes[self.carriers[carrier]][0]
        loading = self.facts.up(first.window.minimum)
        follows = self.line.cycle.in_order or self.carriers[carrier] == self.carriers[carrier - 1]
        lifts = range(last_entry if follows else 0, self.period + 1) if carrier else [0]
        for lift, way in self.choices(carrier, 0, lifts, moves):
            now = self.take(taken, way.source, 2 * (lift - loading) + 1, 2 * lift + 2) if loading else taken
            now = self.take(now, None, 2 * (lift - loading), 2 * (lift + way.length))
            if now and loading and first.uses:
                now = now | {ENDS: (*now[ENDS], (first.uses, way.source, lift - loading, lift, -1))}
            if now and self.stay(carrier, lift, 1, lift + way.length, (*moves, (lift % self.period, way)), now):
                return True
        return False

    def stay(self, carrier, entry, number, drop, moves, taken):
        came = moves[-1][1]
        steps = self.facts.routes[self.carriers[carrier]]
        step = evolve(steps[number], place=came.target)
        if number == len(steps) - 1:
            gone = 2 * (drop + self.facts.up(step.window.minimum))
            now = self.take(self.take(taken, step.place, 2 * drop, max(gone, 2 * drop + 1)), None, 2 * drop, gone)
            if now and step.uses and gone > 2 * drop:
                now = now | {ENDS: (*now[ENDS], (step.uses, step.place, drop, gone // 2, 1))}
            return bool(now) and self.enter(carrier + 1, entry, moves, now)
        lifts = [drop + soak for soak in self.facts.soaks(step, self.patience)]
        for lift, way in self.choices(carrier, number, lifts, moves, step.place):
            if not (now := self.use(self.take(taken, step.place, 2 * drop, 2 * lift + 2), step.uses, drop, lift)):
                return False
            end, placed = lift + way.length, [(lift % self.period, way)]
            now = self.take(now, None, 2 * drop, 2 * end)
            if way.target == way.source:
                now = self.take(now, step.place, 2 * lift + 2, 2 * end)
            if now and step.place in self.facts.shuttles:
                now = self.visit(now, came, drop, lift, way)
            if step.stay:
                wait = Way(lift - drop, step.place, step.place, way.hoist, waiting=True)
                if way.hoist != came.hoist or not self.phases(wait, (*moves, *placed)) >> drop % self.period & 1:
                    continue
                placed.insert(0, (drop % self.period, wait))
            if now and self.stay(carrier, entry, number + 1, end, (*moves, *placed), now):
                return True
        return False

    def use(self, taken, resources, start, end):
        for resource in resources:
            taken = self.take(taken, resource, 2 * start, 2 * end)
        return taken

    def staffed(self, taken, ends):
        """Loading may be sooner and unloading later, while the carrier keeps its slot."""
        if not ends:
            return True
        (uses, place, start, end, side), *rest = ends
        for shift in range(0, side * self.period, side):
            since, until = (2 * (start + shift), 2 * start) if side < 0 else (2 * end, 2 * (end + shift))
            kept = self.take(self.take(taken, place, since + (side < 0), until + (side < 0)), None, since, until)
            if not kept:
                return False
            if (now := self.use(kept, uses, start + shift, end + shift)) and self.staffed(now, rest):
                return True
        return False

    def visit(self, taken, came, drop, lift, way):
        """A shuttle is taken from the start of lowering to the end of lifting, and may then have to change berth."""
        facts, name = self.facts, way.source
        bringing, taking = self.line.hoists[came.hoist], self.line.hoists[way.hoist]
        if lift - drop < facts.aboard(name, bringing, taking):
            return None
        start, end = (
            drop - facts.up(facts.own("lower", bringing, name)),
            lift + facts.up(facts.own("lift", taking, name)),
        )
        visits = (*taken[VISITS], (name, start % self.period, end - start, bringing.rail, taking.rail))
        own = sorted(visit[1:] for visit in visits if visit[0] == name)
        own.append((own[0][0] + self.period, *own[0][1:]))
        for (begun, length, _, left_at), (due, _, wanted_at, _) in pairwise(own):
            if begun + length + facts.returning(name, left_at, wanted_at) > due:
                return None
        return taken | {VISITS: visits}

    def choices(self, carrier, number, lifts, moves, source=None):
        """Each (lift, way) that suits the moves placed so far; none if that is so for any later move."""
        later = [(recipe, 0) for recipe in self.carriers[carrier + 1 :]]
        for recipe, first in {(self.carriers[carrier], number + 1), *later}:
            for step in range(first, len(self.facts.routes[recipe]) - 1):
                if not any(self.phases(way, moves) for way in self.ways(recipe, step)):
                    return []
        ways = [way for way in self.ways(self.carriers[carrier], number) if source in (None, way.source)]
        free = [(way, bits) for way in ways if (bits := self.phases(way, moves))]
        return ((lift, way) for lift in lifts for way, bits in free if bits >> lift % self.period & 1)

    def ways(self, recipe, number):
        facts = self.facts
        step, following = facts.routes[recipe][number : number + 2]
        ways = [
            Way(facts.duration(hoist, source, target.place) + hold, source.place, target.place, rank)
            for source, target in product(facts.stays(step), facts.stays(following))
            if (source.place == target.place) == (step.place == following.place)
            for hold in facts.holds(step, self.patience)
            for rank, hoist in enumerate(self.line.hoists)
            if facts.may_work(hoist, source.place) and facts.may_work(hoist, target.place)
        ]
        return [way for way in ways if self.fits_alone(way)]

    def fits_alone(self, way):
        if way.length + self.facts.detours[way.hoist][way.target, way.source] > self.period:
            return False
        if (other := self.facts.neighbour(way.hoist)) is None:
            return True
        hoist = self.line.hoists[other]
        left, right = self.line.reach(hoist)
        room = right - max(self.extreme(way)) if other > way.hoist else min(self.extreme(way)) - left
        return room >= self.facts.clearance(hoist)

    def phases(self, way, moves):
        """When a move may start, given the others: one bit for each tick."""
        bits = (1 << self.period) - 1
        for phase, other in moves:
            bits &= self.offsets(other, way) << phase >> self.period
        return bits

    def offsets(self, first, second):
        """How long after the first move the second may start: one bit for each tick of two periods."""
        period = self.period
        if first.hoist == second.hoist and (first.waiting or second.waiting):
            # No move starts during a wait.
            allowed = range(period)
            if not second.waiting:
                allowed = range(first.length, period)
            elif not first.waiting:
                allowed = [offset for offset in allowed if -offset % period >= second.length]
        elif first.hoist == second.hoist:
            gaps = self.facts.detours[first.hoist]
            latest = period - second.length - gaps[second.target, first.source]
            allowed = range(first.length + gaps[first.target, second.source], latest + 1)
        elif second.hoist != self.facts.neighbour(first.hoist):
            allowed = range(period)
        else:
            clearance = self.facts.clearance(self.line.hoists[first.hoist])
            mine, theirs, side = self.extreme(first), self.extreme(second), second.hoist - first.hoist
            allowed = [
                offset
                for offset in range(period)
                if all(side * (theirs[t - offset] - mine[t]) >= clearance for t in range(period))
            ]
        return sum(1 << offset for offset in allowed) * (1 + (1 << period))

    def extreme(self, way):
        """Of the positions that a hoist can have at each tick, given this move, the farthest from the other hoist."""
        facts, hoist, period = self.facts, self.line.hoists[way.hoist], self.period
        source, target = facts.spot(hoist, way.source), facts.spot(hoist, way.target)
        ride = abs(target - source) / (hoist.loaded_speed or hoist.speed)
        assert self.line.tick == 1 and ride == int(ride) and not hoist.acceleration
        assert not hoist.cross_speed and not self.line.measured
        arrives = way.length - facts.lowering(hoist, way.target)
        before, after = facts.lead(hoist, way.source), facts.own("release", hoist, way.target)
        before, after = (0, 0) if way.waiting else (int(before), int(after))
        forced = {
            tick % period: target + (source - target) * min(1, max(0, (arrives - tick) / (ride or 1)))
            for tick in range(-before, way.length + after + 1)
        }
        released, due = way.length + after, period - before
        is_right = way.hoist > facts.neighbour(way.hoist)
        away, nearest = ((-1, max), (1, min))[is_right]
        speed, limit = away * hoist.speed, self.line.reach(hoist)[is_right]
        return [
            forced.get(t, nearest(limit, target + speed * (t - released), source + speed * (due - t)))
            for t in range(period)
        ]

    def consecutive_moves_fit(self, moves):
        for hoist, gaps in enumerate(self.facts.gaps):
            own = sorted((phase, way) for phase, way in moves if way.hoist == hoist and not way.waiting)
            own += [(phase + self.period, way) for phase, way in own[:1]]
            if any(start + a.length + gaps[a.target, b.source] > due for (start, a), (due, b) in pairwise(own)):
                return False
        return True

    def take(self, taken, place, start, end):
        """One more carrier in a place, or on the line if that is None. Gives None if there is no room."""
        if not taken or not (layers := taken[place]):
            return taken
        size = 2 * self.period
        for lap in range(start, end, size):
            bits = ((1 << min(size, end - lap)) - 1) << lap % size
            bits = (bits | bits >> size) & ((1 << size) - 1)
            raised = []
            for layer in layers:
                raised.append(layer | bits)
                bits &= layer
            if bits:
                return None
            layers = raised
        return {**taken, place: layers}
