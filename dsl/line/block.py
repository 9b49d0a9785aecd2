"""A whole line, checked as it is built."""

from attrs import frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, in_source_order
from timeway.dsl.line import checks, rail_checks, references, sizes
from timeway.dsl.line.checks import tick_of
from timeway.dsl.line.draft import Draft
from timeway.dsl.line.references import settled


@frozen
class Line(Draft):
    """A plating line: its places, recipes and hoists, and a `cycle` or a `batch` to schedule.

    Building one raises InputError, with every fault found, unless it is sound.
    """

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

    @property
    def dead_ends(self) -> tuple[str, ...]:
        """Why some carrier cannot get through the line, whatever the times."""
        return tuple(fault.message for fault in self.warnings if fault.code == rail_checks.DEAD_END)
