"""The least trips under a limit on waiting: a search over what is in view, and how long each pallet has been there.

It goes trip by trip, and keeps only so many states at each. A pass that had to drop none is a proof.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.conveyor.result import Trips
from timeway.engine.conveyor.rules import clears_in_time


class _State(NamedTuple):
    arrived: int
    places: tuple[int, ...]
    waited: tuple[int, ...]
    trip: tuple[int, ...] = ()
    before: "_State | None" = None


def fewer_trips(conveyor: Conveyor, known: int, width: int, step: Callable[[], None]) -> tuple[Trips | None, bool]:
    """A plan with fewer than `known` trips, if one is found; and whether the search left nothing out."""
    pallets, limit, grip = conveyor.pallets, conveyor.wait or 0, min(conveyor.grip, conveyor.window)
    reach = min(conveyor.window, len(pallets))
    states, whole = [_State(reach, tuple(range(reach)), (0,) * reach)], True

    def promise(state: _State) -> tuple[bool, float, int]:
        view = [pallets[place] for place in state.places]
        left = sum(1 for _ in groupby(view)) + len(set(view)) / 2 - state.arrived
        return not clears_in_time(view, state.waited, grip, limit), left, sum(state.waited)

    for _ in range(known - 1):
        # Of two states with the same view, one whose pallets have all waited no longer is as good.
        alike: defaultdict[object, list[_State]] = defaultdict(list)
        for number, state in enumerate(states):
            if number % 10 == 0:
                step()
            for after in _following(conveyor, state, grip, limit):
                if not after.places:
                    return _trips(after), whole
                rivals = alike[after.arrived, tuple(pallets[place] for place in after.places)]
                if not any(all(map(operator.le, rival.waited, after.waited)) for rival in rivals):
                    rivals[:] = [rival for rival in rivals if not all(map(operator.le, after.waited, rival.waited))]
                    rivals.append(after)
        states = [state for rivals in alike.values() for state in rivals]
        if len(states) > width:
            states, whole = sorted(states, key=promise)[:width], False
    return None, whole


def _following(conveyor: Conveyor, state: _State, grip: int, limit: int) -> Iterator[_State]:
    """A run gives up its oldest pallets first. A short pick may pay, since it keeps others out of view."""
    places, older, first = state.places, tuple(trips + 1 for trips in state.waited), 0
    for _, run in groupby(places, conveyor.pallets.__getitem__):
        size = len(list(run))
        for end in range(first + 1, first + min(size, grip) + 1):
            waited = older[:first] + older[end:]
            if not waited or waited[0] <= limit:
                new = range(state.arrived, min(state.arrived + end - first, len(conveyor.pallets)))
                view = (*places[:first], *places[end:], *new)
                yield _State(new.stop, view, waited + (0,) * len(new), places[first:end], state)
        first += size


def _trips(state: _State) -> Trips:
    trips = []
    while state.before:
        trips.append(state.trip)
        state = state.before
    return tuple(reversed(trips))
