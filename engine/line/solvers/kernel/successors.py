"""Whether the hoists have time for their moves, which no pair of moves shows.

Each move has one next move on its hoist, and the times between their starts add up to a cycle for each hoist. So the
cheapest assignment of successors, among the moves that some neighbouring hoists must make, is at most a cycle for each.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.timeway.engine.line.solvers.kernel.assignment import Assignment
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena
from cython.cimports.timeway.engine.line.solvers.kernel.store import Store

if TYPE_CHECKING:
    from timeway.engine.line.model.constraints import Rounds


class Successors(Arena):
    def __init__(self, rounds: "Rounds") -> None:
        self.count = len(rounds.starts)
        self.starts, self.choices = self.filled(rounds.starts), self.filled(rounds.choices)
        self.turns = self.filled([turn or 0 for row in rounds.turns for turn in row])
        self.costs, self.members = self.ints(self.count * self.count), self.ints(self.count)
        teams = [
            range(first, last + 1)
            for rail in rounds.rails
            for first in rail
            for last in range(first, rail.stop)
            if last - first < 4 or first == rail.start or last + 1 == rail.stop
        ]
        teams.sort(key=len)
        self.team_count = len(teams)
        self.sizes = self.filled([len(team) for team in teams])
        self.teams = cython.cast(cython.p_uint, self.ints(self.team_count))
        for number in range(self.team_count):
            self.teams[number] = sum([1 << hoist for hoist in teams[number]])
        self.prices = cython.cast(cython.p_longlong, self.zeroed(self.count * self.team_count, 8))
        self.assignment = Assignment(self.count)

    def fit(self, store: Store) -> bool:
        self._price(store)
        self.fullest = 0
        for number in range(self.team_count):
            least, room = self._least(store, number), self.sizes[number] * cython.cast(cython.longlong, store.high)
            if least > room:
                return False
            self.fullest = max(self.fullest, cython.cast(cython.float, least) / room)
        return True

    def _price(self, store: Store) -> None:
        """The least time from one start to the other that the windows between them allow, less whole cycles."""
        cells, stride, cycle, count = store.matrix.cells, store.matrix.stride, store.high, self.count
        never = cython.cast(cython.int, min(cycle * cython.cast(cython.longlong, 33), 1 << 30))
        for a in range(count):
            for b in range(count):
                turn, cost = self.turns[a * count + b], never
                if a == b:
                    cost = cycle
                elif turn and store.domains[self.choices[a]] & store.domains[self.choices[b]]:
                    most = cells[self.starts[a] * stride + self.starts[b]]
                    least = -cells[self.starts[b] * stride + self.starts[a]]
                    over = (most - turn) % cycle
                    over += cycle if over < 0 else 0
                    gap = turn + max(0, over - (most - least))
                    if gap + self.turns[b * count + a] <= cycle:
                        cost = gap
                self.costs[a * count + b] = cost
        store.work += 3 * count * count

    def _least(self, store: Store, number: int) -> int:
        team, size = self.teams[number], 0
        for move in range(self.count):
            if store.domains[self.choices[move]] & ~team == 0:
                self.members[size] = move
                size += 1
        if size <= self.sizes[number]:
            return 0
        prices = self.prices + number * self.count
        self.assignment.size = size
        for row in range(size):
            costs = self.costs + self.members[row] * self.count
            for column in range(size):
                self.assignment.costs[row * size + column] = costs[self.members[column]]
            self.assignment.prices[row] = prices[self.members[row]]
        before = self.assignment.work
        total = self.assignment.solve_afresh()
        for row in range(size):
            # Prices only speed the next solve up, and must not drift.
            prices[self.members[row]] = max(
                -store.high, min(store.high, self.assignment.prices[row] - self.assignment.prices[0])
            )
        store.work += self.assignment.work - before + size * size
        return total
