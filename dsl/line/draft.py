"""A line's fields and what follows from them, as the checks see it before it is known to be sound."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import ClassVar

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
    optional,
    plain,
    sequence,
    text,
)
from timeway.dsl.line.batch import Batch
from timeway.dsl.line.parts import Cycle, Group, Hoist, Place, Recipe, Travel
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
            found.append({p.name for p in places if self.travel or left - NOISE <= (p.at or 0) <= right + NOISE})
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
        """Where a hoist may travel: as stated, or from the leftmost place to the rightmost."""
        ends = hoist.reach or [place.at or 0 for place in self.places] or [0]
        return min(ends), max(ends)


def free_reaches(line: Draft) -> list[tuple[float, float]]:
    """Each hoist's reach, less the room that its neighbours need even when they stand aside."""
    lefts, rights = map(list, zip(*map(line.reach, line.hoists)))
    gap = line.clearance or 0
    for number in range(1, len(lefts)):
        lefts[number] = max(lefts[number], lefts[number - 1] + gap)
        rights[-number - 1] = min(rights[-number - 1], rights[-number] - gap)
    return list(zip(lefts, rights))
