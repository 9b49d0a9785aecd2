"""The best plan for a tiny batch, by playing out every choice at every tick. It reads only the description.

One hoist may have any feature but runs. Two hoists also need a speed of 1 m/s, a resolution of 1 s, whole-number
positions and no parking, so that their paths run through the points of the time and position grid.
"""

import math
from functools import cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

from attrs import evolve
from brute import Facts

from timeway.dsl.line.parts import Station


class TooManyStates(Exception):
    pass


def least(line, most_states=math.inf):
    """The least finishing time or lateness, in seconds, with no overstay and no move held too long; or None."""
    game = Game(line)
    states, seen, best = dict.fromkeys(game.openings(), 0), {}, math.inf
    time = 0
    while states:
        following = {}
        if (most_states := most_states - len(states)) < 0:
            raise TooManyStates
        for state, cost in states.items():
            if not (dropped := game.drops(time, *state)):
                continue
            cost += game.lateness(time, state[0], dropped[0])
            if all(map(game.has_arrived, game.numbers, dropped[0])) and game.can_park(time, dropped[1][0]):
                if line.batch.aim == "finish":
                    return round(time * line.tick, 9)
                best = min(best, round(cost, 9))
            for after in game.choices(time, *dropped) if cost + game.overdue(time, dropped[0]) < best else ():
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


WAITING, GONE = Carrier(-1), Carrier(99)


class Idle(NamedTuple):
    """A lone hoist left `at` `clock` ticks ago, unless it is None. One of two has stood at that position so long."""

    at: object
    clock: int
    unused: bool = False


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
    """A state is (carriers, hoists). Within an instant drops come first, then the start of loading, then lifts."""

    def __init__(self, line):
        batch, facts = line.batch, Facts(line)
        self.line, self.facts, self.pair = line, facts, len(line.hoists) == 2
        for name in "limits", "lead", "is_down", "length", "unloaded", "keep_clear":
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
        for at in (part.at for part in (*batch.outages, *batch.hoists) if isinstance(part.at, int | float)):
            facts.places[at] = Station("spot", at=at)
        self.gaps = {way: facts.gap(line.hoists[0], *way) for way in product(facts.places, repeat=2)}
        leads = [self.lead(hoist, place) for hoist in line.hoists for place in facts.places]
        self.rested = max(leads if self.pair else self.gaps.values())
        times = [time for _, *period, _ in self.outages for time in period if time < 1e8]
        self.settled = max(times + [facts.up(job.release) for job in self.jobs]) + max(leads) + 1
        assert not batch.runs and len(line.hoists) <= 2
        assert not self.pair or (line.tick == 1 and all(at is None for *_, at in self.outages))

    def span(self, job, steps, number):
        """The least and most ticks of a stay, unrounded. A live carrier may use up the margin."""
        step, margin = steps[number], self.line.margin
        low, high = step.window.minimum, math.inf if step.window.maximum is None else step.window.maximum
        if number in (0, len(steps) - 1):
            return round(low / self.line.tick, 6), math.inf if job.on_line else round(low / self.line.tick, 6)
        return low + margin, high - (0 if job.on_line else margin)

    def limits(self, number, carrier):
        low, high = self.spans[number][carrier.step]
        if carrier.step in (0, len(self.routes[number]) - 1):
            return low, high
        wet, tick = self.facts.places[carrier.place].wet, self.line.tick
        return round((low - wet) / tick, 6), round((high - wet) / tick, 6)

    def goes_first(self, a, b):
        one, other, batch = self.jobs[a], self.jobs[b], self.line.batch
        if one.on_line or other.on_line:
            return False
        if batch.in_order or one is other:
            return a < b
        return batch.aim == "finish" and one.priority > other.priority and one.release <= other.release

    def lead(self, hoist, place):
        return self.facts.up(hoist.pickup + self.facts.places[place].lid)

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
            )
            if (live := job.on_line)
            else WAITING
            for job in self.jobs
        )
        for hoists in product(*map(self.hoist_openings, self.line.hoists)):
            if self.keep_clear(hoists):
                yield carriers, hoists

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
        given = next((facts.places[at.at] for at in self.line.batch.hoists if at.hoist == hoist.name), None)
        if not self.pair:
            at = given and self.line.batch.hoists[0].at
            return [Idle(at, facts.up(hoist.release), unused=True)]
        left, right = self.line.reach(hoist)
        return [Idle(given.at, 0)] if given else [Idle(at, self.rested) for at in range(int(left), int(right) + 1)]

    def length(self, hoist, step, source, target):
        return self.facts.duration(hoist, evolve(step, place=source), target)

    def has_room(self, carriers, place):
        slots = self.facts.places[place].slots
        return slots is None or sum(carrier.place == place for carrier in carriers) < slots

    def unloaded(self, carriers):
        return tuple(
            GONE if c.step == len(steps) - 1 and c.age >= spans[-1][0] else c
            for c, steps, spans in zip(carriers, self.routes, self.spans)
        )

    def drops(self, time, carriers, hoists):
        carriers = self.unloaded(carriers)
        for rank, (hoist, doing) in enumerate(zip(self.line.hoists, hoists)):
            if isinstance(doing, Busy) and not doing.left:
                step, _, _, old = carriers[doing.carrier]
                release, target = self.facts.up(hoist.release), doing.target
                down = self.is_down(target, time, time) or self.is_down(hoist.name, time, time + release)
                if not self.has_room(carriers, target) or (down and not old):
                    return None
                carriers = put(carriers, doing.carrier, Carrier(step + 1, target, 0, old))
                idle = Idle(self.facts.places[target].at, -release) if self.pair else Idle(target, 0, old)
                hoists = put(hoists, rank, idle)
        return self.unloaded(carriers), hoists

    def choices(self, time, carriers, hoists):
        """Every state one tick later."""
        if not self.pair and not (hoists := self.parked(time, *hoists)):
            return
        for loading in self.loadings(time, carriers, 0):
            for lifted, busy in self.lifts(time, loading, hoists, 0):
                if aged := self.aged(time, lifted):
                    steps = (self.hoist_steps(time, lifted, *pair) for pair in zip(self.line.hoists, busy))
                    yield from ((aged, moved) for moved in product(*steps) if self.keep_clear(moved))

    def parked(self, time, doing):
        hoist = self.line.hoists[0]
        for _, since, until, at in self.outages:
            if at is not None and since <= time <= until and isinstance(doing, Idle):
                if doing.at is None or doing.clock >= self.gaps[doing.at, at] - self.lead(hoist, at):
                    doing = Idle(at, self.facts.up(hoist.release), doing.unused)
                elif not doing.unused:
                    return None
        return (doing,)

    def can_park(self, time, doing):
        """A lone hoist must still keep its appointments when the last carrier is out."""
        for later in range(time, self.settled) if not self.pair else ():
            if not (hoists := self.parked(later, doing)):
                return False
            doing = hoists[0]._replace(clock=min(hoists[0].clock + 1, self.rested))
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
                for bath in self.line.baths(following.place) if low <= carrier.age <= high else ():
                    if self.facts.may_work(hoist, bath.name):
                        busy = Busy(number, source, bath.name, self.length(hoist, step, source, bath.name), 0)
                        aloft = put(carriers, number, Carrier(carrier.step))
                        yield from self.lifts(time, aloft, put(hoists, rank, busy), rank + 1)

    def can_lift(self, time, hoist, idle, source):
        if self.pair:
            there = idle.at == self.facts.places[source].at and idle.clock >= self.lead(hoist, source)
        else:
            there = idle.at is None or idle.clock >= self.gaps[idle.at, source]
        return (
            there
            and self.facts.may_work(hoist, source)
            and not self.is_down(hoist.name, time - self.lead(hoist, source), time)
        )

    def aged(self, time, carriers):
        entered = [carrier is not WAITING and (carrier.step > 0 or not carrier.place) for carrier in carriers]
        if any(entered[second] and not entered[first] for first, second in self.order):
            return None
        for number, (step, place, age, old) in enumerate(carriers):
            if place:
                low, high = self.limits(number, carriers[number])
                if age + 1 > high or (not old and self.is_down(place, time, time + 1)):
                    return None
                age = round(age + 1, 6) if high < math.inf else min(round(age + 1, 6), max(low, 0))
                carriers = put(carriers, number, Carrier(step, place, age, old))
        return carriers

    def hoist_steps(self, time, carriers, hoist, doing):
        if isinstance(doing, Idle):
            rides = [Idle(doing.at + way, 0) for way in (-1, 1)] if self.pair and doing.clock >= 0 else []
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
