"""What the interval programme remembers: the trips for every stretch, and the loads that could still grow."""

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int16]
Places = NDArray[np.intp]

NEVER = 20_000  # more than any count of trips, and still an int16 with one added
_PLAIN_BYTES = 48_000_000


class Columns:
    """`columns[end][layer, start]` is the least trips that clear the pallets from `start` up to `end`, excluded.

    Neighbours in a layer differ by 0 or 1, so when memory runs short the oldest columns are kept as bits.
    """

    def __init__(self, layers: int) -> None:
        self._plain: dict[int, Counts] = {0: np.zeros((layers, 1), np.int16)}
        self._packed: list[NDArray[np.uint8]] = []
        self._plain_bytes = self._plain[0].nbytes

    def append(self, column: Counts) -> None:
        self._plain[column.shape[1] - 1] = column
        self._plain_bytes += column.nbytes
        while self._plain_bytes > _PLAIN_BYTES and len(self._plain) > 1:
            oldest = self._plain.pop(len(self._packed))
            self._plain_bytes -= oldest.nbytes
            self._packed.append(np.packbits(oldest[:, :-1] != oldest[:, 1:], axis=1))

    def layers(self, end: int, low: int, high: int) -> Counts:
        if end >= len(self._packed):
            return self._plain[end][low:high]
        steps = np.unpackbits(self._packed[end][low:high], axis=1, count=end)
        column = np.zeros((len(steps), end + 1), np.int16)
        np.cumsum(steps[:, ::-1], axis=1, dtype=np.int16, out=column[:, :end][:, ::-1])
        return column

    def layer(self, end: int, layer: int) -> Counts:
        row: Counts = self.layers(end, layer, layer + 1)[0]
        return row


class Loads:
    """One destination's part loads: `size` pallets from place `first` to place `last`, with room for another.

    `trips[load, layer]` clear that stretch, the load's own trip included; NEVER where the load is of no use.
    """

    def __init__(self, layers: int) -> None:
        self._count = 0
        self._shapes: Places = np.empty((3, 4), np.intp)
        self._trips: Counts = np.empty((4, layers), np.int16)

    @property
    def shapes(self) -> Places:
        """The rows `first`, `last` and `size`."""
        return self._shapes[:, : self._count]

    @property
    def trips(self) -> Counts:
        return self._trips[: self._count]

    def add(self, first: Places | int, last: int, size: Places | int, trips: Counts) -> None:
        old, new = self._count, self._count + len(trips)
        if new > len(self._trips):
            shapes, kept = self.shapes, self.trips
            self._shapes = np.empty((3, 2 * new), np.intp)
            self._trips = np.empty((2 * new, trips.shape[1]), np.int16)
            self._shapes[:, :old], self._trips[:old] = shapes, kept
        self._shapes[0, old:new], self._shapes[1, old:new], self._shapes[2, old:new] = first, last, size
        self._trips[old:new] = trips
        self._count = new
