# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""A layout, and a change to it that can be kept or undone.

The bodies are the machines and then the rectangle round each cell. A box is four numbers in a row: left, bottom,
right, top. So along an `axis` of 0 or 1, its low edge is at `axis` and its high edge at `axis + 2`.
"""

from array import array
from collections.abc import Sequence

from timeway.engine.workshop.floor.kernel.arrays import packed, starts, zeros
from timeway.engine.workshop.floor.problem import Problem, Spot, Spots

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython


class Draft:
    def __init__(self, problem: Problem, seed: int) -> None:
        bodies = problem.bodies
        cells = [[] for _ in range(1 + max([body.cell for body in bodies]))]  # type: list[list[int]]
        for index, body in enumerate(bodies):
            if body.cell >= 0:
                cells[body.cell].append(index)
        self.machines, self.count = len(bodies), len(bodies) + len(cells)
        self.step, self.state = problem.step, 1 + seed % 2**60
        self.now, self.kept = zeros("q", 4 * self.count), zeros("q", 4 * self.count)
        self.turn, self.kept_turn = zeros("i", self.count), zeros("i", self.count)
        self.moved, self.is_moved, self.moved_count = zeros("i", self.count), zeros("i", self.count), 0
        self.sizes = packed("q", [stance[:2] for body in bodies for stance in body.stances])
        self.reach = packed("q", [stance.reach or (0, 0, 0, 0) for body in bodies for stance in body.stances])
        self.homes = packed("q", [body.home or (0, 0, -1) for body in bodies])
        self.like = packed("i", [body.like for body in bodies])
        self.is_fixed = array("i", [body.fixed for body in bodies] + [0] * len(cells))
        self.cell = array("i", [body.cell for body in bodies])
        self.members, self.first_member = packed("i", cells), starts(cells)

    def load(self, spots: Sequence[Spot]) -> None:
        for body, spot in enumerate(spots):
            self.set(body, spot.x, spot.y, spot.turn)
        self.wrap()

    def fit(self, spots: Sequence[Spot]) -> Spots:
        """The nearest spots that each machine may take, whatever else stands there."""
        for body, (x, y, turn) in enumerate(spots):
            if (x, y, turn) == (self.homes[3 * body], self.homes[3 * body + 1], self.homes[3 * body + 2]):
                self.set(body, x, y, turn)
            else:
                usable = [self.like[4 * body + (turn + more) % 4] for more in (0, 2, 1, 3)]
                self.put(body, x, y, [like for like in usable if like >= 0][0])  # noqa: RUF015
        return self.spots()

    def spots(self) -> Spots:
        return tuple([Spot(self.now[4 * b], self.now[4 * b + 1], self.turn[b]) for b in range(self.machines)])

    def chance(self) -> float:
        """Marsaglia's multiply-with-carry, which stays within 63 bits."""
        carry = self.state >> 32
        self.state = 2083801278 * (self.state - (carry << 32)) + carry
        return (self.state - ((self.state >> 32) << 32) + 0.5) / 4294967296.0

    def pick(self, count: int) -> int:
        return cython.cast(cython.int, self.chance() * count)

    def touch(self, body: int) -> None:
        if not self.is_moved[body]:
            self.is_moved[body] = 1
            self.moved[self.moved_count] = body
            self.moved_count += 1

    def set(self, body: int, x: int, y: int, turn: int) -> None:
        self.touch(body)
        self.turn[body] = turn
        self.now[4 * body] = x
        self.now[4 * body + 1] = y
        self.now[4 * body + 2] = x + self.sizes[8 * body + 2 * turn]
        self.now[4 * body + 3] = y + self.sizes[8 * body + 2 * turn + 1]

    def put(self, body: int, x: int, y: int, turn: int) -> None:
        """Within the machine's reach, and rounded down to the grid."""
        at = 16 * body + 4 * turn
        self.set(body, self._snap(x, at), self._snap(y, at + 1), turn)

    def shift(self, body: int, axis: int, distance: int) -> int:
        """Moves at least this far if its reach allows, and says how far."""
        before = self.now[4 * body + axis]
        if distance > 0:
            distance += self.step - 1
        x = self.now[4 * body] + distance * (1 - axis)
        self.put(body, x, self.now[4 * body + 1] + distance * axis, self.turn[body])
        return self.now[4 * body + axis] - before

    def _snap(self, value: int, at: int) -> int:
        low = self.reach[at]
        value = max(low, min(value, self.reach[at + 2]))
        return value if self.step == 1 else value - (value - low) % self.step

    def space_squared(self, body: int, other: int) -> float:
        """Of the straight distance between the edges of two bodies."""
        total = 0.0
        for axis in range(2):
            one, two = 4 * body + axis, 4 * other + axis
            space = 1.0 * max(0, self.now[one] - self.now[two + 2], self.now[two] - self.now[one + 2])
            total += space * space
        return total

    def wrap(self) -> None:
        """Draws afresh the rectangle of each cell in which a machine has moved."""
        for index in range(self.moved_count):
            cell = self.cell[self.moved[index]] if self.moved[index] < self.machines else -1
            if cell >= 0 and not self.is_moved[self.machines + cell]:
                self.touch(self.machines + cell)
                for side in range(4):
                    edge = self.now[4 * self.moved[index] + side]
                    for member in range(self.first_member[cell], self.first_member[cell + 1]):
                        other = self.now[4 * self.members[member] + side]
                        edge = min(edge, other) if side < 2 else max(edge, other)
                    self.now[4 * (self.machines + cell) + side] = edge

    def keep(self) -> None:
        for index in range(self.moved_count):
            body = self.moved[index]
            self.is_moved[body] = 0
            self.kept_turn[body] = self.turn[body]
            for at in range(4 * body, 4 * body + 4):
                self.kept[at] = self.now[at]
        self.moved_count = 0

    def undo(self) -> None:
        for index in range(self.moved_count):
            body = self.moved[index]
            self.is_moved[body] = 0
            self.turn[body] = self.kept_turn[body]
            for at in range(4 * body, 4 * body + 4):
                self.now[at] = self.kept[at]
        self.moved_count = 0
