"""The neutral model on OR-Tools CP-SAT, which is imported only when a solve begins."""

import math
import queue
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from attrs import evolve

from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model.constraints import ALWAYS, Model, Solution
from timeway.engine.line.model.network import scaled_distances
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.result import EngineError
from timeway.engine.sat import solver_within

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpSolver

    from timeway.engine.line.solvers.cpsat_model import SatModel

_POLL_SECONDS = 0.05
_STOP_SECONDS = 0.5

# A solution, a proved bound on the objective (infinite if there is no solution), or None when there is no news.
News = Solution | float | None


def search(model: Model, incumbent: Incumbent, budget: Budget) -> None:
    least, most = max(model.least_cycle, incumbent.floor), min(model.most_cycle, incumbent.ceiling)

    def hear(news: News) -> bool:
        if isinstance(news, Solution):
            incumbent.offer(news)
        else:
            incumbent.refute_below(incumbent.floor if news is None else round(min(news, most + 1)))
        return incumbent.settled

    try:
        phases = _build(model, least, most, budget)
    except OutOfBudget:
        return
    if phases is None:
        hear(math.inf)
    else:
        phases.sat.minimize(phases.cycle)
        _run(phases, _solver(budget, relax=False), budget, hear)


def least_hold(model: Model, solution: Solution, budget: Budget) -> tuple[Solution, bool]:
    best, bound = solution, 0.0

    def hear(news: News) -> bool:
        nonlocal best, bound
        if isinstance(news, Solution):
            best = min(best, news, key=lambda found: found.holding(model))
        elif news is not None:
            bound = max(bound, news)
        return best.holding(model) <= round(min(bound, best.holding(model)))

    if hear(None):
        return solution, True
    try:
        # The given solution need not be the rotation that the spreads pick.
        phases = _build(evolve(model, spreads=[]), solution.cycle, solution.cycle, budget)
    except OutOfBudget:
        return solution, False
    if phases is not None:
        phases.sat.minimize(phases.holding())
        phases.hint(solution)
        _run(phases, _solver(budget, relax=True), budget, hear)
    if phases is None or bound == math.inf:
        raise EngineError(f"CP-SAT refutes a cycle of {solution.cycle} ticks, for which there is a schedule")
    proved = hear(None)
    return best, proved


def _build(model: Model, least: int, most: int, budget: Budget) -> "SatModel | None":
    """None if the edges alone leave no solution."""
    if least > most:
        return None
    budget.check()
    scaled = scaled_distances(len(model.starts), [edge for edge in model.edges if edge.choice == ALWAYS], least, most)
    if scaled is None:
        return None
    from timeway.engine.line.solvers.cpsat_model import SatModel

    return SatModel(model, least, most, scaled, budget)


def _solver(budget: Budget, relax: bool) -> "CpSolver":
    """The linear relaxation only slows the search for a cycle time, but a sum of holds is hard to bound without it."""
    solver = solver_within(budget, budget.options.threads)
    parameters = solver.parameters
    parameters.linearization_level = 2 if relax else 0
    if parameters.num_workers > 1 and not relax:
        # The default portfolio would bring the linear relaxation back.
        parameters.subsolvers.extend(["no_lp", "quick_restart_no_lp", "objective_lb_search_no_lp"])
    return solver


def _run(phases: "SatModel", solver: "CpSolver", budget: Budget, hear: Callable[[News], bool]) -> None:
    """Solves in the background. `hear` is called on this thread, often, and returns whether it has heard enough."""
    inbox: queue.SimpleQueue[Solution | float | BaseException | None] = queue.SimpleQueue()
    heard, in_step = threading.Semaphore(0), budget.options.work_limit is not None

    def tell(news: News | BaseException) -> None:
        """A run that is to repeat waits for each answer, so that it stops at the same point every time."""
        inbox.put(news)
        if in_step:
            heard.acquire()

    thread = threading.Thread(target=_solve, args=(phases, solver, budget, tell), name="timeway-cpsat")
    try:
        thread.start()
        while not budget.over:
            try:
                news = inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if hear(None):
                    break
                continue
            if isinstance(news, BaseException):
                raise news
            if news is None or hear(news) or budget.cancelled:
                break
            heard.release()
    finally:
        solver.stop_search()
        in_step = False
        heard.release()
        # A stop is lost if the solver has not begun, so it is repeated. One that is slow to stop is left to finish.
        deadline = time.perf_counter() + _STOP_SECONDS
        while thread.is_alive() and time.perf_counter() < deadline:
            solver.stop_search()
            thread.join(0.005)
    while not inbox.empty():
        if isinstance(news := inbox.get(), BaseException):
            raise news
        hear(news)


def _solve(
    phases: "SatModel", solver: "CpSolver", budget: Budget, tell: Callable[[News | BaseException], None]
) -> None:
    """Tells of each solution and bound, and last of all None."""
    from ortools.sat.python import cp_model

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            tell(phases.solution(self))

    try:
        solver.best_bound_callback = tell
        status = solver.solve(phases.sat, Listener())
        if status == cp_model.MODEL_INVALID:
            raise EngineError(f"CP-SAT rejects the model: {solver.solution_info()}")
        if status != cp_model.UNKNOWN:
            tell(math.inf if status == cp_model.INFEASIBLE else solver.best_objective_bound)
        budget.spend(solver.response_proto.deterministic_time)
    except Exception as fault:
        tell(fault)
    tell(None)
