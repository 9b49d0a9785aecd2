"""A first schedule for the exact search of a long line, from the list algorithm.

From one carrier at a time, neighbourhoods take thousands of steps to bring carriers together. A list does it at once.
"""

import contextlib

from timeway.engine.control import Budget, OutOfBudget
from timeway.engine.line.heuristics.course import Course
from timeway.engine.line.heuristics.ocmpest import Lister
from timeway.engine.line.heuristics.patterns import Patterns, entry_orders
from timeway.engine.line.heuristics.record import Record
from timeway.engine.line.model import Solution
from timeway.engine.line.plan import Plan
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule import moves_of
from timeway.engine.line.standing import Standing
from timeway.engine.line.warm import solution_from

_WORK_PER_MOVE = 5e-4
_LISTED_MIXES = 5
_PATIENCE = 2  # further carriers on the line that gain nothing


def listed(plan: Plan, standing: Standing, budget: Budget) -> Solution | None:
    """A cycle of one mix that beats the standing's. The plan has a lone hoist, and no choice of baths."""
    share = budget.quiet(0.5).share(1, _WORK_PER_MOVE * len(plan.compiled.lifts))
    record = Record(plan, share, standing.floor, standing.ceiling)
    with contextlib.suppress(OutOfBudget):
        _list(record)
    if record.best is None:
        return None
    # By way of its moves, which picks the one of its equal forms that the model allows.
    cycle, moves = plan.rail.seconds(record.best.cycle), tuple(moves_of(plan, record.best)[1])
    result = LineResult(name=plan.rail.line.name, status="feasible", solver="ocmpest", objective=cycle, moves=moves)
    return solution_from(plan, result, budget)


def _list(record: Record) -> None:
    patterns = Patterns(record)
    patterns.most_mixes = 1
    course = patterns.course
    for trips in entry_orders(course):
        room, barren = _least_room(course, record.ceiling), 0
        while (barren < _PATIENCE or room <= len(trips)) and not record.settled:
            lister, best = Lister(course, trips, room, record), record.best
            lister.list_moves(room // len(trips) + _LISTED_MIXES)
            patterns.offer(lister.longest)
            if not lister.crowded:
                break
            room, barren = room + 1, barren + 1 if record.best is best else 0


def _least_room(course: Course, cycle: int) -> int:
    """The carriers that must be on the line together, for a cycle this short."""
    return max(2, -(-sum(course.least) // max(1, cycle)))
