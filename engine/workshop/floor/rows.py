"""A floor too narrow for any two machines abreast, where all that matters is their order."""

from collections.abc import Sequence

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.problem import CITY, STRAIGHT, Problem, Spot, Spots

MOST_MACHINES = 22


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


def best_order(problem: Problem, axis: int, budget: Budget) -> tuple[list[int], float] | None:
    """The best order for the flows between centres, and their cost in it, which no layout can beat.

    Each machine costs its length times the flow that passes it, and that depends only on the set before it.
    """
    import numpy as np

    count, lengths = len(problem.bodies), lengths_of(problem, axis)
    flows = np.zeros((count, count))
    for term in problem.terms:
        first, second = problem.ports[term.first], problem.ports[term.second]
        if term.measure in (CITY, STRAIGHT) and problem.is_centre(first) and problem.is_centre(second):
            flows[first.body, second.body] += term.weight
            flows[second.body, first.body] += term.weight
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
