"""The model of Baptiste, Rebaine and Brika on CP-SAT, as a cross-check. Numbers in brackets are the paper's."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ortools.sat.python import cp_model

from timeway.engine.conveyor.search import TripSearch
from timeway.engine.result import EngineError
from timeway.engine.sat import solve_until, solver_within

Takes = list[list[cp_model.IntVar]]  # by trip, then by pallet
Gone = Sequence[cp_model.IntVar | int]  # by pallet: whether an earlier trip took it


def by_cpsat(search: TripSearch) -> None:
    model = cp_model.CpModel()
    takes = _build(model, search)
    budget = search.budget
    solver = solver_within(budget, budget.options.threads)
    status = solve_until(solver, model, lambda: budget.cancelled, search.report)
    budget.spend(solver.response_proto.deterministic_time)
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise EngineError(f"CP-SAT rejects the model of conveyor {search.conveyor.name}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        trips = (tuple(place for place, take in enumerate(trip) if solver.value(take)) for trip in takes)
        search.offer(tuple(filter(None, trips)))
        search.bound = max(search.bound, math.ceil(solver.best_objective_bound - 1e-6))


def _build(model: cp_model.CpModel, search: TripSearch) -> Takes:
    """A rule's plan caps the number of trips, and is the first solution."""
    conveyor = search.conveyor
    takes = [[model.new_bool_var("") for _ in conveyor.pallets] for _ in search.trips]
    used = [model.new_bool_var("") for _ in takes]
    gone: Gone = [0] * len(conveyor.pallets)
    history = [gone]
    for trip, is_used, hint in zip(takes, used, search.trips):
        search.step()
        _one_load(model, trip, is_used, conveyor.pallets, conveyor.grip)
        _adjacent(model, trip, gone)
        _in_window(model, trip, gone, conveyor.window)
        earlier, gone = gone, [model.new_bool_var("") for _ in trip]
        for place, take in enumerate(trip):
            model.add(gone[place] == earlier[place] + take)
            model.add_hint(take, place in hint)
        history.append(gone)
    if conveyor.wait is not None:
        for then, later in zip(history, history[conveyor.wait + 1 :]):
            search.step()
            _in_time(model, then, later, min(conveyor.window, len(gone)))
    for choices in zip(*takes):
        model.add_exactly_one(choices)  # (4)
    for ahead, behind in pairwise(used):
        model.add_implication(behind, ahead)  # (9)
    model.add(sum(used) >= search.bound)
    model.minimize(sum(used))  # (10)
    return takes


def _one_load(
    model: cp_model.CpModel, trip: list[cp_model.IntVar], used: cp_model.IntVar, pallets: tuple[str, ...], grip: int
) -> None:
    """(1), (5) and (6), with a Boolean for each destination in place of a clause for each pair of pallets."""
    goes_to = {destination: model.new_bool_var("") for destination in dict.fromkeys(pallets)}
    model.add(sum(goes_to.values()) == used)
    model.add(sum(trip) <= grip * used)
    for take, destination in zip(trip, pallets):
        model.add_implication(take, goes_to[destination])


def _adjacent(model: cp_model.CpModel, trip: list[cp_model.IntVar], gone: Gone) -> None:
    """(2), (3) and (7): a pallet between two of a trip's leaves with them, or has left."""
    ahead, behind = _any_so_far(model, trip), _any_so_far(model, trip[::-1])[::-1]
    for place in range(1, len(trip) - 1):
        model.add(ahead[place - 1] + behind[place + 1] <= 1 + gone[place] + trip[place])


def _any_so_far(model: cp_model.CpModel, takes: list[cp_model.IntVar]) -> list[cp_model.IntVar]:
    flags = [model.new_bool_var("") for _ in takes]
    for take, flag in zip(takes, flags):
        model.add_implication(take, flag)
    for flag, following in pairwise(flags):
        model.add_implication(flag, following)
    return flags


def _in_window(model: cp_model.CpModel, trip: list[cp_model.IntVar], gone: Gone, window: int) -> None:
    """(8), corrected: as printed, it does not count the trip's own pallets against the window."""
    for place in range(window, len(trip)):
        model.add(cp_model.LinearExpr.sum(gone[:place]) >= place + 1 - window).only_enforce_if(trip[place])


def _in_time(model: cp_model.CpModel, then: Gone, later: Gone, window: int) -> None:
    """A pallet that is still there later was not yet in the window then."""
    for place, left in enumerate(later):
        model.add(cp_model.LinearExpr.sum(then[:place]) <= place - window + window * left)
