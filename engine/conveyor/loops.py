# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""The two inner loops of the interval programme. Cython compiles them; loops.pxd gives the C types.

Uncompiled they are too slow, and `arrays` stands in. `before[layer, start]` is the column without the new pallet.
"""

from collections.abc import Callable

from timeway.engine.conveyor.tables import Counts, Places


def join(shapes: Places, trips: Counts, before: Counts, grip: int, width: int, room: Counts) -> None:
    """Sets `room[start, layer]` to the most room in a load that begins there and takes the new pallet for free."""
    own = before.T.copy()
    layers = own.shape[1]
    for load in range(trips.shape[0]):
        first, gap, size = shapes[0, load], shapes[1, load] + 1, shapes[2, load]
        held, spare = size * width, grip - size
        for layer in range(held, layers):
            total = trips[load, layer] + own[gap, layer - held]
            offered = spare if total == own[first, layer] else 0
            known = room[first, layer]
            room[first, layer] = offered if offered > known else known


def spread(room: Counts, before: Counts, column: Callable[[int], Counts], best: Counts) -> None:
    """A load serves every longer stretch that can be cut at its first pallet at no cost.

    Sets `best[layer, start]` to the most room that serves each stretch, and zeroes the `room` that is outdone.
    """
    heads, fetched = before, -1
    for first in range(room.shape[0] - 1, -1, -1):
        for layer in range(room.shape[1]):
            spare, tail = room[first, layer], before[layer, first]
            if spare <= best[layer, first]:
                room[first, layer] = 0
                continue
            if fetched != first:
                heads, fetched = column(first), first
            for start in range(first + 1):
                total = heads[layer, start] + tail
                offered = spare if total == before[layer, start] else 0
                known = best[layer, start]
                best[layer, start] = offered if offered > known else known
