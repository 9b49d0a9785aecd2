"""Every table as a sheet of an Excel workbook."""

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from timeway.dsl.faults import error
from timeway.outputs import Solved
from timeway.tables import Cell, Table, all_tables

_ROWS = 1_048_575  # all that a sheet holds below its heading
_WIDEST = 60  # characters
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads `_x0041_` as `A`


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
    if text[0] not in "=+-@#":
        return text
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True  # no formula or error value, even once the cell is edited
    return cell
