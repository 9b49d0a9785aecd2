"""The line as every solver sees it: moves with their modes, and the resources that a carrier claims on its way."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from operator import add
from typing import NamedTuple

from timeway.dsl.faults import Span
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Recipe
from timeway.engine.line.problem import bounds
from timeway.engine.line.problem.baths import are_alike, pools_of
from timeway.engine.line.problem.routes import Leg, Resource, Route, Stay, route
from timeway.engine.line.problem.spacing import Spacings
from timeway.engine.line.problem.timing import Timing

ROTATION = "a group's baths take turns at the same point of every cycle, timed for the farthest one in use"
SLOWEST = "hoists give way to each other at the pace of the slowest"
SHORT_CUTS = "the travel table has detours that beat the direct way, and none is used"

# A carrier's instants are numbered along its route. FIXED is time 0 itself.
FIXED = -1


def lifted(step: int) -> int:
    """The start of the move out of a step."""
    return 2 * step


def dropped(step: int) -> int:
    """The end of the move into a step."""
    return 2 * step - 1


class Claim(NamedTuple):
    """A resource is taken from `begins` ticks after instant `first`, up to but not including `ends` after `last`."""

    resource: Resource
    step: int
    first: int
    begins: int
    last: int
    ends: int


class Feature(Enum):
    """What a solver may lack."""

    BATCH = "batches"
    HOISTS = "several hoists"
    GROUPS = "groups of baths"


def features_of(line: Line) -> Iterator[tuple[Feature, str | None, Span | None]]:
    """Each that the line needs, with an example's name and its place in the text."""
    if line.batch:
        yield Feature.BATCH, None, line.batch.span
    if len(line.hoists) > 1:
        yield Feature.HOISTS, None, line.hoists[1].span
    visited = {step.place for recipe in line.running for step in recipe.steps}
    for group in line.groups:
        if group.name in visited and len(line.baths(group.name)) > 1:
            yield Feature.GROUPS, group.name, group.span


class Impossible(Exception):
    """A route has no schedule even alone. That is a proof only if there are no `restrictions`."""

    def __init__(self, causes: tuple[str, ...], restrictions: tuple[str, ...] = ()) -> None:
        self.causes, self.restrictions = causes, restrictions


class Problem:
    """What a cycle and a batch have in common."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.timing = Timing(line)
        self.spacings = Spacings(self.timing)
        self.stock = Resource("the carriers", (), line.carriers)
        # Safe limits that the problem adds to the description. With any, its optimum proves nothing of the line.
        self.restrictions: list[str] = []

    def claims(self, recipe: Recipe, step: int, stay: Stay) -> list[Claim]:
        """What a carrier takes for one step. A slot is taken at the instant of the drop, and still at the lift."""
        if step == 0:
            return [Claim(stay.pool, 0, lifted(0), -stay.least, lifted(0), stay.late + 1)] if stay.least else []
        if step == len(recipe.steps) - 1:
            return [Claim(stay.pool, step, dropped(step), -stay.early, dropped(step), stay.least)]
        return [Claim(stay.pool, step, dropped(step), -stay.early, lifted(step), stay.late + 1)]

    def stock_claim(self, recipe: Recipe) -> Claim:
        """A carrier is in use from the start of its loading to the end of its unloading."""
        loading, unloading = (self.timing.up(recipe.steps[end].window.minimum) for end in (0, -1))
        return Claim(self.stock, 0, lifted(0), -loading, dropped(len(recipe.steps) - 1), unloading)

    def note_restrictions(self, legs: Iterable[Leg]) -> None:
        if not self.timing.give_way_is_exact():
            self.restrictions.append(SLOWEST)
        if self.line.travel and self.line.travel.table and self._has_short_cuts(list(legs)):
            self.restrictions.append(SHORT_CUTS)

    def _has_short_cuts(self, legs: list[Leg]) -> bool:
        """Every two moves are spaced, which is too much if a third one between them gets the hoist there sooner."""
        if len(legs) > 200:
            return True  # too slow to rule out
        turns = self.spacings.turns(0, legs)
        lengths = [leg.ticks[0] + leg.least_hold if leg.holds else 0 for leg in legs]
        columns = [list(map(add, column, lengths)) for column in zip(*turns)]
        floors = [min(column) for column in columns]
        return any(
            nearest + floor < direct and min(map(add, row, column)) < direct
            for row, nearest in zip(turns, map(min, turns))
            for direct, column, floor in zip(row, columns, floors)
        )


class CycleProblem(Problem):
    """One cycle's carriers on their routes. `sizes` caps the baths of some groups. Raises Impossible."""

    def __init__(self, line: Line, sizes: Mapping[str, int] | None = None) -> None:
        assert line.cycle is not None
        if line.dead_ends:
            raise Impossible(line.dead_ends)
        super().__init__(line)
        timing, entering, every = self.timing, line.cycle.carriers, line.cycle.every
        named, counts = {recipe.name: recipe for recipe in line.recipes}, Counter(entering)
        recipes = {named[name]: count for name, count in counts.items()}
        pools = pools_of(timing, recipes, sizes or {})
        routes = {r.name: route(timing, r, [pools[step.place] for step in r.steps]) for r in recipes}
        if line.groups and not all(are_alike(line, *item) for item in pools.items()):
            self.restrictions.append(ROTATION)
        if causes := [cause for found in routes.values() if not found.possible for cause in found.obstacles()]:
            raise Impossible(tuple(causes), tuple(self.restrictions))
        self.note_restrictions(leg for found in routes.values() for leg in found.legs)
        self.in_order = line.cycle.in_order
        if not self.in_order:
            # Counting time from the rarest recipe leaves the fewest equal rotations of a cycle.
            entering = tuple(sorted(counts.elements(), key=counts.__getitem__))
        self.routes: list[Route] = [routes[name] for name in entering]
        # The cycle times that the description allows.
        self.shortest = max(1, timing.up(every.minimum)) if every else 1
        self.longest = None if not every or every.maximum is None else timing.down(every.maximum)
        # No cycle is shorter than `least` with these baths, or than `bound` with any.
        self.least = self.bound = max(self.shortest, bounds.least_by_load(self.routes, timing))
        if ROTATION in self.restrictions:
            self.bound = max(self.shortest, bounds.least_with_any_baths(timing, recipes))
