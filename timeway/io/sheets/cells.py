"""A sheet of cells, whichever kind of file it came from; the limits on it; and the log of an import."""

import contextlib
import re
import unicodedata
from collections.abc import Iterator
from pathlib import PurePath
from typing import Literal

from attrs import field, frozen

from timeway.dsl.faults import Fault, InputError, Span, error, printable

FILE_BYTES = 20_000_000
UNPACKED_BYTES = 60_000_000
SHEETS = 200
ROWS = 150_000
LONG_BYTES = 150_000_000  # these two hold for order lines in CSV, which are read a row at a time
LONG_ROWS = 3_000_000
HEADER_ROWS = 100
REMARKS = 500
UNPICKED_STEPS = 10_000
STEPS = 30_000
COLUMNS = 500
CELLS = 1_500_000
CELL_CHARACTERS = 500
FAULTS = 30


_INVISIBLE = re.compile("[\x1a\xad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")

_CELLS_NAMED = 6


@frozen
class Source:
    """A CSV file, with its separator, or one sheet of a workbook."""

    file: str
    sheet: str | None = None
    separator: str | None = None

    @property
    def title(self) -> str:
        return tidy(self.sheet or PurePath(self.file).stem)

    def __str__(self) -> str:
        name = PurePath(self.file).name
        return f'{name}, sheet "{self.sheet}"' if self.sheet else name

    def error(self, code: str, message: str) -> InputError:
        return error(code, f'sheet "{self.sheet}": {message}' if self.sheet else message, Span(self.file, 1, 1, 1))


@frozen
class Cell:
    """Rows and columns count from 1. The text of a `broken` cell says why it has no value."""

    source: Source
    row: int
    column: int
    text: str = ""
    kind: Literal["text", "number", "broken"] = "text"

    @property
    def name(self) -> str:
        letters, rest = "", self.column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row}"

    @property
    def value(self) -> str:
        """The text, for whoever relies on it."""
        if self.kind == "broken":
            raise self.error("cell", self.text)
        return self.text

    def error(self, code: str, message: str) -> InputError:
        sheet = f'sheet "{self.source.sheet}", ' if self.source.sheet else ""
        span = Span(self.source.file, self.row, self.column, self.column + 1)
        return error(code, f"{sheet}cell {self.name}: {message}", span)


@frozen
class Row:
    """The cells that hold something, by column. A merged cell stands in each row and column that it covers."""

    source: Source
    number: int
    cells: dict[int, Cell] = field(hash=False)

    def __getitem__(self, column: int) -> Cell:
        return self.cells.get(column) or Cell(self.source, self.number, column)

    @property
    def first(self) -> Cell:
        return self.cells[min(self.cells)]


def tidy(text: str) -> str:
    """One line of text, without the marks and spaces that cannot be seen."""
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text[:CELL_CHARACTERS]))
    return " ".join(printable(text).split())


def folded(text: str) -> str:
    """Without case or accents, for comparing with known words."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))


def clipped(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def too_large(source: Source, what: str, most: int) -> InputError:
    return source.error("limit", f"there are more than {most:,} {what}, which is the limit")


class Log:
    def __init__(self) -> None:
        self._assumed: dict[tuple[Source | None, str], dict[str, None]] = {}
        self._faults: dict[Fault, None] = {}

    def assume(self, what: str, where: Cell | Source | None = None) -> None:
        """The same assumption about several cells of a sheet is told once."""
        if isinstance(where, Cell):
            self._assumed.setdefault((where.source, what), {})[where.name] = None
        else:
            self._assumed.setdefault((where, what), {})

    def assumptions(self) -> tuple[str, ...]:
        return tuple(
            printable(f"{source}{_listed(list(cells))}: {what}" if source else what)
            for (source, what), cells in self._assumed.items()
        )

    @contextlib.contextmanager
    def going_on(self) -> Iterator[None]:
        """Keeps a fault for later, so that one run reports many."""
        try:
            yield
        except InputError as cause:
            self._faults.update(dict.fromkeys(cause.faults))
            if len(self._faults) >= FAULTS:
                self.stop_if_faulty()

    def stop_if_faulty(self) -> None:
        if self._faults:
            raise InputError(list(self._faults)[:FAULTS]) from None


def _listed(cells: list[str]) -> str:
    more = f" and {len(cells) - _CELLS_NAMED} more" if len(cells) > _CELLS_NAMED else ""
    return f", {' '.join(cells[:_CELLS_NAMED])}{more}" if cells else ""
