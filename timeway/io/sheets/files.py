"""The sheets in a file, which is told by its content and not by its ending."""

import re

from timeway.io.sheets import records
from timeway.io.sheets.cells import FILE_BYTES, Log, Row, Source
from timeway.io.sheets.csv_file import rows_of, text_of

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r'\s*(\{\s*["\'}]|\[\s*[][{"])')
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)\b", re.I)


def content_of(path: str) -> bytes:
    try:
        with open(path, "rb") as stream:
            return stream.read(FILE_BYTES + 1)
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
