"""The legal layouts found so far: the best, and the best of those that really differ from it."""

import math
import threading
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from timeway.engine.workshop.floor.kernel.costs import Costs
from timeway.engine.workshop.floor.kernel.draft import Draft
from timeway.engine.workshop.floor.problem import Problem, Spots

DIFFERENCE = 0.1
_KEPT = 100


class Found(NamedTuple):
    cost: float
    spots: Spots


class Pool:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.found = problem, list[Found]()
        self._draft = Draft(problem, 0)
        self._costs = Costs(problem, self._draft)
        self._lock = threading.RLock()

    @property
    def cost(self) -> float:
        return self.found[0].cost if self.found else math.inf

    def costs_of(self, spots: Spots) -> dict[str, float]:
        """Under each heading that the problem has."""
        headings = defaultdict(list)
        with self._lock:
            self._draft.load(spots)
            for term, value in zip(self.problem.terms, self._costs.each()):
                headings[term.heading].append(value)
        return {heading: math.fsum(values) for heading, values in headings.items()}

    def offer(self, spots: Spots | None) -> bool:
        """Whether it is the best yet. Of equals the earliest stays first, so that nothing moves without a gain."""
        if spots is None:
            return False
        with self._lock:
            new = Found(math.fsum(self.costs_of(spots).values()), spots)
            if new not in self.found:
                place = sum(old.cost <= new.cost * (1 + 1e-12) for old in self.found)
                self.found = [*self.found[:place], new, *self.found[place:]][:_KEPT]
                return place == 0
        return False

    def distinct(self, most: int) -> list[Found]:
        """Mirrored, turned or shifted copies keep the distances between machines, so they do not count."""
        chosen: list[tuple[Found, list[float]]] = []
        for found in self.found:
            distances = self._distances(found.spots) if most > 1 else []
            if all(_differ(distances, other) for _, other in chosen):
                chosen.append((found, distances))
            if len(chosen) == most:
                break
        return [found for found, _ in chosen]

    def _distances(self, spots: Spots) -> list[float]:
        stances = (body.stances[spot.turn] for body, spot in zip(self.problem.bodies, spots))
        centres = [(spot.x + stance.width / 2, spot.y + stance.depth / 2) for spot, stance in zip(spots, stances)]
        return [math.dist(*pair) for pair in combinations(centres, 2)]


def _differ(one: list[float], other: list[float]) -> bool:
    return sum(abs(a - b) for a, b in zip(one, other)) > DIFFERENCE * sum(other)
