"""Each block's main table as CSV, in the form that Excel opens with a double click."""

import csv
import io
import re

from timeway.outputs import Solved
from timeway.tables import Cell, Table, main_table

# Where a spreadsheet would see a formula begin, by decimal mark. One set up for the other mark splits cells there.
_FORMULA = {mark: re.compile(f'(^|[{splits}])(?=[\\s"]*[-+=@－＋＝＠])') for mark, splits in ((".", ";"), (",", ";,"))}


def as_csv(solved: Solved, decimal: str = ".") -> bytes:
    return csv_of(main_table(solved), decimal)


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
