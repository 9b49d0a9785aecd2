"""Finding the tables in a sheet, between its titles, notes and empty rows."""

import re
from collections.abc import Iterator

from attrs import define, evolve, field, frozen

from timeway.io.plant.choices import IGNORE
from timeway.io.sheets import headings, vocabulary
from timeway.io.sheets.cells import HEADER_ROWS, Cell, Row, folded
from timeway.io.sheets.headings import UNCLEAR, Heading, named
from timeway.io.sheets.vocabulary import SOAK_FIELDS

PLACE_FIELDS = frozenset({"tank", "number", "index", "name", "first"})
LAYOUT_FIELDS = frozenset({"position", "distance", "gap", "gap to next", "gap to previous"})
_USUAL_HOISTS = 8  # a table with more rows is more likely one of tanks
_DIGIT = re.compile(r"\d")
_JOB_FIELDS = frozenset({"job", "release", "due", "quantity", "priority"})
_DRIVE_FIELDS = frozenset({"acceleration", "ramp time", "height", "lift speed", "clearance", "first lift tank"})


@frozen
class Column:
    """`cell` is the header, with the whole name where that takes several rows."""

    number: int
    cell: Cell
    heading: Heading
    is_mapped: bool = False

    @property
    def field(self) -> str | None:
        return self.heading.field


@define(eq=False)
class Table:
    """`titles` are the rows above the header. `recipes` names the recipe of each row that is wanted.

    `apart` are the fields, such as the rail, in which another table differs from this one.
    """

    columns: list[Column]
    titles: list[Row] = field(factory=list)
    rows: list[Row] = field(factory=list)
    read: set[int] = field(factory=set)
    recipes: dict[int, str] = field(factory=dict)
    apart: set[str] = field(factory=set)

    @property
    def corner(self) -> Cell:
        return self.columns[0].cell

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.columns if column.field}

    @property
    def has_hoists(self) -> bool:
        fields = self.fields
        of_tanks = fields & {"tank", "number", "step"}
        if fields & {"speed", "loaded speed"}:
            if "hoist" in fields:
                return not (of_tanks and fields & {*SOAK_FIELDS})
            if fields & {*SOAK_FIELDS}:
                return bool(fields & _DRIVE_FIELDS) and not of_tanks and not fields & {"recipe", "name"}
            return not fields & LAYOUT_FIELDS or not (of_tanks or self._names_baths)
        if "hoist" in fields:
            return bool(fields & {"first", "start", "reach", "lift", "rail", *_DRIVE_FIELDS}) and not fields & {
                *SOAK_FIELDS,
                "tank",
                "number",
            }
        return "lift speed" in fields and not fields & {*SOAK_FIELDS, *LAYOUT_FIELDS, "name"} and not of_tanks

    @property
    def _names_baths(self) -> bool:
        texts = (cell.text for row in self.rows for cell in row.cells.values())
        return len(self.rows) > _USUAL_HOISTS or any(
            vocabulary.purpose(t) or vocabulary.is_on_the_way(t) for t in texts
        )

    @property
    def has_jobs(self) -> bool:
        fields = self.fields
        if "recipe" not in fields or not fields & _JOB_FIELDS or fields & LAYOUT_FIELDS:
            return False
        has_times = any(c.field in (*SOAK_FIELDS, UNCLEAR) and not c.heading.recipe for c in self.columns)
        return not (has_times and fields & {"tank", "number", "step", "name", "last", "max"})

    @property
    def has_rides(self) -> bool:
        """A row for each pair of places."""
        fields = self.fields
        return (
            {"first", "last"} <= fields
            and bool(fields & {"travel time", "carry"})
            and not fields & {*SOAK_FIELDS, "hoist"}
        )

    @property
    def has_resources(self) -> bool:
        fields = self.fields
        counts = {"quantity", "slots", "unit", "in use", "index"}
        is_titled = vocabulary.IDEAS.get(folded(re.split(r"[\W_]", self.corner.source.title)[-1])) == "resource"
        is_named = "resource" in fields or (is_titled and "name" in fields)
        # "Number" counts the units only where no other column could.
        is_counted = bool(fields & counts - {"index"}) or fields == {"resource", "index"}
        return is_named and is_counted and fields <= {"resource", "name", "type", *counts}

    @property
    def has_soaks(self) -> bool:
        fields = self.fields
        is_timed = fields & {*PLACE_FIELDS, "step", "position"} and fields & {"min", "max", "time", UNCLEAR}
        return bool(is_timed) and not self.has_hoists and not self.has_jobs

    @property
    def has_stations(self) -> bool:
        return not (self.has_soaks or self.has_hoists or self.has_jobs or self.has_rides or self.has_resources)

    @property
    def is_known(self) -> bool:
        return not self.has_stations or self.has_layout

    @property
    def has_layout(self) -> bool:
        return not self.has_hoists and bool(self.fields & PLACE_FIELDS) and bool(self.fields & LAYOUT_FIELDS)

    @property
    def is_a_list_of_places(self) -> bool:
        named = self.fields & {"tank", "number", "index", "name", "type", "slots", "width", "drip"}
        return len(named) > 1 and bool(self.fields & {"tank", "number", "name"}) and "recipe" not in self.fields

    def column(self, *fields: str, recipe: str = "") -> Column | None:
        """The column of the first of these fields that the table has. It then counts as read."""
        for wanted in fields:
            found = [c for c in self.columns if c.field == wanted and folded(c.heading.recipe) == folded(recipe)]
            found = [column for column in found if column.is_mapped] or found
            if len(found) > 1 and wanted not in ("name", "recipe", "hoist", "type"):
                first, second = found[0].cell, found[1].cell
                message = f'"{second.text}" and "{first.text}" in {first.name} both give the {wanted}'
                raise second.error("ambiguous-column", f'{message}; rename one, or --column "{second.text}=ignore"')
            if found:
                self.read.add(found[0].number)
                return found[0]
        return None

    def setting(self, field: str) -> Column | None:
        """As `column`, but a job's Arrival or Start time is no time to release a carrier."""
        named = (c for c in self.columns if c.is_mapped or re.search("release|unhook", c.cell.text, re.I))
        return self.column(field) if field != "release" or any(c.field == field for c in named) else None

    def varying(self, field: str) -> Column | None:
        """The column of a rail or a second coordinate, if it differs between rows and does not just count them."""
        columns = [column for column in self.columns if column.field == field and not self._counts_rows(column)]
        found = [column for column in columns if len(self.values(column)) > 1]
        found = found or (columns[:1] if field in self.apart else [])
        if len(found) > 1:
            first, second = found[0].cell.text, found[1].cell.text
            message = f'"{second}" and "{first}" both give the {field}; give --column "{second}=ignore"'
            raise found[1].cell.error("ambiguous-column", message)
        self.read.update(column.number for column in found)
        return next(iter(found), None)

    def _counts_rows(self, column: Column) -> bool:
        is_distinct = 1 < len(self.values(column)) == len(self.texts(column))
        return column.field == "rail" and is_distinct and not (column.is_mapped or self.has_hoists)

    def values(self, column: Column) -> set[str]:
        return {re.sub(r"[.,]0+$", "", folded(text)) for text in self.texts(column)}

    def all_of(self, *fields: str) -> list[Column]:
        """For fields that several columns may share. They then count as read."""
        found = [column for column in self.columns if column.field in fields]
        self.read.update(column.number for column in found)
        return found

    def texts(self, column: Column) -> list[str]:
        """The column's filled cells, without remarks."""
        return [row.cells[column.number].text for row in self.rows if column.number in row.cells and len(row.cells) > 1]

    def holds_amounts(self, column: Column) -> bool:
        return any(re.match(r"[-0.,: ]*[1-9]", text) for text in self.texts(column))

    def rename(self, old: Column, new: str | None) -> None:
        self.columns[self.columns.index(old)] = evolve(old, heading=evolve(old.heading, field=new))


def tables_in(rows: list[Row], mapped: dict[str, str]) -> list[Table]:
    tables: list[Table] = []
    loose: list[Row] = []
    by_number = {row.number: row for row in rows}
    for row in rows:
        current = tables[-1] if tables else None
        if len(loose) > HEADER_ROWS:
            return []
        if current and not current.rows and _is_units(row):
            current.columns = _columns(_joined(current.columns, row), mapped)
        elif table := _table_under(row, by_number, mapped, is_first=current is None):
            _start(table, row, tables, loose)
        else:
            (current.rows if current else loose).append(row)
    for table in tables:
        table.rows = [row for row in table.rows if not vocabulary.is_total(row.first.text)]
    return [table for table in tables if table.rows] or list(_turned(rows[:HEADER_ROWS], mapped))


def headless(rows: list[Row], numbered: dict[int, tuple[str, str]]) -> Table | None:
    """The table whose columns the user has numbered, each with the user's name for it and its meaning."""
    source, top = rows[0].source, rows[0].number
    cells = {number: Cell(source, top, number, name) for number, (name, _) in sorted(numbered.items())}
    table = Table(_columns(cells, dict(numbered.values())))
    measured = [column.number for column in table.columns if column.field in (*SOAK_FIELDS, *LAYOUT_FIELDS, "speed")]
    for row in rows:
        texts = [row[number].text for number in measured] if not table.rows else []
        is_header = texts and not any(vocabulary.is_blank(text) or text[0] in "0123456789-.<>≥≤" for text in texts)
        if not table.rows and (is_header or (len(row.cells) == 1 and _is_title(row))):
            table.titles.append(row)
        elif not vocabulary.is_total(row.first.text):
            table.rows.append(row)
    return table if table.rows and (table.is_known or table.is_a_list_of_places) else None


def _start(table: Table, header: Row, tables: list[Table], loose: list[Row]) -> None:
    """Takes its titles from the end of what came before. A header that merely repeats starts nothing."""
    before = tables[-1].rows if tables else loose
    upper = {column.cell.row for column in table.columns} - {header.number}
    if before and before[-1].number in upper:
        before.pop()
    while before and (not tables or _is_title(before[-1])):
        table.titles.append(before.pop())
    table.titles.reverse()
    repeats = tables and [c.cell.text for c in table.columns] == [c.cell.text for c in tables[-1].columns]
    if not repeats or (table.titles and "recipe" not in table.fields and table.has_soaks):
        tables.append(table)


def _is_title(row: Row) -> bool:
    is_a_step = vocabulary.purpose(row.first.text) is not None
    return not is_a_step and (len(row.cells) == 1 or (len(row.cells) == 2 and recipe_named_in(row) is not None))


def recipe_named_in(row: Row) -> str | None:
    """The name in a title such as `Recipe: Bolt`."""
    if len(row.cells) > 2:
        return None
    found = re.fullmatch(r"(\w+)\s*[:： ]\s*(.+)", " ".join(cell.text for cell in row.cells.values()))
    return found[2] if found and vocabulary.IDEAS.get(folded(found[1])) == "recipe" and found[1][-1] != "s" else None


def _table_under(row: Row, rows: dict[int, Row], mapped: dict[str, str], is_first: bool) -> Table | None:
    above, below = rows.get(row.number - 1), rows.get(row.number + 1)
    has_digits = any(_DIGIT.search(cell.text) for cell in row.cells.values())
    if len(row.cells) < 2 or (has_digits and not is_first and above and len(above.cells) > 2):
        return None
    if sum(headings.is_known(meaning_of(cell.text, mapped) or cell.text) for cell in row.cells.values()) < 2:
        return None
    if below and len(below.cells) > 1 and not _is_units(below):
        lower = [cell for number, cell in below.cells.items() if cell != row[number]]
        if all(_is_subheading(cell.text) for cell in lower):
            return None
    table = Table(_columns(_stacked(above, row), mapped))
    is_list = table.is_a_list_of_places and (is_first or above is None or len(above.cells) == 1) and not has_digits
    return table if table.is_known or is_list else None


def _is_subheading(text: str) -> bool:
    """A name that leans on one above it, as Min and Max do on a recipe's."""
    heading = headings.read(text)
    if heading.field in (*SOAK_FIELDS, "first", "last", "step"):
        return not heading.recipe and text not in "-–"
    return vocabulary.IDEAS.get(folded(text)) in ("loaded", "empty")


def _stacked(above: Row | None, row: Row) -> dict[int, Cell]:
    """The header's cells, joined with a row of wider headings above, if there is one."""
    cells = {number: evolve(cell, column=number) for number, cell in row.cells.items()}
    if above is None or (len(above.cells) == 1 and above.first.column <= row.first.column):
        return cells
    if above.first.text.startswith("#") or not any(_is_subheading(row[number].text) for number in above.cells):
        return cells
    wider = None
    for number in range(1, max(*row.cells, *above.cells) + 1):
        upper, lower = above.cells.get(number), row.cells.get(number)
        if lower and upper != lower and (_is_subheading(lower.text) or lower.text in "-–"):
            if wider := upper or wider:
                cells[number] = evolve(wider, column=number, text=_stack(wider.text, lower.text))
        else:
            wider = None
            if upper and not lower:
                cells[number] = upper
    return dict(sorted(cells.items()))


def _stack(upper: str, lower: str) -> str:
    """A last `min` could pass for the unit, so it is spelt out."""
    return f"{upper} {'minimum' if folded(lower).strip('.') == 'min' else lower}"


def _is_units(row: Row) -> bool:
    texts = [cell.text.strip("()[]") for cell in row.cells.values()]
    others = [text for text in texts if not named(text)]
    is_unit_like = all(re.fullmatch(r"[-–]|[^\W\d]*/\w+|°\w|[AVl]|kg|pcs|[Uu]nits?", text) for text in others)
    return len(others) < len(texts) and is_unit_like


def _joined(columns: list[Column], row: Row) -> dict[int, Cell]:
    cells = {column.number: column.cell for column in columns}
    for number, cell in cells.items():
        unit, stated = row[number].text.strip("()[]"), headings.read(cell.text).unit
        if stated and named(unit) not in (None, stated):
            raise row[number].error("conflict", f'the unit is {unit} here, but the column is called "{cell.text}"')
        if not stated and (named(unit) or "°" in unit):
            cells[number] = evolve(cell, text=f"{cell.text} [{unit}]")
    return cells


def _columns(cells: dict[int, Cell], mapped: dict[str, str]) -> list[Column]:
    meanings = [meaning_of(cell.text, mapped) for cell in cells.values()]
    read = headings.read_all([meaning or cell.text for meaning, cell in zip(meanings, cells.values())])
    columns = []
    for (number, cell), meaning, heading in zip(cells.items(), meanings, read):
        if meaning == IGNORE:
            heading = Heading()
        elif meaning:
            shared = meanings.count(meaning) > 1 and heading.field == "time"
            recipe = _bare(cell.text) if shared else heading.recipe
            heading = evolve(heading, unit=heading.unit or headings.read(cell.text).unit, recipe=recipe)
        columns.append(Column(number, cell, heading, meaning is not None))
    return columns


def meaning_of(header: str, mapped: dict[str, str]) -> str | None:
    """What the user said of a column, whose name may be given without its unit."""
    return mapped.get(folded(header)) or mapped.get(folded(_bare(header))) if mapped else None


def _bare(header: str) -> str:
    return re.sub(r"\s*[(\[].*", "", header) or header


def _turned(rows: list[Row], mapped: dict[str, str]) -> Iterator[Table]:
    """A hoist table on its side: a row for each setting, and a column for each hoist or one for all."""
    settings = [row for row in rows if len(row.cells) > 1]
    names: dict[int, Cell] = {}
    hoists: dict[int, dict[int, Cell]] = {}
    for row in settings:
        name, *rest = row.cells.items()
        unit = next((cell.text for _, cell in rest if named(cell.text)), None)
        names[row.number] = evolve(name[1], text=f"{name[1].text} [{unit}]") if unit else name[1]
        for number, cell in rest:
            if re.match(r"[-−]?\d", cell.text) or headings.read(name[1].text).field in ("hoist", "first", "last"):
                hoists.setdefault(number, {})[row.number] = cell
    table = Table(_columns(names, mapped))
    if table.has_hoists:
        filled = [cells for _, cells in sorted(hoists.items()) if any(c.text[0].isdigit() for c in cells.values())]
        table.rows = [Row(rows[0].source, next(iter(cells)), cells) for cells in filled]
        yield from [table] if table.rows else []
