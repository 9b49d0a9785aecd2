"""What the kernel's tasks share. A task works in slices, on whichever thread has time for it."""

import threading
from typing import Protocol

from attrs import define, field

from timeway.engine.line.model import Model
from timeway.engine.line.standing import Standing


@define
class Shared:
    model: Model
    standing: Standing
    seed: int
    largest: int  # the greatest cycle time whose sums stay within the kernel's integers
    allowance: float  # the work that the whole search can expect to get
    leader: "Task | None" = None  # the last to raise the floor
    lock: threading.Lock = field(factory=threading.Lock)

    @property
    def ceiling(self) -> int:
        return min(self.standing.ceiling, self.largest)


class Task(Protocol):
    spent: int

    def weight(self, worker: int) -> float:
        """Its claim on this worker's time, against the other tasks; 0 if it has nothing to do."""

    def step(self, worker: int, work: int) -> int:
        """Does about this much work, and says how much it was."""
