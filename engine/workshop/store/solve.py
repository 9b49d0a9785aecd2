"""A store's best slotting: ever longer annealing runs, with an exact search beside them on small stores."""

import math
import threading
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.engine.control import Budget
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.store.kernel.annealer import Annealer
from timeway.engine.workshop.store.kernel.prover import Prover
from timeway.engine.workshop.store.kernel.slotting import Slotting
from timeway.engine.workshop.store.model import Misfit, Model, first_fit, model_of, toward_today
from timeway.engine.workshop.turns import take_turns
from timeway.engine.workshop.verify.store import verify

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


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    assert shop.store
    model = model_of(shop.store, shop.moving_cost)
    try:
        start = toward_today(model, first_fit(model))
    except Misfit as misfit:
        return WorkshopResult(name=shop.name, status="infeasible", solver="counting", notes=(str(misfit),))
    known = min(model.homes) >= 0
    strays = sum(not model.allows(item, home) for item, home in enumerate(model.homes)) if known else 0
    # Scoring and verifying the answer take longer than building the model did.
    budget = evolve(budget, seconds=budget.seconds - 2 * budget.elapsed)
    search = SlottingSearch(model, model.homes if known and not strays else start, budget)
    if stored := _stored(shop, model, budget):
        search.consider(stored)
    take_turns(shop.name, search.slices, search.objective, budget)
    result = WorkshopResult(
        name=shop.name, status="unknown", solver="branch-and-bound" if search.proved else "annealing"
    )
    if search.best.breaches:
        if search.proved:
            return evolve(result, status="infeasible", notes=("no slotting meets every `apart` and the other rules",))
        return evolve(result, notes=(f"the best slotting found has {_pairs(search.best.breaches)} too close",))
    result = _with_slotting(result, model, search.best.places, search.proved)
    return _with_today(result, model, strays) if known else result


def _stored(shop: Workshop, model: Model, budget: Budget) -> list[int]:
    """The slotting to start from, if there is one and it still meets the rules."""
    start = budget.options.start
    if not isinstance(start, WorkshopResult) or not start.placement:
        return []
    if any(verify(shop, WorkshopResult(name=shop.name, status="feasible", placement=start.placement))):
        return []
    number = {spot.name: place for place, spot in enumerate(model.bins)}
    return [number[start.placement[item.name]] for item in model.store.items]


def _with_slotting(result: WorkshopResult, model: Model, places: Sequence[int], proved: bool) -> WorkshopResult:
    costs, _ = _costs(model, places)
    objective = round(sum(costs.values()), 6)
    return evolve(
        result,
        status="optimal" if proved else "feasible",
        objective=objective,
        bound=objective if proved else None,
        placement={item.name: model.bins[place].name for item, place in zip(model.store.items, places)},
        costs={name: round(cost, 6) for name, cost in costs.items() if cost},
        walk=_walk(model, places),
    )


def _with_today(result: WorkshopResult, model: Model, strays: int) -> WorkshopResult:
    costs, breaches = _costs(model, model.homes)
    present = round(sum(costs.values()), 6)
    broken = [f"{strays:,} item{'s' * (strays > 1)} too high or too deep"] * bool(strays)
    broken += [f"{_pairs(breaches)} too close"] * bool(breaches)
    return evolve(
        result,
        present=present,
        saving=round(present - (result.objective or 0), 6),
        present_walk=_walk(model, model.homes),
        notes=(f"today's slotting breaks the rules: it has {' and '.join(broken)}",) if broken else (),
    )


def _pairs(count: int) -> str:
    return f"{count:,} pair{'s' * (count > 1)} of items"


def _costs(model: Model, places: Sequence[int]) -> tuple[dict[str, float], int]:
    slotting = Slotting(model)
    slotting.load(places)
    return slotting.costs()


def _walk(model: Model, places: Sequence[int]) -> float | None:
    """The mean shortest tour of an order: into each aisle as far as its deepest item, and back."""
    if not model.store.aisles:
        return None
    total = 0.0
    for items, times in model.orders.items():
        deepest = {model.store.depot: 0.0}
        for item in items:
            lane = model.lanes[places[item]]
            deepest[lane] = max(deepest.get(lane, 0), model.bins[places[item]].depth)
        total += 2 * times * (max(deepest) - min(deepest) + sum(deepest.values()))
    return round(total / sum(model.orders.values()), 6)
