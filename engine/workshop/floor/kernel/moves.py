# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""The changes that are tried on one machine or two. Most may shove other machines out of the way."""

from array import array

from timeway.engine.workshop.floor.kernel.arrays import zeros
from timeway.engine.workshop.floor.kernel.clashes import Clashes as _Clashes
from timeway.engine.workshop.floor.kernel.costs import Costs as _Costs
from timeway.engine.workshop.floor.problem import Problem

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython

if not cython.compiled:
    from math import exp


class Moves:
    """A stride lies between `shortest` and e to the `spread` times that."""

    def __init__(self, problem: Problem, costs: _Costs, clashes: _Clashes) -> None:
        self.costs, self.clashes = costs, clashes
        self.draft = self.clashes.draft
        self.movable, self.movable_count = array("i", problem.movable), len(problem.movable)
        self.queue, self.pinned = zeros("i", 64), 0
        self.shortest, self.spread = 1.0, 1.0

    def any_machine(self) -> int:
        return self.movable[self.draft.pick(self.movable_count)]

    def stride(self) -> int:
        length = cython.cast(cython.longlong, self.shortest * exp(self.spread * self.draft.chance()))
        return length if self.draft.pick(2) else -length

    def propose(self) -> None:
        body, kind = self.any_machine(), self.draft.pick(100)
        self.pinned = -1
        if kind < 20:
            self._nudge(body)
        elif kind < 30:
            self._slide(body)
        elif kind < 36:
            self._align(body)
        elif kind < 56:
            self._dock(body, self._partner(body) if kind < 48 else self._neighbour(body))
        elif kind < 64:
            self._replace(body, body, self._any_turn(body))
            if self.draft.pick(2):
                self._make_room(body)
        elif kind < 86:
            self._swap(body, self._neighbour(body) if kind < 78 else self.any_machine())
        elif kind < 96:
            self._pass(body, self._neighbour(body), kind < 89)
        else:
            self._jump(body)

    def _any_turn(self, body: int) -> int:
        turn = self.draft.like[4 * body + self.draft.pick(4)]
        return turn if turn >= 0 else self.draft.turn[body]

    def _partner(self, body: int) -> int:
        """A machine that it has to do with, if there is one."""
        first, last = self.costs.first_link[body], self.costs.first_link[body + 1]
        return self.costs.links[2 * (first + self.draft.pick(last - first)) + 1] if last > first else body

    def _neighbour(self, body: int) -> int:
        """The nearest of a few."""
        nearest, least = body, 1e300
        for _ in range(2 + self.draft.machines // 8):
            other = self.draft.pick(self.draft.machines)
            distance = 0.0
            for axis in range(2):
                at, to = 4 * body + axis, 4 * other + axis
                distance += abs(
                    self.draft.now[at] + self.draft.now[at + 2] - self.draft.now[to] - self.draft.now[to + 2]
                )
            if other != body and distance < least:
                nearest, least = other, distance
        self.clashes.work += self.draft.machines // 2
        return nearest

    def _lined_up(self, body: int, turn: int, other: int, axis: int, anchor: int) -> int:
        """Where a machine shares the low edge (0), middle (1) or high edge (2) of where the other stood."""
        low = self.draft.kept[4 * other + axis]
        spare = self.draft.kept[4 * other + axis + 2] - low - self.draft.sizes[8 * body + 2 * turn + axis]
        return low + ((spare * anchor) >> 1)

    def _nudge(self, body: int) -> None:
        axis, distance = self.draft.pick(2), self.stride()
        self.draft.shift(body, axis, distance)
        way = self.draft.pick(4)
        if way == 0:
            self.draft.shift(body, 1 - axis, self.stride())
        elif way == 1:
            self._shove(body, axis, 1 if distance > 0 else -1)

    def _slide(self, body: int) -> None:
        """Moves a stride, and then backs out of whatever it has run into."""
        axis, distance = self.draft.pick(2), self.stride()
        self.draft.shift(body, axis, distance)
        at, back = 4 * body + axis, 0
        self.clashes.gather(body)
        for near in range(self.clashes.near_count):
            to = 4 * self.clashes.near[near] + axis
            ahead = self.draft.now[at + 2] - self.draft.now[to]
            behind = self.draft.now[to + 2] - self.draft.now[at]
            back = max(back, (ahead if distance > 0 else behind) + self.clashes.clearance)
        for barrier in range(self.clashes.barrier_count):
            to, side = 4 * barrier + axis, 4 * barrier + 1 - axis
            ahead = self.draft.now[at + 2] - self.clashes.barriers[to]
            behind = self.clashes.barriers[to + 2] - self.draft.now[at]
            over = self.draft.now[4 * body + 3 - axis] - self.clashes.barriers[side]
            if min(ahead, behind, over, self.clashes.barriers[side + 2] - self.draft.now[4 * body + 1 - axis]) > 0:
                back = max(back, ahead if distance > 0 else behind)
        self.draft.shift(body, axis, -back if distance > 0 else back)

    def _align(self, body: int) -> None:
        """Brings the two ends of one of its flows into line."""
        first, last = self.costs.first_link[body], self.costs.first_link[body + 1]
        if last > first:
            term, axis = self.costs.links[2 * (first + self.draft.pick(last - first))], self.draft.pick(2)
            distance = cython.cast(cython.longlong, self.costs.point(term, 1, axis) - self.costs.point(term, 0, axis))
            distance = distance if self.costs.ends[5 * term] == body else -distance
            self.draft.shift(body, axis, distance)
            if self.draft.pick(2):
                self._shove(body, axis, 1 if distance > 0 else -1)

    def _dock(self, body: int, other: int) -> None:
        """Stands it against one side of the other."""
        turn, axis, sign = self._any_turn(body), self.draft.pick(2), 2 * self.draft.pick(2) - 1
        level = self._lined_up(body, turn, other, 1 - axis, self.draft.pick(3))
        if sign > 0:
            against = self.draft.kept[4 * other + axis + 2] + self.clashes.clearance + self.draft.step - 1
        else:
            against = self.draft.kept[4 * other + axis] - self.clashes.clearance
            against -= self.draft.sizes[8 * body + 2 * turn + axis]
        self.draft.put(body, level if axis else against, against if axis else level, turn)
        if self.draft.pick(4) == 0:
            self._shove(body, axis, sign)

    def _replace(self, body: int, other: int, turn: int) -> None:
        x = self._lined_up(body, turn, other, 0, self.draft.pick(3))
        self.draft.put(body, x, self._lined_up(body, turn, other, 1, self.draft.pick(3)), turn)

    def _fitting_turn(self, body: int, other: int) -> int:
        """Mostly a turn in which it lies the same way as the other did."""
        turn = self._any_turn(body)
        long = self.draft.sizes[8 * body + 2 * turn] - self.draft.sizes[8 * body + 2 * turn + 1]
        wide = self.draft.kept[4 * other + 2] - self.draft.kept[4 * other]
        wide -= self.draft.kept[4 * other + 3] - self.draft.kept[4 * other + 1]
        crosswise = self.draft.like[4 * body + ((turn + 1) & 3)]
        return crosswise if 1.0 * long * wide < 0 and crosswise >= 0 and self.draft.pick(8) else turn

    def _swap(self, body: int, other: int) -> None:
        if other != body and not self.draft.is_fixed[other]:
            self._replace(body, other, self._fitting_turn(body, other))
            self._replace(other, body, self._fitting_turn(other, body))
            if self.draft.pick(4) == 0:
                self.pinned = other
                self._make_room(body)
                self.pinned = body
                self._make_room(other)

    def _pass(self, body: int, other: int, both: bool) -> None:
        """Goes to the far end of the other, and the row between closes up. With `both`, the two change ends."""
        if other == body or self.draft.is_fixed[other]:
            return
        across = self.draft.now[4 * other] + self.draft.now[4 * other + 2]
        across -= self.draft.now[4 * body] + self.draft.now[4 * body + 2]
        along = self.draft.now[4 * other + 1] + self.draft.now[4 * other + 3]
        along -= self.draft.now[4 * body + 1] + self.draft.now[4 * body + 3]
        axis = 0 if abs(across) > abs(along) else 1
        sign = 1 if (along if axis else across) > 0 else -1
        far, near = axis + 1 + sign, axis + 1 - sign
        self.draft.shift(body, axis, self.draft.kept[4 * other + far] - self.draft.kept[4 * body + far])
        if both:
            self.draft.shift(other, axis, self.draft.kept[4 * body + near] - self.draft.kept[4 * other + near])
            self.pinned = body
            self._shove(other, axis, sign)
            self.pinned = other
        self._shove(body, axis, -sign)

    def _jump(self, body: int) -> None:
        """To where it stands today, or anywhere."""
        turn = cython.cast(cython.int, self.draft.homes[3 * body + 2])
        if turn >= 0 and self.draft.pick(4):
            self.draft.set(body, self.draft.homes[3 * body], self.draft.homes[3 * body + 1], turn)
            if self.draft.pick(2):
                self._make_room(body)
            return
        turn = self._any_turn(body)
        at = 16 * body + 4 * turn
        x = self.draft.reach[at] + self.draft.chance() * (self.draft.reach[at + 2] - self.draft.reach[at] + 1)
        y = self.draft.reach[at + 1] + self.draft.chance() * (self.draft.reach[at + 3] - self.draft.reach[at + 1] + 1)
        self.draft.put(body, cython.cast(cython.longlong, x), cython.cast(cython.longlong, y), turn)

    def _shove(self, body: int, axis: int, sign: int) -> None:
        """Pushes on whatever it overlaps, and so on down the chain. Those pushed keep their order."""
        self.queue[0], done, waiting = body, 0, 1
        while done < waiting:
            pusher = self.queue[done]
            at = 4 * pusher + axis
            self.clashes.gather(pusher)
            for near in range(self.clashes.near_count):
                other = self.clashes.near[near]
                to = 4 * other + axis
                lead = self.draft.kept[to] + self.draft.kept[to + 2] - self.draft.kept[at] - self.draft.kept[at + 2]
                if other == body or other == self.pinned or self.draft.is_fixed[other] or (done and lead * sign <= 0):
                    continue
                depth = sign * (self.draft.now[at + 1 + sign] - self.draft.now[to + 1 - sign]) + self.clashes.clearance
                if waiting < 64 and self.draft.shift(other, axis, sign * depth):
                    self.queue[waiting] = other
                    waiting += 1
            done += 1

    def _make_room(self, body: int) -> None:
        """Shoves each machine that it overlaps the shortest way out."""
        for _ in range(3):
            self.clashes.gather(body)
            if not self.clashes.near_count:
                return
            other = self.clashes.near[self.draft.pick(self.clashes.near_count)]
            way, least = 0, 1e300
            for side in range(4):
                depth = abs(self.draft.now[4 * body + side] - self.draft.now[4 * other + (side ^ 2)])
                if depth < least:
                    way, least = side, depth
            self._shove(body, way & 1, 1 if way > 1 else -1)
