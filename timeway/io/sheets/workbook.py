"""The rows of each sheet of a workbook: xlsx (also Strict), xls or ods.

A number means little without its format: 0.1 may be 10 %, 0.1 min or 2:24:00. The libraries that read all three kinds
drop the format and show errors as blanks, so the XML is read here, and only xls is left to one.
"""

import contextlib
import datetime
import io
import math
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import product
from typing import Any, Literal, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from timeway.dsl.faults import InputError
from timeway.io.sheets.cells import (
    CELLS,
    COLUMNS,
    ROWS,
    SHEETS,
    UNPACKED_BYTES,
    Cell,
    Log,
    Row,
    Source,
    tidy,
    too_large,
)
from timeway.io.sheets.headings import named

_Grid = dict[int, dict[int, Cell]]
_Content = tuple[str, Literal["text", "number", "broken"]]
_Placed = tuple[int, int, _Content]  # row and column, from 1
_Area = tuple[int, int, int, int]  # top, left, bottom, right

_BLANK: _Content = ("", "text")
_NO_RESULT: _Content = ("this formula has no stored result; open the workbook in a spreadsheet and save it", "broken")
_DAY = 86400
# Formats that a file names only by number, as far as they bear on the meaning.
_BUILT_IN = {
    key: style
    for style, keys in {
        "0%": (9, 10, 67, 68),
        "y-m-d": (*range(14, 18), *range(27, 32), 36, 50, 51, 54, 57, 58, *range(71, 75), 81),
        "h:mm": (18, 20, 75),
        "h:mm:ss": (19, 21, 33, 45, 47, 76, 78, 80),
        "y-m-d h:mm": (22, 77),
        "[h]:mm:ss": (46, 79),
        'h"时"mm"分"': (32,),
        'y-m-d h"时"mm"分"': (34, 35, 52, 53, 55, 56),  # a time in China, a date in Japan and Korea
    }.items()
    for key in keys
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]|general|standard|([^\0-\x7f])', re.I)
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ODS_CODES = {"year": "y", "month": "m", "day": "d", "hours": "h", "minutes": "m", "seconds": "s", "number": "0"}


class _Sheet(NamedTuple):
    title: str
    hidden: bool
    cells: Iterable[_Placed]
    merged: list[_Area]  # complete once the cells are read


def sheets_of(data: bytes, source: Source, log: Log) -> list[list[Row]]:
    zipped = data.startswith(b"PK")
    try:
        if not zipped:
            return _rows(_xls(data), source, log)
        parts = _unpacked(data, source)
        return _rows(_ods(parts) if "content.xml" in parts else _xlsx(parts), source, log)
    except InputError:
        raise
    except ImportError:
        raise source.error("missing-package", "xls files need the package xlrd; `pip install xlrd` adds it") from None
    except Exception:  # the zip, XML and xls readers raise all sorts for a damaged file
        cause = f"this is not a sound {'xlsx or ods' if zipped else 'xls'} workbook, or it has a password"
        raise source.error("unreadable", f"{cause}; save it again, as plain xlsx or CSV") from None


def _unpacked(data: bytes, source: Source) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_BYTES:
            most = UNPACKED_BYTES // 1_000_000
            raise source.error("limit", f"unpacked, the workbook is larger than the limit of {most} MB")
        parts = {entry.filename.lower(): archive.open(entry).read(entry.file_size) for entry in archive.infolist()}
    if any(b"<!ENTITY" in part for name, part in parts.items() if not name.endswith(".svg")):
        raise ValueError("no workbook declares entities")
    if sum(part.count(b"</v>") for part in parts.values()) > 2 * CELLS:
        raise too_large(source, "filled cells", CELLS)
    return parts


def _rows(book: Iterable[_Sheet], source: Source, log: Log) -> list[list[Row]]:
    sheets: list[list[Row]] = []
    room = CELLS
    for count, sheet in enumerate(book, 1):
        if count > SHEETS:
            raise too_large(source, "sheets", SHEETS)
        origin = Source(source.file, tidy(sheet.title))
        if sheet.hidden:
            log.assume("left out, since it is hidden", origin)
            continue
        grid = _grid(sheet.cells, origin, room)
        _fill_merged(grid, sheet.merged, origin)
        room -= sum(map(len, grid.values()))
        sheets.append([Row(origin, number, cells) for number, cells in sorted(grid.items())])
    return sheets


def _grid(cells: Iterable[_Placed], source: Source, room: int) -> _Grid:
    grid: _Grid = {}
    for row, column, (text, kind) in cells:
        if not text:
            continue
        if column > COLUMNS:
            raise too_large(source, "columns", COLUMNS)
        if row > ROWS:
            raise too_large(source, "rows", ROWS)
        if (room := room - 1) < 0:
            raise too_large(source, "filled cells", CELLS)
        grid.setdefault(row, {})[column] = Cell(source, row, column, text, kind)
    return grid


def _fill_merged(grid: _Grid, merged: Iterable[_Area], source: Source) -> None:
    """A title or a heading that has its row to itself stays one cell."""
    covered = 0
    for top, left, bottom, right in merged:
        cell = grid.get(top, {}).get(left)
        if cell is None or len(grid[top]) == 1:
            continue
        rows, columns = range(top, bottom + 1), range(left, min(right, COLUMNS) + 1)
        covered += len(rows) * len(columns)
        if covered > CELLS:
            raise too_large(source, "merged cells", CELLS)
        for row, column in product(rows, columns):
            grid.setdefault(row, {})[column] = cell


# What a cell says


@lru_cache(maxsize=4096)
def _shown(value: float, style: str) -> _Content:
    """A number under a format, with every digit that the format hides. Times and dates are counted in days."""
    if not math.isfinite(value):
        return _error(str(value))
    codes = _LITERAL.sub("", style).lower().split(";")[0]
    if not re.search("[ymdhs]", codes):
        literal = "".join(map("".join, _LITERAL.findall(style.split(";")[0]))).strip()
        unit = "%" if "%" in codes else literal if named(literal) else ""
        digits = f"{value * (100 if '%' in codes else 1):.9f}".rstrip("0").rstrip(".")
        return f"{digits} {unit}".strip(), "number"
    is_time = re.search("[hs]", codes) and not re.search("[dy]", codes)
    if "[" in codes or 0 <= value < 1 or (is_time and abs(value) < 367):
        if value >= 1 and ":" not in codes:  # as 36:00:00 it would pass for a mistyped 36:00
            return f"{value * _DAY:.3f} s".replace(".000", ""), "number"
        # Who types 5:00 for five minutes gets five hours, shown as typed. It stays as ambiguous as it looks.
        return _clock(value * _DAY, "s" not in codes and bool(re.search(r"h\W+m", style, re.I))), "number"
    try:
        return _date(str(datetime.date(1899, 12, 30) + datetime.timedelta(value + (value < 60))))
    except OverflowError:
        return _error("#VALUE!")


def _clock(seconds: float, hides_seconds: bool) -> str:
    minutes, rest = divmod(round(abs(seconds), 3), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}"
    return text if hides_seconds and not rest else f"{text}:{rest:06.3f}".removesuffix(".000")


def _dated(text: str, style: str, first_day: int) -> _Content:
    """A duration, time or date in ISO 8601. Days are counted from `first_day` of December 1899."""
    if duration := _DURATION.fullmatch(text):
        seconds = sum(float(part or 0) * size for part, size in zip(duration.groups()[1:], (_DAY, 3600, 60, 1)))
        days = (-seconds if duration[1] else seconds) / _DAY
    else:
        moment = datetime.datetime.fromisoformat(text if text[4:5] == "-" else f"1899-12-30T{text.lstrip('T')}")
        if moment.year > 1900 or moment.date() < datetime.date(1899, 12, 30):
            return _date(str(moment.date()))
        since = moment.replace(tzinfo=None) - datetime.datetime(1899, 12, first_day)
        days = max(0, since.days) + (since.seconds + since.microseconds / 1e6) / _DAY
    return _shown(days, style if re.search("[ymdhs]", _LITERAL.sub("", style), re.I) else "[h]:mm:ss")


def _date(day: str) -> _Content:
    cause = "a spreadsheet turns entries such as 4-6 or 1.5 into dates; format the cell as text and type it again"
    return f"it holds the date {day}: {cause}", "broken"


def _error(name: str) -> _Content:
    return f"it holds the error {tidy(name)}", "broken"


# xlsx. Strict Open XML has other namespaces, so none is looked at.


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _elements(xml: bytes, *names: str) -> Iterator[Element]:
    """Each is emptied after its turn, so that a large sheet is never in memory whole."""
    for _, element in iterparse(io.BytesIO(xml)):
        if _local(element.tag) in names:
            yield element
            element.clear()


def _links(parts: Mapping[str, bytes], part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    links = {}
    for link in fromstring(parts[posixpath.join(folder, "_rels", f"{name}.rels")]):
        target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/")))
        links[link.attrib["Id"]] = posixpath.basename(link.attrib["Type"]), target.lstrip("/").lower()
    return links


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)


def _string(element: Element) -> str:
    """Without the phonetic guides of Japanese text."""
    runs = (run for run in element if _local(run.tag) != "rPh")
    return tidy(_unescaped("".join(part.text or "" for run in runs for part in run.iter() if _local(part.tag) == "t")))


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column(letters)


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?", letters):
        raise ValueError(letters)
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(reversed(letters.strip("$"))))


def _xlsx(parts: Mapping[str, bytes]) -> Iterator[_Sheet]:
    main = dict(_links(parts, "").values())["officeDocument"]
    book, links = fromstring(parts[main]), _links(parts, main)
    shared = {kind: parts[name] for kind, name in links.values() if name in parts}
    strings = [_string(item) for item in _elements(shared.get("sharedStrings", b"<sst/>"), "si")]
    looks = fromstring(shared.get("styles", b"<styleSheet/>"))
    own = {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in looks.iterfind("{*}numFmts/*")}
    keys = (int(each.get("numFmtId", 0)) for each in looks.iterfind("{*}cellXfs/*"))
    styles = {str(index): own.get(key, _BUILT_IN.get(key, "")) for index, key in enumerate(keys)}
    settings = {name: value in ("1", "true") for element in book for name, value in element.items()}
    # A program that writes formulas without working them out stores 0, and asks for a calculation on opening.
    stale, first_day = settings.get("fullCalcOnLoad"), 31 if settings.get("dateCompatibility", True) else 30

    def content(cell: Element) -> _Content:
        kind, value, is_formula = cell.get("t", "n"), "", False
        for child in cell:
            if (tag := _local(child.tag)) == "v":
                value = child.text or ""
            elif tag == "f":
                is_formula = True
            elif tag == "is" and kind == "inlineStr":
                return _string(child), "text"
        if kind == "str":
            return tidy(_unescaped(value)), "text"
        if not value or (is_formula and stale and kind in ("n", "b") and float(value) == 0):
            return _NO_RESULT if is_formula else _BLANK
        if kind == "s":
            return strings[int(value)], "text"
        if kind == "n":
            return _shown(float(value), styles.get(cell.get("s", "0"), ""))
        if kind == "d":
            return _dated(value, styles.get(cell.get("s", "0"), ""), first_day)
        if kind == "e":
            return _error(value)
        return (str(value in ("1", "true")) if kind == "b" else tidy(value)), "text"

    def cells(xml: bytes, merged: list[_Area]) -> Iterator[_Placed]:
        row = 0
        for element in _elements(xml, "row", "mergeCell"):
            if _local(element.tag) == "mergeCell":
                with contextlib.suppress(ValueError):  # a single cell, or whole columns
                    first, last = element.get("ref", "").split(":")
                    merged.append((*_position(first), *_position(last)))
            elif "/spreadsheetml/" in element.tag:  # an anchor of a drawing has a `row` too
                row, column = int(float(element.get("r", row + 1))), 0
                for cell in element:
                    column = _column(name.rstrip("0123456789")) if (name := cell.get("r")) else column + 1
                    yield row, column, content(cell)

    for sheet in map(_attributes, book.iterfind("{*}sheets/*")):
        kind, name = links.get(sheet.get("id", ""), ("", ""))
        if kind == "worksheet":
            merged: list[_Area] = []
            hidden = sheet.get("state", "visible") != "visible"
            yield _Sheet(_unescaped(sheet["name"]), hidden, cells(parts[name], merged), merged)


# ods


def _ods(parts: Mapping[str, bytes]) -> Iterator[_Sheet]:
    styles = _OdsStyles()
    events = iterparse(io.BytesIO(parts["content.xml"]), ("start", "end"))
    styles.read(fromstring(parts.get("styles.xml", b"<none/>")))

    def cells(table: Element, merged: list[_Area]) -> Iterator[_Placed]:
        row, looks = 1, list[str]()  # each column's default style
        for event, element in events:
            if element is table:
                return
            if event == "end" and _local(element.tag) == "table-column":
                said = _attributes(element)
                repeats = min(int(said.get("number-columns-repeated", 1)), COLUMNS - len(looks))
                looks += [said.get("default-cell-style-name", "")] * repeats
            elif event == "end" and _local(element.tag) == "table-row":
                repeats = int(_attributes(element).get("number-rows-repeated", 1))
                filled = list(_ods_row(element, row, looks, styles, merged))
                for again in range(repeats if filled else 0):
                    yield from ((row + again, column, content) for column, content in filled)
                row += repeats
                element.clear()

    for event, element in events:
        if (event, _local(element.tag)) == ("end", "automatic-styles"):
            styles.read(element)
        elif (event, _local(element.tag)) == ("start", "table"):
            said, merged = _attributes(element), list[_Area]()
            if "name" in said:  # the cache of a link to another file has none
                yield _Sheet(said["name"], said.get("style-name") in styles.hidden, cells(element, merged), merged)
        elif (event, _local(element.tag)) == ("end", "table-row"):
            element.clear()  # of a hidden sheet


class _OdsStyles:
    """Number styles, put as Excel's format codes, and the table styles that hide a sheet."""

    def __init__(self) -> None:
        self.hidden: set[str] = set()
        self._codes: dict[str, str] = {}
        self._next: dict[str, str] = {}

    def read(self, root: Element) -> None:
        for style in root.iter():
            said = _attributes(style)
            name, tag = said.get("name", ""), _local(style.tag)
            if tag == "style" and said.get("family") in ("table", "table-cell"):
                self._next[name] = said.get("data-style-name") or said.get("parent-style-name", "")
                if any(_attributes(part).get("display") == "false" for part in style):
                    self.hidden.add(name)
            elif tag in ("number-style", "percentage-style", "time-style", "date-style", "text-style"):
                # Of several sections, the one for positive numbers is the first that is mapped.
                if (section := style.find("{*}map")) is not None:
                    self._next[name] = _attributes(section).get("apply-style-name", "")
                    continue
                codes = "".join(_ODS_CODES.get(_local(part.tag)) or f'"{part.text or ""}"' for part in style)
                elapsed = said.get("truncate-on-overflow") == "false"
                self._codes[name] = re.sub("[hms]", r"[\g<0>]", codes, count=1) if elapsed else codes

    def code(self, name: str) -> str:
        for _ in range(20):  # styles might inherit in a ring
            if name in self._codes or not (name := self._next.get(name, "")):
                break
        return self._codes.get(name, "")


def _ods_row(
    element: Element, row: int, looks: list[str], styles: _OdsStyles, merged: list[_Area]
) -> Iterator[tuple[int, _Content]]:
    column, usual = 1, _attributes(element).get("default-cell-style-name")
    for cell in element:
        said = _attributes(cell)
        repeats = int(said.get("number-columns-repeated", 1))
        if len(cell) or "value-type" in said or "formula" in said:
            down, across = (int(said.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                merged.append((row, column, row + down, column + across))
            for each in range(column, column + min(repeats, COLUMNS + 1)):
                look = said.get("style-name") or usual or "".join(looks[each - 1 : each])
                if (content := _ods_content(cell, said, styles.code(look)))[0]:
                    yield each, content
        column += repeats


def _ods_content(cell: Element, said: Mapping[str, str], style: str) -> _Content:
    kind = said.get("value-type")
    paragraphs = [_ods_text(part) for part in cell if _local(part.tag) == "p"]  # a comment is no paragraph
    text = " ".join(paragraphs)
    if "error" in (value for name, value in cell.items() if _local(name) == "value-type"):
        return _error(text)
    if "formula" in said and re.fullmatch(r"#[A-Z/0]+[!?]|#N/A|Err:\d+", text):
        return _error(text)
    if "formula" in said and not paragraphs and not any(name.endswith("value") for name in said):
        return _NO_RESULT
    if kind in ("float", "currency", "percentage"):
        return _shown(float(said["value"]), "0%" if kind == "percentage" else style)
    if kind in ("time", "date"):
        return _dated(said[f"{kind}-value"], style, 30)
    if kind == "boolean":
        return str(said["boolean-value"] == "true"), "text"
    return tidy(said.get("string-value") or text), "text"


def _ods_text(element: Element) -> str:
    if _local(element.tag) in ("s", "tab", "line-break", "annotation", "ruby-text"):
        return " "
    return (element.text or "") + "".join(_ods_text(part) + (part.tail or "") for part in element)


# xls


def _xls(data: bytes) -> Iterator[_Sheet]:
    import xlrd  # type: ignore[import-untyped, unused-ignore]

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    own = {key: each.format_str for key, each in book.format_map.items()}
    styles = [own.get(look.format_key) or _BUILT_IN.get(look.format_key, "") for look in book.xf_list]
    # xlwt, which signs as "None", works out no formula and stores empty text for each.
    unworked = _NO_RESULT if b"\x5c\x00\x70\x00None " in data else _BLANK

    def cells(sheet: Any) -> Iterator[_Placed]:
        for row in range(sheet.nrows):
            for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row))):
                if kind == xlrd.XL_CELL_TEXT:
                    yield row + 1, column + 1, (tidy(value), "text") if value else unworked
                elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    yield row + 1, column + 1, _shown(value, styles[sheet.cell_xf_index(row, column)])
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    yield row + 1, column + 1, (str(bool(value)), "text")
                elif kind == xlrd.XL_CELL_ERROR:
                    yield row + 1, column + 1, _error(xlrd.error_text_from_code.get(value, "#N/A"))

    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        merged = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
        yield _Sheet(sheet.name, bool(sheet.visibility), cells(sheet), merged)
        book.unload_sheet(index)
