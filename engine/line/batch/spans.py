"""Sets of whole instants, as sorted lists of disjoint spans with both ends included."""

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
