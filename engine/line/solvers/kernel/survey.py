"""Mapping a lone hoist's zones, one graph for each entry order, and then proving with them.

Each maximum that the zones heed makes them more exact and more numerous, so the loose ones come in by stages.
"""

from bisect import bisect
from collections.abc import Iterator
from itertools import combinations, islice

from timeway.engine.line.model.constraints import Flow
from timeway.engine.line.solvers.kernel.ladder import Job, Ladder, Shared
from timeway.engine.line.solvers.kernel.workload import Workload
from timeway.engine.line.solvers.kernel.zones import Zones

_MOST_MOVES = 160
_MOST_ORDERS = 40
_MOST_ZONES = 1_500_000
# In typical moves: the longest soak whose maximum each stage heeds.
_HORIZONS = (9, 14, 22, 40)


class Survey:
    def __init__(self, shared: Shared) -> None:
        self.shared = shared
        self.spent = 0
        self.ladder: Ladder | None = None
        flow = shared.model.flow
        self._stages = self._survey(flow) if flow and len(flow.moves) <= _MOST_MOVES else None
        self._slice = 0
        self._busy = False
        self._cost = 0  # of the stages that are finished

    @property
    def promising(self) -> bool:
        """Past about 14 tanks there are too many zones, unless the windows are tight."""
        flow = self.shared.model.flow
        return self._stages is not None and flow is not None and flow.tanks <= 14

    def weight(self, worker: int) -> float:
        if self._stages is None or self._busy or (self.ladder and self.ladder.spent < self._cost):
            return 0
        if self.promising:
            return 30 if self.spent < 1e8 else 2
        return 0.5 if self.spent < 3e7 else 0.1

    def step(self, worker: int, work: int) -> int:
        with self.shared.lock:
            if self._busy or self._stages is None:
                return 0
            self._busy, self._slice = True, work
        done, ladder = 0, self.ladder
        try:
            while done < work and self.ladder is ladder:
                done += next(self._stages)
        except (StopIteration, MemoryError):
            self._stages = None
        finally:
            self._busy = False
        if self.ladder is not ladder:
            self._cost = self.spent + done
        return done

    def _survey(self, flow: Flow) -> Iterator[int]:
        orders = list(islice(_entry_orders(flow), _MOST_ORDERS + 1))
        for horizon in _horizons(flow, self.shared.largest) if len(orders) <= _MOST_ORDERS else ():
            jobs: list[Job] = []
            room = _MOST_ZONES
            for order in orders:
                zones, whole = Zones(flow, order, horizon), False
                while not whole:
                    before = zones.work
                    whole = zones.grow(self._slice)
                    if zones.count > room:
                        return
                    yield zones.work - before
                room -= zones.count
                workload, priced = Workload(zones), False
                while not priced:
                    before = workload.work
                    priced = workload.refine(self._slice)
                    yield workload.work - before
                jobs.append((_entering(flow, order), workload))
            self._publish(jobs)
            yield 0

    def _publish(self, jobs: list[Job]) -> None:
        def least(job: Job) -> int:
            return job[1].least if job[1] else 0

        jobs.sort(key=least, reverse=True)
        self.ladder = Ladder(self.shared, lambda high: [job for job in jobs if least(job) <= high], 0.002)
        self.shared.leader = self.ladder
        self.shared.incumbent.refute_below(min(least(jobs[-1]), self.shared.largest + 1))


def _horizons(flow: Flow, largest: int) -> list[int]:
    typical = sum(leg[2] + 2 * flow.gaps[number][number] for number, leg in enumerate(flow.legs)) / len(flow.legs)
    maxima = sorted([-1] + [leg[5] for leg in flow.legs if leg[5] is not None and leg[5] <= largest])
    return sorted({maxima[max(1, bisect(maxima, moves * typical)) - 1] for moves in _HORIZONS})


def _entry_orders(flow: Flow) -> Iterator[tuple[int, ...]]:
    """One order of each rotation, as the entries' moves. Like carriers enter in turn."""
    entries = tuple(move for move, leg in enumerate(flow.moves) if flow.legs[leg][0] == 0)
    seen: set[tuple[int, ...]] = set()

    def onwards(order: tuple[int, ...], left: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        if not left:
            yield order
        for entry in {flow.moves[entry]: entry for entry in reversed(left)}.values():
            yield from onwards((*order, entry), tuple(other for other in left if other != entry))

    for order in [entries] if flow.in_order else onwards(entries[:1], entries[1:]):
        legs = tuple(flow.moves[entry] for entry in order)
        if legs not in seen:
            seen.update(legs[turn:] + legs[:turn] for turn in range(len(legs)))
            yield order


def _entering(flow: Flow, order: tuple[int, ...]) -> tuple[tuple[int, int, int], ...]:
    """The decisions that fix an entry order."""
    return tuple((flow.pair(a, b), -(a > b), -(a > b)) for a, b in combinations(order, 2))
