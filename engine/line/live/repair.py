"""Planning from a stored plan: keep what still fits, and search only for as long as that wins lost time back."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from attrs import define, field

from timeway.dsl.line.parts import Recipe
from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier, Situation, Trip, Trips, cost_of
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.solvers.batch.admission import Entries, Queued, admissible, fill, shifted
from timeway.engine.line.solvers.batch.planning import MODELLED_MOVES, SMALL, Planning

_MOST_CARRIERS = 24  # in a cycle
_ROUNDS = 3

# A whole trip of the stored plan, with its recipe. Any carrier of that recipe may take it.
Place = tuple[str, Trip]


class _Stretch(NamedTuple):
    """From `first` up to `end`, each place is the one `size` before it, a cycle later."""

    first: int
    end: int
    size: int


def stretched(situation: Situation, places: Sequence[Place], order: Sequence[Carrier]) -> Iterator[list[Queued]]:
    """Queues for the waiting carriers: the places behind the added cycles are put off, or else planned afresh."""
    lacking = Counter(c.recipe.name for c, trip in _seated(situation, places, order) if trip is None)

    def merit(stretch: _Stretch) -> tuple[int, bool, int, int]:
        first, end, size = stretch
        served = sum(lacking[name] for name in {name for name, _ in places[end - size : end]})
        return served, places[end - 1][1][0].start >= situation.now, end - first, -size

    stretch = max(_stretches(places), key=merit, default=None)
    if stretch is None or not merit(stretch)[0]:
        return
    mix, cycles = Counter(name for name, _ in places[stretch.end - stretch.size : stretch.end]), 0
    for _ in range(_ROUNDS):
        cycles += max(-(-lacking[name] // share) for name, share in mix.items())
        head, tail = _with_cycles(places, stretch, cycles)
        queue = _seated(situation, head + tail, order)
        lacking = Counter(carrier.recipe.name for carrier, trip in queue if trip is None)
        if not lacking.keys() & mix.keys():
            break
    if all(_is_route(situation, carrier, trip) for carrier, trip in queue if trip):
        yield queue
        if 0 < len(tail) <= _MOST_CARRIERS // 4:
            yield _seated(situation, head, order)


def _stretches(places: Sequence[Place]) -> Iterator[_Stretch]:
    """Baths take turns, so only recipes and times at the ends of the line tell a cycle."""
    marks = [(name, trip[-1].end - trip[0].start) for name, trip in places]
    for size in range(1, min(_MOST_CARRIERS, len(places) // 2) + 1):
        cycles = [
            marks[at] == marks[at + size] and places[at + size][1][0].start - places[at][1][0].start
            for at in range(len(places) - size)
        ]
        first = 0
        for cycle, run in groupby(cycles):
            length = len(list(run))
            if cycle and length > size:
                yield _Stretch(first, first + length + size, size)
            first += length


def _with_cycles(places: Sequence[Place], stretch: _Stretch, cycles: int) -> tuple[list[Place], list[Place]]:
    """The places up to the end of the longer stretch, and those behind it."""
    first, end, size = stretch
    cycle = places[first + size][1][0].start - places[first][1][0].start
    added: list[Place] = []
    for at in range(end - size, end):
        laps = [shifted(trip, lap * cycle) for lap, (_, trip) in enumerate(places[first : at + 1][::-size])][::-1]
        turns = [_turns(hops) for hops in zip(*laps)]
        for lap in range(cycles):
            added.append((places[at][0], shifted(tuple(hops[lap % len(hops)] for hops in turns), (lap + 1) * cycle)))
    added.sort(key=lambda place: place[1][0].start)
    return [*places[:end], *added], [(name, shifted(trip, cycles * cycle)) for name, trip in places[end:]]


def _turns(hops: Trip) -> Trip:
    """Of one move in cycle after cycle: the last round of its baths."""
    return hops[-next(lag for lag in range(1, len(hops) + 1) if hops[lag:] == hops[: len(hops) - lag]) :]


def _is_route(situation: Situation, carrier: Carrier, trip: Trip) -> bool:
    return all(drop.target == lift.source for drop, lift in pairwise(trip)) and not situation.misfit(carrier, trip)


def _seated(situation: Situation, places: Sequence[Place], order: Sequence[Carrier]) -> list[Queued]:
    """Each takes the first free place of its recipe that its release and its rank allow."""
    free: dict[str, deque[Trip]] = defaultdict(deque)
    for name, trip in places:
        free[name].append(trip)
    entries, trips, keys = Entries(situation), dict[Carrier, Trip](), dict[Carrier, int]()
    latest = situation.now
    for carrier in order:
        own, since = free[carrier.recipe.name], entries.earliest(carrier)
        while own and own[0][0].start - own[0][0].early < since:
            own.popleft()
        if own:
            trips[carrier] = own.popleft()
            entries.note(carrier, trips[carrier])
            latest = max(latest, trips[carrier][0].start)
        keys[carrier] = trips[carrier][0].start if carrier in trips else latest
    in_turn = order if situation.batch.runs else admissible(situation, sorted(order, key=keys.__getitem__))
    return [(carrier, trips.get(carrier)) for carrier in in_turn]


# A round of search: its share of the time limit, and its least and most seconds. With a work limit, its share of that.
_ROUND, _SHORTEST, _LONGEST, _ROUND_OF_WORK = 1 / 40, 0.5, 15, 1 / 10
_TAIL = 8  # carriers
_MANY = 4  # carriers without a stored trip, for which a new cycle may pay


@define
class Repair(Planning):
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
        lateness, finish = cost_of(situation, self.earlier)
        return lateness, max(finish, self.bound) + added

    def _is_on_par(self) -> bool:
        if self.best is None:
            return False
        lateness, finish = cost_of(self.situation, self.best)
        return lateness <= self._par[0] and finish <= self._par[1]

    def _entry(self, carrier: Carrier, lowest: int) -> int:
        """New jobs come last, unless they are urgent."""
        if self.earlier.get(carrier):
            return self.earlier[carrier][0].start
        if carrier.job.due is not None and self.situation.batch.aim == "lateness":
            soaks = sum(step.window.minimum for step in carrier.recipe.steps)
            return max(carrier.release, self.situation.timing.down(carrier.job.due - 2 * soaks)) - 1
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
            if cost_of(self.situation, self.best) == cost_of(self.situation, kept):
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
            before, cost = cost, cost_of(situation, self.best)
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
