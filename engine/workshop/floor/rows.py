"""A floor too narrow for any two machines abreast, where all that matters is their order."""

import random
from collections.abc import Sequence
from typing import Any

import numpy as np

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.problem import CITY, STRAIGHT, Problem, Spot, Spots

Table = Any  # a NumPy array

_MOST_PROVED = 22
_PATIENCE = 15  # shakes without a gain, for each machine


def order_of(problem: Problem, axis: int, budget: Budget) -> tuple[list[int], float]:
    """A good order, and a bound on the cost of any layout."""
    lengths = np.array(lengths_of(problem, axis), dtype=float)
    flows = np.zeros((len(lengths), len(lengths)))
    for term in problem.terms:
        first, second = problem.ports[term.first], problem.ports[term.second]
        if term.measure in (CITY, STRAIGHT) and problem.is_centre(first) and problem.is_centre(second):
            flows[first.body, second.body] += term.weight
            flows[second.body, first.body] += term.weight
    best = best_order(flows, lengths, budget.share(0.8)) if len(lengths) <= _MOST_PROVED else None
    return best or (good_order(flows, lengths, budget), 0)


def best_order(flows: Table, lengths: Table, budget: Budget) -> tuple[list[int], float] | None:
    """The best order and its cost, which no layout can beat.

    Each machine costs its length times the flow that passes it, and that depends only on the set before it.
    """
    count = len(lengths)
    crossing, sizes = np.zeros(1), np.zeros(1, np.int8)  # for each set: the flow to the rest, and its size
    for machine in range(count):
        towards = np.zeros(1)
        for earlier in range(machine):
            towards = np.concatenate([towards, towards + flows[machine, earlier]])
        crossing = np.concatenate([crossing, crossing + flows[machine].sum() - 2 * towards])
        sizes = np.concatenate([sizes, sizes + 1])
    least, last = np.full(len(sizes), np.inf), np.zeros(len(sizes), np.int8)
    least[0] = 0
    for size in range(count):
        level = np.flatnonzero(sizes == size)
        for machine in range(count):
            if budget.over:
                return None
            before = level[level >> machine & 1 == 0]
            after = before | 1 << machine
            cost = least[before] + lengths[machine] * (crossing[before] + crossing[after]) / 2
            better = cost < least[after]
            least[after[better]], last[after[better]] = cost[better], machine
    order, left = [], len(sizes) - 1
    while left:
        order.append(int(last[left]))
        left ^= 1 << order[-1]
    return order, float(least[-1])


def good_order(flows: Table, lengths: Table, budget: Budget) -> list[int]:
    """Moves one machine at a time while that gains, then shakes the order and does so again."""
    count, draw = len(lengths), random.Random(budget.options.seed)
    best = kept = list(range(count))
    least = kept_cost = np.inf
    idle = 0
    while idle < _PATIENCE * count and not budget.over:
        order = kept.copy()
        for _ in range(draw.randint(2, 2 + count // 3)):
            order.insert(draw.randrange(count), order.pop(draw.randrange(count)))
        cost = _descend(order, flows, lengths, budget)
        idle = 0 if cost < least * (1 - 1e-12) else idle + 1
        if cost < least:
            best, least = order, cost
        if cost < kept_cost * 1.002:
            kept, kept_cost = order, cost
    return best


def _descend(order: list[int], flows: Table, lengths: Table, budget: Budget) -> float:
    count, noise = len(order), 1e-12 * flows.sum() * lengths.sum()
    while True:
        table, row = flows[np.ix_(order, order)], lengths[order]
        changes = _rightwards(table, row) + _rightwards(table[::-1, ::-1], row[::-1])[::-1, ::-1]
        source, target = divmod(int(changes.argmin()), count)
        budget.spend(1e-4 + 3e-8 * count**2)
        if changes[source, target] >= -noise or budget.over:
            centres = row.cumsum() - row / 2
            return float((table * abs(centres[:, None] - centres)).sum() / 2)
        order.insert(target, order.pop(source))


def _rightwards(flows: Table, lengths: Table) -> Table:
    """The change in cost if machine i moves to just after a later machine j, summed over those that it passes."""
    so_far = flows.cumsum(axis=1)
    totals = so_far[:, -1]
    own = lengths * (2 * so_far - flows - totals[:, None])
    passed = lengths[:, None] * (totals - 2 * so_far.diagonal() + flows)
    return np.triu(own + passed, 1).cumsum(axis=1)


def axis_of(problem: Problem) -> int | None:
    """The axis along which the machines must form one row, if they must."""
    if len(problem.bodies) > 1 and all(len(body.stances[0].parts) == 1 and not body.fixed for body in problem.bodies):
        for axis in (0, 1):
            depths = sorted(min(body.stances[turn].size[1 - axis] for turn in body.turns) for body in problem.bodies)
            if depths[0] + depths[1] + problem.clearance > problem.bounds[3 - axis] - problem.bounds[1 - axis]:
                return axis
    return None


def lengths_of(problem: Problem, axis: int) -> list[int]:
    """The least that each machine takes of the row, with one clearance."""
    return [min(body.stances[turn].size[axis] for turn in body.turns) + problem.clearance for body in problem.bodies]


def in_order(problem: Problem, axis: int, order: Sequence[int]) -> Spots:
    """End to end on the middle line. An obstacle or the grid may make that illegal."""
    spots, along, middle = {}, problem.bounds[axis], problem.bounds[1 - axis] + problem.bounds[3 - axis]
    for index in order:
        body = problem.bodies[index]
        length, turn = min((body.stances[turn].size[axis], turn) for turn in body.turns)
        along = -(-along // problem.step) * problem.step
        across = (middle - body.stances[turn].size[1 - axis]) // 2
        spots[index] = Spot(across, along, turn) if axis else Spot(along, across, turn)
        along += length + problem.clearance
    return tuple(spots[index] for index in sorted(spots))
