"""JSON lists of records, as sheets: a header row of keys, then a row for each record."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from attrs import frozen

from timeway.dsl.faults import InputError, Span, error
from timeway.io.sheets.cells import (
    CELL_CHARACTERS,
    CELLS,
    COLUMNS,
    ROWS,
    SHEETS,
    Cell,
    Log,
    Row,
    Source,
    clipped,
    tidy,
    too_large,
)

_Content = tuple[str, Literal["text", "number", "broken"]]
_Key = tuple[tuple[str, ...], str]  # the lists that lead to a record, and a key of it

# Keys that would not say whose they are, once a record's fields stand beside those of the records in it.
_NAMING = ("name", "id", "number", "no", "code")
_ROUTES = ("steps", "stages", "route", "operations")


@frozen
class _Field(Cell):
    """A cell that goes by its record and key, since the file has no rows or columns."""

    record: str = ""
    key: str = ""

    @property
    def name(self) -> str:
        return f'{self.record} "{self.key}"'

    def error(self, code: str, message: str) -> InputError:
        key = f', key "{self.key}"' if self.key else ""
        return _error(self.source, code, f"{self.record}{key}: {message}")


@frozen
class _Record(Row):
    record: str = ""
    keys: tuple[str, ...] = ()

    def __getitem__(self, column: int) -> Cell:
        key = "".join(self.keys[column - 1 : column])
        return self.cells.get(column) or _Field(self.source, self.number, column, record=self.record, key=key)


class _Flat(NamedTuple):
    """A record with the fields of those that hold it. Each field has the name of the record that it is from."""

    name: str
    fields: dict[_Key, tuple[str, _Content]]


def sheets_of(text: str, source: Source, log: Log) -> list[list[Row]]:
    if text.count(",") + text.count("{") > 4 * CELLS:
        raise too_large(source, "filled cells", CELLS)
    try:
        lists = _lists(_decoded(text, source), source, log)
        reader = _Reader(source)
        for title, records in lists.items():
            reader.read(records, (title,), title, _Flat("", {}))
    except RecursionError:
        raise source.error("limit", "the JSON is nested too deeply") from None
    return [_rows(flats, Source(source.file, title or None)) for (_, title), flats in reader.sheets.items()]


def _error(source: Source, code: str, message: str) -> InputError:
    return error(code, f'list "{source.sheet}", {message}' if source.sheet else message, Span(source.file, 1, 1, 1))


def _decoded(text: str, source: Source) -> Any:
    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):  # neither value can be trusted
            fields |= {key: ... for key, count in Counter(key for key, _ in pairs).items() if count > 1}
        return fields

    try:
        return json.loads(text, object_pairs_hook=record)
    except json.JSONDecodeError as cause:
        span = Span(source.file, cause.lineno, cause.colno, cause.colno + 1)
        raise error("syntax", f"this is not valid JSON: {cause.msg.removesuffix(' at').lower()}", span) from None
    except ValueError:
        raise source.error("limit", "a number has thousands of digits") from None


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(entry, dict) for entry in value)


def _members(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _members(value, f"{prefix}{key} ")
        else:
            yield prefix + key, value


def _lists(top: Any, source: Source, log: Log) -> dict[str, list[Any]]:
    """The lists of records, by key. That of a file that is one list is empty."""
    lists: dict[str, list[Any]] = {}
    others = []

    def gather(key: str, path: str, value: Any) -> None:
        if isinstance(value, dict):
            for inner, member in value.items():
                gather(inner, f"{path} {inner}", member)
        elif value is ... or (_is_records(value) and tidy(key) in lists):
            raise source.error("conflict", f'the key "{clipped(tidy(key))}" is given twice')
        elif _is_records(value):
            lists[tidy(key)] = value
        elif value not in (None, []):
            others.append(tidy(path))

    gather("", "", top)
    if not lists:
        raise source.error("empty", 'there is no list of records here, such as [{"tank": 1, "name": "Rinse"}]')
    if others:
        log.assume(f"left out, since only lists of records are read: {clipped(', '.join(others))}", source)
    return lists


class _Reader:
    def __init__(self, source: Source) -> None:
        self.sheets: dict[tuple[tuple[str, ...], str], list[_Flat]] = {}
        self._source, self._room = source, CELLS

    def read(self, records: list[Any], path: tuple[str, ...], title: str, holder: _Flat) -> None:
        """A record that holds a list gives way to the rows of that list. Several lists are a sheet each."""
        source = Source(self._source.file, path[0] or None)
        for number, record in enumerate(records, 1):
            name = f'{holder.name}, "{path[-1]}" record {number}' if holder.name else f"record {number}"
            if not isinstance(record, dict):
                raise _error(source, "syntax", f"{name}: this is no record in braces, as the others are")
            flat, inner = _Flat(name, dict(holder.fields)), {}
            for key, value in _members(record):
                if _is_records(value):
                    inner[tidy(key)] = value
                else:
                    flat.fields[path, key] = name, _content(... if (path, key) in flat.fields else value)
            for key, value in inner.items():
                self.read(value, (*path, key), title if len(inner) == 1 else key, flat)
            if not inner:
                self._add(flat, (path[:1], title), source)

    def _add(self, flat: _Flat, sheet: tuple[tuple[str, ...], str], source: Source) -> None:
        rows = self.sheets.setdefault(sheet, [])
        rows.append(flat)
        self._room -= len(flat.fields)
        if self._room < 0:
            raise too_large(source, "filled cells", CELLS)
        if len(rows) > ROWS:
            raise too_large(source, "records", ROWS)
        if len(self.sheets) > SHEETS:
            raise too_large(self._source, "lists", SHEETS)


def _content(value: Any) -> _Content:
    if value is None or isinstance(value, str):
        return tidy(value or ""), "text"
    if isinstance(value, bool):
        return str(value).lower(), "text"
    if isinstance(value, int):
        return tidy(str(value)), "number"
    if isinstance(value, float) and math.isfinite(value):
        return f"{value:.9f}".rstrip("0").rstrip("."), "number"
    if not isinstance(value, list):
        return "the key is given twice" if value is ... else f"{value} is not a finite number", "broken"
    entries = [("it holds lists in a list", "broken") if isinstance(v, list) else _content(v) for v in value]
    if any(kind == "broken" for _, kind in entries):
        return next(text for text, kind in entries if kind == "broken"), "broken"
    text = ", ".join(text for text, _ in entries if text)
    if len(text) > CELL_CHARACTERS:
        return f"the list is longer than the limit of {CELL_CHARACTERS} characters", "broken"
    return _content(value[0]) if len(value) == 1 else (text, "text")


def _rows(flats: list[_Flat], source: Source) -> list[Row]:
    columns = {key: column for column, key in enumerate(dict.fromkeys(k for flat in flats for k in flat.fields), 1)}
    if len(columns) > COLUMNS:
        raise too_large(source, "keys", COLUMNS)
    keys = tuple(tidy(key) for _, key in columns)
    headings = enumerate(_headings(list(columns), source), 1)
    header: dict[int, Cell] = {
        n: _Field(source, 1, n, text, "text", "every record", keys[n - 1]) for n, text in headings
    }
    rows = [_Record(source, 1, {n: cell for n, cell in header.items() if cell.text}, "every record", keys)]
    for number, flat in enumerate(flats, 2):
        cells: dict[int, Cell] = {}
        for key, (record, (text, kind)) in flat.fields.items():
            if text:
                column = columns[key]
                cells[column] = _Field(source, number, column, text, kind, record, keys[column - 1])
        rows.append(_Record(source, number, dict(sorted(cells.items())), flat.name, keys))
    return [row for row in rows if row.cells]


def _headings(keys: list[_Key], source: Source) -> Iterator[str]:
    """A recipe's `name` becomes `recipe name` beside its steps' keys, as does any key that they have too."""
    paths = {path for path, _ in keys}
    uses = Counter(key for _, key in keys)
    for path, key in keys:
        held = [other[len(path)].lower() for other in paths if len(other) > len(path) and other[: len(path)] == path]
        if held and (key.lower() in _NAMING or uses[key] > 1):
            owner = "recipe" if set(held) & set(_ROUTES) else (path[-1] or source.title).removesuffix("s")
            key = f"{owner} {key}"
        yield tidy(key)
