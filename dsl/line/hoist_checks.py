"""Checks on what a batch says of the hoists: what they carry, where they stand and where they are parked."""

import math
from typing import TYPE_CHECKING, NamedTuple

from timeway.dsl.faults import Fault, Span
from timeway.dsl.line import rail_checks
from timeway.dsl.line.batch import Batch
from timeway.dsl.line.batch_checks import first_on, live_jobs

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line


class _Stand(NamedTuple):
    """A hoist, by its number from the left, is somewhere from `left` to `right`."""

    hoist: int
    left: float
    right: float
    span: Span | None


def faults_of(line: "Line", batch: Batch) -> list[Fault]:
    """The line's own equipment must be sound."""
    checks = _Hoists(line)
    checks.at_the_start(batch)
    checks.parked(batch)
    return checks.faults


class _Hoists:
    def __init__(self, line: "Line") -> None:
        self.line = line
        self.numbers = {hoist.name: number for number, hoist in enumerate(line.hoists)}
        self.positions = {place.name: place.at or 0 for place in line.places}
        self.reaches = rail_checks.free_reaches(line)
        self.faults: list[Fault] = []

    def at_the_start(self, batch: Batch) -> None:
        stands: list[_Stand | None] = []
        busy: dict[str, str] = {}

        def is_free(hoist: str, doing: str, span: Span | None) -> bool:
            if hoist in busy:
                self.faults.append(Fault("conflict", f"hoist {hoist} {busy[hoist]}, so it cannot {doing}", span))
            return hoist in self.numbers and hoist not in busy

        for job, live, _ in live_jobs(batch):
            if live.hoist and live.target and is_free(live.hoist, f"carry {job.name} too", job.span):
                busy[live.hoist] = f"is carrying {job.name}{first_on(job.span)}"
                stands.append(self._carrying(live.hoist, live.place, live.target, job.span))
        for placed in batch.hoists:
            if is_free(placed.hoist, "be given this position", placed.span):
                busy[placed.hoist] = f"already has a position{first_on(placed.span)}"
                stands.append(self._standing(placed.hoist, placed.at, placed.span))
        ordered = sorted(filter(None, stands), key=lambda stand: stand.hoist)
        for number, stand in enumerate(ordered):
            self._keep_apart(stand, ordered[:number])

    def parked(self, batch: Batch) -> None:
        # Each hoist's stand that lasts longest, of those begun so far, and when it ends.
        latest: dict[int, tuple[float, _Stand]] = {}
        for outage in sorted(batch.outages, key=lambda outage: outage.period.minimum):
            if outage.at is None or outage.name not in self.numbers:
                continue
            if stand := self._standing(outage.name, outage.at, outage.span):
                self._keep_apart(stand, [other for end, other in latest.values() if end > outage.period.minimum])
                end = math.inf if outage.period.maximum is None else outage.period.maximum
                if stand.hoist not in latest or end > latest[stand.hoist][0]:
                    latest[stand.hoist] = end, stand

    def _carrying(self, hoist: str, source: str, target: str, span: Span | None) -> _Stand | None:
        if not self.line.served[self.numbers[hoist]] >= {source, target}:
            message = f"hoist {hoist} cannot carry from {source} to {target}; {rail_checks.REACH_ADVICE}"
            self.faults.append(Fault("unreachable", message, span))
            return None
        left, right = sorted([self.positions[source], self.positions[target]])
        return _Stand(self.numbers[hoist], left, right, span)

    def _standing(self, hoist: str, at: float | str, span: Span | None) -> _Stand | None:
        if self.line.travel:
            if not isinstance(at, str):
                message = "`travel` gives the times, so this line has no positions; name a tank or station"
                self.faults.append(Fault("travel", message, span))
            return None
        position = self.positions.get(at) if isinstance(at, str) else at
        if position is None:
            return None
        number = self.numbers[hoist]
        left, right = self.reaches[number]
        if left - rail_checks.NOISE <= position <= right + rail_checks.NOISE:
            return _Stand(number, position, position, span)
        why = "" if (left, right) == self.line.reach(self.line.hoists[number]) else ", to leave its neighbours room"
        message = f"hoist {hoist} cannot stand at {position:.10g} m: it keeps to {left:.10g} m .. {right:.10g} m{why}"
        self.faults.append(Fault("unreachable", message, span))
        return None

    def _keep_apart(self, stand: _Stand, others: list[_Stand]) -> None:
        if message := next(filter(None, (self._clash(stand, other) for other in others)), None):
            self.faults.append(Fault("no-room", message, stand.span))

    def _clash(self, stand: _Stand, other: _Stand) -> str | None:
        name, other_name = self.line.hoists[stand.hoist].name, self.line.hoists[other.hoist].name
        if stand.hoist == other.hoist:
            elsewhere = abs(stand.left - other.left) > rail_checks.NOISE
            return f"hoist {name} is parked elsewhere at that time{first_on(other.span)}" if elsewhere else None
        on_the_right = stand.hoist > other.hoist
        gap = stand.right - other.left if on_the_right else other.right - stand.left
        need = abs(stand.hoist - other.hoist) * (self.line.clearance or 0)
        if gap >= need - rail_checks.NOISE:
            return None
        why = "hoists are declared left to right, and never pass" if gap < 0 else f"here it is {gap:.6g} m at most"
        side = "right" if on_the_right else "left"
        return f"hoist {name} must be at least {need:.6g} m to the {side} of {other_name}{first_on(other.span)}; {why}"
