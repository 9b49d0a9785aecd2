"""Cells on a floor: each cell is laid out alone, and then the cells are placed whole."""

from collections.abc import Sequence

from attrs import evolve

from timeway.engine.control import Budget
from timeway.engine.workshop.floor.cooling import Oven
from timeway.engine.workshop.floor.geometry import bounds_of
from timeway.engine.workshop.floor.problem import NO_CELL, Box, Problem, Spots
from timeway.engine.workshop.floor.search import Search
from timeway.engine.workshop.result_cells import Cell


def members_of(problem: Problem, cells: Sequence[Cell]) -> dict[str, list[int]]:
    """A fixed machine stays where it is, inside its cell's ground or not."""
    number = {problem.bodies[index].name: index for index in problem.movable}
    members = {cell.name: [number[name] for name in cell.machines if name in number] for cell in cells}
    return {name: bodies for name, bodies in members.items() if bodies}


def in_cells(problem: Problem, members: Sequence[Sequence[int]]) -> Problem:
    cell_of = {body: cell for cell, bodies in enumerate(members) for body in bodies}
    bodies = (evolve(body, cell=cell_of.get(index, NO_CELL)) for index, body in enumerate(problem.bodies))
    return evolve(problem, bodies=tuple(bodies))


def ground_of(problem: Problem, bodies: Sequence[int], spots: Spots) -> Box:
    boxes = [Box(0, 0, *problem.bodies[b].stances[spots[b].turn][:2]).shifted(spots[b].x, spots[b].y) for b in bodies]
    return bounds_of([end for box in boxes for end in (box[:2], box[2:])])


def cell_by_cell(search: Search, members: Sequence[Sequence[int]], budget: Budget) -> Spots:
    """A start for the search, which may still have clashes to mend."""
    problem = search.problem
    spots = list(Oven(problem, str(search.seed), budget).scattered())
    for cell, bodies in enumerate(members):
        alone = Search(search.name, in_cells(problem.only(bodies), []), search.seed)
        alone.run(budget.quiet(1 / (len(members) - cell + 1)), until=1)
        for body, spot in zip(bodies, alone.pool.found[0].spots if alone.pool.found else ()):
            spots[body] = spot
    oven = Oven(problem, str(search.seed), budget)
    for work in oven.place_cells(tuple(spots), 0.25):
        budget.spend(work)
        if budget.over:
            break
    return oven.found() or oven.current()
