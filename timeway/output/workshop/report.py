"""A workshop's result in the terminal and as tables, by the question that it asks."""

import math
import string
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence

from attrs import evolve

from timeway.dsl.faults import printable
from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor
from timeway.dsl.workshop.parts import Machine, rectangle
from timeway.dsl.workshop.store import Item, Store
from timeway.engine.workshop.result import Cell, Layout, Position, WorkshopResult
from timeway.engine.workshop.verify.floor import Point, Standing, extent, holds
from timeway.output.tables import Cell as Entry
from timeway.output.tables import Table, Tables
from timeway.output.text import counted, fact, notes, number, outcome, paragraphs, shortened, table, title

_WIDTH = 100
_MATRIX_MACHINES = 40
_KEYS = string.ascii_uppercase + string.ascii_lowercase
_COLUMNS, _ROWS = 96, 24
_MARKS = {"aisle": "=", "forbidden": "#", "pillar": "#"}
_PLACE = {"sites": ("Site",), "floor": ("X (m)", "Y (m)", "Turned (degrees)")}


def cost_facts(result: WorkshopResult) -> list[str]:
    if result.objective is None:
        return []
    parts = [f"{name} {number(cost)}" for name, cost in result.costs.items() if cost]
    lines = [fact("Cost", number(result.objective) + f" ({', '.join(parts)})" * (len(parts) > 1), bold=True)]
    if result.present is not None:
        saving = result.present - result.objective
        share = f" ({number(100 * saving / result.present, 1)}%)" if result.present else ""
        lines += [fact("Today", number(result.present)), fact("Saving", number(saving) + share if saving else "none")]
    return lines


def _of_cells(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    status = outcome(evolve(result, bound=None))  # the bound is the objective itself, or there is none
    head = [title("workshop", shop.name), *cell_facts(shop, result), *status, *notes(result.notes)]
    return paragraphs(head, cell_lists(result.cells), _matrix(shop, result.cells, whole))


def cell_facts(shop: Workshop, result: WorkshopResult) -> list[str]:
    if not result.cells:
        return []
    by_flow = not shop.parts or bool(shop.cells and shop.cells.aim == "flow")
    count = str(sum(bool(cell.machines) for cell in result.cells))
    if shop.parts:
        residual = shop.cells and shop.cells.residual
        count += " (a cell may lack parts or machines)" if residual else " (each has machines and parts)"
    lines = [fact("Cells", count)]
    if result.efficacy is not None:
        efficacy = f"{number(100 * result.efficacy, 2)}% ({_tally(shop, result.cells)})"
        lines.append(fact("Efficacy", efficacy, bold=not by_flow))
    if result.flow_between is not None:
        lines.append(fact("Between cells", f"a flow of {number(result.flow_between)}", bold=by_flow))
    return lines


def cell_lists(cells: Sequence[Cell]) -> list[str]:
    lines, width = [], max((len(cell.name) for cell in cells), default=0)
    for cell in cells:
        lists = [(word, names) for word, names in (("machines", cell.machines), ("parts", cell.parts)) if names]
        for row, (word, names) in enumerate(lists):
            lead = f"  {printable('' if row else cell.name):<{width}}  {word:<10}"
            lines += textwrap.wrap(
                printable(", ".join(names)),
                _WIDTH,
                initial_indent=lead,
                subsequent_indent=" " * len(lead),
                break_long_words=False,
                break_on_hyphens=False,
            )
    return lines


def _tally(shop: Workshop, cells: Sequence[Cell]) -> str:
    routes = {part.name: set(part.route) for part in shop.parts}
    inside = sum(len(routes.get(part, set()).intersection(cell.machines)) for cell in cells for part in cell.parts)
    operations, area = sum(map(len, routes.values())), sum(len(cell.machines) * len(cell.parts) for cell in cells)
    return f"{inside:,} of {counted(operations, 'operation')} inside a cell, {counted(area - inside, 'void')}"


def _matrix(shop: Workshop, cells: Sequence[Cell], whole: bool) -> list[str]:
    """A row for each part and a column for each machine, in the order of the lists."""
    if not cells or not shop.parts or len(shop.machines) > _MATRIX_MACHINES:
        return []
    routes = {part.name: part.route for part in shop.parts}
    staffed = [cell for cell in cells if cell.machines]
    parts, rest = shortened([(part, cell) for cell in cells for part in cell.parts], whole, "part")
    rows = []
    for part, home in parts:
        route = routes.get(part, ())
        marks = ["".join(("x." if cell is home else "o ")[m not in route] for m in cell.machines) for cell in staffed]
        visits = [machine for machine in dict.fromkeys(route) if machine not in home.machines]
        rows.append([part, *marks, ", ".join(visits)])
    key = "  x an operation in its cell, o one outside it, . a void; a cell's machines run in the order above"
    return [*table(["Part", *(cell.name for cell in staffed), "Leaves its cell for"], rows), *rest, key]


def _of_floor(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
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


def _of_sites(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    head = [title(shop.kind, shop.name), *cost_facts(result), *_site_facts(shop, result), *outcome(result)]
    return paragraphs(head + notes(result.notes), _placements(shop, result, whole))


def _site_facts(shop: Workshop, result: WorkshopResult) -> list[str]:
    if not result.placement:
        return []
    lines = []
    if any(machine.site and not machine.fixed for machine in shop.machines):
        moved = sum(machine.site not in (None, result.placement.get(machine.name)) for machine in shop.machines)
        lines.append(fact("To move", f"{moved:,} of {counted(len(shop.machines), 'machine')}"))
    taken = set(result.placement.values())
    if empty := [site.name for site in shop.sites if site.name not in taken]:
        lines.append(fact("Empty sites", ", ".join(empty[:8]) + f" and {len(empty) - 8:,} more" * (len(empty) > 8)))
    return lines


def _placements(shop: Workshop, result: WorkshopResult, whole: bool) -> list[str]:
    if not result.placement:
        return []
    others = result.alternatives
    machines, rest = shortened(shop.machines, whole, "machine")
    rows = [
        [machine.name, result.placement.get(machine.name, ""), _today(machine, result)]
        + [other.placement.get(machine.name, "") for other in others]
        for machine in machines
    ]
    if others and result.objective is not None:
        rows.append(["(cost)", number(result.objective), "", *(number(other.objective) for other in others)])
    return table(["Machine", "Site", "Today", *(f"Alternative {n}" for n in range(1, len(others) + 1))], rows) + rest


def _today(machine: Machine, result: WorkshopResult) -> str:
    if machine.site is None:
        return ""
    return "fixed" if machine.fixed else "stays" if machine.site == result.placement.get(machine.name) else machine.site


def _of_store(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    assert shop.store
    costs = cost_facts(evolve(result, present=None) if result.held_out else result)
    facts = [*costs, *_store_facts(shop.store, result), *outcome(result), *notes(result.notes)]
    return paragraphs([title("workshop", shop.name), *facts], _slots(shop.store, result, whole))


def _store_facts(store: Store, result: WorkshopResult) -> list[str]:
    lines = []
    if (held := result.held_out) and held.present and held.saving is not None:
        saving = f"{number(100 * held.saving / held.present, 1)}% of today's cost" if held.saving else "none"
        lines.append(fact("Saving", f"{saving}, on {counted(held.orders, 'order')} held out from the search"))
    if (scored := held or result).walk is not None:
        today = "" if scored.present_walk is None else f" (today {number(scored.present_walk, 1)} m)"
        lines.append(fact("Walk", f"{number(scored.walk, 1)} m for the mean {'held-out ' * bool(held)}order{today}"))
    size = f"{counted(len(store.items), 'item')}, {counted(len(store.places), 'bin')}"
    if result.placement and any(item.bin for item in store.items):
        size += f"; {sum(item.bin not in (None, result.placement.get(item.name)) for item in store.items):,} to move"
    return [*lines, fact("Store", size)]


def _slots(store: Store, result: WorkshopResult, whole: bool) -> list[str]:
    if not result.placement:
        return []
    picks: Counter[str] = Counter()
    for order in store.orders:
        picks.update(dict.fromkeys(order.items, order.times))
    items, rest = shortened(sorted(store.items, key=lambda item: -picks[item.name]), whole, "item")
    rows = [_row(item, picks[item.name], result.placement.get(item.name, "")) for item in items]
    return [*table(["Item", ">Orders", ">Weight", "Bin", "Today"], rows), *rest]


def _row(item: Item, orders: int, place: str) -> list[str]:
    today = "fixed" if item.fixed else "stays" if item.bin == place else item.bin or ""
    return [item.name, f"{orders:,}", f"{number(item.weight)} kg" if item.weight else "", place, today]


def report(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    reports = {"cells": _of_cells, "floor": _of_floor, "sites": _of_sites, "store": _of_store}
    return reports[shop.question](shop, result, whole)


def tables(shop: Workshop, result: WorkshopResult) -> Tables:
    figures: dict[str, Entry] = {
        "Objective" if shop.question == "cells" else "Cost": result.objective,
        **{f"Cost: {part}": cost for part, cost in result.costs.items()},
        "Today's cost": result.present,
        "Saving": result.saving,
        "Cells": len(result.cells) or None,
        "Grouping efficacy": result.efficacy,
        "Flow between cells": result.flow_between,
        "Walk per order (m)": result.walk,
        "Today's walk (m)": result.present_walk,
    }
    if held := result.held_out:
        # The saving and the walks on all orders are flattered by the search.
        figures |= {"Saving": None, "Walk per order (m)": None, "Today's walk (m)": None}
        figures |= {"Orders held out": held.orders, "Held out: today's cost": held.present}
        figures |= {"Held out: saving": held.saving, "Held out: walk per order (m)": held.walk}
        figures["Held out: today's walk (m)"] = held.present_walk
    if shop.store:
        items = shop.store.items if result.placement else ()
        rows = ((item.name, result.placement[item.name], item.bin) for item in items)
        return Tables(figures, Table("Items", ("Item", "Bin", "Today's bin"), rows))
    place = _PLACE.get(shop.question, ())
    cells = {machine: (cell.name,) for cell in result.cells for machine in cell.machines}
    names = [machine.name for machine in shop.machines] if result.objective is not None else []
    machines = ((name, *_place_entries(result, name), *cells.get(name, (None,) * bool(cells))) for name in names)
    alternatives = (
        (count, layout.objective, name, *_place_entries(layout, name))
        for count, layout in enumerate(result.alternatives, 1)
        for name in names
    )
    others = [
        Table("Parts", ("Part", "Cell"), ((part, cell.name) for cell in result.cells for part in cell.parts)),
        Table("Alternatives", ("Alternative", "Cost", "Machine", *place), alternatives),
    ]
    return Tables(figures, Table("Machines", ("Machine", *place, *("Cell",) * bool(cells)), machines), others)


def _place_entries(layout: WorkshopResult | Layout, machine: str) -> tuple[Entry, ...]:
    if at := layout.positions.get(machine):
        return at.x, at.y, at.turned
    return (layout.placement[machine],) if layout.placement else ()
