"""The search for the best slotting: ever longer annealing runs, with an exact search beside them on small stores."""

import math
import threading
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from timeway.engine.control import Budget
from timeway.engine.workshop.store.kernel.annealer import Annealer
from timeway.engine.workshop.store.kernel.prover import Prover
from timeway.engine.workshop.store.kernel.slotting import Slotting
from timeway.engine.workshop.store.model import Model

_WORK_PER_UNIT = 1e8
_SLICE = 200_000  # work
_PROVABLE = 12  # items that are not fixed
_STAGES = 40
_HOT, _COLD = 0.3, 0.001  # of a typical change in cost
_LONGEST = 40_000  # steps of a run for each item
_PATIENCE = 8  # such runs with next to no gain


class Found(NamedTuple):
    """`breaches` counts the pairs of items that are too close."""

    breaches: int
    cost: float
    places: Sequence[int]


class _Share:
    """Gives the share used of what the budget had left at first."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.began = budget, budget.used

    def __call__(self) -> float:
        return (self.budget.used - self.began) / max(1e-9, 1 - self.began) if self.began < 1 else 1


class SlottingSearch:
    """What the workers share. The start respects every rule but `apart`."""

    def __init__(self, model: Model, start: Sequence[int], budget: Budget) -> None:
        self.model, self.budget = model, budget
        self.lock = threading.Lock()
        self.best = _judged(Slotting(model), start)
        self.proved = False

    def objective(self) -> float | None:
        return None if self.best.breaches else round(self.best.cost, 6)

    def consider(self, places: Sequence[int]) -> None:
        self._offer(_judged(Slotting(self.model), places))

    def slices(self, worker: int) -> Iterator[float]:
        options = self.budget.options
        annealing = self._annealing(Random(f"{options.seed} {worker}"))
        insists = options.solver == "branch-and-bound"
        small = sum(not item.fixed for item in self.model.store.items) <= _PROVABLE
        proves = not worker and (insists or (small and options.solver == "auto"))
        proof, lead = self._proof(), 0.0
        while not self.proved:
            if proves and lead > 0:
                work = next(proof, 0)
                lead -= work
            elif (done := next(annealing, None)) is not None:
                work = done
                lead += work
            elif proves and insists:
                work, lead = 0, math.inf
            else:
                return
            yield work / _WORK_PER_UNIT

    def _annealing(self, random: Random) -> Iterator[int]:
        """Runs grow fourfold. Once the next would not leave room for another, it is given all that is left."""
        annealer, budget = Annealer(self.model, random.getrandbits(31)), self.budget
        items = len(self.model.homes)
        longest = items * min(_LONGEST, 100 * len(self.model.bins))
        steps, idle = 10 * items, 0
        while idle < _PATIENCE:
            before, used = self.best, _Share(budget)
            yield from self._run(annealer, steps, used)
            gained = self.best[:2] < (before.breaches, before.cost * 0.9999)
            idle = 0 if gained else idle + (steps == longest)
            if used() > 0.9:
                return
            steps = min(longest, steps * (4 if used() < 0.06 else 20))

    def _run(self, annealer: Annealer, steps: int, used: _Share) -> Iterator[int]:
        """Cools over so many steps, or faster if the budget would end first."""
        annealer.load(self.best.places)
        scale = annealer.typical_change() or 1.0
        for stage in range(_STAGES + 1):
            progress = stage / _STAGES
            temperature = scale * _HOT * (_COLD / _HOT) ** progress if stage < _STAGES else 0
            left = steps // _STAGES + 1
            while left and used() < 0.95 * (stage + 1) / (_STAGES + 1):
                annealer.work = 0
                left = annealer.run(left, _SLICE, temperature, scale * 1e6 ** (progress**2))
                yield annealer.work
        self._offer(_judged(annealer, annealer.places()))

    def _proof(self) -> Iterator[int]:
        model, items = self.model, self.model.store.items
        foes = model.repulsions.starts
        order = sorted(
            range(len(items)), key=lambda i: (not items[i].fixed, foes[i] == foes[i + 1], -model.popularity[i])
        )
        prover = Prover(model, order)
        while not self.proved:
            prover.work = 0
            complete = prover.run(_SLICE, math.inf if self.best.breaches else self.best.cost)
            if better := prover.better():
                self.consider(better)
            self.proved = complete
            yield prover.work

    def _offer(self, found: Found) -> None:
        with self.lock:
            if found[:2] < (self.best.breaches, self.best.cost * (1 - 1e-14)):
                self.best = found


def _judged(slotting: Slotting, places: Sequence[int]) -> Found:
    slotting.load(places)
    costs, breaches = slotting.costs()
    return Found(breaches, sum(costs.values()), places)
