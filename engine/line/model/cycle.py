"""A cycle made ready for the solvers: its model, the cycle times to search, and the trivial schedule."""

from collections import Counter
from collections.abc import Mapping
from operator import add

from attrs import define, evolve

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.model.compiler import Compiled
from timeway.engine.line.model.constraints import ALWAYS, Solution
from timeway.engine.line.problem import bounds
from timeway.engine.line.problem.baths import are_alike, pools_of
from timeway.engine.line.problem.routes import Leg, Route, route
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
        free = end + own.stays[-1].least + following.stays[0].least + 1
        back = end + reach if shared else _turned(spacings, trip[-1], following.legs[0])
        entry += max(free, back)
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
        for hoist in sorted(leg.ways, key=lambda hoist: abs(hoist - last_hoist)):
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


ROTATION = "a group's baths take turns at the same point of every cycle, timed for the farthest one in use"
SLOWEST = "hoists give way to each other at the pace of the slowest"
SHORT_CUTS = "the travel table has detours that beat the direct way, and none is used"


class Impossible(Exception):
    """A route has no schedule even alone. That is a proof only if there are no `restrictions`."""

    def __init__(self, causes: tuple[str, ...], restrictions: tuple[str, ...] = ()) -> None:
        self.causes, self.restrictions = causes, restrictions


@define(eq=False)
class Plan:
    timing: Timing
    compiled: Compiled
    # Safe limits that the model adds to the description. With any, the model's optimum proves nothing.
    restrictions: tuple[str, ...]
    bound: int  # holds with or without the restrictions
    fallback: Solution | None

    def constrain(self, budget: Budget) -> None:
        model, timing = self.compiled.model, self.timing
        self.compiled.constrain(budget)
        ends = [self.fallback.cycle if self.fallback else max(model.least_cycle, bounds.most_needed(model))]
        model.most_cycle = min(ends + _required(timing)[1:])


def plan(line: Line, budget: Budget) -> Plan:
    made = outline(line)
    made.constrain(budget)
    return made


def outline(line: Line, sizes: Mapping[str, int] | None = None) -> Plan:
    """A plan whose model has its events but no constraints yet. `sizes` caps the baths of some groups."""
    assert line.cycle is not None
    if line.dead_ends:
        raise Impossible(line.dead_ends)
    timing = Timing(line)
    named = {recipe.name: recipe for recipe in line.recipes}
    entering = line.cycle.carriers
    counts = Counter(entering)
    recipes = {named[name]: count for name, count in counts.items()}
    pools = pools_of(timing, recipes, sizes or {})
    routes = {recipe.name: route(timing, recipe, [pools[step.place] for step in recipe.steps]) for recipe in recipes}
    restrictions = [ROTATION] if line.groups and not all(are_alike(line, *item) for item in pools.items()) else []
    if not all(found.possible for found in routes.values()):
        raise Impossible(tuple(cause for found in routes.values() for cause in found.obstacles()), tuple(restrictions))
    if not line.cycle.in_order:
        # Counting time from the rarest recipe leaves the fewest equal rotations of a cycle.
        entering = tuple(sorted(counts.elements(), key=counts.__getitem__))
    compiled = Compiled(timing, [routes[name] for name in entering], Spacings(timing))
    if not timing.give_way_is_exact():
        restrictions.append(SLOWEST)
    if (
        line.travel
        and line.travel.table
        and has_short_cuts(compiled.spacings, [leg for found in routes.values() for leg in found.legs])
    ):
        restrictions.append(SHORT_CUTS)
    least, *most = _required(timing)
    compiled.model.least_cycle = bound = max(least, bounds.least_by_load(compiled.routes, timing))
    if ROTATION in restrictions:
        bound = max(least, bounds.least_with_any_baths(timing, recipes))
    fallback = one_at_a_time(compiled)
    if fallback and fallback.cycle < least:
        fallback = evolve(fallback, cycle=least)
    if fallback and most and fallback.cycle > most[0]:
        fallback = None
    return Plan(timing, compiled, tuple(restrictions), bound, fallback)


def _required(timing: Timing) -> list[int]:
    """The least cycle time that the description allows and, if there is one, the greatest."""
    every = timing.line.cycle and timing.line.cycle.every
    if not every:
        return [1]
    return [max(1, timing.up(every.minimum)), *([] if every.maximum is None else [timing.down(every.maximum)])]


def has_short_cuts(spacings: Spacings, legs: list[Leg]) -> bool:
    """The model spaces every two moves, which is too much if a third one between them gets the hoist there sooner."""
    if len(legs) > 200:
        return True  # too slow to rule out
    turns = spacings.turns(0, legs)
    lengths = [leg.ticks[0] + leg.least_hold if leg.holds else 0 for leg in legs]
    columns = [list(map(add, column, lengths)) for column in zip(*turns)]
    floors = [min(column) for column in columns]
    return any(
        nearest + floor < direct and min(map(add, row, column)) < direct
        for row, nearest in zip(turns, map(min, turns))
        for direct, column, floor in zip(row, columns, floors)
    )
