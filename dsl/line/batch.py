"""Jobs to finish once, and the state of the line when they start. Times count from the start of the plan."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Span, error
from timeway.dsl.fields import (
    each,
    in_range,
    is_a,
    is_count,
    is_duration,
    is_name,
    is_position,
    one_of,
    optional,
    optional_text,
    plain,
    sequence,
    text,
)
from timeway.dsl.line.parts import Cycle
from timeway.dsl.window import Window, to_window

_is_step = in_range(0, limits.MOVES_PER_CYCLE, whole=True)


def _to_spot(spot: Any) -> Any:
    """A number is always a position here, so a tank called 301 is given as text."""
    if isinstance(spot, str):
        return text(spot)
    number = plain(spot)
    return float(number) if type(number) is int and abs(number) <= limits.METRES else number


def _is_spot(owner: Any, attribute: Any, spot: Any) -> None:
    (is_name if isinstance(spot, str) else is_position)(owner, attribute, spot)


@frozen
class OnLine:
    """A carrier that has been in `place` for `elapsed` seconds, or that `hoist` began to lift from there then.

    Once the line is built, `step` is the place's step on the route and, with a hoist, `target` the real next tank.
    """

    place: str = field(converter=text, validator=is_name)
    elapsed: float = field(default=0, converter=plain, validator=is_duration)
    step: int | None = field(default=None, kw_only=True, converter=plain, validator=optional(_is_step))
    hoist: str | None = field(default=None, kw_only=True, converter=optional_text, validator=optional(is_name))
    target: str | None = field(default=None, kw_only=True, converter=optional_text, validator=optional(is_name))

    def __attrs_post_init__(self) -> None:
        if self.target is not None and self.hoist is None:
            raise error("missing", f"a carrier on its way to {self.target} needs a hoist")


@frozen
class Job:
    """`quantity` carriers of one recipe. A higher `priority` goes first, or weighs more if it is late."""

    name: str = field(converter=text, validator=is_name)
    recipe: str = field(converter=text, validator=is_name)
    quantity: int = field(default=1, kw_only=True, converter=plain, validator=is_count)
    release: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    due: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    priority: int = field(default=1, kw_only=True, converter=plain, validator=in_range(1, 1000, whole=True))
    on_line: OnLine | None = field(default=None, kw_only=True, validator=optional(is_a(OnLine)))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)

    @property
    def carriers(self) -> tuple[str, ...]:
        """The names of its carriers."""
        return (self.name,) if self.quantity == 1 else tuple(f"{self.name}/{n + 1}" for n in range(self.quantity))


@frozen
class Run:
    """So many repeats of a cycle."""

    cycles: int = field(converter=plain, validator=is_count)
    cycle: Cycle = field(validator=is_a(Cycle))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class Outage:
    """A tank, group or hoist out of service. A hoist still moves aside, unless it stands `at` a position or place."""

    name: str = field(converter=text, validator=is_name)
    period: Window = field(default=Window(), converter=to_window)
    at: float | str | None = field(default=None, kw_only=True, converter=_to_spot, validator=optional(_is_spot))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class HoistAt:
    """Where an empty hoist is at time 0: a position, or a place's name. `velocity` is in m/s, negative to the left."""

    hoist: str = field(converter=text, validator=is_name)
    at: float | str = field(converter=_to_spot, validator=_is_spot)
    velocity: float = field(default=0, kw_only=True, converter=plain, validator=in_range(-100, 100, " m/s"))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class Batch:
    """Jobs and runs to finish once, with any outages and where the hoists start. `aim` is what to minimise."""

    jobs: tuple[Job, ...] = field(default=(), converter=sequence, validator=each(is_a(Job)))
    runs: tuple[Run, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Run)))
    outages: tuple[Outage, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Outage)))
    hoists: tuple[HoistAt, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(HoistAt)))
    in_order: bool = field(default=False, kw_only=True, validator=is_a(bool))
    aim: Literal["finish", "lateness"] = field(default="finish", kw_only=True, validator=one_of("finish", "lateness"))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)

    @cached_property
    def carriers(self) -> dict[str, Job]:
        """Each carrier's name and job: the jobs as listed, then the runs'."""
        found = {name: job for job in self.jobs for name in job.carriers}
        return found | {job.name: job for jobs in self.run_jobs for job in jobs}

    @cached_property
    def run_jobs(self) -> tuple[tuple[Job, ...], ...]:
        """For each run, a job for each carrier, numbered by recipe."""
        made: Counter[str] = Counter()

        def jobs(run: Run) -> Iterable[Job]:
            for recipe in run.cycle.carriers * run.cycles:
                made[recipe] += 1
                yield Job(f"{recipe}/{made[recipe]}", recipe, span=run.span)

        return tuple(tuple(jobs(run)) for run in self.runs)
