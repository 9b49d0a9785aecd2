"""A batch to its result, within the time limit."""

import timeit

from attrs import evolve

from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Situation, finish_of, overstay_of
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.result import AVOIDABLE, LineResult
from timeway.engine.line.schedule.trips import paths_from, plan_result
from timeway.engine.line.solvers.batch.commissioned import matched, stored_rhythm
from timeway.engine.line.solvers.batch.planning import Planning
from timeway.engine.line.solvers.cycle import BEST_RESTRICTED, restricted
from timeway.engine.line.solvers.registry import Chosen, check_support, choose
from timeway.engine.result import Status

# For drawing and verifying, which come after the search, in steps of a plain Python loop.
_STEPS_PER_MOVE, _STEPS_PER_CURVED_MOVE = 2500, 4500
_NOT_WORTH_RESERVING = 300  # moves


def solve_batch(line: Line, budget: Budget) -> LineResult:
    situation = at_outset(line)
    planning = Planning(situation, chosen_for(situation, budget), searching(situation, budget), whole=budget)
    for index, (number, stored) in matched(line, budget.options.cycles).items():
        planning.commissioned[index] = number, stored_rhythm(situation, stored, number)
    return drawn(planning, result_of(planning, planning.run()))


def chosen_for(situation: Situation, budget: Budget) -> Chosen:
    check_support(budget.options.solver, situation.line)
    return choose(budget.options.solver)


def searching(situation: Situation, budget: Budget) -> Budget:
    share, moves = budget.share(1), sum(carrier.moves for carrier in situation.carriers)
    curved = situation.timing.is_curved
    if moves > _NOT_WORTH_RESERVING:
        reserve = moves * (_STEPS_PER_CURVED_MOVE if curved else _STEPS_PER_MOVE) * _seconds_per_step()
        # Up to twice as much where the limit allows it, since the machine may be busy.
        share.seconds = max(0.0, share.seconds - max(reserve, min(2 * reserve, share.seconds / 4)))
    return share


def _seconds_per_step() -> float:
    """Machines differ severalfold."""
    return timeit.timeit("step * 0.5 + step", "step = 3", number=200_000) / 200_000


def drawn(planning: Planning, result: LineResult) -> LineResult:
    if planning.best is None or planning.situation.line.travel:
        return result
    finish = finish_of(planning.situation, planning.best)
    return evolve(result, paths=paths_from(planning.situation, planning.best, finish))


def result_of(planning: Planning, status: Status) -> LineResult:
    """Without the hoists' paths."""
    situation, trips = planning.situation, planning.best
    line, seconds, aims_at_finish = situation.line, situation.timing.seconds, situation.batch.aim == "finish"
    notes = [*planning.chosen.notes, *situation.notes]
    if status in ("feasible", "unknown"):
        notes += restricted(tuple(dict.fromkeys(situation.restrictions)))
        notes += ["the search was interrupted"] * planning.budget.cancelled
    if trips is None:
        solver = planning.chosen.name
        return LineResult(name=line.name, status=status, solver=solver, notes=tuple(notes), resolution=line.tick)
    if not planning.rescue_proved and overstay_of(situation, trips)[0]:
        notes.append(AVOIDABLE)
    finish = finish_of(situation, trips)
    bound = seconds(finish if status == "optimal" else min(finish, planning.bound)) if aims_at_finish else None
    if status == "feasible" and aims_at_finish and planning.bound < finish and planning.bound_rests_on:
        notes.append(f"the bound rests on {planning.bound_rests_on}")
    plan = plan_result(situation, trips, planning.cycles, planning.paces)
    if situation.restrictions and bound is not None:
        least = max(bound, seconds(min(finish, planning.restricted_bound)))
        notes += [BEST_RESTRICTED] * (status == "feasible" and least == plan.objective)
        plan = evolve(plan, restricted_bound=least)
    return evolve(plan, status=status, bound=bound, solver=planning.chosen.name, notes=tuple(notes))
