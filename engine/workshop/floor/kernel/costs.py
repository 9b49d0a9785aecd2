# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""The cost of a draft, kept term by term so that a change prices only what it touches."""

from timeway.engine.workshop.floor.kernel.arrays import packed, starts, zeros
from timeway.engine.workshop.floor.kernel.draft import Draft as _Draft
from timeway.engine.workshop.floor.problem import Problem

try:
    import cython
except ImportError:
    from timeway.engine.workshop import uncompiled as cython

if not cython.compiled:
    from math import atan2, fabs, sqrt


class Costs:
    """Measures go by their numbers in `problem`: 0 city-block, 1 straight, 2 circular, 3 band, 6 moved, 7 edges."""

    def __init__(self, problem: Problem, draft: _Draft) -> None:
        terms, ports = problem.terms, problem.ports
        ends = [(ports[t.first].body, ports[t.second].body, t.first, t.second, t.measure) for t in terms]
        links = [[] for _ in problem.bodies]  # type: list[list[tuple[int, int]]]
        for term, (first, second, _, _, _) in enumerate(ends):
            links[first].append((term, second))
            if first != second:
                links[second].append((term, first))
        self.draft, self.total, self.work = draft, 0.0, 0
        self.ends = packed("i", ends)
        self.figures = packed("d", [(t.weight, t.p, t.q) for t in terms])
        self.links, self.first_link = packed("i", [link for own in links for link in own]), starts(links)
        self.offsets = packed("d", [offset for port in ports for offset in port.offsets])
        self.targets = packed("d", problem.targets)
        self.values, self.fresh = zeros("d", len(terms)), zeros("d", len(terms))
        self.changed, self.changed_count = zeros("i", len(terms)), 0

    def each(self) -> list[float]:
        """The value of every term."""
        return [self.value(term) for term in range(len(self.ends) // 5)]

    def point(self, term: int, end: int, axis: int) -> float:
        body = self.ends[5 * term + end]
        offset = self.offsets[8 * self.ends[5 * term + 2 + end] + 2 * self.draft.turn[body] + axis]
        return self.draft.now[4 * body + axis] + offset

    def value(self, term: int) -> float:
        x, y = self.point(term, 0, 0), self.point(term, 0, 1)
        if self.ends[5 * term + 4] != 0:
            return self.figures[3 * term] * self._unusual(term, x, y)
        return self.figures[3 * term] * (fabs(x - self.point(term, 1, 0)) + fabs(y - self.point(term, 1, 1)))

    def _unusual(self, term: int, x: float, y: float) -> float:
        measure, p, q = self.ends[5 * term + 4], self.figures[3 * term + 1], self.figures[3 * term + 2]
        u, v = self.point(term, 1, 0), self.point(term, 1, 1)
        if measure == 1 or measure == 3:
            distance = sqrt((x - u) * (x - u) + (y - v) * (y - v))
            return distance if measure == 1 else max(0.0, p - distance, distance - q)
        if measure == 7:
            distance = sqrt(self.draft.space_squared(self.ends[5 * term], self.ends[5 * term + 1]))
            return max(0.0, p - distance, distance - q)
        if measure == 2:
            x, y, u, v = x - p, y - q, u - p, v - q
            one, other = sqrt(x * x + y * y), sqrt(u * u + v * v)
            angle = atan2(fabs(x * v - y * u), x * u + y * v) if one > 0 and other > 0 else 0.0
            return angle * (one + other) / 2 + fabs(one - other)
        if measure == 6:
            body = self.ends[5 * term]
            across = self.draft.now[4 * body] - self.draft.homes[3 * body]
            along = self.draft.now[4 * body + 1] - self.draft.homes[3 * body + 1]
            return 1.0 if across or along or self.draft.turn[body] != self.draft.homes[3 * body + 2] else 0.0
        return self._nearest(term, x, y)

    def _nearest(self, term: int, x: float, y: float) -> float:
        least = 1e300
        target = 0
        while target + self.figures[3 * term + 1] < self.figures[3 * term + 2]:
            at = 4 * (target + cython.cast(cython.int, self.figures[3 * term + 1]))
            across = max(0.0, self.targets[at] - x, x - self.targets[at + 2])
            along = max(0.0, self.targets[at + 1] - y, y - self.targets[at + 3])
            straight = sqrt(across * across + along * along)
            least = min(least, across + along if self.ends[5 * term + 4] == 4 else straight)
            target += 1
        self.work += target
        return least

    def change(self) -> float:
        """What the draft's change adds to the cost."""
        change, count = 0.0, 0
        for index in range(self.draft.moved_count):
            body = self.draft.moved[index]
            if body < self.draft.machines:
                for link in range(self.first_link[body], self.first_link[body + 1]):
                    term, other = self.links[2 * link], self.links[2 * link + 1]
                    if not self.draft.is_moved[other] or other >= body:
                        value = self.value(term)
                        change += value - self.values[term]
                        self.changed[count], self.fresh[count] = term, value
                        count += 1
        self.changed_count = count
        self.work += 3 * count
        return change

    def keep(self) -> None:
        for index in range(self.changed_count):
            self.total += self.fresh[index] - self.values[self.changed[index]]
            self.values[self.changed[index]] = self.fresh[index]
