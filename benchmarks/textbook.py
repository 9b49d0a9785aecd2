"""The textbook disjunctive model of a cyclic line on CP-SAT, written directly from the description.

It covers one hoist, one-slot tanks between unlimited stations, given travel times and any mix. Each move has a phase
in one cycle, each pair of moves a Boolean for their order, and each soak wraps over the cycle's end or does not.
"""

import math
import time
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from common import Run
from ortools.sat.python import cp_model

from timeway.dsl.line.block import Line


class Setting(NamedTuple):
    workers: int  # 0 for all cores
    linearization: int

    def __str__(self) -> str:
        return f"textbook, workers {self.workers or 'all'}, linearization {self.linearization}"


SETTINGS = (Setting(1, 0), Setting(1, 1), Setting(0, 0))


class _Move(NamedTuple):
    recipe: str
    step: int
    source: int
    target: int
    ticks: int
    # The window of the soak that this move ends.
    least: int
    most: int | None


def covers(line: Line) -> bool:
    if not line.travel or not line.cycle or line.cycle.every or line.groups or line.carriers or line.margin:
        return False
    places, hoist = {place.name: place for place in line.places}, line.hoists[0]
    routes = [recipe.steps for recipe in line.running]
    return (
        len(line.hoists) == 1
        and hoist.pickup == hoist.release == 0
        and all((step.hold or line.hold).maximum == 0 for steps in routes for step in steps)
        and all(a.place != b.place for steps in routes for a, b in pairwise(steps))
        and all(places[step.place].slots is None for steps in routes for step in (steps[0], steps[-1]))
        and all(places[step.place].slots == 1 and not places[step.place].wet for s in routes for step in s[1:-1])
    )


def run(line: Line, setting: Setting, time_limit: float) -> Run:
    """The time includes building the model, as Timeway's does."""
    started = time.perf_counter()
    model = _Textbook(line)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = setting.workers
    solver.parameters.linearization_level = setting.linearization
    solver.parameters.max_time_in_seconds = time_limit
    status = solver.solve(model.sat)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(solver.solution_info())
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    objective = round(solver.value(model.cycle) * line.tick, 9) if found else None
    return Run(objective, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), time.perf_counter() - started)


class _Textbook:
    def __init__(self, line: Line) -> None:
        assert line.cycle is not None
        self.line = line
        self.index = {place.name: number for number, place in enumerate(line.places)}
        self.empty = self._empty_times()
        self.moves = moves = [move for recipe in line.cycle.carriers for move in self._route(recipe)]
        # One carrier at a time always works.
        most = sum(move.least + move.ticks + max(self.empty[move.target]) for move in moves)
        self.sat = sat = cp_model.CpModel()
        self.cycle = sat.new_int_var(sum(move.ticks for move in moves), most, "T")
        self.phase = [sat.new_int_var(0, most if number else 0, "") for number in range(len(moves))]
        self.before: dict[tuple[int, int], Any] = {}
        self._hoist()
        self._soaks()
        self._tanks()
        self._entries(line.cycle.in_order)
        sat.minimize(self.cycle)

    def _up(self, seconds: float) -> int:
        return math.ceil(seconds / self.line.tick - 1e-7)

    def _empty_times(self) -> list[list[int]]:
        travel, places = self.line.travel, range(len(self.index))
        assert travel is not None
        if travel.table:
            rows = {self.index[row.place]: row.times for row in travel.table}
            return [[self._up(seconds) for seconds in rows[place]] for place in places]
        return [[self._up(abs(a - b) * (travel.empty or 0)) for b in places] for a in places]

    def _route(self, name: str) -> list[_Move]:
        assert self.line.travel is not None
        steps = next(recipe.steps for recipe in self.line.recipes if recipe.name == name)
        moves = []
        for number, (step, following) in enumerate(pairwise(steps)):
            source, target, window = self.index[step.place], self.index[following.place], step.window
            seconds = abs(source - target) * (self.line.travel.loaded or 0) if step.carry is None else step.carry
            most = None if window.maximum is None else -self._up(-window.maximum)
            moves.append(_Move(name, number, source, target, self._up(seconds), self._up(window.minimum), most))
        return moves

    def _free_for(self, a: int, b: int) -> cp_model.LinearExpr:
        """When the hoist can be at b's source, after doing a."""
        return self.phase[a] + self.moves[a].ticks + self.empty[self.moves[a].target][self.moves[b].source]

    def _hoist(self) -> None:
        for a, b in combinations(range(len(self.moves)), 2):
            first = self.sat.new_bool_var("")
            self.before[a, b], self.before[b, a] = first, ~first
            self.sat.add(self._free_for(a, b) <= self.phase[b]).only_enforce_if(first)
            self.sat.add(self._free_for(b, a) <= self.phase[a]).only_enforce_if(~first)
        for move in range(len(self.moves)):
            self.sat.add(self._free_for(move, 0) <= self.cycle)

    def _soaks(self) -> None:
        for out, move in enumerate(self.moves):
            if move.step:
                soak = self.phase[out] - self.phase[out - 1] - self.moves[out - 1].ticks
                wraps = self.before[out, out - 1]
                for ticks, literal in ((soak, ~wraps), (soak + self.cycle, wraps)):
                    self.sat.add(ticks >= move.least).only_enforce_if(literal)
                    if move.most is not None:
                        self.sat.add(ticks <= move.most).only_enforce_if(literal)

    def _tanks(self) -> None:
        """Two visits to a tank go in, out, in, out round the cycle, so exactly one of those four steps wraps."""
        outs = [number for number, move in enumerate(self.moves) if move.step]
        for a, b in combinations(outs, 2):
            if self.moves[a].source == self.moves[b].source:
                self.sat.add_exactly_one(
                    self.before[late, early] for early, late in pairwise((a - 1, a, b - 1, b, a - 1))
                )

    def _entries(self, in_order: bool) -> None:
        """Like carriers are interchangeable, so they enter as listed."""
        entries = [number for number, move in enumerate(self.moves) if move.step == 0]
        for a, b in combinations(entries, 2):
            if in_order or self.moves[a].recipe == self.moves[b].recipe:
                self.sat.add_bool_or([self.before[a, b]])
