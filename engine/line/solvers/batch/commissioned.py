"""Runs that keep their cycle exactly: stored cycles are checked, matched to runs, and booked whole."""

from collections import Counter
from collections.abc import Sequence
from itertools import count

from attrs import evolve

from timeway.dsl.faults import InputError, error
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle
from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier, Situation, Trip, Trips
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.trips import trips_of
from timeway.engine.line.solvers.batch.admission import shifted
from timeway.engine.line.solvers.batch.patterns import Rhythm
from timeway.engine.line.verify import verify
from timeway.engine.result import Result

_NEAR = 1e-6


def refusal(line: Line, number: int, why: str) -> InputError:
    return error("stored-cycle", f"stored cycle {number} cannot be followed on line {line.name}: {why}", line.span)


def mix_of(line: Line, stored: Result, number: int) -> Cycle:
    """The mix of a stored cycle. Raises InputError unless it is a sound cycle of this plant."""
    if not isinstance(stored, LineResult):
        raise refusal(line, number, f"it is the result of a {stored.kind}")
    if stored.completions or stored.runs:
        raise refusal(line, number, "it is the plan of a batch, not a cycle")
    entering = Counter(move.recipe for move in stored.moves if move.step == 0)
    if stored.status not in ("optimal", "feasible") or not (stored.objective and entering):
        raise refusal(line, number, "it holds no schedule")
    if strangers := entering.keys() - {recipe.name for recipe in line.recipes}:
        raise refusal(line, number, f"the line has no recipe {min(strangers)}")
    if stored.repeats_after < 1 or any(total % stored.repeats_after for total in entering.values()):
        raise refusal(line, number, "its carriers do not make whole cycles")
    mix = Cycle({recipe: total // stored.repeats_after for recipe, total in entering.items()})
    if why := _misfit(line, mix, stored):
        raise refusal(line, number, why)
    return mix


def _misfit(line: Line, cycle: Cycle, stored: LineResult) -> str | None:
    try:
        cyclic = evolve(line, batch=None, cycle=cycle)
    except InputError as cause:
        return next(fault.message for fault in cause.faults if fault.severity == "error")
    claimless = evolve(stored, name=line.name, status="feasible", bound=None, restricted_bound=None)
    return next(map(str, verify(cyclic, claimless)), None)


def matched(line: Line, stored: Sequence[Result]) -> dict[int, tuple[int, LineResult]]:
    """By run, its stored cycle with its number. Those of one mix go to that mix's runs in turn."""
    runs, found = line.batch.runs if line.batch else (), dict[int, tuple[int, LineResult]]()
    by_mix: dict[frozenset[tuple[str, int]], list[tuple[int, LineResult]]] = {}
    for number, result in enumerate(stored, 1):
        mix = mix_of(line, result, number)
        assert isinstance(result, LineResult)
        by_mix.setdefault(frozenset(mix.mix), []).append((number, result))
    for shares, own in by_mix.items():
        takers = [index for index, run in enumerate(runs) if Counter(run.cycle.carriers) == dict(shares)]
        told = ", ".join(f"{share} {recipe}" for recipe, share in sorted(shares))
        if not takers:
            raise refusal(line, own[0][0], f"no run has its mix, {told}")
        if len(own) not in (1, len(takers)):
            why = f"{len(own)} stored cycles have the mix {told}; give one, or one for each run of that mix"
            raise refusal(line, own[-1][0], why)
        for index, (number, result) in zip(takers, own * len(takers)):
            cycle = runs[index].cycle
            if (cycle.every or cycle.in_order) and (misfit := _misfit(line, cycle, result)):
                raise refusal(line, number, f"in run {index + 1}, {misfit}")
            found[index] = number, result
    return found


def stored_rhythm(situation: Situation, stored: LineResult, number: int) -> Rhythm:
    """On the stored clock, with every entry taken into the first pattern."""
    tick, seconds = situation.timing.tick, (stored.objective or 0) * stored.repeats_after
    times = [seconds, *(time for move in stored.moves for time in (move.start, move.end))]
    if any(abs(time / tick - round(time / tick)) > 1e-4 for time in times):
        why = f"its times are not multiples of the resolution, {tick:g} s; set the resolution that it was solved with"
        raise refusal(situation.line, number, why)
    period, recipes = round(seconds / tick), {move.carrier: move.recipe for move in stored.moves}
    trips = [
        (recipes[name], shifted(trip, -(trip[0].start // period) * period))
        for name, trip in trips_of(situation, stored).items()
    ]
    return Rhythm(stored.repeats_after, period, sorted(trips, key=lambda pair: pair[1][0].start))


def laid_out(rhythm: Rhythm, carriers: Sequence[Carrier], phase: int) -> Trips:
    """Their trips on the rhythm's clock, in the order of entry, from cycle `phase` of its pattern on."""
    shares = Counter(recipe for recipe, _ in rhythm.trips)
    turns = {recipe: count(phase * total // rhythm.repeats) for recipe, total in shares.items()}
    trips = {c: rhythm.trip(c.recipe.name, next(turns[c.recipe.name])) for c in carriers}
    return dict(sorted(trips.items(), key=lambda pair: pair[1][0].start))


def soonest(
    board: Board, rhythm: Rhythm, carriers: Sequence[Carrier], budget: Budget, before: int = FOREVER
) -> tuple[Trips, int] | None:
    """The whole run behind what is booked, and its shift from the rhythm's clock; None if it cannot enter `before`.

    It begins with whichever cycle of the pattern can enter first, as far as the budget lets them be tried.
    """
    entries = [trip[0].start + 1 for carrier, trip in board.trips.items() if carrier.place is None]
    since, best = max(entries, default=0), None
    for phase in range(rhythm.repeats):
        trips = laid_out(rhythm, carriers, phase)
        first = next(iter(trips.values()))[0].start
        least = max(since - first, *(c.release - loading_of(board.situation, c, t) for c, t in trips.items()))
        shift = _least_shift(board, trips, least, before - first)
        if shift is not None:
            best, before = ({c: shifted(trip, shift) for c, trip in trips.items()}, shift), first + shift
        if best and budget.over:
            break
    return best


def loading_of(situation: Situation, carrier: Carrier, trip: Trip) -> int:
    """When it begins."""
    return trip[0].start - trip[0].early - situation.timing.up(carrier.recipe.steps[0].window.minimum)


def _least_shift(board: Board, trips: Trips, shift: int, below: int) -> int | None:
    """The trips are known to suit each other, so they are tried only against what is booked."""
    calm = board.horizon - min(loading_of(board.situation, carrier, trip) for carrier, trip in trips.items())
    last = max(shift, calm)
    while shift < below:
        delay = next(filter(None, (board.delay(carrier, trip, shift) for carrier, trip in trips.items())), 0)
        if not delay and (shift >= last or board.has_room(trips, shift)):
            return shift
        if shift >= last:
            return None
        shift = min(last, shift + max(1, delay))
    return None


def keeps_pace(situation: Situation, cycle: Cycle, trips: Trips) -> bool:
    """Whether the run keeps its `every`, which one that ends within a pattern of unlike cycles may not."""
    if cycle.every is None:
        return True
    shares, seconds = Counter(cycle.carriers), situation.timing.seconds
    entries = {name: [trip[0].start for c, trip in trips.items() if c.recipe.name == name] for name in shares}
    least, most = cycle.every.minimum - _NEAR, (cycle.every.maximum or FOREVER) + _NEAR
    lags = range(1, max(2, len(trips) // len(cycle.carriers))) if situation.line.rotation == "free" else (1,)
    return any(
        all(
            least <= seconds(later - earlier) / lag <= most
            for name, own in entries.items()
            for earlier, later in zip(own, own[lag * shares[name] :])
        )
        for lag in lags
    )
