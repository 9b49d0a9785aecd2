"""Finding charts and lists in sheets by their column names, and reading their cells."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import chain, islice

from attrs import Factory, define, field, frozen

from timeway.dsl.faults import InputError, did_you_mean
from timeway.io.plant import tables as plant
from timeway.io.plant.choices import IGNORE, Choices, refusal
from timeway.io.plant.quantities import Quantities, plain
from timeway.io.sheets import files
from timeway.io.sheets.cells import HEADER_ROWS, Cell, Log, Row, clipped, folded, tidy
from timeway.io.sheets.headings import Heading, named

_NAMES = {
    "item": "item|product|part|sku|article|material|artikel|produit|piece|teil|produkt",
    "machine": "machine|work ?cent(re|er)|work ?station|department|maschine|arbeitsplatz|poste",
    "route": "route|routing|machines|(machine|operation) sequence|arbeitsplan",
    "step": "step|op|operation|op seq|vorgang|etape",
    "volume": "((annual|yearly|monthly|weekly) )?volume|(annual|yearly) (demand|quantity|qty)",
    "load": "(unit )?load( size)?|(parts|units|pieces) per (load|trip)",
    "from": "from( machine)?|von|de",
    "to": "to( machine)?|nach|vers",
    "flow": "flows?|trips|loads|moves|flux|transporte",
    "site": "site|bay|standort",
    "x": "x",
    "y": "y",
    "length": "length|lange|longueur",
    "width": "width|breite|largeur",
    "fixed": "fixed|fest|fixe",
    "destination": "destination|dest|ship to|lorry|truck|ziel",
    "lane": "lane|channel|kanal|couloir|casier",
    "position": "(position|pos|slot|place|depth)( from( the)? (front|face))?|seq|sequence|arrival( order)?",
    "quantity": "(order |ordered )?(quantity|qty)|count|units|pcs|demand|pallets|cells|menge|anzahl|quantite",
    "expires": "expires|expiry( date)?|expiration( date)?|best before|use by|bbd|mhd|dlc",
    "customer": "customer|client|kunde",
    "order": "(sales )?order|pick ?list|auftrag|commande",
    "weight": "(unit )?weight|mass|gewicht|poids",
    "bin": "(current )?(bin|location)|bin location|lagerplatz|emplacement",
    "picks": "picks|hits|retrievals|zugriffe",
}
_TAIL = r"( ?(no|nr|number|nummer|id|code|name))?( (per|a) (year|month|week|day))?"
_NUMBERED = re.compile(r"(?:op|operation|step|machine|slot|position|pos)? ?([0-9]{1,4})")
_UNIT = re.compile(r"(.+?)(?: ?[(\[](.*)[)\]]|[ _/](?:in )?(mm|cm|m|ft|kg|g|lb|t))")
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum|summe|gesamt", re.I)
_BLANK = ("", "-", "–", "—")
# The first that fits names the table: the fields that it needs, and those that it may have.
_SORTS = (
    ("stock", "lane item", "position quantity expires"),
    ("stock", "lane 1", ""),
    ("routings", "item machine", "step position volume quantity load"),
    ("routings", "item route", "volume quantity load"),
    ("routings", "item 1", "volume quantity load"),
    ("flows", "from to flow", ""),
    ("sites", "site x y", "machine fixed"),
    ("machines", "machine length width", ""),
    ("pallets", "destination", "position quantity"),
    ("order lines", "order item", "quantity customer"),
    ("items", "item picks", "weight bin fixed quantity"),
    ("items", "item bin", "weight fixed"),
    ("items", "item weight", "fixed"),
    ("parts", "item volume", "load"),
    ("demand", "item quantity", "customer"),
)


def _by_header(columns: Mapping[str, str] | None) -> dict[str, str]:
    return {folded(tidy(str(header))): tidy(meaning) for header, meaning in (columns or {}).items()}


def _statements(given: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(tidy(text) for text in ([given] if isinstance(given, str) else given))


@frozen(kw_only=True)
class Options:
    """Each is the command's option of the same name."""

    kind: str | None = None
    name: str | None = None
    columns: dict[str, str] = field(default=None, converter=_by_header)
    encoding: str | None = None
    decimal: str | None = None
    length_unit: str | None = None
    add: tuple[str, ...] = field(default=(), converter=_statements)
    front: str | None = None

    def __attrs_post_init__(self) -> None:
        Choices(encoding=self.encoding, decimal=self.decimal, length_unit=self.length_unit)
        if self.front not in (None, "first", "last"):
            raise refusal("front", 'write "first" or "last"')
        for meaning in self.columns.values():
            if meaning != IGNORE and not _heading(meaning)[0]:
                hint = did_you_mean(meaning, _NAMES) or f"; the fields are {', '.join(_NAMES)}"
                raise refusal("column", f'"{meaning}" is not a field{hint}')

    def says(self, *keywords: str) -> bool:
        return any(re.search(rf"(?i)(^|;) ?({'|'.join(keywords)})\b", text) for text in self.add)

    def require(self, example: str, *keywords: str) -> None:
        if not self.says(*keywords):
            raise refusal("add", f'no table gives `{keywords[0]}`; state it, as in --add "{example}"')


@lru_cache(maxsize=4096)
def _heading(text: str) -> tuple[str, str]:
    """A column's field, or its number among several such as `Op 2`; and its unit."""
    text = folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", text))
    name, unit = (found[1], found[2] or found[3] or "") if (found := _UNIT.fullmatch(text)) else (text, "")
    name = " ".join(re.findall(r"[^\W_]+", name))
    if numbered := _NUMBERED.fullmatch(name):
        return str(int(numbered[1])), unit
    return next((key for key, names in _NAMES.items() if re.fullmatch(f"({names}){_TAIL}", name)), ""), unit


def key(name: str) -> str:
    return (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold()


def is_blank(cell: Cell) -> bool:
    return cell.value in _BLANK


@define(eq=False, slots=False)
class Table:
    """A chart's `columns` are its places. `rest` are the rows of a long file, which can be read only once."""

    sort: str
    header: Row
    columns: dict[str, int]
    titles: list[Row]
    options: Options
    log: Log
    rows: list[Row] = Factory(list)
    rest: Iterable[Row] = ()

    def __iter__(self) -> Iterator[Row]:
        """The rows of data."""
        heads, last = [cell.text for cell in self.header.cells.values()], self.header.number
        for row in chain(self.rows, self.rest):
            text = row.first.text
            if text == heads[0] and [cell.text for cell in row.cells.values()] == heads:
                continue
            is_alone = len(row.cells) == 1 < len(heads) and set(row.cells) != set(self.columns.values())
            is_wordy = text.count(" ") >= (1 if row.number > last + 1 else 3)
            is_prose = is_alone and (is_wordy or not re.search(r"\w", text))
            if _TOTAL.fullmatch(text) or (is_prose and row.first.column == self.header.first.column):
                self.log.assume("this row is a total or a remark, and is left out", row.first)
                continue
            if max(row.cells) > max(self.header.cells):
                raise row[max(row.cells)].error("cell", "its column has no name; name it, or empty the cell")
            last = row.number
            yield row

    def cell(self, row: Row, field: str) -> Cell:
        return row[self.columns.get(field, 0)]

    def name(self, row: Row, field: str) -> str:
        cell = self.cell(row, field)
        if is_blank(cell):
            raise cell.error("missing", f"the {field} is missing")
        return cell.text

    def keyed(self, field: str) -> Iterator[tuple[str, Row]]:
        """Each row with its name in a column where an empty cell repeats the one above."""
        name = ""
        for row in self:
            if name and not self.cell(row, field).value:
                self.log.assume(f"an empty {field} repeats the one above", row.source)
            else:
                name = self.name(row, field)
            yield name, row

    def numbered(self, row: Row) -> list[Cell]:
        """The cells under headers such as `Op 1` and `Op 2`."""
        cells = (self.cell(row, field) for field in sorted(filter(str.isdecimal, self.columns), key=int))
        return [cell for cell in cells if not is_blank(cell)]

    def number(self, cell: Cell, text: str | None = None, signed: bool = False) -> float:
        value = self._quantities.amount(cell, text or cell.value, "number")[0]
        if value < 0 and not signed:
            raise cell.error("range", f'"{cell.text}" cannot be negative')
        return value

    def count(self, row: Row) -> int:
        """A row stands for one, where there are no quantities."""
        if "quantity" not in self.columns:
            return 1
        self.name(row, "quantity")
        cell = self.cell(row, "quantity")
        if (value := self.number(cell)) % 1:
            raise cell.error("type", f'"{cell.text}" is not a whole number')
        return int(value)

    def with_unit(self, cell: Cell, field: str, usual: str) -> tuple[float, str]:
        """The unit is the cell's own, or its column's."""
        own = re.fullmatch(r"(.*\d) ?([^\W\d]+)", plain(cell.value))
        head = self.header[cell.column]
        stated = _heading(self.options.columns.get(folded(head.text), head.text))[1] or _heading(head.text)[1]
        unit = own[2] if own else stated or (self.options.length_unit if usual == "m" else "")
        if not unit:
            advice = f'write it in the header, or give --column "{head.text}={field} ({usual})"'
            raise head.error("missing-unit", f'"{head.text}" has no unit; {advice}')
        return self.number(cell, own and own[1], signed=field in ("x", "y")), unit.lower()

    def metres(self, row: Row, field: str) -> float:
        cell = self.cell(row, field)
        value, spelling = self.with_unit(cell, field, "m")
        if not (unit := named(spelling)) or unit.measure != "length":
            raise cell.error("type", f"{spelling} is not a unit of length")
        return round(value * unit.size, 6)

    def is_fixed(self, row: Row) -> bool:
        cell = self.cell(row, "fixed")
        if folded(cell.value) in ("yes", "y", "x", "1", "true", "fixed", "ja", "oui"):
            return True
        if folded(cell.text) not in (*_BLANK, "no", "n", "0", "false", "nein", "non"):
            raise cell.error("type", f'"{clipped(cell.text)}" is neither yes nor no')
        return False

    def in_order(self, rows: Sequence[Row], field: str) -> list[Row]:
        """By the numbers in a column, if the table has it."""
        if field not in self.columns:
            return list(rows)
        ranked: dict[float, Row] = {}
        for row in rows:
            cell = self.cell(row, field)
            self.name(row, field)
            if (first := ranked.setdefault(self.number(cell), row)) is not row:
                raise cell.error("duplicate", f"{field} {cell.text} is also in row {first.number}")
        return [ranked[rank] for rank in sorted(ranked)]

    def tell_unread(self, *unused: str) -> None:
        """A column that may hold what the table otherwise lacks is not passed over."""
        read = {number for field, number in self.columns.items() if field not in unused}
        lacking = {f for sort, _, may in _SORTS if sort == self.sort for f in may.split()} - {*self.columns, *unused}
        for cell in self.header.cells.values():
            if cell.column in read or self.options.columns.get(folded(cell.text)) == IGNORE:
                continue
            words = folded(cell.text).replace("_", " ")
            for name in sorted(lacking):
                if re.search(rf"\b({_NAMES[name]})\b", words) and not _heading(cell.text)[0]:
                    advice = f'give --column "{cell.text}={name}" or --column "{cell.text}=ignore"'
                    raise cell.error("ambiguous-column", f'"{cell.text}" may hold the {name}; {advice}')
            self.log.assume(f'the column "{cell.text}" is left out', cell.source)

    @cached_property
    def _quantities(self) -> Quantities:
        # Every column of amounts may show which mark is the decimal one, as a line's positions do.
        amounts = ("volume", "load", "flow", "x", "y", "length", "width", "weight", "picks")
        numbers = [number for name, number in self.columns.items() if name in amounts or self.sort == "chart"]
        columns = [plant.Column(number, self.header[number], Heading("position")) for number in numbers]
        return Quantities(plant.Table(columns, rows=self.rows), Choices(decimal=self.options.decimal), self.log)


def tables_in(contents: Sequence[tuple[str, bytes]], options: Options, log: Log) -> list[Table | InputError]:
    """A sheet with no table gives the fault that says so."""
    found: list[Table | InputError] = []
    for name, data in contents:
        rest = files.long_rows(name, data, options.encoding, log)
        head = _tables(list(islice(rest, 10 * HEADER_ROWS)), options, log)
        if [table.sort for table in head] == ["order lines"] and (more := next(rest, None)):
            head[0].rest = chain([more], rest)
            found += head
            continue
        for rows in files.sheets_in(name, data, options.encoding, log):
            advice = 'name its columns as in --column "HEADER=item"'
            found += _tables(rows, options, log) or [
                rows[0].first.error("missing", f"no table is known here; {advice}")
            ]
    return found


def _tables(rows: list[Row], options: Options, log: Log) -> list[Table]:
    tables: list[Table] = []
    for at, row in enumerate(rows):
        if not tables and at >= HEADER_ROWS:
            break
        # A further table follows an empty row or a title.
        may_start = not tables or rows[at - 1].number < row.number - 1 or len(rows[at - 1].cells) < len(row.cells) > 1
        found = may_start and (_list(row, options) or _chart(row, rows[at + 1 : at + 2 + len(row.cells)]))
        if found and not (tables and found == (tables[-1].sort, tables[-1].columns) and found[0] != "chart"):
            titles = rows[:at] if not tables else []
            if tables and tables[-1].rows and len(rows[at - 1].cells) == 1 and rows[at - 2].number < row.number - 2:
                titles = [tables[-1].rows.pop()]
            tables.append(Table(found[0], row, found[1], titles, options, log))
        elif tables:
            tables[-1].rows.append(row)
    return [table for table in tables if table.rows]


def _list(row: Row, options: Options) -> tuple[str, dict[str, int]] | None:
    cells: dict[str, list[Cell]] = {}
    for cell in row.cells.values():
        cells.setdefault(_heading(options.columns.get(folded(cell.text), cell.text))[0], []).append(cell)
    for sort, needs, may in _SORTS:
        if cells.keys() >= set(needs.split()) and not (sort == "pallets" and options.kind not in (None, "conveyor")):
            columns = {}
            for name in cells:
                if name in f"{needs} {may}".split() or (name.isdecimal() and "1" in needs):
                    columns[name] = _one_of(cells[name], name, options).column
            return sort, columns
    return None


def _one_of(cells: list[Cell], field: str, options: Options) -> Cell:
    """A name beside a code only describes it."""
    mapped = [cell for cell in cells if folded(cell.text) in options.columns]
    first, *others = mapped or [cell for cell in cells if not folded(cell.text).endswith("name")] or cells
    if others:
        advice = f'leave one out, as in --column "{others[0].text}=ignore"'
        raise others[0].error("ambiguous-column", f'"{first.text}" also holds the {field}; {advice}')
    return first


def _chart(row: Row, below: list[Row]) -> tuple[str, dict[str, int]] | None:
    """Names along the top, most of which stand down the side too."""
    if not below:
        return None
    side = below[0].first.column
    top = [cell for cell in row.cells.values() if cell.column > side and not _TOTAL.fullmatch(cell.text)]
    shared = {key(cell.text) for cell in top} & {key(each[side].text) for each in below}
    # A column of words that has no row holds remarks.
    top = [c for c in top if key(c.text) in shared or not any(each[c.column].text[:2].isalpha() for each in below)]
    if len(top) < 2 or 2 * len(shared) <= len(top):
        return None
    columns = {"": side}
    for cell in top:
        if columns.setdefault(key(cell.value), cell.column) != cell.column:
            raise cell.error("duplicate", f"{cell.text} heads two columns")
    return "chart", columns


class Spellings(dict[str, str]):
    """Names that differ only in case are one, spelt as first met."""

    def of(self, name: str, table: Table) -> str:
        first = self.setdefault(key(name), name)
        if first != name:
            table.log.assume("names that differ only in case are the same", table.header.source)
        return first


def only(tables: Sequence[Table], *sorts: str) -> list[Table]:
    return [table for table in tables if table.sort in sorts]
