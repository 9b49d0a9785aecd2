"""A layout in one pass, largest machine first: for floors too large to anneal in the time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.problem import ANYWHERE, Box, Problem, Spot, Spots, Stance


def pack(problem: Problem, budget: Budget, near: Spots | None = None) -> Spots | None:
    """Each machine takes the free place nearest to its spot in `near`, or else the lowest.

    Shapes count as boxes. A machine that finds no place goes to the top, overlap or not. None if time runs out.
    """
    bodies, gap = problem.bodies, problem.clearance
    spots: dict[int, Spot] = {}
    taken: list[Box] = []
    barred = {
        zone: [barrier.box for barrier in problem.barriers if barrier.zone in (ANYWHERE, zone)]
        for zone in {body.zone for body in bodies}
    }
    for index in sorted(range(len(bodies)), key=lambda b: (not bodies[b].fixed, bodies[b].zone < 0, -bodies[b].area)):
        body = bodies[index]
        if body.fixed and body.home:
            spot = body.home
        else:
            blocked = np.array([*taken, *barred[body.zone]], dtype=np.int64).reshape(-1, 4)
            shunned = _shunned(problem, index, spots)
            wish = near[index] if near else None
            turns = [wish.turn] if wish else list({body.stances[turn].size: turn for turn in body.turns}.values())
            places = [(*at, t) for t in turns if (at := _place(body.stances[t], blocked, shunned, wish, problem.step))]
            if budget.over:
                return None
            reach = body.stances[turns[0]].reach or problem.bounds
            spot = Spot(*min(places)[1:]) if places else Spot(reach.right, reach.top, turns[0])
        spots[index] = spot
        width, depth = body.stances[spot.turn].size
        taken.append(Box(-gap, -gap, width + gap, depth + gap).shifted(spot.x, spot.y))
    return tuple(spots[index] for index in range(len(bodies)))


def _shunned(problem: Problem, index: int, spots: dict[int, Spot]) -> list[tuple[float, float, int]]:
    """The centres that a machine must keep away from, and how far."""
    circles = []
    for first, second, distance in problem.aparts:
        if index in (first, second) and (other := first + second - index) in spots:
            width, depth = problem.bodies[other].stances[spots[other].turn].size
            circles.append((spots[other].x + width / 2, spots[other].y + depth / 2, distance))
    return circles


def _place(
    stance: Stance, blocked: Any, shunned: Sequence[tuple[float, float, int]], wish: Spot | None, step: int
) -> tuple[float, int, int] | None:
    """The best corner that touches something along each axis, with how far it is from the wish."""
    assert stance.reach is not None
    lines, covered = [], []
    for axis, size in enumerate(stance.size):
        before, after = blocked[:, axis] - size, blocked[:, axis + 2]
        wished = [before // step * step, [wish[axis]]] if wish else []
        edges = np.concatenate([-(-after // step) * step, stance.reach[axis::2], *wished])
        lines.append(line := np.unique(edges.clip(stance.reach[axis], stance.reach[axis + 2])))
        covered.append((np.searchsorted(line, before, "right"), np.searchsorted(line, after, "left")))
    free = np.ones([len(line) for line in lines], dtype=bool)
    for left, right, bottom, top in zip(*(ends.tolist() for pair in covered for ends in pair)):
        free[left:right, bottom:top] = False
    xs, ys = (line[indices] for line, indices in zip(lines, free.nonzero()))
    score = np.hypot(xs - wish.x, ys - wish.y) if wish else ys + stance.depth + 0.0
    for x, y, distance in shunned:
        score[np.hypot(xs + stance.width / 2 - x, ys + stance.depth / 2 - y) < distance] = np.inf
    if not len(score) or score[best := score.argmin()] == np.inf:
        return None
    return float(score[best]), int(xs[best]), int(ys[best])
