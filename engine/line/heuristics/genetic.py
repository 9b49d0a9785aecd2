"""The genetic algorithm. A chromosome is the order of one cycle's moves, and its fitness the least cycle time."""

import random
from bisect import insort

from timeway.engine.line.heuristics.course import WORK, Course, Order
from timeway.engine.line.heuristics.record import Record
from timeway.engine.line.heuristics.repair import Repairer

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
        if cycle <= record.ceiling and (timing := course.timed(order, cycle, cycle)):
            record.offer(course.compiled, course.solution(order, timing))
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
