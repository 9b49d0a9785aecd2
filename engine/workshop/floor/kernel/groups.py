# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""The changes that are tried on several machines as one: a cell, or all those in some window."""

from timeway.engine.workshop.floor.kernel.arrays import zeros
from timeway.engine.workshop.floor.kernel.moves import Moves as _Moves


class Groups:
    def __init__(self, moves: _Moves) -> None:
        self.moves = moves
        self.draft = self.moves.draft
        self.members, self.count, self.box = zeros("i", self.draft.machines), 0, zeros("q", 4)

    def propose(self, whole_cells: bool) -> None:
        cells, kind = self.draft.count - self.draft.machines, self.draft.pick(10)
        if cells and (whole_cells or self.draft.pick(2)):
            if kind > 6:
                self._change_cells(self.draft.pick(cells), self.draft.pick(cells))
                return
            self._take_cell(self.draft.pick(cells))
        else:
            self._take_window()
        if kind == 4 or kind == 5 or kind == 9:
            self._mirror(self.draft.pick(2))
        elif kind == 6:
            self._turn()
        else:
            self._shift(self.moves.stride() * (kind & 1), self.moves.stride() * (1 - (kind & 1)))

    def _take(self, body: int) -> None:
        for side in range(4):
            edge = self.draft.now[4 * body + side]
            if self.count == 0 or (edge < self.box[side] if side < 2 else edge > self.box[side]):
                self.box[side] = edge
        self.members[self.count] = body
        self.count += 1

    def _take_cell(self, cell: int) -> None:
        self.count = 0
        for member in range(self.draft.first_member[cell], self.draft.first_member[cell + 1]):
            self._take(self.draft.members[member])

    def _take_window(self) -> None:
        """The machines whose centres lie within the bounds of two, with some sides left open."""
        one, two, sides = self.moves.any_machine(), self.moves.any_machine(), self.draft.pick(32)
        self.count = 0
        for index in range(self.moves.movable_count):
            body, inside = self.moves.movable[index], 1
            for axis in range(2):
                middle = self.draft.now[4 * body + axis] + self.draft.now[4 * body + axis + 2]
                low = min(self.draft.now[4 * one + axis], self.draft.now[4 * two + axis])
                high = max(self.draft.now[4 * one + axis + 2], self.draft.now[4 * two + axis + 2])
                closed = 15 if sides > 15 else sides
                if (middle < 2 * low and closed >> axis & 1) or (middle > 2 * high and closed >> (axis + 2) & 1):
                    inside = 0
            if inside:
                self._take(body)

    def _shift(self, x: int, y: int) -> None:
        """As far as all of them can go."""
        for index in range(self.count):
            body = self.members[index]
            at, left, bottom = (
                16 * body + 4 * self.draft.turn[body],
                self.draft.now[4 * body],
                self.draft.now[4 * body + 1],
            )
            x = max(self.draft.reach[at] - left, min(x, self.draft.reach[at + 2] - left))
            y = max(self.draft.reach[at + 1] - bottom, min(y, self.draft.reach[at + 3] - bottom))
        for index in range(self.count):
            body = self.members[index]
            self.draft.put(body, self.draft.now[4 * body] + x, self.draft.now[4 * body + 1] + y, self.draft.turn[body])

    def _mirror(self, axis: int) -> None:
        """Mirrors their places. A machine has no mirror image, so each may be turned about instead."""
        about = 2 * self.draft.pick(2)
        for index in range(self.count):
            body = self.members[index]
            low = self.box[axis] + self.box[axis + 2] - self.draft.now[4 * body + axis + 2]
            turn = self.draft.like[4 * body + (self.draft.turn[body] ^ about)]
            x, y = self.draft.now[4 * body] if axis else low, low if axis else self.draft.now[4 * body + 1]
            self.draft.put(body, x, y, turn if turn >= 0 else self.draft.turn[body])

    def _turn(self) -> None:
        """One, two or three quarter turns about their centre."""
        x, y, quarters = self.box[0] + self.box[2], self.box[1] + self.box[3], 1 + self.draft.pick(3)
        for index in range(self.count):
            body = self.members[index]
            u = self.draft.now[4 * body] + self.draft.now[4 * body + 2] - x
            v = self.draft.now[4 * body + 1] + self.draft.now[4 * body + 3] - y
            for _ in range(quarters):
                u, v = -v, u
            turn = self.draft.like[4 * body + ((self.draft.turn[body] + quarters) & 3)]
            turn = turn if turn >= 0 else self.draft.turn[body]
            width, depth = self.draft.sizes[8 * body + 2 * turn], self.draft.sizes[8 * body + 2 * turn + 1]
            self.draft.put(body, (x + u - width) >> 1, (y + v - depth) >> 1, turn)

    def _change_cells(self, cell: int, other: int) -> None:
        if cell != other:
            self._carry(cell, other)
            self._carry(other, cell)

    def _carry(self, cell: int, other: int) -> None:
        """Takes a cell to where the other stood."""
        self._take_cell(cell)
        at, across, along = 4 * (self.draft.machines + other), 2 * self.draft.pick(2), 1 + 2 * self.draft.pick(2)
        self._shift(self.draft.kept[at + across] - self.box[across], self.draft.kept[at + along] - self.box[along])
