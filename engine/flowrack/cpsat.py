"""The batch on CP-SAT, with a Boolean for each stop: "this lane is emptied at least this deep"."""

import bisect
import math
from itertools import pairwise

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from timeway.engine.flowrack.search import Choices, Pick, RetrievalSearch
from timeway.engine.result import EngineError
from timeway.engine.sat import solve_until, solver_within


def fewest_cycles(search: RetrievalSearch, choices: Choices) -> None:
    model = _Model(search, choices)
    for product, picks in search.batch.picks.items():
        search.step()
        model.sat.add(LinearExpr.sum([flag for _, flag in model.within_reach(picks)]) >= search.batch.due[product])
    model.sat.add(model.cycles >= search.bound)
    search.bound = max(search.bound, model.minimise(model.cycles))


def oldest_first(search: RetrievalSearch, choices: Choices) -> None:
    """Among the plans with the fewest cycles, the one whose deliveries have the least life left."""
    model = _Model(search, choices)
    chosen = set(search.batch.deliveries(search.depths))
    lives = []
    for product, picks in search.batch.picks.items():
        search.step()
        takes = []
        for pick, flag in model.within_reach(picks):
            takes.append(take := model.sat.new_bool_var(""))
            model.sat.add_implication(take, flag)
            model.sat.add_hint(take, pick in chosen)
            lives.append(pick.life * take)
        model.sat.add(LinearExpr.sum(takes) == search.batch.due[product])
    model.sat.add(model.cycles == search.cycles)
    search.life_bound = max(search.life_bound, model.minimise(LinearExpr.sum(lives)))


class _Model:
    """The lanes, each of which must end at one of its depths. The best plan so far is the first solution."""

    def __init__(self, search: RetrievalSearch, choices: Choices) -> None:
        self.sat = cp_model.CpModel()
        self._search = search
        self._depths = choices
        self._flags = [self._lane(depths, hint) for depths, hint in zip(choices, search.depths)]
        lengths = [deeper - depth for depths in choices for depth, deeper in pairwise([0, *depths])]
        self.cycles = LinearExpr.weighted_sum([flag for flags in self._flags for flag in flags], lengths)

    def _lane(self, depths: list[int], hint: int) -> list[IntVar]:
        self._search.step()
        flags = [self.sat.new_bool_var("") for _ in depths]
        self.sat.add(flags[0] == 1)
        for flag, deeper in pairwise(flags):
            self.sat.add_implication(deeper, flag)
        for flag, depth in zip(flags, depths):
            self.sat.add_hint(flag, depth <= hint)
        return flags

    def within_reach(self, picks: list[Pick]) -> list[tuple[Pick, IntVar]]:
        """The picks that can come out, each with the Boolean that says it does."""
        placed = ((pick, bisect.bisect_left(self._depths[pick.lane], pick.depth)) for pick in picks)
        return [(pick, self._flags[pick.lane][at]) for pick, at in placed if at < len(self._flags[pick.lane])]

    def minimise(self, objective: LinearExpr) -> int:
        """Offers the best plan found, and gives a bound on the objective."""
        self.sat.minimize(objective)
        solver = _solver(self._search)
        status = _run(solver, self.sat, self._search)
        if status == cp_model.UNKNOWN:
            return 0
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise EngineError(f"CP-SAT rejects the model of a flow rack: {solver.status_name(status)}")
        reached = (sum(map(solver.value, flags)) for flags in self._flags)
        self._search.offer(tuple(depths[count - 1] for depths, count in zip(self._depths, reached)))
        return math.ceil(solver.best_objective_bound - 1e-4)


def _solver(search: RetrievalSearch) -> cp_model.CpSolver:
    budget = search.budget
    solver = solver_within(budget, budget.options.threads)
    settings = solver.parameters
    settings.linearization_level = 2  # the relaxation is nearly whole, but only with the implications in it
    settings.subsolvers.append("max_lp")
    return solver


def _run(solver: cp_model.CpSolver, sat: cp_model.CpModel, search: RetrievalSearch) -> "cp_model.CpSolverStatus":
    status = solve_until(solver, sat, lambda: search.budget.cancelled, search.report)
    search.budget.spend(solver.response_proto.deterministic_time)
    return status
