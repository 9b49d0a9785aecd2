"""Marking the cases that no other beats.

One case dominates another if it costs no more in any parameter, scores no worse, and is better in one of these.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from attrs import evolve

from timeway.sweeping.cases import Case
from timeway.sweeping.study import Direction, costs_of

Measure = Literal["objective", "per_carrier", "lateness"]
_DECIMALS = 9


def compared(cases: Sequence[Case], directions: Mapping[str, Direction], measure: Measure) -> tuple[Case, ...]:
    """The cases with their scores and marks. A mark is `certain` if no longer search could change it."""
    costs = _costs(cases, directions)
    mixes = _proportions(cases) if "mix" in directions.values() else np.zeros(len(cases))
    scores, floors = np.array([(_score(case, measure), floor_of(case, measure)) for case in cases]).T
    marked = []
    for index, case in enumerate(cases):
        if scores[index] == math.inf:
            marked.append(evolve(case, certain=bool(floors[index] == math.inf)))
            continue
        rivals = (costs <= costs[:, [index]]).all(axis=0) & ((mixes == mixes[index]) | (mixes < 0))
        rivals[index] = False
        cheaper = np.asarray((costs < costs[:, [index]]).any(axis=0))
        winners = np.flatnonzero(rivals & _beats(scores, scores[index], cheaper))
        if winners.size:  # even at its best, it must lose
            certain = (rivals & _beats(scores, floors[index], cheaper)).any()
            # The best of them, and the cheapest of equals, is itself not dominated.
            winner = int(winners[np.lexsort((*costs[:, winners], scores[winners]))[0]])
        else:  # even at their best, the others must not win
            certain, winner = not (rivals & _beats(floors, scores[index], cheaper)).any(), None
        score = float(scores[index])
        marked.append(
            evolve(case, score=score, non_dominated=winner is None, dominated_by=winner, certain=bool(certain))
        )
    return tuple(marked)


def floor_of(case: Case, measure: Measure) -> float:
    """No search of this case can score less."""
    if case.status in ("infeasible", "invalid"):
        return math.inf
    if case.status == "optimal":
        return _score(case, measure)
    return 0 if case.bound is None or case.overstays or measure == "lateness" else _scaled(case.bound, case, measure)


def _score(case: Case, measure: Measure) -> float:
    """A plan that spoils a carrier is no choice at all."""
    figure = case.lateness if measure == "lateness" else case.objective
    return math.inf if figure is None or case.overstays else _scaled(figure, case, measure)


def _scaled(figure: float, case: Case, measure: Measure) -> float:
    return round(figure / max(1, case.carriers) if measure == "per_carrier" else figure, _DECIMALS)


def _beats(others: np.ndarray, score: float, cheaper: np.ndarray) -> np.ndarray:
    return np.asarray((others < score) | (cheaper & (others == score)))


def _costs(cases: Sequence[Case], directions: Mapping[str, Direction]) -> np.ndarray:
    """Two rows for each parameter, and a column for each case."""
    rows: list[Sequence[float]] = []
    for name, direction in directions.items():
        values = [case.parameters[name] for case in cases]
        costs = costs_of(direction, list(dict.fromkeys(values)))
        rows += zip(*(costs[value] for value in values))
    return np.array(rows, dtype=float)


def _proportions(cases: Sequence[Case]) -> np.ndarray:
    """The same number for mixes in the same proportions, and -1 where the mix is not known."""
    numbers: dict[frozenset[tuple[str, int]], int] = {frozenset(): -1}
    found = []
    for case in cases:
        divisor = math.gcd(*case.mix.values())
        shares = frozenset((recipe, count // divisor) for recipe, count in case.mix.items())
        found.append(numbers.setdefault(shares, len(numbers)))
    return np.array(found)
