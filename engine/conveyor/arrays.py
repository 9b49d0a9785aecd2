"""The functions of `loops` on whole arrays, for an install with no C compiler."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from timeway.engine.conveyor.tables import Counts, Places


def join(shapes: Places, trips: Counts, before: Counts, grip: int, width: int, room: Counts) -> None:
    (first, last, size), layers = shapes, len(before)
    # Each row of `shifted` is a start's layers, or those of a window narrower by a load's size.
    shifted = sliding_window_view(np.append(np.zeros(grip, np.int16), before.T), layers)
    total = shifted[(last + 1) * layers + grip - size * width] + trips
    load, layer = np.nonzero(total == shifted[first * layers + grip])
    np.maximum.at(room.reshape(-1), first[load] * layers + layer, (grip - size[load]).astype(np.int16))


def spread(room: Counts, before: Counts, column: Callable[[int], Counts], best: Counts) -> None:
    for first in np.flatnonzero(room.any(axis=1))[::-1].tolist():
        room[first] *= room[first] > best[:, first]
        if room[first].any():
            served = best[:, : first + 1]
            free = column(first) + before[:, first, None] == before[:, : first + 1]
            np.maximum(served, free * room[first, :, None], out=served)
