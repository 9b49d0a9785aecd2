"""The least time that some neighbouring hoists spend on the moves that no other can make. See docs/bounds.md."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from timeway.engine.line.problem.timing import Rail
from timeway.engine.line.problem.traffic import Carry, Ruler, Traffic, Visit


class Workload(NamedTuple):
    """In each cycle. `between` is the empty rides and waits that the moves force."""

    rail: Rail
    hoists: range
    moves: int
    moving: float
    between: float


class _Move(NamedTuple):
    """What a move costs, whichever way it is made."""

    start: Visit
    end: Visit
    first: int  # the leftmost and rightmost hoists that can make it
    last: int
    sources: tuple[int, int]  # the leftmost and rightmost points
    targets: tuple[int, int]
    seconds: float  # with the standing before and after
    surplus: float  # the same, less its distance on the ruler
    wait: float  # what it adds to stay until the carrier is lifted again
    hop: float  # the least before the hoist's next move
    start_up: float  # the part of `hop` that covers no distance


def workloads(traffic: Traffic) -> Iterator[Workload]:
    for rail, ruler in traffic.rulers.items():
        pairs = (pair for trip in traffic.trips for pair in pairwise(trip))
        moves = [_move(traffic, ruler, a, a.go, b) for a, b in pairs if a.go and traffic.rail(a.go) is rail]
        for first in sorted({move.first for move in moves}):
            for last in sorted({move.last for move in moves if move.first >= first}):
                own = [move for move in moves if first <= move.first and move.last <= last]
                moving = sum(move.start.count * move.seconds for move in own)
                hopping = moving + sum(move.start.count * move.hop for move in own)
                whole = max(hopping, _crossing(traffic, ruler, own, first == last))
                count = sum(move.start.count for move in own)
                yield Workload(rail, range(first, last + 1), count, moving, whole - moving)


def _move(traffic: Traffic, ruler: Ruler, start: Visit, carry: Carry, end: Visit) -> _Move:
    ways, marks, tick = carry.every_way, ruler.marks, traffic.timing.tick
    times = [way.before + way.ticks * tick + carry.hold + way.after for way in ways]
    surplus = min(time - abs(marks[way.source] - marks[way.target]) for time, way in zip(times, ways))
    sources, targets = [ruler.point[way.source] for way in ways], [ruler.point[way.target] for way in ways]
    wait = hop = start_up = 0.0
    if end.go and (end.step.stay or traffic.is_alone(end)):
        standing = max(way.after for way in ways) + max(traffic.leads[bath] for bath in end.baths)
        wait = hop = start_up = max(0, end.least - standing)
        if not end.step.stay:
            nearest = min(ruler.nearest[way.target] for way in ways)
            hop, start_up = min(wait, ruler.time(nearest)), min(wait, ruler.time(nearest) - nearest)
    spans = (min(sources), max(sources)), (min(targets), max(targets))
    return _Move(start, end, min(carry.ways), max(carry.ways), *spans, min(times), surplus, wait, hop, start_up)


def _crossing(traffic: Traffic, ruler: Ruler, moves: Sequence[_Move], lone: bool) -> float:
    """A hoist crosses each gap as often one way as the other."""
    trips = _round_trips(moves, len(ruler.gaps))
    seconds = sum(move.start.count * (move.surplus + move.start_up) for move in moves)
    if lone:
        spans = [span for move in moves for span in (move.sources, move.targets)]
        for gap in range(min(right for _, right in spans), max(left for left, _ in spans)):
            trips[gap] = max(1, trips[gap])
        seconds += _excursions(traffic, ruler, moves, trips)
    return seconds + 2 * sum(count * gap for count, gap in zip(trips, ruler.gaps))


def _round_trips(moves: Sequence[_Move], gaps: int) -> list[int]:
    """For each gap, how often carriers surely cross it in the busier direction."""
    rightwards, leftwards = [0] * (gaps + 1), [0] * (gaps + 1)
    # The carrier was last known to be right of the gaps before `low`, and left of those from `high` on.
    at, low, high = None, 0, 0
    for move in moves:
        if move.start is not at:
            low, high = move.sources
        at, (left, right) = move.end, move.targets
        for changes, since, until in ((rightwards, high, left), (leftwards, right, low)):
            if since < until:
                changes[since] += at.count
                changes[until] -= at.count
        low, high = min(max(low, left), right), max(min(high, right), left)
    return list(map(max, accumulate(rightwards[:-1]), accumulate(leftwards)))


def _excursions(traffic: Traffic, ruler: Ruler, moves: Sequence[_Move], trips: list[int]) -> float:
    """The hoist waits out each soak in a one-slot tank, or makes a round trip over a gap beside it meanwhile."""
    stays: dict[int, list[tuple[_Move, _Move]]] = {}
    for come, go in pairwise(moves):
        visit = come.end
        sure = go.start is visit and len(visit.baths) == 1 and not visit.step.stay
        if sure and traffic.is_alone(visit) and ruler.nearest[visit.baths[0]]:
            stays.setdefault(come.targets[0], []).append((come, go))
    # `offers` are the prices of the first further round trips over the gap on the left, given the best for the tanks
    # passed so far. Costs are convex, so each tank takes the cheapest, and the next gap may buy out the dearest.
    seconds = 0.0
    offers: list[float] = []
    for point in range(len(ruler.gaps) + 1):
        own = stays.get(point, [])
        waits = [come.wait - come.start_up for come, _ in own for _ in range(come.end.count)]
        needed = len(waits)
        if point > 0:
            arrive = sum(come.end.count for come, _ in own if come.sources[1] < point)
            leave = sum(come.end.count for come, go in own if go.targets[1] < point)
            needed -= trips[point - 1] - max(arrive, leave)
            offers += [2 * ruler.gaps[point - 1]] * len(waits)
        if point < len(ruler.gaps):
            arrive = sum(come.end.count for come, _ in own if come.sources[0] > point)
            leave = sum(come.end.count for come, go in own if go.targets[0] > point)
            needed -= trips[point] - max(arrive, leave)
        taken = sorted(offers + waits)[: max(0, needed)]
        seconds += sum(taken)
        if point < len(ruler.gaps):
            offers = [2 * ruler.gaps[point] - price for price in reversed(taken)]
            seconds += sum(min(0, offer) for offer in offers)
            offers = [max(0, offer) for offer in offers]
    return seconds
