"""Running CP-SAT within a budget, for any kind of block. OR-Tools is imported on first use."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from timeway.engine.control import Budget

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverStatus


def solver_within(budget: Budget, workers: int) -> "CpSolver":
    from ortools.sat.python.cp_model import CpSolver

    solver = CpSolver()
    parameters = solver.parameters
    parameters.catch_sigint_signal = False  # or a later Ctrl-C would kill the host process
    parameters.num_workers = workers
    parameters.random_seed = budget.options.seed % 2**31
    parameters.max_time_in_seconds = budget.seconds_left
    parameters.max_deterministic_time = max(0.0, budget.work - budget.spent)
    return solver


def solve_until(
    solver: "CpSolver", model: "CpModel", stop: Callable[[], bool], report: Callable[[], None] = lambda: None
) -> "CpSolverStatus":
    """Solves in the background, so that this thread can report, and hear Ctrl-C or `stop`."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while wait([solving], 0.02).not_done and not stop():
                report()
        finally:
            # A stop is lost if the solver has not begun, so it is repeated.
            while not solving.done():
                solver.stop_search()
                wait([solving], 0.005)
    return solving.result()
