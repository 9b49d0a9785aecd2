"""Start-up, changeover and run-out: one batch through stored cycles, and the stretches in which it is not steady."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from attrs import evolve, frozen

from timeway.dsl.faults import error
from timeway.dsl.line.batch import Batch, Run
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier, Hop, Situation, Trips, finish_of
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.outset import at_outset
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.schedule.trips import paths_from, plan_result
from timeway.engine.line.solvers.batch.admission import shifted
from timeway.engine.line.solvers.batch.commissioned import laid_out, loading_of, mix_of, soonest, stored_rhythm
from timeway.engine.line.solvers.batch.patterns import Rhythm

_SPARE_CYCLES = 4  # for the hoists to settle after one program, and to leave for the next
_UNTRIED = "the time ran out before every pair of cycles of the two patterns was tried; a quicker changeover may exist"


@frozen
class CyclePoint:
    """An instant of a stored cycle's program: `at` seconds into `cycle` of its pattern, which counts from 1."""

    cycle: int
    at: float


@frozen
class Transition:
    """A short program: the `moves` that begin from `start` until `end`, all on the clock of the whole plan.

    At `start` it `leaves` one stored cycle, or the line is empty; at `end` it `joins` one, or the line is empty.
    """

    name: Literal["start-up", "changeover", "run-out"]
    start: float
    end: float
    leaves: CyclePoint | None
    joins: CyclePoint | None
    moves: tuple[Move, ...]


@frozen
class Changeover:
    """The short `programs`, and the verified plan that they are cut from: `result`, for the batch `line`."""

    line: Line
    result: LineResult
    programs: tuple[Transition, ...]


class _Placed(NamedTuple):
    """A run's trips in the order of entry, which are its rhythm's, put off by `shift`."""

    rhythm: Rhythm
    trips: Trips
    shift: int

    def absent(self, side: int) -> Trips:
        """For each recipe, the carriers of a whole pattern that the cycle would have before (-1) or after (1) these."""
        found: Trips = {}
        for name in dict.fromkeys(recipe for recipe, _ in self.rhythm.trips):
            own = [(carrier, trip) for carrier, trip in self.trips.items() if carrier.recipe.name == name]
            carrier, edge = own[0 if side < 0 else -1]
            pattern = [trip for recipe, trip in self.rhythm.trips if recipe == name]
            for trip in pattern:
                laps = (side * (edge[0].start - self.shift - trip[0].start)) // self.rhythm.period + 1
                found[evolve(carrier)] = shifted(trip, self.shift + side * laps * self.rhythm.period)
        return found

    def hops(self) -> list[Hop]:
        return sorted((hop for trip in self.trips.values() for hop in trip), key=lambda hop: hop.start)

    def joined(self, clear: int) -> int:
        """Once no move is missing and the line is `clear` of others, each hoist comes to a move of the cycle."""
        full = max(clear, *(trip[-1].end for trip in self.absent(-1).values()))
        firsts = {hop.hoist: hop.start for hop in reversed(self.hops()) if hop.start >= full}
        return max(firsts.values(), default=full)

    def left(self, situation: Situation, following: Trips) -> int:
        """Before a hoist sets out for a move that differs, and before a carrier is loaded that differs."""
        differing = [*self.absent(1).items(), *following.items()]
        lifted = min(trip[0].start for _, trip in differing)
        lasts = {hop.hoist: hop.end for hop in self.hops() if hop.end <= lifted}
        return min([*lasts.values(), *(loading_of(situation, carrier, trip) for carrier, trip in differing)])

    def point(self, situation: Situation, time: int) -> CyclePoint:
        repeats, period = self.rhythm.repeats, self.rhythm.period
        cycle, rest = divmod((time - self.shift) % period * repeats, period)
        return CyclePoint(cycle + 1, round(situation.timing.seconds(rest) / repeats, 6))


def plan_changeover(plant: Line, stored: Sequence[LineResult], budget: Budget) -> Changeover:
    """Into the first cycle, from there to the second if there is one, and out. The caller verifies the plan."""
    mixes = [mix_of(plant, result, number) for number, result in enumerate(stored, 1)]
    ticks = [result.resolution for result in stored if result.resolution]
    resolution = plant.resolution or min(ticks, default=plant.tick)
    span = max(map(_longest_trip, stored)) + max(recipe.steps[0].window.minimum for recipe in plant.recipes)
    for spare in (_SPARE_CYCLES, _SPARE_CYCLES + 2 * max(result.repeats_after for result in stored)):
        runs = [Run(math.ceil(span / (s.objective or 1)) + spare, mix) for s, mix in zip(stored, mixes)]
        line = evolve(plant, cycle=None, batch=Batch(runs=tuple(runs)), resolution=resolution)
        situation = at_outset(line)
        rhythms = [stored_rhythm(situation, result, number) for number, result in enumerate(stored, 1)]
        placed = _placed(situation, rhythms, budget)
        trips = {carrier: trip for run in placed for carrier, trip in run.trips.items()}
        cuts = _cuts(situation, placed, finish_of(situation, trips))
        if cuts == sorted(cuts):
            break
    else:
        raise error("stored-cycle", f"line {plant.name} does not become steady in these cycles", plant.span)
    result = plan_result(situation, trips, paces={n: result.objective or 0 for n, result in enumerate(stored)})
    notes = (_UNTRIED,) * (budget.over and len(stored) > 1 and any(rhythm.repeats > 1 for rhythm in rhythms))
    result = evolve(result, notes=notes, paths={} if line.travel else paths_from(situation, trips, cuts[-1]))
    programs = []
    for before, after, start, end in zip([None, *placed], [*placed, None], cuts[::2], cuts[1::2]):
        since, until = situation.timing.seconds(start), situation.timing.seconds(end)
        moves = (move for move in result.moves if since <= move.start and (move.start < until or not after))
        programs.append(
            Transition(
                "changeover" if before and after else "run-out" if before else "start-up",
                since,
                until,
                before.point(situation, start) if before else None,
                after.point(situation, end) if after else None,
                tuple(sorted(moves, key=lambda move: (move.start, move.end))),
            )
        )
    return Changeover(line, result, tuple(programs))


def _longest_trip(stored: LineResult) -> float:
    entries = {move.carrier: move.start for move in stored.moves if move.step == 0}
    return max(move.end - entries[move.carrier] for move in stored.moves)


def _placed(situation: Situation, rhythms: list[Rhythm], budget: Budget) -> list[_Placed]:
    """Of the cycles that the first run may end with, the one that the second follows soonest."""
    by_job, empty = {carrier.job: carrier for carrier in situation.carriers}, Board(situation)
    runs: list[list[Carrier]] = [[by_job[job] for job in jobs] for jobs in situation.batch.run_jobs]
    best, gap = list[_Placed](), FOREVER
    for phase in range(rhythms[0].repeats):
        trips = laid_out(rhythms[0], runs[0], phase)
        shift = -min(loading_of(situation, carrier, trip) for carrier, trip in trips.items())
        first = _Placed(rhythms[0], {carrier: shifted(trip, shift) for carrier, trip in trips.items()}, shift)
        if len(runs) == 1:
            return [first]
        board, last = Board(situation, empty), max(trip[0].start for trip in first.trips.values())
        for carrier, trip in first.trips.items():
            board.book(carrier, trip)
        if found := soonest(board, rhythms[1], runs[1], budget, min(FOREVER, last + gap)):
            best, gap = [first, _Placed(rhythms[1], *found)], min(t[0].start for t in found[0].values()) - last
        if best and budget.over:
            break
    assert best  # an empty line takes any sound cycle
    return best


def _cuts(situation: Situation, placed: list[_Placed], finish: int) -> list[int]:
    """The start and end of each program."""
    cuts, clear = [0], 0
    for run, following in zip(placed, [*(run.trips for run in placed[1:]), {}]):
        cuts += run.joined(clear), run.left(situation, following)
        clear = max(trip[-1].end for trip in run.trips.values())
    return [*cuts, finish]
