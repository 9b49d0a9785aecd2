"""A batch's trips as a result in the user's terms, and back."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from timeway.engine.line.problem.batch import Hop, Situation, Trip, Trips
from timeway.engine.line.problem.motion import Track
from timeway.engine.line.result import Completion, LineResult, Move, Overstay, Path, RunTimes
from timeway.engine.line.schedule.paths import paths_between
from timeway.engine.line.schedule.sharing import Passage, rides_of, uses_of

_OFF_GRID = 1e-5  # of a tick


def plan_result(
    situation: Situation, trips: Trips, cycles: Sequence[int | None] = (), paces: Mapping[int, float] | None = None
) -> LineResult:
    """Without the hoists' paths. `cycles` has each run's rhythm; `paces`, in seconds, those that are held to."""
    seconds, moves, jobs = situation.timing.seconds, tuple(_moves(situation, trips)), situation.batch.carriers
    ends = {jobs[move.carrier]: move.end for move in sorted(moves, key=lambda move: move.end)}
    late = {job: 0 if job.due is None else max(0, round(end - job.due, 9)) for job, end in ends.items()}
    passages = list(_passages(situation, trips, moves)) if situation.resources or situation.berths else []
    return LineResult(
        name=situation.line.name,
        status="feasible",
        objective=max(ends.values(), default=0),
        resolution=situation.line.tick,
        moves=moves,
        uses=tuple(uses_of(passages)),
        rides=tuple(rides_of(situation.timing, passages, None, situation.rides, seconds(situation.now) or -math.inf)),
        completions=tuple(
            Completion(job.name, ends[job], late[job])
            for job in dict.fromkeys(situation.batch.carriers.values())
            if job in ends
        ),
        overstays=tuple(_overstays(situation, moves)),
        runs=tuple(_runs(situation, cycles, paces or {}, moves)),
        lateness=None
        if situation.batch.aim == "finish"
        else round(sum(job.priority * by for job, by in late.items()), 9),
    )


def trips_of(situation: Situation, result: LineResult) -> dict[str, Trip]:
    """By carrier, with actual times widened to the grid. Raises KeyError for a place or hoist that the line lacks."""
    index, tick = situation.timing.index, situation.timing.tick
    hoists = {hoist.name: number for number, hoist in enumerate(situation.line.hoists)}
    found = defaultdict(list)
    uses = {(use.carrier, use.step): use for use in result.uses}
    last = {recipe.name: len(recipe.steps) - 1 for recipe in situation.line.recipes}
    for m in result.moves:
        ticks = math.floor(m.start / tick + _OFF_GRID), math.ceil(m.end / tick - _OFF_GRID)
        loads, unloads = uses.get((m.carrier, 0)), uses.get((m.carrier, m.step + 1))
        early = max(0, round((m.start - loads.end) / tick)) if loads and m.step == 0 else 0
        late = max(0, round((unloads.start - m.end) / tick)) if unloads and m.step + 1 == last.get(m.recipe) else 0
        found[m.carrier].append(Hop(m.step, index[m.source], index[m.target], hoists[m.hoist], *ticks, early, late))
    return {name: tuple(sorted(hops)) for name, hops in found.items()}


def _moves(situation: Situation, trips: Trips) -> Iterator[Move]:
    places, hoists, seconds = situation.line.places, situation.line.hoists, situation.timing.seconds
    whole = [(carrier, carrier.past + trips.get(carrier, ())) for carrier in (*situation.done, *trips)]
    for carrier, hops in sorted(whole, key=lambda pair: pair[1][0].start if pair[1] else 0):
        for step, source, target, hoist, start, end, _, _ in hops:
            names = places[source].name, places[target].name, hoists[hoist].name
            yield Move(
                carrier.name,
                carrier.recipe.name,
                step,
                *names,
                *situation.actual.get((carrier.name, step), (seconds(start), seconds(end))),
            )


def _passages(situation: Situation, trips: Trips, moves: tuple[Move, ...]) -> Iterator[Passage]:
    seconds, own = situation.timing.seconds, defaultdict(list)
    for move in moves:
        own[move.carrier].append(move)
    for carrier in (*situation.done, *trips):
        hops, state = carrier.past + trips.get(carrier, ()), carrier.job.on_line
        if state and state.hoist:
            first, since = hops[0].step + 1, own[carrier.name][0].end
        elif state or (carrier.place is not None and not carrier.past):
            first, since = (state.step or 0, -state.elapsed) if state else (0, carrier.since)
        else:
            first, since = (
                0,
                round(own[carrier.name][0].start - seconds(hops[0].early) - carrier.recipe.steps[0].window.minimum, 9),
            )
        unloads = seconds(hops[-1].end + hops[-1].late) if carrier.moves else carrier.begins
        yield Passage(carrier.name, carrier.recipe, first, since, own[carrier.name], unloads)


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
        for drop, hop in zip((None, *trip), trip):
            if carrier.recipe.steps[hop.step].stay:
                since = seconds(drop.end if drop else situation.wait_begins(carrier))
                tracks[hop.hoist].append(timing.wait(hop.hoist, hop.source, since, seconds(hop.start)))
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


def _runs(
    situation: Situation, cycles: Sequence[int | None], held: Mapping[int, float], moves: tuple[Move, ...]
) -> Iterator[RunTimes]:
    entries = {move.carrier: move.start for move in moves if move.step == 0}
    ends = {move.carrier: move.end for move in moves}
    for number, (run, jobs) in enumerate(zip(situation.batch.runs, situation.batch.run_jobs)):
        own, size = sorted(entries[job.name] for job in jobs), len(run.cycle.carriers)
        cycle = cycles[number] if number < len(cycles) else None
        # Without a rhythm, or where filling its gaps has beaten it, the mean time from one cycle to the next.
        paces = [round((own[-size] - own[0]) / (run.cycles - 1), 3)] if run.cycles > 1 else []
        paces += [situation.timing.seconds(cycle)] if cycle else []
        pace = held.get(number, min(paces, default=own[-1] - own[0]))
        yield RunTimes(pace, own[0], own[-1], max(ends[job.name] for job in jobs))
