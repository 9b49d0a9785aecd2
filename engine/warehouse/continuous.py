"""Mean travel in the continuous model: E max(X, Y) is the integral of 1 - Fx Fy, which is piecewise polynomial."""

from collections import defaultdict
from fractions import Fraction
from math import comb, factorial
from typing import Any

from timeway.engine.warehouse.result import Legs

# A Fraction gives exact results. A float is faster, but cancels badly unless the three times are alike.
Real = Any
# A distribution function, as the sum of weight x (t - start)^power / power! over the terms with start <= t.
Law = dict[tuple[Real, int], Real]


def legs(across: float, along: float, up: float) -> Legs:
    """With no way across there is one aisle; otherwise two random cells are never in the same one."""
    p, h, v = Fraction(across), Fraction(along), Fraction(up)
    out, same, different = float(one_way(p, h, v)), float(_mean_max(_gap(h), _gap(v))), float(between(p, h, v))
    return Legs(out, different, same, different, different) if across else Legs(out, same, same, None, different)


def one_way(across: Real, along: Real, up: Real) -> Real:
    return _mean_max(_sum(_uniform(across), _uniform(along)), _uniform(up))


def between(across: Real, along: Real, up: Real) -> Real:
    """Out of one aisle, across, and into another."""
    return _mean_max(_sum(_gap(across), _sum(_uniform(along), _uniform(along))), _gap(up))


def _uniform(width: Real) -> Law:
    return {(0, 1): 1 / width, (width, 1): -1 / width} if width else {(0, 0): Fraction(1)}


def _gap(width: Real) -> Law:
    """The distance between two uniform points."""
    return {(0, 1): 2 / width, (0, 2): -2 / width**2, (width, 2): 2 / width**2} if width else _uniform(width)


def _sum(first: Law, second: Law) -> Law:
    law: Law = defaultdict(int)
    for (start, power), weight in first.items():
        for (shift, more), factor in second.items():
            law[start + shift, power + more] += weight * factor
    return law


def _mean_max(first: Law, second: Law) -> Real:
    top = max(start for start, _ in (*first, *second))
    return top - sum(a * b * _overlap(one, other, top) for one, a in first.items() for other, b in second.items())


def _overlap(one: tuple[Real, int], other: tuple[Real, int], top: Real) -> Real:
    """The integral of the product of two terms, up to `top`."""
    (early, m), (late, n) = sorted((one, other))
    lead, length = late - early, top - late
    powers = (Fraction(comb(m, k), n + k + 1) * lead ** (m - k) * length ** (n + k + 1) for k in range(m + 1))
    return sum(powers) / (factorial(m) * factorial(n))
