"""Rounds of annealing, longer each time, on every worker, until they have long brought nothing."""

import math
import random
import statistics
import threading
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.kernel import WORK_IN_A_SECOND, is_compiled
from timeway.engine.workshop.floor.kernel.annealer import Annealer
from timeway.engine.workshop.floor.kernel.clashes import Clashes
from timeway.engine.workshop.floor.kernel.costs import Costs
from timeway.engine.workshop.floor.kernel.draft import Draft
from timeway.engine.workshop.floor.problem import MOVED, Problem, Spot, Spots
from timeway.engine.workshop.floor.rows import axis_of
from timeway.engine.workshop.turns import take_turns

DIFFERENCE = 0.1
_KEPT = 100
Slices = Generator[float, None, None]  # each yields its work
_LEVELS = 100
_SLICE = 4e6 if is_compiled() else 1e5  # the most work between two looks at the clock
_LEAST_SLICE = _SLICE / 200
_EFFORT = 400 if is_compiled() else 20  # moves in a full round, for each pair of machines
_LONGEST_ROUND = 2e10
# Heat is counted in the cost of moving a typical machine by its own size, and pressure in that of one unit.
_HOT, _WARM, _COOL, _COLD = 0.35, 0.06, 0.02, 0.001
_LENIENT, _FIRM, _HARD, _STRICT = 1, 5, 30, 1e9
# In full rounds.
_FIRST, _LONGEST, _PATIENCE, _IN_ALL = 1 / 16, 3, 12, 36
_MOST_TRIES_AT_VARIETY = 200
_LARGE = 30  # movable machines
_BREATH = 1e-4  # the work of a turn of the loop, so that it ends even if its rounds do none


class Found(NamedTuple):
    cost: float
    spots: Spots


class Pool:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.found = problem, list[Found]()
        self._draft = Draft(problem, 0)
        self._costs = Costs(problem, self._draft)
        self._lock = threading.RLock()

    @property
    def cost(self) -> float:
        return self.found[0].cost if self.found else math.inf

    def costs_of(self, spots: Spots) -> dict[str, float]:
        """Under each heading that the problem has."""
        headings = defaultdict(list)
        with self._lock:
            self._draft.load(spots)
            for term, value in zip(self.problem.terms, self._costs.each()):
                headings[term.heading].append(value)
        return {heading: math.fsum(values) for heading, values in headings.items()}

    def offer(self, spots: Spots | None) -> bool:
        """Whether it is the best yet. Of equals the earliest stays first, so that nothing moves without a gain."""
        if spots is None:
            return False
        with self._lock:
            new = Found(math.fsum(self.costs_of(spots).values()), spots)
            if new not in self.found:
                place = sum(old.cost <= new.cost * (1 + 1e-12) for old in self.found)
                self.found = [*self.found[:place], new, *self.found[place:]][:_KEPT]
                return place == 0
        return False

    def distinct(self, most: int) -> list[Found]:
        """Mirrored, turned or shifted copies keep the distances between machines, so they do not count."""
        chosen: list[tuple[Found, list[float]]] = []
        for found in self.found:
            distances = self._distances(found.spots) if most > 1 else []
            if all(_differ(distances, other) for _, other in chosen):
                chosen.append((found, distances))
            if len(chosen) == most:
                break
        return [found for found, _ in chosen]

    def _distances(self, spots: Spots) -> list[float]:
        stances = (body.stances[spot.turn] for body, spot in zip(self.problem.bodies, spots))
        centres = [(spot.x + stance.width / 2, spot.y + stance.depth / 2) for spot, stance in zip(spots, stances)]
        return [math.dist(*pair) for pair in combinations(centres, 2)]


def _differ(one: list[float], other: list[float]) -> bool:
    return sum(abs(a - b) for a, b in zip(one, other)) > DIFFERENCE * sum(other)


class Oven:
    """An annealer, scaled to the sizes and flows of a problem. A round's `size` is its share of a full round."""

    def __init__(self, problem: Problem, seed: str, budget: Budget) -> None:
        self.problem, self.budget, self.random = problem, budget, random.Random(seed)
        self.side = statistics.fmean(math.sqrt(problem.bodies[body].area) for body in problem.movable)
        self.pull, self.weak_pull = _pulls(problem, self.side)
        self.annealer = Annealer(problem, self.random.getrandbits(60), self.side)
        count = len(problem.bodies)
        move = 200 + 3 * count + 16 * len(problem.terms) / count + len(problem.barriers)
        self.full = min(_LONGEST_ROUND, _EFFORT * max(4, len(problem.movable)) ** 2 * move)
        self._done = self._slice = 0
        self.hurried = False  # whether the budget has cut a round short

    def found(self) -> Spots | None:
        """The best legal layout of the last round."""
        return self.annealer.recorded()

    def current(self) -> Spots:
        return self.annealer.draft.spots()

    def clashing(self) -> list[tuple[int, int]]:
        return [pair for pair in self.annealer.clashes.clashing() if pair[0] < len(self.problem.bodies)]

    def scattered(self) -> Spots:
        """Each machine anywhere within its reach."""
        spots = []
        for body in self.problem.bodies:
            turn = self.random.choice(body.turns)
            left, bottom, right, top = body.stances[turn].reach or (0, 0, 0, 0)
            spots.append(Spot(self.random.randint(left, right), self.random.randint(bottom, top), turn))
        return tuple(spots)

    def anneal(self, size: float) -> Slices:
        self._load(self.scattered(), _LENIENT)
        yield from self._soften(_HOT, 0.75 * size)
        yield from self._finish(size)

    def mend(self, start: Spots, size: float) -> Slices:
        self._load(start, _FIRM)
        yield from self._finish(size)

    def reheat(self, start: Spots, size: float, strictly: bool) -> Slices:
        """Warms a legal layout by a chance amount. Keeping it legal suits floors with no room to spare."""
        heat = _COOL * (2 * _HOT / _COOL) ** self.random.random()
        if strictly or self.random.random() < 0.5:
            yield from self._harden(start, heat, size)
        else:
            self._load(start, _LENIENT)
            self.annealer.forget()
            yield from self._soften(min(heat, _HOT / 3), 0.75 * size)
            yield from self._finish(size)

    def place_cells(self, start: Spots, size: float) -> Slices:
        self._load(start, _LENIENT)
        self.annealer.whole_cells = True
        yield from self._soften(_HOT * 4, size, stride=8)
        yield from self._squeeze(size / 4)
        self.annealer.whole_cells = False

    def _finish(self, size: float) -> Slices:
        yield from self._squeeze(size)
        if legal := self.found():
            yield from self._harden(legal, _WARM, size / 4)

    def _soften(self, heat: float, size: float, stride: float = 2) -> Slices:
        for stage in self._stages(size, 0.65):
            self._heat(heat * (_COOL / heat) ** stage, stride)
            self._press(_LENIENT * (_FIRM / _LENIENT) ** stage, 1.04 + 0.06 * stage, 0.96)
            yield self._run()

    def _squeeze(self, size: float) -> Slices:
        self._heat(_COOL)
        for stage in self._stages(size, 0.7):
            if self.annealer.best < math.inf:
                return
            self._press(_FIRM * (_HARD / _FIRM) ** min(1, 5 * stage), 1.3, 0.98)
            yield self._run()

    def _harden(self, start: Spots, heat: float, size: float) -> Slices:
        self._load(start, _STRICT)
        cold = _COLD * self.weak_pull / self.pull
        for stage in self._stages(size, 0.95):
            self._heat(heat * (cold / heat) ** stage**1.5)
            yield self._run()

    def _stages(self, size: float, most: float) -> Iterator[float]:
        """From 0 to 1, faster if that would take more than the share `most` of the budget that is left."""
        budget, work = self.budget, size * self.full
        allowed = budget.left
        level = min(work, most * allowed * WORK_IN_A_SECOND) / _LEVELS
        self._done, self._slice = 0, int(max(_LEAST_SLICE, min(level, _SLICE)))
        while (stage := self._done / work) < 1:
            used = (allowed - budget.left) / (most * allowed) if most * allowed > 0 else 1
            if used >= 1:
                self.hurried = True
                return
            yield max(stage, used)

    def _run(self) -> float:
        work = self.annealer.run(self._slice)
        self._done += work
        return work / WORK_IN_A_SECOND

    def _load(self, start: Spots, pressure: float) -> None:
        self._press(pressure, 1, 1)
        self.annealer.load(self.annealer.draft.fit(start))

    def _heat(self, heat: float, stride: float = 2) -> None:
        self.annealer.temperature = heat * self.pull * self.side
        shortest = max(self.problem.step, heat * self.side / 4)
        self.annealer.strides(shortest, max(3 * shortest, stride * self.side))

    def _press(self, pressure: float, rise: float, fall: float) -> None:
        self.annealer.pressure, self.annealer.rise, self.annealer.fall = pressure * self.pull, rise, fall


def _pulls(problem: Problem, side: float) -> tuple[float, float]:
    """What it costs to move a machine by one unit: on average, and for one of the least tied."""
    pulls = dict.fromkeys(problem.movable, 0.0)
    for term in problem.terms:
        for body in (problem.ports[term.first].body, problem.ports[term.second].body):
            if body in pulls:
                pulls[body] += term.weight / side / 2 if term.measure == MOVED else term.weight
    felt = sorted(filter(None, pulls.values())) or [1.0]
    return statistics.fmean(felt), felt[len(felt) // 5]


class FloorSearch:
    """Fills `pool`. `wanted` is the number of distinct layouts to look for."""

    def __init__(self, name: str, problem: Problem, seed: int, wanted: int = 1) -> None:
        self.name, self.problem, self.seed, self.wanted = name, problem, seed, wanted
        self.pool = Pool(problem)
        self.bound = 0.0
        self.clashing: list[tuple[int, int]] = []  # in the last round that found nothing legal
        self._rounds = self._improved = 0.0
        self._runs = 0

    @property
    def proved(self) -> bool:
        return self.pool.cost <= self.bound * (1 + 1e-11)

    @property
    def finished(self) -> bool:
        return self.proved or (bool(self.pool.found) and self._rounds >= min(_IN_ALL, self._improved + _PATIENCE))

    def consider(self, spots: Spots) -> bool:
        """Keeps a layout from elsewhere, drawn onto the grid, if it is legal; and says whether it was."""
        draft = Draft(self.problem, 0)
        clashes = Clashes(self.problem, draft, 1)
        fitted = draft.fit(spots)
        if legal := not clashes.survey():
            self.pool.offer(fitted)
        return legal

    def pack(self, budget: Budget, near: Spots | None = None) -> Spots | None:
        """A quickly made layout of a large floor, which is kept if it is legal."""
        if len(self.problem.movable) < _LARGE:
            return None
        from timeway.engine.workshop.floor.packing import pack

        if spots := pack(self.problem, budget, near):
            self.consider(spots)
        return spots

    def run(self, budget: Budget, starts: Sequence[Spots] = (), until: float = math.inf) -> None:
        """Stops sooner once `until` full rounds have been done in all. `starts` need not be legal."""
        self._drive(budget, lambda oven, worker: self._improve(oven, starts if worker == 0 else (), until))

    def vary(self, budget: Budget) -> None:
        """Short rounds end in more different layouts."""
        self._drive(budget, lambda oven, _: self._vary(oven))

    def _drive(self, budget: Budget, rounds: Callable[[Oven, int], Slices]) -> None:
        self._runs += 1
        begun: list[Slices] = []

        def slices(worker: int) -> Slices:
            begun.append(own := rounds(Oven(self.problem, f"{self.seed} {self._runs} {worker}", budget), worker))
            return own

        try:
            take_turns(self.name, slices, lambda: round(self.pool.cost, 6) if self.pool.found else None, budget)
        finally:
            for own in begun:
                own.close()

    def _improve(self, oven: Oven, starts: Sequence[Spots], until: float) -> Slices:
        for start in starts:
            yield from self._round(oven, oven.mend(start, _FIRST), _FIRST)
        in_a_row = axis_of(self.problem) is not None
        growth = 1.25 + len(self.problem.movable) / 40  # a small floor gains more from many rounds than from long ones
        size = min(_LONGEST, _FIRST + self._rounds / 4)
        while not self.finished and self._rounds < until:
            if not self.pool.found and (packed := self.pack(oven.budget)):
                yield from self._round(oven, oven.mend(packed, size), size)
            if not (self.pool.found and (oven.hurried or in_a_row)):
                yield from self._afresh(oven, size)
            for _ in range(1 if oven.found() else 3):
                if self.pool.found and not self.finished:
                    yield from self._round(oven, oven.reheat(self.pool.found[0].spots, size / 2, in_a_row), size / 2)
            size = min(_LONGEST, size * growth)
            yield _BREATH

    def _afresh(self, oven: Oven, size: float) -> Slices:
        yield from self._round(oven, oven.anneal(size), size)
        if not oven.found() and (packed := self.pack(oven.budget, oven.current())):
            yield from self._round(oven, oven.mend(packed, size / 2), 0)

    def _vary(self, oven: Oven) -> Slices:
        for attempt in range(min(_MOST_TRIES_AT_VARIETY, 20 * self.wanted)):
            if oven.hurried or (attempt >= 4 * self.wanted and len(self.pool.distinct(self.wanted)) == self.wanted):
                return
            size = _FIRST * 4 ** (1 - attempt % 4)
            yield from self._round(oven, oven.anneal(size), 0)

    def _round(self, oven: Oven, slices: Slices, size: float) -> Slices:
        try:
            yield from slices
        finally:  # a round that is cut short may hold a layout too
            self._rounds += size
            if self.pool.offer(oven.found()):
                self._improved = self._rounds
            elif not self.pool.found:
                self.clashing = oven.clashing() or self.clashing
