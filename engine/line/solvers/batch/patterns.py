"""Patterns for a batch's carriers: the trips of a stored plan, or of a cycle unrolled."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from attrs import evolve

from timeway.dsl.faults import InputError
from timeway.dsl.line.parts import Cycle
from timeway.engine.control import Budget
from timeway.engine.line.problem.batch import Carrier, Situation, Trip
from timeway.engine.line.schedule.moves import outline_of
from timeway.engine.line.schedule.trips import trips_of
from timeway.engine.line.solvers.batch.admission import Queued, admissible, shifted
from timeway.engine.line.solvers.cycle import find_cycle

_MOST_MOVES = 130  # in a cycle that is to be found in seconds


class Rhythm(NamedTuple):
    """A cycle's trips in the order of entry, with their recipes. They repeat after `period` ticks."""

    repeats: int  # cycles in a period
    period: int
    trips: list[tuple[str, Trip]]

    @property
    def cycle(self) -> int:
        return self.period // self.repeats

    def trip(self, recipe: str, turn: int) -> Trip:
        """That of the recipe's carrier number `turn`, from 0."""
        own = [trip for name, trip in self.trips if name == recipe]
        return shifted(own[turn % len(own)], turn // len(own) * self.period)

    def unrolled(self) -> Iterator[tuple[str, Trip]]:
        return ((recipe, shifted(trip, lap * self.period)) for lap in count() for recipe, trip in self.trips)


def rhythm_of(situation: Situation, cycle: Cycle, budget: Budget) -> Rhythm | None:
    """The best cycle that the budget finds, without the baths that are down for good."""
    line = situation.line
    gone = {outage.name for outage in situation.batch.outages if outage.period.maximum is None}
    places = [evolve(place, closed=True) if place.name in gone else place for place in line.places]
    try:
        cyclic = evolve(line, places=places, batch=None, cycle=cycle, resolution=line.tick, rotation="fixed")
    except InputError:
        return None
    found_cycle = find_cycle(
        cyclic, evolve(budget, options=evolve(budget.options, progress=None, start=None)), polish=False
    )
    if found_cycle.plan is None or found_cycle.solution is None:
        return None
    result = outline_of(found_cycle.plan.compiled, found_cycle.solution)
    recipes = {move.carrier: move.recipe for move in result.moves}
    trips = [(recipes[name], trip) for name, trip in trips_of(situation, result).items()]
    return Rhythm(result.repeats_after, result.repeats_after * found_cycle.solution.cycle, trips)


def main_mix(waiting: Sequence[Carrier]) -> Cycle | None:
    """A small mix that covers as many of the carriers as it can, if it would repeat at least three times."""
    counts = Counter(carrier.recipe for carrier in waiting)
    best, covered = None, 0.0
    for cycles in {own // share for own in counts.values() for share in (1, 2, 3, 4)} - {0, 1, 2}:
        mix = {recipe: round(own / cycles) for recipe, own in counts.items() if round(own / cycles)}
        moves = sum(share * (len(recipe.steps) - 1) for recipe, share in mix.items())
        # Empty places in the pattern, and carriers left over, both count against a mix; so does its size.
        score = sum(counts[r] - abs(counts[r] - share * cycles) for r, share in mix.items()) * (1 - moves / 1500)
        if moves <= _MOST_MOVES and score > covered:
            best, covered = Cycle({recipe.name: share for recipe, share in mix.items()}), score
    return best


def on_rhythm(situation: Situation, rhythm: Rhythm, carriers: Sequence[Carrier]) -> list[Queued]:
    """Each takes the next free place for its recipe; those of other recipes have none."""
    left: dict[str, deque[Carrier]] = {recipe: deque() for recipe, _ in rhythm.trips}
    others: deque[Carrier] = deque()
    for carrier in carriers:
        left.get(carrier.recipe.name, others).append(carrier)
    wished = []
    while any(left.values()):
        wished += [left[recipe].popleft() for recipe, _ in rhythm.trips if left[recipe]]
    places = rhythm.unrolled()
    return [
        (carrier, next(trip for name, trip in places if name == own) if (own := carrier.recipe.name) in left else None)
        for carrier in admissible(situation, [*wished, *others])
    ]
