"""Reading a file as people save it."""

import codecs
import os
import re

from timeway.dsl import limits
from timeway.dsl.faults import InputError, Span, error

_STORE = re.compile(rb"store\s*+\{", re.IGNORECASE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: str | os.PathLike[str], limit: int = limits.FILE_BYTES) -> str:
    name = os.fspath(path)
    try:
        with open(name, "rb") as stream:
            data = stream.read(limit + 1)
            if len(data) > limit == limits.FILE_BYTES and _STORE.search(data):
                data += stream.read(limits.STORE_FILE_BYTES - limit)
    except (OSError, ValueError) as cause:
        reason = getattr(cause, "strerror", None) or str(cause)
        raise _file_error("unreadable", f"cannot read the file: {reason}", name) from None
    return decode(data, name, limit)


def decode(data: bytes, name: str, limit: int = limits.FILE_BYTES) -> str:
    if len(data) > limit == limits.FILE_BYTES and _STORE.search(data, 0, limit):
        limit = limits.STORE_FILE_BYTES  # the syntax tree sees to it that the excess is orders
    if len(data) > limit:
        raise _file_error("limit", f"the file is larger than the limit of {limit // 1_000_000} MB", name)
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text
    raise _file_error("encoding", "this is not a text file; save it as UTF-8", name)


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # With no mark, UTF-16 shows by the zero byte that goes with each ASCII character.
    first, second = (data[start:4000:2].count(0) for start in (0, 1))
    if abs(first - second) > len(data[:4000]) // 20:
        return ("utf-16-be" if first > second else "utf-16-le",)
    return ("utf-8", "cp1252")


def _file_error(code: str, message: str, name: str) -> InputError:
    return error(code, message, Span(name, 1, 1, 1))
