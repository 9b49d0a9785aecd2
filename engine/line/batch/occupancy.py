"""When a place, or the line's stock of carriers, has room.

Times here are half ticks, to tell apart what happens within one instant: a drop comes before a loading starts.
"""

from bisect import bisect_left, insort

from timeway.engine.line.batch.spans import FOREVER

# From the first half tick up to, but not including, the second.
Taken = tuple[int, int]


def soaking(drop: int, lift: int) -> Taken:
    return 2 * drop, min(FOREVER, 2 * lift + 2)


def loading(lift: int, ticks: int) -> Taken:
    return 2 * (lift - ticks) + 1, 2 * lift + 2


def unloading(drop: int, ticks: int) -> Taken:
    return 2 * drop, 2 * (drop + ticks) + (ticks == 0)


class Occupancy:
    def __init__(self, slots: int | None) -> None:
        self._slots = slots
        self._stays: list[Taken] = []
        self._endless: list[Taken] = []
        self._longest = 0

    def add(self, stay: Taken) -> None:
        if self._slots and stay[1] >= FOREVER:
            self._endless.append(stay)
        elif self._slots:
            insort(self._stays, stay)
            self._longest = max(self._longest, stay[1] - stay[0])

    def remove(self, stay: Taken) -> None:
        if self._slots and stay[1] >= FOREVER:
            self._endless.remove(stay)
        elif self._slots:
            del self._stays[bisect_left(self._stays, stay)]

    def full(self, first: int, last: int) -> list[Taken]:
        """When no slot is free, in order; right between these two half ticks."""
        stays = self._stays[bisect_left(self._stays, (first - self._longest,)) : bisect_left(self._stays, (last + 1,))]
        stays = [stay for stay in stays if stay[1] > first] + self._endless
        if not self._slots or len(stays) < self._slots:
            return []
        found, level, since = [], 0, 0
        for time, change in sorted([(begin, 1) for begin, _ in stays] + [(end, -1) for _, end in stays]):
            level += change
            if level == self._slots and change > 0:
                since = time
            elif level == self._slots - 1 and change < 0:
                found.append((since, time))
        return found
