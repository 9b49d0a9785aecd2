"""The line as every solver sees it: moves with their modes, and the resources that a carrier claims on its way."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from functools import cached_property
from operator import add
from typing import NamedTuple, cast

from timeway.dsl.faults import Span
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Recipe, Shuttle, Step
from timeway.engine.line.problem import bounds, traffic
from timeway.engine.line.problem.baths import Baths, are_alike, pools_of
from timeway.engine.line.problem.routes import Leg, Resource, Route, Stay, at_berth, handlings, route
from timeway.engine.line.problem.spacing import Spacings
from timeway.engine.line.problem.timing import Timing

ROTATION = "a group's baths take turns at the same point of every cycle, timed for the farthest one in use"
IN_TURN = "the baths take turns in one fixed order, which repeats after {} cycles"
SHARED_OUT = "a bath that several steps could use is kept for one of them"
ZONES = "each hoist keeps to one stretch, and shares only the moves across its borders"
SLOWEST = "hoists give way to each other at the pace of the slowest"
SHORT_CUTS = "the travel table has detours that beat the direct way, and none is used"
UNLIKE = "a shuttle is timed for the slowest hoist at its berth"
BRIDGE = "a bridge that shares its rail changes rows first, and rides along the rail as late as it can"

_FEW_MOVES = 30

# A carrier's instants are numbered along its route. FIXED is time 0 itself. Where loading or unloading takes a
# resource, the end of the one and the start of the other are instants of their own.
FIXED, LOADED, UNLOADS = -1, -2, -3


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
    units: int = 1


class Feature(Enum):
    """What a solver may lack."""

    BATCH = "batches"
    HOISTS = "several hoists"
    GROUPS = "groups of baths"
    RESOURCES = "resources"
    DIPS = "repeated dips"
    STAYS = "steps with `stay`"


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
    for recipe in line.running:
        for before, step in zip((None, *recipe.steps), recipe.steps):
            if step.uses:
                yield Feature.RESOURCES, step.uses[0], step.span
            if step.stay:
                yield Feature.STAYS, step.place, step.span
            if before and before.place == step.place:
                yield Feature.DIPS, step.place, step.span


def has_own_instant(step: Step) -> bool:
    """For a first or last step: whether its work may be done apart from the move."""
    return bool(step.uses and step.window.minimum)


class Impossible(Exception):
    """A route has no schedule even alone. That is a proof only if there are no `restrictions`."""

    def __init__(self, causes: tuple[str, ...], restrictions: tuple[str, ...] = ()) -> None:
        self.causes, self.restrictions = causes, restrictions


class Problem:
    """What a cycle and a batch have in common."""

    def __init__(self, line: Line, like: "Problem | None" = None) -> None:
        """It shares the times and spacings that have been worked out for `like`, a problem of the same line."""
        self.line = line
        self.timing: Timing = like.timing if like else Timing(line)
        self.spacings: Spacings = like.spacings if like else Spacings(self.timing)
        self.in_order, self.cycles = False, 1
        self.stock = Resource("the carriers", (), line.carriers, "stock")
        self.resources = {each.name: Resource(each.name, (), each.count, "resource") for each in line.resources}
        # The resources of soaks that may take no time.
        self.fleeting = {
            self.resources[name]
            for recipe in (line.running if line.resources else ())
            for step in recipe.steps[1:-1]
            for name in step.uses
            if step.window.minimum + line.margin <= max(bath.wet for bath in line.members(step.place))
        }
        # See `_berths`.
        self.berths = {
            self.timing.index[car.name]: {berth.rail: Resource(car.name, (), 1, "shuttle") for berth in car.berths}
            for car in line.shuttles
        }
        # Safe limits that the problem adds to the description. With any, its optimum proves nothing of the line.
        self.restrictions: list[str] = []

    def claims(self, recipe: Recipe, number: int, stay: Stay, joined: bool = True) -> list[Claim]:
        """What a carrier takes for one step. A slot is taken at the instant of the drop, and still at the lift.

        Repeated dips that are `joined` have one claim on their slot, which comes with the first.
        """
        steps, step = recipe.steps, stay.step
        if number == 0:
            first = LOADED if has_own_instant(step) else lifted(0)
            slot = Claim(stay.pool, 0, first, -stay.least, lifted(0), stay.late + 1) if stay.least else None
            work = (LOADED, -stay.least, LOADED, 0)
        elif number == len(steps) - 1:
            last = UNLOADS if has_own_instant(step) else dropped(number)
            slot = Claim(stay.pool, number, dropped(number), -stay.early, last, stay.least)
            work = (UNLOADS, 0, UNLOADS, stay.least)
        else:
            final = number
            while joined and steps[final + 1].place == step.place:
                final += 1
            late = stay.late if final == number else self.lateness(recipe, final)
            slot = Claim(stay.pool, number, dropped(number), -stay.early, lifted(final), late + 1)
            slot = None if joined and steps[number - 1].place == step.place else slot
            work = (dropped(number), -stay.early, lifted(number), stay.late)
        found = [slot] if slot else []
        if step.uses and (stay.least or 0 < number < len(steps) - 1):
            found += [Claim(self.resources[name], number, *work, units) for name, units in Counter(step.uses).items()]
        return found + self._berths(number, stay) if stay.rails else found

    def lateness(self, recipe: Recipe, step: int) -> int:
        """How much later than planned a carrier may leave a step."""
        return 0

    def _berths(self, step: int, stay: Stay) -> list[Claim]:
        """A shuttle is taken from the start of lowering to the end of lifting, and then perhaps for its return.

        That is two plain resources, one for each berth. On each, whatever happens at that berth counts as later by
        the return time. So two visits are a return apart just where one ends at another berth than the next begins.
        """
        assert stay.rails
        place, (arrives, leaves) = stay.pool.places[0], stay.rails
        lowering = self.timing.up(at_berth(self.timing, place, arrives).lower) + stay.early
        lifting = self.timing.up(at_berth(self.timing, place, leaves).lift) + stay.late
        back = self.return_of(place)
        return [
            Claim(
                side,
                step,
                dropped(step),
                back * (arrives == rail) - lowering,
                lifted(step),
                back * (leaves == rail) + lifting,
            )
            for rail, side in self.berths[place].items()
        ]

    def return_of(self, shuttle: int) -> int:
        return self.timing.up(cast("Shuttle", self.line.places[shuttle]).return_time)

    def stock_claim(self, recipe: Recipe) -> Claim:
        """A carrier is in use from the start of its loading to the end of its unloading."""
        first, last = recipe.steps[0], recipe.steps[-1]
        loads = LOADED if has_own_instant(first) else lifted(0)
        unloads = UNLOADS if has_own_instant(last) else dropped(len(recipe.steps) - 1)
        return Claim(
            self.stock,
            0,
            loads,
            -self.timing.up(first.window.minimum),
            unloads,
            self.timing.up(last.window.minimum) + self.timing.delay,
        )

    def note_restrictions(self, legs: Iterable[Leg]) -> None:
        timing, line = self.timing, self.line
        if not timing.give_way_is_exact():
            self.restrictions.append(SLOWEST)
        if any(len(handlings(timing, place, rail)) > 1 for place, sides in self.berths.items() for rail in sides):
            self.restrictions.append(UNLIKE)
        has_table = bool(line.measured or (line.travel and line.travel.table))
        legs = list(legs) if has_table or timing.has_rows else []
        for hoist in range(len(line.hoists)) if has_table else ():
            if (own := [leg for leg in legs if hoist in leg.ways]) and self._has_short_cuts(hoist, own):
                self.restrictions.append(SHORT_CUTS)
                break
        ways = ((hoist, way) for leg in legs for hoist, own in leg.ways.items() for way in own)
        if any(len(timing.rail_of[hoist].hoists) > 1 and timing.crosses_longer(hoist, way) for hoist, way in ways):
            self.restrictions.append(BRIDGE)

    def _has_short_cuts(self, hoist: int, legs: list[Leg]) -> bool:
        """Every two moves are spaced, which is too much if a third one between them gets the hoist there sooner."""
        if len(legs) > 200:
            return True  # too slow to rule out
        turns = self.spacings.turns(hoist, legs)
        lengths = [leg.ticks[hoist] + leg.least_hold if leg.holds else 0 for leg in legs]
        columns = [list(map(add, column, lengths)) for column in zip(*turns)]
        floors = [min(column) for column in columns]
        return any(
            nearest + floor < direct and min(map(add, row, column)) < direct
            for row, nearest in zip(turns, map(min, turns))
            for direct, column, floor in zip(row, columns, floors)
        )


# The carriers of several cycles as they enter, each with its recipe and its place at every step.
Pattern = Sequence[tuple[str, tuple[int, ...]]]


class CycleProblem(Problem):
    """One cycle's carriers on their routes, with the `baths` of some pools given. Raises Impossible.

    With a `pattern`, that is the cycle: it spans `cycles` of the line's own, and its carriers have real baths.
    """

    def __init__(
        self, line: Line, baths: Baths | None = None, pattern: Pattern = (), like: Problem | None = None
    ) -> None:
        assert line.cycle is not None
        if line.dead_ends:
            raise Impossible(line.dead_ends)
        super().__init__(line, like)
        timing, entering, every = self.timing, line.cycle.carriers, line.cycle.every
        named, counts = {recipe.name: recipe for recipe in line.recipes}, Counter(entering)
        self.recipes = {named[name]: count for name, count in counts.items()}
        self.in_order, self.cycles = line.cycle.in_order or bool(pattern), len(pattern) // len(entering) or 1
        self.pattern = pattern
        self.routes: list[Route]
        if pattern:
            places = [Resource(place.name, (number,), place.slots) for number, place in enumerate(line.places)]
            made = {key: route(timing, named[key[0]], [places[place] for place in key[1]]) for key in pattern}
            self.routes = [made[key] for key in pattern]
            self.restrictions.append(IN_TURN.format(self.cycles))
        else:
            pools = pools_of(timing, self.recipes, baths or {})
            routes = {r.name: route(timing, r, [pools[step.place] for step in r.steps]) for r in self.recipes}
            turns = line.rotation == "free" and any(len(pool.places) > 1 for pool in pools.values())
            if turns or (line.groups and not all(are_alike(line, *item) for item in pools.items())):
                self.restrictions.append(ROTATION)
            if not self.in_order:
                # Counting time from the rarest recipe leaves the fewest equal rotations of a cycle.
                entering = tuple(sorted(counts.elements(), key=counts.__getitem__))
            self.routes = [routes[name] for name in entering]
        distinct = list(dict.fromkeys(self.routes)) if pattern else routes.values()
        if causes := [cause for found in distinct if not found.possible for cause in found.obstacles()]:
            raise Impossible(tuple(causes), tuple(self.restrictions))
        self.note_restrictions(leg for found in distinct for leg in found.legs)
        if line.zones == "fixed" and len(timing.rails) < len(line.hoists):
            self.restrictions.append(ZONES)
        # The cycle times that the description allows.
        self.shortest = self.cycles * (max(1, timing.up(every.minimum)) if every else 1)
        self.longest = None if not every or every.maximum is None else self.cycles * timing.down(every.maximum)
        # No cycle is shorter than `least` with these baths. The search of a small line is over before more would pay.
        self.least = max(self.shortest, bounds.least_by_load(self.routes, timing))
        if self.restrictions or len(line.hoists) > 1 or sum([len(found.legs) for found in self.routes]) > _FEW_MOVES:
            self.least = max(self.least, self._load_here.ticks(timing))

    @cached_property
    def _load_here(self) -> bounds.Load:
        return bounds.heaviest(traffic.with_these_baths(self.timing, self.routes))

    @cached_property
    def _load(self) -> bounds.Load:
        if not self.restrictions:
            return self._load_here
        return bounds.heaviest(traffic.with_any_baths(self.timing, self.recipes))

    @cached_property
    def bound(self) -> int:
        """No cycle is shorter, with any baths and under no restriction."""
        return max(self.shortest if self.restrictions else self.least, self.cycles * self._load.ticks(self.timing))

    @property
    def reason(self) -> bounds.Bound:
        """What `bound` rests on, for one of the line's own cycles."""
        if self.shortest >= self.cycles * self._load.ticks(self.timing) and self.shortest > self.cycles:
            seconds = self.timing.seconds(self.shortest // self.cycles)
            return bounds.Bound(seconds, "cycle_time", (), "`every` allows no shorter cycle")
        return self._load.bound(self.timing)

    def lateness(self, recipe: Recipe, step: int) -> int:
        return next(route for route in self.routes if route.recipe is recipe).stays[step].late
