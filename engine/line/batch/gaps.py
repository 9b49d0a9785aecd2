"""A pattern leaves gaps: at a changeover, before an outage and in its start-up. The last carriers may fit there."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from timeway.engine.control import Budget
from timeway.engine.line.batch.board import Board
from timeway.engine.line.batch.insertion import entered
from timeway.engine.line.batch.situation import Carrier


def fill(board: Board, carriers: Sequence[Carrier], since: int, budget: Budget) -> None:
    """Brings the last of these booked carriers forward, but not before `since`, for as long as that ends it sooner."""
    searched: dict[Hashable, int] = defaultdict(int)
    left = sorted(carriers, key=lambda carrier: board.trips[carrier][-1].end)
    while left and not budget.over:
        carrier = left.pop()
        old, kind = board.trips[carrier], _kind(carrier)
        board.cancel(carrier)
        new = entered(board, carrier, max(since, searched[kind], _earliest(board, carrier)), budget=budget)
        if new is None or new[-1].end >= old[-1].end or new[0].start > old[0].start:
            board.book(carrier, old)
            break
        board.book(carrier, new)
        searched[kind] = new[0].start
    _take_turns(board, carriers)


def _kind(carrier: Carrier) -> Hashable:
    return carrier.recipe.name, carrier.release, carrier.job.priority, carrier.job.due


def _earliest(board: Board, carrier: Carrier) -> int:
    situation = board.situation
    loaded = carrier.release + situation.rail.up(carrier.recipe.steps[0].window.minimum)
    ahead = [
        trip[0].start + 1
        for other, trip in (board.trips.items() if situation.batch.aim == "finish" else ())
        if other.place is None and other.job.priority > carrier.job.priority and other.release <= carrier.release
    ]
    return max([loaded, *ahead])


def _take_turns(board: Board, carriers: Sequence[Carrier]) -> None:
    """Like carriers swap trips, so that they still enter in the order given."""
    alike = defaultdict(list)
    for carrier in carriers:
        alike[_kind(carrier)].append(carrier)
    for own in alike.values():
        board.trips.update(zip(own, sorted((board.trips[carrier] for carrier in own), key=lambda trip: trip[0].start)))
