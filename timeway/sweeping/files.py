"""A sweep as files. The ending picks the format, as for a result."""

from collections.abc import Sequence

import click

from timeway import outputs
from timeway.dsl.values import amount
from timeway.reports.sweep import report
from timeway.stored.writing import document
from timeway.sweeping import wording
from timeway.sweeping.running import Sweep
from timeway.tables import Cell, Table, of_block


def rendered(path: str, sweep: Sweep, decimal: str) -> bytes:
    try:
        return _rendered(outputs.ending(path), sweep, decimal)
    except OSError as cause:  # a workbook is put together in temporary files
        raise outputs.unwritable(path, cause.strerror) from None


def _rendered(ending: str, sweep: Sweep, decimal: str) -> bytes:
    match ending:
        case ".json":
            return document(results=[sweep]).encode()
        case ".txt":
            return click.unstyle(report(sweep, whole=True)).encode()
        case ".csv":
            from timeway.tables.csv_file import csv_of

            return csv_of(_cases(sweep), decimal)
        case ".xlsx":
            from timeway.tables.workbook import workbook_of

            return workbook_of([_cases(sweep), _summary(sweep)])
        case _:
            from timeway.sweeping import page

            return page.as_svg(sweep) if ending == ".svg" else page.as_page(sweep)


def _cases(sweep: Sweep) -> Table:
    headings = [*wording.columns(sweep), "Solved in (s)", "Notes"]
    rows = [
        [*wording.row(sweep, index, every_bound=True), case.seconds, "; ".join(case.notes)]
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
        ("Cases", wording.tally(sweep)),
        *((f"Parameter {name}", value) for name, value in sweep.parameters.items()),
        ("Dominance", wording.rule(sweep)),
        *((f"Cost of {names}", meaning) for names, meaning in wording.directions(sweep)),
        *(("Note", remark) for remark in wording.remarks(sweep)),
    ]
    return of_block(sweep.name, Table("Summary", ("Figure", "Value"), rows))
