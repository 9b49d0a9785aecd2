"""The genetic algorithm. A chromosome is the order of one cycle's moves, and its fitness the least cycle time.

The order is rebuilt step by step along the routes. Each move goes as near to where the chromosome has it as tanks and
windows allow; if it fits nowhere, an earlier move gives way.
"""

import random
from bisect import insort
from collections.abc import Iterator

from timeway.engine.line.solvers.heuristics.course import WORK, Course, Order
from timeway.engine.line.solvers.heuristics.record import Record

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
        course, cycle = self._course, self._course.compiled.timing.line.cycle
        entries = [move for move in wish.moves if course.steps[move] == 0]
        return Order(tuple(sorted(entries) if cycle and cycle.in_order else entries), (0,) * course.size)

    def _cycle(self, order: Order, tank: int | None, least: int, ceiling: int) -> int:
        self._record.spend(WORK * len(order.moves))
        if tank is not None and not self._course.has_room(order, tank):
            return _USELESS
        timed = self._course.timed(order, least, ceiling)
        return timed.cycle if timed else _USELESS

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


_POPULATION = 10
_NEWCOMERS, _CROSSOVERS = 0.4, 0.3  # the other children are mutants
_PATIENCE = 5  # per move: the children in a row that may fail to beat the best


def search(record: Record) -> None:
    course = Course(record.plan.compiled)
    breeder = _Breeder(course, record)
    repairer = Repairer(course, record)
    population: list[tuple[int, Order]] = []
    # At first a child need only match the schedule in hand; then it must beat the worst of a full population.
    ceiling = record.ceiling + (record.best is not None)
    barren = 0
    while barren < _PATIENCE * (course.size + _POPULATION) and not record.settled:
        record.spend(WORK * course.size)
        barren += 1
        child = repairer.repaired(breeder.child([order for _, order in population]), ceiling)
        if child is None:
            continue
        insort(population, child)
        del population[_POPULATION:]
        if len(population) == _POPULATION:
            ceiling = population[-1][0] - 1
        cycle, order = child
        if cycle <= record.ceiling and (timed := course.timed(order, cycle, cycle)):
            record.offer(course.compiled, course.solution(order, timed))
            barren = 0


class _Breeder:
    """Move 0 stays first in every chromosome, since the rotations of a cycle are all the same."""

    def __init__(self, course: Course, record: Record) -> None:
        self._course = course
        self._record = record
        self._random = random.Random(record.budget.options.seed)

    def child(self, ranked: list[Order]) -> Order:
        luck = self._random.random()
        if len(ranked) < 2 or self._course.size < 3 or luck < _NEWCOMERS:
            return self._newcomer()
        mother, father = self._random.choices(ranked, range(len(ranked), 0, -1), k=2)
        first, last = sorted(self._random.sample(range(1, self._course.size), 2))
        if luck < _NEWCOMERS + _CROSSOVERS:
            # Between two points, the mother's moves come in the father's order.
            middle = set(mother.moves[first : last + 1])
            moves = [*mother.moves[:first], *(m for m in father.moves if m in middle), *mother.moves[last + 1 :]]
        else:
            moves = list(mother.moves)
            moves[first], moves[last] = moves[last], moves[first]
        return Order(tuple(moves), mother.laps)

    def _newcomer(self) -> Order:
        """The order that random entries and soaks would have at a hopeful cycle time, if the hoist were never busy."""
        course, record, chance = self._course, self._record, self._random
        cycle = max(1.0, record.bound + (record.ceiling + 1 - record.bound) * chance.uniform(0.3, 1.1))
        starts: list[float] = []
        leisure = chance.random()
        for step, least, most in zip(course.steps, course.least, course.most):
            if step:
                slack = min(cycle / 2, cycle if most is None else most - least)
                starts.append(starts[-1] + least + slack * leisure * chance.random())
            else:
                starts.append(chance.uniform(0, cycle) if starts else 0)
        moves = sorted(range(course.size), key=lambda move: starts[move] % cycle)
        return Order(tuple(moves), tuple(int(start // cycle) for start in starts))
