"""The linear assignment problem, by shortest augmenting paths. Each solve starts from the last one's prices."""

import cython
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena


class Assignment(Arena):
    def __init__(self, size: int) -> None:
        self.size = size
        self.work = 0
        self.costs = self.ints(size * size)
        self.row_of = self.filled(range(size))
        self.column_of = self.filled(range(size))
        self.previous = self.ints(size)
        self.unreached = self.ints(size)
        self.prices = cython.cast(cython.p_longlong, self.zeroed(size, 8))
        self.distances = cython.cast(cython.p_longlong, self.zeroed(size, 8))

    def solve(self) -> int:
        """The least sum of `costs`, one from each row and column."""
        size, prices = self.size, self.prices
        for row in range(size):
            costs, own = self.costs + row * size, self.column_of[row]
            cheapest = costs[own] - prices[own]
            for column in range(size):
                cheapest = min(cheapest, costs[column] - prices[column])
            if cheapest < costs[own] - prices[own]:
                self.row_of[own] = self.column_of[row] = -1
        return self._complete()

    def solve_afresh(self) -> int:
        """The same from the prices alone, for when the rows are others than last time."""
        size, prices = self.size, self.prices
        for column in range(size):
            self.row_of[column] = -1
        for row in range(size):
            costs, best = self.costs + row * size, 0
            for column in range(1, size):
                lead = costs[best] - prices[best] - costs[column] + prices[column]
                if lead > 0 or (lead == 0 and self.row_of[best] >= 0):
                    best = column
            self.column_of[row] = best if self.row_of[best] < 0 else -1
            if self.row_of[best] < 0:
                self.row_of[best] = row
        return self._complete()

    def _complete(self) -> int:
        size = self.size
        for row in range(size):
            if self.column_of[row] < 0:
                self._augment(row)
        total = cython.cast(cython.longlong, 0)
        for row in range(size):
            total += self.costs[row * size + self.column_of[row]]
        self.work += size * size
        return total

    def _augment(self, start: int) -> None:
        size, prices, distances, unreached = self.size, self.prices, self.distances, self.unreached
        for column in range(size):
            distances[column] = self.costs[start * size + column] - prices[column]
            self.previous[column], unreached[column] = start, column
        left = size
        while True:
            nearest = 0
            for position in range(1, left):
                if distances[unreached[position]] < distances[unreached[nearest]]:
                    nearest = position
            left -= 1
            column = unreached[nearest]
            unreached[nearest], unreached[left] = unreached[left], column
            row = self.row_of[column]
            if row < 0:
                break
            costs = self.costs + row * size
            base = distances[column] - costs[column] + prices[column]
            for position in range(left):
                other = unreached[position]
                if base + costs[other] - prices[other] < distances[other]:
                    distances[other], self.previous[other] = base + costs[other] - prices[other], row
            self.work += 2 * left
        for position in range(left + 1, size):
            prices[unreached[position]] += distances[unreached[position]] - distances[column]
        while column >= 0:
            row = self.previous[column]
            self.row_of[column] = row
            column, self.column_of[row] = self.column_of[row], column
