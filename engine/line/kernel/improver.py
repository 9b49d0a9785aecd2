"""Good schedules early: large-neighbourhood search on the kernel's own propagation."""

import math
import os
from random import Random

from timeway.engine.line.kernel.neighbourhoods import Neighbourhoods
from timeway.engine.line.kernel.search import Outcome, Search
from timeway.engine.line.kernel.tasks import Shared
from timeway.engine.line.model import Solution

E = lambda k, d: float(os.environ.get(k, d))
NODES, HEAT, NOISE, STALL, DOWN = E("NODES", 100), E("HEAT", 0.004), E("NOISE", 0.5), E("STALL", 30), E("DOWN", 0.3)


class Walk:
    """One worker's walk from schedule to schedule. It may go uphill a little, and starts afresh when it stalls."""

    def __init__(self, shared: Shared, worker: int) -> None:
        self.shared = shared
        self.tree = Search(shared.model, shared.seed + 1000 + worker)
        self.tree.noise = NOISE
        self._chance = Random(shared.seed * 1024 + worker)
        self._near = Neighbourhoods(shared.model, self._chance)
        self._moves = len(shared.model.moves)
        self._sizes = [4.0 for _ in self._near.kinds]
        self._merits = [1.0 for _ in self._near.kinds]
        self._guide: Solution | None = None
        self._record = 0  # the shortest cycle since the last fresh start
        self._stalled = 0
        self._reach = 1.3  # how far above the floor the next dive aims
        self._patience = 4 * self._moves

    def step(self) -> None:
        if self._guide is None:
            self._dive()
        else:
            self._move(self._guide)

    def _dive(self) -> None:
        """Searches the whole model briefly at one cycle time, and aims higher each time that fails."""
        standing = self.shared.standing
        cycle = min(int(standing.floor * self._reach * (1 + 0.1 * self._chance.random())), self.shared.ceiling)
        if standing.best and cycle == standing.ceiling and self._record == 0:
            self._adopt(standing.best)
            return
        if standing.best and self._record:
            cycle = min(
                int(standing.ceiling * (1 + 0.4 * self._chance.random())),
                self.shared.largest,
                self.shared.model.most_cycle,
            )
        elif cycle == self.shared.ceiling:
            cycle = self._chance.randint(min(standing.floor, cycle), cycle)
            self._patience += self._moves
        self.tree.start_afresh(standing.floor, cycle)
        self._reach = min(1000, self._reach * 1.1)
        if found := self._found(self._patience):
            self._adopt(found)
        elif standing.best and self._record and self._chance.random() < 0.1:
            self._adopt(standing.best)

    def _adopt(self, solution: Solution) -> None:
        self._guide, self._record, self._stalled = solution, solution.cycle, 0
        self.shared.standing.offer(solution)

    def _move(self, guide: Solution) -> None:
        chance = self._chance
        kind = chance.choices(range(len(self._sizes)), self._merits)[0]
        if chance.random() < DOWN:
            cycle = guide.cycle - 1 - int(guide.cycle * 0.1 * chance.random() ** 4)
        else:
            cycle = min(guide.cycle, self._record) + int(-math.log(1 - chance.random()) * HEAT * guide.cycle)
        cycle = max(self.shared.standing.floor, min(cycle, self.shared.largest))
        before = self.tree.work_done
        blocks = self._near.blocks(kind, guide, int(self._sizes[kind] + chance.random()))
        self.tree.start_near(self.shared.standing.floor, cycle, guide, blocks)
        outcome = self.tree.run(1 << 28, int(NODES) + 2 * self._moves)
        if cycle < guide.cycle:
            growth = 0.9 if outcome == Outcome.PAUSED else 1.04 if outcome == Outcome.EXHAUSTED else 1
            self._sizes[kind] = max(1, min(self._moves, self._sizes[kind] * growth))
        self._stalled += 1
        if outcome == Outcome.FOUND:
            self._guide = self.tree.solution()
            if self._guide.cycle < self._record:
                self._adopt(self._guide)
        if self._stalled > STALL * self._moves:
            self._guide = None

    def _found(self, nodes: int) -> Solution | None:
        return self.tree.solution() if self.tree.run(1 << 28, nodes) == Outcome.FOUND else None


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
