"""Whether a list of corners is a sound outline."""

from collections.abc import Sequence
from itertools import combinations

from timeway.dsl.workshop.fields import Point

_Exact = tuple[int, int]  # micrometres


def is_rectilinear(corners: Sequence[Point]) -> bool:
    return all(a[0] == b[0] or a[1] == b[1] for a, b in zip(corners, (*corners[1:], corners[0])))


def outline_flaw(corners: Sequence[Point]) -> str:
    """What is wrong, or nothing. A corner may be repeated at once, as the first often is at the end."""
    exact = [(round(x * 1e6), round(y * 1e6)) for x, y in corners]
    ring = [corner for index, corner in enumerate(exact) if corner != exact[index - 1]]
    if len(ring) < 3:
        return "needs at least three different corners"
    if not any(_bend(ring[0], ring[1], corner) for corner in ring):
        return "encloses nothing: its corners lie on one line"
    sides = [(ring[index - 1], corner) for index, corner in enumerate(ring)]
    for (i, one), (j, other) in combinations(enumerate(sides), 2):
        if j - i not in (1, len(sides) - 1) and _meet(*one, *other):
            return f"crosses itself, where the side {_shown(*one)} meets {_shown(*other)}; list the corners in order"
    return ""


def _bend(a: _Exact, b: _Exact, c: _Exact) -> int:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _meet(a: _Exact, b: _Exact, c: _Exact, d: _Exact) -> bool:
    if any(max(a[k], b[k]) < min(c[k], d[k]) or max(c[k], d[k]) < min(a[k], b[k]) for k in (0, 1)):
        return False
    return _bend(a, b, c) * _bend(a, b, d) <= 0 and _bend(c, d, a) * _bend(c, d, b) <= 0


def _shown(*ends: _Exact) -> str:
    return " to ".join(f"({x / 1e6:g}, {y / 1e6:g})" for x, y in ends)
