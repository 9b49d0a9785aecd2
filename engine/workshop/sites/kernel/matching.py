# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""The cheapest way to give each row of a table a column of its own, by shortest augmenting paths."""

from typing import Any

import numpy as np


class Matching:
    """`total` is the least cost of the rows added so far."""

    def __init__(self, table: Any) -> None:
        rows, columns = table.shape
        self.table = table
        self.row_prices, self.column_prices, self.reach = np.zeros(rows), np.zeros(columns), np.zeros(columns)
        self.holder, self.came_from, self.seen = np.zeros((3, columns), dtype=np.longlong)
        self.work = 0
        self.clear(columns)

    def clear(self, columns: int) -> None:
        self.columns, self.total = columns, 0.0
        for s in range(columns):
            self.column_prices[s], self.holder[s] = 0, -1

    def add_row(self, row: int) -> None:
        self.add(row)

    def add(self, row: int) -> None:
        for s in range(self.columns):
            self.reach[s], self.seen[s] = 1e300, 0
        self.row_prices[row] = 0
        column = self._scan(row, -1, 0)
        while self.holder[column] >= 0:
            self.seen[column] = 1
            column = self._scan(self.holder[column], column, self.reach[column])
        length = self.reach[column]
        self.total += length
        self.row_prices[row] = length
        for s in range(self.columns):
            if self.seen[s]:
                self.row_prices[self.holder[s]] += length - self.reach[s]
                self.column_prices[s] -= length - self.reach[s]
        while column >= 0:
            before = self.came_from[column]
            self.holder[column] = row if before < 0 else self.holder[before]
            column = before

    def _scan(self, row: int, via: int, start: float) -> int:
        """Extends the paths through a row. Returns the nearest column not yet seen, an empty one if they tie."""
        nearest, least = -1, 1e300
        for s in range(self.columns):
            if not self.seen[s]:
                length = start + self.reduced(row, s)
                if length < self.reach[s]:
                    self.reach[s], self.came_from[s] = length, via
                if self.reach[s] < least or (self.reach[s] == least and self.holder[s] < 0):
                    nearest, least = s, self.reach[s]
        self.work += 10 + 3 * self.columns
        return nearest

    def reduced(self, row: int, column: int) -> float:
        """Once every row is in, what forcing this pair adds to `total` at least."""
        return self.table[row, column] - self.row_prices[row] - self.column_prices[column]
