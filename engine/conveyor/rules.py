"""What takes no search: bounds, and the rules that a driver can follow, seeing only the window.

Each is given the runs of like pallets in view, front first, and picks one. Ties go to the front.
"""

from collections import Counter
from collections.abc import Callable
from itertools import groupby

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.conveyor.result import Trips

Rule = Callable[[list[str], list[int], int], int]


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


def _full_grips(_: list[str], sizes: list[int], grip: int) -> int:
    """A full grip if there is one; otherwise the front pallets."""
    if max(sizes) < grip:
        return 0
    return next(run for run, size in enumerate(sizes) if size >= grip)


def _largest_pick(destinations: list[str], sizes: list[int], grip: int) -> int:
    most = max(sizes)
    return sizes.index(most) if most < grip else _full_grips(destinations, sizes, grip)


def _make_grips(destinations: list[str], sizes: list[int], grip: int) -> int:
    """A full grip; otherwise a pick whose neighbours close up into one; otherwise the largest pick."""
    if max(sizes) < grip:
        for run, (ahead, behind) in enumerate(zip(destinations, destinations[2:]), 1):
            if ahead == behind and sizes[run - 1] + sizes[run + 1] >= grip:
                return run
    return _largest_pick(destinations, sizes, grip)


RULES: dict[str, Rule] = {"full-grips": _full_grips, "largest-pick": _largest_pick, "make-grips": _make_grips}


def follow(conveyor: Conveyor, rule: str) -> Trips:
    pallets, grip = conveyor.pallets, min(conveyor.grip, conveyor.window)
    view, trips, arrived = _View(), [], 0
    while arrived < len(pallets) or view.places:
        while arrived < len(pallets) and len(view.places) < conveyor.window:
            view.admit(arrived, pallets[arrived])
            arrived += 1
        trips.append(view.take(RULES[rule](view.destinations, view.sizes, grip), grip))
    return tuple(trips)


class _View:
    """The pallets in the window, and the destination and size of each run."""

    def __init__(self) -> None:
        self.places: list[int] = []
        self.destinations: list[str] = []
        self.sizes: list[int] = []

    def admit(self, place: int, destination: str) -> None:
        self.places.append(place)
        self.destinations.append(destination)
        self.sizes.append(1)
        self._close_up(len(self.sizes) - 1)

    def take(self, run: int, grip: int) -> tuple[int, ...]:
        first, count = sum(self.sizes[:run]), min(grip, self.sizes[run])
        trip = tuple(self.places[first : first + count])
        del self.places[first : first + count]
        self.sizes[run] -= count
        if not self.sizes[run]:
            del self.sizes[run], self.destinations[run]
            self._close_up(run)
        return trip

    def _close_up(self, run: int) -> None:
        if 0 < run < len(self.sizes) and self.destinations[run - 1] == self.destinations[run]:
            self.sizes[run - 1] += self.sizes.pop(run)
            del self.destinations[run]
