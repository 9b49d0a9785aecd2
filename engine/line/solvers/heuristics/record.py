"""The best schedule that a heuristic has found so far, and the bound it is held against."""

import math

from attrs import define, field

from timeway.engine.control import Budget, Progress
from timeway.engine.line.model.compiler import Compiled
from timeway.engine.line.model.constraints import Solution
from timeway.engine.line.model.cycle import Plan
from timeway.engine.line.solvers.heuristics.course import Course

_PROGRESS_SECONDS = 0.2


@define
class Record:
    """Cycle times are in ticks per mix. None below `bound` exists, and none above `ceiling` is of use."""

    plan: Plan
    budget: Budget
    bound: int
    ceiling: int
    best: Solution | None = None
    compiled: Compiled = field()  # the carriers that `best` times
    mixes: int = 1
    _told: float = -math.inf

    @compiled.default
    def _one_mix(self) -> Compiled:
        return self.plan.compiled

    @property
    def settled(self) -> bool:
        return self.bound > self.ceiling

    def offer(self, compiled: Compiled, solution: Solution, mixes: int = 1) -> None:
        if solution.cycle <= self.ceiling * mixes:
            self.best, self.compiled, self.mixes = solution, compiled, mixes
            self.ceiling = solution.cycle // mixes - 1
            self.tell()

    def spend(self, work: float) -> None:
        """Raises OutOfBudget once the time or work is used up, or the solve is cancelled."""
        self.budget.spend(work)
        self.budget.check()
        self.tell()

    def tell(self, last: bool = False) -> None:
        progress, timing = self.budget.options.progress, self.plan.timing
        if progress and (last or self.budget.elapsed - self._told >= _PROGRESS_SECONDS):
            self._told = self.budget.elapsed
            objective = timing.seconds(self.best.cycle // self.mixes) if self.best else None
            progress(Progress(timing.line.name, self._told, objective, timing.seconds(self.bound)))


def least_per_mix(course: Course, direct: bool) -> int:
    """A bound from the load on the hoist and on one-slot tanks. Loads add up, so it holds for any number of mixes.

    A tank also stands empty from a lift to the next drop. That counts only if the `direct` way is always quickest.
    """
    least = sum(map(min, course.turns))
    stays: dict[int, list[int]] = {}
    for lift, marks in enumerate(course.marks):
        for mark in marks:
            if direct and not mark.takes and course.by_order[mark.pool] and course.slots[mark.pool] == 1:
                stays.setdefault(mark.pool, []).append(lift)
    for lifts in stays.values():
        load = sum(course.least[lift] + min(course.turns[lift][other - 1] for other in lifts) for lift in lifts)
        least = max(least, load)
    return least
