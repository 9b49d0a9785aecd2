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
from cython.cimports.timeway.engine.line.solvers.kernel.matrix import FAR
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena, Stack

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.zones import CONTENT, ENTRY, LAST, Arc, Column, Move

    from timeway.engine.line.model.constraints import Flow


class Zones(Arena):
    def __init__(self, flow: "Flow", entries: Sequence[int], horizon: int) -> None:
        """Carriers enter by the moves `entries`, in turn. Maxima above `horizon` are left out."""
        self.width, self.move_count = flow.tanks + 1, len(flow.moves)
        self.moves = cython.cast(cython.pointer[Move], self.zeroed(self.move_count, cython.sizeof(Move)))
        self.gaps = self.filled([flow.gaps[a][b] for a in flow.moves for b in flow.moves])
        for number in range(self.move_count):
            move = self.moves + number
            move.source, move.target, move.length, stretch, move.least, most = flow.legs[flow.moves[number]]
            move.stretch = FAR // 2 if stretch is None else min(stretch, FAR // 2)
            move.most = FAR if most is None or most > horizon else most
            move.tied = move.source != 0 and self.moves[number - 1].most < FAR
        for entry, following in zip(entries, [*entries[1:], entries[0]]):
            self.moves[entry].following = following
        self.before, self.nothing = self.ints(self.width * self.width), self.filled([-FAR] * self.width)
        self.rows, self.cleared = self.ints(self.width + 1), self.filled([-FAR] * self.width)
        self.columns = cython.cast(cython.pointer[Column], self.zeroed(self.width, cython.sizeof(Column)))
        self.packed, self.tanks = self.ints(self.width * (self.width + 2)), self.ints(self.width)
        self.choices, self.salts = self.ints(self.width), self.ints(self.width * (self.width + 2))
        salt = cython.declare(cython.uint, 1)
        for index in range(self.width * (self.width + 2)):
            salt = (salt ^ salt >> 13) * 1654435761 + 1
            self.salts[index] = salt | 1
        self.keys, self.offsets, self.arcs, self.first_arcs = Stack(), Stack(), Stack(), Stack()
        self.offsets.grow(1)[0] = self.first_arcs.grow(1)[0] = 0
        self.mask, self.table = 4095, self.ints(4096)
        # It starts empty, as if a carrier had just left.
        self.packed[LAST] = self.move_count - 1
        self._number(CONTENT + self.width + 1)

    def grow(self, work: int) -> bool:
        """Works on for about this long. True when the graph is whole; MemoryError if it is too large."""
        until = cython.declare(cython.longlong, self.work + work)
        while self.expanded < self.count and self.work < until:
            if 2 * self.count >= self.mask:
                self.mask = 8 * self.mask + 7 if self.mask < 1 << 18 else 2 * self.mask + 1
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
        key, count = self.key(self.expanded), 0
        self._unpack(key)
        for index in range(self.full_count + 1):
            tank = self.tanks[index - 1] if index else 0
            number = key[CONTENT + tank] if tank else key[ENTRY]
            move = self.moves + number
            if move.target == tank or key[CONTENT + move.target] == 0:
                self.work += self._cost(number)
                self.choices[count] = number
                count += self._leaves_time(key, number)
        for index in range(count):
            self._make(self.key(self.expanded), self.choices[index])  # the keys move as they grow
        self.expanded += 1
        self.first_arcs.grow(1)[0] = self.arcs.size
        return not (self.keys.overflowed or self.arcs.overflowed)

    def _cost(self, number: int) -> int:
        """By the size of the table after a move."""
        move = self.moves + number
        rows, full = self.row_count - move.tied, self.full_count - (move.source != 0)
        if move.target:
            rows, full = rows + move[1].tied, full + 1
        return 100 + 10 * rows * full

    def _leaves_time(self, key: Any, number: int) -> bool:
        """Whether the hoist can go from this move straight to each other lift that has a maximum. Many moves fail."""
        move, gaps = self.moves + number, self.gaps + number * self.move_count
        gap, latest = self.gaps[key[LAST] * self.move_count + number], -FAR
        for index in range(1, self.row_count):
            row = self.rows[index]
            old = self.before + row * self.width
            arrival = (
                max(old[0] + gap, old[move.source] if move.source else -FAR) + move.length + gaps[key[CONTENT + row]]
            )
            latest = max(latest, arrival if row != move.source else -FAR)
        return latest <= 0

    def _list_tanks(self, content: Any) -> None:
        """Lists the full tanks, and the rows that the table has."""
        full, rows = 0, 1
        for tank in range(1, self.width):
            self.tanks[full] = self.rows[rows] = tank
            full += cython.cast(cython.int, content[tank] != 0)
            rows += self.moves[content[tank]].tied
        self.full_count, self.row_count = full, rows

    def _unpack(self, key: Any) -> None:
        self._list_tanks(key + CONTENT)
        bounds = key + CONTENT + self.width
        for index in range(self.row_count):
            row = self.before + self.rows[index] * self.width
            row[0] = bounds[0]
            for other in range(self.full_count):
                row[self.tanks[other]] = bounds[other + 1]
            bounds += self.full_count + 1

    def _make(self, key: Any, number: int) -> None:
        """Adds the arc of one move, unless that breaks a maximum now or makes it certain to."""
        width, move, content = self.width, self.moves + number, self.packed + CONTENT
        gap = self.gaps[key[LAST] * self.move_count + number]
        self.packed[LAST] = number
        self.packed[ENTRY] = key[ENTRY] if move.source else move.following
        for tank in range(width):  # not memcpy: reading back what that has just written stalls the processor
            content[tank] = key[CONTENT + tank] if tank != move.source else 0
        content[move.target] = number + 1 if move.target else 0
        self._list_tanks(content)
        self._look_ahead(number)
        new = self.packed + CONTENT + width
        for index in range(self.row_count - 1, -1, -1):  # row 0 cannot fail
            if not self._advance(self.rows[index], move, gap, new + index * (self.full_count + 1)):
                return
        weight = new[0]
        for other in range(self.full_count + 1):
            new[other] = new[other] - weight if new[other] > -FAR else -FAR
        zone = self._number(CONTENT + width + self.row_count * (self.full_count + 1))
        arc = cython.cast(cython.pointer[Arc], self.arcs.grow(3))
        arc.move, arc.weight, arc.zone = number, weight, zone

    def _look_ahead(self, number: int) -> None:
        """What the rows share: how each full tank is reached after this move, and what blocks it."""
        content, gaps = self.packed + CONTENT, self.gaps + number * self.move_count
        for other in range(self.full_count):
            column, tank = self.columns + other, self.tanks[other]
            waiting = self.moves + content[tank]
            column.gap, column.length = gaps[content[tank]], waiting.length
            column.blocker = waiting.target * cython.cast(
                cython.int, (waiting.target > tank) & (content[waiting.target] != 0)
            )
            column.unblocked = self.gaps[content[column.blocker] * self.move_count + content[tank]]

    def _advance(self, row: int, move: Any, gap: int, new: Any) -> bool:
        """One row after the move. False if the row's own lift can no longer be in time."""
        old, cleared = self.before + row * self.width, self.cleared
        if row and row == move.target:
            old, start, now = self.nothing, -move.most - move.length - move.stretch, -move.most
        else:
            start = max(old[0] + gap, old[move.source] if move.source else -FAR)
            now = start + move.length
        lifted = self.before + move.source * self.width if move.tied else self.nothing
        new[0], target, soaked = now, move.target, now + move.least
        for other in range(self.full_count - 1, -1, -1):
            column, tank = self.columns + other, self.tanks[other]
            bound = max(old[tank], start + lifted[tank])
            bound += (soaked - bound) * cython.cast(cython.int, tank == target)
            # A bound says nothing if the hoist cannot be there by then, with the next tank cleared.
            soonest = max(now + column.gap, cleared[column.blocker] + column.unblocked)
            cleared[tank] = max(bound, soonest) + column.length
            new[other + 1] = bound - (bound + FAR) * cython.cast(cython.int, bound <= soonest)  # -FAR, with no branch
        return row == 0 or cleared[row] <= self.moves[self.packed[CONTENT + row]].length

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
            code += cython.cast(cython.uint, key[index]) * cython.cast(cython.uint, self.salts[index])
        slot = cython.cast(cython.ulonglong, code ^ code >> 15) * 1654435761 >> 20 & self.mask
        while self.table[slot]:
            other = self.key(self.table[slot] - 1)
            if self.key(self.table[slot]) - other == size and memcmp(other, key, 4 * size) == 0:
                break
            slot = slot + 1 & self.mask
        return slot
