"""What a schedule's moves mean for what carriers share: each use of a resource, and each ride of a shuttle."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from timeway.dsl.line.parts import Recipe, Shuttle
from timeway.engine.line.problem.routes import at_berth
from timeway.engine.line.problem.timing import Handling, Timing
from timeway.engine.line.result import Move, Ride, Use


class Passage(NamedTuple):
    """One carrier's way through the line, in seconds.

    It arrives at step `first` at `since`, which for step 0 is when loading starts. Unloading starts at `unloads`.
    """

    carrier: str
    recipe: Recipe
    first: int
    since: float
    moves: Sequence[Move]
    unloads: float


def uses_of(passages: Iterable[Passage]) -> Iterator[Use]:
    for carrier, recipe, first, since, moves, unloads in passages:
        lifts, last = {move.step: move.start for move in moves}, len(recipe.steps) - 1
        arrivals = [since, *(move.end for move in moves if move.step >= first)]
        for number, (step, start) in enumerate(zip(recipe.steps[first:], arrivals), first):
            if not step.uses or (number in (0, last) and not step.window.minimum):
                continue
            start = unloads if number == last else start
            end = round(start + step.window.minimum, 9) if number in (0, last) else lifts[number]
            yield from (Use(name, carrier, number, start, end) for name in step.uses)


class _Visit(NamedTuple):
    dropped: float
    carrier: str
    arrives: str
    leaves: str
    departs: float  # the end of release
    freed: float  # the end of lifting


def rides_of(
    timing: Timing, passages: Iterable[Passage], period: float | None, past: Sequence[Ride] = (), now: float = -math.inf
) -> Iterator[Ride]:
    """A shuttle goes to where it is needed next as soon as it is free. `past` has the empty rides before `now`."""
    visits = _visits(timing, passages) if timing.line.shuttles else {}
    for shuttle in timing.line.shuttles:
        own = sorted(
            visits.get(shuttle.name, ()), key=lambda visit: visit.dropped % period if period else visit.dropped
        )
        made = [ride for ride in past if ride.shuttle == shuttle.name]
        yield from made
        for visit, following in pairwise([*own, own[0] if own and period else None]):
            assert visit
            if visit.arrives != visit.leaves:
                yield _ride(shuttle, visit.carrier, visit.arrives, visit.leaves, visit.departs, shuttle.ride)
            rail, free = visit.leaves, max(visit.freed, now)
            for ride in made if following else ():
                if following and visit.dropped < ride.start + 1e-6 and ride.end < following.dropped + 1e-6:
                    rail, free = ride.target, max(free, ride.end)
            if following and rail != following.arrives:
                start = visit.freed if following.dropped < now else free
                yield _ride(shuttle, None, rail, following.arrives, start, shuttle.return_time)


def _ride(shuttle: Shuttle, carrier: str | None, source: str, target: str, start: float, seconds: float) -> Ride:
    return Ride(shuttle.name, carrier, source, target, round(start, 9), round(start + seconds, 9))


def _visits(timing: Timing, passages: Iterable[Passage]) -> Mapping[str, list[_Visit]]:
    line, found = timing.line, defaultdict(list)
    hoists = {hoist.name: number for number, hoist in enumerate(line.hoists)}
    shuttles = {shuttle.name for shuttle in line.shuttles}

    def handling(move: Move, place: str) -> Handling:
        return timing.handling(hoists[move.hoist], timing.index[place])

    for carrier, recipe, first, since, moves, _ in passages:
        for drop, lift in zip((None, *moves), moves):
            if lift.source not in shuttles:
                continue
            arrives, leaves = map(str, line.rails_along(recipe)[lift.step - 1 : lift.step + 1])
            freed = lift.start + handling(lift, lift.source).lift
            if drop:
                visit = _Visit(
                    drop.end, carrier, arrives, leaves, drop.end + handling(drop, lift.source).release, freed
                )
            elif lift.step == first:
                release = at_berth(timing, timing.index[lift.source], arrives).release
                visit = _Visit(since, carrier, arrives, leaves, since + release, freed)
            else:
                visit = _Visit(lift.start, carrier, leaves, leaves, lift.start, freed)  # being lifted out at time 0
            found[lift.source].append(visit)
    return found
