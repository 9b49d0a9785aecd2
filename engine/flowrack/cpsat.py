"""The batch on CP-SAT, with a Boolean for each stop: "this lane is emptied at least this deep"."""

import bisect
import math
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from timeway.engine.flowrack.batch import Pick
from timeway.engine.flowrack.search import Search
from timeway.engine.flowrack.stops import Array, Stops
from timeway.engine.result import EngineError


def fewest_cycles(search: Search, stops: Stops, allowed: Array) -> None:
    model = _Model(search, stops, allowed)
    for product, picks in search.batch.picks.items():
        search.step()
        model.sat.add(LinearExpr.sum([flag for _, flag in model.within_reach(picks)]) >= search.batch.due[product])
    model.sat.add(model.cycles >= search.bound)
    search.bound = max(search.bound, model.minimise(model.cycles))


def oldest_first(search: Search, stops: Stops, allowed: Array) -> None:
    """Among the plans with the fewest cycles, the one whose deliveries have the least life left."""
    model = _Model(search, stops, allowed)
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
    least = model.minimise(LinearExpr.sum(lives))
    search.is_oldest = least >= search.life


class _Model:
    """The lanes, each of which must end at an allowed stop. The best plan so far is the first solution."""

    def __init__(self, search: Search, stops: Stops, allowed: Array) -> None:
        self.sat = cp_model.CpModel()
        self._search = search
        self._depths: defaultdict[int, list[int]] = defaultdict(list)
        self._flags: defaultdict[int, list[IntVar]] = defaultdict(list)
        steps = []
        for lane, depth in zip(stops.lane[allowed].tolist(), stops.depth[allowed].tolist()):
            search.step()
            flags, depths, flag = self._flags[lane], self._depths[lane], self.sat.new_bool_var("")
            self.sat.add_bool_or([~flag, flags[-1]] if flags else [flag])
            self.sat.add_hint(flag, depth <= search.depths[lane])
            steps.append((depth - (depths[-1] if depths else 0)) * flag)
            flags.append(flag)
            depths.append(depth)
        self.cycles = LinearExpr.sum(steps)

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
        reached = (sum(map(solver.value, self._flags[lane])) for lane in self._depths)
        self._search.offer(tuple(depths[count - 1] for depths, count in zip(self._depths.values(), reached)))
        return math.ceil(solver.best_objective_bound - 1e-4)


def _solver(search: Search) -> cp_model.CpSolver:
    solver, budget = cp_model.CpSolver(), search.budget
    settings = solver.parameters
    settings.linearization_level = 2  # the relaxation is nearly whole, but only with the implications in it
    settings.subsolvers.append("max_lp")
    settings.num_workers = budget.options.threads if math.isinf(budget.work) else 1
    settings.random_seed = budget.options.seed % 2**31
    settings.max_time_in_seconds = budget.seconds_left
    settings.max_deterministic_time = max(0.0, budget.work - budget.spent)
    settings.catch_sigint_signal = False
    return solver


def _run(solver: cp_model.CpSolver, sat: cp_model.CpModel, search: Search) -> cp_model.CpSolverStatus:
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, sat)
        try:
            while wait([solving], 0.05).not_done and not search.budget.cancelled:
                search.report()
        finally:
            # A stop is lost if the solver has not begun, so it is repeated.
            while wait([solving], 0.005).not_done:
                solver.stop_search()
    status = solving.result()
    search.budget.spend(solver.deterministic_time)
    return status
