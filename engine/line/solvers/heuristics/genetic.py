"""The genetic algorithm. A chromosome is the order of one cycle's moves, and its fitness the least cycle time.

The order is rebuilt step by step along the routes. Each move goes as near to where the chromosome has it as tanks and
windows allow; if it fits nowhere, an earlier move gives way.
"""

import random
from bisect import insort, insort_left
from collections.abc import Iterator
from operator import itemgetter

from timeway.engine.line.solvers.heuristics.course import WORK, Course, Order
from timeway.engine.line.solvers.heuristics.record import Record

_TRIES_PER_MOVE = 4
_REMEMBERED_GENES = 2_000_000
_USELESS = 1 << 62


def _ranks(moves: tuple[int, ...]) -> dict[int, int]:
    return {move: rank for rank, move in enumerate(moves)}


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

    def as_it_is(self, order: Order, ceiling: int) -> tuple[int, Order] | None:
        """The order with its cycle time, if it needs no repair. That takes one timing, not one for each move."""
        course = self._course
        entries = tuple(move for move in order.moves if course.steps[move] == 0)
        if entries != self._entries(order).moves or not course.all_have_room(order):
            return None
        if sum(course.turns[a][b] for a, b in zip(order.moves, (*order.moves[1:], 0))) > ceiling:
            return None
        cycle = self._cycle(order, None, self._record.bound, ceiling)
        return (cycle, order) if cycle <= ceiling else None

    def repaired(self, wish: Order, ceiling: int) -> tuple[int, Order] | None:
        """An order like `wish` that has not been returned before, and its cycle time. `ceiling` may never rise."""
        course, cycles = self._course, self._cycles
        if len(cycles) * course.size > _REMEMBERED_GENES:
            cycles.clear()
        ranks = _ranks(wish.moves)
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
_WAVES = 20  # the founders of a population that shifts
_PATIENCE = 5  # per move: the broods in a row that may fail to beat a population's best
_BROOD = 0.5  # per move: the shifted children that go with each repaired one
_PERSISTENCE = 0.4  # the broods in a row that may fail to beat the record, per gap times moves cubed


def search(record: Record) -> None:
    """One population after another. The wider the gap and the longer the line, the longer the search goes on."""
    course = Course(record.plan.compiled)
    mixing, shifting = _Breeder(course, record), _Breeder(course, record)
    aim, matched, barren = record.ceiling, record.best is not None, 0
    while not record.settled:
        before = record.ceiling
        # Shifts refine a population, but soon fill it with one family. So every other one goes without.
        broods = _Population(course, record, aim, matched).refine(shifting)
        broods += _Population(course, record, aim, matched).mix(mixing)
        barren = barren + broods if record.ceiling == before else 0
        if barren >= _PERSISTENCE * (1 - record.bound / (record.ceiling + 1)) * course.size**3:
            return


class _Population:
    """It knows nothing of earlier ones. Both ways of breeding go on until it stalls, and give the number of broods."""

    def __init__(self, course: Course, record: Record, aim: int, matched: bool) -> None:
        self._course, self._record = course, record
        self._repairer = Repairer(course, record)
        self._members: list[tuple[int, Order]] = []
        self._aim = aim  # what would beat its best
        # At first a child need only match the schedule in hand; then it is held against the worst of a full population.
        self._ceiling = aim + matched
        self._broods = self._barren = 0

    def mix(self, breeder: "_Breeder") -> int:
        while self._goes_on():
            if child := self._repairer.repaired(breeder.child(self._ranked, self._aim), self._ceiling):
                insort(self._members, child)
                self._select(child, margin=1)
        return self._broods

    def refine(self, breeder: "_Breeder") -> int:
        for _ in range(_WAVES):
            self._try(breeder.waves())
        while self._goes_on():
            self._try(breeder.child(self._ranked, self._aim), repair=True)
            for _ in range(int(_BROOD * self._course.size) if self._members else 0):
                self._try(breeder.shifted(self._ranked))
        return self._broods

    @property
    def _ranked(self) -> list[Order]:
        return [order for _, order in self._members]

    def _goes_on(self) -> bool:
        if self._barren >= _PATIENCE * (self._course.size + _POPULATION) or self._record.settled:
            return False
        self._record.spend(WORK * self._course.size)
        self._broods, self._barren = self._broods + 1, self._barren + 1
        return True

    def _try(self, wish: Order, repair: bool = False) -> None:
        self._record.spend(WORK * self._course.size / 3)
        if wish in self._ranked:
            return
        child = self._repairer.as_it_is(wish, self._ceiling)
        if child is None and repair:
            child = self._repairer.repaired(wish, self._ceiling)
        if child and child not in self._members:
            # The young go before their equals, so that the population drifts across a plateau.
            insort_left(self._members, child, key=itemgetter(0))
            self._select(child, margin=0)

    def _select(self, child: tuple[int, Order], margin: int) -> None:
        course, record, (cycle, order) = self._course, self._record, child
        del self._members[_POPULATION:]
        if len(self._members) == _POPULATION:
            self._ceiling = self._members[-1][0] - margin
        if cycle <= self._aim:
            self._aim, self._barren = cycle - 1, 0
        if cycle <= record.ceiling and (timed := course.timed(order, cycle, cycle)):
            record.offer(course.compiled, course.solution(order, timed))


class _Breeder:
    """Move 0 stays first in every chromosome, since the rotations of a cycle are all the same."""

    def __init__(self, course: Course, record: Record) -> None:
        self._course = course
        self._record = record
        self._random = random.Random(record.budget.options.seed)

    def child(self, ranked: list[Order], aim: int) -> Order:
        luck = self._random.random()
        if len(ranked) < 2 or self._course.size < 3 or luck < _NEWCOMERS:
            return self._newcomer(aim)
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

    def shifted(self, ranked: list[Order]) -> Order:
        """A parent with a few neighbouring moves done at another point of the cycle."""
        chance, size = self._random, self._course.size
        (parent,) = chance.choices(ranked, range(len(ranked), 0, -1))
        first = chance.randrange(size)
        moves = [*parent.moves[first:], *parent.moves[:first]]
        run, passed = 1 + int(chance.expovariate(0.5)), round(size ** chance.random())
        cut, end = chance.choice((run, passed)), run + passed
        moves[:end] = [*moves[cut:end], *moves[:cut]]
        return self._lapped(moves, parent)

    def waves(self) -> Order:
        """For each entry the hoist sweeps back along the routes, and takes every carrier a few steps on.

        Random soaks all but never fill a long line in so orderly a way.
        """
        course, chance = self._course, self._random
        trips = chance.sample(course.trips, len(course.trips))
        longest = max(map(len, trips))
        stride = longest ** (chance.random() ** 2)
        offset = chance.random() * stride
        turns = {}
        for entry, trip in enumerate(trips):
            for step, move in enumerate(trip):
                stage = int((step + offset) / stride)
                turns[move] = (entry + stage) % len(trips), -stage, step
        return self._lapped(sorted(turns, key=turns.__getitem__))

    def _lapped(self, moves: list[int], parent: Order | None = None) -> Order:
        """The ring from move 0. Each soak spans as many whole cycles as in the parent, or else none."""
        first = moves.index(0)
        ring = (*moves[first:], *moves[:first])
        ranks, before = _ranks(ring), _ranks(parent.moves if parent else ())
        laps: list[int] = []
        for move, step in enumerate(self._course.steps):
            lap = laps[-1] + (ranks[move] < ranks[move - 1]) if step else 0
            if step and parent:
                lap += parent.laps[move] - parent.laps[move - 1] - (before[move] < before[move - 1])
            laps.append(lap)
        return Order(ring, tuple(laps))

    def _newcomer(self, aim: int) -> Order:
        """The order that random entries and soaks would have at a hopeful cycle time, if the hoist were never busy."""
        course, record, chance = self._course, self._record, self._random
        cycle = max(1.0, record.bound + (aim + 1 - record.bound) * chance.uniform(0.3, 1.1))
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
