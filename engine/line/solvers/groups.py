"""Which of each group's baths to use, and in what turn: the choices that the search for a cycle goes through."""

import math
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator
from itertools import count, islice, pairwise, product

from timeway.engine.line.problem.baths import Baths, narrowings, shares_of
from timeway.engine.line.problem.problem import CycleProblem, Pattern

_PATTERNS = 12


def baths_of(problem: CycleProblem) -> dict[str, frozenset[int]]:
    used = {place for route in problem.routes for stay in route.stays for place in stay.pool.places}
    return {name: frozenset(baths) & used for name, baths in shares_of(problem.timing, problem.recipes)[0].items()}


class BathChoices:
    def __init__(self, problem: CycleProblem) -> None:
        self._problem, timing, line = problem, problem.timing, problem.line
        self._shares = shares_of(timing, problem.recipes)[0]
        self._owners = {bath: name for name, baths in self._shares.items() for bath in baths}
        # For each pool: the ticks for which its slots are taken in a cycle, whichever baths it has.
        self._loads: Counter[str] = Counter()
        self._neighbours: dict[str, set[int]] = {name: set() for name in self._shares}
        for route in problem.routes:
            for number, stay in enumerate(route.stays):
                if name := self._owners.get(stay.pool.places[0]):
                    soaks = 0 < number < len(route.legs)
                    wet = max(line.places[bath].wet for bath in self._shares[name]) - line.margin
                    self._loads[name] += max(0, timing.up(stay.step.window.minimum - wet * soaks)) + soaks
            for pair in pairwise(route.stays):
                for own, other in (pair, pair[::-1]):
                    if name := self._owners.get(own.pool.places[0]):
                        self._neighbours[name].update(timing.index[bath.name] for bath in line.baths(other.step.place))

    def promising(self, cycle: int | None) -> list[Baths]:
        """The nearest baths: about as many as this cycle time needs."""
        least = {
            name: next((n for n in range(1, len(baths)) if self._suffice(name, baths[:n], cycle, 0)), len(baths))
            for name, baths in self._shares.items()
        }
        sizes = [{name: size + extra for name, size in least.items()} for extra in (1, 0, 2)]
        sizes += [least | {name: least[name] + 1} for name in least]
        return [{name: self._shares[name][:size] for name, size in own.items()} for own in sizes]

    def near(self, problem: CycleProblem, cycle: int | None) -> Iterator[Baths]:
        """With one pool narrowed, or given one more bath."""
        own = baths_of(problem)
        for name, baths in own.items():
            parts = narrowings(problem.timing, sorted(baths), self._neighbours[name])
            yield from (own | {name: part} for part in parts if self._suffice(name, part, cycle, 1))
        for name, baths in own.items():
            yield from (own | {name: baths | {bath}} for bath in self._shares[name] if bath not in baths)

    def every(self, best: Callable[[], int | None]) -> Iterator[Baths]:
        """Each choice that could beat the `best` cycle time so far, and that no other is sure to match."""
        whole = tuple(map(frozenset, self._shares.values()))
        waiting, seen = deque([whole]), {whole}
        while waiting:
            choice = waiting.popleft()
            if all(self._suffice(name, baths, best(), 1) for name, baths in zip(self._shares, choice)):
                yield dict(zip(self._shares, choice))
                for number, name in enumerate(self._shares):
                    for part in narrowings(self._problem.timing, sorted(choice[number]), self._neighbours[name]):
                        if (narrower := (*choice[:number], part, *choice[number + 1 :])) not in seen:
                            seen.add(narrower)
                            waiting.append(narrower)

    def in_turn(self, entering: list[str] | None, cycle: int | None) -> Iterator[Pattern]:
        """For the promising choices: carriers that enter in this order, each taking the next bath of every pool."""
        routes = {route.recipe.name: route for route in self._problem.routes}
        mix = (entering or [route.recipe.name for route in self._problem.routes])[: len(self._problem.routes)]
        choices = (*self.promising(cycle), *islice(self.every(lambda: cycle), _PATTERNS))
        for baths, backwards in product(choices, (False, True)):
            visits = Counter(name for recipe in mix for name in self._pools(recipe))
            cycles = math.lcm(*(len(own) // math.gcd(len(own), visits[name]) for name, own in baths.items()))
            turns, pattern = {name: count() for name in baths}, []
            for recipe in mix * min(cycles, 400):
                places: list[int] = []
                for before, stay in pairwise((None, *routes[recipe].stays)):
                    assert stay
                    if before and before.step.place == stay.step.place:
                        places.append(places[-1])
                    elif name := self._owners.get(stay.pool.places[0]):
                        places.append(sorted(baths[name], reverse=backwards)[next(turns[name]) % len(baths[name])])
                    else:
                        places.append(stay.pool.places[0])
                pattern.append((recipe, tuple(places)))
            yield pattern

    def _pools(self, recipe: str) -> Iterator[str | None]:
        stays = next(route.stays for route in self._problem.routes if route.recipe.name == recipe)
        for before, stay in pairwise((None, *stays)):
            if stay and not (before and before.step.place == stay.step.place):
                yield self._owners.get(stay.pool.places[0])

    def _suffice(self, name: str, baths: Collection[int], cycle: int | None, less: int) -> bool:
        slots = sum(self._problem.line.places[bath].slots or math.inf for bath in baths)
        return cycle is None or self._loads[name] + (not less) <= slots * max(cycle - less, 1e-9)
