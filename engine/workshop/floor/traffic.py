"""What the annealer cannot price move by move: the ways round obstacles, and the flows that cross."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import COMPASS, SLANT_STEPS, Area, Floor
from timeway.engine.workshop.floor.compiler import scale_of
from timeway.engine.workshop.floor.kernel.streets import Streets
from timeway.engine.workshop.floor.problem import Box, Point, Problem, Spots, bounds_of, turned
from timeway.engine.workshop.flows import streams

_METRE = 2_000_000  # lengths here are in halves of a micrometre


class Toll(NamedTuple):
    """`lacking` counts the inputs, outputs and flows with no way. `detours` is what ways add to the handling."""

    lacking: int = 0
    detours: float = 0
    crossings: float = 0


class Traffic:
    """Points are numbered: each machine's input, then its output."""

    def __init__(self, shop: Workshop, floor: Floor, problem: Problem) -> None:
        scale = scale_of(shop, floor)
        self.problem, self.unit, self.crossing_cost, self.work = problem, scale.finest, floor.crossing_cost, 0
        self.width = scale.units(floor.ways or 0)
        self.half = half = self.width * self.unit // 2
        self.own: list[list[tuple[Point, list[Point]]]] = []  # for each point and turn: where it is, and its doors
        for machine, body in zip(shop.machines, problem.bodies):
            width, depth = (side * self.unit for side in body.stances[0].size)
            for stated in (machine.input, machine.output):
                at = self._fine([scale.point(stated)])[0] if stated else (width // 2, depth // 2)
                doors = _doors(at, width, depth, half, anywhere=not stated)
                self.own.append(
                    [(turned(at, width, depth, t), [turned(d, width, depth, t) for d in doors]) for t in range(4)]
                )
        solid: list[Floor | Area] = [floor, *(area for area in floor.areas if area.sort in ("pillar", "forbidden"))]
        self.sides = [box for shape in solid for box in _sides(self._fine(scale.corners(shape)))]
        self.one_way = [
            (_grown(bounds_of(self._fine(scale.corners(area))), half), (COMPASS.index(area.one_way) + 2) % 4)
            for area in floor.areas
            if area.one_way
        ]
        self.walked: dict[tuple[int, int], float] = defaultdict(float)
        for source, target, amount, way in (flows := streams(shop)):
            if way.distance == "city-block" and source != target:
                self.walked[2 * source + 1, 2 * target] += amount * way.cost / _METRE
        pairs = sorted({(flow.source, flow.target) for flow in flows if flow.source != flow.target})
        self.pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2)

    def toll(self, spots: Spots) -> Toll:
        points, doors = [], []
        for index, turns in enumerate(self.own):
            x, y, turn = spots[index // 2]
            x, y, ((across, along), own) = x * self.unit, y * self.unit, turns[turn]
            points.append((x + across, y + along))
            doors.append([(x + u, y + v) for u, v in own])
        self.work += 1500 * len(spots) + 5000
        crossings = self.crossing_cost * self._crossings(points) if self.crossing_cost else 0
        lacking, detours = self._ways(spots, points, doors) if self.half else (0, 0)
        return Toll(lacking, detours, crossings)

    def _fine(self, points: Sequence[Point]) -> list[Point]:
        return [(x * self.unit, y * self.unit) for x, y in points]

    def _ways(self, spots: Spots, points: list[Point], doors: list[list[Point]]) -> tuple[int, float]:
        sizes = (body.stances[spot.turn].size for body, spot in zip(self.problem.bodies, spots))
        ends = [(x, y, x + width, y + depth) for (x, y, _), (width, depth) in zip(spots, sizes)]
        boxes = np.concatenate([np.array(ends, dtype=np.int64) * self.unit, np.array(self.sides, dtype=np.int64)])
        grown = boxes + self.half * np.array([-1, -1, 1, 1])
        usable = _usable(doors, boxes, grown)
        closed = [*((box, -1) for box in grown.tolist()), *self.one_way]
        xs, ys = (
            sorted({end for box, _ in closed for end in box[axis::2]} | {door[axis] for _, door in usable})
            for axis in (0, 1)
        )
        column, row = ({at: index for index, at in enumerate(line)} for line in (xs, ys))
        streets = Streets(xs, ys, [(column[a], row[b], column[c], row[d], heading) for (a, b, c, d), heading in closed])
        leads: list[dict[int, int]] = [{} for _ in points]
        for index, (x, y) in usable:
            leads[index][column[x] * len(ys) + row[y]] = abs(x - points[index][0]) + abs(y - points[index][1])
        served = Counter(district for own in leads for district in {streets.district_of(node) for node in own})
        lacking, detours = len(points) - max(served.values(), default=0), 0.0
        for (start, end), weight in self.walked.items():
            (x, y), (u, v) = points[start], points[end]
            if leads[start] and leads[end]:
                length = streets.shortest(list(leads[start].items()), leads[end], u, v)
                lacking += length < 0
                detours += weight * max(0, length - abs(x - u) - abs(y - v))
        self.work += 4 * streets.work + 600 * len(self.walked)
        return lacking, detours

    def _crossings(self, points: list[Point]) -> int:
        """Of the straight lines of flows that share no machine."""
        at, pairs, count = np.array(points, dtype=np.int64), self.pairs, 0
        starts, ends = at[2 * pairs[:, 0] + 1], at[2 * pairs[:, 1]]
        for first in range(0, len(pairs), 256):
            own = slice(first, first + 256)
            a, b, c, d = starts[own, None], ends[own, None], starts[None], ends[None]
            cross = (_bend(a, b, c) * _bend(a, b, d) < 0) & (_bend(c, d, a) * _bend(c, d, b) < 0)
            count += int((cross & (pairs[own, None, :, None] != pairs[None, :, None, :]).all(axis=(2, 3))).sum())
        self.work += 20_000 + 20 * len(pairs) ** 2
        return count // 2


def _bend(a: Any, b: Any, c: Any) -> Any:
    """Products may pass 64 bits, but a small difference of two still comes out exact."""
    one, other = b - a, c - a
    rough = one[..., 0] * 1.0 * other[..., 1] - one[..., 1] * 1.0 * other[..., 0]
    wrapped = one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]
    return np.sign(np.where(abs(rough) < 1e18, wrapped, rough))


def _usable(doors: list[list[Point]], boxes: Any, grown: Any) -> list[tuple[int, Point]]:
    """The doors with room for a way, and with nothing between them and their machine."""
    listed = [(index, door) for index, own in enumerate(doors) for door in own]
    owners, at = np.array([index // 2 for index, _ in listed]), np.array([door for _, door in listed], dtype=np.int64)
    inner = at.clip(boxes[owners, :2] + 1, boxes[owners, 2:] - 1)
    blocked = _meeting(np.minimum(at, inner), np.maximum(at, inner), boxes)
    blocked[np.arange(len(listed)), owners] = False
    blocked |= _meeting(at, at, grown)
    return [door for door, shut in zip(listed, blocked.any(axis=1).tolist()) if not shut]


def _meeting(low: Any, high: Any, boxes: Any) -> Any:
    across = (low[:, :1] < boxes[:, 2]) & (high[:, :1] > boxes[:, 0])
    return across & (low[:, 1:] < boxes[:, 3]) & (high[:, 1:] > boxes[:, 1])


def _doors(at: Point, width: int, depth: int, half: int, anywhere: bool) -> list[Point]:
    """Where the middle of a way may meet a point: off the nearest side."""
    x, y = at
    outs = [(width + half, y), (x, depth + half), (-half, y), (x, -half)]
    leads = [width + half - x, depth + half - y, x + half, y + half]
    return [at] if min(leads) <= 0 else [door for door, lead in zip(outs, leads) if anywhere or lead == min(leads)]


def _sides(ring: list[Point]) -> Iterator[Box]:
    for one, other in zip(ring, ring[1:] + ring[:1]):
        steps = 1 if one[0] == other[0] or one[1] == other[1] else SLANT_STEPS
        xs, ys = ([a + (b - a) * step // steps for step in range(steps + 1)] for a, b in zip(one, other))
        yield from (bounds_of([(xs[k], ys[k]), (xs[k + 1], ys[k + 1])]) for k in range(steps))


def _grown(box: Box, by: int) -> Box:
    return Box(box.left - by, box.bottom - by, box.right + by, box.top + by)
