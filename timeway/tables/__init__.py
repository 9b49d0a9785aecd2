"""Results as plain tables, for CSV files and workbooks. Each kind of block has a module that gives its `Tables`."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from attrs import frozen

from timeway.dsl.reading import Block
from timeway.engine.result import Result
from timeway.kinds import kind_of

Cell = str | float | None

# Controls, line separators, marks that reorder text, and what XML or UTF-8 cannot hold.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


@frozen
class Table:
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]  # read once, and only if the table is wanted


@frozen
class Tables:
    """`figures` are the block's part of the summary. `main` is the table that a CSV file holds."""

    figures: Mapping[str, Cell]
    main: Table
    others: Sequence[Table] = ()


def main_table(solved: Sequence[tuple[Block, Result]]) -> Table:
    return _stacked("", [(name, tables.main) for name, _, tables in _named(solved)])


def all_tables(solved: Sequence[tuple[Block, Result]]) -> list[Table]:
    """The summary first. Blocks share each table that has the same name."""
    parts: dict[str, list[tuple[str, Table]]] = {"Summary": []}
    for name, result, tables in _named(solved):
        for table in (_summary(result, tables.figures), tables.main, *tables.others):
            parts.setdefault(table.name, []).append((name, table))
    return [_stacked(name, shared) for name, shared in parts.items()]


def of_block(name: str, table: Table) -> Table:
    """A table that is not a result's, made ready for a file."""
    return _stacked(table.name, [(name, table)])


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
