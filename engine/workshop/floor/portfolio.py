"""The order in which the solvers have their turns at a floor."""

import math
from collections.abc import Sequence

from attrs import evolve

from timeway.engine.control import Budget
from timeway.engine.workshop.floor import exact, misfit, rows
from timeway.engine.workshop.floor.problem import (
    ANYWHERE,
    CITY,
    MOVED,
    NEAREST_CITY,
    NO_CELL,
    Box,
    Problem,
    Spots,
    bounds_of,
)
from timeway.engine.workshop.floor.search import FloorSearch, Oven
from timeway.engine.workshop.result import Cell


def members_of(problem: Problem, cells: Sequence[Cell]) -> dict[str, list[int]]:
    """A fixed machine stays where it is, inside its cell's ground or not."""
    number = {problem.bodies[index].name: index for index in problem.movable}
    members = {cell.name: [number[name] for name in cell.machines if name in number] for cell in cells}
    return {name: bodies for name, bodies in members.items() if bodies}


def in_cells(problem: Problem, members: Sequence[Sequence[int]]) -> Problem:
    cell_of = {body: cell for cell, bodies in enumerate(members) for body in bodies}
    bodies = (evolve(body, cell=cell_of.get(index, NO_CELL)) for index, body in enumerate(problem.bodies))
    return evolve(problem, bodies=tuple(bodies))


def ground_of(problem: Problem, bodies: Sequence[int], spots: Spots) -> Box:
    boxes = [Box(0, 0, *problem.bodies[b].stances[spots[b].turn][:2]).shifted(spots[b].x, spots[b].y) for b in bodies]
    return bounds_of([end for box in boxes for end in (box[:2], box[2:])])


def cell_by_cell(search: FloorSearch, members: Sequence[Sequence[int]], budget: Budget) -> Spots:
    """A start for the search, which may still have clashes to mend."""
    problem = search.problem
    spots = list(Oven(problem, str(search.seed), budget).scattered())
    for cell, bodies in enumerate(members):
        alone = FloorSearch(search.name, in_cells(problem.only(bodies), []), search.seed)
        alone.run(budget.quiet(1 / (len(members) - cell + 1)), until=1)
        for body, spot in zip(bodies, alone.pool.found[0].spots if alone.pool.found else ()):
            spots[body] = spot
    oven = Oven(problem, str(search.seed), budget)
    for work in oven.place_cells(tuple(spots), 0.25):
        budget.spend(work)
        if budget.over:
            break
    return oven.found() or oven.current()


# In movable machines: how far CP-SAT is likely to prove a cost, and to settle whether they fit.
_SMALL, _PACKABLE = 8, 30


class Finding:
    """What is known of a floor: the layouts and the bound in `search`, or else the `reason` why there is none."""

    def __init__(self, search: FloorSearch) -> None:
        self.search, self.problem = search, search.problem
        self.solver, self.reason = "annealing", ""

    def automatically(self, budget: Budget, starts: Sequence[Spots]) -> None:
        search, small = self.search, len(self.problem.movable) <= _SMALL
        starts = [*self._in_a_row(budget.share(0.5), ordered=True), *starts]
        search.pack(budget)
        if small or not search.pool.found:
            search.run(budget.share(0.4), starts, until=4)
            starts = []
        if not search.pool.found:
            self._doubt(budget.share(0.5 if len(self.problem.movable) <= _PACKABLE else 0.1))
        if search.pool.found and small and not search.proved:
            self.prove(budget.share(0.5, work=_proof_work(self.problem)))
        if not self.reason:
            search.run(budget, starts)

    def by_annealing(self, budget: Budget, starts: Sequence[Spots]) -> None:
        self.search.pack(budget)
        self.search.run(budget, [*self._in_a_row(budget, ordered=False), *starts])

    def prove(self, budget: Budget) -> None:
        if exact.suits(self.problem):
            spots, bound = exact.best_layout(self.problem, budget, self.search.pool.cost)
            self.search.bound = max(self.search.bound, bound)
            if bound == math.inf:
                self._explain(self.problem.movable, budget)
            elif self.search.pool.offer(spots) or self.search.proved:
                self.solver = "cpsat"

    def _in_a_row(self, budget: Budget, ordered: bool) -> list[Spots]:
        problem, axis = self.problem, rows.axis_of(self.problem)
        if axis is None:
            return []
        order = list(range(len(problem.bodies)))
        if ordered:
            from timeway.engine.workshop.floor.rows import order_of

            order, self.search.bound = order_of(problem, axis, budget)
        row = rows.in_order(problem, axis, order)
        if self.search.consider(row) and self.search.proved:
            self.solver = "row"
        return [row]

    def _doubt(self, budget: Budget) -> None:
        """Annealing has found nothing. A few machines that cannot fit are far easier to prove than all of them."""
        problem = self.problem
        fixed = [index for index, body in enumerate(problem.bodies) if body.fixed]
        for among in _suspects(problem, self.search.clashing):
            if budget.over:
                return
            trial, whole = problem.only(sorted([*among, *fixed])), len(among) == len(problem.movable)
            if exact.suits(trial):
                spots, bound = exact.any_layout(trial, budget.share(0.7) if whole else budget.share(0.1, work=1))
                if bound:
                    self._explain(among, budget)
                    return
                if whole and spots and self.search.consider(spots):
                    self.solver = "cpsat"

    def _explain(self, among: Sequence[int], budget: Budget) -> None:
        self.solver, self.reason = "cpsat", misfit.conflict(self.problem, among, budget)


def _proof_work(problem: Problem) -> float:
    """Little is spent where a proof is unlikely."""
    if not all(term.measure in (CITY, NEAREST_CITY, MOVED) for term in problem.terms):
        return 0.05
    return 3 if len(problem.movable) <= 6 else 0.5


def _suspects(problem: Problem, clashing: Sequence[tuple[int, int]]) -> list[tuple[int, ...]]:
    """Each pair that still clashed, the machines of each zone, the largest few, and last of all every one."""
    movable = problem.movable
    groups = [[body for body in movable if body in pair] for pair in clashing[:10]]
    zones = sorted({problem.bodies[body].zone for body in movable} - {ANYWHERE})
    groups += [[body for body in movable if problem.bodies[body].zone == zone] for zone in zones]
    groups.append(sorted(sorted(movable, key=lambda body: -problem.bodies[body].area)[:6]))
    return [*dict.fromkeys(tuple(group) for group in groups if 0 < len(group) < len(movable)), tuple(movable)]
