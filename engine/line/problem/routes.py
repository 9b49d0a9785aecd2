"""Recipes in ticks: legs (moves) and the stays between them.

Where a step may use several baths, the leg is planned for the slowest of them, and a quicker way starts late or
ends early. The stay on that side absorbs the difference, so every bath's real soak lies in the window.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, cast

from attrs import define, field

from timeway.dsl.line.parts import Recipe, Shuttle, Step
from timeway.engine.line.problem.timing import Handling, Timing, Way, standing_way


@define(eq=False)
class Resource:
    """What carriers compete for: one place, the chosen baths of a group, or something with no place.

    `slots` None is unlimited.
    """

    name: str
    places: tuple[int, ...]
    slots: int | None
    kind: Literal["place", "stock", "shuttle", "resource"] = "place"


@define(eq=False)
class Leg:
    step: Step
    ways: dict[int, list[Way]]  # by hoist; several where there is a choice of baths
    ticks: dict[int, int]  # by hoist: the slowest way
    least_hold: int
    most_hold: int | None
    spread: int  # by how much a way can be quicker than the slowest
    starts_late: bool = False  # whether a quicker way starts late, rather than ending early
    holds: bool = field(init=False)

    def __attrs_post_init__(self) -> None:
        self.holds = self.most_hold != self.least_hold

    def offsets(self, hoist: int, way: Way) -> tuple[int, int]:
        """How late this way starts and how early it ends."""
        spare = self.ticks[hoist] - way.ticks
        return (spare, 0) if self.starts_late else (0, spare)


@define(eq=False)
class Stay:
    """Between the planned end of one leg and the planned start of the next; at a route's ends, (un)loading."""

    step: Step
    pool: Resource
    least: int
    most: int | None
    early: int = 0  # the carrier may really arrive this much sooner
    late: int = 0  # and leave this much later
    rails: tuple[str | None, str | None] | None = None  # on a shuttle: those by which it comes and goes

    @property
    def room(self) -> float:
        return math.inf if self.most is None else self.most - self.least


@define(eq=False)
class Route:
    recipe: Recipe
    stays: list[Stay]
    legs: list[Leg]

    @property
    def possible(self) -> bool:
        return all(leg.ways for leg in self.legs) and all(s.most is None or s.most >= s.least for s in self.stays)

    def obstacles(self) -> Iterator[str]:
        """Why it is not possible."""
        for leg, stay in zip(self.legs, self.stays[1:]):
            if not leg.ways:
                yield f"no hoist was found to take {self.recipe.name} from {leg.step.place} to {stay.step.place}"
            if stay.room < 0:
                yield f"the window of {self.recipe.name} in {stay.step.place} leaves no time for a soak that keeps it"


def route(timing: Timing, recipe: Recipe, pools: Sequence[Resource]) -> Route:
    """`pools` gives each step's place or baths."""
    stays = [stay_at(timing, recipe, number, pool) for number, pool in enumerate(pools)]
    legs = [leg_between(timing, before, after) for before, after in pairwise(stays)]
    tied = [pair for pair in pairwise(legs) if pair[1].step.stay]
    for pair in (*tied, *reversed(tied)):
        for leg, other in (pair, pair[::-1]):
            leg.ways = {hoist: ways for hoist, ways in leg.ways.items() if hoist in other.ways}
            leg.ticks = {hoist: leg.ticks[hoist] for hoist in leg.ways}
    for leg, before, after in zip(legs, stays, stays[1:]):
        if leg.spread:
            _absorb(leg, before, after)
    return Route(recipe, stays, legs)


def stay_at(timing: Timing, recipe: Recipe, number: int, pool: Resource) -> Stay:
    step = recipe.steps[number]
    if number in (0, len(recipe.steps) - 1):
        least = timing.up(step.window.minimum)
        return Stay(step, pool, least + (timing.delay if number else 0), None, late=timing.delay)
    places, window, margin = timing.line.places, step.window, timing.line.margin
    driest = wettest = places[pool.places[0]].wet
    for place in pool.places[1:]:
        driest, wettest = min(driest, places[place].wet), max(wettest, places[place].wet)
    most = None if window.maximum is None else timing.down(window.maximum - margin - wettest)
    stay = Stay(step, pool, max(0, timing.up(window.minimum + margin - driest)), most)
    if isinstance(places[pool.places[0]], Shuttle):
        rails = timing.line.rails_along(recipe)
        stay.rails = rails[number - 1], rails[number]
        stay.least = max(stay.least, timing.up(crossing(timing, pool.places[0], stay.rails)))
    if timing.delay:
        # Against a late drop, and then a late lift, as far as the window has room.
        stay.least += int(max(0, min(timing.delay, stay.room)))
        stay.most = stay.most and stay.most - int(max(0, min(timing.delay, stay.room // 2)))
        stay.late = timing.delay
    return stay


def crossing(timing: Timing, shuttle: int, rails: tuple[str | None, str | None]) -> float:
    """The least soak on a shuttle."""
    ride = cast("Shuttle", timing.line.places[shuttle]).ride
    return at_berth(timing, shuttle, rails[0]).release + ride + at_berth(timing, shuttle, rails[1]).pickup


def at_berth(timing: Timing, shuttle: int, rail: str | None) -> Handling:
    """The longest times of any hoist that serves it there."""
    return Handling(*map(max, zip((0, 0, 0, 0), *handlings(timing, shuttle, rail))))


def handlings(timing: Timing, shuttle: int, rail: str | None) -> set[Handling]:
    hoists = timing.line.hoists_by_rail[rail]
    return {timing.handling(hoist, shuttle) for hoist in hoists if shuttle in timing.served[hoist]}


def waiting_leg(leg: Leg) -> Leg:
    """For the hoist that stays over a tank until it makes this move."""
    ways = {hoist: [*{standing_way(way.source): None for way in own}] for hoist, own in leg.ways.items()}
    return Leg(leg.step, ways, dict.fromkeys(ways, 0), 0, None, 0)


def leg_between(timing: Timing, before: Stay, after: Stay) -> Leg:
    step, sources, targets = before.step, before.pool.places, after.pool.places
    hold = step.hold or timing.line.hold
    leg = Leg(step, {}, {}, timing.up(hold.minimum), None if hold.maximum is None else timing.down(hold.maximum), 0)
    dips = step.place == after.step.place
    for hoist, ways in timing.ways(step, sources, targets, dips).items():
        if before.rails is None or before.rails[1] == timing.rail_of[hoist].name:
            leg.ways[hoist] = ways
            leg.ticks[hoist] = ways[0].ticks
            if len(ways) > 1:
                leg.ticks[hoist] = max(way.ticks for way in ways)
                leg.spread = max(leg.spread, leg.ticks[hoist] - min(way.ticks for way in ways))
    if sources == targets and len(sources) == 1 and not dips:
        leg.ways.clear()  # two steps that were left with the same bath
    return leg


def _absorb(leg: Leg, before: Stay, after: Stay) -> None:
    """The group's own soak takes the spread if it can, since it is usually the long and forgiving one."""
    own, other = (before, after) if len(before.pool.places) > 1 else (after, before)
    stay = own if own.room >= min(leg.spread, other.room) else other
    leg.starts_late = stay is before
    if leg.starts_late:
        stay.late += leg.spread
    else:
        stay.early = leg.spread
    if stay.most is not None:
        stay.most -= leg.spread
