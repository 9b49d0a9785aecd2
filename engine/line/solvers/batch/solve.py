"""A batch to its result in the user's terms."""

import math
import timeit
from collections.abc import Iterator
from itertools import pairwise

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Situation, Trips, ends_of, finish_of, late_by, lateness_of, overstay_of
from timeway.engine.line.problem.motion import Track
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.result import AVOIDABLE, Completion, LineResult, Move, Overstay, Path, RunTimes
from timeway.engine.line.schedule.paths import paths_between
from timeway.engine.line.solvers.batch.planning import Planning
from timeway.engine.line.solvers.cycle import restricted
from timeway.engine.line.solvers.registry import HEURISTICS, Chosen, choose
from timeway.engine.result import Status

# For drawing and verifying, which come after the search, in steps of a plain Python loop.
_STEPS_PER_MOVE, _STEPS_PER_CURVED_MOVE = 2500, 4500
_NOT_WORTH_RESERVING = 300  # moves


def solve_batch(line: Line, budget: Budget) -> LineResult:
    situation = at_outset(line)
    planning = Planning(situation, chosen_for(situation, budget), searching(situation, budget))
    return drawn(planning, result_of(planning, planning.run()))


def chosen_for(situation: Situation, budget: Budget) -> Chosen:
    if budget.options.solver in HEURISTICS:
        raise error("unsupported", f"{budget.options.solver} plans cycles only; use `auto`", situation.batch.span)
    return choose(budget.options.solver)


def searching(situation: Situation, budget: Budget) -> Budget:
    share, moves = budget.share(1), sum(carrier.moves for carrier in situation.carriers)
    curved = not situation.line.travel and situation.timing.slowest.acceleration != math.inf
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
    finish, moves = finish_of(situation, trips), tuple(_moves(situation, trips))
    ends = ends_of(situation, trips)
    if not planning.rescue_proved and overstay_of(situation, trips)[0]:
        notes.append(AVOIDABLE)
    return LineResult(
        name=line.name,
        status=status,
        objective=seconds(finish),
        bound=seconds(finish if status == "optimal" else min(finish, planning.bound)) if aims_at_finish else None,
        solver=planning.chosen.name,
        notes=tuple(notes),
        resolution=line.tick,
        moves=moves,
        completions=tuple(
            Completion(job.name, seconds(ends[job]), late_by(situation, job, ends[job]))
            for job in dict.fromkeys(situation.batch.carriers.values())
            if job in ends
        ),
        overstays=tuple(_overstays(situation, moves)),
        runs=tuple(_runs(planning, moves)),
        lateness=None if aims_at_finish else lateness_of(situation, trips),
    )


def _moves(situation: Situation, trips: Trips) -> Iterator[Move]:
    places, hoists, seconds = situation.line.places, situation.line.hoists, situation.timing.seconds
    whole = [(carrier, carrier.past + trips.get(carrier, ())) for carrier in (*situation.done, *trips)]
    for carrier, hops in sorted(whole, key=lambda pair: pair[1][0].start if pair[1] else 0):
        for step, source, target, hoist, start, end in hops:
            names = places[source].name, places[target].name, hoists[hoist].name
            yield Move(carrier.name, carrier.recipe.name, step, *names, seconds(start), seconds(end))


def paths_from(situation: Situation, trips: Trips, finish: int) -> dict[str, Path]:
    timing, seconds = situation.timing, situation.timing.seconds
    last = max(finish, situation.now)
    tracks: list[list[Track]] = [[] for _ in situation.line.hoists]
    # What comes long after the end moves nothing before it.
    beyond = last + timing.longest_influence()
    for hoist, way, start, end in situation.duties:
        if start <= beyond:
            tracks[hoist].append(timing.track(hoist, way, seconds(start), seconds(min(end, beyond))))
    for carrier, trip in trips.items():
        for hop in trip:
            way = situation.leg(carrier, hop.step, hop.source, hop.target).ways[hop.hoist][0]
            tracks[hop.hoist].append(timing.track(hop.hoist, way, seconds(hop.start), seconds(hop.end)))
    paths = paths_between(timing, tracks, seconds(situation.now), seconds(last))
    return {hoist.name: path for hoist, path in zip(situation.line.hoists, paths)}


def _overstays(situation: Situation, moves: tuple[Move, ...]) -> Iterator[Overstay]:
    recipes = {recipe.name: recipe for recipe in situation.line.recipes}
    for before, move in pairwise((None, *moves)):
        assert move
        most, state = (
            recipes[move.recipe].steps[move.step].window.maximum,
            situation.batch.carriers[move.carrier].on_line,
        )
        if before and before.carrier == move.carrier:
            since = before.end
        elif state and state.hoist is None:
            since = -state.elapsed
        else:
            continue
        if most is not None and move.step:
            over = round(move.start - since + situation.line.places[situation.timing.index[move.source]].wet - most, 9)
            if over > 1e-6:
                yield Overstay(move.carrier, move.step, move.source, over)


def _runs(planning: Planning, moves: tuple[Move, ...]) -> Iterator[RunTimes]:
    situation = planning.situation
    entries = {move.carrier: move.start for move in moves if move.step == 0}
    ends = {move.carrier: move.end for move in moves}
    for number, (run, jobs) in enumerate(zip(situation.batch.runs, situation.batch.run_jobs)):
        own, size = sorted(entries[job.name] for job in jobs), len(run.cycle.carriers)
        cycle = planning.cycles[number] if number < len(planning.cycles) else None
        # Without a rhythm, or where filling its gaps has beaten it, the mean time from one cycle to the next.
        paces = [round((own[-size] - own[0]) / (run.cycles - 1), 3)] if run.cycles > 1 else []
        paces += [situation.timing.seconds(cycle)] if cycle else []
        yield RunTimes(min(paces, default=own[-1] - own[0]), own[0], own[-1], max(ends[job.name] for job in jobs))
