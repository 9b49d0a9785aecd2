"""Which decision to take next in a proof: the one whose two sides have failed soonest, as in failure-directed search.

A split is a disjunction's wrap count, by its number, or a choice with the greatest value on its lower side.
The method is Vilím, Laborie and Shaw's (2015).
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.timeway.engine.line.solvers.kernel.memory import Arena
from cython.cimports.timeway.engine.line.solvers.kernel.store import SURELY, Store

if TYPE_CHECKING:
    from cython.cimports.timeway.engine.line.solvers.kernel.ratings import DEPTHS


class Ratings(Arena):
    def __init__(self, wraps: int, choices: int, values: int) -> None:
        self.wraps, self.values = wraps, values
        self.ratings = cython.cast(cython.p_float, self.zeroed(2 * self.of_split(choices, 0), 4))
        self.usual = cython.cast(cython.p_float, self.zeroed(DEPTHS, 4))
        for depth in range(DEPTHS):
            self.usual[depth] = 1

    def of_split(self, choice: int, value: int) -> int:
        return self.wraps + choice * self.values + value

    def prefers_upper(self, split: int) -> bool:
        """The side that has failed less. A refutation needs both anyway."""
        return self.ratings[2 * split + 1] > self.ratings[2 * split]

    def note(self, split: int, side: int, depth: int, room: float) -> None:
        """`room` is 0 if that side failed at once, and otherwise the more the less it took from the hoists' time."""
        usual, rating = self.usual + min(depth, DEPTHS - 1), self.ratings + 2 * split + side
        usual[0] += 0.02 * (room - usual[0]) + 1e-4
        rating[0] += 0.05 * (room / usual[0] - 1 - rating[0])

    def best(self, store: Store) -> int:
        """-1 if all is decided."""
        best, least = -1, cython.cast(cython.float, 1e30)
        for position in range(store.open_count):
            split = store.open[position]
            d, score = store.disjunctions + split, self.ratings[2 * split] + self.ratings[2 * split + 1]
            if score < least and d.least < d.most and (d.choice_a < 0 or store.applies(d) == SURELY):
                best, least = split, score
        for choice in range(store.choice_count):
            domain = store.domains[choice]
            for value in range(self.values - 1):
                split = self.of_split(choice, value)
                score = self.ratings[2 * split] + self.ratings[2 * split + 1] - 0.15  # hoists a little sooner
                if score < least and domain >> value & 1 and domain >> value > 1:
                    best, least = split, score
        store.work += 2 * store.open_count
        return best
