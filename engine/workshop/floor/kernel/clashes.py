# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""How deeply the bodies of a draft break the rules, and what that is made to cost.

Each pair has its own weight, which grows while the pair clashes. The tables have a row for each body, and a column for
each body and then one for all the barriers.
"""

import math

from timeway.engine.workshop.floor.kernel.arrays import packed, starts, zeros
from timeway.engine.workshop.floor.kernel.draft import Draft as _Draft
from timeway.engine.workshop.floor.problem import Problem

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython

if not cython.compiled:
    from math import sqrt


class Clashes:
    def __init__(self, problem: Problem, draft: _Draft, side: float) -> None:
        """An overlap is as deep as its area over the typical `side`, and a little more so that a sliver counts."""
        bodies, barriers = problem.bodies, problem.barriers
        self.draft, self.clearance, self.grain, self.bulk = draft, problem.clearance, side / 50, 1 / side
        self.count, self.work, self.barrier_count, self.row = 0, 0, len(barriers), self.draft.count + 1
        shapes = [stance.parts for body in bodies for stance in body.stances]
        # Operators' rooms follow the parts; `room` has where each body's four begin, or -1.
        boxes, rooms = [part for shape in shapes for part in shape], []
        for body in bodies:
            rooms.append([len(boxes) if body.rooms else -1])
            boxes += body.rooms
        self.parts, self.first_part, self.room = packed("q", boxes), starts(shapes), packed("i", rooms)
        self.is_solid, self.edge_to_edge = packed("i", [[barrier.solid] for barrier in barriers]), problem.edge_to_edge
        self.is_plain = packed("i", [[len(body.stances[0].parts) == 1] for body in bodies])
        self.zone = packed("i", [[body.zone] for body in bodies])
        self.barriers = packed("q", [barrier.box for barrier in barriers])
        self.barrier_zone = packed("i", [[barrier.zone] for barrier in barriers])
        lines = [line for barrier in barriers for line in (*barrier.slants, (0, 0, 0), (0, 0, 0))[:2]]
        self.slants = packed("d", [[value / (math.hypot(*line[:2]) or 1) for value in line] for line in lines])
        self.apart, self.depths = zeros("d", self.row * self.row), zeros("d", self.row * self.row)
        self.weights, self.loads = zeros("d", self.row * self.row), zeros("d", self.row)
        self.near, self.clash_count, self.near_count = zeros("i", self.row), zeros("i", self.row), 0
        shunned = [[] for _ in bodies]  # type: list[list[int]]
        for first, second, distance in problem.aparts:
            self.apart[first * self.row + second] = self.apart[second * self.row + first] = distance
            shunned[first].append(second)
            shunned[second].append(first)
        # A room reaches past its machine's bounds, so these pairs are always looked at too.
        for first in range(len(bodies)):
            for second in range(len(bodies) if bodies[first].rooms else 0):
                if first != second and self.apart[first * self.row + second] == 0:
                    self.apart[first * self.row + second] = self.apart[second * self.row + first] = -1
                    shunned[first].append(second)
                    shunned[second].append(first)
        self.apart_from, self.first_apart = packed("i", shunned), starts(shunned)

    def survey(self) -> int:
        """The number of clashes in the draft as it now stands."""
        self.draft.wrap()
        self.keep()
        return self.count

    def clashing(self) -> list[tuple[int, int]]:
        """The pairs that clash; a machine in a barrier is paired with itself."""
        pairs = [divmod(at, self.row) for at in range(self.row * self.row) if self.depths[at] > 0]
        return [(one, one if other == self.row - 1 else other) for one, other in pairs if one < other]

    def _depth(self, across: int, along: int) -> float:
        return self.grain + self.bulk * across * along if across > 0 and along > 0 else 0.0

    def edge(self, body: int, part: int, side: int) -> int:
        return self.draft.now[4 * body + (side & 1)] + self.parts[4 * part + side]

    def gather(self, body: int) -> None:
        """Lists in `near` the bodies whose bounds are too near this one's."""
        first = 0 if body < self.draft.machines else self.draft.machines
        last = self.draft.machines if body < self.draft.machines else self.draft.count
        left, bottom = self.draft.now[4 * body] - self.clearance, self.draft.now[4 * body + 1] - self.clearance
        right, top = self.draft.now[4 * body + 2] + self.clearance, self.draft.now[4 * body + 3] + self.clearance
        count = 0
        for other in range(first, last):
            # All four differences are negative just where the two overlap.
            signs = (self.draft.now[4 * other] - right) & (self.draft.now[4 * other + 1] - top)
            if signs & (left - self.draft.now[4 * other + 2]) & (bottom - self.draft.now[4 * other + 3]) < 0:
                self.near[count] = other
                count += 1 if other != body else 0
        self.near_count = count
        self.work += last - first

    def _between(self, body: int, other: int) -> float:
        one, two = 4 * body, 4 * other
        if self.draft.is_fixed[body] and self.draft.is_fixed[other]:
            return 0.0
        across = (
            min(self.draft.now[one + 2] - self.draft.now[two], self.draft.now[two + 2] - self.draft.now[one])
            + self.clearance
        )
        along = (
            min(self.draft.now[one + 3] - self.draft.now[two + 1], self.draft.now[two + 3] - self.draft.now[one + 1])
            + self.clearance
        )
        depth = self._depth(across, along)
        if depth > 0 and body < self.draft.machines and not (self.is_plain[body] and self.is_plain[other]):
            depth = self._of_parts(body, other)
        least = self.apart[body * self.row + other]
        if least != 0:
            depth += self._crowding(body, other) + self._crowding(other, body)
        if least > 0 and self.edge_to_edge:
            if self.draft.space_squared(body, other) < least * least:
                depth += self.grain + least - sqrt(self.draft.space_squared(body, other))
        elif least > 0:
            x = (self.draft.now[one] + self.draft.now[one + 2] - self.draft.now[two] - self.draft.now[two + 2]) / 2.0
            y = (
                self.draft.now[one + 1] + self.draft.now[one + 3] - self.draft.now[two + 1] - self.draft.now[two + 3]
            ) / 2.0
            if x * x + y * y < least * least:
                depth += self.grain + least - sqrt(x * x + y * y)
        return depth

    def _of_parts(self, body: int, other: int) -> float:
        own, theirs = 4 * body + self.draft.turn[body], 4 * other + self.draft.turn[other]
        depth = 0.0
        for a in range(self.first_part[own], self.first_part[own + 1]):
            for b in range(self.first_part[theirs], self.first_part[theirs + 1]):
                x = min(self.edge(body, a, 2) - self.edge(other, b, 0), self.edge(other, b, 2) - self.edge(body, a, 0))
                y = min(self.edge(body, a, 3) - self.edge(other, b, 1), self.edge(other, b, 3) - self.edge(body, a, 1))
                depth += self._depth(x + self.clearance, y + self.clearance)
                self.work += 4
        return depth

    def _crowding(self, body: int, other: int) -> float:
        """How far the other stands in the room of this one's operator."""
        depth = 0.0
        if self.room[body] >= 0:
            a, theirs = self.room[body] + self.draft.turn[body], 4 * other + self.draft.turn[other]
            for b in range(self.first_part[theirs], self.first_part[theirs + 1]):
                x = min(self.edge(body, a, 2) - self.edge(other, b, 0), self.edge(other, b, 2) - self.edge(body, a, 0))
                y = min(self.edge(body, a, 3) - self.edge(other, b, 1), self.edge(other, b, 3) - self.edge(body, a, 1))
                depth += self._depth(x, y)
                self.work += 4
        return depth

    def _barred(self, body: int) -> float:
        if body >= self.draft.machines or self.draft.is_fixed[body]:
            return 0.0
        left, bottom = self.draft.now[4 * body], self.draft.now[4 * body + 1]
        right, top = self.draft.now[4 * body + 2], self.draft.now[4 * body + 3]
        depth, own = 0.0, 4 * body + self.draft.turn[body]
        for barrier in range(self.barrier_count):
            signs = (self.barriers[4 * barrier] - right) & (self.barriers[4 * barrier + 1] - top)
            signs &= (left - self.barriers[4 * barrier + 2]) & (bottom - self.barriers[4 * barrier + 3])
            if signs < 0 and (self.barrier_zone[barrier] < 0 or self.barrier_zone[barrier] == self.zone[body]):
                for part in range(self.first_part[own], self.first_part[own + 1]):
                    depth += self._into(body, part, barrier)
            if self.room[body] >= 0 and self.is_solid[barrier]:
                depth += self._into(body, self.room[body] + self.draft.turn[body], barrier)
        self.work += self.barrier_count
        return depth

    def _into(self, body: int, part: int, barrier: int) -> float:
        left, bottom = self.edge(body, part, 0), self.edge(body, part, 1)
        right, top = self.edge(body, part, 2), self.edge(body, part, 3)
        across = min(right - self.barriers[4 * barrier], self.barriers[4 * barrier + 2] - left)
        depth = self._depth(across, min(top - self.barriers[4 * barrier + 1], self.barriers[4 * barrier + 3] - bottom))
        for slant in range(2 * barrier, 2 * barrier + 2):
            a, b = self.slants[3 * slant], self.slants[3 * slant + 1]
            if b != 0:
                past = self.slants[3 * slant + 2] - min(a * left, a * right) - min(b * bottom, b * top)
                depth = min(depth, self.grain + past if past > 1e-12 * (1 + abs(left) + abs(top)) else 0.0)
        self.work += 4
        return depth

    def relief(self) -> float:
        """What the moved bodies paid for their clashes before the change."""
        relief = 0.0
        if self.count:
            for index in range(self.draft.moved_count):
                body = self.draft.moved[index]
                relief += self.loads[body]
                if self.clash_count[body]:
                    for earlier in range(index):
                        at = body * self.row + self.draft.moved[earlier]
                        relief -= self.depths[at] * self.weights[at]
        return relief

    def within(self, allowed: float) -> bool:
        """Whether the moved bodies now pay no more than this."""
        for index in range(self.draft.moved_count):
            if allowed < 0:
                return False
            body = self.draft.moved[index]
            self.gather(body)
            for near in range(self.near_count):
                other = self.near[near]
                if (other > body or not self.draft.is_moved[other]) and self.apart[body * self.row + other] == 0:
                    allowed -= self.weights[body * self.row + other] * self._between(body, other)
            if body < self.draft.machines and allowed >= 0:
                allowed -= self.weights[body * self.row + self.row - 1] * self._barred(body)
                for near in range(self.first_apart[body], self.first_apart[body + 1]):
                    other = self.apart_from[near]
                    if other > body or not self.draft.is_moved[other]:
                        allowed -= self.weights[body * self.row + other] * self._between(body, other)
        return allowed >= 0

    def keep(self) -> None:
        for index in range(self.draft.moved_count):
            body = self.draft.moved[index]
            if self.clash_count[body]:
                for other in range(self.row - 1):
                    if self.depths[body * self.row + other] > 0:
                        self._note(body, other, 0.0)
                self.work += self.row
            self.gather(body)
            for near in range(self.near_count):
                self._note(body, self.near[near], self._between(body, self.near[near]))
            if body < self.draft.machines:
                self._note(body, self.row - 1, self._barred(body))
                for near in range(self.first_apart[body], self.first_apart[body + 1]):
                    self._note(body, self.apart_from[near], self._between(body, self.apart_from[near]))

    def _note(self, body: int, other: int, depth: float) -> None:
        at = body * self.row + other
        more = (1 if depth > 0 else 0) - (1 if self.depths[at] > 0 else 0)
        change = (depth - self.depths[at]) * self.weights[at]
        self.depths[at] = self.depths[other * self.row + body] = depth
        self.count += more
        self.clash_count[body] += more
        self.clash_count[other] += more
        # Set to nought outright, so that no rounding error is left behind.
        self.loads[body] = self.loads[body] + change if self.clash_count[body] else 0.0
        self.loads[other] = self.loads[other] + change if self.clash_count[other] else 0.0

    def reweigh(self, least: float, rise: float, fall: float) -> None:
        for body in range(self.row):
            load = 0.0
            for at in range(body * self.row, (body + 1) * self.row):
                weight = self.weights[at] * (rise if self.depths[at] > 0 else fall)
                self.weights[at] = max(least, min(weight, 1e6 * least))
                load += self.weights[at] * self.depths[at]
            self.loads[body] = load
        self.work += self.row * self.row
