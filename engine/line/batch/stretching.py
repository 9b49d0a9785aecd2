"""Room for new carriers in a stored plan: where it runs in a cycle, it runs a few cycles more."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from timeway.engine.line.batch.admission import Entries, Queued, admissible, shifted
from timeway.engine.line.batch.situation import Carrier, Situation, Trip

_MOST_CARRIERS = 24  # in a cycle
_ROUNDS = 3

# A whole trip of the stored plan, with its recipe. Any carrier of that recipe may take it.
Place = tuple[str, Trip]


class _Stretch(NamedTuple):
    """From `first` up to `end`, each place is the one `size` before it, a cycle later."""

    first: int
    end: int
    size: int


def stretched(situation: Situation, places: Sequence[Place], order: Sequence[Carrier]) -> Iterator[list[Queued]]:
    """Queues for the waiting carriers: the places behind the added cycles are put off, or else planned afresh."""
    lacking = Counter(c.recipe.name for c, trip in _seated(situation, places, order) if trip is None)

    def merit(stretch: _Stretch) -> tuple[int, bool, int, int]:
        first, end, size = stretch
        served = sum(lacking[name] for name in {name for name, _ in places[end - size : end]})
        return served, places[end - 1][1][0].start >= situation.now, end - first, -size

    stretch = max(_stretches(places), key=merit, default=None)
    if stretch is None or not merit(stretch)[0]:
        return
    mix, cycles = Counter(name for name, _ in places[stretch.end - stretch.size : stretch.end]), 0
    for _ in range(_ROUNDS):
        cycles += max(-(-lacking[name] // share) for name, share in mix.items())
        head, tail = _with_cycles(places, stretch, cycles)
        queue = _seated(situation, head + tail, order)
        lacking = Counter(carrier.recipe.name for carrier, trip in queue if trip is None)
        if not lacking.keys() & mix.keys():
            break
    if all(_is_route(situation, carrier, trip) for carrier, trip in queue if trip):
        yield queue
        if 0 < len(tail) <= _MOST_CARRIERS // 4:
            yield _seated(situation, head, order)


def _stretches(places: Sequence[Place]) -> Iterator[_Stretch]:
    """Baths take turns, so only recipes and times at the ends of the line tell a cycle."""
    marks = [(name, trip[-1].end - trip[0].start) for name, trip in places]
    for size in range(1, min(_MOST_CARRIERS, len(places) // 2) + 1):
        cycles = [
            marks[at] == marks[at + size] and places[at + size][1][0].start - places[at][1][0].start
            for at in range(len(places) - size)
        ]
        first = 0
        for cycle, run in groupby(cycles):
            length = len(list(run))
            if cycle and length > size:
                yield _Stretch(first, first + length + size, size)
            first += length


def _with_cycles(places: Sequence[Place], stretch: _Stretch, cycles: int) -> tuple[list[Place], list[Place]]:
    """The places up to the end of the longer stretch, and those behind it."""
    first, end, size = stretch
    cycle = places[first + size][1][0].start - places[first][1][0].start
    added: list[Place] = []
    for at in range(end - size, end):
        laps = [shifted(trip, lap * cycle) for lap, (_, trip) in enumerate(places[first : at + 1][::-size])][::-1]
        turns = [_turns(hops) for hops in zip(*laps)]
        for lap in range(cycles):
            added.append((places[at][0], shifted(tuple(hops[lap % len(hops)] for hops in turns), (lap + 1) * cycle)))
    added.sort(key=lambda place: place[1][0].start)
    return [*places[:end], *added], [(name, shifted(trip, cycles * cycle)) for name, trip in places[end:]]


def _turns(hops: Trip) -> Trip:
    """Of one move in cycle after cycle: the last round of its baths."""
    return hops[-next(lag for lag in range(1, len(hops) + 1) if hops[lag:] == hops[: len(hops) - lag]) :]


def _is_route(situation: Situation, carrier: Carrier, trip: Trip) -> bool:
    return all(drop.target == lift.source for drop, lift in pairwise(trip)) and not situation.misfit(carrier, trip)


def _seated(situation: Situation, places: Sequence[Place], order: Sequence[Carrier]) -> list[Queued]:
    """Each takes the first free place of its recipe that its release and its rank allow."""
    free: dict[str, deque[Trip]] = defaultdict(deque)
    for name, trip in places:
        free[name].append(trip)
    entries, trips, keys = Entries(situation), dict[Carrier, Trip](), dict[Carrier, int]()
    latest = situation.now
    for carrier in order:
        own, since = free[carrier.recipe.name], entries.earliest(carrier)
        while own and own[0][0].start < since:
            own.popleft()
        if own:
            trips[carrier] = own.popleft()
            entries.note(carrier, trips[carrier])
            latest = max(latest, trips[carrier][0].start)
        keys[carrier] = trips[carrier][0].start if carrier in trips else latest
    in_turn = order if situation.batch.runs else admissible(situation, sorted(order, key=keys.__getitem__))
    return [(carrier, trips.get(carrier)) for carrier in in_turn]
