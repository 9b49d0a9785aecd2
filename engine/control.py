"""Limits, cancellation and progress of one solve."""

import math
import os
import threading
import time
from collections.abc import Callable

from attrs import define, evolve, field, frozen

from timeway.dsl.fields import in_range, is_a, optional
from timeway.engine.result import Result


@frozen
class Progress:
    """The best objective and proved bound so far."""

    name: str
    seconds: float
    objective: float | None
    bound: float | None


def _is_event(_options: object, _field: object, cancel: threading.Event | None) -> None:
    if cancel is not None and not callable(getattr(cancel, "is_set", None)):
        raise TypeError(f"cancel must be a threading.Event, not {type(cancel).__name__}")


@frozen(kw_only=True)
class Options:
    """What the caller asked of a solve."""

    time_limit: float = field(default=60, validator=in_range(0, math.inf))
    solver: str = field(default="auto", validator=is_a(str))
    workers: int | None = field(default=None, validator=optional(in_range(1, 1024, whole=True)))
    seed: int = field(default=0, validator=in_range(-(2**63), 2**64, whole=True))
    work_limit: float | None = field(default=None, validator=optional(in_range(0, math.inf)))
    progress: Callable[[Progress], object] | None = None
    cancel: threading.Event | None = field(default=None, validator=_is_event)
    start: Result | None = None  # an earlier result to begin from
    cycles: tuple[Result, ...] = ()  # stored cycles, for a batch's runs to follow

    @property
    def threads(self) -> int:
        """Threads race, so a run that is to repeat has one."""
        if self.work_limit is not None:
            return 1
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or cores or 1


class OutOfBudget(Exception):
    """Raised by `Budget.check`, to abandon work that is of no use unfinished."""


@define
class Budget:
    """The time and work left. Work is counted, not timed, so a run that ends on it repeats exactly."""

    options: Options
    started: float = field(factory=time.perf_counter)
    seconds: float = field()
    work: float = field()
    spent: float = 0.0
    parent: "Budget | None" = None

    @seconds.default
    def _all_the_time(self) -> float:
        return self.options.time_limit

    @work.default
    def _all_the_work(self) -> float:
        return math.inf if self.options.work_limit is None else self.options.work_limit

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.seconds - self.elapsed)

    @property
    def left(self) -> float:
        """In seconds or, with a work limit, in units of work."""
        return self.seconds_left if self.options.work_limit is None else self.work - self.spent

    @property
    def used(self) -> float:
        """The share that is gone. With a work limit the clock has no say, so that runs still repeat."""
        spent, whole = (self.elapsed, self.seconds) if self.options.work_limit is None else (self.spent, self.work)
        return spent / whole if whole > 0 else 1

    @property
    def cancelled(self) -> bool:
        return self.options.cancel is not None and self.options.cancel.is_set()

    @property
    def over(self) -> bool:
        return self.spent >= self.work or self.elapsed >= self.seconds or self.cancelled

    def check(self) -> None:
        if self.over:
            raise OutOfBudget

    def spend(self, work: float) -> None:
        self.spent += work
        if self.parent:
            self.parent.spend(work)

    def share(self, fraction: float, work: float = math.inf) -> "Budget":
        """A fraction of what is left. With a work limit only work is divided, so that runs still repeat."""
        seconds = self.seconds_left * (fraction if self.options.work_limit is None else 1)
        return Budget(self.options, seconds=seconds, work=min(work, (self.work - self.spent) * fraction), parent=self)

    def quiet(self, fraction: float = 1) -> "Budget":
        """A share for a side question, whose progress would only confuse."""
        return evolve(self.share(fraction), options=evolve(self.options, progress=None))
