"""The best proportions of a continuous rack of a given volume (across x along x up)."""

import functools
import math
from collections.abc import Callable

from timeway.engine.result import EngineError
from timeway.engine.warehouse import continuous
from timeway.engine.warehouse.result import Shape

# How often each measure counts the way between station and cell, and the way between two cells.
MEASURES = {"dual_cycle": (2, 1), "thesis": (1, 1), "single_cycle": (2, 0)}
_STEP = 1e-3


def best_shape(volume: float, measure: str) -> Shape:
    """Every mean is proportional to the three times, so one shape serves for all volumes."""
    unit, scale = _unit_shape(measure), math.cbrt(volume)
    out, between = scale * continuous.one_way(*unit), scale * continuous.between(*unit)
    across, along, up = (scale * time for time in unit)
    return Shape(across, along, up, 2 * out + between, out + between)


@functools.cache
def _unit_shape(measure: str) -> tuple[float, float, float]:
    """Newton's method on the logarithms of the times. Each measure is convex in them, so its minimum is global."""
    outs, betweens = MEASURES[measure]

    def cost(x: float, y: float) -> float:
        return float(outs * continuous.one_way(*_times(x, y)) + betweens * continuous.between(*_times(x, y)))

    x = y = 0.0
    for _ in range(50):
        dx, dy = _newton_step(cost, x, y)
        length = math.hypot(dx, dy)
        damping = 0.3 / max(length, 0.3)
        x, y = x + damping * dx, y + damping * dy
        if length < 1e-7:
            return _times(x, y)
    raise EngineError(f"the search for the best shape by {measure} does not settle")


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
