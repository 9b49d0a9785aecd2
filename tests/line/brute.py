"""The least cycle time of a tiny line, by trying every time on the grid. It reads only the description.

One hoist may have any feature. Two hoists need constant speeds, a resolution of 1 s, whole-number positions and
whole-number rides, so that their paths run through the points of the time and position grid.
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
    assert len(line.hoists) <= 2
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
        self.gaps = [{way: self.gap(h, *way) for way in product(self.places, repeat=2)} for h in line.hoists]
        # Two moves that are not consecutive are still no closer than the best detour.
        self.detours = [dict(gaps) for gaps in self.gaps]
        for gaps, via, a, b in product(self.detours, self.places, self.places, self.places):
            gaps[a, b] = min(gaps[a, b], gaps[a, via] + gaps[via, b])
        self.patience = 2 * max(max(gaps.values()) for gaps in self.gaps) + 2 * self.up(line.clearance or 0) + 1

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

    def riding(self, a, b, speed, acceleration):
        way = abs(self.places[a].at - self.places[b].at)
        if not acceleration or not way:
            return way / speed
        peak = min(speed, math.sqrt(way * acceleration))
        return way / peak + peak / acceleration

    def apart(self, a, b):
        return abs(list(self.places).index(a) - list(self.places).index(b))

    def gap(self, hoist, a, b):
        travel = self.line.travel
        if travel is None:
            empty = self.riding(a, b, hoist.speed, hoist.acceleration) + self.places[b].lid
        elif travel.table:
            empty = next(row for row in travel.table if row.place == a).times[list(self.places).index(b)]
        else:
            empty = travel.empty * self.apart(a, b)
        return self.up(hoist.release + empty + hoist.pickup)

    def lowering(self, hoist, place):
        return self.places[place].lid + first_given(self.places[place].lower, hoist.lower)

    def duration(self, hoist, step, target):
        if self.line.travel:
            return self.up(step.carry or self.line.travel.loaded * self.apart(step.place, target))
        source = self.places[step.place]
        rising = first_given(source.lift, hoist.lift) + first_given(step.drip, source.drip, hoist.drip)
        speed, acceleration = hoist.loaded_speed or hoist.speed, hoist.loaded_acceleration or hoist.acceleration
        whole = rising + self.riding(step.place, target, speed, acceleration) + self.lowering(hoist, target)
        return self.up(max(whole, step.carry or 0))

    def may_work(self, hoist, place):
        left, right = self.line.reach(hoist)
        within = self.line.travel or left <= self.places[place].at <= right
        return within and (hoist.serves is None or any(place in self.groups.get(n, [n]) for n in hoist.serves))

    def durations(self, recipe, choose):
        return [
            choose(
                self.duration(hoist, source, target.place)
                for hoist, source, target in product(self.line.hoists, self.stays(step), self.stays(following))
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


class Way(NamedTuple):
    """One way to make a move."""

    length: int
    source: str
    target: str
    hoist: int


class Search:
    """Places the moves one by one, carrier by carrier, in one period. A placed move is a (phase, way) pair.

    What is taken is kept as sets of half ticks, one bit each. A tick's first half is for drops, its second for the
    start of loading and for lifts. `taken[place][n]` has the half ticks at which more than n carriers are there.
    """

    def __init__(self, facts, carriers, period, patience):
        self.facts, self.line, self.period, self.patience = facts, facts.line, period, patience
        self.carriers = carriers if self.line.cycle.in_order else sorted(carriers)
        self.ways, self.offsets, self.extreme = cache(self.ways), cache(self.offsets), cache(self.extreme)

    def finds_one(self):
        taken = {name: place.slots and (0,) * place.slots for name, place in self.facts.places.items()}
        taken[None] = self.line.carriers and (0,) * self.line.carriers
        return self.enter(0, 0, (), taken)

    def enter(self, carrier, last_entry, moves, taken):
        if carrier == len(self.carriers):
            return self.consecutive_moves_fit(moves)
        first = self.facts.routes[self.carriers[carrier]][0]
        loading = self.facts.up(first.window.minimum)
        follows = self.line.cycle.in_order or self.carriers[carrier] == self.carriers[carrier - 1]
        lifts = range(last_entry if follows else 0, self.period + 1) if carrier else [0]
        for lift, way in self.choices(carrier, 0, lifts, moves):
            now = self.take(taken, way.source, 2 * (lift - loading) + 1, 2 * lift + 2) if loading else taken
            now = self.take(now, None, 2 * (lift - loading), 2 * (lift + way.length))
            if now and self.stay(carrier, lift, 1, lift + way.length, (*moves, (lift % self.period, way)), now):
                return True
        return False

    def stay(self, carrier, entry, number, drop, moves, taken):
        steps = self.facts.routes[self.carriers[carrier]]
        step = evolve(steps[number], place=moves[-1][1].target)
        if number == len(steps) - 1:
            gone = 2 * (drop + self.facts.up(step.window.minimum))
            now = self.take(self.take(taken, step.place, 2 * drop, max(gone, 2 * drop + 1)), None, 2 * drop, gone)
            return bool(now) and self.enter(carrier + 1, entry, moves, now)
        lifts = [drop + soak for soak in self.facts.soaks(step, self.patience)]
        for lift, way in self.choices(carrier, number, lifts, moves, step.place):
            if not (now := self.take(taken, step.place, 2 * drop, 2 * lift + 2)):
                return False
            end = lift + way.length
            now = self.take(now, None, 2 * drop, 2 * end)
            if now and self.stay(carrier, entry, number + 1, end, (*moves, (lift % self.period, way)), now):
                return True
        return False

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
            if source.place != target.place or source is step
            for hold in facts.holds(step, self.patience)
            for rank, hoist in enumerate(self.line.hoists)
            if facts.may_work(hoist, source.place) and facts.may_work(hoist, target.place)
        ]
        return [way for way in ways if self.fits_alone(way)]

    def fits_alone(self, way):
        if way.length + self.facts.detours[way.hoist][way.target, way.source] > self.period:
            return False
        if len(self.line.hoists) == 1:
            return True
        left, right = self.extreme(way), self.extreme(way)
        if way.hoist == 0:
            right = [self.line.reach(self.line.hoists[1])[1]]
        else:
            left = [self.line.reach(self.line.hoists[0])[0]]
        return min(right) - max(left) >= self.line.clearance

    def phases(self, way, moves):
        """When a move may start, given the others: one bit for each tick."""
        bits = (1 << self.period) - 1
        for phase, other in moves:
            bits &= self.offsets(other, way) << phase >> self.period
        return bits

    def offsets(self, first, second):
        """How long after the first move the second may start: one bit for each tick of two periods."""
        period = self.period
        if first.hoist == second.hoist:
            gaps = self.facts.detours[first.hoist]
            latest = period - second.length - gaps[second.target, first.source]
            allowed = range(first.length + gaps[first.target, second.source], latest + 1)
        else:
            mine, theirs, side = self.extreme(first), self.extreme(second), second.hoist - first.hoist
            allowed = [
                offset
                for offset in range(period)
                if all(side * (theirs[t - offset] - mine[t]) >= self.line.clearance for t in range(period))
            ]
        return sum(1 << offset for offset in allowed) * (1 + (1 << period))

    def extreme(self, way):
        """Of the positions that a hoist can have at each tick, given this move, the farthest from the other hoist."""
        hoist, period = self.line.hoists[way.hoist], self.period
        source, target = self.facts.places[way.source], self.facts.places[way.target]
        ride = abs(target.at - source.at) / (hoist.loaded_speed or hoist.speed)
        assert self.line.tick == 1 and ride == int(ride) and not hoist.acceleration
        arrives = way.length - self.facts.lowering(hoist, way.target)
        forced = {
            tick % period: target.at + (source.at - target.at) * min(1, max(0, (arrives - tick) / ride))
            for tick in range(-int(hoist.pickup + source.lid), way.length + int(hoist.release) + 1)
        }
        released, due = way.length + hoist.release, period - hoist.pickup - source.lid
        away, nearest = ((-1, max), (1, min))[way.hoist]
        speed, limit = away * hoist.speed, self.line.reach(hoist)[way.hoist]
        return [
            forced.get(t, nearest(limit, target.at + speed * (t - released), source.at + speed * (due - t)))
            for t in range(period)
        ]

    def consecutive_moves_fit(self, moves):
        for hoist, gaps in enumerate(self.facts.gaps):
            own = sorted((phase, way) for phase, way in moves if way.hoist == hoist)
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
