"""Listed moves to a result. What they leave out is filled in only where the line allows one reading."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from attrs import evolve, field, frozen

from timeway.dsl.line.batch import Batch
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Recipe, Step
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.verify.plant import INSTANT, Plant, seconds
from timeway.engine.result import Violation
from timeway.io.moves.listed import Listed, by_carrier, respelt
from timeway.io.moves.turns import with_turns
from timeway.io.sheets.cells import Log

_TRIES = 20  # for each move of a route


class Routes:
    """With a `period`, times are within the cycle, and start again at its end."""

    def __init__(self, line: Line, period: float | None) -> None:
        self._line, self._period, self._plant = line, period, Plant(line)
        self._stops: dict[str, list[str]] = {place.name: [place.name] for place in line.places}
        for group in line.groups:
            for bath in group.baths:
                self._stops[bath].append(group.name)
        self._ways = {recipe.name: Counter(_ways(recipe.steps)) for recipe in line.recipes}

    def laid(self, carrier: str, listed: Sequence[Listed]) -> tuple[list[Move], list[Violation]]:
        """The moves in the order of the route, and a violation for each that has no place on it."""
        recipe, job = self._recipe(carrier, listed), self._plant.jobs.get(carrier)
        first = (job.on_line.step or 0) if job and job.on_line else 0
        left = dict.fromkeys(move for move in listed if move.recipe in (None, recipe.name))
        fitting = defaultdict(list)
        for move in left:
            for way in self._readings(move):
                fitting[way].append(move)
        stated = self._stated_steps(recipe, list(left))
        ways = list(enumerate(_ways(recipe.steps)))[first:]

        def options(at: int, chosen: dict[Listed, Move]) -> list[tuple[Listed, Move]]:
            """The likeliest first."""
            (number, way), before = ways[at], next(reversed(chosen.values()), None)
            free = (move for move in fitting[way] if move not in chosen and stated.get(move, number) == number)
            pairs = ((move, self._move(move, carrier, recipe, number, before)) for move in free)
            return sorted(pairs, key=lambda pair: self._rank(pair[1], before, recipe.steps[number]))

        chosen: dict[Listed, Move] = {}
        if self._period and len(left) == len(ways) and any(len(fitting[way]) > 1 for _, way in ways):
            chosen = self._sound(options, len(ways))
        for at in range(len(chosen), len(ways)):
            chosen.update(options(at, chosen)[:1])
        return list(chosen.values()), [_stray(move, carrier, recipe) for move in listed if move not in chosen]

    def _sound(
        self, options: Callable[[int, dict[Listed, Move]], list[tuple[Listed, Move]]], count: int
    ) -> dict[Listed, Move]:
        """Times that wrap do not tell the order of moves over one way. This seeks one that keeps to the recipe."""
        chosen: dict[Listed, Move] = {}
        untried = [iter(options(0, chosen))]
        for _ in range(_TRIES * count):
            before = next(reversed(chosen.values()), None)
            if pair := next((pair for pair in untried[-1] if self._keeps(pair[1], before)), None):
                chosen.update([pair])
                if len(chosen) == count:
                    return chosen
                untried.append(iter(options(len(chosen), chosen)))
            elif not chosen:
                break
            else:
                chosen.popitem()
                untried.pop()
        return {}

    def _keeps(self, move: Move, before: Move | None) -> bool:
        plant, step = self._plant, self._plant.recipes[move.recipe].steps[move.step]
        least = self._least(plant.hoists[move.hoist], step, move)
        hold, window = move.end - move.start - least, step.hold or self._line.hold
        if hold < window.minimum - INSTANT or (window.maximum is not None and hold > window.maximum + INSTANT):
            return False
        return not before or (move.source == before.target and not self._miss(move.start - before.end, move, step))

    def _least(self, hoist: Hoist, step: Step, move: Move | Listed) -> float:
        plant = self._plant
        return plant.move(hoist, step, plant.spot(hoist, move.source), plant.spot(hoist, move.target))

    def _readings(self, move: Listed) -> list[tuple[str, str]]:
        return [(source, target) for source in self._stops[move.source] for target in self._stops[move.target]]

    def _recipe(self, carrier: str, listed: Sequence[Listed]) -> Recipe:
        if stated := Counter(move.recipe for move in listed if move.recipe).most_common(1):
            return self._plant.recipes[stated[0][0]]
        if job := self._plant.jobs.get(carrier):
            return self._plant.recipes[job.recipe]
        misfits = {recipe.name: self._misfit(recipe, listed) for recipe in self._line.running}
        if len(fitting := [name for name, misfit in misfits.items() if not misfit]) > 1:
            message = f"carrier {carrier} could follow {' or '.join(fitting[:5])}; give each move its recipe"
            raise listed[0].error("carrier", "ambiguous", message)
        return self._plant.recipes[min(misfits, key=misfits.__getitem__)]

    def _misfit(self, recipe: Recipe, listed: Sequence[Listed]) -> int:
        """The moves that a route has no step for, and the steps that have no move."""
        ways, strays = self._ways[recipe.name].copy(), 0
        for move in listed:
            if way := next((way for way in self._readings(move) if ways[way]), None):
                ways[way] -= 1
            else:
                strays += 1
        return strays + ways.total()

    def _stated_steps(self, recipe: Recipe, listed: Sequence[Listed]) -> dict[Listed, int]:
        """Only if they fit the route, counted from 0 or from 1: many tools number their rows in a column `step`."""
        ways = dict(enumerate(_ways(recipe.steps)))
        for origin in (0, 1):
            steps = {move: move.step - origin for move in listed if move.step is not None}
            if len(set(steps.values())) == len(listed) and all(ways.get(steps[m]) in self._readings(m) for m in listed):
                return steps
        return {}

    def _move(self, listed: Listed, carrier: str, recipe: Recipe, number: int, before: Move | None) -> Move:
        step, hoist = recipe.steps[number], self._hoist(listed)
        start, end = listed.start, listed.end
        if end is None:
            hold = self._plant.rounded_up((step.hold or self._line.hold).minimum)
            end = start + self._least(hoist, step, listed) + hold
        elif self._period and end < start:
            end += self._period
        move = Move(carrier, recipe.name, number, listed.source, listed.target, hoist.name, start, end)
        shift = self._shift(move, before, step, self._period) if self._period and before else 0
        return evolve(move, start=round(start + shift, 6), end=round(end + shift, 6))

    def _hoist(self, move: Listed) -> Hoist:
        hoists = self._line.hoists
        if move.hoist or len(hoists) == 1:
            return self._plant.hoists[move.hoist or hoists[0].name]
        able = [hoist for hoist, served in zip(hoists, self._line.served) if {move.source, move.target} <= served]
        if len(able) > 1:
            message = f"{' or '.join(hoist.name for hoist in able)} could make this move; give each move its hoist"
            raise move.error("hoist", "ambiguous", message)
        return (able or hoists)[0]

    def _shift(self, move: Move, before: Move, step: Step, period: float) -> float:
        """Whole periods to add. Only a place with slots to spare lets a carrier stay for more than one."""
        first = math.ceil((before.end - move.start - INSTANT) / period)
        place, least = self._plant.places[move.source], step.window.minimum + self._line.margin
        enough = math.ceil((before.end + least - place.wet - move.start - INSTANT) / period)
        enough = min(enough, first + place.slots - 1) if place.slots else enough
        laps = (max(first, enough - 1), max(first, enough))
        return period * min(laps, key=lambda lap: self._miss(move.start + lap * period - before.end, move, step))

    def _miss(self, stay: float, move: Move, step: Step) -> float:
        soak, window, margin = stay + self._plant.places[move.source].wet, step.window, self._line.margin
        over = 0 if window.maximum is None else soak - window.maximum + margin
        return round(max(window.minimum + margin - soak, over, 0), 6)

    def _rank(self, move: Move, before: Move | None, step: Step) -> tuple[float, float]:
        """Of moves over the same way, the next in time; with several slots, the next that keeps the window."""
        if self._period and before and self._plant.places[move.source].slots != 1:
            return self._miss(move.start - before.end, move, step), move.start
        return bool(before and move.source != before.target), move.start


def _ways(steps: Sequence[Step]) -> Iterator[tuple[str, str]]:
    return ((step.place, following.place) for step, following in pairwise(steps))


def _stray(move: Listed, carrier: str, recipe: Recipe) -> Violation:
    message = f"carrier {carrier} follows {recipe.name}, which has no move left from {move.source} to {move.target}"
    if move.recipe not in (None, recipe.name):
        message = f"carrier {carrier} is listed with two recipes, {recipe.name} and {move.recipe}"
    return Violation("route", f"{move.label}: {message}", place=move.source, carrier=carrier, time=move.start)


@frozen
class Completed:
    """`faults` are those that the result cannot show, such as a move that no route has a place for."""

    result: LineResult
    faults: list[Violation]
    unchecked: list[str] = field(factory=list)


def unchecked_in(line: Line, result: LineResult) -> list[str]:
    """What the verifier cannot tell from a result. A lone hoist needs no path: its moves show that it has the time."""
    if line.travel:
        return ["the paths, since the line has travel times instead"] * bool(result.paths)
    lacks = Plant(line).shares_a_rail and not result.paths
    return ["empty rides, giving way and clearance on the way, since no paths are given"] * lacks


def cycles_in(line: Line, moves: int) -> int:
    """How many cycles so many moves cover."""
    lengths = {recipe.name: len(recipe.steps) - 1 for recipe in line.recipes}
    return max(1, round(moves / sum(lengths[name] * count for name, count in line.cycle.mix))) if line.cycle else 1


def required_cycle_time(line: Line) -> float | None:
    every = line.cycle and line.cycle.every
    return every.minimum if every and every.minimum == every.maximum else None


def completed(
    line: Line, listed: Sequence[Listed], cycle_time: float | None, wrapped: bool | None, log: Log
) -> Completed:
    """A cycle needs its `cycle_time`. Whether times are `wrapped` at its end is told from them, if that is None."""
    listed = respelt(line, listed, log)
    _tell_gaps(listed, log)
    if line.batch:
        moves, strays = _laid(line, listed, None, log)
        finish, lateness = max((move.end for move in moves), default=0), _lateness(line.batch, moves)
        return Completed(_result(line, moves, finish, 1, lateness, log), strays)
    assert cycle_time
    repeats = cycles_in(line, len(listed))
    period = repeats * cycle_time
    moves, strays = _laid(line, listed, period if wrapped else None, log)
    if wrapped is None and all(0 <= move.start <= period for move in listed) and _goes_back(moves):
        log.assume(f"times start again after {seconds(period)}, since some carrier's times go back")
        moves, strays = _laid(line, listed, period, log)
    return Completed(_result(line, moves, cycle_time, repeats, None, log), strays)


def _tell_gaps(listed: Sequence[Listed], log: Log) -> None:
    if any(move.end is None for move in listed):
        log.assume("a move with no end takes the least time that the line allows")
    if listed and all(move.carrier is None for move in listed):
        log.assume("carriers are followed from tank to tank")


def _laid(line: Line, listed: Sequence[Listed], period: float | None, log: Log) -> tuple[list[Move], list[Violation]]:
    routes = Routes(line, period)
    moves: list[Move] = []
    strays: list[Violation] = []
    for carrier, own in (by_carrier(line, listed, period is not None) if listed else {}).items():
        with log.going_on():
            laid, left = routes.laid(carrier, own)
            moves += laid
            strays += left
    log.stop_if_faulty()
    return moves, strays


def _goes_back(moves: Sequence[Move]) -> bool:
    steps = (pair for pair in pairwise(moves) if pair[0].carrier == pair[1].carrier)
    return any(move.end < move.start for move in moves) or any(b.start < a.start - INSTANT for a, b in steps)


def _lateness(batch: Batch, moves: Sequence[Move]) -> float | None:
    if batch.aim != "lateness":
        return None
    ends = {batch.carriers[move.carrier]: move.end for move in sorted(moves, key=lambda move: move.end)}
    return sum(job.priority * max(end - job.due, 0) for job, end in ends.items() if job.due is not None)


def _result(
    line: Line, moves: list[Move], objective: float, repeats: int, lateness: float | None, log: Log
) -> LineResult:
    result = LineResult(
        name=line.name,
        status="feasible",
        objective=objective,
        repeats_after=repeats,
        moves=tuple(moves),
        lateness=lateness,
    )
    if (result := with_turns(line, result)).uses:
        log.assume("some carriers are loaded sooner or unloaded later, to take turns with their resources")
    return result
