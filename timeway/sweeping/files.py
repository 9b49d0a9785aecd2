"""A sweep as files. The ending picks the format, as for a result."""

from collections.abc import Sequence

import click

from timeway.dsl.syntax.parameters import amount
from timeway.io.json.writing import document
from timeway.output.files import ending, unwritable
from timeway.output.spreadsheets import of_block
from timeway.output.tables import Cell, Table
from timeway.sweeping.report import case_row, columns, directions, remarks, report, rule, tally
from timeway.sweeping.running import Sweep


def rendered(path: str, sweep: Sweep, decimal: str) -> bytes:
    try:
        return _rendered(ending(path), sweep, decimal)
    except OSError as cause:  # a workbook is put together in temporary files
        raise unwritable(path, cause.strerror) from None


def _rendered(ending: str, sweep: Sweep, decimal: str) -> bytes:
    match ending:
        case ".json":
            return document(results=[sweep]).encode()
        case ".txt":
            return click.unstyle(report(sweep, whole=True)).encode()
        case ".csv":
            from timeway.output.spreadsheets import csv_of

            return csv_of(_cases(sweep), decimal)
        case ".xlsx":
            from timeway.output.spreadsheets import workbook_of

            return workbook_of([_cases(sweep), _summary(sweep)])
        case _:
            from timeway.sweeping import page

            return page.as_svg(sweep) if ending == ".svg" else page.as_page(sweep)


def _cases(sweep: Sweep) -> Table:
    headings = [*columns(sweep), "Solved in (s)", "Notes"]
    rows = [
        [*case_row(sweep, index, every_bound=True), case.seconds, "; ".join(case.notes)]
        for index, case in enumerate(sweep.cases)
    ]
    for column, name in enumerate(sweep.cheaper, 1):
        unit, cells = _numeric([case.parameters[name] for case in sweep.cases])
        # The $ keeps a parameter called Status apart from that column.
        headings[column] = f"${name}" + f" ({unit})" * bool(unit)
        for row, cell in zip(rows, cells):
            row[column] = cell
    return of_block(sweep.name, Table("Cases", headings, rows))


def _numeric(values: Sequence[str]) -> tuple[str, Sequence[Cell]]:
    """Numbers that share a unit become numbers, which a spreadsheet can sort and plot."""
    amounts = [found for value in values if (found := amount(value))]
    if len(amounts) < len(values) or len({found.unit for found in amounts}) > 1:
        return "", values
    return amounts[0].unit, [float(found.number) for found in amounts]


def _summary(sweep: Sweep) -> Table:
    rows = [
        ("Cases", tally(sweep)),
        *((f"Parameter {name}", value) for name, value in sweep.parameters.items()),
        ("Dominance", rule(sweep)),
        *((f"Cost of {names}", meaning) for names, meaning in directions(sweep)),
        *(("Note", remark) for remark in remarks(sweep)),
    ]
    return of_block(sweep.name, Table("Summary", ("Figure", "Value"), rows))
