"""All-pairs shortest distances between events: cells[u * stride + v] bounds x[v] - x[u] from above."""

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena, Stack

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.matrix import FAR, ROW_LANES, relax_rows


class Matrix(Arena):
    def __init__(self, size: int) -> None:
        self.size = size
        self.stride = (size + ROW_LANES - 1) // ROW_LANES * ROW_LANES
        self.cells = self.ints(size * self.stride)
        self.rows = self.ints(size + 1)
        self.offsets = self.ints(size + 1)
        self.saved_in = cython.cast(cython.p_longlong, self.zeroed(size, 8))
        self.trail = Stack()
        self.level = 0
        self.work = 0

    def clear(self) -> None:
        self.level += 1
        self.trail.size = 0
        self.trail.overflowed = False
        for u in range(self.size):
            for v in range(self.stride):
                self.cells[u * self.stride + v] = FAR
            self.cells[u * self.stride + u] = 0
            self.saved_in[u] = self.level

    def note(self, u: int, v: int, w: int) -> None:
        """Records an edge without its consequences, for `close` to draw."""
        self.cells[u * self.stride + v] = min(self.cells[u * self.stride + v], w)

    def close(self) -> bool:
        """Floyd-Warshall. False if the edges contradict each other."""
        cells, stride = self.cells, self.stride
        for via in range(self.size):
            count = 0
            for u in range(self.size):
                there, back = cells[u * stride + via], cells[via * stride + u]
                if there + back < 0:
                    return False
                if u != via and there < FAR // 2:
                    self.rows[count] = u
                    self.offsets[count] = there
                    count += 1
            relax_rows(cells, stride, self.rows, self.offsets, count, cells + via * stride)
            self.work += self.size + count * stride // 16
        return True

    def add(self, u: int, v: int, w: int) -> bool:
        """Imposes x[v] - x[u] <= w. False if that cannot hold."""
        cells, stride, rows, offsets = self.cells, self.stride, self.rows, self.offsets
        if cells[u * stride + v] <= w:
            return True
        if cells[v * stride + u] + w < 0:
            return False
        count = 0
        row = cells
        for origin in range(self.size):
            rows[count] = origin
            offsets[count] = row[u] + w
            count += cython.cast(cython.int, row[u] + w < row[v])
            row += stride
        for index in range(count):
            origin = rows[index]
            if self.saved_in[origin] != self.level:
                self.saved_in[origin] = self.level
                copy = self.trail.grow(stride + 1)
                memcpy(copy, cells + origin * stride, stride * 4)
                copy[stride] = origin
        relax_rows(cells, stride, rows, offsets, count, cells + v * stride)
        self.work += self.size + count * stride // 4
        return True

    def mark(self) -> int:
        self.level += 1
        return self.trail.size

    def undo(self, mark: int) -> None:
        self.level += 1
        while self.trail.size > mark:
            self.trail.size -= self.stride + 1
            copy = self.trail.items + self.trail.size
            memcpy(self.cells + copy[self.stride] * self.stride, copy, self.stride * 4)
