"""The least cycle time of a tiny line, by trying every time on the grid. It reads only the description.

One hoist may have any feature but groups. Two hoists need constant speeds, a resolution of 1 s, whole-number
positions and whole-number rides, so that their paths run through the points of the time and position grid.
"""

import math
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple


def least_cycle(line):
    """In seconds, or None if the line has no schedule."""
    assert not line.groups and len(line.hoists) <= 2
    facts = Facts(line)
    carriers = line.cycle.carriers
    if not all(facts.soaks(step, 0) for recipe in carriers for step in facts.routes[recipe][1:-1]):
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
    for period in range(least, most + 1):
        # A soak a whole period longer changes nothing but the slots it takes.
        if Search(facts, carriers, period, period - 1).finds_one():
            return round(period * line.tick, 9)
    return None


class Facts:
    """The description in ticks."""

    def __init__(self, line):
        self.line = line
        self.places = {place.name: place for place in line.places}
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
        return within and (hoist.serves is None or place in hoist.serves)

    def durations(self, recipe, choose):
        return [
            choose(self.duration(hoist, step, following.place) for hoist in self.line.hoists)
            + self.holds(step, 0).start
            for step, following in pairwise(self.routes[recipe])
        ]

    def workload(self, recipe):
        return sum(self.durations(recipe, min))

    def quickest(self, recipe):
        return self.workload(recipe) + sum(self.soaks(step, 0).start for step in self.routes[recipe][1:-1])

    def ample(self, recipe):
        """A period in which one carrier can run alone, if it can in any."""
        stays = sum(self.up(step.window.minimum + self.line.margin) + self.patience for step in self.routes[recipe])
        return stays + sum(self.durations(recipe, max))


def first_given(*values):
    return next(value for value in values if value is not None)


class Move(NamedTuple):
    phase: int
    length: int
    source: str
    target: str
    hoist: int


class Search:
    """Places the moves one by one, carrier by carrier, in one period.

    What is taken is kept as sets of half ticks, one bit each. A tick's first half is for drops, its second for the
    start of loading and for lifts. `taken[place][n]` has the half ticks at which more than n carriers are there.
    """

    def __init__(self, facts, carriers, period, patience):
        self.facts, self.line, self.period, self.patience = facts, facts.line, period, patience
        self.carriers = carriers if self.line.cycle.in_order else sorted(carriers)
        self.options = cache(self.options)
        self.extreme = cache(self.extreme)

    def finds_one(self):
        taken = {name: place.slots and (0,) * place.slots for name, place in self.facts.places.items()}
        taken[None] = self.line.carriers and (0,) * self.line.carriers
        rail = None
        if len(self.line.hoists) == 2:
            left, right = (self.line.reach(hoist) for hoist in self.line.hoists)
            rail = [left[0]] * self.period, [right[1]] * self.period
        return self.enter(0, 0, (), taken, rail)

    def enter(self, carrier, last_entry, moves, taken, rail):
        if carrier == len(self.carriers):
            return self.consecutive_moves_fit(moves)
        first = self.facts.routes[self.carriers[carrier]][0]
        loading = self.facts.up(first.window.minimum)
        follows = self.line.cycle.in_order or self.carriers[carrier] == self.carriers[carrier - 1]
        for lift in range(last_entry if follows else 0, self.period + 1) if carrier else [0]:
            if not (ways := self.ways(carrier, 0, lift, moves)):
                continue
            now = self.take(taken, first.place, 2 * (lift - loading) + 1, 2 * lift + 2) if loading else taken
            now = now and self.take(now, None, 2 * (lift - loading), 2 * lift)
            if now and self.carry(carrier, lift, 0, lift, ways, moves, now, rail):
                return True
        return False

    def options(self, recipe, number):
        """Each (hoist, length) that this move may have."""
        facts = self.facts
        step, following = facts.routes[recipe][number : number + 2]
        return [
            (rank, facts.duration(hoist, step, following.place) + hold)
            for hold in facts.holds(step, self.patience)
            for rank, hoist in enumerate(self.line.hoists)
            if facts.may_work(hoist, step.place) and facts.may_work(hoist, following.place)
        ]

    def ways(self, carrier, number, lift, moves):
        """The moves out of a step at this time for which a hoist is free."""
        recipe = self.carriers[carrier]
        source, target = (step.place for step in self.facts.routes[recipe][number : number + 2])
        ways = (Move(lift % self.period, length, source, target, h) for h, length in self.options(recipe, number))
        return [move for move in ways if self.hoist_is_free(move, moves)]

    def carry(self, carrier, entry, number, lift, ways, moves, taken, rail):
        for move in ways:
            if not (now := self.take(taken, None, 2 * lift, 2 * (lift + move.length))):
                continue
            if rail and not (narrowed := self.keep_clear(rail, move)):
                continue
            if self.stay(carrier, entry, number + 1, lift + move.length, (*moves, move), now, rail and narrowed):
                return True
        return False

    def stay(self, carrier, entry, number, drop, moves, taken, rail):
        steps = self.facts.routes[self.carriers[carrier]]
        step = steps[number]
        if number == len(steps) - 1:
            gone = 2 * (drop + self.facts.up(step.window.minimum))
            now = self.take(taken, step.place, 2 * drop, max(gone, 2 * drop + 1))
            now = now and self.take(now, None, 2 * drop, gone)
            return bool(now) and self.enter(carrier + 1, entry, moves, now, rail)
        for soak in self.facts.soaks(step, self.patience):
            if not (ways := self.ways(carrier, number, drop + soak, moves)):
                continue
            now = self.take(taken, step.place, 2 * drop, 2 * (drop + soak) + 2)
            now = now and self.take(now, None, 2 * drop, 2 * (drop + soak))
            if not now:
                return False
            if self.carry(carrier, entry, number, drop + soak, ways, moves, now, rail):
                return True
        return False

    def take(self, taken, place, start, end):
        """One more carrier in a place, or on the line if that is None. Gives None if there is no room."""
        if not (layers := taken[place]):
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

    def hoist_is_free(self, move, moves):
        gaps = self.facts.detours[move.hoist]
        for other in moves:
            if other.hoist == move.hoist:
                after = (move.phase - other.phase) % self.period
                if after < other.length + gaps[other.target, move.source]:
                    return False
                if self.period - after < move.length + gaps[move.target, other.source]:
                    return False
        return True

    def consecutive_moves_fit(self, moves):
        for hoist, gaps in enumerate(self.facts.gaps):
            own = sorted(move for move in moves if move.hoist == hoist)
            own += [move._replace(phase=move.phase + self.period) for move in own[:1]]
            if any(a.phase + a.length + gaps[a.target, b.source] > b.phase for a, b in pairwise(own)):
                return False
        return True

    def keep_clear(self, rail, move):
        """`rail` has, for each tick, the leftmost position of the left hoist and the rightmost of the right one."""
        bound = self.extreme(move._replace(phase=0))
        bound = bound[-move.phase :] + bound[: -move.phase]
        left, right = rail
        if move.hoist == 0:
            left = list(map(max, left, bound))
        else:
            right = list(map(min, right, bound))
        return (left, right) if all(b - a >= self.line.clearance for a, b in zip(left, right)) else None

    def extreme(self, move):
        """How far from the other hoist this move lets its own be, at each tick."""
        hoist, period = self.line.hoists[move.hoist], self.period
        source, target = self.facts.places[move.source], self.facts.places[move.target]
        ride = abs(target.at - source.at) / (hoist.loaded_speed or hoist.speed)
        assert self.line.tick == 1 and ride == int(ride) and not hoist.acceleration
        arrives = move.length - self.facts.lowering(hoist, move.target)
        forced = {
            tick: target.at + (source.at - target.at) * min(1, max(0, (arrives - tick) / ride))
            for tick in range(-int(hoist.pickup + source.lid), move.length + int(hoist.release) + 1)
        }
        away, nearest = ((-1, max), (1, min))[move.hoist]
        return [
            nearest(at + away * hoist.speed * min((now - t) % period, (t - now) % period) for t, at in forced.items())
            for now in range(period)
        ]
