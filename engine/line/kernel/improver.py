"""Good schedules early: large-neighbourhood search on the kernel's own propagation."""

import math
from random import Random

from attrs import define

from timeway.engine.line.kernel.neighbourhoods import Neighbourhood, Neighbourhoods
from timeway.engine.line.kernel.search import Outcome, Search
from timeway.engine.line.kernel.tasks import Shared
from timeway.engine.line.model import Solution

_NODES = 200  # for one neighbourhood
_DOWNHILL = 0.45  # the share of steps that ask for a shorter cycle
_HEAT = 0.003  # how much longer the others may make it, on average
_STALL = 30  # steps for each move without a record, before a fresh start
_LEAP = 0.9  # a walk goes over to a schedule from elsewhere that cuts the best cycle to this share at once
_MOST_WORK = 1 << 27


@define(eq=False)
class _Tactic:
    """A kind of neighbourhood, or with none a dive through the whole model, and how it has fared lately."""

    neighbourhood: Neighbourhood | None
    size: float = 6
    bite: float = 0.005  # the share of the cycle time that it asks to save
    gain: float = 0
    work: float = 1
    turn: float = 0


class Walk:
    """One worker's walk from schedule to schedule. It may go uphill a little, and starts afresh when it stalls."""

    def __init__(self, shared: Shared, worker: int) -> None:
        self.shared = shared
        self.tree = Search(shared.model, shared.seed + 1000 + worker)
        self.tree.noise = 0.3
        self._chance = Random(shared.seed * 1024 + worker)
        self._near = Neighbourhoods(shared.model, self._chance)
        self._moves = len(set(shared.model.starts))
        self._tactics = [_Tactic(kind) for kind in (None, *self._near.kinds)]
        self._guide: Solution | None = None
        self._known: Solution | None = None  # the best of any worker, a step ago
        self._record = 0  # the shortest cycle since the last fresh start
        self._stalled = 0
        self._patience = 6 * self._moves

    def step(self) -> None:
        standing = self.shared.standing
        best, known, self._known = standing.best, self._known, standing.best
        if best and best.cycle <= self.shared.largest:
            leapt = known and best.cycle < _LEAP * min(known.cycle, self._record)
            if self._guide is None or leapt:
                self._start_from(best)
        if self._guide is None:
            self._patience += self._moves // 4
            self._start_from(self._dive(standing.floor, self.shared.ceiling))
        elif self._stalled > _STALL * self._moves:
            self._shake()
        else:
            self._try(min(self._tactics, key=lambda tactic: tactic.turn), self._guide)

    def _start_from(self, solution: Solution | None) -> None:
        if solution:
            self._guide, self._record, self._stalled = solution, solution.cycle, 0
            self.shared.standing.offer(solution)

    def _shake(self) -> None:
        """Starts again: from somewhere new if a short dive finds it, else from the best schedule of any worker."""
        best = self.shared.standing.best
        highest = min(2 * self._record, self.shared.model.most_cycle, self.shared.largest)
        if self._near.sweeps in self._near.kinds and best and self._chance.random() < 0.5:
            pattern, blocks = self._near.sweeps(best, 6)
            self._start_from(self._search(self._chance.randint(min(best.cycle, highest), highest), pattern, blocks)[1])
        else:
            self._start_from(self._dive(min(self._record, highest), highest))
        if self._stalled and self._chance.random() < 0.15:
            self._start_from(best)

    def _try(self, tactic: _Tactic, guide: Solution) -> None:
        before = self.tree.work_done
        if tactic.neighbourhood:
            found = self._search_near(tactic, tactic.neighbourhood, guide)
        else:
            found = self._dive(max(self.shared.standing.floor, guide.cycle // 4), guide.cycle - 1)
        gain = 0.0
        self._stalled += 1
        self._guide = found or guide
        if found and found.cycle < self._record:
            gain = math.log(self._record / found.cycle)
            self._start_from(found)
        # Time goes to the tactics that have lately gained most for their work, and some to each.
        work = self.tree.work_done - before
        tactic.gain, tactic.work = 0.9 * tactic.gain + gain, 0.9 * tactic.work + work
        leading = max(other.gain / other.work for other in self._tactics)
        tactic.turn += work / (0.1 + tactic.gain / tactic.work / (leading + 1e-11))

    def _dive(self, low: int, high: int) -> Solution | None:
        cycle = round(high * (low / high) ** self._chance.random() ** 1.5) if low < high else low
        self.tree.start_afresh(self.shared.standing.floor, min(cycle, self.shared.largest))
        return self.tree.solution() if self.tree.run(_MOST_WORK, self._patience) == Outcome.FOUND else None

    def _search_near(self, tactic: _Tactic, neighbourhood: Neighbourhood, guide: Solution) -> Solution | None:
        chance = self._chance
        # While records come easily there is no need to wander.
        if chance.random() < _DOWNHILL or self._stalled < 10:
            cycle = guide.cycle - 1 - int(guide.cycle * tactic.bite * chance.expovariate(1))
        else:
            cycle = min(guide.cycle, self._record) + int(chance.expovariate(1) * _HEAT * guide.cycle)
        outcome, found = self._search(cycle, *neighbourhood(guide, int(tactic.size + chance.random())))
        if cycle < guide.cycle:
            tactic.bite = max(0.0005, min(0.05, tactic.bite * (1.5 if found else 0.85)))
        if cycle < guide.cycle and not found:
            growth = 1.05 if outcome == Outcome.EXHAUSTED else 0.9
            tactic.size = max(2, min(self._moves, tactic.size * growth))
        return found

    def _search(self, cycle: int, kept: Solution, blocks: list[int]) -> tuple[int, Solution | None]:
        floor = self.shared.standing.floor
        self.tree.start_near(floor, max(floor, min(cycle, self.shared.largest)), kept, self._near.by_event(blocks))
        outcome = self.tree.run(_MOST_WORK, _NODES + (self._moves if 2 in blocks else 0))
        return outcome, self.tree.solution() if outcome == Outcome.FOUND else None


class Improver:
    def __init__(self, shared: Shared) -> None:
        self.shared = shared
        self.spent = 0
        self.needed = False  # whether no proof is in sight
        self._walks: dict[int, Walk] = {}
        self._fruitful_until = 0

    def weight(self, worker: int) -> float:
        return 12 if self.needed else 0.5 if self.spent <= 2 * self._fruitful_until else 0.1

    def step(self, worker: int, work: int) -> int:
        if worker not in self._walks:
            self._walks[worker] = Walk(self.shared, worker)
        walk, standing = self._walks[worker], self.shared.standing
        done, best = walk.tree.work_done, standing.best
        while walk.tree.work_done - done < work and not standing.settled:
            walk.step()
        if standing.best is not best:
            self._fruitful_until = self.spent + work
        return walk.tree.work_done - done
