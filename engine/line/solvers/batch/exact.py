"""Small batches on the exact solvers, with one model for each choice of baths."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, islice, product

from attrs import define, evolve

from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.model.batch import Baths, Horizon, baths_of
from timeway.engine.line.model.constraints import Model, Solution, most_needed
from timeway.engine.line.problem.batch import Carrier, Situation, Trips, ends_of, lateness_of, overstay_of
from timeway.engine.line.solvers.batch.orders import Draft
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.line.solvers.registry import Chosen

_MOST_CHOICES = 256
_MOST_WEIGHT = 150  # a priority counts as that many like terms


@define
class Exact:
    """Improves on `best`, if there is one. `proved` stays true while nothing has been left unsearched."""

    situation: Situation
    carriers: Sequence[Carrier]
    allowed: Mapping[Carrier, Mapping[int, int]]
    chosen: Chosen
    best: Trips | None
    proved: bool = True
    bound: int = 0
    tell: Callable[[int | None], None] = lambda finish: None

    def soonest(self, budget: Budget) -> None:
        floors = []
        for horizon, share in self._models(budget):
            floors.append(self._soonest(horizon, share))
        if floors and (self.proved or self._choices() == 1):
            self.bound = max(self.bound, min(floors))

    def retime(self, budget: Budget) -> None:
        """Like `soonest`, with the best plan's baths only."""
        for horizon, share in islice(self._models(budget, choosing=False), 1):
            self._soonest(horizon, share)

    def follow(self, draft: Draft, latest: int, budget: Budget) -> Trips | None:
        """A plan in which the carriers take the draft's turns in the tanks, and which ends by `latest`."""
        assert self.best is not None
        baths = dict(baths_of({carrier: self.best[carrier] for carrier in self.carriers}))
        for carrier in draft.order:
            places = tuple(draft.baths.get((carrier, step), place) for step, place in enumerate(baths[carrier]))
            baths[carrier] = places if self.situation.is_route(carrier, places) else baths[carrier]
        horizon = Horizon(self.situation, baths)
        try:
            horizon.build(budget, self.allowed)
        except OutOfBudget:
            return None
        for (first, step), (second, later) in draft.turns:
            horizon.in_turn(horizon.trips[first][step], horizon.trips[second][later - 1])
        model = horizon.model
        model.least_cycle, model.most_cycle = horizon.cycle(min(latest, self.bound)), horizon.cycle(latest)
        incumbent = Incumbent(model.least_cycle, model.most_cycle, lambda: self.tell(None))
        self.chosen.solver.search(model, incumbent, budget)
        return horizon.read(incumbent.best) if incumbent.best else None

    def least_overstay(self, budget: Budget, choosing: bool = True) -> None:
        for horizon, share in self._models(budget, choosing):
            holds = [hold for hold in horizon.model.holds if hold.start in horizon.slack]
            self._least(horizon, evolve(horizon.model, holds=holds), share, lambda t: overstay_of(self.situation, t))

    def least_lateness(self, budget: Budget) -> None:
        weights = {c.job.name: c.job.priority for c in self.carriers if c.job.due is not None and c.moves}
        unit = math.gcd(*weights.values()) or 1
        if sum(weights.values()) > _MOST_WEIGHT * unit:
            self.proved, unit = False, -(-sum(weights.values()) // _MOST_WEIGHT)
        for horizon, share in self._models(budget):
            holds = horizon.lateness({name: max(1, weight // unit) for name, weight in weights.items()})
            self._least(horizon, evolve(horizon.model, holds=holds), share, lambda t: lateness_of(self.situation, t))

    def polish(self, budget: Budget) -> None:
        """Among plans as good as the best: where lateness is the aim the soonest end, and then the least hold."""
        proved, self.proved = self.proved, True
        for horizon, share in islice(self._models(budget, choosing=False), 1 if self.best else 0):
            assert self.best is not None
            ends = ends_of(self.situation, self.best)
            for carrier, lifts in horizon.trips.items() if self.situation.batch.aim == "lateness" else ():
                if lifts and carrier.job.due is not None:
                    horizon.not_after(lifts[-1], max(ends[carrier.job], horizon.timing.down(carrier.job.due)))
            if self.situation.batch.aim == "lateness":
                self._soonest(horizon, share.share(0.5))
            solution = horizon.solution(self.best, horizon.cycle(self._finish()))
            if solution.holding(horizon.model) > 0:
                self.best = horizon.read(self.chosen.solver.least_hold(horizon.model, solution, share)[0])
        self.proved = proved

    def _finish(self) -> int:
        """Of the moves that are planned here."""
        return max((trip[-1].end for trip in (self.best or {}).values() if trip), default=self.situation.now)

    def _soonest(self, horizon: Horizon, budget: Budget) -> int:
        model = horizon.model
        model.least_cycle = horizon.cycle(max(self.situation.now, self.bound))
        model.most_cycle = horizon.cycle(self._finish()) if self.best else max(model.least_cycle, most_needed(model))
        model.least_cycle = min(model.least_cycle, model.most_cycle)
        incumbent = Incumbent(model.least_cycle, model.most_cycle - bool(self.best))
        incumbent.tell = lambda: self.tell(horizon.finish(incumbent.best.cycle) if incumbent.best else None)
        if self.best and horizon.baths == baths_of(self.best):
            incumbent.best = horizon.solution(self.best, model.most_cycle)
        known = incumbent.best
        if not incumbent.settled:
            self.chosen.solver.search(model, incumbent, budget)
        if incumbent.best and incumbent.best is not known:
            self.best = horizon.read(incumbent.best)
        self.proved &= incumbent.settled
        return horizon.finish(incumbent.floor)

    def _least(self, horizon: Horizon, model: Model, budget: Budget, cost: Callable[[Trips], object]) -> None:
        cycle = model.least_cycle = model.most_cycle = max(most_needed(model), horizon.cycle(self._finish()))
        solution: Solution | None = None
        if self.best and horizon.baths == baths_of(self.best) and self._admits(self.best):
            solution = horizon.solution(self.best, cycle)
        else:
            incumbent = Incumbent(cycle, cycle)
            self.chosen.solver.search(model, incumbent, budget.share(0.7))
            solution, self.proved = incumbent.best, self.proved and incumbent.settled
        if solution:
            solution, least = (
                self.chosen.solver.least_hold(model, solution, budget) if model.holds else (solution, True)
            )
            self.proved &= least
            trips = horizon.read(solution)
            if self.best is None or cost(trips) < cost(self.best):  # type: ignore[operator]
                self.best = trips

    def _admits(self, trips: Trips) -> bool:
        late = (
            (c, step, ticks) for c, trip in trips.items() for step, ticks in self.situation.overstays(c, trip).items()
        )
        return all(ticks <= max(0, self.allowed.get(carrier, {}).get(step, 0)) for carrier, step, ticks in late)

    def _choices(self) -> int:
        return math.prod(len(baths) for carrier in self.carriers for baths in self._open(carrier))

    def _open(self, carrier: Carrier) -> list[list[int]]:
        return [self.situation.baths(carrier, step) for step in range(carrier.step, len(carrier.recipe.steps))]

    def _models(self, budget: Budget, choosing: bool = True) -> Iterator[tuple[Horizon, Budget]]:
        """The best plan's baths first; then every other choice or, if there are many, those near the best."""
        first = [baths_of({carrier: self.best[carrier] for carrier in self.carriers})] if self.best else []
        few = self._choices() <= _MOST_CHOICES
        self.proved &= few
        others = islice(self._every_choice(), _MOST_CHOICES if choosing and (few or not first) else 0)
        choices = first + [baths for baths in others if baths not in first]
        near = self._one_bath_apart(choices) if choosing and first and not few else ()
        try:
            for number, baths in enumerate(chain(choices, near), 1):
                budget.check()
                horizon = Horizon(self.situation, baths)
                if self.chosen.name == "exhaustive":
                    from timeway.engine.line.solvers.exhaustive import check_size

                    check_size(horizon.model)
                horizon.build(budget, self.allowed)
                share = 0.1 if number > len(choices) else 0.5 if number < len(choices) or near else 1
                yield horizon, budget.share(share)
        except OutOfBudget:
            self.proved = False

    def _one_bath_apart(self, tried: list[Baths]) -> Iterator[Baths]:
        """From the plan that is best by then, until no one change is left to try."""
        tried = list(tried)
        while self.best:
            best = baths_of({carrier: self.best[carrier] for carrier in self.carriers})
            changes = (
                {**best, carrier: places}
                for carrier, own in best.items()
                for index, baths in enumerate(self._open(carrier))
                for bath in baths
                if self.situation.is_route(carrier, places := (*own[:index], bath, *own[index + 1 :]))
            )
            if (baths := next((baths for baths in changes if baths not in tried), None)) is None:
                return
            tried.append(baths)
            yield baths

    def _every_choice(self) -> Iterator[Baths]:
        def routes(carrier: Carrier) -> list[tuple[int, ...]]:
            every = islice(product(*self._open(carrier)), _MOST_CHOICES)
            return [places for places in every if self.situation.is_route(carrier, places)]

        return (dict(zip(self.carriers, choice)) for choice in product(*map(routes, self.carriers)))
