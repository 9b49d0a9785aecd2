"""The exact least cycle time once every wrap count and choice is fixed."""

from typing import TYPE_CHECKING

import cython
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.leaf import Arc


class Network(Arena):
    """Arcs x[v] - x[u] <= w + h*T."""

    def __init__(self, size: int, capacity: int) -> None:
        self.size = size
        self.arc_count = 0
        self.work = 0
        self.arcs = cython.cast(cython.pointer[Arc], self.zeroed(capacity, cython.sizeof(Arc)))
        self.times = cython.cast(cython.p_longlong, self.zeroed(size, 8))
        self.parents = self.ints(size)
        self.seen = self.ints(size)

    def add(self, u: int, v: int, w: int, h: int) -> None:
        arc = self.arcs + self.arc_count
        arc.u, arc.v, arc.w, arc.h = u, v, w, h
        self.arc_count += 1

    def least_cycle(self, low: int, high: int, step: int) -> int:
        """The least T in the range that is a multiple of `step`, or -1. It leaves the earliest `times`."""
        cycle = cython.cast(cython.longlong, (low + step - 1) // step * step)
        while cycle <= high:
            first = self._settle(cycle)
            if first < 0:
                return cycle
            # A loop of arcs is too tight; only a longer cycle can ease it, and only if the loop winds forward.
            w, h = cython.cast(cython.longlong, 0), cython.cast(cython.longlong, 0)
            event = first
            while True:
                arc = self.arcs + self.parents[event]
                w, h, event = w + arc.w, h + arc.h, arc.v
                if event == first:
                    break
            if h <= 0:
                return -1
            cycle = (-w + h * step - 1) // (h * step) * step
        return -1

    def _settle(self, cycle: int) -> int:
        """Bellman-Ford. An event on a loop that is too tight, or -1 if there is none."""
        times, parents = self.times, self.parents
        for event in range(self.size):
            times[event], parents[event] = -(cython.cast(cython.longlong, 1) << 60), -1
        times[0] = 0
        while True:
            moved = 0
            for index in range(self.arc_count):
                arc = self.arcs + index
                earliest = times[arc.v] - arc.w - arc.h * cycle
                if earliest > times[arc.u]:
                    times[arc.u], parents[arc.u], moved = earliest, index, 1
            self.work += self.arc_count + 2 * self.size
            if not moved:
                return -1
            on_loop = self._loop()
            if on_loop >= 0:
                return on_loop

    def _loop(self) -> int:
        for event in range(self.size):
            self.seen[event] = -1
        for origin in range(self.size):
            event = origin
            while self.seen[event] < 0 and self.parents[event] >= 0:
                self.seen[event] = origin
                event = self.arcs[self.parents[event]].v
            if self.seen[event] == origin:
                return event
        return -1
