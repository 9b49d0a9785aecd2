"""A store's best slotting: ever longer annealing runs, with an exact search beside them on small stores.

A larger store would be fitted to its orders' chance, so its moves are found, chosen and reported on different ones.
"""

import math
import threading
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.store import ORDER_PAIRS
from timeway.engine.control import Budget
from timeway.engine.workshop.result import HeldOut, WorkshopResult
from timeway.engine.workshop.store.history import History, shares
from timeway.engine.workshop.store.kernel.annealer import Annealer
from timeway.engine.workshop.store.kernel.prover import Prover
from timeway.engine.workshop.store.kernel.slotting import Slotting
from timeway.engine.workshop.store.model import Misfit, Model, count_strays, first_fit, fitted, model_of, toward_today
from timeway.engine.workshop.store.scoring import Scorer
from timeway.engine.workshop.turns import take_turns
from timeway.engine.workshop.verify.store import verify

_WORK_PER_UNIT = 1e8
_SLICE = 200_000  # work
_PROVABLE = 12  # items that are not fixed
_STAGES = 40
_HOT, _COLD = 0.3, 0.001  # of a typical change in cost
_LONGEST = 40_000  # steps of a run for each item
_PATIENCE = 8  # such runs with next to no gain
_TIES = 40  # for each item, on average, that a search of many orders heeds
_FEWEST_HELD = 10  # orders in each share
_PRICES = (4, 2, 1, 0.5, 0.25, 0.1, 0.03, 0)  # of a move, in typical changes of cost
_STEPS, _MOST_STEPS = 1_000, 600_000  # of the run at each price: for each item, and in all
_SURE = 2.5  # standard errors


class Found(NamedTuple):
    """`breaches` counts the pairs of items that are too close, and the moves past the limit."""

    breaches: int
    cost: float
    places: Sequence[int]


class _Share:
    """Gives the share used of this `part` of what the budget had left at first."""

    def __init__(self, budget: Budget, part: float = 1) -> None:
        self.budget, self.began, self.part = budget, budget.used, part

    def __call__(self) -> float:
        return (self.budget.used - self.began) / max(1e-9, 1 - self.began) / self.part if self.began < 1 else 1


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
        annealer, budget = Annealer(self.model, random.getrandbits(31), self.model.store.moves is not None), self.budget
        items = len(self.model.homes)
        longest = items * min(_LONGEST, 100 * len(self.model.bins))
        steps, idle = 10 * items, 0
        while idle < _PATIENCE:
            before, used = self.best, _Share(budget)
            yield from self.run(annealer, steps, used)
            gained = self.best[:2] < (before.breaches, before.cost * 0.9999)
            idle = 0 if gained else idle + (steps == longest)
            if used() > 0.9:
                return
            steps = min(longest, steps * (4 if used() < 0.06 else 20))

    def run(self, annealer: Annealer, steps: int, used: _Share, hottest: float = math.inf) -> Iterator[int]:
        """Cools over so many steps, or faster if the budget would end first."""
        annealer.load(self.best.places)
        scale = annealer.typical_change() or 1.0
        for stage in range(_STAGES + 1):
            progress = stage / _STAGES
            temperature = min(hottest, scale * _HOT) * (_COLD / _HOT) ** progress if stage < _STAGES else 0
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


class PayingSearch:
    """Slottings of ever more moves, as a move's price falls. Orders that the search never sees choose among them."""

    def __init__(self, model: Model, start: Sequence[int], judge: Scorer, budget: Budget) -> None:
        self.model, self.judge, self.budget = model, judge, budget
        self.base = _judged(Slotting(model), start)
        self.chosen, self.gain = start, 0.0

    def slices(self, worker: int) -> Iterator[float]:
        if not worker:
            yield from (work / _WORK_PER_UNIT for work in self._path(Random(self.budget.options.seed)))

    def _path(self, random: Random) -> Iterator[int]:
        model, places = self.model, self.base.places
        probe = Annealer(model, random.getrandbits(31), True)
        probe.load(places)
        scale, steps = probe.typical_change() or 1.0, min(_MOST_STEPS, _STEPS * len(places))
        # The moves that the rules force come first, and as few as can be found. They need not pay.
        mends = self.base.breaches or model.moves(places) > 0
        prices = [*[20.0] * mends, *_PRICES]
        for stage, price in enumerate(prices):
            search = SlottingSearch(evolve(model, moving_cost=model.moving_cost + price * scale), places, self.budget)
            annealer = Annealer(search.model, random.getrandbits(31), True)
            share = _Share(self.budget, 1 / (len(prices) - stage + 2) if price else 0.9)
            is_free = not price and model.moves(places) < 0.8 * model.most_moves
            hottest = math.inf if is_free or search.best.breaches else scale * max(price, 0.03) / 8
            yield from search.run(annealer, steps * (1 if price else 4), share, hottest)
            previous, places = places, search.best.places
            if self.base.breaches or (mends and not stage):
                self.base, self.chosen = search.best, places
            elif places != previous:
                self._weigh(places)

    def _weigh(self, places: Sequence[int]) -> None:
        """More moves must surely beat the base, and likely beat the fewer that are chosen so far."""
        gain, error = self.judge.gain(self.base.places, places)
        if gain > max(_SURE * error, self.gain + 1e-9) and gain - self.gain > self.judge.gain(self.chosen, places)[1]:
            self.chosen, self.gain = places, gain


def solve(shop: Workshop, budget: Budget) -> WorkshopResult:
    assert shop.store
    store, history = shop.store, History(shop.store, [order.times for order in shop.store.orders])
    model = model_of(store, shop.moving_cost, history)
    try:
        start: Sequence[int] = toward_today(model, first_fit(model))
    except Misfit as misfit:
        return WorkshopResult(name=shop.name, status="infeasible", solver="counting", notes=(str(misfit),))
    known = min(model.homes) >= 0
    if known and not count_strays(model):
        start = model.homes
    loose = [item for item in store.items if not item.fixed]
    may_overfit = len(loose) > _PROVABLE and any(item.bin for item in loose)
    parts = shares(store) if may_overfit and budget.options.solver != "branch-and-bound" else None
    notes, held_out, proved = [], None, False
    if parts and min(map(sum, parts)) >= _FEWEST_HELD:
        best = _paying(shop, model, start, parts[0], parts[1], budget)
        held_out = _held_out(Scorer(model, History(store, parts[2])), best.places)
        if not model.moves(best.places):
            notes.append("no move was found that surely pays on orders held out from the search")
        if budget.options.start:
            notes.append("the result to start from is not used: it may have seen the orders that are held out")
    else:
        whole = fitted(model, history, ORDER_PAIRS if len(loose) <= _PROVABLE or may_overfit else _most_ties(history))
        # Scoring and verifying the answer take longer than building the model did.
        budget = evolve(budget, seconds=budget.seconds - 2 * budget.elapsed)
        search = SlottingSearch(whole, start, budget)
        if stored := _stored(shop, model, budget):
            search.consider(stored)
        take_turns(shop.name, search.slices, search.objective, budget)
        best, proved = search.best, search.proved
        if may_overfit:
            notes.append("no orders are held out, so fresh orders may save less than these")
    result = WorkshopResult(name=shop.name, status="unknown", solver="branch-and-bound" if proved else "annealing")
    if best.breaches:
        return _unmet(result, model, best, proved)
    scorer = Scorer(model, history)
    result = _with_slotting(evolve(result, held_out=held_out, notes=tuple(notes)), scorer, best.places, proved)
    return _with_today(result, scorer) if known else result


def _most_ties(history: History) -> int:
    """A search that no proof goes with need not be slowed by millions of faint ties."""
    return max(1_000_000, _TIES * len(history.picks))


def _paying(
    shop: Workshop, model: Model, start: Sequence[int], seen: Sequence[int], judged: Sequence[int], budget: Budget
) -> Found:
    judge = Scorer(model, History(model.store, judged))
    searched = fitted(model, History(model.store, seen), _TIES * len(model.homes))
    budget = evolve(budget, seconds=budget.seconds - 3 * budget.elapsed)  # the rest is for scoring and verifying
    search = PayingSearch(searched, start, judge, budget)
    take_turns(shop.name, search.slices, lambda: None, budget)
    return _judged(Slotting(searched), judge.pruned(search.base.places, search.chosen))


def _held_out(scorer: Scorer, places: Sequence[int]) -> HeldOut:
    homes, cost = scorer.model.homes, round(scorer.cost(places), 6)
    held = HeldOut(orders=int(scorer.history.times.sum()), cost=cost, walk=scorer.walk(places))
    if min(homes) < 0:
        return held
    present = round(scorer.cost(homes), 6)
    return evolve(held, present=present, saving=round(present - cost, 6), present_walk=scorer.walk(homes))


def _unmet(result: WorkshopResult, model: Model, best: Found, proved: bool) -> WorkshopResult:
    if proved:
        rules = "every `apart` and the other rules" if model.store.moves is None else "the rules within `moves`"
        return evolve(result, status="infeasible", notes=(f"no slotting meets {rules}",))
    excess = max(0, model.moves(best.places) - model.most_moves)
    flaws = [f"{_pairs(best.breaches - excess)} too close"] * (best.breaches > excess)
    flaws += [f"{excess:,} more to move than `moves` allows"] * bool(excess)
    return evolve(result, notes=(f"the best slotting found has {' and '.join(flaws)}",))


def _stored(shop: Workshop, model: Model, budget: Budget) -> list[int]:
    """The slotting to start from, if there is one and it still meets the rules."""
    start = budget.options.start
    if not isinstance(start, WorkshopResult) or not start.placement:
        return []
    if any(verify(shop, WorkshopResult(name=shop.name, status="feasible", placement=start.placement))):
        return []
    number = {spot.name: place for place, spot in enumerate(model.bins)}
    return [number[start.placement[item.name]] for item in model.store.items]


def _with_slotting(result: WorkshopResult, scorer: Scorer, places: Sequence[int], proved: bool) -> WorkshopResult:
    model, (costs, _) = scorer.model, scorer.costs(places)
    objective = round(sum(costs.values()), 6)
    return evolve(
        result,
        status="optimal" if proved else "feasible",
        objective=objective,
        bound=objective if proved else None,
        placement={item.name: model.bins[place].name for item, place in zip(model.store.items, places)},
        costs={name: round(cost, 6) for name, cost in costs.items() if cost},
        walk=scorer.walk(places),
    )


def _with_today(result: WorkshopResult, scorer: Scorer) -> WorkshopResult:
    model, strays = scorer.model, count_strays(scorer.model)
    costs, breaches = scorer.costs(model.homes)
    present = round(sum(costs.values()), 6)
    broken = [f"{strays:,} item{'s' * (strays > 1)} too high or too deep"] * bool(strays)
    broken += [f"{_pairs(breaches)} too close"] * bool(breaches)
    return evolve(
        result,
        present=present,
        saving=round(present - (result.objective or 0), 6),
        present_walk=scorer.walk(model.homes),
        notes=(f"today's slotting breaks the rules: it has {' and '.join(broken)}",) * bool(broken) + result.notes,
    )


def _pairs(count: int) -> str:
    return f"{count:,} pair{'s' * (count > 1)} of items"
