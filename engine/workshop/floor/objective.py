"""A floor's cost on CP-SAT, in whole numbers. It is exact for city-block distances, and else never too high."""

import math
from fractions import Fraction
from typing import Any

from timeway.engine.control import Budget
from timeway.engine.workshop.floor import problem as measures
from timeway.engine.workshop.floor.model import Model
from timeway.engine.workshop.floor.problem import Box, Term

_FINE = 1000  # parts of a unit, in a straight distance
_TANGENTS = [
    (int(_FINE * math.cos(k * math.pi / 16) + 1e-9), int(_FINE * math.sin(k * math.pi / 16))) for k in range(9)
]
_LARGEST = 2**50


class Objective:
    """`total / scale` is the cost."""

    def __init__(self, model: Model, budget: Budget) -> None:
        self.model, self.sat, self.problem = model, model.sat, model.problem
        terms = self.problem.terms
        self.span = self.problem.span
        lengths = []
        for term in terms:
            budget.check()
            lengths.append(self._length(term))
        weights = [term.weight / fine for term, (_, fine) in zip(terms, lengths)]
        self.scale = _scale(weights, _LARGEST / (self.span * sum(term.weight for term in terms) or 1))
        self.total: Any = sum(int(weight * self.scale + 1e-6) * length for weight, (length, _) in zip(weights, lengths))
        self._break_mirrors()

    def _length(self, term: Term) -> tuple[Any, int]:
        """An expression, and how many of its parts make a unit."""
        if term.measure == measures.MOVED:
            return 1 - self.model.placings[self.problem.ports[term.first].body].stays, 1
        if term.measure in (measures.NEAREST_CITY, measures.NEAREST_STRAIGHT):
            return self._nearest(term)
        across, along = self._gaps(self._point(term.first), self._point(term.second) * 2)
        self._at_least_apart(term, across, along)
        if term.measure == measures.CITY:
            return across + along, 1
        # No way round a circle is shorter than the straight one.
        straight = self._straight(across, along)
        if term.measure != measures.BAND:
            return straight, _FINE
        outside = self.sat.new_int_var(0, _FINE * self.span, "")
        if term.q < math.inf:
            self.sat.add(outside >= straight - _FINE * int(term.q))
        if term.p:
            self._exactly(term, across, along)
            self.sat.add(outside >= _FINE * (int(term.p) - across - along))
        return outside, _FINE

    def _point(self, port: int) -> tuple[Any, Any]:
        return self.model.placings[self.problem.ports[port].body].point(self.problem.ports[port].offsets)

    def _gaps(self, point: tuple[Any, Any], box: tuple[Any, ...] | Box) -> list[Any]:
        gaps = [self.sat.new_int_var(0, self.span, "") for _ in point]
        for axis, gap in enumerate(gaps):
            self.sat.add(gap >= box[axis] - point[axis])
            self.sat.add(gap >= point[axis] - box[axis + 2])
        return gaps

    def _exactly(self, term: Term, *gaps: Any) -> None:
        for gap, one, other in zip(gaps, self._point(term.first), self._point(term.second)):
            self.sat.add_abs_equality(gap, one - other)

    def _straight(self, across: Any, along: Any) -> Any:
        length = self.sat.new_int_var(0, _FINE * self.span, "")
        for cos, sin in _TANGENTS:
            self.sat.add(length >= cos * across + sin * along)
        return length

    def _nearest(self, term: Term) -> tuple[Any, int]:
        fine = 1 if term.measure == measures.NEAREST_CITY else _FINE
        least, point = self.sat.new_int_var(0, fine * self.span, ""), self._point(term.first)
        gaps = [self._gaps(point, target) for target in self.problem.targets[int(term.p) : int(term.q)]]
        self.model.any_of([least >= (sum(pair) if fine == 1 else self._straight(*pair)) for pair in gaps])
        return least, fine

    def _at_least_apart(self, term: Term, *gaps: Any) -> None:
        """Whichever side two rectangles are on, their centres are half their sizes apart: it tightens the bound."""
        ports = sorted((self.problem.ports[term.first], self.problem.ports[term.second]))
        sides = self.model.sides.get((ports[0].body, ports[1].body))
        if sides and all(map(self.problem.is_centre, ports)):
            placings = [self.model.placings[port.body] for port in ports]
            for axis, gap in enumerate(gaps):
                halves = [{p.body.stances[turn].size[axis] // 2 for turn in p.turns} for p in placings]
                least, most = (sum(map(end, halves)) + self.problem.clearance for end in (min, max))
                now = sum(p.body.stances[t].size[axis] // 2 * chosen for p in placings for t, chosen in p.turns.items())
                beside = sides[axis] + sides[axis + 2]
                self.sat.add(gap >= least * beside)
                self.sat.add(gap >= now + self.problem.clearance - most * (1 - beside))

    def _break_mirrors(self) -> None:
        """On a bare rectangle every layout has mirror images of the same cost; one of the four is enough."""
        problem = self.problem
        plain = all(len(b.stances[0].parts) == 1 and b.zone == measures.ANYWHERE and not b.home for b in problem.bodies)
        even = all(term.measure in (measures.CITY, measures.STRAIGHT, measures.BAND) for term in problem.terms)
        bare = not problem.barriers and problem.step == 1
        if plain and even and bare and problem.terms and all(map(problem.is_centre, problem.ports)):
            heaviest = max(problem.terms, key=lambda term: term.weight)
            for one, other in zip(self._point(heaviest.first), self._point(heaviest.second)):
                self.sat.add(one <= other)


def _scale(weights: list[float], most: float) -> float:
    """The least factor that makes every weight whole, or else a large one."""
    top, common = max(weights, default=1), 1
    for ratio in {weight / top for weight in weights}:
        near = Fraction(ratio).limit_denominator(10**8)
        common = math.lcm(common, near.denominator) if near and abs(near - ratio) < 1e-14 * ratio else 10**9
        if common >= 10**9:
            break
    return min(min(common, 10**9) / top, most)
