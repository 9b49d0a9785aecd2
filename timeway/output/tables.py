"""A result as plain tables, for CSV files, workbooks and pages. Each kind of block gives its `Tables`."""

from collections.abc import Iterable, Mapping, Sequence

from attrs import frozen

Cell = str | float | None


@frozen
class Table:
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]  # read once, and only if the table is wanted


@frozen
class Tables:
    """`figures` are its part of the summary. `main` is the table that a CSV file holds, unless another is named.

    In a workbook, `leading` come before all else.
    """

    figures: Mapping[str, Cell]
    main: Table
    others: Sequence[Table] = ()
    leading: Sequence[Table] = ()
