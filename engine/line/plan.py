"""A line made ready for the solvers: its model, the cycle times to search, and what the model leaves out."""

from collections import Counter
from collections.abc import Mapping
from operator import add

from attrs import define, evolve

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line import bounds
from timeway.engine.line.compiler import Compiled
from timeway.engine.line.model import Solution
from timeway.engine.line.pools import are_alike, pools_of
from timeway.engine.line.rail import Rail
from timeway.engine.line.routes import Leg, route
from timeway.engine.line.sequential import one_at_a_time
from timeway.engine.line.spacing import Spacings

ROTATION = "a group's baths take turns at the same point of every cycle, timed for the farthest one in use"
SLOWEST = "hoists give way to each other at the pace of the slowest"
SHORT_CUTS = "the travel table has detours that beat the direct way, and none is used"


class Impossible(Exception):
    """A route has no schedule even alone. That is a proof only if there are no `restrictions`."""

    def __init__(self, causes: tuple[str, ...], restrictions: tuple[str, ...] = ()) -> None:
        self.causes, self.restrictions = causes, restrictions


@define(eq=False)
class Plan:
    rail: Rail
    compiled: Compiled
    # Safe limits that the model adds to the description. With any, the model's optimum proves nothing.
    restrictions: tuple[str, ...]
    bound: int  # holds with or without the restrictions
    fallback: Solution | None

    def constrain(self, budget: Budget) -> None:
        model, rail = self.compiled.model, self.rail
        self.compiled.constrain(budget)
        ends = [self.fallback.cycle if self.fallback else max(model.least_cycle, bounds.most_needed(model))]
        model.most_cycle = min(ends + _required(rail)[1:])


def plan(line: Line, budget: Budget) -> Plan:
    made = outline(line)
    made.constrain(budget)
    return made


def outline(line: Line, sizes: Mapping[str, int] | None = None) -> Plan:
    """A plan whose model has its events but no constraints yet. `sizes` caps the baths of some groups."""
    assert line.cycle is not None
    if line.dead_ends:
        raise Impossible(line.dead_ends)
    rail = Rail(line)
    named = {recipe.name: recipe for recipe in line.recipes}
    entering = line.cycle.carriers
    counts = Counter(entering)
    recipes = {named[name]: count for name, count in counts.items()}
    pools = pools_of(rail, recipes, sizes or {})
    routes = {recipe.name: route(rail, recipe, [pools[step.place] for step in recipe.steps]) for recipe in recipes}
    restrictions = [ROTATION] if line.groups and not all(are_alike(line, *item) for item in pools.items()) else []
    if not all(found.possible for found in routes.values()):
        raise Impossible(tuple(cause for found in routes.values() for cause in found.obstacles()), tuple(restrictions))
    if not line.cycle.in_order:
        # Counting time from the rarest recipe leaves the fewest equal rotations of a cycle.
        entering = tuple(sorted(counts.elements(), key=counts.__getitem__))
    compiled = Compiled(rail, [routes[name] for name in entering], Spacings(rail))
    if not rail.give_way_is_exact():
        restrictions.append(SLOWEST)
    if (
        line.travel
        and line.travel.table
        and has_short_cuts(compiled.spacings, [leg for found in routes.values() for leg in found.legs])
    ):
        restrictions.append(SHORT_CUTS)
    least, *most = _required(rail)
    compiled.model.least_cycle = bound = max(least, bounds.least_by_load(compiled.routes, rail))
    if ROTATION in restrictions:
        bound = max(least, bounds.least_with_any_baths(rail, recipes))
    fallback = one_at_a_time(compiled)
    if fallback and fallback.cycle < least:
        fallback = evolve(fallback, cycle=least)
    if fallback and most and fallback.cycle > most[0]:
        fallback = None
    return Plan(rail, compiled, tuple(restrictions), bound, fallback)


def _required(rail: Rail) -> list[int]:
    """The least cycle time that the description allows and, if there is one, the greatest."""
    every = rail.line.cycle and rail.line.cycle.every
    if not every:
        return [1]
    return [max(1, rail.up(every.minimum)), *([] if every.maximum is None else [rail.down(every.maximum)])]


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
