"""Bounds on the cycle time that need no search. docs/bounds.md proves each."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from attrs import frozen

from timeway.dsl.line.parts import Recipe, Shuttle
from timeway.engine.line.problem.crossing import workloads
from timeway.engine.line.problem.routes import Route
from timeway.engine.line.problem.timing import Rail, Timing, Way
from timeway.engine.line.problem.traffic import Carry, Traffic, Visit, with_any_baths

# In ticks. Each of many thousand times may have been rounded down by Timing's own allowance for noise.
_NOISE = 2e-3

Kind = Literal["hoist", "hoists", "rail", "tank", "group", "shuttle", "resource", "carriers", "cycle_time"]


@frozen
class Bound:
    """No cycle is shorter than `cycle_time` seconds, for this `reason`.

    `names` are those of the hoists, or of the rail, tank, group, shuttle or resource. A station counts as a tank.
    """

    cycle_time: float
    kind: Kind
    names: tuple[str, ...]
    reason: str


class Load(NamedTuple):
    """So many `seconds` of each cycle, shared among `units`. The reason is `subject`, then `told` with its figures."""

    seconds: float
    units: int
    kind: Kind
    names: tuple[str, ...]
    subject: str
    told: str
    figures: tuple[float, ...]

    def ticks(self, timing: Timing) -> int:
        return max(1, math.ceil(self.seconds / self.units / timing.tick - _NOISE))

    def bound(self, timing: Timing) -> Bound:
        told = self.told.format(*(f"{round(figure, 2):.10g}" for figure in self.figures))
        return Bound(timing.seconds(self.ticks(timing)), self.kind, self.names, f"{self.subject} {told}")


def least_by_load(routes: list[Route], timing: Timing) -> int:
    """No pool, rail or carrier is busy for more than a cycle in each cycle. Weak, but all that a small line needs."""
    line = timing.line
    held: Counter[object] = Counter()
    work: Counter[Rail] = Counter()
    least, trips = 1, 0
    for route in routes:
        moving = sum([min(leg.ticks.values()) + leg.least_hold for leg in route.legs])
        for leg in route.legs:
            work[timing.rail_of[min(leg.ways)]] += min(leg.ticks.values()) + leg.least_hold
        trips += moving + sum([stay.least for stay in route.stays])
        for stay in route.stays:
            if stay.pool.slots:
                held[stay.pool] += stay.least
                least = max(least, -(-held[stay.pool] // stay.pool.slots))
    least = max(least, *(-(-ticks // len(rail.hoists)) for rail, ticks in work.items()))
    return max(least, -(-trips // line.carriers) if line.carriers else 0)


def least_with_any_baths(timing: Timing, recipes: Mapping[Recipe, int]) -> int:
    """In ticks, from the description alone, so it holds whatever the model leaves out."""
    return 1 if timing.line.dead_ends else heaviest(with_any_baths(timing, recipes)).ticks(timing)


def heaviest(traffic: Traffic) -> Load:
    return max(loads(traffic), key=lambda load: load.seconds / load.units)


def loads(traffic: Traffic) -> Iterator[Load]:
    for family in (_hoists, _tanks, _shuttles, _resources, _carriers):
        yield from family(traffic)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _hoists(traffic: Traffic) -> Iterator[Load]:
    for rail, hoists, moves, moving, between in workloads(traffic):
        names = tuple(traffic.timing.line.hoists[hoist].name for hoist in hoists)
        kind: Kind = "hoist" if len(names) == 1 else "hoists"
        subject = " and ".join(names) if len(names) < 3 else f"the {len(names)} hoists {names[0]} to {names[-1]}"
        if rail.name and len(hoists) == len(rail.hoists) > 1:
            kind, names, subject = "rail", (rail.name,), f"the {len(hoists)} hoists of {rail.name}"
        told = f"must make {_counted(moves, 'move')}, which take{'s' * (moves == 1)} {{}} s"
        told += ", with at least {} s of empty rides and waits" * (between >= 0.005)
        yield Load(moving + between, len(hoists), kind, names, subject, told, (moving, between))


def _tanks(traffic: Traffic) -> Iterator[Load]:
    """A slot is of no use from the start of a lift until the next carrier is in."""
    users: dict[int, list[Visit]] = {}
    for visit in traffic.visits:
        for bath in filter(traffic.slots.get, visit.baths):
            users.setdefault(bath, []).append(visit)
    turns: dict[Visit, float] = {}
    for bath, visits in users.items():
        for visit, seconds in zip(visits, _turnarounds(traffic, bath, visits)):
            turns[visit] = min(seconds, turns.get(visit, math.inf))
    groups = {group.name for group in traffic.timing.line.groups}
    for baths, name in {frozenset(v.baths): v.name for v in turns if users.keys() >= set(v.baths)}.items():
        inside = list({v: None for bath in sorted(baths) for v in users[bath] if baths.issuperset(v.baths)})
        slots = sum(traffic.slots[bath] or 0 for bath in baths)
        held = sum(visit.count * visit.least for visit in inside)
        changing = max(sum(v.count * turns[v] for v in inside), sum(v.count * v.spread for v in inside))
        told = f"is taken for {{}} s by {_counted(sum(visit.count for visit in inside), 'stay')}"
        told += ", and for {} s by emptying and refilling" * (changing > 0) + f", over {slots} slots" * (slots > 1)
        kind: Kind = "group" if name in groups else "tank"
        kind = "shuttle" if isinstance(traffic.timing.line.places[min(baths)], Shuttle) else kind
        yield Load(held + changing, slots, kind, (name,), name, told, (held, changing))


def _turnarounds(traffic: Traffic, bath: int, visits: list[Visit]) -> Iterator[float]:
    """For each visit, the least time from its lift out of this bath to the next drop into its slot."""
    timing, tick = traffic.timing, traffic.timing.tick
    if bath in traffic.irregular:
        # A slot is still taken at the instant of the lift, unless the carrier keeps it.
        for visit in visits:
            leaves = visit.come and visit.go and all(way.target != bath for way in visit.go.every_way)
            yield tick if leaves else 0
        return
    # By hoist and source: the quickest move in, and the time for which that hoist stands over the bath.
    arrivals: dict[tuple[int, int], float] = {}
    lowering: dict[int, float] = {}
    for come in (visit.come for visit in visits if visit.come):
        for hoist, way in _ways(come):
            if way.target == bath != way.source:
                seconds = way.before + way.ticks * tick + come.hold
                arrivals[hoist, way.source] = min(seconds, arrivals.get((hoist, way.source), math.inf))
                lowering[hoist] = way.down
    refills: dict[tuple[int, int], float] = {}
    for visit in visits:
        assert visit.go
        found = [math.inf]
        for hoist, way in (pair for pair in _ways(visit.go) if pair[1].source == bath):
            ruler, out = traffic.rulers[timing.rail_of[hoist]], way.ticks * tick + visit.go.hold
            if way.target == bath:  # a dip, through which the carrier keeps its slot
                found.append(out)
                continue
            if (hoist, way.target) not in refills:
                rides = (
                    ruler.time(abs(ruler.marks[way.target] - ruler.marks[source])) + seconds
                    for (other, source), seconds in arrivals.items()
                    if other == hoist
                )
                refills[hoist, way.target] = min(rides, default=math.inf)
            found.append(out + way.after + refills[hoist, way.target])
            if others := [down for other, down in lowering.items() if other != hoist]:
                drips = (visit.step.drip, timing.line.places[bath].drip, timing.line.hoists[hoist].drip)
                rising = timing.handling(hoist, bath).lift + next(drip for drip in drips if drip is not None)
                found.append(rising + ruler.clearance + min(others))
        # No way in or out means that the bath is never used, but its slots are counted all the same.
        yield 0 if min(found) == math.inf else min(found)


def _ways(carry: Carry) -> Iterator[tuple[int, Way]]:
    return ((hoist, way) for hoist, ways in carry.ways.items() for way in ways)


def _shuttles(traffic: Traffic) -> Iterator[Load]:
    timing = traffic.timing
    for car in timing.line.shuttles:
        place, taken, stays, onwards = timing.index[car.name], 0.0, 0, 0
        for visit in traffic.visits:
            if visit.baths == (place,) and visit.come and visit.go:
                lower = min(timing.handling(hoist, place).lower for hoist in visit.come.ways)
                lift = min(timing.handling(hoist, place).lift for hoist in visit.go.ways)
                taken += visit.count * (lower + visit.least + visit.spread + lift)
                stays += visit.count
                arrives, leaves = (traffic.rail(carry).name == car.berths[0].rail for carry in (visit.come, visit.go))
                onwards += visit.count * (arrives - leaves)
        back = abs(onwards) * car.return_time
        told = f"is taken for {{}} s by {_counted(stays, 'carrier')}" + ", and needs {} s to return empty" * (back > 0)
        yield Load(taken + back, 1, "shuttle", (car.name,), car.name, told, (taken, back))


def _resources(traffic: Traffic) -> Iterator[Load]:
    for resource in traffic.timing.line.resources:
        name, count = resource.name, resource.count
        drawn = sum(v.count * v.step.uses.count(name) * (v.least + v.spread) for v in traffic.visits)
        told = "is needed for {} s" + f", shared among {count}" * (count > 1)
        yield Load(drawn, count, "resource", (name,), name, told, (drawn,))


def _carriers(traffic: Traffic) -> Iterator[Load]:
    if count := traffic.timing.line.carriers:
        trips = 0.0
        for visit in traffic.visits:
            moving = min(w.ticks for w in visit.go.every_way) * traffic.timing.tick + visit.go.hold if visit.go else 0
            trips += visit.count * (visit.least + moving)
        told = f"take {{}} s on their routes, and the line owns {count}"
        yield Load(trips, count, "carriers", (), "a cycle's carriers", told, (trips,))
