"""Which baths each step may use.

The model counts carriers per pool, so no bath may be in two. Groups that overlap share their baths out.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import pairwise

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Recipe
from timeway.engine.line.problem.routes import Resource, route
from timeway.engine.line.problem.timing import Timing

Baths = Mapping[str, Collection[int]]  # by the name of a pool


def pools_of(timing: Timing, recipes: Mapping[Recipe, int], given: Baths) -> dict[str, Resource]:
    """A pool for each name in the recipes, which come with their counts. `given` has the baths of some pools."""
    line = timing.line
    names = dict.fromkeys(step.place for recipe in recipes for step in recipe.steps)
    if not line.groups:
        return {name: _pool(line, name, [timing.index[name]]) for name in names}
    wanted = {name: _nearest_first(timing, recipes, name) for name in names}
    shares = _shared_out(wanted, recipes)
    owners = {name: next(other for other in shares if shares[other] == baths) for name, baths in shares.items()}
    chosen = {owner: shares[owner][:1] for owner in owners.values()}

    def pools() -> dict[str, Resource]:
        made = {o: _pool(line, o if len(shares[o]) > 1 else line.places[b[0]].name, b) for o, b in chosen.items()}
        return {name: made[owner] for name, owner in owners.items()}

    def possible() -> int:
        now = pools()
        return sum(route(timing, recipe, [now[step.place] for step in recipe.steps]).possible for recipe in recipes)

    # One hoist must reach all of a pool, and the window must take the spread, so far baths may have to go.
    wholes = {o: [bath for bath in shares[o] if bath in given.get(o, shares[o])] or shares[o] for o in chosen}
    single, chosen = chosen, wholes
    if given.keys() >= {owner for owner in wholes if len(shares[owner]) > 1} or possible() == len(recipes):
        return pools()
    chosen = single
    for owner, baths in chosen.items():
        baths[:] = wholes[owner]
        if owner not in given and possible() < len(recipes):
            _most_that_work(baths, wholes[owner], possible)
    return pools()


def shares_of(timing: Timing, recipes: Mapping[Recipe, int]) -> tuple[dict[str, list[int]], bool]:
    """All the baths that each pool of several may have, the nearest first; and whether any had to be shared out."""
    names = dict.fromkeys(step.place for recipe in recipes for step in recipe.steps)
    wanted = {name: _nearest_first(timing, recipes, name) for name in names}
    shares = _shared_out(wanted, recipes)
    owners = {next(other for other in shares if shares[other] == baths) for baths in shares.values()}
    own = {name: baths for name, baths in shares.items() if name in owners and len(baths) > 1}
    return own, any(len(shares[name]) < len(wanted[name]) for name in names)


def narrowings(timing: Timing, baths: Collection[int], neighbours: Collection[int]) -> Iterator[frozenset[int]]:
    """The largest parts of a pool that are timed otherwise than all of it.

    A pool is timed for its extremes. Leaving out a bath that is extreme in no respect only loses its slots.
    """
    line, traits = timing.line, []
    for bath in baths:
        place = line.places[bath]
        hoists = line.hoists_by_rail[place.rail]
        own = [bath if line.travel else timing.at(hoists[0], bath), place.across, place.lid, place.early, place.wet]
        own += [-1 if place.drip is None else place.drip, *(bath in served for served in timing.served)]
        own += [time for hoist in hoists for time in timing.handling(hoist, bath)]
        others = range(len(line.places)) if (line.travel and line.travel.table) or line.measured else neighbours
        own += [timing.empty_from(hoists[0], a)[b] for other in others for a, b in ((bath, other), (other, bath))]
        traits.append(own)
    parts = (
        frozenset(bath for bath, value in zip(baths, values) if value != extreme(values))
        for values in zip(*traits)
        for extreme in (max, min)
    )
    return (part for part in dict.fromkeys(parts) if part)


def are_alike(line: Line, name: str, pool: Resource) -> bool:
    """Whether the pool stands for the place or group without loss: all of its baths, and none different."""
    baths = line.baths(name)
    if len(baths) != len(pool.places) or (len(baths) > 1 and line.travel):
        return False
    served = {tuple(bath.name in places for places in line.served) for bath in baths}
    return len(served) == 1 and len({evolve(bath, name="any", slots=1) for bath in baths}) == 1


def _pool(line: Line, name: str, places: list[int]) -> Resource:
    slots = [line.places[place].slots for place in places]
    return Resource(name, tuple(places), None if None in slots else sum(filter(None, slots)))


def _most_that_work(baths: list[int], whole: list[int], possible: Callable[[], int]) -> None:
    baths[:] = whole[:1]
    before = possible()
    for bath in whole[1:]:
        baths.append(bath)
        if possible() < before:
            baths.pop()


def _nearest_first(timing: Timing, recipes: Mapping[Recipe, int], name: str) -> dict[int, int]:
    """The open baths, each with how many steps around it are out of reach: by that, then by their distance."""
    line = timing.line
    baths = [timing.index[bath.name] for bath in line.baths(name)]
    if len(baths) == 1:
        return {baths[0]: 0}
    pairs = [(a.place, b.place) for recipe in recipes for a, b in pairwise(recipe.steps)]
    neighbours = [line.baths(b if a == name else a) for a, b in pairs if name in (a, b) and a != b]

    def remoteness(bath: int) -> tuple[int, float]:
        within = set().union(*(places for places in line.served if line.places[bath].name in places))
        times = timing.empty_from(line.hoists_by_rail[line.places[bath].rail][0], bath)
        return (
            sum(all(other.name not in within for other in others) for others in neighbours),
            sum(min(times[timing.index[other.name]] for other in others) for others in neighbours),
        )

    return {bath: remoteness(bath)[0] for bath in sorted(baths, key=remoteness)}


def _shared_out(wanted: dict[str, dict[int, int]], recipes: Mapping[Recipe, int]) -> dict[str, list[int]]:
    """Any two of the lists come back equal or disjoint."""
    load: Counter[str] = Counter()
    for recipe, count in recipes.items():
        for step in recipe.steps:
            load[step.place] += count * (int(step.window.minimum) + 1)
    following = {frozenset((a.place, b.place)) for recipe in recipes for a, b in pairwise(recipe.steps)}
    twins: dict[str, str] = {}
    for name, baths in wanted.items():
        alike = (o for o in twins.values() if set(wanted[o]) == set(baths) and frozenset((o, name)) not in following)
        twins[name] = next(alike, name)
        if twins[name] != name:
            load[twins[name]] += load[name]
    shares: dict[str, list[int]] = {name: [] for name in twins.values()}
    taken: set[int] = set()
    rivals = Counter(bath for name in shares for bath in wanted[name])

    def free(name: str) -> list[int]:
        """Those that other steps could use come last."""
        left = (bath for bath in wanted[name] if bath not in taken)
        return sorted(left, key=lambda bath: (wanted[name][bath], rivals[bath]))

    def take(name: str, bath: int) -> None:
        shares[name].append(bath)
        taken.add(bath)

    def borrowed(name: str) -> int:
        """A bath that is taken already, but not by the step before or after if that can be helped."""
        beside = {bath for o, twin in twins.items() if frozenset((o, name)) in following for bath in shares[twin]}
        return min(wanted[name], key=lambda bath: (wanted[name][bath], bath in beside))

    for name in sorted(shares, key=lambda name: len(wanted[name])):
        take(name, next(iter(free(name)), borrowed(name)))
    firsts = Counter(baths[0] for baths in shares.values())
    growing = [name for name, baths in shares.items() if firsts[baths[0]] == 1]
    while growing := [name for name in growing if free(name)]:
        busiest = max(growing, key=lambda name: load[name] / len(shares[name]))
        take(busiest, free(busiest)[0])
    return {name: [bath for bath in wanted[twin] if bath in shares[twin]] for name, twin in twins.items()}
