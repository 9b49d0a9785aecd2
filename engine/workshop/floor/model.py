"""A floor's rules on CP-SAT, exactly."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

from attrs import evolve
from ortools.sat.python import cp_model

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.geometry import bounds_of, overlap, turned
from timeway.engine.workshop.floor.problem import ANYWHERE, Body, Box, Problem, Spot, Spots

Edges = tuple[Any, Any, Any, Any]  # left, bottom, right and top, as expressions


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

    def _no_barrier(self, placing: Placing) -> None:
        body = placing.body
        reaches = [(s.reach, s.width, s.depth) for s in body.stances if s.reach]
        room = bounds_of([end for r, width, depth in reaches for end in (r[:2], (r.right + width, r.top + depth))])
        for barrier in self.problem.barriers:
            if barrier.zone in (ANYWHERE, body.zone) and (overlap(room, barrier.box) or body.home):
                for part in placing.parts:
                    past = [a * part[2 * (a < 0)] + b * part[1 + 2 * (b < 0)] >= c for a, b, c in barrier.slants]
                    self.any_of([*_clear(part, barrier.box, 0), *past])

    def _apart(self, one: Placing, other: Placing, distance: int) -> None:
        squares, bounds = [], self.problem.bounds
        for axis in (0, 1):
            most = 2 * (bounds[axis + 2] - bounds[axis])
            twice = self.sat.new_int_var(0, most, "")
            centres = [placing.outer[axis] + placing.outer[axis + 2] for placing in (one, other)]
            self.sat.add_abs_equality(twice, centres[0] - centres[1])
            squares.append(self.sat.new_int_var(0, most**2, ""))
            self.sat.add_multiplication_equality(squares[-1], [twice, twice])
        self.sat.add(sum(squares) >= (2 * distance) ** 2)


def _clear(a: Edges, b: Edges | Box, gap: int) -> list[Any]:
    return [a[2] + gap <= b[0], a[3] + gap <= b[1], b[2] + gap <= a[0], b[3] + gap <= a[1]]
