"""A batch, with its baths chosen, as the neutral model.

Event 0 is an origin before everything. The cycle time is the finishing time plus a pause so long that no cycle
touches the next. So the cyclic solvers serve unchanged, and a longer cycle is never harder.
"""

from collections.abc import Mapping
from itertools import combinations, pairwise

from timeway.engine.control import Budget
from timeway.engine.line.model.compiler import Compiled, Lift, Use, Wait, dock_waits, settle_docks, whereabouts_of
from timeway.engine.line.model.constraints import ALWAYS, Disjunction, Edge, Hold, Rule, Solution, Whereabouts
from timeway.engine.line.problem.batch import Carrier, Hop, Situation, Trips
from timeway.engine.line.problem.board import fixed_leg
from timeway.engine.line.problem.problem import FIXED
from timeway.engine.line.problem.routes import Resource
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.problem.timing import Cautious

Baths = Mapping[Carrier, tuple[int, ...]]  # for each step still to come, the present one first


class Horizon(Compiled):
    def __init__(self, situation: Situation, baths: Baths) -> None:
        super().__init__(situation, [])
        self.situation, self.baths, self._shared = situation, baths, len(situation.line.hoists) > 1
        self.origin = min([situation.now - 1, *(duty.start for duty in situation.duties)])
        self.model.starts.append(0)
        self.model.domains += [1] * self._shared
        self.model.choice_events += [0] * self._shared
        self._duties = [self._lift(0, 0, fixed_leg(d.hoist, d.way, d.end - d.start)) for d in situation.duties]
        self.trips: dict[Carrier, list[Lift]] = {}
        for number, (carrier, places) in enumerate(baths.items()):
            ways = enumerate(pairwise(places), carrier.step)
            legs = [situation.leg(carrier, step, *way) for step, way in ways]
            lifts = self.trips[carrier] = self._trip(number, carrier.recipe, carrier.step, legs, carrier.place is None)
            if carrier.hoist is not None and lifts:
                self.waits.append(Wait(None, lifts[0], 0, situation.wait_begins(carrier) - self.origin))
                if self._shared:
                    self.model.domains[lifts[0].choice] = 1 << carrier.hoist
            self.waits += [Wait(a, b, a.end, a.length) for a, b in pairwise(lifts) if b.leg.step.stay]
        self.lifts = [*self._duties, *(lift for lifts in self.trips.values() for lift in lifts)]
        periods = [*situation.outages.values(), *situation.hoist_outages.values()]
        fixed = [end for own in periods for period in own for end in period if end < FOREVER]
        fixed += [duty.end for duty in situation.duties] + [situation.way_out(c)[0] for c in situation.live]
        ends = max(sum(self.timing.up(c.recipe.steps[end].window.minimum) for end in (0, -1)) for c in baths)
        fixed += [claim.ends for claim in situation.fixed]
        ends += sum(self.timing.up(c.recipe.steps[-1].window.minimum) for c in baths if c.recipe.steps[-1].uses)
        ends += sum(map(situation.return_of, situation.berths))
        longest = max((max(lift.leg.ticks.values()) + lift.leg.least_hold for lift in self.lifts), default=0)
        self.pause = (
            max([0, *(end - self.origin for end in fixed)]) + ends + longest + self.timing.longest_influence() + 2
        )
        self.slack: dict[int, tuple[int, int, int]] = {}
        self._latest: dict[int, list[Lift]] = {}

    def cycle(self, finish: int) -> int:
        return finish - self.origin + self.pause

    def finish(self, cycle: int) -> int:
        return cycle + self.origin - self.pause

    def build(self, budget: Budget | None, allowed: Mapping[Carrier, Mapping[int, int]]) -> None:
        """`allowed` has how far some steps may go past their maximum; FOREVER makes it a hold, to be kept small.

        With no budget, the sharing of hoists and resources is left out.
        """
        model, situation = self.model, self.situation
        for lift, duty in zip(self._duties, situation.duties):
            self._between(lift.start, duty.start, duty.start)
        for carrier in self.trips:
            self._route(carrier, allowed.get(carrier, {}))
        self._note_uses(0, [], situation.fixed, self.origin)
        self._order()
        self._waits()
        if budget:
            self._share(budget)
        if isinstance(situation.line, Cautious):
            # What has happened need not have left the time to spare that a plan does.
            past = {event for lift in self._duties for event in (lift.start, lift.end)}
            model.disjunctions = [
                d._replace(a_then_b=0, b_then_a=0) if d.rule <= Rule.CLEARANCE and {*d[:4]} <= past else d
                for d in model.disjunctions
            ]
        for lift in self.lifts[len(self._duties) :]:
            self._hoist_outages(lift)
        for drop, lift, first, begins, _ in self.waits:
            for hoist in lift.leg.ways if drop else ():
                for begin, end in situation.hoist_outages.get(hoist, ()):
                    self._outside(first, lift.start, begin, end - begins, lift.choice, 1 << hoist)
        model.flow, model.monotone, model.longest_gap, model.whereabouts = None, True, self.pause, self._whereabouts

    def lateness(self, weights: Mapping[str, int]) -> list[Hold]:
        """Holds whose sum is the weighted lateness, up to a constant."""
        holds = []
        for name, weight in weights.items():
            ends = [lifts[-1] for carrier, lifts in self.trips.items() if carrier.job.name == name and lifts]
            due = next(self.timing.down(carrier.job.due or 0) for carrier in self.trips if carrier.job.name == name)
            holds += [self._excess(ends[-1], self._after(ends), 0, due - self.origin)] * weight
        return holds

    def _after(self, lifts: list[Lift]) -> int:
        """An extra event that none of these moves ends after."""
        event = len(self.model.starts)
        self.model.starts.append(lifts[-1].start)
        self._latest[event] = lifts
        self.model.edges += [Edge(event, lift.end, -lift.length, 0, Rule.CANONICAL) for lift in lifts]
        bounds = [(0, event, -self.pause, 1), (event, lifts[-1].start, 0, 0), (lifts[-1].start, event, 0, 1)]
        self.model.edges += [Edge(*bound, Rule.CANONICAL) for bound in bounds]
        return event

    def not_after(self, lift: Lift, time: int) -> None:
        self.model.edges.append(Edge(0, lift.end, time - self.origin - lift.length, 0, Rule.ORDER))

    def in_turn(self, out: Lift, into: Lift) -> None:
        """The one move starts before the other ends."""
        self.model.edges.append(Edge(into.end, out.start, into.length - 1, 0, Rule.ORDER))

    def solution(self, trips: Trips, cycle: int) -> Solution:
        times, choices = [0] * len(self.model.starts), [0] * len(self.model.domains)
        hops = [hop for carrier in self.trips for hop in trips[carrier]]
        for lift, made in zip(self.lifts, (*self.situation.duties, *hops)):
            hoist, start, end = made.hoist, made.start, made.end  # type: ignore[attr-defined]
            times[lift.start], times[lift.end] = start - self.origin, end - self.origin - lift.length
            if self._shared:
                choices[lift.choice] = hoist
        for carrier, lifts in self.trips.items():
            if trip := trips[carrier]:
                settle_docks(lifts, times, trip[0].early, trip[-1].late)
        for event, lifts in self._latest.items():
            times[event] = max(times[lift.end] + lift.length for lift in lifts)
        for event, (last, first, ticks) in self.slack.items():
            times[event] = min(times[last], times[first] + ticks)
        return Solution(cycle, tuple(times), tuple(choices))

    def read(self, solution: Solution) -> Trips:
        def hop(lift: Lift) -> Hop:
            hoist = solution.choices[lift.choice] if self._shared else 0
            way, times = lift.leg.ways[hoist][0], solution.times
            start, end = times[lift.start] + self.origin, times[lift.end] + lift.length + self.origin
            return Hop(lift.step, way.source, way.target, hoist, start, end, *dock_waits(lift, times))

        return {carrier: tuple(map(hop, lifts)) for carrier, lifts in self.trips.items()}

    def _between(self, event: int, earliest: int, latest: int = FOREVER) -> None:
        self.model.edges.append(Edge(event, 0, self.origin - earliest, 0, Rule.MINIMUM))
        if latest < FOREVER // 2:
            self.model.edges.append(Edge(0, event, latest - self.origin, 0, Rule.MAXIMUM))

    def _route(self, carrier: Carrier, allowed: Mapping[int, int]) -> None:
        situation, lifts, edges = self.situation, self.trips[carrier], self.model.edges
        stays = [situation.stay(carrier, step, place) for step, place in enumerate(self.baths[carrier], carrier.step)]
        if carrier.place is None:
            loaded = lifts[0].start if lifts[0].loaded is None else lifts[0].loaded
            self._between(loaded, carrier.release + stays[0].least)
            self._outages(stays[0].pool, Use(0, 0, loaded, -stays[0].least, lifts[0].start, 1), 1)
        elif lifts:
            ready, due = situation.way_out(carrier)
            self._between(lifts[0].start, ready)
            self._maximum(lifts[0], 0, due - self.origin, allowed.get(carrier.step, 0))
        for drop, lift, stay in zip(lifts, lifts[1:], stays[1:]):
            edges.append(Edge(lift.start, drop.end, -drop.length - stay.least, 0, Rule.MINIMUM))
            if stay.most is not None:
                self._maximum(lift, drop.end, drop.length + stay.most, allowed.get(lift.step, 0))
        edges += [Edge(0, drop.end, -drop.length - self.pause, 1, Rule.ORDER) for drop in lifts[-1:]]
        if lifts and lifts[-1].unloads is not None:
            edges.append(Edge(0, lifts[-1].unloads, -stays[-1].least - 1, 1, Rule.ORDER))
        claims = situation.claims_on(carrier, self.baths[carrier])
        for claim, use in zip(claims, self._note_uses(0, lifts, claims, self.origin)):
            if claim.first != FIXED and not claim.resource.places:
                self._outages(claim.resource, use, 0)
            elif claim.first != FIXED and claim.step:
                self._outages(claim.resource, use, claim.step < len(carrier.recipe.steps) - 1)

    def _maximum(self, lift: Lift, since: int, ticks: int, extra: int) -> None:
        if ticks < FOREVER // 2 <= extra:
            self.model.holds.append(self._excess(lift, lift.start, since, ticks))
        elif ticks < FOREVER // 2:
            self.model.edges.append(Edge(since, lift.start, ticks + extra, 0, Rule.MAXIMUM))

    def _excess(self, lift: Lift, last: int, first: int, ticks: int) -> Hold:
        """By how far x[last] is past x[first] + ticks: the wait since an extra event that is after neither."""
        model, ticks = self.model, max(0, ticks)
        event = len(model.starts)
        model.starts.append(lift.start)
        self.slack[event] = (last, first, ticks)
        bounds = [(last, event, 0, 0), (first, event, ticks, 0), (event, 0, 0, 0), (event, last, 0, 1)]
        bounds += [(event, lift.start, 0, 1), (lift.start, event, 0, 1)]
        model.edges += [Edge(*bound, Rule.CANONICAL) for bound in bounds]
        return Hold(event, last, ALWAYS, (0,))

    def _outages(self, resource: Resource, use: Use, included: int) -> None:
        for begin, end in self.situation.outages.get(resource, ()):
            self._outside(use.first, use.last, begin - use.ends + included, end - use.begins, ALWAYS, 0)

    def _hoist_outages(self, lift: Lift) -> None:
        for hoist, (way,) in lift.leg.ways.items():
            for begin, end in self.situation.hoist_outages.get(hoist, ()):
                before, after = begin - lift.length - self.timing.up(way.after), end + self.timing.up(way.before)
                self._outside(lift.start, lift.end, before, after, lift.choice, 1 << hoist)

    def _outside(self, first: int, last: int, before: int, after: int, choice: int, values: int) -> None:
        """Event `last` is no later than `before`, or event `first` no earlier than `after`."""
        before, after = before - self.origin, after - self.origin
        if after > FOREVER // 2:
            self.model.edges.append(Edge(0, last, before, 0, Rule.SLOT, choice, values))
        elif after > 0:
            guard = (ALWAYS, ALWAYS, 0) if choice == ALWAYS else (0, choice, values)
            self.model.disjunctions.append(Disjunction(0, 0, first, last, after, -max(-1, before), Rule.SLOT, *guard))

    def _order(self) -> None:
        batch, edges = self.situation.batch, self.model.edges
        waiting = [(carrier, lifts[0].start) for carrier, lifts in self.trips.items() if carrier.place is None]
        if batch.in_order:
            edges += [Edge(later, entry, 0, 0, Rule.ORDER) for (_, entry), (_, later) in pairwise(waiting)]
        elif batch.aim == "lateness":
            alike = ((entry, later) for (a, entry), (b, later) in pairwise(waiting) if a.job is b.job)
            edges += [Edge(later, entry, 0, 0, Rule.CANONICAL) for entry, later in alike]
        if batch.in_order or batch.aim == "lateness":
            return
        ranked = sorted(waiting, key=lambda pair: (pair[0].release, -pair[0].job.priority))
        for (a, entry), (b, later) in combinations(ranked, 2):
            if a.job.priority > b.job.priority:
                edges.append(Edge(later, entry, -1, 0, Rule.ORDER))
            elif (a.job.priority, a.recipe) == (b.job.priority, b.recipe):
                edges.append(Edge(later, entry, 0, 0, Rule.CANONICAL))

    def _whereabouts(self) -> list[Whereabouts]:
        found = [Whereabouts(0, 0, 0, 0), *(Whereabouts(lift.start, 0, 0, 0) for lift in self._duties)]
        for carrier, lifts in self.trips.items():
            found += whereabouts_of(self.timing, lifts, self.baths[carrier], len(carrier.recipe.steps))
        return found


def baths_of(trips: Trips) -> Baths:
    return {
        c: (trip[0].source, *(hop.target for hop in trip)) if trip else (c.place or 0,) for c, trip in trips.items()
    }
