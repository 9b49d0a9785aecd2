"""Rounds of annealing. A round cools while clashes are allowed at a price, squeezes them out, and cools again."""

import math
import random
import statistics
from collections.abc import Generator, Iterator

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.kernel import WORK_IN_A_SECOND, is_compiled
from timeway.engine.workshop.floor.kernel.annealer import Annealer
from timeway.engine.workshop.floor.problem import MOVED, Problem, Spot, Spots

Slices = Generator[float, None, None]  # each yields its work

_LEVELS = 100
_SLICE = 4e6 if is_compiled() else 1e5  # the most work between two looks at the clock
_LEAST_SLICE = _SLICE / 200
_EFFORT = 400 if is_compiled() else 20  # moves in a full round, for each pair of machines
_LONGEST = 2e10
# Heat is counted in the cost of moving a typical machine by its own size, and pressure in that of one unit.
_HOT, _WARM, _COOL, _COLD = 0.35, 0.06, 0.02, 0.001
_LENIENT, _FIRM, _HARD, _STRICT = 1, 5, 30, 1e9


class Oven:
    """An annealer, scaled to the sizes and flows of a problem. A round's `size` is its share of a full round."""

    def __init__(self, problem: Problem, seed: str, budget: Budget) -> None:
        self.problem, self.budget, self.random = problem, budget, random.Random(seed)
        self.side = statistics.fmean(math.sqrt(problem.bodies[body].area) for body in problem.movable)
        self.pull, self.weak_pull = _pulls(problem, self.side)
        self.annealer = Annealer(problem, self.random.getrandbits(60), self.side)
        count = len(problem.bodies)
        move = 200 + 3 * count + 16 * len(problem.terms) / count + len(problem.barriers)
        self.full = min(_LONGEST, _EFFORT * max(4, len(problem.movable)) ** 2 * move)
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
