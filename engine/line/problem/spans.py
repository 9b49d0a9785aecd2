"""Sets of instants: when something is free, and when a resource has room.

Times here are half ticks, to tell apart what happens within one instant: a drop comes before a loading starts.
"""

from bisect import bisect_left, insort
from collections.abc import Iterable

Spans = list[tuple[int, int]]
FOREVER = 1 << 60


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    found: Spans = []
    for first, last in sorted(spans):
        if not found or first > found[-1][1] + 1:
            found.append((first, last))
        elif last > found[-1][1]:
            found[-1] = (found[-1][0], last)
    return found


def without(spans: Spans, holes: Spans) -> Spans:
    """`holes` need only be sorted; they may overlap."""
    found, index, covered = [], 0, -FOREVER
    for first, last in spans:
        first = max(first, covered + 1)
        while index < len(holes) and holes[index][0] <= last:
            begin, end = holes[index]
            index += 1
            if begin > first:
                found.append((first, begin - 1))
            if end >= first:
                first = end + 1
            if end > covered:
                covered = end
        if first <= last:
            found.append((first, last))
    return found


def within(spans: Spans, first: int, last: int) -> Spans:
    return [(max(a, first), min(b, last)) for a, b in spans if a <= last and b >= first and first <= last]


# From the first half tick up to, but not including, the second.
Taken = tuple[int, int]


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

    def full(self, first: int, last: int, units: int = 1) -> list[Taken]:
        """When fewer than `units` are free, in order; right between these two half ticks."""
        stays = self._stays[bisect_left(self._stays, (first - self._longest,)) : bisect_left(self._stays, (last + 1,))]
        stays = [stay for stay in stays if stay[1] > first] + self._endless
        if not self._slots or len(stays) + units <= self._slots:
            return []
        found, level, since = [], 0, 0
        for time, change in sorted([(begin, 1) for begin, _ in stays] + [(end, -1) for _, end in stays]):
            level += change
            if level == self._slots - units + 1 and change > 0:
                since = time
            elif level == self._slots - units and change < 0:
                found.append((since, time))
        return found
