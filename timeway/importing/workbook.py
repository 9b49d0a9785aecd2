"""The rows of each sheet of an xlsx workbook."""

import datetime
import io
import re
import threading
import warnings
import zipfile
from itertools import islice, product
from typing import Any, Literal

import openpyxl
from openpyxl.utils import range_boundaries

from timeway.dsl.faults import InputError
from timeway.importing import limits, units
from timeway.importing.cells import Cell, Row, Source, tidy, too_large
from timeway.importing.log import Log

_Grid = dict[int, dict[int, Cell]]
_Content = tuple[str, Literal["text", "number", "broken"]]
_QUIETING = threading.Lock()  # two threads that swap the process's warning filters at once would leave them changed
_EXCEL_ROWS = 1_048_576
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_NO_RESULT: _Content = ("this formula has no stored result; open the workbook in a spreadsheet and save it", "broken")


def sheets_of(data: bytes, source: Source, log: Log) -> list[list[Row]]:
    try:
        with _QUIETING, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions, which are not read
            return _sheets(data, source, log)
    except InputError:
        raise
    except Exception:  # the zip, XML and workbook readers raise all sorts for a damaged file
        raise source.error("unreadable", "this is not a sound xlsx workbook; save it again, as xlsx or CSV") from None


def _sheets(data: bytes, source: Source, log: Log) -> list[list[Row]]:
    parts = _unpacked(data, source)
    # A program that writes formulas without working them out stores 0, and asks for a calculation on opening.
    stale = any(_NEVER_CALCULATED.search(part) for part in parts.values())
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False).worksheets
        for only in (True, False)
    )
    if len(values) > limits.SHEETS:
        raise too_large(source, "sheets", limits.SHEETS)
    sheets: list[list[Row]] = []
    room = limits.CELLS
    for sheet, written in zip(values, formulas):
        origin = Source(source.file, tidy(sheet.title))
        if sheet.sheet_state != "visible":
            log.assume("left out, since it is hidden", origin)
            continue
        grid = _grid(sheet, written, origin, stale, room)
        _fill_merged(grid, parts[sheet._worksheet_path], origin)  # read-only sheets do not tell of merged cells
        room -= sum(map(len, grid.values()))
        sheets.append([Row(origin, number, cells) for number, cells in sorted(grid.items())])
    return sheets


def _unpacked(data: bytes, source: Source) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
            most = limits.UNPACKED_BYTES // 1_000_000
            raise source.error("limit", f"unpacked, the workbook is larger than the limit of {most} MB")
        parts = {entry.filename: archive.open(entry).read(entry.file_size) for entry in archive.infolist()}
    if any(b"<!ENTITY" in part for name, part in parts.items() if not name.endswith(".svg")):
        raise ValueError("no workbook declares entities")
    if sum(part.count(b"</v>") for part in parts.values()) > 2 * limits.CELLS:
        raise too_large(source, "filled cells", limits.CELLS)
    return parts


def _grid(sheet: Any, written: Any, source: Source, stale: bool, room: int) -> _Grid:
    sheet.reset_dimensions()  # the stated size is often wrong
    written.reset_dimensions()
    grid: _Grid = {}
    for number, (row, typed) in enumerate(islice(zip(sheet.rows, written.rows), _EXCEL_ROWS), 1):
        if len(row) > limits.COLUMNS and any(cell.value is not None for cell in row[limits.COLUMNS :]):
            raise too_large(source, "columns", limits.COLUMNS)
        for column, (cell, entered) in enumerate(zip(row[: limits.COLUMNS], typed), 1):
            unworked = (cell.value is None and cell.data_type != "str") or (stale and cell.value == 0)
            text, kind = _NO_RESULT if entered.data_type == "f" and unworked else _shown(cell)
            if text:
                grid.setdefault(number, {})[column] = Cell(source, number, column, text, kind)
                room -= 1
        if number in grid and number > limits.ROWS:
            raise too_large(source, "rows", limits.ROWS)
        if room < 0:
            raise too_large(source, "filled cells", limits.CELLS)
    return grid


def _shown(cell: Any) -> _Content:
    """What the cell says, with every digit that its format hides."""
    value = cell.value
    if value is None:
        return "", "text"
    if cell.data_type == "e":
        return f"it holds the error {tidy(value)}", "broken"
    if isinstance(value, str | bool):
        return tidy(str(value)), "text"
    if isinstance(value, int | float):
        return _number(value, cell.number_format), "number"
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    elif isinstance(value, datetime.datetime) and value.year == 1900 and not re.search("[dy]", cell.number_format):
        value -= datetime.datetime(1899, 12, 31)  # a day or more, under a plain time format
    if isinstance(value, datetime.timedelta):
        return _clock(value.total_seconds(), cell.number_format), "number"
    cause = "a spreadsheet turns entries such as 4-6 or 1.5 into dates; format the cell as text and type it again"
    return f"it holds the date {value:%Y-%m-%d}: {cause}", "broken"


def _number(value: float, style: str) -> str:
    style = style.split(";")[0]
    literal = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', style)).strip()
    percent = "%" in re.sub(r'"[^"]*"|\\.', "", style)
    digits = f"{value * (100 if percent else 1):.9f}".rstrip("0").rstrip(".")
    return f"{digits} {'%' if percent else literal if units.named(literal) else ''}".strip()


def _clock(seconds: float, style: str) -> str:
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    # Who types 5:00 for five minutes gets five hours, shown as typed. It stays as ambiguous as it looks.
    hides_seconds = "s" not in re.sub(r"\[\$.*?\]", "", style.lower())
    return text if hides_seconds and not rest else f"{text}:{rest:06.3f}".removesuffix(".000")


def _fill_merged(grid: _Grid, xml: bytes, source: Source) -> None:
    """A title or a heading that has its row to itself stays one cell."""
    covered = 0
    for reference in _MERGED.findall(xml):
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference.decode()))
        cell = grid.get(top, {}).get(left)
        if cell is None or len(grid[top]) == 1:
            continue
        rows, columns = range(top, bottom + 1), range(left, min(right, limits.COLUMNS) + 1)
        covered += len(rows) * len(columns)
        if covered > limits.CELLS:
            raise too_large(source, "merged cells", limits.CELLS)
        for row, column in product(rows, columns):
            grid.setdefault(row, {})[column] = cell
