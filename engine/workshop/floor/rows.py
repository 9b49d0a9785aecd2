"""A floor too narrow for any two machines abreast, where all that matters is their order."""

from collections.abc import Sequence

from timeway.engine.workshop.floor.problem import Problem, Spot, Spots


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
