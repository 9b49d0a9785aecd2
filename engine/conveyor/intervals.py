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
from numpy.typing import NDArray

from timeway.engine.conveyor.result import Trips
from timeway.engine.conveyor.tables import NEVER, Columns, Counts, Loads, Places

_BATCH_CELLS = 250_000
_MOST_BYTES = 1_000_000_000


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
        before, loads = self.columns.layers(place, 0, self.layers), self.loads[self.pallets[place]]
        column = np.zeros((self.layers, place + 2), np.int16)
        np.add(before, 1, out=column[:, :-1])
        firsts, room = self._joins(loads, before)
        if len(firsts):
            best = self._spread(firsts, room, before)
            column[:, :-1] -= best > 0
            self._keep(loads, place, firsts, room, before)
        if self.grip > 1:
            loads.add(place, place, 1, self.alone)
        self.columns.append(column)
        self.bytes += column.size // 8
        if self.bytes > _MOST_BYTES:
            raise TooLarge

    def _joins(self, loads: Loads, before: Counts) -> tuple[Places, Counts]:
        """The starts, latest first, of loads that take the new pallet for free; by layer, the most room they had."""
        first, last, size = loads.shapes
        if not len(first):
            return first, loads.trips
        # Each row of `shifted` is a start's layers, or those of a window narrower by a load's size.
        flat = np.zeros(self.grip + before.size, np.int16)
        own = flat[self.grip :].reshape(-1, self.layers)
        own[:] = before.T
        shifted: Counts = np.ndarray(
            (before.size + self.grip - self.layers + 1, self.layers), np.int16, flat, 0, (2, 2)
        )
        total = shifted[(last + 1) * self.layers + (self.grip - size * self.width)]
        total += loads.trips
        load, layer = np.divmod(np.flatnonzero(total == own.take(first, axis=0)), self.layers)
        start = first[load]
        room = np.zeros(before.size, np.int16)
        np.maximum.at(room, start * self.layers + layer, (self.grip - size[load]).astype(np.int16))
        firsts = np.flatnonzero(np.bincount(start))[::-1]
        return firsts, room.reshape(-1, self.layers)[firsts]

    def _spread(self, firsts: Places, room: Counts, before: Counts) -> Counts:
        """For each stretch, the most room in a load that takes the new pallet for free. Zeroes the outdone `room`."""
        best = np.zeros_like(before)
        waiting, count = np.arange(len(firsts)), 2
        while len(waiting):
            batch, waiting = waiting[:count], waiting[count:]
            self._prefix(firsts[batch], room[batch], before, best)
            room[waiting] *= room[waiting] > best.T[firsts[waiting]]
            waiting = waiting[room[waiting].any(axis=1)]
            count = max(1, min(3 * count, _BATCH_CELLS // before.size))
        outdone = best.T[firsts]
        room *= room > outdone
        best.T[firsts] = np.maximum(room, outdone)
        return best

    def _prefix(self, firsts: Places, room: Counts, before: Counts, best: Counts) -> None:
        """A load serves every longer stretch that can be cut at its first pallet at no cost."""
        used = np.flatnonzero(room.any(axis=0))
        low, high, top = int(used[0]), int(used[-1]) + 1, int(firsts[0])
        heads = np.full((len(firsts), high - low, top), NEVER, np.int16)
        for head, first in zip(heads, firsts.tolist()):
            head[:, :first] = self.columns.layers(first, low, high)[:, :first]
        heads += before.T[firsts, low:high, None]
        free: NDArray[np.bool_] = heads == before[low:high, :top]
        np.multiply(free, room[:, low:high, None], out=heads)
        np.maximum(best[low:high, :top], heads.max(axis=0), out=best[low:high, :top])

    def _keep(self, loads: Loads, place: int, firsts: Places, room: Counts, before: Counts) -> None:
        """Notes the loads that have taken the pallet and have room for another, in the grip and in the window."""
        row, layer = np.nonzero(room > 1)
        if not len(row):
            return
        size = self.grip + 1 - room[row, layer].astype(np.intp)
        keys, load = np.unique(firsts[row] * self.grip + size, return_inverse=True)
        trips = np.full((len(keys), self.layers), NEVER, np.int16)
        trips[load, layer] = np.where(layer >= size * self.width, before[layer, firsts[row]], NEVER)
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
        firsts, lasts, sizes = self._joinable(place, layer, start)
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
            firsts, lasts, sizes = self._joinable(trip[-1], layer, first)
        return tuple(reversed(trip))

    def _joinable(self, place: int, layer: int, start: int) -> Places:
        """The rows `first`, `last` and `size` of the loads from `start` on that take this pallet for free."""
        loads = self.loads[self.pallets[place]]
        first, last, _ = loads.shapes
        within = np.flatnonzero((first >= start) & (last < place) & (loads.trips[:, layer] != NEVER))
        first, last, size = shapes = loads.shapes[:, within]
        low = max(0, layer - self.grip)
        before = self.columns.layers(place, low, layer + 1)
        gap = before[layer - low - size * self.width, last + 1]
        return shapes[:, loads.trips[within, layer] + gap == before[-1, first]]
