"""The proof: refuting bands of cycle times from the floor upwards, as one of the tasks that share the workers."""

import math
import threading
from collections.abc import Callable
from typing import Protocol

from attrs import define, evolve, field

from timeway.engine.line.model.constraints import Model, Rounds
from timeway.engine.line.solvers.incumbent import Incumbent
from timeway.engine.line.solvers.kernel.search import Outcome, Path, Search
from timeway.engine.line.solvers.kernel.tour import Tour
from timeway.engine.line.solvers.kernel.workload import Workload


@define
class Shared:
    model: Model
    incumbent: Incumbent
    seed: int
    largest: int  # the greatest cycle time whose sums stay within the kernel's integers
    allowance: float  # the work that the whole search can expect to get
    rounds: Rounds | None = None  # once several hoists have proved not to be easy
    leader: "Task | None" = None  # the last to raise the floor
    lock: threading.Lock = field(factory=threading.Lock)

    @property
    def ceiling(self) -> int:
        return min(self.incumbent.ceiling, self.largest)


class Task(Protocol):
    spent: int

    def weight(self, worker: int) -> float:
        """Its claim on this worker's time, against the other tasks; 0 if it has nothing to do."""

    def step(self, worker: int, work: int) -> int:
        """Does about this much work, and says how much it was."""


# A part of a tree, and the workload that orders its moves in time, if any.
Job = tuple[Path, Workload | None]

# By how much the work may grow from one band to the next. Narrower bands repeat work; wider ones prune less.
_GROWTH = 2.5
_TRY_NODES = 1500


@define(eq=False)
class _Band:
    low: int
    high: int
    waiting: list[Job]
    patience: int  # in nodes
    busy: int = 0
    wanted: bool = False
    work: int = 0
    nodes: int = 0
    misses: int = 0


@define
class _Seat:
    """One worker's tree, and the band and job that it is in."""

    tree: Search
    band: _Band | None = None
    high: int = 0
    workload: Workload | None = None
    tours: dict[Workload, Tour] = field(factory=dict)


class Ladder:
    def __init__(
        self, shared: Shared, roots: Callable[[int], list[Job]], width: float, rounds: Rounds | None = None
    ) -> None:
        """`roots` gives the jobs that together cover every schedule up to a cycle time.

        With `rounds` it heeds the hoists' workload, which costs more for each node and saves most of them.
        """
        self.shared, self.roots, self.rounds = shared, roots, rounds
        self.spent = 0
        self.stuck = False
        self._width = width
        self._slope = 20.0  # of the work against the cycle time, on logarithmic scales
        self._band: _Band | None = None
        self._last: _Band | None = None
        self._seats: dict[int, _Seat] = {}

    @property
    def hopeful(self) -> bool:
        """Whether the work that is left may be enough to climb to the best schedule."""
        if self.stuck or self._band is None:
            return not self.stuck
        work = max(self._band.work, self._last.work if self._last else 0, 1)
        climb = math.log(max(1, self.shared.ceiling / self._band.high))
        return math.log(work) + self._slope * climb < math.log(2 * self.shared.allowance + 1)

    def weight(self, worker: int) -> float:
        band, seat = self._band, self._seats.get(worker)
        if self.stuck:
            return 0
        if band and band.high >= self.shared.incumbent.floor and not band.waiting and not (seat and seat.band is band):
            band.wanted = True
            return 0
        return 1 if self.shared.leader in (self, None) else 0.2

    def step(self, worker: int, work: int) -> int:
        if worker not in self._seats:
            self._seats[worker] = _Seat(Search(self.shared.model, self.shared.seed + worker))
            if self.rounds:
                self._seats[worker].tree.weigh(self.rounds)
        seat = self._seats[worker]
        tree, done = seat.tree, seat.tree.work_done
        while tree.work_done - done < work and not self.shared.incumbent.settled and not self.stuck:
            before, nodes, misses = tree.work_done, tree.nodes, tree.misses
            band = self._take_seat(seat)
            if band is None:
                break
            outcome = tree.run(work - (tree.work_done - done))
            with self.shared.lock:
                band.work += tree.work_done - before
                band.nodes += tree.nodes - nodes
                band.misses += tree.misses - misses
                if outcome == Outcome.PAUSED:
                    self._trim(band)
                if outcome == Outcome.EXHAUSTED:
                    band.busy, seat.band = band.busy - 1, None
                elif band.wanted and outcome == Outcome.PAUSED and (path := tree.split()):
                    band.waiting.append((path, seat.workload))
                    band.wanted = False
            if outcome == Outcome.FOUND:
                self.shared.incumbent.offer(tree.solution())
            elif outcome == Outcome.GAVE_UP:
                self.stuck = True
            self._finish(band)
        return tree.work_done - done

    def _take_seat(self, seat: _Seat) -> _Band | None:
        """Keeps the seat's tree on a live job of the current band."""
        with self.shared.lock:
            band, floor = self._band, self.shared.incumbent.floor
            if band is None or band.high < floor:
                band = self._band = self._next_band(floor)
            band.high = min(band.high, self.shared.ceiling)
            if band.high < floor:
                return None
            job = None
            if seat.band is not band:
                if not band.waiting:
                    return None
                job, seat.band, band.busy = band.waiting.pop(), band, band.busy + 1
            high = band.high
        if job:
            path, seat.workload = job
            if seat.workload and seat.workload not in seat.tours:
                seat.tours[seat.workload] = Tour(seat.workload)
            seat.tree.start(floor, high, path, seat.workload and seat.tours[seat.workload])
        elif high < seat.high:
            seat.tree.narrow(floor, high)
        seat.high = high
        return band

    def _next_band(self, low: int) -> _Band:
        high = low + int(low * self._width)
        if high + (high - low) // 2 >= self.shared.ceiling:
            high = self.shared.ceiling
        return _Band(low, high, self.roots(high), 100 + 6 * (self._last.nodes if self._last else 0))

    def _trim(self, band: _Band) -> None:
        """A band was too wide if it is far harder than the last, or its leaves fail. What it has refuted stays so."""
        hard = band.nodes > band.patience and band.high - band.low > band.low // 64
        if hard or band.misses >= 8 + band.nodes // 64:
            band.high, band.patience, band.misses = (band.low + band.high) // 2, 2 * band.nodes, 0
            self._width /= 2

    def _finish(self, band: _Band) -> None:
        with self.shared.lock:
            if band.busy or band.waiting or band is not self._band:
                return
            last, self._last, self._band = self._last, band, None
            if last and band.high > last.high:
                slope = math.log((band.nodes + 8) / (last.nodes + 8)) / math.log(band.high / last.high)
                self._slope = max(8, (self._slope + slope) / 2)
            # While trees are tiny, setting a band up is the main cost.
            widest = 0.2 if band.nodes < 6 else 0.1 if band.nodes < 40 else 0.05 if band.nodes < 300 else 0.035
            self._width = max(
                0.02 if self.rounds else 0.004,
                min(widest, 3 * self._width, math.log(_GROWTH) / self._slope * (widest / 0.035)),
            )
            self.shared.leader = self
        self.shared.incumbent.refute_below(band.high + 1)


class Zoning:
    """Schedules in fixed zones, as first ones. There are few ways to draw the borders, so they are soon found.

    Short tries at single cycle times climb until one succeeds. Then a ladder finds the best of them.
    """

    def __init__(self, shared: Shared, rounds: Rounds) -> None:
        self.spent, self._shared, main = 0, shared, shared.incumbent
        self._own = Incumbent(main.floor, main.ceiling, step=main.step)
        zoned = evolve(shared, model=evolve(shared.model, zoned=True), incumbent=self._own, leader=None)
        self._ladder = Ladder(zoned, lambda high: [((), None)], 0.05, rounds)
        self._tree: Search | None = Search(zoned.model, shared.seed)
        self._tree.weigh(rounds)
        self._tried, self._trying, self._until = main.floor, 0, 0

    def weight(self, worker: int) -> float:
        self._own.ceiling = min(self._own.ceiling, self._shared.ceiling)
        if self._tree:
            return 20 * (worker == 0)
        if self._own.settled or self._shared.model.zoned:
            return 0
        return self._ladder.weight(worker) * (1 if self.spent < 2e9 else 0.1)

    def step(self, worker: int, work: int) -> int:
        done = self._climb(self._tree, work) if self._tree else self._ladder.step(worker, work)
        if self._own.best:
            self._shared.incumbent.offer(self._own.best)
        return done

    def _climb(self, tree: Search, work: int) -> int:
        before = tree.work_done
        if not self._trying:
            self._tried += (
                1 + self._tried // 32 if self._tried < 2 * self._shared.incumbent.floor else 1 + self._tried // 8
            )
            if self._tried >= self._own.ceiling:
                self._tree = None
                return 0
            self._trying, self._until = self._tried + -self._tried % self._own.step, tree.nodes + _TRY_NODES
            tree.start_afresh(self._shared.incumbent.floor, min(self._trying, self._shared.largest))
        outcome = tree.run(work, max(1, self._until - tree.nodes))
        if outcome == Outcome.FOUND:
            self._own.offer(tree.solution())
        if outcome != Outcome.PAUSED or tree.nodes >= self._until:
            self._trying = 0
        return tree.work_done - before
