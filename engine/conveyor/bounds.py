"""Bounds that take no search."""

from collections import Counter
from itertools import groupby

from timeway.dsl.conveyor.block import Conveyor


def lower_bound(conveyor: Conveyor) -> int:
    return max(full_loads(conveyor), _half_the_runs(conveyor))


def full_loads(conveyor: Conveyor) -> int:
    """The trips needed if the pallets came sorted by destination."""
    load = min(conveyor.grip, conveyor.window)
    return sum(-(-count // load) for count in Counter(conveyor.pallets).values())


def front_only(conveyor: Conveyor) -> int:
    """The trips of a driver who always takes from the front: an upper bound."""
    load = min(conveyor.grip, conveyor.window)
    return sum(-(-len(list(run)) // load) for _, run in groupby(conveyor.pallets))


def _half_the_runs(conveyor: Conveyor) -> int:
    """A trip ends one run of like pallets at most, and joins two at most; the last trip joins none."""
    return sum(1 for _ in groupby(conveyor.pallets)) // 2 + 1
