"""Random dual cycles, driven one by one, as a check on the exact means."""

import math
import random
from collections.abc import Sequence

from timeway.engine.warehouse.result import Simulation

CYCLES = 10_000


def simulate(
    ends: Sequence[float], counts: Sequence[int] | None, handling: float, seed: int, cycles: int = CYCLES
) -> Simulation:
    """`ends` are the end-to-end times across, along and up. Without `counts` the rack is continuous."""
    draw = random.Random(int(seed)).random

    def cell() -> list[float]:
        if counts is None:
            return [end * draw() for end in ends]
        return [end * (int(draw() * count) + 0.5) / count for end, count in zip(ends, counts)]

    one_way = between = dual_cycle = squares = 0.0
    for done in range(1, cycles + 1):
        (x, y, z), (u, v, w) = cell(), cell()
        out_and_back = max(x + y, z) + max(u + v, w)
        link = max(abs(y - v) if x == u else y + abs(x - u) + v, abs(z - w))
        one_way += out_and_back / 2
        between += link
        # Welford's update, which stays accurate when the cycles hardly differ.
        surprise = out_and_back + link - dual_cycle
        dual_cycle += surprise / done
        squares += surprise**2 * (done - 1) / done
    error = math.sqrt(squares / (cycles - 1) / cycles)
    return Simulation(cycles, one_way / cycles, between / cycles, dual_cycle + 4 * handling, error)
