"""A solution of the model to a result in the user's terms."""

from collections.abc import Iterator

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.line.model.compiler import Compiled, Use, dock_waits
from timeway.engine.line.model.constraints import ALWAYS, Solution
from timeway.engine.line.problem.motion import Track
from timeway.engine.line.problem.timing import Timing
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.schedule.paths import paths_of
from timeway.engine.line.schedule.rotation import peak, rotations
from timeway.engine.line.schedule.sharing import Passage, rides_of, uses_of

# By carrier and step: the bath of each cycle, over and over.
_Baths = dict[tuple[int, int], list[int]]


def result_of(compiled: Compiled, solution: Solution, **fields: object) -> LineResult:
    timing, line = compiled.timing, compiled.timing.line
    repeats, baths = _baths(compiled, solution)
    passages, tracks = _passages(compiled, solution, repeats, baths)
    paths = [] if line.travel else paths_of(timing, tracks, timing.seconds(repeats * solution.cycle))
    return LineResult(
        name=line.name,
        objective=timing.seconds(solution.cycle // compiled.problem.cycles),
        resolution=line.tick,
        repeats_after=repeats * compiled.problem.cycles,
        moves=tuple(move for passage in passages for move in passage.moves),
        uses=tuple(uses_of(passages)) if line.resources else (),
        rides=tuple(rides_of(timing, passages, timing.seconds(repeats * solution.cycle))),
        paths={hoist.name: path for hoist, path in zip(line.hoists, paths)},
        slots_needed=_slots_needed(compiled, solution, repeats, baths),
        **{"status": "feasible", **fields},  # type: ignore[arg-type]
    )


def with_motion(line: Line, result: LineResult) -> LineResult:
    """A sound cycle that has only its moves, with the paths and rides that a solver would give it."""
    timing, period = Timing(line), round((result.objective or 0) * result.repeats_after, 9)
    recipes, hoists = {recipe.name: recipe for recipe in line.recipes}, [hoist.name for hoist in line.hoists]
    trips: dict[str, list[Move]] = {}
    tracks: list[list[Track]] = [[] for _ in hoists]
    for move in sorted(result.moves, key=lambda move: move.step):
        own, hoist, step = (
            trips.setdefault(move.carrier, []),
            hoists.index(move.hoist),
            recipes[move.recipe].steps[move.step],
        )
        if not line.travel:
            way = timing.way(hoist, step, timing.index[move.source], timing.index[move.target])
            tracks[hoist].append(timing.track(hoist, way, move.start, move.end))
            if step.stay:
                tracks[hoist].append(timing.wait(hoist, way.source, own[-1].end, move.start))
        own.append(move)
    passages = [
        Passage(name, recipe, 0, own[0].start - recipe.steps[0].window.minimum, own, own[-1].end)
        for name, own in trips.items()
        for recipe in [recipes[own[0].recipe]]
    ]
    paths = [] if line.travel else paths_of(timing, tracks, period)
    return evolve(result, rides=tuple(rides_of(timing, passages, period)), paths=dict(zip(hoists, paths)))


def outline_of(compiled: Compiled, solution: Solution) -> LineResult:
    """The moves and uses alone: enough to start from, and quick."""
    repeats, baths = _baths(compiled, solution)
    passages, timing, cycles = (
        _passages(compiled, solution, repeats, baths)[0],
        compiled.timing,
        compiled.problem.cycles,
    )
    moves, cycle = (
        tuple(move for passage in passages for move in passage.moves),
        timing.seconds(solution.cycle // cycles),
    )
    found = LineResult(
        name=timing.line.name, status="feasible", objective=cycle, repeats_after=repeats * cycles, moves=moves
    )
    return evolve(found, uses=tuple(uses_of(passages)))


def _passages(
    compiled: Compiled, solution: Solution, repeats: int, baths: _Baths
) -> tuple[list[Passage], list[list[Track]]]:
    timing, line = compiled.timing, compiled.timing.line
    passages: list[Passage] = []
    tracks: list[list[Track]] = [[] for _ in line.hoists]
    for number, (lap, carrier) in enumerate(_entering(compiled, solution, repeats), 1):
        route, shift = compiled.routes[carrier], lap * solution.cycle
        moves: list[Move] = []
        lifts, times = compiled.by_carrier[carrier], solution.times
        for lift in lifts:
            hoist = 0 if lift.choice == ALWAYS else solution.choices[lift.choice]
            ways = lift.leg.ways[hoist]
            way = ways[0]
            if len(ways) > 1:
                ends = [baths.get((carrier, s)) or route.stays[s].pool.places for s in (lift.step, lift.step + 1)]
                source, target = (places[lap % len(places)] for places in ends)
                way = next(way for way in ways if (way.source, way.target) == (source, target))
            late, early = lift.leg.offsets(hoist, way)
            start = timing.seconds(solution.times[lift.start] + shift + late)
            end = timing.seconds(solution.times[lift.end] + lift.length + shift - early)
            names = line.places[way.source].name, line.places[way.target].name, line.hoists[hoist].name
            moves.append(Move(str(number), route.recipe.name, lift.step, *names, start, end))
            if not line.travel:
                tracks[hoist].append(timing.track(hoist, way, start, end))
                if lift.leg.step.stay:
                    tracks[hoist].append(timing.wait(hoist, way.source, moves[-2].end, start))
        loads = timing.seconds(times[lifts[0].start] - dock_waits(lifts[0], times)[0] + shift)
        unloads = timing.seconds(times[lifts[-1].end] + lifts[-1].length + dock_waits(lifts[-1], times)[1] + shift)
        since = round(loads - route.recipe.steps[0].window.minimum, 9)
        passages.append(Passage(str(number), route.recipe, 0, since, moves, unloads))
    return passages, tracks


def _slots_needed(compiled: Compiled, solution: Solution, repeats: int, baths: _Baths) -> dict[str, int]:
    timing, needed = compiled.timing, {}
    groups = {group.name for group in timing.line.groups}
    for pool, uses in compiled.places.items():
        if pool.name not in groups and (pool.slots or 0) > 1:
            needed[pool.name] = peak(uses, solution)
        names = (compiled.routes[use.carrier].stays[use.step].step.place for use in uses)
        for name in dict.fromkeys(names) if groups else ():
            if name in groups and name not in needed:
                places = {timing.index[bath.name] for bath in timing.line.baths(name)}
                found = list(_uses_of(places, compiled, solution.cycle, repeats, baths))
                needed[name] = peak(found, evolve(solution, cycle=repeats * solution.cycle))
    return needed


def _uses_of(places: set[int], compiled: Compiled, cycle: int, repeats: int, baths: _Baths) -> Iterator[Use]:
    """Every stay in these places over the whole pattern, by whichever name its step reaches them."""
    for pool, uses in compiled.places.items():
        for use in uses:
            turns = baths.get((use.carrier, use.step)) or pool.places
            for lap in range(repeats):
                if turns[lap % len(turns)] in places:
                    yield use._replace(begins=use.begins + lap * cycle, ends=use.ends + lap * cycle)


def _entering(compiled: Compiled, solution: Solution, repeats: int) -> Iterator[tuple[int, int]]:
    order = sorted(range(len(compiled.routes)), key=lambda c: solution.times[compiled.by_carrier[c][0].start])
    return ((lap, carrier) for lap in range(repeats) for carrier in order)


def _baths(compiled: Compiled, solution: Solution) -> tuple[int, _Baths]:
    groups = [(pool, uses) for pool, uses in compiled.places.items() if len(pool.places) > 1]
    baths: _Baths = {}
    if not groups:
        return 1, baths
    places = compiled.timing.line.places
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
        for step, stay in enumerate(route.stays[1:], 1):
            if len(stay.pool.places) > 1:
                baths.setdefault((carrier, step), baths.get((carrier, step - 1), []))  # a repeated dip
    return repeats, baths
