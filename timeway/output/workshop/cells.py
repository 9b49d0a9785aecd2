"""The picture of a workshop's cells: the matrix of machines and parts, sorted into blocks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.result import WorkshopResult
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Picture,
    Section,
    legend,
    moved,
    picture_from,
    rounded,
    text,
    tip,
    width_of,
)
from timeway.output.markup import Markup, short, tag
from timeway.output.parts import table
from timeway.output.text import counted, number
from timeway.output.workshop.arrows import Flows

_LONGEST, _CELL_NAMES = 150, 90
_LARGEST, _LETTERED, _TALLEST = 36, 9, 2400
_MOST_TIPS = 3_000

_MOST_ACROSS = 60  # more parts than this run down the page


class Mark(NamedTuple):
    row: str
    column: str
    detail: str = ""
    share: float = 1  # of the largest mark's area


class _Side:
    """The rows or the columns, which get the same `pitch` out of the `room`."""

    def __init__(self, cells: Mapping[str, Sequence[str]], room: float) -> None:
        self.cell_of = {name: cell for cell, names in cells.items() for name in names}
        self.number = {name: number for number, name in enumerate(self.cell_of)}
        self.pitch = min(_LARGEST, room / len(self.number))
        self.spans = {cell: (self.at(names[0]), len(names) * self.pitch) for cell, names in cells.items() if names}
        self.size, self.length = min(12, self.pitch - 1), self.pitch * len(self.number)
        self.lettered = self.number if self.pitch >= _LETTERED else {}
        self.margin = min(_LONGEST, max((width_of(name, self.size) for name in self.lettered), default=0)) + 10

    def at(self, name: str) -> float:
        return self.number[name] * self.pitch


class Matrix:
    def __init__(self, rows: Mapping[str, Sequence[str]], columns: Mapping[str, Sequence[str]], marks: list[Mark]):
        self.marks, count = marks, sum(map(len, rows.values()))
        self.rows = _Side(rows, min(_TALLEST, max(560, 13 * count)))
        self.columns = _Side(columns, WIDTH - self.rows.margin - _CELL_NAMES)
        self.radius = max(0.6, 0.3 * min(self.rows.pitch, self.columns.pitch))

    def drawings(self, noun: str, joint: str) -> list[Drawing]:
        samples = ((True, f"{noun} within a cell"), (False, f"{noun} between cells"))
        key = legend((tag("path", d=_outline(18, 0, 5, inside), fill=_ink(inside)), words) for inside, words in samples)
        left, top = self.rows.margin, self.columns.margin
        frame = tag("rect", width=self.columns.length, height=self.rows.length, fill="none", stroke=palette.RULE)
        body = moved(left, top, frame, self._blocks(), self._rules(), self._names(), self._marks(joint))
        return [key, Drawing(WIDTH, top + self.rows.length + 2, body, "Matrix with the cells as blocks")]

    def _blocks(self) -> Iterator[Markup]:
        for series, (cell, (y, height)) in enumerate(self.rows.spans.items()):
            if cell in self.columns.spans:
                x, width = self.columns.spans[cell]
                paint = {"fill": palette.tint(series, 0.2), "stroke": palette.colour(series), "stroke_width": "1.5"}
                yield tag("rect", tip(cell), x=x, y=y, width=width, height=height, **paint)
            if height >= 12:
                x = self.columns.length + 7
                bar = f"M{short(x)} {short(y + 2)}v{short(height - 4)}"
                yield tag("path", d=bar, stroke=palette.colour(series), stroke_width=3)
                yield text(x + 8, y + height / 2, cell, width=_CELL_NAMES - 18, font_weight=700)

    def _rules(self) -> Markup:
        across = (f"M0 {short(self.rows.at(name))}H{short(self.columns.length)}" for name in self.rows.lettered)
        down = (f"M{short(self.columns.at(name))} 0V{short(self.rows.length)}" for name in self.columns.lettered)
        return tag("path", d="".join((*across, *down)) or None, stroke=palette.INK, opacity=0.08, pointer_events="none")

    def _names(self) -> Iterator[Markup]:
        rows, columns = self.rows, self.columns
        for name in rows.lettered:
            yield text(-7, rows.at(name) + rows.pitch / 2, name, size=rows.size, anchor="end", width=_LONGEST)
        heads = (
            text(7, columns.at(n) + columns.pitch / 2, n, size=columns.size, width=_LONGEST) for n in columns.lettered
        )
        yield tag("g", heads, transform="rotate(-90)")

    def _marks(self, joint: str) -> Iterator[Markup]:
        """Very many are drawn as two paths, and those that fall on the same spot as one."""
        crowd: dict[bool, dict[tuple[int, int], str]] = {True: {}, False: {}}
        for mark in self.marks:
            inside = self.rows.cell_of[mark.row] == self.columns.cell_of[mark.column]
            x, y = self.columns.at(mark.column) + self.columns.pitch / 2, self.rows.at(mark.row) + self.rows.pitch / 2
            way = _outline(x, y, self.radius * max(0.25, mark.share**0.5), inside)
            if len(self.marks) <= _MOST_TIPS:
                yield tag("path", tip(mark.row + joint + mark.column, mark.detail), d=way, fill=_ink(inside))
            else:
                crowd[inside].setdefault((int(x / 3), int(y / 3)), way)
        yield from (tag("path", d="".join(ways.values()), fill=_ink(inside)) for inside, ways in crowd.items() if ways)


def _ink(inside: bool) -> str:
    return "#2c4257" if inside else palette.colour(1)


def _outline(x: float, y: float, radius: float, inside: bool) -> str:
    """A square within a cell, and a diamond outside."""
    if inside:
        side = short(1.7 * radius)
        return f"M{short(x - 0.85 * radius)} {short(y - 0.85 * radius)}h{side}v{side}h-{side}z"
    half = short(1.2 * radius)
    return f"M{short(x)} {short(y - 1.2 * radius)}l{half} {half}l-{half} {half}l-{half}-{half}z"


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
