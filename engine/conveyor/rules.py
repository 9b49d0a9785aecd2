"""Bounds, and the rules that a driver can follow, seeing only the window.

Each is given the runs of like pallets in view, front first, and picks one. Ties go to the front.
"""

import functools
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, groupby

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


def _look_ahead(destinations: list[str], sizes: list[int], grip: int) -> int:
    """The run that a best plan for the pallets in view takes from first. Taking more of it never costs a trip."""
    labels = {destination: str(label) for label, destination in enumerate(dict.fromkeys(destinations))}
    view = tuple(labels[destination] for destination, size in zip(destinations, sizes) for _ in range(size))
    return bisect_right(list(accumulate(sizes)), _first_pallet(view, grip))


@functools.lru_cache(maxsize=4096)
def _first_pallet(view: tuple[str, ...], grip: int) -> int:
    return _plan(view, grip, lambda: None)[0][0]


def _plan(view: Sequence[str], grip: int, step: Callable[[], None]) -> Trips:
    from timeway.engine.conveyor.intervals import least_trips

    return least_trips(view, grip, None, step)


# These take no time to speak of, so every search starts from them.
QUICK_RULES: dict[str, Rule] = {"full-grips": _full_grips, "largest-pick": _largest_pick, "make-grips": _make_grips}
RULES: dict[str, Rule] = {**QUICK_RULES, "look-ahead": _look_ahead}


def follow(conveyor: Conveyor, rule: str, step: Callable[[], None] = lambda: None) -> Trips:
    """Under a limit on waiting, the front goes first whenever the rule's pick could leave a pallet too long."""
    pallets, grip = conveyor.pallets, min(conveyor.grip, conveyor.window)
    view, trips = _View(), list[tuple[int, ...]]()
    since: list[int] = []  # the trips made before each pallet came into view
    while len(since) < len(pallets) or view.places:
        step()
        while len(since) < len(pallets) and len(view.places) < conveyor.window:
            view.admit(len(since), pallets[len(since)])
            since.append(len(trips))
        if rule == "look-ahead" and len(view.places) < conveyor.window and conveyor.wait is None:
            # Nothing more is coming, so one plan serves to the end.
            plan = _plan([pallets[place] for place in view.places], grip, step)
            return (*trips, *(tuple(view.places[at] for at in trip) for trip in plan))
        run = RULES[rule](view.destinations, view.sizes, grip)
        if run and conveyor.wait is not None:
            first = sum(view.sizes[:run])
            left = view.places[:first] + view.places[first + min(grip, view.sizes[run]) :]
            waited = [len(trips) + 1 - since[place] for place in left]
            run *= clears_in_time([pallets[place] for place in left], waited, grip, conveyor.wait)
        trips.append(view.take(run, grip))
    return tuple(trips)


def clears_in_time(view: Sequence[str], waited: Sequence[int], grip: int, limit: int) -> bool:
    """Whether taking from the front keeps the limit for these pallets. It always does for those still to come."""
    first = trips = 0
    for _, run in groupby(view):
        end = first + len(list(run))
        for oldest in range(first, end, grip):
            if waited[oldest] + trips > limit:
                return False
            trips += 1
        first = end
    return True


def longest_wait(conveyor: Conveyor, trips: Trips) -> int:
    """The most trips that pass over one pallet in the window."""
    since, longest = [0] * min(conveyor.window, len(conveyor.pallets)), 0
    for made, trip in enumerate(trips):
        longest = max(longest, made - since[min(trip)])
        since += [made + 1] * len(trip)
    return longest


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
