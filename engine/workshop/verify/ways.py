"""The verifier's own ways round obstacles: distances are swept along the lines of a mesh until none shortens.

Lengths are whole halves of a micrometre, so that a way that just fits is never in doubt.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from timeway.dsl.workshop.floor import SLANT_STEPS, Floor

Point = tuple[float, float]
Dot = tuple[int, int]
Block = tuple[int, int, int, int]
End = tuple[str, str]  # a machine, and "input" or "output"

_METRE = 2_000_000
_AGAINST = {"east": (0, -1), "west": (0, 1), "north": (1, -1), "south": (1, 1)}
_AT_ONCE = 8


class Station(NamedTuple):
    """A machine's bounding box, and its input and output where it states them."""

    extent: Sequence[float]
    input: Point | None
    output: Point | None


class Walk(NamedTuple):
    metres: float
    corners: list[Point]


class Mesh:
    def __init__(self, floor: Floor, stations: Mapping[str, Station]) -> None:
        self.half = half = round((floor.ways or 0) * 1e6)
        machines = {name: _span(_dot(s.extent[:2]), _dot(s.extent[2:])) for name, s in stations.items()}
        rings = [floor.corners, *(area.corners for area in floor.areas if area.sort in ("pillar", "forbidden"))]
        walls = [step for ring in rings for step in _steps(ring)]
        shut = [_widened(block, half) for block in (*machines.values(), *walls)]
        self.points: dict[End, Dot] = {}
        self.doors: dict[End, list[Dot]] = {}
        for name, own in machines.items():
            others = [*walls, *(block for other, block in machines.items() if other != name)]
            for word, stated in (("input", stations[name].input), ("output", stations[name].output)):
                at = _dot(stated) if stated else ((own[0] + own[2]) // 2, (own[1] + own[3]) // 2)
                self.points[name, word] = at
                doors = self._doors(own, at, bool(stated))
                self.doors[name, word] = [door for door in doors if _is_open(door, own, others, shut)]
        aisles = [
            (_widened(_span(*map(_stated, area.corners)), half), _AGAINST[area.one_way])
            for area in floor.areas
            if area.one_way
        ]
        marks = [door for doors in self.doors.values() for door in doors]
        marks += [end for block in (*shut, *(block for block, _ in aisles)) for end in (block[:2], block[2:])]
        self.lines = [np.array(sorted({mark[axis] for mark in marks})) for axis in (0, 1)]
        # For each axis, the length of each step along it, by its place along that axis and then across.
        self.both = [np.diff(self.lines[a])[:, None] * np.ones(len(self.lines[1 - a])) for a in (0, 1)]
        for block in shut:
            for axis in (0, 1):
                self.both[axis][self._within(block, axis)] = np.inf
        self.steps = {(axis, sign): self.both[axis].copy() for axis in (0, 1) for sign in (1, -1)}
        for block, (axis, sign) in aisles:
            self.steps[axis, sign][self._within(block, axis)] = np.inf

    def cut_off(self) -> list[End]:
        """Those that are left out by the stretch of free ground which serves the most."""
        either = {(axis, sign): self.both[axis] for axis, sign in self.steps}
        left, most = [door for doors in self.doors.values() for door in doors], list[End]()
        while left and len(most) < len(self.doors):
            field = self._swept([{left[0]: 0}], either)[..., 0]
            served = [end for end, doors in self.doors.items() if any(field[self._node(d)] < np.inf for d in doors)]
            left, most = [door for door in left if field[self._node(door)] == np.inf], max(most, served, key=len)
        return [end for end in self.doors if end not in most]

    def walks(self, pairs: Iterable[tuple[str, str]], traced: bool = False) -> dict[tuple[str, str], Walk]:
        """From the first machine's output to the second's input, for the pairs that have a way."""
        targets, found = defaultdict(list), {}
        for source, target in pairs:
            targets[source].append(target)
        sources = list(targets)
        for first in range(0, len(sources), _AT_ONCE):
            batch = sources[first : first + _AT_ONCE]
            fields = self._swept([self._leads((source, "output")) for source in batch], self.steps)
            for index, source in enumerate(batch):
                for target in targets[source]:
                    field, leads = fields[..., index], self._leads((target, "input"))
                    totals = {door: field[self._node(door)] + lead for door, lead in leads.items()}
                    if (least := min(totals.values(), default=np.inf)) < np.inf:
                        middle = self._traced(field, min(totals, key=totals.__getitem__)) if traced else []
                        dots = [self.points[source, "output"], *middle, self.points[target, "input"]]
                        found[source, target] = Walk(float(least) / _METRE, [(x / _METRE, y / _METRE) for x, y in dots])
        return found

    def _doors(self, own: Block, at: Dot, stated: bool) -> list[Dot]:
        left, bottom, right, top = _widened(own, self.half)
        if not (left < at[0] < right and bottom < at[1] < top):
            return [at]
        doors = [(left, at[1]), (right, at[1]), (at[0], bottom), (at[0], top)]
        return [door for door in doors if not stated or _city(door, at) == min(_city(each, at) for each in doors)]

    def _leads(self, end: End) -> dict[Dot, int]:
        return {door: _city(door, self.points[end]) for door in self.doors[end]}

    def _node(self, dot: Dot) -> Dot:
        return int(self.lines[0].searchsorted(dot[0])), int(self.lines[1].searchsorted(dot[1]))

    def _within(self, block: Block, axis: int) -> tuple[slice, slice]:
        low, high = self._node(block[:2]), self._node(block[2:])
        return slice(low[axis], high[axis]), slice(low[1 - axis] + 1, high[1 - axis])

    def _swept(self, starts: Sequence[Mapping[Dot, int]], steps: Mapping[Dot, Any]) -> Any:
        fields = np.full((len(self.lines[0]), len(self.lines[1]), len(starts)), np.inf)
        for index, leads in enumerate(starts):
            for door, lead in leads.items():
                fields[(*self._node(door), index)] = lead
        while True:
            before = fields.copy()
            for (axis, sign), lengths in steps.items():
                view = fields.swapaxes(0, axis)[::sign]
                for place, step in enumerate(lengths[::sign, :, None]):
                    np.minimum(view[place + 1], view[place] + step, out=view[place + 1])
            if np.array_equal(before, fields):
                return fields

    def _traced(self, field: Any, door: Dot) -> list[Dot]:
        """Back from the door, straight on for as long as that is as short."""
        node, heading, corners = self._node(door), None, []
        while True:
            for axis, sign in sorted(self.steps, key=lambda way: way != heading):
                back = (node[0] - sign * (1 - axis), node[1] - sign * axis)
                if 0 <= back[axis] < len(self.lines[axis]):
                    step = self.steps[axis, sign][min(node[axis], back[axis]), node[1 - axis]]
                    if field[back] + step == field[node]:
                        corners += [node] * ((axis, sign) != heading)
                        node, heading = back, (axis, sign)
                        break
            else:
                return [(int(self.lines[0][i]), int(self.lines[1][j])) for i, j in reversed([*corners, node])]


def _dot(point: Sequence[float]) -> Dot:
    return round(point[0] * _METRE), round(point[1] * _METRE)


def _stated(point: Point) -> Dot:
    return 2 * round(point[0] * 1e6), 2 * round(point[1] * 1e6)


def _city(one: Dot, other: Dot) -> int:
    return abs(one[0] - other[0]) + abs(one[1] - other[1])


def _span(*dots: Dot) -> Block:
    return min(x for x, _ in dots), min(y for _, y in dots), max(x for x, _ in dots), max(y for _, y in dots)


def _widened(block: Block, by: int) -> Block:
    return block[0] - by, block[1] - by, block[2] + by, block[3] + by


def _steps(ring: Sequence[Point]) -> Iterator[Block]:
    """No way crosses an outline, so its sides are all that need be closed."""
    for (x, y), (u, v) in pairwise(map(_stated, [*ring, ring[0]])):
        count = SLANT_STEPS if x != u and y != v else 1
        dots = [(x + (u - x) * k // count, y + (v - y) * k // count) for k in range(count + 1)]
        yield from (_span(*ends) for ends in pairwise(dots))


def _is_open(door: Dot, own: Block, others: Sequence[Block], shut: Sequence[Block]) -> bool:
    inside = min(max(door[0], own[0] + 1), own[2] - 1), min(max(door[1], own[1] + 1), own[3] - 1)
    return not (_hits(_span(door, inside), others) or _hits(_span(door), shut))


def _hits(own: Block, blocks: Sequence[Block]) -> bool:
    return any(own[0] < b[2] and b[0] < own[2] and own[1] < b[3] and b[1] < own[3] for b in blocks)
