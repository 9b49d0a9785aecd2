"""Results as tables, in a CSV file or as the sheets of a workbook."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from timeway.dsl.faults import error
from timeway.dsl.reading import Block
from timeway.engine.result import Result
from timeway.kinds import kind_of
from timeway.output.files import Solved
from timeway.output.tables import Cell, Table, Tables

# Controls, line separators, marks that reorder text, and what XML or UTF-8 cannot hold.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

# Where a spreadsheet would see a formula begin, by decimal mark. One set up for the other mark splits cells there.
_FORMULA = {mark: re.compile(f'(^|[{splits}])(?=[\\s"]*[-+=@－＋＝＠])') for mark, splits in ((".", ";"), (",", ";,"))}

_ROWS = 1_048_575  # all that a sheet holds below its heading
_WIDEST = 60  # characters
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads `_x0041_` as `A`


def main_table(solved: Sequence[tuple[Block, Result]]) -> Table:
    return _stacked("", [(name, tables.main) for name, _, tables in _named(solved)])


def all_tables(solved: Sequence[tuple[Block, Result]]) -> list[Table]:
    """The leading ones first, then the summary. Blocks share each table that has the same name."""
    named = list(_named(solved))
    first = (table.name for _, _, tables in named for table in tables.leading)
    parts: dict[str, list[tuple[str, Table]]] = {name: [] for name in (*first, "Summary")}
    for name, result, tables in named:
        for table in (*tables.leading, _summary(result, tables.figures), tables.main, *tables.others):
            parts.setdefault(table.name, []).append((name, table))
    return [_stacked(name, shared) for name, shared in parts.items()]


def named_table(solved: Sequence[tuple[Block, Result]], name: str) -> Table:
    """Any table of the workbook. Case does not matter, and a space may be written as `-` or `_`."""
    tables = {_key(table.name): table for table in all_tables(solved)}
    if _key(name) not in tables:
        raise error("option", f"there is no table {name!r}; the tables here are {', '.join(tables)}")
    return tables[_key(name)]


def _key(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.strip().lower())


def of_block(name: str, table: Table) -> Table:
    """A table that is not a result's, made ready for a file."""
    return _stacked(table.name, [(name, table)])


def of_blocks(blocks: Sequence[tuple[str, Iterable[Table]]]) -> list[Table]:
    """The same for several blocks, which share each table that has the same name."""
    parts: dict[str, list[tuple[str, Table]]] = {}
    for count, (name, tables) in enumerate(blocks, 1):
        again = sum(other == name for other, _ in blocks[:count])
        for table in tables:
            parts.setdefault(table.name, []).append((name if again == 1 else f"{name} ({again})", table))
    return [_stacked(name, shared) for name, shared in parts.items()]


def _named(solved: Sequence[tuple[Block, Result]]) -> Iterator[tuple[str, Result, Tables]]:
    """A name that comes again is numbered, or two blocks' rows could not be told apart."""
    seen: Counter[str] = Counter()
    for block, result in solved:
        seen[block.name] += 1
        name = block.name if seen[block.name] == 1 else f"{block.name} ({seen[block.name]})"
        yield name, result, kind_of(block).tabulate(block, result)


def _summary(result: Result, figures: Mapping[str, Cell]) -> Table:
    gap = None if result.gap is None else round(100 * result.gap, 2)
    cells: dict[str, Cell] = {"Kind": result.kind, "Status": result.status, **figures, "Bound": result.bound}
    cells |= {"Gap (%)": gap, "Solver": result.solver, "Notes": "; ".join(result.notes)}
    cells |= {f"Parameter {name}": value for name, value in result.parameters.items()}
    return Table("Summary", ("Figure", "Value"), [row for row in cells.items() if row[1] not in (None, "")])


def _stacked(name: str, parts: Sequence[tuple[str, Table]]) -> Table:
    """One table under another, with every column that any of them has."""
    columns = list(dict.fromkeys(column for _, table in parts for column in table.columns))

    def rows() -> Iterator[list[Cell]]:
        for block, table in parts:
            for row in table.rows:
                cells = dict(zip(table.columns, row, strict=True))
                yield [_tidy(block), *(_tidy(cells.get(column)) for column in columns)]

    return Table(name, ("Block", *columns), rows())


def _tidy(cell: Cell) -> Cell:
    if cell is None or isinstance(cell, str):
        return _UNSAFE.sub(" ", cell) if cell else None
    rounded = round(cell, 6)
    return int(rounded) if rounded == int(rounded) else rounded


def as_csv(solved: Solved, decimal: str = ".", table: str | None = None) -> bytes:
    return csv_of(main_table(solved) if table is None else named_table(solved, table), decimal)


def csv_of(table: Table, decimal: str = ".") -> bytes:
    """A decimal comma goes with semicolons between the cells."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal == "," else ",")
    writer.writerow(table.columns)
    writer.writerows([_written(cell, decimal) for cell in row] for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _written(cell: Cell, decimal: str) -> str:
    if isinstance(cell, str):
        return _FORMULA[decimal].sub(r"\1'", cell)
    return "" if cell is None else str(cell).replace(".", decimal)


def as_workbook(solved: Solved) -> bytes:
    return workbook_of(all_tables(solved))


def workbook_of(tables: Sequence[Table]) -> bytes:
    sheets = [(table, list(table.rows)) for table in tables]
    for table, rows in sheets:
        if len(rows) > _ROWS:
            raise error("limit", f"the sheet {table.name} needs {len(rows):,} rows, past Excel's limit; write .csv")
    book, data = Workbook(write_only=True), io.BytesIO()
    book.properties.creator = "Timeway"
    for table, rows in sheets:
        if rows:
            _fill(book.create_sheet(table.name), table.columns, rows)
    book.save(data)
    return data.getvalue()


def _fill(sheet: Any, headings: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
    """A column with nothing in it is left out."""
    columns = {name: cells for name, cells in zip(headings, zip(*rows)) if any(cell is not None for cell in cells)}
    for number, (heading, cells) in enumerate(columns.items(), 1):
        longest = max(len(str(cell)) for cell in set(cells) - {None})
        # A heading shares its cell with the filter's button.
        sheet.column_dimensions[get_column_letter(number)].width = min(_WIDEST, max(longest + 2, len(heading) + 5))
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.append([_heading(sheet, heading) for heading in columns])
    for row in zip(*columns.values()):
        sheet.append([_text(sheet, cell) if isinstance(cell, str) else cell for cell in row])


def _heading(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.font, cell.fill = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="DDE5EE")
    cell.alignment = Alignment(horizontal="left")
    return cell


def _text(sheet: Any, text: str) -> Any:
    text = _ESCAPE.sub("_x005F_", text)
    if text[0] not in "=+-@#" and len(text) <= _WIDEST:
        return text
    cell = WriteOnlyCell(sheet, text)
    if text[0] in "=+-@#":
        cell.data_type, cell.quotePrefix = "s", True  # no formula or error value, even once the cell is edited
    if len(text) > _WIDEST:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cell
