"""The carriers that are already on the line. They are planned first and alone, so no new job can cost them anything."""

from random import Random
from typing import NamedTuple

from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier, Trips, overstay_of
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.problem import Claim
from timeway.engine.line.problem.spans import FOREVER, Taken
from timeway.engine.line.solvers.batch.exact import Exact
from timeway.engine.line.solvers.batch.insertion import entered, led_out
from timeway.engine.line.solvers.registry import Chosen

_NAMED = 5


def obstacles(empty: Board, live_are_planned: bool, budget: Budget) -> list[str]:
    situation = empty.situation
    if not live_are_planned:
        moving = [carrier for carrier in situation.live if carrier.moves]
        if stuck := [carrier for carrier in moving if not led_out(empty, carrier, 2)]:
            return [f"no way out was found for {_names(stuck)}, even alone; look at the outages and the hoists' reach"]
        return [f"no way was found for the carriers on the line to pass each other: {_names(moving)}"] * bool(moving)
    kinds = {(carrier.recipe.name, carrier.release): carrier for carrier in reversed(situation.waiting)}
    stuck = [c for c in reversed(kinds.values()) if not budget.over and not entered(empty, c, c.release)]
    if stuck:
        return [f"no way through was found for {_names(stuck)}, even alone; look at the outages and the windows"]
    if any(outage.period.maximum is None for outage in situation.batch.outages):
        return ["no plan was found that finishes every job before an outage that has no end"]
    return []


def _names(carriers: list[Carrier]) -> str:
    more = len(carriers) - _NAMED
    return ", ".join(carrier.name for carrier in carriers[:_NAMED]) + f" and {more} more" * (more > 0)


_MOST_MOVES = 400
_ORDERS = 12
_MODELLED_AFTER = (2, 10, 20)  # orders, if many more are to come: a model often mends what no order does


class Rescue(NamedTuple):
    """With no `trips`, `proved` means that the line is deadlocked; with them, that no overstay can be less."""

    trips: Trips | None
    proved: bool


def rescued(
    empty: Board, stored: Trips, chosen: Chosen, budget: Budget, modelled: int = _MOST_MOVES, orders: int = _ORDERS
) -> Rescue:
    """Tries up to so many `orders` one carrier at a time, and a model if they have at most `modelled` moves."""
    situation = empty.situation
    best: Trips | None = None
    chance = Random(budget.options.seed)
    order = sorted(situation.live, key=lambda carrier: (carrier.hoist is None, carrier.moves))
    doomed = {c: ready - due for c in order for ready, due in [situation.way_out(c)] if ready > due and c.moves}
    unavoidable = (len(doomed), sum(doomed.values()))
    fits = sum(carrier.moves for carrier in order) <= modelled
    for attempt in range(orders):
        kept, hopeful = stored if attempt < 3 else {}, attempt != 1 and (attempt % 2 == 0 or best is not None)
        trips = _one_by_one(Board(situation, empty), order, kept, hopeful)
        if trips is not None and (best is None or overstay_of(situation, trips) < overstay_of(situation, best)):
            best = trips
        if best and attempt in _MODELLED_AFTER and attempt + _ORDERS < orders and fits and not budget.over:
            best = _spared(empty, best, trips or best, set(doomed), chosen, budget)
        if best is not None and overstay_of(situation, best) == unavoidable:
            return Rescue(best, True)
        if attempt and (budget.over or (best is not None and budget.used > 0.8)):
            break
        lost = [c for c in order if trips and c not in doomed and situation.overstays(c, trips[c])]
        if lost and attempt % 4:
            # Whoever lost goes ahead of some that it had to make way for.
            for carrier in lost:
                order.insert(chance.randint(0, order.index(carrier) // 2), order.pop(order.index(carrier)))
        elif attempt or trips:
            times = {c: (min(situation.way_out(c)[attempt % 8 == 0], empty.horizon) - situation.now) for c in order}
            order = sorted(order, key=lambda c: times[c] * (1 + chance.random() * bool(attempt)))
    if not fits:
        return Rescue(best, False)
    return _together(empty, best, set(doomed), chosen, budget)


def _spared(empty: Board, best: Trips, like: Trips, doomed: set[Carrier], chosen: Chosen, budget: Budget) -> Trips:
    """A short search, with the baths of `like`, for a plan in which only the doomed overstay."""
    situation, share = empty.situation, budget.share(1 if budget.options.work_limit is None else 0.2)
    if overstay_of(situation, best)[0] <= len(doomed):
        return best
    share.seconds = min(share.seconds, 1) if budget.options.work_limit is None else share.seconds
    exact = Exact(situation, situation.live, _unbounded(doomed), chosen, like)
    exact.least_overstay(share, choosing=False)
    return min(best, exact.best or best, key=lambda trips: overstay_of(situation, trips))


def _unbounded(carriers: set[Carrier]) -> dict[Carrier, dict[int, int]]:
    return {carrier: dict.fromkeys(range(len(carrier.recipe.steps)), FOREVER) for carrier in carriers}


def _one_by_one(board: Board, order: list[Carrier], stored: Trips, hopeful: bool) -> Trips | None:
    """A carrier keeps its slot until it is planned: for ever or, if `hopeful`, until it is due or was to leave."""
    situation, held = board.situation, dict[Carrier, list[tuple[Claim, Taken]]]()

    def hold(carrier: Carrier, sign: int) -> None:
        for claim, stay in held[carrier]:
            board.take(claim.resource, stay, sign * claim.units)

    for carrier in order:
        ready, due = situation.way_out(carrier)
        until = stored[carrier][0].start if stored.get(carrier) else max(ready, min(due, ready + board.influence))
        if carrier.moves == 0:
            board.book(carrier, ())
        else:
            held[carrier] = [
                (claim, (2 * claim.begins, 2 * (until + claim.ends) if hopeful else FOREVER))
                for claim in situation.holding(carrier)
            ]
            hold(carrier, 1)

    def planned(carrier: Carrier, softness: int) -> bool:
        hold(carrier, -1)
        trip = stored.get(carrier) if softness < 0 else led_out(board, carrier, softness)
        if trip and (
            softness >= 0 or (trip[0].start >= situation.way_out(carrier)[0] and not board.delay(carrier, trip))
        ):
            board.book(carrier, trip)
            del held[carrier]
            return True
        hold(carrier, 1)
        return False

    for carrier in list(held):
        planned(carrier, -1)
    while held:
        # One that is past its maximum already loses nothing by being soft, and should not wait for the others.
        tries = [(c, int(situation.way_out(c)[0] > situation.way_out(c)[1])) for c in held]
        if not any(planned(*attempt) for attempt in (*tries, *((c, softness) for softness in (1, 2) for c in held))):
            return None
    return {carrier: board.trips[carrier] for carrier in situation.live}


def _together(empty: Board, best: Trips | None, doomed: set[Carrier], chosen: Chosen, budget: Budget) -> Rescue:
    """Gives up on as few as it can: those past their maximum, then one more, then any."""
    situation, proved = empty.situation, True
    live = situation.live
    lost = {carrier for carrier, trip in (best or {}).items() if situation.overstays(carrier, trip)}
    others = sorted(set(live) - doomed, key=lambda c: (c.job.priority, c not in lost, live.index(c)))
    rounds = [[doomed], [doomed | {other} for other in others if other.moves][:8], [lost] * bool(lost), [set(live)]]
    for number, choices in enumerate(rounds):
        if best is not None and number < 2 and len(lost) < len(doomed) + number:
            break
        for given_up in choices:
            exact = Exact(situation, live, _unbounded(given_up), chosen, best)
            exact.least_overstay(budget.share(0.4))
            best, proved = exact.best, proved and exact.proved
        if best is not None and number < 2 and overstay_of(situation, best)[0] <= len(doomed) + number:
            break
    return Rescue(best, proved)
