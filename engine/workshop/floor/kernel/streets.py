# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""Shortest ways, by A*, over the crossings of some lines along x and y. Headings 0 to 3 are east to south."""

from array import array
from collections.abc import Sequence

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython


class Streets:
    """A node is `column * len(ys) + row`. Each of `closed` is a box, in columns and rows, and a heading (-1: all)."""

    def __init__(self, xs: Sequence[int], ys: Sequence[int], closed: Sequence[tuple[int, int, int, int, int]]) -> None:
        self.xs, self.ys, self.columns, self.rows = array("q", xs), array("q", ys), len(xs), len(ys)
        count = self.columns * self.rows
        self.shut, self.seen = array("i", [0]) * count, array("i", [0]) * count
        self.district, self.length = array("i", [0]) * count, array("q", [0]) * count
        self.heap, self.keys = array("i", [0]) * (4 * count + 8), array("q", [0]) * (4 * count + 8)
        self.size, self.visit, self.work = 0, 0, count
        for left, bottom, right, top, heading in closed:
            self._shut(left, bottom, right, top, heading)

    def _shut(self, left: int, bottom: int, right: int, top: int, heading: int) -> None:
        """Bits 0 to 3 are for obstacles, and 4 to 7 for one-way aisles. The edges of a box stay open."""
        for column in range(left, right + 1):
            for row in range(bottom, top + 1):
                bits = 0
                if bottom < row < top:
                    bits |= (1 if column < right else 0) | (4 if column > left else 0)
                if left < column < right:
                    bits |= (2 if row < top else 0) | (8 if row > bottom else 0)
                self.shut[column * self.rows + row] |= bits if heading < 0 else (bits & (1 << heading)) << 4

    def _next(self, node: int, heading: int) -> int:
        if self.shut[node] & (1 << heading):
            return -1
        if heading == 0:
            return node + self.rows if node < (self.columns - 1) * self.rows else -1
        if heading == 1:
            return node + 1 if node % self.rows < self.rows - 1 else -1
        if heading == 2:
            return node - self.rows if node >= self.rows else -1
        return node - 1 if node % self.rows else -1

    def district_of(self, node: int) -> int:
        """The same for nodes that are joined, one-way aisles aside."""
        if not self.district[node]:
            self._flood(node)
        return self.district[node]

    def _flood(self, start: int) -> None:
        self.district[start], self.heap[0], self.size = start + 1, start, 1
        while self.size:
            self.size -= 1
            node = self.heap[self.size]
            for heading in range(4):
                other = self._next(node, heading)
                if other >= 0 and not self.district[other]:
                    self.district[other], self.heap[self.size] = start + 1, other
                    self.size += 1

    def shortest(self, starts: Sequence[tuple[int, int]], ends: dict[int, int], x: int, y: int) -> int:
        """From one of the nodes, after its lead, by one of the `ends` and its lead to (x, y); -1 if there is no way."""
        self.visit, self.size = self.visit + 2, 0
        for start, lead in starts:
            self.seen[start], self.length[start] = self.visit, lead
            self._push(start, lead + self._ahead(start, x, y))
        last = list(ends) * 4
        a, b = cython.cast(cython.int, last[0]), cython.cast(cython.int, last[1])
        c, d = cython.cast(cython.int, last[2]), cython.cast(cython.int, last[3])
        across, along = cython.cast(cython.longlong, x), cython.cast(cython.longlong, y)
        while self.size:
            node = self._pop()
            if node == a or node == b or node == c or node == d:  # noqa: SIM109
                return self.length[node] + ends[node]  # its lead is just what the estimate was
            if self.seen[node] == self.visit:
                self._expand(node, across, along)
        return -1

    def _expand(self, node: int, x: int, y: int) -> None:
        self.seen[node] = self.visit + 1
        self.work += 6
        for heading in range(4):
            other = self._next(node, heading)
            if other >= 0 and not self.shut[node] & (16 << heading):
                length = self.length[node] + self._ahead(other, self.xs[node // self.rows], self.ys[node % self.rows])
                if self.seen[other] < self.visit or length < self.length[other]:
                    self.seen[other], self.length[other] = self.visit, length
                    self._push(other, length + self._ahead(other, x, y))

    def _ahead(self, node: int, x: int, y: int) -> int:
        across, along = self.xs[node // self.rows] - x, self.ys[node % self.rows] - y
        return max(across, -across) + max(along, -along)

    def _push(self, node: int, key: int) -> None:
        at = self.size
        self.size += 1
        while at and self.keys[(at - 1) >> 1] >= key:  # of equals the newest is first, which dives for the end
            self.heap[at], self.keys[at] = self.heap[(at - 1) >> 1], self.keys[(at - 1) >> 1]
            at = (at - 1) >> 1
        self.heap[at], self.keys[at] = node, key

    def _pop(self) -> int:
        self.size -= 1
        first, key = self.heap[0], self.keys[self.size]
        at = cython.cast(cython.int, 0)
        while 2 * at + 1 < self.size:
            child = 2 * at + 1
            if child + 1 < self.size and self.keys[child + 1] < self.keys[child]:
                child += 1
            if self.keys[child] > key:
                break
            self.heap[at], self.keys[at] = self.heap[child], self.keys[child]
            at = child
        self.heap[at], self.keys[at] = self.heap[self.size], key
        return first
