"""Machines on a floor, for the terminal: the figures, a small plan and the positions."""

import math
import string
from collections.abc import Mapping, Sequence

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor, rectangle
from timeway.dsl.workshop.machines import Machine
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.result_floor import Position
from timeway.engine.workshop.verify.floor_shapes import Point, Standing, extent, holds
from timeway.reports.text import counted, fact, notes, number, outcome, paragraphs, shortened, table, title
from timeway.reports.workshop_cells import cell_facts, cell_lists
from timeway.reports.workshop_costs import cost_facts

_KEYS = string.ascii_uppercase + string.ascii_lowercase
_COLUMNS, _ROWS = 96, 24
_MARKS = {"aisle": "=", "forbidden": "#", "pillar": "#"}


def report(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    head = [title(shop.kind, shop.name), *cost_facts(result), *_facts(shop, result), *cell_facts(shop, result)]
    head += [*outcome(result), *notes(result.notes)]
    if shop.floor is None or any(machine.name not in result.positions for machine in shop.machines):
        return paragraphs(head)
    plan = _plan(shop.floor, shop.machines, result.positions)
    return paragraphs(
        head, plan, _positions(shop, result, whole, bool(plan)), _cells(result), _others(shop, result, whole)
    )


def _facts(shop: Workshop, result: WorkshopResult) -> list[str]:
    lines = []
    if result.positions and any(machine.at and not machine.fixed for machine in shop.machines):
        moved = sum(bool(m.at) and not _stays(m, result.positions.get(m.name)) for m in shop.machines)
        lines.append(fact("To move", f"{moved:,} of {counted(len(shop.machines), 'machine')}"))
    if result.grid and result.solver != "counting":
        lines.append(fact("Grid", f"{number(result.grid, 7)} m"))
    return lines


def _stays(machine: Machine, position: Position | None) -> bool:
    if machine.at is None or position is None:
        return False
    return position.turned == machine.turned and math.dist(machine.at, (position.x, position.y)) < 1e-6


def _place(position: Position) -> str:
    return f"({number(position.x, 6)}, {number(position.y, 6)})" + f" turned {position.turned}" * bool(position.turned)


def _positions(shop: Workshop, result: WorkshopResult, whole: bool, keyed: bool) -> list[str]:
    cell_of = {name: cell.name for cell in result.cells for name in cell.machines}
    machines, rest = shortened(shop.machines, whole, "machine")
    rows = []
    for index, machine in enumerate(machines):
        at = result.positions[machine.name]
        today = _place(Position(*machine.at, machine.turned)) if machine.at else ""
        today = "fixed" if machine.fixed else "stays" if _stays(machine, at) else today
        place = [number(at.x, 6), number(at.y, 6), str(at.turned or "")]
        rows.append([_KEYS[index] if keyed else "", machine.name, cell_of.get(machine.name, ""), *place, today])
    return table(["", "Machine", "Cell", ">x (m)", ">y (m)", ">Turned", "Today"], rows) + rest


def _cells(result: WorkshopResult) -> list[str]:
    rows = [
        [name, *map(number, (g.x, g.y)), f"{number(g.width)} x {number(g.depth)}"] for name, g in result.grounds.items()
    ]
    return [*table(["Cell", ">x (m)", ">y (m)", "Ground (m)"], rows), *[""] * bool(rows), *cell_lists(result.cells)]


def _others(shop: Workshop, result: WorkshopResult, whole: bool) -> list[str]:
    if not (others := result.alternatives):
        return []
    machines, rest = shortened([machine for machine in shop.machines if not machine.fixed], whole, "machine")
    rows = [[m.name, *(_place(other.positions[m.name]) for other in others)] for m in machines]
    rows.append(["(cost)", *(number(other.objective) for other in others)])
    return table(["Machine", *(f"Alternative {n}" for n in range(1, len(others) + 1))], rows) + rest


def _plan(floor: Floor, machines: Sequence[Machine], positions: Mapping[str, Position]) -> list[str]:
    """A character is twice as tall as it is wide. There is no plan if a machine would not show."""
    if len(machines) > len(_KEYS):
        return []
    left, bottom, right, top = extent(floor.corners)
    need = max((right - left) / _COLUMNS, (top - bottom) / _ROWS / 2)
    pitch = min(
        step * 10.0**power for power in range(-5, 5) for step in (1, 2, 2.5, 4, 5) if step * 10.0**power >= need
    )
    xs = [left + (column + 0.5) * pitch for column in range(max(1, round((right - left) / pitch)))]
    ys = [bottom + (row + 0.5) * 2 * pitch for row in range(max(1, round((top - bottom) / pitch / 2)))]
    marks = [[" "] * len(xs) for _ in ys]

    def paint(outline: Sequence[Point], mark: str) -> bool:
        x0, y0, x1, y1 = extent(outline)
        near = [(r, c) for r, y in enumerate(ys) if y0 <= y <= y1 for c, x in enumerate(xs) if x0 <= x <= x1]
        covered = [(row, column) for row, column in near if holds(outline, xs[column], ys[row])]
        for row, column in covered:
            marks[row][column] = mark
        return bool(covered)

    paint(floor.corners, ".")
    for area in floor.areas:
        if area.sort in _MARKS and not paint(area.corners, _MARKS[area.sort]):
            x0, y0, x1, y1 = extent(area.corners)  # too slim to cover a character's centre
            paint(
                rectangle((max(x1 - x0, pitch), max(y1 - y0, 2 * pitch)), (x0 - pitch / 4, y0 - pitch / 2)),
                _MARKS[area.sort],
            )
    for key, machine in zip(_KEYS, machines):
        standing = Standing(machine, positions[machine.name])
        if not paint([standing.point(corner) for corner in machine.corners], key):
            return []
    drawn = ["".join(row) for row in reversed(marks)]
    legend = [f"{mark} {meaning}" for mark, meaning in (("=", "aisle"), ("#", "no machines")) if mark in "".join(drawn)]
    scale = f"x runs right and y up; a character is {number(pitch, 6)} x {number(2 * pitch, 6)} m"
    return [f"  {line}".rstrip() for line in (*drawn, "; ".join([scale, *legend]))]
