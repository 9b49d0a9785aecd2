"""From a run that starts on an empty line to the cycles in it; and the entry orders to run (section III.9)."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from timeway.dsl import limits
from timeway.engine.line.model.compiler import Compiled
from timeway.engine.line.solvers.heuristics.course import WORK, Course, Order
from timeway.engine.line.solvers.heuristics.record import Record

MOST_MIXES = 8
MOST_ENTRY_ORDERS = 120

# The hoist's moves in turn, each with the number of its carrier's mix.
Run = list[tuple[int, int]]


def entry_orders(course: Course) -> Iterator[Sequence[range]]:
    """The carriers' trips in each cyclic order that differs, the listed one first, then by neighbours' exchanges."""
    routes, cycle = course.compiled.routes, course.compiled.timing.line.cycle
    kinds = [routes.index(route) for route in routes]
    waiting, seen = [tuple(range(len(routes)))], {_least_rotation(kinds)}
    for order in waiting:
        yield [course.trips[carrier] for carrier in order]
        if cycle and cycle.in_order:
            return
        for at in range(len(order)):
            other = list(order)
            other[at - 1], other[at] = other[at], other[at - 1]
            if len(seen) < MOST_ENTRY_ORDERS and kinds[other[at]] != kinds[other[at - 1]]:
                first = other.index(0)
                if (necklace := _least_rotation([kinds[carrier] for carrier in other])) not in seen:
                    seen.add(necklace)
                    waiting.append((*other[first:], *other[:first]))


def _least_rotation(ring: Sequence[int]) -> tuple[int, ...]:
    return min((*ring[first:], *ring[:first]) for first in range(len(ring)))


class Patterns:
    """Whenever two mixes find the line in the same state, the moves between them can repeat, if time allows."""

    def __init__(self, record: Record, rigid: bool = False) -> None:
        self._record = record
        self._rigid = rigid
        self._courses: dict[tuple[int, bool], Course] = {}
        self._seen: set[Order] = set()
        self.course = self._course(1, rigid)
        self.most_mixes = max(1, min(MOST_MIXES, limits.MOVES_PER_CYCLE // self.course.size))

    def offer(self, run: Run) -> None:
        for order in sorted(self._orders(run), key=lambda order: len(order.moves)):
            if order not in self._seen and not self._record.settled:
                self._seen.add(order)
                self._time(order)

    def _orders(self, run: Run) -> Iterator[Order]:
        size, last_moves = self.course.size, {trip[-1] for trip in self.course.trips}
        on_line: set[tuple[int, int]] = set()
        cuts: dict[frozenset[tuple[int, int]], list[int]] = {}
        for at, (mix, move) in enumerate(run):
            if move == 0:
                cuts.setdefault(frozenset((other - mix, last) for other, last in on_line), []).append(at)
            on_line.discard((mix, move - 1))
            if move not in last_moves:
                on_line.add((mix, move))
        for alike in cuts.values():
            for first, end in combinations(alike, 2):
                if (mixes := (end - first) // size) <= self.most_mixes:
                    self._record.spend(WORK * (end - first) / 10)
                    moves, laps = [], [0] * (end - first)
                    for mix, move in run[first:end]:
                        lap, copy = divmod(mix - run[first][0], mixes)
                        moves.append(copy * size + move)
                        laps[moves[-1]] = -lap
                    yield Order(tuple(moves), tuple(laps))

    def _time(self, order: Order) -> None:
        record, mixes = self._record, len(order.moves) // self.course.size
        record.spend(WORK * len(order.moves))
        course, most = self._course(mixes, self._rigid), record.ceiling * mixes
        timed = course.timed(order, record.bound * mixes, most)
        if timed and timed.cycle % mixes:
            # The time per mix must lie on the grid. Fixed soaks give way only if they must.
            whole = timed.cycle + -timed.cycle % mixes
            timed = course.timed(order, whole, whole) or self._course(mixes, False).timed(order, whole, whole)
        if timed:
            record.offer(course.compiled, course.solution(order, timed), mixes)

    def _course(self, mixes: int, rigid: bool) -> Course:
        if (mixes, rigid) not in self._courses:
            one = self._record.plan.compiled
            self._courses[mixes, rigid] = Course(Compiled(one.problem, one.routes * mixes), rigid)
        return self._courses[mixes, rigid]
