"""Building a lone hoist's round in the order of time, with its remaining workload as a bound.

Pairwise reasoning is blind to a sum of many small detours, which is what limits a line whose hoist is never idle.
Moves are numbered as in the model: carrier by carrier, along the route.
"""

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.timeway.engine.line.solvers.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena, Stack
from cython.cimports.timeway.engine.line.solvers.kernel.store import Store
from cython.cimports.timeway.engine.line.solvers.kernel.workload import Workload
from cython.cimports.timeway.engine.line.solvers.kernel.zones import CONTENT

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.tour import Lead


class Tour(Arena):
    """The first `length` moves of the round. To undo some, set `length` back."""

    def __init__(self, workload: Workload) -> None:
        self.workload = workload
        self.zones = self.workload.zones
        self.moves = self.zones.move_count
        self.laps = self.ints(self.moves)
        self.content = self.ints(self.zones.width)
        self.made = self.ints(self.moves)
        self.places = self.ints(self.moves)
        self.unmade = self.ints(self.moves)
        self.ends = self.ints(self.moves + 1)  # by length: where its leads end
        self.excesses = cython.cast(cython.p_float, self.zeroed(self.moves, 4))
        self.leads = Stack()

    def extend(self, store: Store) -> bool:
        """Makes the moves that are forced. Then disjunction `question` is to be decided, best with wrap `answer`."""
        self.question, self.answer = -1, FAR
        if self.length == 0 and not self._set_out(store):
            return False
        while self.length < self.moves and self.question < 0:
            if not self._step(store):
                return False
        return True

    def _set_out(self, store: Store) -> bool:
        """The cycle in which each move falls tells which tanks are full as the round starts, and so its self.zones."""
        for tank in range(self.zones.width):
            self.content[tank] = 0
        for move in range(1, self.moves):
            d, tank = store.disjunctions + self._pair(0, move), self.zones.moves[move].source
            self.laps[move] = d.least if d.least == d.most else -1
            if self.laps[move] < 0 and self.question < 0:
                self.question = self._pair(0, move)
            if tank and (self.laps[move] < 0 or self.laps[move - 1] < 0):
                self.content[tank] = self.content[tank] or -1
            elif tank and (move == 1 or self.laps[move] > self.laps[move - 1]):
                self.content[tank] = move
        self.leads.size = kept = 0
        for index in range(self.workload.start_count):
            zone = self.workload.starts[index]
            store.work += 2
            excess = self.workload.rests[zone] - self.workload.prices[zone] - store.high
            if excess <= 0.1:
                content, tank = self.zones.key(zone) + CONTENT, 1
                while tank < self.zones.width and (self.content[tank] == content[tank] or self.content[tank] < 0):
                    tank += 1
                if tank == self.zones.width:
                    if self.question >= 0:
                        return True
                    lead = cython.cast(cython.pointer[Lead], self.leads.grow(2))
                    lead.zone, lead.excess = zone, excess
                    kept += 1
        if kept:
            self.ends[1], self.length = kept, 1
        return kept > 0

    def _step(self, store: Store) -> bool:
        """Makes the next move if only one can be next, and otherwise asks about the two most promising."""
        self._list_unmade()
        self._follow(store, -1)
        best, rival = -1, -1
        for number in range(self.unmade_count):
            move = self.unmade[number]
            if self.excesses[move] <= 0.1 and self._lead(store, move, False):
                if best < 0 or self.excesses[move] < self.excesses[best]:
                    best, rival = move, best
                else:
                    rival = move
        if best < 0:
            return False
        if rival >= 0:
            self.question, self.answer = self._pair(best, rival), self._wrap(best, rival)
            return True
        self._follow(store, best)
        self.made[self.length], self.places[best] = best, self.length
        self.length += 1
        self.ends[self.length] = self.leads.size // 2
        return self._lead(store, best, True)

    def _follow(self, store: Store, move: int) -> None:
        """Notes the least excess that each next move allows, and adds the leads after `move`."""
        rests, end = self.workload.rests, self.ends[self.length]
        self.leads.size = 2 * end
        for index in range(self.ends[self.length - 1], end):
            zone = self._at(index).zone
            arc = self.zones.first_arc(zone)
            while arc < self.zones.first_arc(zone + 1):
                total = self._at(index).excess + (arc.weight + rests[arc.zone] - rests[zone])
                self.excesses[arc.move] = min(self.excesses[arc.move], total)
                if arc.move == move and total <= 0.1:
                    # Leads merge as the past fades; looking among the last few finds enough of them.
                    other = max(end, self.leads.size // 2 - 16)
                    while other < self.leads.size // 2 and self._at(other).zone != arc.zone:
                        other += 1
                    if other == self.leads.size // 2:
                        lead = cython.cast(cython.pointer[Lead], self.leads.grow(2))
                        lead.zone, lead.excess = arc.zone, total
                    else:
                        self._at(other).excess = min(self._at(other).excess, total)
                arc += 1
            store.work += 20

    def _lead(self, store: Store, move: int, impose: bool) -> bool:
        """Whether the move can come before all that are still to be made."""
        store.work += 2 * self.moves
        for number in range(self.unmade_count):
            other = self.unmade[number]
            if other != move:
                index, wrap = self._pair(move, other), self._wrap(move, other)
                d = store.disjunctions + index
                if not d.least <= wrap <= d.most:
                    return False
                if impose and d.least < d.most and not store.restrict(index, wrap, wrap):
                    return False
        return True

    def _list_unmade(self) -> None:
        count = 0
        for move in range(self.moves):
            self.unmade[count], self.excesses[move], place = move, INFINITY, self.places[move]
            count += cython.cast(cython.int, (place >= self.length) | (self.made[place] != move))
        self.unmade_count = count

    def _at(self, index: int) -> Any:
        return cython.cast(cython.pointer[Lead], self.leads.items) + index

    def _pair(self, a: int, b: int) -> int:
        """The model lists the hoist's disjunctions first, a row for each move."""
        a, b = min(a, b), max(a, b)
        return a * self.moves - a * (a + 1) // 2 + b - a - 1

    def _wrap(self, first: int, second: int) -> int:
        """The wrap count of their pair that puts two moves in this order."""
        if first < second:
            return self.laps[second] - self.laps[first]
        return self.laps[first] - self.laps[second] - 1
