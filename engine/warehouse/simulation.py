"""Random dual cycles, driven one by one, as a check on the exact means."""

import math
import random
from collections.abc import Callable, Sequence

from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.warehouse.result import Simulation

CYCLES = 10_000


# Drives one random dual cycle: its way out and back, and its way between the two cells.
Drive = Callable[[], tuple[float, float]]


def simulate(warehouse: Warehouse, counts: Sequence[int] | None, seed: int, cycles: int = CYCLES) -> Simulation:
    """Without `counts` the rack is continuous."""
    draw = random.Random(int(seed)).random
    drive = _detailed(warehouse, counts, draw) if counts and not warehouse.is_plain else _plain(warehouse, counts, draw)
    one_way = between = dual_cycle = squares = 0.0
    for done in range(1, cycles + 1):
        out_and_back, link = drive()
        one_way += out_and_back / 2
        between += link
        # Welford's update, which stays accurate when the cycles hardly differ.
        surprise = out_and_back + link - dual_cycle
        dual_cycle += surprise / done
        squares += surprise**2 * (done - 1) / done
    error = math.sqrt(squares / (cycles - 1) / cycles)
    return Simulation(cycles, one_way / cycles, between / cycles, dual_cycle + 4 * warehouse.handling, error)


def _plain(warehouse: Warehouse, counts: Sequence[int] | None, draw: Callable[[], float]) -> Drive:
    ends = warehouse.end_to_end(counts)

    def cell() -> list[float]:
        if counts is None:
            return [end * draw() for end in ends]
        return [end * (int(draw() * count) + 0.5) / count for end, count in zip(ends, counts)]

    def drive() -> tuple[float, float]:
        (x, y, z), (u, v, w) = cell(), cell()
        return max(x + y, z) + max(u + v, w), max(abs(y - v) if x == u else y + abs(x - u) + v, abs(z - w))

    return drive


def _detailed(warehouse: Warehouse, counts: Sequence[int], draw: Callable[[], float]) -> Drive:
    from timeway.engine.warehouse.trips import Trips

    trips = Trips(warehouse, counts)
    chances = trips.chances().cumsum()

    def cell() -> tuple[int, int, int]:
        floor, level = divmod(int(chances.searchsorted(draw() * chances[-1])), counts[2])
        return *divmod(floor, counts[1]), level

    def drive() -> tuple[float, float]:
        (x, y, z), (u, v, w) = cell(), cell()
        out_and_back = max(trips.rides[x, y], trips.climbs[z]) + max(trips.rides[u, v], trips.climbs[w])
        ride = trips.along[abs(y - v)] if x == u else trips.depths[y] + trips.across[abs(x - u)] + trips.depths[v]
        return float(out_and_back), float(max(ride, trips.up[abs(z - w)]))

    return drive
