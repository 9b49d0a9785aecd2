"""The continuous model of a rack: its mean travel, and its best proportions for a given volume.

E max(X, Y) is the integral of 1 - Fx Fy, which is piecewise polynomial.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from math import comb, factorial
from typing import Any

from timeway.engine.result import EngineError
from timeway.engine.warehouse.result import Legs, Shape

# A Fraction gives exact results. A float is faster, but cancels badly unless the three times are alike.
Real = Any
# A distribution function, as the sum of weight x (t - start)^power / power! over the terms with start <= t.
Law = dict[tuple[Real, int], Real]
# How often each measure counts the way between station and cell, and the way between two cells.
MEASURES = {"dual_cycle": (2, 1), "thesis": (1, 1), "single_cycle": (2, 0)}
_STEP = 1e-3
_RAYS = 36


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


def best_shape(volume: float, measure: str) -> Shape:
    """Every mean is proportional to the three times, so one shape serves for all volumes."""
    unit, scale = _unit_shape(measure), math.cbrt(volume)
    out, onward = scale * one_way(*unit), scale * between(*unit)
    across, along, up = (scale * time for time in unit)
    return Shape(across, along, up, 2 * out + onward, out + onward)


@functools.cache
def _unit_shape(measure: str) -> tuple[float, float, float]:
    """Newton's method on the logarithms of the times. Each measure is convex in them, so its minimum is global."""
    outs, betweens = MEASURES[measure]

    def cost(x: float, y: float) -> float:
        return float(outs * one_way(*_times(x, y)) + betweens * between(*_times(x, y)))

    x = y = 0.0
    for _ in range(50):
        dx, dy = _newton_step(cost, x, y)
        length = math.hypot(dx, dy)
        damping = 0.3 / max(length, 0.3)
        x, y = x + damping * dx, y + damping * dy
        if length < 1e-7:
            return _times(x, y)
    raise EngineError(f"the search for the best shape by {measure} does not settle")


def edge(volume: float, percent: float) -> list[tuple[float, float, float]]:
    """Shapes whose dual cycle's travel is `percent` above the least, in order round it, with each time's extremes.

    The region is convex in the logarithms, so a ray from the best shape leaves it once.
    """
    best = _unit_shape("dual_cycle")
    least = 2 * one_way(*best) + between(*best)

    @functools.cache
    def on_ray(angle: float) -> tuple[float, float, float]:
        radius = math.sqrt(percent) / 10
        for _ in range(100):
            shape = _times(math.log(best[0]) + radius * math.cos(angle), math.log(best[1]) + radius * math.sin(angle))
            # The excess is nearly quadratic in the radius.
            excess = math.log((2 * one_way(*shape) + between(*shape)) / least)
            if abs(excess - math.log1p(percent / 100)) < 1e-10:
                return shape
            radius *= math.sqrt(math.log1p(percent / 100) / excess)
        raise EngineError(f"the search for the shapes within {percent}% of the best does not settle")

    def extreme(time: int, sign: int) -> float:
        """By parabolas through ever closer rays."""
        angle = max(angles, key=lambda angle: sign * on_ray(angle)[time])
        for step in (math.tau / _RAYS, 0.02):
            before, here, after = (on_ray(angle + side * step)[time] for side in (-1, 0, 1))
            angle += step * (before - after) / (2 * (before - 2 * here + after))
        return angle % math.tau

    angles, scale = [math.tau * ray / _RAYS for ray in range(_RAYS)], math.cbrt(volume)
    extremes = [extreme(time, sign) for time in range(3) for sign in (-1, 1)]
    return [(scale * x, scale * y, scale * z) for x, y, z in map(on_ray, sorted(angles + extremes))]


def _times(x: float, y: float) -> tuple[float, float, float]:
    return math.exp(x), math.exp(y), math.exp(-x - y)


def _newton_step(cost: Callable[[float, float], float], x: float, y: float) -> tuple[float, float]:
    here = cost(x, y)

    def slope_and_bend(u: int, v: int) -> tuple[float, float]:
        far_back, back, on, far_on = (cost(x + k * u * _STEP, y + k * v * _STEP) for k in (-2, -1, 1, 2))
        return (8 * (on - back) - (far_on - far_back)) / (12 * _STEP), (on - 2 * here + back) / _STEP**2

    (gx, xx), (gy, yy), (_, diagonal) = slope_and_bend(1, 0), slope_and_bend(0, 1), slope_and_bend(1, 1)
    xy = (diagonal - xx - yy) / 2
    determinant = xx * yy - xy**2
    return (xy * gy - yy * gx) / determinant, (xy * gx - xx * gy) / determinant
