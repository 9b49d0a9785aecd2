"""The rows of a CSV file."""

import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from attrs import evolve

from timeway.importing import headings, limits
from timeway.importing.cells import Cell, Row, Source, tidy, too_large

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[^\w\r\n]*(\r\n?|\n)', re.I)
_FORCED_TEXT = re.compile(r'^="(.*)"$|^\'(?=[-+=@\d])()')
_SAMPLED_ROWS = 60


def rows_of(text: str, source: Source) -> list[Row]:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _fit(text, mark))
    source = evolve(source, separator=separator)
    text = text.rstrip(f"{separator} \r\n") + "\n"  # a spreadsheet may save a million empty rows
    rows: list[Row] = []
    count = number = 0
    try:
        for number, record in enumerate(_records(text, separator), 1):
            if number > limits.ROWS:
                raise too_large(source, "rows", limits.ROWS)
            if any(record[limits.COLUMNS :]):
                raise too_large(source, "columns", limits.COLUMNS)
            if any(record) and (cells := _cells(record[: limits.COLUMNS], source, number)):
                rows.append(Row(source, number, cells))
                count += len(cells)
            if count > limits.CELLS:
                raise too_large(source, "filled cells", limits.CELLS)
    except csv.Error:
        raise Cell(source, number + 1, 1).error("syntax", 'a quote (") in this row is never closed') from None
    return rows


def _cells(record: list[str], source: Source, row: int) -> dict[int, Cell]:
    for column, text in enumerate(record, 1):
        # Otherwise the rows that an open quote swallows would vanish without a word.
        if not text.isprintable() and any(
            line.count(source.separator or "") >= max(2, len(record) - 1) for line in text.splitlines()[1:]
        ):
            raise Cell(source, row, column).error("syntax", 'a quote (") opens here and takes in the rows below')
    texts = map(_shown, record)
    return {column: Cell(source, row, column, text) for column, text in enumerate(texts, 1) if text}


@lru_cache(maxsize=4096)
def _shown(text: str) -> str:
    """A long table repeats its cells, which then share their text."""
    return _FORCED_TEXT.sub(lambda found: found[1] or "", tidy(text))


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """The most column names that one row shows, then the rows that split at all. Titles and decimal commas mislead
    a count of separators."""
    try:
        records = [record[: limits.COLUMNS] for record in islice(_records(text[:50_000], separator), _SAMPLED_ROWS)]
    except csv.Error:
        return 0, 0
    split = [record for record in records if len(record) > 1]
    known = max((sum(headings.is_known(tidy(text)) for text in record) for record in split), default=0)
    return known if known > 1 else 0, len(split)
