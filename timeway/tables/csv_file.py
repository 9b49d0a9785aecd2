"""Each block's main table as CSV, in the form that Excel opens with a double click."""

import csv
import io
import re

from timeway.outputs import Solved
from timeway.tables import Cell, Table, main_table

# Where a spreadsheet would see a formula begin. In much of the world it splits cells at semicolons too.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-+=@－＋＝＠])')


def as_csv(solved: Solved) -> bytes:
    return csv_of(main_table(solved))


def csv_of(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.columns)
    writer.writerows(map(_inert, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: Cell) -> Cell:
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell
