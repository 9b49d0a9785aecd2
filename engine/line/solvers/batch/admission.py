"""Letting the waiting carriers in: each on a given pattern, wherever it fits, or in a gap that a pattern leaves."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier, Situation, Trip
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.solvers.batch.insertion import entered

_GRACE_SECONDS = 0.2

# A carrier and its pattern, if any. Patterns that follow each other in a queue fit together as they stand.
Queued = tuple[Carrier, Trip | None]


def admissible(situation: Situation, wished: Iterable[Carrier]) -> list[Carrier]:
    """The wished order, changed as little as the batch's own order or priorities demand."""
    order = list(wished)
    if situation.batch.in_order:
        chosen = set(order)
        return [carrier for carrier in situation.carriers if carrier in chosen]
    if situation.batch.aim == "lateness" or len({carrier.job.priority for carrier in order}) < 2:
        return order
    ranks: dict[int, list[Carrier]] = defaultdict(list)
    for carrier in sorted(order, key=lambda carrier: carrier.release)[::-1]:
        ranks[carrier.job.priority].append(carrier)
    found: dict[Carrier, None] = {}
    for carrier in order:
        for priority in sorted(ranks, reverse=True) if carrier not in found else ():
            while (
                priority > carrier.job.priority and ranks[priority] and ranks[priority][-1].release <= carrier.release
            ):
                found[ranks[priority].pop()] = None
        found[carrier] = None
    return list(found)


def admit(
    board: Board, queue: Sequence[Queued], budget: Budget, lingers: bool = False, shift: int = 0, needed: bool = False
) -> bool:
    """Books them all, or says that one fits nowhere. Patterns are put off by `shift` at least.

    Unless the plan is `needed`, it is given up soon after the time limit.
    """
    entries = Entries(board.situation)
    for carrier, booked in board.trips.items():
        if carrier.place is None:
            entries.note(carrier, booked)
    planned: dict[str, list[Trip]] = defaultdict(list)
    replayed, late = FOREVER, 0
    for index, (carrier, pattern) in enumerate(queue):
        if not needed and budget.elapsed > budget.seconds + _GRACE_SECONDS:
            return False
        since, trip = entries.earliest(carrier), None
        loaded = carrier.release + entries.loading(carrier)
        if pattern:
            found = _shift(
                board, queue, index, max(shift, since - pattern[0].start, loaded - pattern[0].start + pattern[0].early)
            )
            if found is not None:
                shift, trip = found, shifted(pattern, found)
        elif budget.over and (models := planned[carrier.recipe.name]):
            # Out of time: the trips so far are run again and again, each round on an empty line.
            model = next((model for model in models if model[0].start > max(replayed, since - late - 1)), None)
            if model is None or model[0].start + late - model[0].early < loaded or board.delay(carrier, model, late):
                model = models[0]
                late = max(since, board.horizon + entries.loading(carrier)) + model[0].early - model[0].start
                model = None if board.delay(carrier, model, late) else model
            if model:
                trip, replayed = shifted(model, late), model[0].start
        trip = trip or entered(board, carrier, since, lingers)
        if trip is None:
            return False
        budget.spend(len(trip) * (2e-5 if pattern else 1e-4))
        board.book(carrier, trip)
        entries.note(carrier, trip)
        if replayed == FOREVER or not planned[carrier.recipe.name]:
            planned[carrier.recipe.name].append(trip)
    return True


def shifted(trip: Trip, by: int) -> Trip:
    return tuple(hop._replace(start=hop.start + by, end=hop.end + by) for hop in trip) if by else trip


def _shift(board: Board, queue: Sequence[Queued], index: int, least: int) -> int | None:
    """The least shift that fits this pattern. A new one must suit the next patterns too, or each would need its own."""
    shift, fresh = least, index == 0 or queue[index - 1][1] is None
    carrier, pattern = queue[index]
    assert pattern
    fresh = fresh or board.trips[queue[index - 1][0]][0].start - (queue[index - 1][1] or pattern)[0].start != least
    while pattern[0].start + shift <= max(board.horizon, pattern[0].start + least) + pattern[-1].end - pattern[0].start:
        delay = board.delay(carrier, pattern, shift)
        for other, theirs in queue[index + 1 : index + 100] if fresh and not delay else ():
            if theirs is None or theirs[0].start + shift > board.busy_until + board.influence:
                break
            if delay := board.delay(other, theirs, shift, outages=False):
                break
        if delay == 0:
            return shift
        shift, fresh = shift + delay, True
    return None


class Entries:
    """The latest entries so far, which later carriers must follow."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._by_priority: dict[int, int] = {}
        self._by_recipe: dict[str, int] = {}

    def note(self, carrier: Carrier, trip: Trip) -> None:
        priority = carrier.job.priority
        self._by_priority[priority] = max(trip[0].start, self._by_priority.get(priority, -FOREVER))
        self._by_recipe[carrier.recipe.name] = trip[0].start

    def loading(self, carrier: Carrier) -> int:
        return self._situation.timing.up(carrier.recipe.steps[0].window.minimum)

    def earliest(self, carrier: Carrier) -> int:
        batch = self._situation.batch
        outranks = -1 if batch.in_order or batch.runs else carrier.job.priority if batch.aim == "finish" else FOREVER
        ahead = [entry + 1 for priority, entry in self._by_priority.items() if priority > outranks]
        # Like carriers take turns, so the search never goes back over the whole plan.
        return max(carrier.release + self.loading(carrier), self._by_recipe.get(carrier.recipe.name, 0), *ahead)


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
    loaded = carrier.release + situation.timing.up(carrier.recipe.steps[0].window.minimum)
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
