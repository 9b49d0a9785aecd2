"""Mending a chromosome. Hardly any order of moves is feasible, so blind mutation seldom finds one.

The order is rebuilt step by step along the routes. Each move goes as near to where the chromosome has it as tanks and
windows allow; if it fits nowhere, an earlier move gives way.
"""

from collections.abc import Iterator

from timeway.engine.line.heuristics.course import WORK, Course, Order
from timeway.engine.line.heuristics.record import Record

_TRIES_PER_MOVE = 4
_REMEMBERED_GENES = 2_000_000
_USELESS = 1 << 62


class Repairer:
    def __init__(self, course: Course, record: Record) -> None:
        self._course = course
        self._record = record
        self._lifts = sorted((move for move in range(course.size) if course.steps[move]), key=course.steps.__getitem__)
        # By move: the tank it lifts from, if that can fill up.
        self._tanks = [
            next((mark.pool for mark in marks if not mark.takes and course.by_order[mark.pool]), None)
            for marks in course.marks
        ]
        self._cycles: dict[Order, int] = {}  # of the partial orders met so far

    def repaired(self, wish: Order, ceiling: int) -> tuple[int, Order] | None:
        """An order like `wish` that has not been returned before, and its cycle time. `ceiling` may never rise."""
        course, cycles = self._course, self._cycles
        if len(cycles) * course.size > _REMEMBERED_GENES:
            cycles.clear()
        ranks = {move: rank for rank, move in enumerate(wish.moves)}
        trail = [(self._record.bound, wish, iter([self._entries(wish)]))]
        tries = _TRIES_PER_MOVE * course.size
        while tries:
            least, parent, choices = trail[-1]
            if (order := next(choices, None)) is None:
                trail.pop()
                if not trail:
                    break
                cycles[parent] = _USELESS
                continue
            depth = len(trail) - 1
            if order not in cycles:
                tries -= 1
                cycles[order] = self._cycle(
                    order, self._tanks[self._lifts[depth - 1]] if depth else None, least, ceiling
                )
            if (cycle := cycles[order]) > ceiling:
                continue
            if depth == len(self._lifts):
                cycles[order] = _USELESS
                return cycle, order
            trail.append((cycle, order, self._insertions(order, self._lifts[depth], ranks, wish)))
        return None

    def _entries(self, wish: Order) -> Order:
        course, cycle = self._course, self._course.compiled.rail.line.cycle
        entries = [move for move in wish.moves if course.steps[move] == 0]
        return Order(tuple(sorted(entries) if cycle and cycle.in_order else entries), (0,) * course.size)

    def _cycle(self, order: Order, tank: int | None, least: int, ceiling: int) -> int:
        self._record.spend(WORK * len(order.moves))
        if tank is not None and not self._course.has_room(order, tank):
            return _USELESS
        timing = self._course.timed(order, least, ceiling)
        return timing.cycle if timing else _USELESS

    def _insertions(self, order: Order, lift: int, ranks: dict[int, int], wish: Order) -> Iterator[Order]:
        moves, laps = order
        drop, size = moves.index(lift - 1), len(moves)
        wished = sum(ranks[move] < ranks[lift] for move in moves) + size * (wish.laps[lift] - wish.laps[lift - 1])
        wished += drop - sum(ranks[move] < ranks[lift - 1] for move in moves) - 1
        for after in sorted(self._places(moves, drop, lift), key=lambda after: abs(after - wished)):
            lap, at = divmod(after, size)
            yield Order(
                (*moves[: at + 1], lift, *moves[at + 1 :]), (*laps[:lift], laps[lift - 1] + lap, *laps[lift + 1 :])
            )

    def _places(self, moves: tuple[int, ...], drop: int, lift: int) -> Iterator[int]:
        """The moves that `lift` may follow, counted on through later cycles, until its soak or its tank overflows."""
        course, tank, most = self._course, self._tanks[lift], self._course.most[lift]
        laps = course.least[lift] // self._record.bound + 2
        single = tank is not None and course.slots[tank] == 1
        elapsed = 0
        for after in range(drop, drop + len(moves) * (laps if tank is None else min(laps, course.slots[tank]))):
            move, following = moves[after % len(moves)], moves[(after + 1) % len(moves)]
            if most is None or elapsed + course.turns[move][lift] <= most:
                yield after
            elapsed += course.turns[move][following]
            refills = single and following + 1 < course.size and self._tanks[following + 1] == tank
            if refills or (most is not None and elapsed > most):
                return
