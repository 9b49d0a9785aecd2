"""A solution of the model to a result in the user's terms."""

from collections.abc import Iterator

from timeway.engine.line.clearance import Track
from timeway.engine.line.compiler import Compiled
from timeway.engine.line.model import ALWAYS, Solution
from timeway.engine.line.paths import paths_of
from timeway.engine.line.plan import Plan
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.rotation import peak, rotations

# By carrier and step: the bath of each cycle, over and over.
_Baths = dict[tuple[int, int], list[int]]


def result_of(plan: Plan, solution: Solution, **fields: object) -> LineResult:
    rail, compiled, line = plan.rail, plan.compiled, plan.rail.line
    repeats, baths = _baths(compiled, solution)
    moves: list[Move] = []
    tracks: list[list[Track]] = [[] for _ in line.hoists]
    for number, (lap, carrier) in enumerate(_entering(compiled, solution, repeats), 1):
        route, shift = compiled.routes[carrier], lap * solution.cycle
        for lift in compiled.by_carrier[carrier]:
            hoist = 0 if lift.choice == ALWAYS else solution.choices[lift.choice]
            ways = lift.leg.ways[hoist]
            way = ways[0]
            if len(ways) > 1:
                ends = [baths.get((carrier, s)) or route.stays[s].pool.places for s in (lift.step, lift.step + 1)]
                source, target = (places[lap % len(places)] for places in ends)
                way = next(way for way in ways if (way.source, way.target) == (source, target))
            late, early = lift.leg.offsets(hoist, way)
            start = rail.seconds(solution.times[lift.start] + shift + late)
            end = rail.seconds(solution.times[lift.end] + lift.length + shift - early)
            names = line.places[way.source].name, line.places[way.target].name, line.hoists[hoist].name
            moves.append(Move(str(number), route.recipe.name, lift.step, *names, start, end))
            if not line.travel:
                tracks[hoist].append(rail.track(hoist, way, start, end))
    paths = [] if line.travel else paths_of(rail, tracks, rail.seconds(repeats * solution.cycle))
    return LineResult(
        name=line.name,
        objective=rail.seconds(solution.cycle),
        resolution=line.tick,
        repeats_after=repeats,
        moves=tuple(moves),
        paths={hoist.name: path for hoist, path in zip(line.hoists, paths)},
        slots_needed=slots_needed(compiled, solution),
        **{"status": "feasible", **fields},  # type: ignore[arg-type]
    )


def slots_needed(compiled: Compiled, solution: Solution) -> dict[str, int]:
    roomy = ((pool, uses) for pool, uses in compiled.uses.items() if len(pool.places) > 1 or (pool.slots or 0) > 1)
    return {pool.name: peak(uses, solution) for pool, uses in roomy}


def _entering(compiled: Compiled, solution: Solution, repeats: int) -> Iterator[tuple[int, int]]:
    order = sorted(range(len(compiled.routes)), key=lambda c: solution.times[compiled.by_carrier[c][0].start])
    return ((lap, carrier) for lap in range(repeats) for carrier in order)


def _baths(compiled: Compiled, solution: Solution) -> tuple[int, _Baths]:
    groups = [(pool, uses) for pool, uses in compiled.uses.items() if len(pool.places) > 1]
    baths: _Baths = {}
    if not groups:
        return 1, baths
    places = compiled.rail.line.places
    demands = [(uses, pool.slots or peak(uses, solution)) for pool, uses in groups]
    repeats, found = rotations(demands, solution)
    for (pool, uses), (_, room), rings in zip(groups, demands, found):
        slots = (place for place in pool.places for _ in range(places[place].slots or room))
        for ring in rings:
            turns = [next(slots) for _ in range(ring.length)]
            for number, lap in ring.laps.items():
                use = uses[number]
                baths[use.carrier, use.step] = [turns[(cycle - lap) % ring.length] for cycle in range(ring.length)]
    # A first step with no loading time takes no slot, so any one bath will do.
    for carrier, route in enumerate(compiled.routes):
        baths.setdefault((carrier, 0), [route.stays[0].pool.places[0]])
    return repeats, baths
