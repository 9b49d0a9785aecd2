"""Every situation that a lone hoist can get a line into, as a graph: the zones of a timed automaton.

A zone is what the past leaves for the future: the last move, the next entry, the move that each tank waits for,
and a table of bounds. Column 0 of the table is now, and column t the instant when tank t has soaked enough. Row 0
counts from the start of time, and row t from the coming lift out of tank t, which its maximum ties to the past.
An arc is a move, weighted by how far it puts off the earliest now. Dropping a bound only lets more through.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libc.string import memcmp, memcpy
from cython.cimports.timeway.engine.line.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.kernel.memory import Arena, Stack

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.kernel.zones import CONTENT, ENTRY, LAST, Arc, Move

    from timeway.engine.line.model import Flow


class Zones(Arena):
    def __init__(self, flow: "Flow", entries: Sequence[int], horizon: int) -> None:
        """Carriers enter by the moves `entries`, in turn. Maxima above `horizon` are left out."""
        self.width, self.move_count, self.horizon = flow.tanks + 1, len(flow.moves), horizon
        self.moves = cython.cast(cython.pointer[Move], self.zeroed(self.move_count, cython.sizeof(Move)))
        self.gaps = self.filled([flow.gaps[a][b] for a in flow.moves for b in flow.moves])
        for number in range(self.move_count):
            move = self.moves + number
            move.source, move.target, move.length, stretch, move.least, most = flow.legs[flow.moves[number]]
            move.stretch = FAR // 2 if stretch is None else min(stretch, FAR // 2)
            move.most = FAR if most is None or most > horizon else most
        for entry, following in zip(entries, [*entries[1:], entries[0]]):
            self.moves[entry].following = following
        self.before, self.after = self.ints(self.width * self.width), self.ints(self.width * self.width)
        self.packed, self.tanks = self.ints(self.width * (self.width + 2)), self.ints(self.width)
        self.keys, self.offsets, self.arcs, self.first_arcs = Stack(), Stack(), Stack(), Stack()
        self.offsets.grow(1)[0] = self.first_arcs.grow(1)[0] = 0
        self.mask, self.table = 1023, self.ints(1024)
        # It starts empty, as if a carrier had just left.
        self.packed[LAST] = self.move_count - 1
        self._number(CONTENT + self.width + 1)

    def grow(self, work: int) -> bool:
        """Works on for about this long. True when the graph is whole; MemoryError if it is too large."""
        until = cython.declare(cython.longlong, self.work + work)
        while self.expanded < self.count and self.work < until:
            if 4 * self.count > self.mask:
                self.mask = 4 * self.mask + 3
                self.table = self.ints(self.mask + 1)
                for zone in range(self.count):
                    self.table[self._slot(self.key(zone), self.key(zone + 1) - self.key(zone))] = zone + 1
            with cython.nogil:
                while self.expanded < self.count and self.work < until and 2 * self.count < self.mask:
                    if not self._expand():
                        until = -1
        if until < 0:
            raise MemoryError
        return self.expanded == self.count

    def key(self, zone: int) -> Any:
        return self.keys.items + self.offsets.items[zone]

    def first_arc(self, zone: int) -> Any:
        """A zone's arcs end where the next zone's begin."""
        return cython.cast(cython.pointer[Arc], self.arcs.items + self.first_arcs.items[zone])

    def _expand(self) -> bool:
        self._unpack(self.key(self.expanded))
        for tank in range(self.width):
            key = self.key(self.expanded)  # the keys move as they grow
            number = key[CONTENT + tank] if tank else key[ENTRY]
            target = self.moves[number].target
            if (tank == 0 or number != 0) and (target == tank or key[CONTENT + target] == 0):
                self._make(key, number)
        self.expanded += 1
        self.first_arcs.grow(1)[0] = self.arcs.size
        return not (self.keys.overflowed or self.arcs.overflowed)

    def _unpack(self, key: Any) -> None:
        width, bounds = self.width, key + CONTENT + self.width
        for row in range(width):
            if row == 0 or (key[CONTENT + row] and self.moves[key[CONTENT + row] - 1].most < FAR):
                for column in range(width):
                    if column == 0 or key[CONTENT + column]:
                        self.before[row * width + column] = bounds[0]
                        bounds += 1

    def _make(self, key: Any, number: int) -> None:
        """Adds the arc of one move, unless that breaks a maximum now or makes it certain to."""
        width, move, content = self.width, self.moves + number, self.packed + CONTENT
        memcpy(self.packed, key, 4 * (CONTENT + width))
        self.packed[LAST] = number
        if move.source == 0:
            self.packed[ENTRY] = move.following
        content[move.source] = 0
        if move.target:
            content[move.target] = number + 1
        full = 0
        for tank in range(1, width):
            self.tanks[full] = tank
            full += cython.cast(cython.int, content[tank] != 0)
        gap, gaps = self.gaps[key[LAST] * self.move_count + number], self.gaps + number * self.move_count
        lifted = self.before + move.source * width
        tied = cython.cast(cython.bint, move.source != 0 and self.moves[number - 1].most < FAR)
        if tied and max(lifted[0] + gap, lifted[move.source]) > 0:
            return
        self.work += 100
        weight, size = 0, CONTENT + width
        for index in range(-1, full):
            row = self.tanks[index] if index >= 0 else 0
            if row and self.moves[content[row] - 1].most == FAR:
                continue
            old, new = self.before + row * width, self.packed + size
            if row and row == move.target:
                reach = -move.most - move.length - move.stretch
                new[0] = -move.most
            else:
                reach = max(old[0] + gap, old[move.source] if move.source else -FAR)
                new[0] = reach + move.length
            if row == 0:
                weight = new[0]
            for other in range(full):
                column = self.tanks[other]
                bound = new[0] + move.least
                if column != move.target:
                    bound = old[column] if row == 0 or row != move.target else -FAR
                    bound = max(bound, reach + lifted[column] if tied else -FAR)
                soonest = new[0] + gaps[content[column]]
                if column == row and max(bound, soonest) > 0:
                    return
                new[other + 1] = -FAR if bound <= soonest else bound - (0 if row else weight)
            if row == 0:
                new[0] = 0
            size += full + 1
            self.work += 8 * full
        zone = self._number(size)
        arc = cython.cast(cython.pointer[Arc], self.arcs.grow(3))
        arc.move, arc.weight, arc.zone = number, weight, zone

    def _number(self, size: int) -> int:
        """Of the zone in `packed`, which is stored if it is new."""
        slot = self._slot(self.packed, size)
        if self.table[slot] == 0:
            memcpy(self.keys.grow(size), self.packed, 4 * size)
            self.offsets.grow(1)[0] = self.keys.size
            self.count += 1
            self.table[slot] = self.count
        return self.table[slot] - 1

    def _slot(self, key: Any, size: int) -> int:
        code = 0
        for index in range(size):
            code = (code + key[index]) * 1000003
        slot = (code ^ code >> 29) * 1654435761 >> 24 & self.mask
        while self.table[slot]:
            other = self.key(self.table[slot] - 1)
            if self.key(self.table[slot]) - other == size and memcmp(other, key, 4 * size) == 0:
                break
            slot = slot + 1 & self.mask
        return slot
