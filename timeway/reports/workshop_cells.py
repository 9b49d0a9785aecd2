"""A workshop's cells for the terminal, with the machine-part matrix sorted into blocks."""

import textwrap
from collections.abc import Sequence

from attrs import evolve

from timeway.dsl.faults import printable
from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.result_cells import Cell
from timeway.reports.text import counted, fact, notes, number, outcome, paragraphs, shortened, table, title

_WIDTH = 100
_MATRIX_MACHINES = 40


def report(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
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
