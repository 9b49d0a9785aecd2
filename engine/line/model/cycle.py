"""A cycle made ready for the solvers: its model, the cycle times to search, and the trivial schedule."""

from bisect import insort
from collections import Counter
from functools import cache, partial
from itertools import pairwise, product

from attrs import define, evolve

from timeway.dsl.line.parts import Recipe
from timeway.engine.control import Budget
from timeway.engine.line.model.compiler import Compiled, settle_docks
from timeway.engine.line.model.constraints import ALWAYS, Solution, most_needed
from timeway.engine.line.model.rounds import ranks_of, rounds_of
from timeway.engine.line.problem.problem import ZONES, CycleProblem
from timeway.engine.line.problem.routes import Leg, Route
from timeway.engine.line.problem.spacing import Spacings
from timeway.engine.line.problem.timing import Timing

# A leg's hoist, start and end, counted from the carrier's entry.
_Timed = tuple[Leg, int, int, int]


def one_at_a_time(compiled: Compiled) -> Solution | None:
    """None where a soak is too short for its hoist to let go and take hold again, or to hand over."""
    timing, routes = compiled.timing, compiled.routes
    shared = len(timing.line.hoists) > 1
    reach = timing.longest_influence() if shared else 0
    spacings = compiled.spacings
    trips = {r: _relayed(r, spacings, reach) if shared else _alone(r, spacings) for r in dict.fromkeys(routes)}
    times, choices = [0] * len(compiled.model.starts), [0] * len(compiled.model.domains)
    entry = 0
    for own, lifts, following in zip(routes, compiled.by_carrier, [*routes[1:], routes[0]]):
        trip = trips[own]
        if trip is None:
            return None
        for lift, (_, hoist, start, end) in zip(lifts, trip):
            times[lift.start], times[lift.end] = entry + start, entry + end - lift.length
            if lift.choice != ALWAYS:
                choices[lift.choice] = hoist
        settle_docks(lifts, times)
        free = end + own.stays[-1].least + following.stays[0].least + 1
        back = end + reach if shared else _turned(spacings, trip[-1], following.legs[0])
        entry += max(free, back) + sum(map(compiled.problem.return_of, compiled.problem.berths))
    for uses in (uses for resource, uses in compiled.uses.items() if resource.kind == "shuttle"):
        # One carrier can be back before the shuttle is.
        if any(times[a.last] + a.ends > times[b.first] + b.begins for a, b in pairwise(uses)):
            return None
    return Solution(entry, tuple(times), tuple(choices))


def _alone(route: Route, spacings: Spacings) -> list[_Timed] | None:
    trip: list[_Timed] = []
    for leg, stay in zip(route.legs, route.stays):
        start = 0
        if trip:
            soonest = _turned(spacings, trip[-1], leg)
            if stay.most is not None and soonest > trip[-1][3] + stay.most:
                return None
            start = max(soonest, trip[-1][3] + stay.least)
        trip.append((leg, 0, start, start + leg.ticks[0] + leg.least_hold))
    return trip


def _turned(spacings: Spacings, last: _Timed, leg: Leg) -> int:
    other, _, start, end = last
    return (end if other.holds else start) + spacings.turn(0, other, leg)


def _relayed(route: Route, spacings: Spacings, reach: int) -> list[_Timed] | None:
    """With several hoists: each keeps the carrier for as long as it can."""
    trip: list[_Timed] = []
    near: list[_Timed] = []
    for leg, stay in zip(route.legs, route.stays):
        _, last_hoist, _, dropped = trip[-1] if trip else (leg, 0, 0, -stay.least)
        near = [earlier for earlier in (*near, *trip[-1:]) if earlier[3] + reach >= dropped]
        for hoist in sorted(leg.ways, key=lambda hoist: abs(hoist - last_hoist))[: 1 if leg.step.stay else None]:
            length = leg.ticks[hoist] + leg.least_hold
            start = max([dropped + stay.least, *(_after(spacings, earlier, leg, hoist, length) for earlier in near)])
            if stay.most is None or start <= dropped + stay.most:
                trip.append((leg, hoist, start, start + length))
                break
        else:
            return None
    return trip


def _after(spacings: Spacings, earlier: _Timed, leg: Leg, hoist: int, length: int) -> int:
    """The earliest start of `leg` that keeps its distance from an earlier one."""
    other, other_hoist, *instants = earlier
    needs = spacings.between(other, other_hoist, leg, hoist)
    return max([instants[need.a_last] + need.a_then_b - need.b_first * length for need in needs], default=0)


@define(eq=False)
class Plan:
    """A problem's model has its events from the start, and its constraints after `constrain`."""

    problem: CycleProblem
    compiled: Compiled
    fallback: Solution | None

    @property
    def timing(self) -> Timing:
        return self.problem.timing

    def constrain(self, budget: Budget) -> "Plan":
        model, longest = self.compiled.model, self.problem.longest
        self.compiled.constrain(budget)
        if model.domains:
            model.rounds = cache(partial(rounds_of, self.compiled))
        most = self.fallback.cycle if self.fallback else max(model.least_cycle, most_needed(model))
        model.most_cycle = most if longest is None else min(most, longest)
        return self


def plan_of(problem: CycleProblem) -> Plan:
    compiled = Compiled(problem, problem.routes)
    step = compiled.model.step = problem.cycles
    compiled.model.least_cycle = -(-problem.least // step) * step
    if compiled.model.domains:
        compiled.model.ranks, compiled.model.zoned = ranks_of(compiled), ZONES in problem.restrictions
    fallback = one_at_a_time(compiled)
    if fallback and not fallback.keeps_zones(compiled.model):
        fallback = None
    if fallback:
        fallback = evolve(fallback, cycle=-(-max(fallback.cycle, problem.shortest) // step) * step)
    if fallback and problem.longest is not None and fallback.cycle > problem.longest:
        fallback = None
    return Plan(problem, compiled, fallback)


def repeated(small: Plan, solution: Solution, plan: Plan) -> Solution | None:
    """A smaller mix's schedule, with the same baths, run as often as this mix needs. Spare places stay empty."""
    own, wanted = (Counter(route.recipe for route in each.compiled.routes) for each in (small, plan))
    copies = max(-(-count // own[recipe]) for recipe, count in wanted.items())
    cycle, (starts, choices) = copies * solution.cycle, (plan.compiled.model.starts, plan.compiled.model.domains)
    if not plan.problem.shortest <= cycle <= (plan.problem.longest or cycle):
        return None
    trips = list(zip(small.compiled.routes, small.compiled.by_carrier))
    origin = next(solution.times[lifts[0].start] for r, lifts in trips if r.recipe is plan.compiled.routes[0].recipe)
    places: dict[Recipe, list[tuple[int, int]]] = {recipe: [] for recipe in own}
    for (number, (route, lifts)), copy in product(enumerate(trips), range(copies)):
        entry = (solution.times[lifts[0].start] - origin) % solution.cycle + copy * solution.cycle
        insort(places[route.recipe], (entry, number))
    times, hoists = [0] * len(starts), [0] * len(choices)
    for route, lifts in zip(plan.compiled.routes, plan.compiled.by_carrier):
        entry, number = places[route.recipe].pop(0)
        for lift, like in zip(lifts, trips[number][1]):
            for event, other in zip((lift.start, lift.end, *lift.docks), (like.start, like.end, *like.docks)):
                times[event] = solution.times[other] - solution.times[trips[number][1][0].start] + entry
            if lift.choice != ALWAYS:
                hoists[lift.choice] = solution.choices[like.choice]
    return Solution(cycle, tuple(times), tuple(hoists))
