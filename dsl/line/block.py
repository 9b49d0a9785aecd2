"""A whole line, checked as it is built."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import ClassVar

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, in_source_order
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
from timeway.dsl.line import checks, rail_checks, references, sizes
from timeway.dsl.line.batch import Batch
from timeway.dsl.line.checks import tick_of
from timeway.dsl.line.parts import Cycle, Group, Hoist, Place, Recipe, Travel
from timeway.dsl.line.references import settled
from timeway.dsl.window import Window, to_window


def _to_hoists(hoists: Iterable[Hoist]) -> tuple[Hoist, ...]:
    return sequence(hoists) or (Hoist("H1"),)


@frozen
class Line:
    """A plating line. Building one raises InputError, with every fault found, unless it is sound."""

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

    def __attrs_post_init__(self) -> None:
        faults: list[Fault] = []
        sizes.check_line(self)
        for name, value in references.resolved(self, faults).items():
            object.__setattr__(self, name, value)
        if self.batch:
            object.__setattr__(self, "batch", settled(self, self.batch, checks.sound_stops(self), faults))
        object.__setattr__(self, "tick", tick_of(self))
        faults = in_source_order([*faults, *checks.faults_of(self)])
        if errors := [fault for fault in faults if fault.severity == "error"]:
            raise InputError(faults if len(faults) <= limits.FAULTS else errors[: limits.FAULTS])
        object.__setattr__(self, "warnings", tuple(faults))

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
        return rail_checks.served(self)

    @property
    def dead_ends(self) -> tuple[str, ...]:
        """Why some carrier cannot get through the line, whatever the times."""
        return tuple(fault.message for fault in self.warnings if fault.code == rail_checks.DEAD_END)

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
