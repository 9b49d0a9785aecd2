"""Planning from a stored plan: keep what still fits, and search only for as long as that wins lost time back."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from attrs import define, field

from timeway.dsl.line.parts import Recipe
from timeway.engine.control import Budget
from timeway.engine.line.batch import figures
from timeway.engine.line.batch.admission import Queued, admissible
from timeway.engine.line.batch.gaps import fill
from timeway.engine.line.batch.planning import MODELLED_MOVES, SMALL, Planning
from timeway.engine.line.batch.situation import Carrier, Trip, Trips
from timeway.engine.line.batch.spans import FOREVER
from timeway.engine.line.batch.stretching import Place, stretched

# A round of search: its share of the time limit, and its least and most seconds. With a work limit, its share of that.
_ROUND, _SHORTEST, _LONGEST, _ROUND_OF_WORK = 1 / 40, 0.5, 15, 1 / 10
_TAIL = 8  # carriers
_MANY = 4  # carriers without a stored trip, for which a new cycle may pay


@define
class Steady(Planning):
    earlier: Trips = field(factory=dict)  # the stored plan's whole trips, whether the description allows them or not
    _par: tuple[float, int] = (0, 0)

    def _first_plans(self) -> None:
        self._par = self._fair_cost()
        for queue in self._as_stored():
            self._offer(queue, shift=0)
            if self._is_on_par():
                return
        if not any(carrier in self.stored for carrier in self.situation.waiting):
            super()._first_plans()
        elif self.best is None:
            self._urgent_plans(self.situation.waiting)

    def _fair_cost(self) -> tuple[float, int]:
        """The stored plan's, with the usual time from one like carrier to the next for each new one."""
        situation, entries = self.situation, defaultdict[Recipe, list[int]](list)
        for carrier, trip in self.earlier.items():
            entries[carrier.recipe] += [hop.start for hop in trip[:1] if hop.step == 0]
        added = 0
        for recipe, count in Counter(c.recipe for c in situation.waiting if c not in self.earlier).items():
            own = sorted(entries[recipe])
            gaps = sorted(later - sooner for sooner, later in zip(own, own[1:]))  # noqa: RUF007
            added = max(added, count * gaps[len(gaps) // 2] if gaps else 0)
        lateness, finish = figures.cost_of(situation, self.earlier)
        return lateness, max(finish, self.bound) + added

    def _is_on_par(self) -> bool:
        if self.best is None:
            return False
        lateness, finish = figures.cost_of(self.situation, self.best)
        return lateness <= self._par[0] and finish <= self._par[1]

    def _entry(self, carrier: Carrier, lowest: int) -> int:
        """New jobs come last, unless they are urgent."""
        if self.earlier.get(carrier):
            return self.earlier[carrier][0].start
        if carrier.job.due is not None and self.situation.batch.aim == "lateness":
            soaks = sum(step.window.minimum for step in carrier.recipe.steps)
            return max(carrier.release, self.situation.rail.down(carrier.job.due - 2 * soaks)) - 1
        return carrier.release - 1 if carrier.job.priority > lowest else FOREVER

    def _as_stored(self) -> Iterator[list[Queued]]:
        """A new job may take the place of a like carrier, which then takes the next one's."""
        waiting = self.situation.waiting
        lowest = min((carrier.job.priority for carrier in waiting), default=0)
        wished = sorted(waiting, key=lambda carrier: self._entry(carrier, lowest))
        order = admissible(self.situation, self._run_by_run(wished))
        if any(carrier not in self.earlier for carrier in waiting):
            yield from stretched(self.situation, self._places(), order)
        if not any(carrier in self.stored for carrier in waiting):
            return
        places: dict[Recipe, list[Trip]] = defaultdict(list)
        for carrier in reversed(wished):
            places[carrier.recipe] += [self.stored[carrier]] if carrier in self.stored else []
        handed_on = [(c, places[c.recipe].pop() if places[c.recipe] else None) for c in order]
        own = [(carrier, self.stored.get(carrier)) for carrier in order]
        if self.best is None or not self.budget.over:
            yield handed_on
        mixed = len({carrier.recipe for carrier in order}) > 1
        if own != handed_on and (self.best is None or (mixed and not self.budget.over)):
            yield own

    def _places(self) -> list[Place]:
        """The stored trips from end to end of the line, past ones too, in the order of entry."""
        whole = [
            (carrier.recipe.name, trip)
            for carrier, trip in self.earlier.items()
            if [hop.step for hop in trip] == list(range(len(carrier.recipe.steps) - 1))
            if carrier.place is not None or carrier in self.stored
        ]
        return sorted(whole, key=lambda place: place[1][0].start)

    def _run_by_run(self, order: list[Carrier]) -> list[Carrier]:
        runs = {job: number for number, jobs in enumerate(self.situation.batch.run_jobs) for job in jobs}
        in_turn = iter(sorted((carrier for carrier in order if carrier.job in runs), key=lambda c: runs[c.job]))
        return [next(in_turn) if carrier.job in runs else carrier for carrier in order]

    def _improve(self, moves: int) -> None:
        if self.best is None:
            if moves <= MODELLED_MOVES:
                self._model(self.budget)
        elif moves <= SMALL:
            self._model(self._rounds(self.budget, 4))
        elif not self._is_on_par():
            kept = self.best
            self._win_back(moves, self.budget)
            if figures.cost_of(self.situation, self.best) == figures.cost_of(self.situation, kept):
                self.best = kept

    def _win_back(self, moves: int, budget: Budget) -> None:
        situation = self.situation
        unplanned = sum(carrier not in self.stored for carrier in situation.waiting)
        for_good = any(outage.period.maximum is None for outage in situation.batch.outages)
        if unplanned >= _MANY or for_good:
            self._rhythms(self._rounds(budget.share(0.7), 6))
        if self.best and not situation.batch.in_order and not budget.over:
            board = self._board_of(self.best)
            fill(board, self._in_order_of_entry(), 0, self._rounds(budget.share(0.5), 1))
            self._keep(board.trips)
        if moves <= MODELLED_MOVES and not budget.over:
            self._model(self._rounds(budget.share(0.7), 1))
        cost = None
        while self.best and not self.proved and not self._is_on_par() and not budget.over:
            before, cost = cost, figures.cost_of(situation, self.best)
            if cost == before:
                break
            self._reorder(self._rounds(budget, 1), _TAIL)

    def _rounds(self, budget: Budget, count: int) -> Budget:
        options = budget.options
        if options.work_limit is not None:
            return budget.share(1, count * _ROUND_OF_WORK * options.work_limit)
        share = budget.share(1)
        share.seconds = min(share.seconds, count * min(_LONGEST, max(_SHORTEST, _ROUND * options.time_limit)))
        return share
