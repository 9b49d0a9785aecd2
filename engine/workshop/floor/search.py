"""Rounds of annealing, longer each time, on every worker, until they have long brought nothing."""

import math
from collections.abc import Callable, Sequence

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.cooling import Oven, Slices
from timeway.engine.workshop.floor.kernel.clashes import Clashes
from timeway.engine.workshop.floor.kernel.draft import Draft
from timeway.engine.workshop.floor.pool import Pool
from timeway.engine.workshop.floor.problem import Problem, Spots
from timeway.engine.workshop.floor.rows import axis_of
from timeway.engine.workshop.turns import take_turns

# In full rounds.
_FIRST, _LONGEST, _PATIENCE, _IN_ALL = 1 / 16, 3, 12, 36
_MOST_TRIES_AT_VARIETY = 200
_LARGE = 30  # movable machines
_BREATH = 1e-4  # the work of a turn of the loop, so that it ends even if its rounds do none


class Search:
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
