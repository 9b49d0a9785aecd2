"""What the solvers of one model know so far. They may share it across threads."""

import threading
from collections.abc import Callable
from typing import Protocol

from timeway.engine.control import Budget
from timeway.engine.line.model.constraints import Model, Solution


class Incumbent:
    """No solution has a cycle time below `floor`; one above `ceiling` is of no use."""

    def __init__(self, floor: int, ceiling: int, tell: Callable[[], None] = lambda: None, step: int = 1) -> None:
        self.floor = floor
        self.ceiling = ceiling
        self.step = step  # cycle times are multiples of it
        self.best: Solution | None = None
        self.notes: list[str] = []
        self.paused: object = None  # a solver's unfinished search, to go on with
        self.is_behind = False  # whether another model has a better schedule, so that a bound is worth more here
        self.tell = tell
        self._lock = threading.Lock()

    @property
    def settled(self) -> bool:
        """Whether `best` is proved least or, with none, the whole range is refuted."""
        return self.floor > self.ceiling

    def offer(self, solution: Solution) -> None:
        with self._lock:
            if solution.cycle > self.ceiling:
                return
            self.best, self.ceiling = solution, solution.cycle - self.step
        self.tell()

    def refute_below(self, cycle: int) -> None:
        with self._lock:
            self.floor = max(self.floor, min(cycle + -cycle % self.step, self.ceiling + self.step))
        self.tell()


class Solver(Protocol):
    """What a solver's module offers. Both return soon after the budget is over."""

    def search(self, model: Model, incumbent: Incumbent, budget: Budget) -> None:
        """Offers solutions and raises the floor until the standing is settled."""

    def least_hold(self, model: Model, solution: Solution, budget: Budget) -> tuple[Solution, bool]:
        """The solution of the same cycle time that holds least, and whether that is proved."""
