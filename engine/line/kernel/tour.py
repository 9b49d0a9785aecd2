"""Building a flow line's cycle in the order of time, with the hoist's remaining workload as a bound.

Pairwise reasoning is blind to a sum of many small detours, which is what limits a line whose hoist is never idle.
Once it is known which tanks are full at the first entry, each move made so far leaves a known least workload.
Moves are numbered as in the model: carrier by carrier, along the route.
"""

from typing import TYPE_CHECKING

from cython.cimports.libc.string import memcpy, memset
from cython.cimports.timeway.engine.line.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.kernel.memory import Arena
from cython.cimports.timeway.engine.line.kernel.store import Store
from cython.cimports.timeway.engine.line.kernel.workload import Workload

if TYPE_CHECKING:
    from timeway.engine.line.model import Flow


class Tour(Arena):
    """The first `length` moves of the cycle. To undo some, set `length` back."""

    def __init__(self, flow: "Flow", events: list[int]) -> None:
        self.workload = Workload(flow)
        self.carriers, self.stages, self.moves = flow.carriers, len(flow.turns), len(events)
        self.events = self.filled(events)
        self.laps = self.ints(self.moves)
        self.ranks = self.ints(self.carriers)
        self.queues = self.ints(self.moves)  # for each stage, its moves in the order of time
        self.full = self.ints(self.moves + 1)  # by length
        self.made = self.ints((self.moves + 1) * self.stages)
        self.length = 0

    def extend(self, store: Store) -> bool:
        """Makes the moves that are forced. Then disjunction `question` is to be decided, best with wrap `answer`."""
        self.question, self.answer = -1, FAR
        if self.length == 0:
            if not self._is_anchored(store):
                return True
            if not self._set_out(store):
                return False
        while self.length < self.moves and self.question < 0:
            if not self._step(store):
                return False
        return True

    def _is_anchored(self, store: Store) -> bool:
        """Whether the entry order is decided, and in which cycle each move falls."""
        for carrier in range(self.carriers):
            for other in range(carrier):
                self.question = self._pair(other * self.stages, carrier * self.stages)
                if store.disjunctions[self.question].least < store.disjunctions[self.question].most:
                    return False
        for stage in range(self.stages):
            for carrier in range(self.carriers):
                move = carrier * self.stages + stage
                if move:
                    self.question = self._pair(0, move)
                    self.laps[move] = store.disjunctions[self.question].least
                    if self.laps[move] < store.disjunctions[self.question].most:
                        return False
        self.question = -1
        return True

    def _set_out(self, store: Store) -> bool:
        """Carriers cannot overtake, so the laps tell which one is in which tank."""
        for carrier in range(self.carriers):
            self.ranks[carrier] = 0
            for other in range(carrier):
                late = store.disjunctions[self._pair(other * self.stages, carrier * self.stages)].least == 0
                self.ranks[carrier if late else other] += 1
        full = previous = 0
        for stage in range(self.stages):
            first = FAR
            for carrier in range(self.carriers):
                first = min(first, self.ranks[carrier] - self.carriers * self.laps[carrier * self.stages + stage])
            if not 0 <= previous - first <= 1:
                return False
            full |= (previous - first) << stage >> 1
            previous = first
            for carrier in range(self.carriers):
                place = self.ranks[carrier] - self.carriers * self.laps[carrier * self.stages + stage] - first
                if place >= self.carriers:
                    return False
                self.queues[stage * self.carriers + place] = carrier * self.stages + stage
        if full & 1 or self.workload.whole_round(full) > store.high:
            return False
        self.workload.begin(full)
        self.full[0] = full
        memset(self.made, 0, 4 * self.stages)
        self._advance(0)
        return True

    def _step(self, store: Store) -> bool:
        """Makes the next move if only one can be next, and otherwise asks about the two most promising."""
        cells, stride, cycle = store.matrix.cells, store.matrix.stride, store.high
        full, made = self.full[self.length], self.made + self.length * self.stages
        options = self.workload.movable(full, made)
        best, rival, best_end, best_rest = -1, -1, FAR, 0
        store.work += 8 * self.stages
        for stage in range(self.stages):
            if options >> stage & 1:
                move = self._next(stage)
                rest = self.workload.rest(full, stage, made)
                end = rest - cells[self.events[move] * stride] - self.laps[move] * cycle
                if end <= cycle and self._may_lead(store, move, options):
                    if end < best_end:
                        best, rival, best_end, best_rest = stage, best, end, rest
                    else:
                        rival = stage
        if best < 0:
            return False
        move = self._next(best)
        if rival >= 0:
            self.question, self.answer = self._pair(move, self._next(rival)), self._wrap(move, self._next(rival))
            return True
        for other in range(self.stages):
            if options >> other & 1 and other != best:
                wrap = self._wrap(move, self._next(other))
                if not store.restrict(self._pair(move, self._next(other)), wrap, wrap):
                    return False
        self._advance(best)
        store.changed = True
        return store.matrix.add(0, self.events[move], (self.laps[move] + 1) * cycle - best_rest)

    def _advance(self, stage: int) -> None:
        made = self.made + (self.length + 1) * self.stages
        memcpy(made, made - self.stages, 4 * self.stages)
        made[stage] += 1
        self.full[self.length + 1] = self.workload.after(self.full[self.length], stage)
        self.length += 1

    def _next(self, stage: int) -> int:
        return self.queues[stage * self.carriers + self.made[self.length * self.stages + stage]]

    def _may_lead(self, store: Store, move: int, options: int) -> bool:
        for other in range(self.stages):
            if options >> other & 1 and self._next(other) != move:
                d = store.disjunctions + self._pair(move, self._next(other))
                if not d.least <= self._wrap(move, self._next(other)) <= d.most:
                    return False
        return True

    def _pair(self, a: int, b: int) -> int:
        """The model lists the hoist's disjunctions first, a row for each move."""
        a, b = min(a, b), max(a, b)
        return a * self.moves - a * (a + 1) // 2 + b - a - 1

    def _wrap(self, first: int, second: int) -> int:
        """The wrap count of their pair that puts two moves in this order."""
        if first < second:
            return self.laps[second] - self.laps[first]
        return self.laps[first] - self.laps[second] - 1
