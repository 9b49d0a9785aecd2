"""Bounds on the cycle time that need no search."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from timeway.dsl.line.parts import Recipe
from timeway.engine.line.problem.routes import Route
from timeway.engine.line.problem.timing import Rail, Timing


def least_by_load(routes: list[Route], timing: Timing) -> int:
    """For these routes: no pool, hoist or carrier is busy for more than a cycle in each cycle."""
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
    """The same, from the description alone, so it holds whatever the model leaves out."""
    line = timing.line
    held: Counter[str] = Counter()
    drawn: Counter[str] = Counter()
    work = trips = 0
    for recipe, count in recipes.items():
        for number, step in enumerate(recipe.steps):
            least = timing.up(step.window.minimum)
            if 0 < number < len(recipe.steps) - 1:
                wet = max(bath.wet for bath in line.baths(step.place))
                least = max(0, timing.up(step.window.minimum + line.margin - wet))
                held[step.place] += count
            held[step.place] += count * least
            for name in step.uses:
                drawn[name] += count * least
            trips += count * least
        for step, following in pairwise(recipe.steps):
            ways = [
                timing.way(hoist, step, timing.index[source.name], timing.index[target.name])
                for hoist, served in enumerate(line.served)
                for source in line.baths(step.place)
                for target in line.baths(following.place)
                if source.name in served and target.name in served
            ]
            hold = timing.up((step.hold or line.hold).minimum)
            trips += count * (hold + min(way.ticks for way in ways))
            work += count * (hold + min(way.ticks + timing.down(way.before + way.after) for way in ways))
    loads = [(work, len(line.hoists)), (trips, line.carriers)]
    loads += [(drawn[resource.name], resource.count) for resource in line.resources]
    for name in held:
        baths = line.baths(name)
        ticks = sum(theirs for other, theirs in held.items() if set(line.baths(other)) <= set(baths))
        loads.append((ticks, all(bath.slots for bath in baths) and sum(bath.slots or 0 for bath in baths)))
    return max(1, *(-(-ticks // room) for ticks, room in loads if room))
