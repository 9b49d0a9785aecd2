"""The best plan for a tiny batch, by playing out every choice at every tick. It reads only the description.

One hoist may have any feature but runs. Two hoists also need a speed of 1 m/s, a resolution of 1 s, whole-number
positions and no parking, so that their paths run through the points of the time and position grid.
A plant with rails has one hoist on each, and no parking. See `is_playable` for the rest.
"""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from attrs import evolve
from brute import Facts

from timeway.dsl.line.parts import Station


class TooManyStates(Exception):
    pass


def is_playable(line):
    """The game has no past in which to begin an unloading, and no rule for a waiting hoist that goes out of service.

    Nor does it give a bare position a row, or measured times.
    """
    is_bare = any(isinstance(part.at, float) for part in (*line.batch.outages, *line.batch.hoists))
    if is_bare and (line.measured or any(place.across for place in line.places)):
        return False
    routes, hoists = {recipe.name: recipe.steps for recipe in line.recipes}, {hoist.name for hoist in line.hoists}
    ends = [(job.on_line, routes[job.recipe]) for job in line.batch.jobs if job.on_line]
    if any(steps[-1].uses and live.step == len(steps) - 1 and live.elapsed for live, steps in ends):
        return False
    waits = any(step.stay for recipe in line.running for step in recipe.steps)
    return not any(
        down.name in hoists and (waits or (line.rails and down.at is not None)) for down in line.batch.outages
    )


def least(line, most_states=math.inf):
    """The least finishing time or lateness, in seconds, with no overstay and no move held too long; or None."""
    game = Game(line)
    states, seen, best = dict.fromkeys(game.openings(), 0), {}, math.inf
    time = 0
    while states:
        following = {}
        if (most_states := most_states - len(states)) < 0:
            raise TooManyStates
        for (*state, cars), cost in states.items():
            if not game.are_berthed(state[1], cars) or not (dropped := game.drops(time, *state)):
                continue
            cost += game.lateness(time, state[0], dropped[0])
            is_over = all(map(game.has_arrived, game.numbers, dropped[0]))
            if is_over and game.can_park(time, dropped[1][0]) and game.can_unload(time, dropped[0]):
                if line.batch.aim == "finish":
                    return round(time * line.tick, 9)
                best = min(best, round(cost, 9))
            for chosen in game.choices(time, *dropped) if cost + game.overdue(time, dropped[0]) < best else ():
                after = (*chosen, game.shuttles_after(cars, dropped[1], chosen[1]))
                # Once nothing depends on the clock, to be in the same state later is no gain.
                if cost < following.get(after, math.inf) and cost < seen.get(after, math.inf):
                    following[after] = cost
        if time >= game.settled:
            seen |= following
        states, time = following, time + 1
    return None if best == math.inf else best


class Carrier(NamedTuple):
    """In `place` for `age` ticks, or with no place on the move out of `step`. An `old` stay or move began before 0."""

    step: int
    place: str | None = None
    age: float = 0
    old: bool = False
    keeps: str | None = None  # its slot, during a repeated dip


WAITING, GONE = Carrier(-1), Carrier(99)


class Idle(NamedTuple):
    """A lone hoist left `at` `clock` ticks ago, unless it is None. One of two has stood at that position so long."""

    at: object
    clock: int
    unused: bool = False
    over: int | None = None  # the carrier for which it stays


class Busy(NamedTuple):
    """It holds first; `held` is None once it has set off on the `left` ticks of the move itself."""

    carrier: int
    source: str
    target: str
    left: int
    held: int | None


def put(items, number, item):
    return (*items[:number], item, *items[number + 1 :])


class Game:
    """A state is (carriers, hoists, cars). Within an instant drops come first, then the start of loading, then lifts.

    A car is the rail on which a shuttle was last emptied, if any, and the ticks since the end of that lifting.
    """

    def __init__(self, line):
        batch, facts = line.batch, Facts(line)
        self.line, self.facts, self.pair = line, facts, len(line.hoists) == 2 and not line.rails
        for name in "limits", "lead", "is_down", "length", "unloaded", "keep_clear", "can_unload":
            setattr(self, name, cache(getattr(self, name)))
        self.jobs = list(batch.carriers.values())
        self.numbers = range(len(self.jobs))
        self.routes = [facts.routes[job.recipe] for job in self.jobs]
        self.spans = [
            [self.span(job, steps, n) for n in range(len(steps))] for job, steps in zip(self.jobs, self.routes)
        ]
        self.order = [(a, b) for a, b in permutations(self.numbers, 2) if self.goes_first(a, b)]
        groups = {group.name: group.baths for group in line.groups}
        self.outages = [
            (name, facts.down(down.period.minimum), facts.up(down.period.maximum or 1e9), down.at)
            for down in batch.outages
            for name in groups.get(down.name, [down.name])
        ]
        self.gaps = {}
        for part in (part for part in (*batch.outages, *batch.hoists) if isinstance(part.at, int | float)):
            hoist = next(each for each in line.hoists if each.name == (getattr(part, "hoist", None) or part.name))
            facts.places[part.at, hoist.rail] = Station("spot", at=part.at, rail=hoist.rail)
        for hoist in line.hoists:
            own = [name for name in facts.places if line.travel or facts.spot(hoist, name) is not None]
            self.gaps[hoist] = {way: facts.gap(hoist, *way) for way in product(own, repeat=2)}
        leads = [self.lead(hoist, place) for hoist in line.hoists for place in facts.places]
        self.rested = max(leads if self.pair else (gap for gaps in self.gaps.values() for gap in gaps.values()))
        times = [time for _, *period, _ in self.outages for time in period if time < 1e8]
        self.settled = max(times + [facts.up(job.release) for job in self.jobs]) + max(leads) + 1
        assert not batch.runs and len(line.hoists) <= (len(line.rails) or 2) and is_playable(line)
        assert not self.pair or (line.tick == 1 and all(at is None for *_, at in self.outages))

    def span(self, job, steps, number):
        """The least and most ticks of a stay, unrounded. A live carrier may use up the margin."""
        step, margin = steps[number], self.line.margin
        low, high = step.window.minimum, math.inf if step.window.maximum is None else step.window.maximum
        if number in (0, len(steps) - 1):
            ticks = round(low / self.line.tick, 6)
            return ticks, math.inf if job.on_line or (step.uses and ticks) else ticks
        return low + margin, high - (0 if job.on_line else margin)

    def limits(self, number, carrier):
        low, high = self.spans[number][carrier.step]
        if carrier.step in (0, len(self.routes[number]) - 1):
            return low, high
        wet, tick = self.facts.places[carrier.place].wet, self.line.tick
        if carrier.place in self.facts.shuttles:
            sides = (self.line.members(self.routes[number][carrier.step + side].place)[0] for side in (-1, 1))
            hoists = (next(h for h in self.line.hoists if h.rail == place.rail) for place in sides)
            least = self.facts.aboard(carrier.place, *hoists)
            return max(least, round((low - wet) / tick, 6)), round((high - wet) / tick, 6)
        return round((low - wet) / tick, 6), round((high - wet) / tick, 6)

    def goes_first(self, a, b):
        one, other, batch = self.jobs[a], self.jobs[b], self.line.batch
        if one.on_line or other.on_line:
            return False
        if batch.in_order or one is other:
            return a < b
        return batch.aim == "finish" and one.priority > other.priority and one.release <= other.release

    def lead(self, hoist, place):
        return self.facts.up(self.facts.lead(hoist, place))

    def release(self, hoist, place):
        return self.facts.up(hoist.release if place is None else self.facts.own("release", hoist, place))

    def spot(self, hoist, at):
        return at if isinstance(at, str) else (at, hoist.rail)

    def is_down(self, name, start, end):
        return any(name == its and since < end and start < until for its, since, until, _ in self.outages)

    def has_arrived(self, number, carrier):
        return carrier.step >= len(self.routes[number]) - 1

    def lateness(self, time, before, after):
        due = 0
        for job in set(self.jobs) if self.line.batch.aim == "lateness" and before != after else ():
            own = [n for n in self.numbers if self.jobs[n] is job]
            was, is_now = (all(self.has_arrived(n, carriers[n]) for n in own) for carriers in (before, after))
            if is_now and not was and job.due is not None:
                due += job.priority * max(time * self.line.tick - job.due, 0)
        return due

    def overdue(self, time, carriers):
        """The lateness of the unfinished jobs, if they all ended now."""
        return self.lateness(time, carriers, (GONE,) * len(carriers))

    def openings(self):
        carriers = tuple(
            Carrier(
                live.step,
                None if live.hoist else live.place,
                0 if live.hoist else round(live.elapsed / self.line.tick, 6),
                True,
                live.place if live.target == live.place else None,
            )
            if (live := job.on_line)
            else WAITING
            for job in self.jobs
        )
        for hoists in product(*map(self.hoist_openings, self.line.hoists)):
            if self.keep_clear(hoists):
                yield carriers, hoists, tuple(self.car_opening(name) for name in self.facts.shuttles)

    def car_opening(self, name):
        for live, hoist in product((job.on_line for job in self.jobs if job.on_line), self.line.hoists):
            if (live.place, live.hoist) == (name, hoist.name):
                return hoist.rail, self.facts.down(live.elapsed) - self.facts.up(self.facts.own("lift", hoist, name))
        return None, 0

    def are_berthed(self, hoists, cars):
        """Whether each shuttle that gets a carrier now was there for the whole of the lowering."""
        for (name, (rail, clock)), (hoist, doing) in product(
            zip(self.facts.shuttles, cars), zip(self.line.hoists, hoists)
        ):
            if rail and isinstance(doing, Busy) and not doing.left and doing.target == name:
                lowering = self.facts.up(self.facts.own("lower", hoist, name))
                if clock < self.facts.returning(name, rail, hoist.rail) + lowering:
                    return False
        return True

    def shuttles_after(self, cars, before, after):
        found = []
        for (name, shuttle), (rail, clock) in zip(self.facts.shuttles.items(), cars):
            for hoist, was, doing in zip(self.line.hoists, before, after):
                if isinstance(was, Idle) and isinstance(doing, Busy) and doing.source == name:
                    rail, clock = hoist.rail, -self.facts.up(self.facts.own("lift", hoist, name))
            enough = self.facts.up(shuttle.ride + max(self.facts.own("lower", h, name) for h in self.line.hoists))
            found.append((rail, clock + 1) if rail and clock + 1 < enough else (None, 0))
        return tuple(found)

    def hoist_openings(self, hoist):
        facts = self.facts
        for number, live in enumerate(job.on_line for job in self.jobs):
            if live and live.hoist == hoist.name:
                step, spent = self.routes[number][live.step], facts.down(live.elapsed)
                length, holds = self.length(hoist, step, live.place, live.target), facts.holds(step, 10**6)
                ways = [(length - spent + held, None) for held in holds[:spent] if 0 < spent - held <= length]
                return [
                    Busy(number, live.place, live.target, *way)
                    for way in ways + [(length, spent)] * (spent < holds.stop)
                ]
        given = next((self.spot(hoist, at.at) for at in self.line.batch.hoists if at.hoist == hoist.name), None)
        over = next((n for n in self.numbers if self.waiting_over(n) is hoist), None)
        given = given if over is None else self.jobs[over].on_line.place
        if not self.pair:
            return [Idle(given, self.release(hoist, given), unused=True, over=over)]
        left, right = self.line.reach(hoist)
        if given:
            return [Idle(facts.places[given].at, 0, over=over)]
        return [Idle(at, self.rested) for at in range(int(left), int(right) + 1)]

    def waiting_over(self, number):
        """The hoist that is stated to be over a live carrier that needs one; or else the only one that can be."""
        live, steps, facts = self.jobs[number].on_line, self.routes[number], self.facts
        if not live or live.hoist or not steps[live.step].stay:
            return None
        stated = {at.hoist: at.at for at in self.line.batch.hoists}
        taken = {*stated, *(job.on_line.hoist for job in self.jobs if job.on_line)}
        able = [
            hoist
            for hoist, served in zip(self.line.hoists, self.line.served)
            if live.place in served
            and any(facts.may_work(hoist, stay.place) for stay in facts.stays(steps[live.step + 1]))
        ]
        there = [h for h in able if h.name in stated and stated[h.name] in (live.place, facts.spot(h, live.place))]
        return (there or [hoist for hoist in able if hoist.name not in taken])[0]

    def length(self, hoist, step, source, target):
        return self.facts.duration(hoist, evolve(step, place=source), target)

    def has_room(self, carriers, place):
        slots = self.facts.places[place].slots
        return slots is None or sum(place in (carrier.place, carrier.keeps) for carrier in carriers) < slots

    def unloaded(self, carriers):
        return tuple(
            GONE if c.step == len(steps) - 1 and c.age >= spans[-1][0] else c
            for c, steps, spans in zip(carriers, self.routes, self.spans)
        )

    def drops(self, time, carriers, hoists):
        carriers = self.unloaded(carriers)
        for rank, (hoist, doing) in enumerate(zip(self.line.hoists, hoists)):
            if isinstance(doing, Busy) and not doing.left:
                step, _, _, old, keeps = carriers[doing.carrier]
                release, target = self.release(hoist, doing.target), doing.target
                down = self.is_down(target, time, time) or self.is_down(hoist.name, time, time + release)
                if not (keeps or self.has_room(carriers, target)) or (down and not old):
                    return None
                carriers = put(carriers, doing.carrier, Carrier(step + 1, target, 0, old))
                idle = Idle(self.facts.places[target].at, -release) if self.pair else Idle(target, 0, old)
                over = doing.carrier if self.routes[doing.carrier][step + 1].stay else None
                hoists = put(hoists, rank, idle._replace(over=over))
        return self.unloaded(carriers), hoists

    def choices(self, time, carriers, hoists):
        """Every state one tick later."""
        if len(hoists) == 1 and not (hoists := self.parked(time, *hoists)):
            return
        for loading in self.loadings(time, carriers, 0):
            for lifted, busy in self.lifts(time, loading, hoists, 0):
                for aged in self.unloadings(time, lifted):
                    steps = (self.hoist_steps(time, lifted, *pair) for pair in zip(self.line.hoists, busy))
                    yield from ((aged, moved) for moved in product(*steps) if self.keep_clear(moved))

    def parked(self, time, doing):
        hoist = self.line.hoists[0]
        for _, since, until, spot in self.outages:
            if spot is not None and since <= time <= until and isinstance(doing, Idle):
                at = self.spot(hoist, spot)
                if doing.at is None or doing.clock >= self.gaps[hoist][doing.at, at] - self.lead(hoist, at):
                    doing = Idle(at, self.release(hoist, at), doing.unused)
                elif not doing.unused:
                    return None
        return (doing,)

    def can_park(self, time, doing):
        """A lone hoist must still keep its appointments when the last carrier is out."""
        for later in range(time, self.settled) if len(self.line.hoists) == 1 else ():
            if not (hoists := self.parked(later, doing)):
                return False
            doing = hoists[0]._replace(clock=min(hoists[0].clock + 1, self.rested))
        return True

    def can_unload(self, time, carriers):
        """Those that still wait for an operator must get one."""
        states = {carriers}
        if not any(c is not GONE and steps[-1].uses for c, steps in zip(carriers, self.routes)):
            return True
        for later in range(time, max(time, self.settled) + sum(math.ceil(spans[-1][0]) for spans in self.spans) + 1):
            states = {self.unloaded(aged) for state in states for aged in self.unloadings(later, state)}
        return (GONE,) * len(carriers) in states

    def unloadings(self, time, carriers):
        """The carriers one tick later, for each choice of those whose unloading is put off."""
        last = [n for n, c in enumerate(carriers) if c.place and self.has_arrived(n, c)]
        able = [n for n in last if self.routes[n][-1].uses and not carriers[n].age]
        for queue in (chosen for size in range(len(able) + 1) for chosen in combinations(able, size)):
            if self.are_supplied(time, carriers, queue) and (aged := self.aged(time, carriers)):
                yield tuple(carriers[n] if n in queue else carrier for n, carrier in enumerate(aged))

    def are_supplied(self, time, carriers, queue):
        left = {resource.name: resource.count for resource in self.line.resources}
        for number, carrier in enumerate(carriers) if left else ():
            is_loaded = carrier.step == 0 and carrier.age >= self.spans[number][0][0]
            if carrier.place and not is_loaded and number not in queue:
                for name in self.routes[number][carrier.step].uses:
                    left[name] -= 1
                    if left[name] < 0 or (not carrier.old and self.is_down(name, time, time + 1)):
                        return False
        return True

    def loadings(self, time, carriers, first):
        yield carriers
        if sum(carrier not in (WAITING, GONE) for carrier in carriers) >= (self.line.carriers or math.inf):
            return
        for number in self.numbers[first:]:
            if carriers[number] is WAITING and time >= self.facts.up(self.jobs[number].release):
                for place in (bath.name for bath in self.line.baths(self.routes[number][0].place)):
                    free = not self.spans[number][0][0] or self.has_room(carriers, place)
                    if free and not self.is_down(place, time, time):
                        yield from self.loadings(time, put(carriers, number, Carrier(0, place)), number + 1)

    def lifts(self, time, carriers, hoists, rank):
        if rank == len(hoists):
            yield carriers, hoists
            return
        yield from self.lifts(time, carriers, hoists, rank + 1)
        hoist = self.line.hoists[rank]
        for number, carrier in enumerate(carriers) if isinstance(hoists[rank], Idle) else ():
            source = carrier.place
            if source and not self.has_arrived(number, carrier) and self.can_lift(time, hoist, hoists[rank], source):
                low, high = self.limits(number, carrier)
                step, following = self.routes[number][carrier.step : carrier.step + 2]
                if hoists[rank].over != (number if step.stay else None):
                    continue
                dips = step.place == following.place
                baths = [self.facts.places[source]] if dips else self.line.baths(following.place)
                for bath in baths if low <= carrier.age <= high else ():
                    if self.facts.may_work(hoist, bath.name):
                        busy = Busy(number, source, bath.name, self.length(hoist, step, source, bath.name), 0)
                        aloft = put(carriers, number, Carrier(carrier.step, keeps=source if dips else None))
                        yield from self.lifts(time, aloft, put(hoists, rank, busy), rank + 1)

    def can_lift(self, time, hoist, idle, source):
        if self.pair:
            there = idle.at == self.facts.places[source].at and idle.clock >= self.lead(hoist, source)
        else:
            there = idle.at is None or idle.clock >= self.gaps[hoist].get((idle.at, source), math.inf)
        return (
            there
            and self.facts.may_work(hoist, source)
            and not self.is_down(hoist.name, time - self.lead(hoist, source), time)
        )

    def aged(self, time, carriers):
        entered = [carrier is not WAITING and (carrier.step > 0 or not carrier.place) for carrier in carriers]
        if any(entered[second] and not entered[first] for first, second in self.order):
            return None
        for number, (step, place, age, old, keeps) in enumerate(carriers):
            if keeps and not old and self.is_down(keeps, time, time + 1):
                return None
            if place:
                low, high = self.limits(number, carriers[number])
                if age + 1 > high or (not old and self.is_down(place, time, time + 1)):
                    return None
                age = round(age + 1, 6) if high < math.inf else min(round(age + 1, 6), max(low, 0))
                carriers = put(carriers, number, Carrier(step, place, age, old))
        return carriers

    def hoist_steps(self, time, carriers, hoist, doing):
        if isinstance(doing, Idle):
            is_free = self.pair and doing.clock >= 0 and doing.over is None
            rides = [Idle(doing.at + way, 0) for way in (-1, 1)] if is_free else []
            left, right = self.line.reach(hoist) if rides else (0, 0)
            return [
                doing._replace(clock=min(doing.clock + 1, self.rested)),
                *(r for r in rides if left <= r.at <= right),
            ]
        carrier, held = carriers[doing.carrier], doing.held
        if not carrier.old and self.is_down(hoist.name, time, time + 1):
            return []
        holds = self.facts.holds(self.routes[doing.carrier][carrier.step], 10**6)
        steps = [doing._replace(left=doing.left - 1, held=None)] if held is None or held >= holds.start else []
        if held is not None and held + 1 < holds.stop:
            steps.append(doing._replace(held=held + 1 if len(holds) < 10**6 else min(held + 1, holds.start)))
        return steps

    def keep_clear(self, hoists):
        positions = map(self.position, self.line.hoists, hoists) if self.pair else ()
        return all(right - left >= self.line.clearance for left, right in pairwise(positions))

    def position(self, hoist, doing):
        if isinstance(doing, Idle):
            return doing.at
        source, target = (self.facts.places[name].at for name in (doing.source, doing.target))
        to_ride = min(max(doing.left - self.facts.lowering(hoist, doing.target), 0), abs(source - target))
        return target + math.copysign(to_ride, source - target)
