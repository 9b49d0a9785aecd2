"""The sheets in a file, which is told by its content and not by its ending. A CSV file may be in any encoding."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from attrs import evolve

from timeway.dsl.source import decode
from timeway.io.sheets import headings, records
from timeway.io.sheets.cells import (
    CELLS,
    COLUMNS,
    FILE_BYTES,
    LONG_BYTES,
    LONG_ROWS,
    ROWS,
    Cell,
    Log,
    Row,
    Source,
    tidy,
    too_large,
)

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_SAMPLE = 20_000
# The letters beyond ASCII that each language uses. The code page under which one of them fits best is taken.
_ALPHABETS = {
    "Windows-1252": ("àâçéèêëîïôùûüœ", "äöüßå", "áéíóúñü", "àèéìòù", "ãõáâàçéêíóôú", "æøå"),
    "Windows-1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű"),
}
_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[^\w\r\n]*(\r\n?|\n)', re.I)
_FORCED_TEXT = re.compile(r'^="(.*)"$|^\'(?=[-+=@\d])()')
_SAMPLED_ROWS = 60
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r'\s*(\{\s*["\'}]|\[\s*[][{"])')
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)\b", re.I)


def text_of(data: bytes, source: Source, encoding: str | None, log: Log) -> str:
    if data.startswith(_MARKS) or (encoding is None and b"\0" in data):
        return decode(data, source.file)
    text = _decoded(data, encoding or "utf-8")
    if text is not None:
        return text
    if encoding:
        raise source.error("encoding", f"the file is not in the encoding {encoding}")
    readings = {name: text for name in ("GBK", *_ALPHABETS) if (text := _decoded(data, name)) is not None}
    if not _is_chinese(readings.get("GBK", "")[:_SAMPLE]):
        readings.pop("GBK", None)
    if not readings:
        raise source.error("encoding", "the encoding is not known; name it with --encoding, or save the file as UTF-8")
    best = "GBK" if "GBK" in readings else min(readings, key=lambda name: _misfit(readings[name][:_SAMPLE], name))
    log.assume(f"the encoding is {best}; if names look wrong, give --encoding", source)
    return readings[best]


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except ValueError:
        return None


def _is_chinese(text: str) -> bool:
    """European letters can pair up into valid GBK, but only into rare characters inside Latin words."""
    foreign = "".join(c for c in text if not c.isascii())
    common = foreign.encode("gb2312", "ignore").decode("gb2312")
    return len(common) >= 0.9 * len(foreign) and bool(re.search("(?<![a-z])[一-鿿]{2}|[一-鿿]{2}(?![a-z])", text))


def _misfit(text: str, encoding: str) -> tuple[int, int]:
    """Letters that no one language explains; then, to break a tie, how few known words there are."""
    foreign = [c for c in text.lower() if not c.isascii()]
    strays = min(
        sum(c not in alphabet and c not in "°±²–—…„“”’€×\xa0" for c in foreign) for alphabet in _ALPHABETS[encoding]
    )
    return strays, -sum(map(headings.is_known_word, set(re.findall(r"\w+", text))))


def rows_of(text: str, source: Source) -> list[Row]:
    return list(_each_row(text, source, ROWS, CELLS))


def long_rows(name: str, data: bytes, encoding: str | None, log: Log) -> Iterator[Row]:
    """A CSV file's rows, one at a time, so that it may be far longer. Any other file has none."""
    source = Source(name)
    if len(data) > LONG_BYTES:
        raise source.error("limit", f"the file is larger than the limit of {LONG_BYTES // 1_000_000} MB")
    if not data.startswith((_ZIP, _OLD_OFFICE)) and not _JSON.match(text := text_of(data, source, encoding, log)):
        yield from _each_row(text, source, LONG_ROWS, LONG_BYTES)


def _each_row(text: str, source: Source, most_rows: int, most_cells: int) -> Iterator[Row]:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _fit(text, mark))
    source = evolve(source, separator=separator)
    text = text.rstrip(f"{separator} \r\n") + "\n"  # a spreadsheet may save a million empty rows
    count = number = 0
    try:
        for number, record in enumerate(_records(text, separator), 1):
            if number > most_rows:
                raise too_large(source, "rows", most_rows)
            if any(record[COLUMNS:]):
                raise too_large(source, "columns", COLUMNS)
            if any(record) and (cells := _cells(record[:COLUMNS], source, number)):
                yield Row(source, number, cells)
                count += len(cells)
            if count > most_cells:
                raise too_large(source, "filled cells", most_cells)
    except csv.Error:
        raise Cell(source, number + 1, 1).error("syntax", 'a quote (") in this row is never closed') from None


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
        records = [record[:COLUMNS] for record in islice(_records(text[:50_000], separator), _SAMPLED_ROWS)]
    except csv.Error:
        return 0, 0
    split = [record for record in records if len(record) > 1]
    known = max((sum(headings.is_known(tidy(text)) for text in record) for record in split), default=0)
    return known if known > 1 else 0, len(split)


def content_of(path: str, most: int = FILE_BYTES) -> bytes:
    try:
        with open(path, "rb") as stream:
            return stream.read(most + 1)
    except (OSError, ValueError) as cause:
        reason = getattr(cause, "strerror", None) or str(cause)
        raise Source(path).error("unreadable", f"cannot read the file: {reason}") from None


def sheets_in(name: str, data: bytes, encoding: str | None, log: Log) -> list[list[Row]]:
    """The sheets that hold something."""
    source = Source(name)
    if len(data) > FILE_BYTES:
        raise source.error("limit", f"the file is larger than the limit of {FILE_BYTES // 1_000_000} MB")
    if data.startswith((_ZIP, _OLD_OFFICE)):
        from timeway.io.sheets import workbook

        sheets = workbook.sheets_of(data, source, log)
    elif _JSON.match(text := text_of(data, source, encoding, log)):
        sheets = records.sheets_of(text, source, log)
    elif _MARKUP.match(text):  # which some programs export under the ending .xls
        raise source.error("unreadable", "this is HTML or XML; open it in a spreadsheet, and save it as xlsx or CSV")
    else:
        sheets = [rows_of(text, source)]
    if not any(sheets):
        raise source.error("empty", "the file is empty")
    return [rows for rows in sheets if rows]
