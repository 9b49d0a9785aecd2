"""The verifier's means for a continuous rack: Gaussian quadrature over the floor, cut wherever the integrand bends.

Each piece is a polynomial of degree 6 at most, which four points integrate exactly; and no term is negative.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

_GAUSS = [
    (side * math.sqrt(3 / 7 + sign * 2 / 7 * math.sqrt(6 / 5)), (18 - sign * math.sqrt(30)) / 36)
    for sign in (-1, 1)
    for side in (-1, 1)
]


class _Spread(NamedTuple):
    density: Callable[[float], float]
    corners: tuple[float, ...]


_ONE_POINT = _Spread(lambda _: 1, (0, 1))
_DIFFERENCE = _Spread(lambda t: 2 * (1 - t), (0, 1))
_TWO_POINTS = _Spread(lambda t: min(t, 2 - t), (0, 1, 2))


def means(across: float, along: float, up: float) -> tuple[float, float, float]:
    """One way; between two cells of one aisle; and between two cells by way of the aisles' mouths."""

    def from_floor(ride: float) -> float:
        return ride if ride >= up else ride + (up - ride) ** 2 / (2 * up)

    def from_level(ride: float) -> float:
        return ride if ride >= up else ride + (up - ride) ** 3 / (3 * up**2)

    def over(trip: Callable[[float], float], width: float, sideways: _Spread, inwards: _Spread) -> float:
        def in_aisle(p: float) -> float:
            bends = [(up - width * p) / along] if along else []
            return _mean(lambda q: trip(width * p + along * q), inwards, bends)

        return _mean(in_aisle, sideways, [(up - along * corner) / width for corner in inwards.corners if width])

    return (
        over(from_floor, across, _ONE_POINT, _ONE_POINT),
        over(from_level, 0, _ONE_POINT, _DIFFERENCE),
        over(from_level, across, _DIFFERENCE, _TWO_POINTS),
    )


def _mean(value: Callable[[float], float], spread: _Spread, bends: Iterable[float]) -> float:
    cuts = sorted({*spread.corners, *(bend for bend in bends if 0 < bend < spread.corners[-1])})
    total = 0.0
    for (low, high), (node, weight) in itertools.product(itertools.pairwise(cuts), _GAUSS):
        at = (low + high + node * (high - low)) / 2
        total += weight * (high - low) / 2 * spread.density(at) * value(at)
    return total
