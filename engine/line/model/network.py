"""Difference constraints x[v] - x[u] <= w + h*T over events 0, 1, ..., with the cycle time T as a parameter.

Guards are not read here: pass only the edges that apply.
"""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from attrs import frozen

from timeway.engine.line.model.constraints import Edge


@frozen
class Loop:
    """Edges that lead back to where they began, in that order. Together they require w + h*T >= 0."""

    edges: tuple[Edge, ...]

    @property
    def w(self) -> int:
        return sum(edge.w for edge in self.edges)

    @property
    def h(self) -> int:
        return sum(edge.h for edge in self.edges)


class Limit(NamedTuple):
    """An end of the range of T, with the earliest times there and the loop that forbids going further, if one does."""

    cycle: int
    times: tuple[int, ...]
    loop: Loop | None


def earliest(events: int, edges: Sequence[Edge], cycle: int, after: Sequence[int] = ()) -> tuple[int, ...] | Loop:
    """The earliest times that are not before `after`, shifted so that x[0] = 0; or else a loop that is too tight."""
    times = list(after) or [0] * events
    arcs = [(edge.u, edge.v, edge.w + edge.h * cycle, edge) for edge in edges]
    pushed_by: dict[int, Edge] = {}
    while True:
        settled = True
        for u, v, most, edge in arcs:
            if times[v] - most > times[u]:
                times[u], pushed_by[u], settled = times[v] - most, edge, False
        if settled:
            return tuple(time - times[0] for time in times)
        if loop := _loop_in(pushed_by):
            return loop


def _loop_in(pushed_by: dict[int, Edge]) -> Loop | None:
    reached_from: dict[int, int] = {}
    for first in pushed_by:
        event = first
        while event in pushed_by and event not in reached_from:
            reached_from[event] = first
            event = pushed_by[event].v
        if reached_from.get(event) == first:
            edges = [pushed_by[event]]
            while edges[-1].v != event:
                edges.append(pushed_by[edges[-1].v])
            return Loop(tuple(edges))
    return None


def least_cycle(
    events: int, edges: Sequence[Edge], least: int = 1, most: float = math.inf, after: Sequence[int] = ()
) -> Limit | None:
    """The least whole T from `least` to `most` that the edges allow. `after` is a head start for T = `least`."""
    loop = None
    while least <= most:
        found = earliest(events, edges, least, after)
        if not isinstance(found, Loop):
            return Limit(least, found, loop)
        if found.h <= 0:
            break
        least, loop, after = -(found.w // found.h), found, ()
    return None


def greatest_cycle(events: int, edges: Sequence[Edge]) -> Limit | None:
    """The greatest whole T, or None if T can grow for ever. The edges must allow some T."""
    # Past this, every loop that limits T from above is too tight.
    cycle, loop = 1 + sum(abs(edge.w) for edge in edges), None
    while isinstance(found := earliest(events, edges, cycle), Loop):
        if found.h >= 0:
            raise ValueError("the edges allow no cycle time")
        cycle, loop = found.w // -found.h, found
    return Limit(cycle, found, loop) if loop else None


class Distances:
    """How far apart events can be, at a cycle time that the edges allow. Rows are computed when first asked for."""

    def __init__(self, events: int, edges: Iterable[Edge], cycle: int) -> None:
        self._arcs: list[list[tuple[int, int]]] = [[] for _ in range(events)]
        self._rows: dict[int, list[float]] = {}
        for edge in edges:
            self._arcs[edge.u].append((edge.v, edge.w + edge.h * cycle))

    def most(self, u: int, v: int) -> float:
        """The greatest x[v] - x[u], which may be infinite."""
        return self.row(u)[v]

    def least(self, u: int, v: int) -> float:
        return -self.row(v)[u]

    def row(self, source: int) -> list[float]:
        if source not in self._rows:
            row = [math.inf] * len(self._arcs)
            row[source] = 0
            queue, waiting = deque([source]), {source}
            while queue:
                waiting.remove(u := queue.popleft())
                for v, most in self._arcs[u]:
                    if row[u] + most < row[v]:
                        row[v] = row[u] + most
                        if v not in waiting:
                            waiting.add(v)
                            queue.append(v)
            self._rows[source] = row
        return self._rows[source]


def stretched(ticks: int, least: int, most: int) -> int:
    """What an upper bound of `ticks` can become when a schedule with T in least..most is scaled to T = most."""
    return -(-ticks * most // least) if ticks > 0 else ticks


def scaled_distances(events: int, edges: Iterable[Edge], least: int, most: int) -> Distances | None:
    """Bounds on every schedule with T in least..most, once scaled to T = most; None if there can be none."""
    scaled = [edge._replace(w=stretched(edge.w, least, most)) for edge in edges]
    return None if isinstance(earliest(events, scaled, most), Loop) else Distances(events, scaled, most)


def closest(events: int, edges: Sequence[Edge], cycle: int, pairs: Sequence[tuple[int, int]]) -> tuple[int, ...]:
    """Times with the least sum of x[end] - x[start] over the (start, end) pairs, at a cycle time the edges allow.

    The dual problem matches each end to a start. A matching is best when all its pairs can be at their least
    distance at once; until then, the loop that prevents it shows which partners to swap.
    """
    distances = Distances(events, edges, cycle)
    start_of = {end: start for start, end in pairs}
    while True:
        tight = [edges[0]._replace(u=s, v=e, w=int(distances.least(s, e)), h=0) for e, s in start_of.items()]
        found = earliest(events, [*edges, *tight], cycle)
        if not isinstance(found, Loop):
            return found
        swapped = [edge for edge in found.edges if edge in tight]
        for edge, following in zip(swapped, swapped[1:] + swapped[:1]):
            start_of[edge.v] = following.u
