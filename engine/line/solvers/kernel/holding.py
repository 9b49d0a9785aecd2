"""The least total hold at a given cycle time.

Over difference constraints, the least sum of (end - start) is a linear programme whose dual pairs each start with
some end: an assignment problem on the distance matrix.
"""

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.timeway.engine.line.solvers.kernel.assignment import Assignment
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena
from cython.cimports.timeway.engine.line.solvers.kernel.store import Store

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.holding import Hold

    from timeway.engine.line.model.constraints import Model


class Holding(Arena):
    def __init__(self, model: "Model") -> None:
        self.count = len(model.holds)
        self.holds = cython.cast(cython.pointer[Hold], self.zeroed(self.count, cython.sizeof(Hold)))
        self.assignment = Assignment(self.count)
        for index in range(self.count):
            hold = self.holds + index
            hold.start, hold.end, hold.choice, ticks = model.holds[index]
            for value in range(len(ticks)):
                hold.ticks[value] = ticks[value]

    def least(self, store: Store) -> int:
        """A lower bound on the total hold, exact once everything is decided."""
        total = cython.cast(cython.longlong, 0)
        for row in range(self.count):
            cells = store.matrix.cells + self.holds[row].end * store.matrix.stride
            for column in range(self.count):
                self.assignment.costs[row * self.count + column] = cells[self.holds[column].start]
            total -= self._ticks(store, self.holds + row)
        return total - self.assignment.solve()

    def limit(self, store: Store, most: int) -> bool:
        """Keeps each hold within what the others leave of `most`."""
        slack = most
        for index in range(self.count):
            hold = self.holds + index
            slack -= -store.matrix.cells[hold.end * store.matrix.stride + hold.start] - self._ticks(store, hold)
        if slack < 0:
            return False
        for index in range(self.count):
            hold = self.holds + index
            longest = slack - store.matrix.cells[hold.end * store.matrix.stride + hold.start]
            if longest < store.matrix.cells[hold.start * store.matrix.stride + hold.end]:
                store.matrix.add(hold.start, hold.end, longest)
                store.changed = True
        return True

    def settle(self, store: Store) -> None:
        """After `least`, pins the matrix to the schedules that reach it."""
        for row in range(self.count):
            column = self.assignment.column_of[row]
            store.matrix.add(
                self.holds[column].start, self.holds[row].end, -self.assignment.costs[row * self.count + column]
            )

    def _ticks(self, store: Store, hold: Any) -> int:
        """The longest that the move may yet take without holding."""
        if hold.choice < 0:
            return hold.ticks[0]
        longest = 0
        for value in range(store.values):
            if store.domains[hold.choice] >> value & 1:
                longest = max(longest, hold.ticks[value])
        return longest
