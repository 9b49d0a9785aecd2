"""A floor's rules and its cost on CP-SAT. The cost is exact for city-block distances."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import Any

from attrs import evolve
from ortools.sat.python import cp_model

from timeway.engine.control import Budget
from timeway.engine.workshop.floor import problem as measures
from timeway.engine.workshop.floor.problem import (
    ANYWHERE,
    Body,
    Box,
    Problem,
    Spot,
    Spots,
    Term,
    bounds_of,
    overlap,
    turned,
)

Edges = tuple[Any, Any, Any, Any]  # left, bottom, right and top, as expressions

_FINE = 1000  # parts of a unit, in a straight distance
_TANGENTS = [
    (int(_FINE * math.cos(k * math.pi / 16) + 1e-9), int(_FINE * math.sin(k * math.pi / 16))) for k in range(9)
]
_LARGEST = 2**50


class Placing:
    """One machine's variables."""

    def __init__(self, sat: cp_model.CpModel, body: Body, problem: Problem) -> None:
        self.body, bounds = body, problem.bounds
        self.x = sat.new_int_var(bounds.left, bounds.right, "")
        self.y = sat.new_int_var(bounds.bottom, bounds.top, "")
        self.turns = {turn: sat.new_bool_var("") for turn in body.turns}
        self.stays = sat.new_bool_var("")
        sat.add_exactly_one(self.turns.values())
        self._reach(sat, problem)
        width, depth, parts, _ = body.stances[0]
        self.parts = [
            self.edges([bounds_of([turned(end, width, depth, turn) for end in ends]) for turn in range(4)])
            for ends in ([part[:2], part[2:]] for part in parts)
        ]
        self.outer = self.edges([Box(0, 0, stance.width, stance.depth) for stance in body.stances])
        self.room = self.edges(body.rooms) if body.rooms else None

    def point(self, offsets: Sequence[Sequence[int]]) -> tuple[Any, Any]:
        x, y = (sum(offsets[turn][axis] * chosen for turn, chosen in self.turns.items()) for axis in (0, 1))
        return self.x + x, self.y + y

    def edges(self, boxes: Sequence[Box]) -> Edges:
        return (*self.point([box[:2] for box in boxes]), *self.point([box[2:] for box in boxes]))

    def _reach(self, sat: cp_model.CpModel, problem: Problem) -> None:
        home, step = self.body.home, problem.step
        if home:
            for rule in (self.x == home.x, self.y == home.y, self.turns[home.turn] == 1):
                sat.add(rule).only_enforce_if(self.stays)
        if not home or self.body.fixed:
            sat.add(self.stays == self.body.fixed)
        for axis, corner in enumerate((self.x, self.y)):
            for turn, chosen in self.turns.items():
                reach = self.body.stances[turn].reach or Box(0, 0, 0, 0)
                sat.add_linear_constraint(corner, reach[axis], reach[axis + 2]).only_enforce_if(chosen, ~self.stays)
            if step > 1:
                steps = sat.new_int_var(problem.bounds[axis] // step, problem.bounds[axis + 2] // step, "")
                sat.add(corner == step * steps).only_enforce_if(~self.stays)


class Model:
    """Raises OutOfBudget if building it takes too long."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.sat = problem, cp_model.CpModel()
        self.placings = [Placing(self.sat, body, problem) for body in problem.bodies]
        # For two rectangles, whether the first is left of, below, right of or above the second.
        self.sides: dict[tuple[int, int], list[Any]] = {}
        for first, second in combinations(range(len(self.placings)), 2):
            budget.check()
            self._no_overlap(first, second)
        for body in problem.movable:
            budget.check()
            self._no_barrier(self.placings[body])
        for first, second, distance in problem.aparts:
            self._apart(self.placings[first], self.placings[second], distance)

    def spots(self, solver: Any) -> Spots:
        turns = [next(turn for turn, chosen in p.turns.items() if solver.value(chosen)) for p in self.placings]
        return tuple(Spot(solver.value(p.x), solver.value(p.y), turn) for p, turn in zip(self.placings, turns))

    def pack(self) -> None:
        """Says again that nothing overlaps, in the forms that reason about area."""
        gap, bounds, sat = self.problem.clearance, self.problem.bounds, self.sat
        spans: tuple[list[Any], list[Any]] = ([], [])
        sizes: tuple[list[int], list[int]] = ([], [])
        for placing in (placing for placing in self.placings if not (gap and placing.body.fixed)):
            for turn, chosen in placing.turns.items():
                for part in placing.body.stances[turn].parts[: 1 if gap else None]:
                    for axis, corner in enumerate((placing.x, placing.y)):
                        sizes[axis].append(size := part[axis + 2] - part[axis] + gap)
                        spans[axis].append(
                            sat.new_optional_fixed_size_interval_var(corner + part[axis], size, chosen, "")
                        )
        sat.add_no_overlap_2d(*spans)
        sat.add_cumulative(spans[0], sizes[1], bounds.top - bounds.bottom + gap)
        sat.add_cumulative(spans[1], sizes[0], bounds.right - bounds.left + gap)

    def line_up_twins(self) -> None:
        """Where cost is no matter, machines that are alike can change places, so one order of them is enough."""
        shunning = {body for apart in self.problem.aparts for body in apart[:2]}
        last: dict[Body, Placing] = {}
        for index, placing in enumerate(self.placings):
            if index not in shunning:
                if twin := last.get(sort := evolve(placing.body, name="")):
                    self.sat.add(twin.x <= placing.x)
                last[sort] = placing

    def any_of(self, rules: Sequence[Any]) -> list[Any]:
        holds = [self.sat.new_bool_var("") for _ in rules]
        for rule, held in zip(rules, holds):
            self.sat.add(rule).only_enforce_if(held)
        self.sat.add_exactly_one(holds)
        return holds

    def _no_overlap(self, first: int, second: int) -> None:
        one, other = self.placings[first], self.placings[second]
        if not (one.body.fixed and other.body.fixed):
            for a, b in product(one.parts, other.parts):
                sides = self.any_of(_clear(a, b, self.problem.clearance))
                if len(one.parts) == len(other.parts) == 1:
                    self.sides[first, second] = sides
            for room, parts in ((one.room, other.parts), (other.room, one.parts)):
                if room:
                    for part in parts:
                        self.any_of(_clear(room, part, 0))

    def _no_barrier(self, placing: Placing) -> None:
        body = placing.body
        reaches = [(s.reach, s.width, s.depth) for s in body.stances if s.reach]
        room = bounds_of([end for r, width, depth in reaches for end in (r[:2], (r.right + width, r.top + depth))])
        for barrier in self.problem.barriers:
            if barrier.zone in (ANYWHERE, body.zone) and (overlap(room, barrier.box) or body.home):
                for part in placing.parts:
                    self._outside(part, barrier)
            if placing.room and barrier.solid:
                self._outside(placing.room, barrier)

    def _outside(self, part: Edges, barrier: measures.Barrier) -> None:
        past = [a * part[2 * (a < 0)] + b * part[1 + 2 * (b < 0)] >= c for a, b, c in barrier.slants]
        self.any_of([*_clear(part, barrier.box, 0), *past])

    def space(self, one: Placing, other: Placing, axis: int) -> Any:
        """Between the edges of two machines."""
        space, a, b = self.sat.new_int_var(0, self.problem.span, ""), one.outer, other.outer
        self.sat.add_max_equality(space, [0, a[axis] - b[axis + 2], b[axis] - a[axis + 2]])
        return space

    def _apart(self, one: Placing, other: Placing, distance: int) -> None:
        squares, bounds = [], self.problem.bounds
        for axis in (0, 1):
            most = 2 * (bounds[axis + 2] - bounds[axis])
            twice = self.sat.new_int_var(0, most, "")
            centres = [placing.outer[axis] + placing.outer[axis + 2] for placing in (one, other)]
            edges = self.problem.edge_to_edge
            self.sat.add_abs_equality(twice, 2 * self.space(one, other, axis) if edges else centres[0] - centres[1])
            squares.append(self.sat.new_int_var(0, most**2, ""))
            self.sat.add_multiplication_equality(squares[-1], [twice, twice])
        self.sat.add(sum(squares) >= (2 * distance) ** 2)


def _clear(a: Edges, b: Edges | Box, gap: int) -> list[Any]:
    return [a[2] + gap <= b[0], a[3] + gap <= b[1], b[2] + gap <= a[0], b[3] + gap <= a[1]]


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
        if term.measure == measures.EDGE_BAND:
            one, other = (self.model.placings[self.problem.ports[port].body] for port in (term.first, term.second))
            across, along = (self.model.space(one, other, axis) for axis in (0, 1))
        else:
            across, along = self._gaps(self._point(term.first), self._point(term.second) * 2)
            self._at_least_apart(term, across, along)
        if term.measure == measures.CITY:
            return across + along, 1
        # No way round a circle is shorter than the straight one.
        straight = self._straight(across, along)
        if term.measure not in (measures.BAND, measures.EDGE_BAND):
            return straight, _FINE
        outside = self.sat.new_int_var(0, _FINE * self.span, "")
        if term.q < math.inf:
            self.sat.add(outside >= straight - _FINE * int(term.q))
        if term.p:
            if term.measure == measures.BAND:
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
        bare = not problem.barriers and problem.step == 1 and not any(body.rooms for body in problem.bodies)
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
