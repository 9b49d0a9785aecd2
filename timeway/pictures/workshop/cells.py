"""The picture of a workshop's cells: the matrix of machines and parts, sorted into blocks."""

from collections.abc import Iterator

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.result import WorkshopResult
from timeway.pictures import Headline, Picture, Section
from timeway.pictures.figures import Figure, picture_from, rounded
from timeway.pictures.parts import table
from timeway.pictures.workshop.arrows import Flows
from timeway.pictures.workshop.matrix import Mark, Matrix
from timeway.reports.text import counted, number

_MOST_ACROSS = 60  # more parts than this run down the page


def picture(shop: Workshop, result: WorkshopResult) -> Picture:
    return picture_from(headlines(shop, result), (matrix(shop, each) for each in [result]), _tables(shop, result))


def headlines(shop: Workshop, result: WorkshopResult) -> list[Headline]:
    if not result.cells:
        return []
    size = counted(len(shop.machines), "machine") + f", {counted(len(shop.parts), 'part')}" * bool(shop.parts)
    found = [Headline("Cells", f"{sum(bool(cell.machines) for cell in result.cells):,}", detail=size)]
    if result.efficacy is not None:
        operations, outside = (
            sum(len(set(part.route)) for part in shop.parts),
            sum(map(len, _visits(shop, result).values())),
        )
        voids = sum(len(cell.machines) * len(cell.parts) for cell in result.cells) - operations + outside
        found.append(Headline("Grouping efficacy", number(100 * result.efficacy, 2), "%", counted(voids, "void")))
        found.append(Headline("Outside their cell", f"{outside:,}", detail=f"of {counted(operations, 'operation')}"))
    if result.flow_between is not None:
        found.append(Headline("Flow between cells", rounded(result.flow_between)))
    return found


def matrix(shop: Workshop, result: WorkshopResult) -> Figure:
    machines = {cell.name: cell.machines for cell in result.cells}
    if not shop.parts:
        flows = Flows(shop)
        marks = [
            Mark(flows.names[a], flows.names[b], f"flow {rounded(amount)}", amount / flows.amounts[0][1])
            for (a, b), amount in flows.amounts
        ]
        lead = "From each row's machine to each column's. The larger the mark, the heavier the flow."
        return Figure("Flows by cell", lead, Matrix(machines, machines, marks).drawings("Flow", " → "))
    parts = {cell.name: cell.parts for cell in result.cells}
    pairs = [(machine, part.name) for part in shop.parts for machine in dict.fromkeys(part.route)]
    if len(shop.parts) > max(_MOST_ACROSS, len(shop.machines)):
        grid, lead = Matrix(parts, machines, [Mark(b, a) for a, b in pairs]), "Parts run down and machines across."
    else:
        grid, lead = Matrix(machines, parts, [Mark(a, b) for a, b in pairs]), "Machines run down and parts across."
    lead += " A mark says that the part visits the machine. A gap within a cell is a void."
    return Figure("Machines and parts by cell", lead, grid.drawings("Operation", " and "))


def _visits(shop: Workshop, result: WorkshopResult) -> dict[str, list[str]]:
    """For each part, the machines of other cells that it visits."""
    home = {part: set(cell.machines) for cell in result.cells for part in cell.parts}
    return {p.name: [m for m in dict.fromkeys(p.route) if m not in home.get(p.name, ())] for p in shop.parts}


def _tables(shop: Workshop, result: WorkshopResult) -> Iterator[Section]:
    rows = ((cell.name, ", ".join(cell.machines), ", ".join(cell.parts)) for cell in result.cells)
    yield Section("Cells", "", table(("Cell", "Machines", "Parts"), rows))
    visits = _visits(shop, result)
    leaving = [
        (part, cell.name, ", ".join(visits[part])) for cell in result.cells for part in cell.parts if visits[part]
    ]
    if leaving:
        yield Section("Parts that leave their cell", "", table(("Part", "Cell", "Leaves it for"), leaving))
