"""The exact algorithm: a dynamic programme over stretches of the sequence.

Trips nest like brackets, and working them in order of last pallet suits the window best. So the cost of a stretch
depends only on how many window places are free for it; layer n has n + 1. One more pallet adds a trip to a stretch,
or none. It adds none just when it can join a part load, across a gap cleared with the places which that load leaves.

Only a load that clears its own stretch in the least trips is kept, and only if no later start does as well with
as few pallets. That leaves few loads, and makes the work independent of the grip.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from timeway.engine.conveyor import arrays, loops
from timeway.engine.conveyor.result import Trips
from timeway.engine.conveyor.tables import NEVER, Columns, Counts, Loads, Places

_MOST_BYTES = 1_000_000_000
_inner = arrays if str(loops.__file__).endswith(".py") else loops


class TooLarge(Exception):
    """The tables would pass their limit of memory."""


def least_trips(pallets: Sequence[str], grip: int, window: int | None, step: Callable[[], None]) -> Trips:
    """With no window, every pallet is within reach. `step` runs for each pallet and trip, and may raise to stop."""
    programme = _Programme(pallets, grip, window)
    for place in range(len(pallets)):
        step()
        programme.extend(place)
    return programme.trips(step)


class _Programme:
    def __init__(self, pallets: Sequence[str], grip: int, window: int | None) -> None:
        self.pallets = pallets
        self.layers = min(window or 1, len(pallets))
        self.grip = min(grip, window or grip, len(pallets))
        self.width = 0 if window is None else 1  # the layers that a waiting pallet takes up
        self.columns = Columns(self.layers)
        self.loads: defaultdict[str, Loads] = defaultdict(lambda: Loads(self.layers))
        self.alone = np.ones((1, self.layers), np.int16)
        self.alone[:, : self.width] = NEVER
        self.bytes = 0

    def extend(self, place: int) -> None:
        """Adds the column of the stretches that end with this pallet."""
        before, loads = self._column(place), self.loads[self.pallets[place]]
        room, best = np.zeros(before.shape[::-1], np.int16), np.zeros_like(before)
        _inner.join(loads.shapes, loads.trips, before, self.grip, self.width, room)
        _inner.spread(room, before, self._column, best)
        column = np.zeros((self.layers, place + 2), np.int16)
        np.add(before, best == 0, out=column[:, :-1])
        self._keep(loads, place, room, before)
        if self.grip > 1:
            loads.add(place, place, 1, self.alone)
        self.columns.append(column)
        self.bytes += column.size // 8
        if self.bytes > _MOST_BYTES:
            raise TooLarge

    def _column(self, end: int) -> Counts:
        return self.columns.layers(end, 0, self.layers)

    def _keep(self, loads: Loads, place: int, room: Counts, before: Counts) -> None:
        """Notes the loads that have taken the pallet and have room for another, in the grip and in the window."""
        first, layer = np.divmod(np.flatnonzero(room > 1), self.layers)
        if not len(first):
            return
        size = self.grip + 1 - room[first, layer].astype(np.intp)
        keys, load = np.unique(first * self.grip + size, return_inverse=True)
        trips = np.full((len(keys), self.layers), NEVER, np.int16)
        trips[load, layer] = np.where(layer >= size * self.width, before[layer, first], NEVER)
        loads.add(keys // self.grip, place, keys % self.grip, trips)
        self.bytes += 2 * (trips.nbytes + 3 * keys.nbytes)

    def trips(self, step: Callable[[], None]) -> Trips:
        """Reads a best plan back from the tables."""
        found, stretches = [], [(0, len(self.pallets), self.layers - 1)]
        while stretches:
            start, end, layer = stretches.pop()
            if start < end:
                step()
                trip = self._last_trip(start, end - 1, layer)
                found.append(trip)
                stretches.append((start, trip[0], layer))
                for size, (ahead, behind) in enumerate(pairwise(trip), 1):
                    stretches.append((ahead + 1, behind, layer - size * self.width))
        return tuple(sorted(found, key=max))

    def _last_trip(self, start: int, place: int, layer: int) -> tuple[int, ...]:
        least = self.columns.layer(place + 1, layer)
        if least[start] > self.columns.layer(place, layer)[start]:
            return (place,)
        firsts, lasts, sizes = self._joinable(place, layer, start, place)
        # The latest start keeps the nesting shallow, so that a plan made with no window may well fit one.
        first = next(
            first
            for first in np.flatnonzero(np.bincount(firsts))[::-1].tolist()
            if self.columns.layer(first, layer)[start] + least[first] == least[start]
        )
        trip = [place]
        while trip[-1] != first:
            smallest = sizes[firsts == first].min()
            choices = lasts[(firsts == first) & (sizes == smallest)]
            trip.append(int(choices[abs(2 * choices - first - trip[-1]).argmin()]))
            firsts, lasts, sizes = self._joinable(trip[-1], layer, first, first)
        return tuple(reversed(trip))

    def _joinable(self, place: int, layer: int, earliest: int, latest: int) -> Places:
        """The rows `first`, `last` and `size` of the loads that begin in a range and take this pallet for free."""
        loads = self.loads[self.pallets[place]]
        oldest, newest = loads.shapes[1].searchsorted((earliest, place))  # loads are in order of last pallet
        first = loads.shapes[0, oldest:newest]
        within = oldest + np.flatnonzero((first >= earliest) & (first <= latest))
        within = within[loads.trips[within, layer] != NEVER]
        first, last, size = shapes = loads.shapes.take(within, axis=1)
        low = max(0, layer - self.grip)
        before = self.columns.layers(place, low, layer + 1)
        gap = before[layer - low - size * self.width, last + 1]
        joinable: Places = shapes.compress(loads.trips[within, layer] + gap == before[-1, first], axis=1)
        return joinable
