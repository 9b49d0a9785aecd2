"""A line's fields and what follows from them, as the checks see it before it is known to be sound."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, Literal

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Span
from timeway.dsl.fields import (
    each,
    in_range,
    is_a,
    is_count,
    is_duration,
    is_name,
    one_of,
    optional,
    plain,
    sequence,
    text,
)
from timeway.dsl.line.batch import Batch
from timeway.dsl.line.parts import Cycle, Group, Hoist, Place, Rail, Recipe, Resource, Shuttle, Travel
from timeway.dsl.window import Window, to_window

NOISE = 1e-9


def _to_hoists(hoists: Iterable[Hoist]) -> tuple[Hoist, ...]:
    return sequence(hoists) or (Hoist("H1"),)


@frozen
class Draft:
    """What a `Line` is made of, unchecked."""

    kind: ClassVar[str] = "line"

    name: str = field(converter=text, validator=is_name)
    places: tuple[Place, ...] = field(converter=sequence, validator=each(is_a(Place)))
    recipes: tuple[Recipe, ...] = field(converter=sequence, validator=each(is_a(Recipe)))
    cycle: Cycle | None = field(default=None, kw_only=True, validator=optional(is_a(Cycle)))
    batch: Batch | None = field(default=None, kw_only=True, validator=optional(is_a(Batch)))
    travel: Travel | None = field(default=None, kw_only=True, validator=optional(is_a(Travel)))
    hoists: tuple[Hoist, ...] = field(default=(), kw_only=True, converter=_to_hoists, validator=each(is_a(Hoist)))
    groups: tuple[Group, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Group)))
    clearance: float | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(0.001, limits.METRES, " m"))
    )
    carriers: int | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_count))
    hold: Window = field(default=Window(0, 0), kw_only=True, converter=to_window)
    margin: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    resolution: float | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(0.001, 3600, " s"))
    )
    rails: tuple[Rail, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Rail)))
    resources: tuple[Resource, ...] = field(
        default=(), kw_only=True, converter=sequence, validator=each(is_a(Resource))
    )
    rotation: Literal["fixed", "free"] = field(default="fixed", kw_only=True, validator=one_of("fixed", "free"))
    zones: Literal["free", "fixed"] = field(default="free", kw_only=True, validator=one_of("free", "fixed"))
    # A table that was given as `travel` beside positions and speeds. `travel` is then None.
    measured: Travel | None = field(default=None, kw_only=True, validator=optional(is_a(Travel)))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False, kw_only=True)
    # The resolution in force: as stated, or the coarsest that holds the written durations.
    tick: float = field(init=False, eq=False, repr=False)
    warnings: tuple[Fault, ...] = field(init=False, eq=False, repr=False)

    @cached_property
    def _members(self) -> dict[str, tuple[Place, ...]]:
        named = {place.name: place for place in self.places}
        members = {name: (name,) for name in named} | {group.name: group.baths for group in self.groups}
        return {name: tuple(named[bath] for bath in baths if bath in named) for name, baths in members.items()}

    @cached_property
    def _baths(self) -> dict[str, tuple[Place, ...]]:
        return {name: tuple(bath for bath in baths if not bath.closed) for name, baths in self._members.items()}

    def members(self, name: str) -> tuple[Place, ...]:
        """The place of this name, or the baths of this group, closed ones too."""
        return self._members[name]

    def baths(self, name: str) -> tuple[Place, ...]:
        """The open places that a step naming this place or group may use."""
        return self._baths[name]

    @cached_property
    def served(self) -> list[set[str]]:
        """For each hoist, the names of the places where it can lift and lower."""
        found = []
        for hoist, (left, right) in zip(self.hoists, free_reaches(self)):
            places = self.places if hoist.serves is None else [b for name in hoist.serves for b in self.members(name)]
            spots = ((place.name, position(place, hoist.rail)) for place in places)
            found.append(
                {name for name, at in spots if self.travel or (at is not None and left - NOISE <= at <= right + NOISE)}
            )
        return found

    @property
    def running(self) -> tuple[Recipe, ...]:
        """The recipes that are to be scheduled."""
        wanted = {name for cycle in self.cycles for name, _ in cycle.mix}
        wanted.update(job.recipe for job in (self.batch.jobs if self.batch else ()))
        return tuple(recipe for recipe in self.recipes if recipe.name in wanted)

    @property
    def cycles(self) -> tuple[Cycle, ...]:
        """The line's own cycle, or those of its batch's runs."""
        runs = self.batch.runs if self.batch else ()
        return (*([self.cycle] if self.cycle else []), *(run.cycle for run in runs))

    def reach(self, hoist: Hoist) -> tuple[float, float]:
        """Where a hoist may travel: as stated, or from the leftmost place on its rail to the rightmost."""
        ends = hoist.reach or [at for place in self.places if (at := position(place, hoist.rail)) is not None] or [0]
        return min(ends), max(ends)

    def clearance_on(self, rail: str | None) -> float | None:
        """The least distance between two hoists of a rail. On a line with no rails, the rail is None."""
        return next((each.clearance for each in self.rails if each.name == rail and each.clearance), self.clearance)

    @cached_property
    def hoists_by_rail(self) -> dict[str | None, list[int]]:
        """The numbers of each rail's hoists, from left to right."""
        found: dict[str | None, list[int]] = {}
        for number, hoist in enumerate(self.hoists):
            found.setdefault(hoist.rail, []).append(number)
        return found

    @property
    def shuttles(self) -> tuple[Shuttle, ...]:
        """Those of the places that are shuttles."""
        return tuple(place for place in self.places if isinstance(place, Shuttle))

    def rails_along(self, recipe: Recipe) -> list[str | None]:
        """The rail of each of a recipe's moves; None where there is none. A shuttle crosses if it has the choice."""
        sides = [rails_of(self.members(step.place)[0]) for step in recipe.steps]
        found: list[str | None] = []
        for here, there in pairwise(sides):
            common = [rail for rail in here if rail in there]
            found.append(min(common, key=lambda rail: found[-1:] == [rail], default=None))
        return found


def rails_of(place: Place) -> list[str | None]:
    return [berth.rail for berth in place.berths] if isinstance(place, Shuttle) else [place.rail]


def position(place: Place, rail: str | None) -> float | None:
    """None if it is not on that rail."""
    if isinstance(place, Shuttle):
        return next((berth.at for berth in place.berths if berth.rail == rail), None)
    return (place.at or 0) if place.rail == rail else None


def free_reaches(line: Draft) -> list[tuple[float, float]]:
    """Each hoist's reach, less the room that its neighbours need even when they stand aside."""
    lefts, rights = map(list, zip(*map(line.reach, line.hoists)))
    for rail, numbers in line.hoists_by_rail.items():
        gap = line.clearance_on(rail) or 0
        for left, right in pairwise(numbers):
            lefts[right] = max(lefts[right], lefts[left] + gap)
        for right, left in pairwise(reversed(numbers)):
            rights[left] = min(rights[left], rights[right] - gap)
    return list(zip(lefts, rights))
