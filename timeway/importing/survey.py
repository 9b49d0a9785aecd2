"""Deciding what each table and column is for, and telling what was left out."""

import re

from timeway.dsl.faults import InputError, did_you_mean
from timeway.importing import headings, limits
from timeway.importing.cells import Row, clipped, folded, too_large
from timeway.importing.choices import Choices, refusal
from timeway.importing.headings import UNCLEAR
from timeway.importing.log import Log
from timeway.importing.stations import holds_numbers
from timeway.importing.tables import LAYOUT_FIELDS, PLACE_FIELDS, Column, Table, meaning_of, tables_in
from timeway.importing.vocabulary import SOAK_FIELDS

_UPPER_ENDS = {"max", "tolerance", "plus"}


def tables_of(sheets: list[list[Row]], choices: Choices, log: Log) -> list[Table]:
    tables: list[Table] = []
    unread = []
    for rows in sheets:
        found = tables_in(rows, choices.columns)
        tables += found
        unread += [] if found else [rows]
    for rows in unread:
        header = max(
            rows[:30], key=lambda row: (sum(headings.is_known(c.text) for c in row.cells.values()), len(row.cells))
        )
        has_times = any(headings.read(cell.text).field in ("min", "max") for cell in header.cells.values())
        if rows[0].source.sheet is None or has_times or not tables:
            with log.going_on():
                raise _no_table(header, rows)
        log.assume("left out, since it has no table of stations, hoists or recipes", rows[0].source)
    log.stop_if_faulty()
    _check_mapped(tables, choices)
    has_stations = any(not table.has_soaks and not table.has_hoists for table in tables)
    for table in tables:
        with log.going_on():
            _check_shape(table)
            _settle(table, counts_places=choices.pitch is not None or (table.has_soaks and has_stations))
    log.stop_if_faulty()
    return tables


def _no_table(header: Row, rows: list[Row]) -> InputError:
    if header is rows[-1] and sum(headings.is_known(cell.text) for cell in header.cells.values()) > 1:
        return header.first.error("empty", "there are no rows under this header")
    names = [cell.text for cell in header.cells.values()]
    unknown = [name for name in names if not headings.is_known(name)] or names
    names_tanks = any(headings.read(name).field in PLACE_FIELDS for name in names)
    message = (
        f"no table of stations, hoists or recipes was found; "
        f"the header seems to be: {', '.join(map(clipped, names[:12]))}. "
        "Stations need a tank and a position, hoists a speed, and recipes a tank and a time. "
        f'Say what a column holds, as in --column "{unknown[0]}={"min" if names_tanks else "tank"}"'
    )
    return header.first.error("no-table", message)


def _check_mapped(tables: list[Table], choices: Choices) -> None:
    names = [column.cell.text for table in tables for column in table.columns]
    for header in choices.columns:
        if not any(meaning_of(name, {header: header}) for name in names):
            raise refusal("column", f'no table has a column "{header}"{did_you_mean(header, names)}')


def _check_shape(table: Table) -> None:
    if sum(len(row.cells) == 1 for row in table.rows) > limits.REMARKS:
        raise too_large(table.corner.source, "rows with one cell", limits.REMARKS)
    # An unquoted decimal comma pushes the rest of its row to the right.
    width = max(column.number for column in table.columns)
    for row in table.rows if table.corner.source.separator == "," else ():
        if (last := max(row.cells)) > width and re.match(r"\d", row[width + 1].text or row[last].text):
            message = (
                "this row has more cells than the header; a decimal comma needs quotes, or semicolons between cells"
            )
            raise row[last].error("syntax", message)
    for column in table.columns:
        if column.field == UNCLEAR and table.has_soaks:
            name = column.cell.text
            advice = f'give --column "{name}=min" or --column "{name}=time (min)"'
            raise column.cell.error("ambiguous-column", f'"{name}" could be a minimum, or a time in minutes; {advice}')


def _settle(table: Table, counts_places: bool) -> None:
    """Names whose meaning depends on the table around them."""
    has_hoists = table.has_hoists
    for column in [column for column in table.columns if column.field and not column.is_mapped]:
        field = _in_hoist_table(table, column) if has_hoists else _in_tank_table(table, column, counts_places)
        if field != column.field:
            table.rename(column, field)


def _in_hoist_table(table: Table, column: Column) -> str | None:
    """A start position is where the hoist stands, unless an end goes with it."""
    is_alone = "first" in column.heading.ideas and not any("last" in other.heading.ideas for other in table.columns)
    return None if is_alone else column.field


def _in_tank_table(table: Table, column: Column, counts_places: bool) -> str | None:
    fields = table.fields
    is_named = bool(fields & {"tank", "name"})
    if column.field == "position" and not column.heading.unit and "x" not in column.heading.ideas:
        has_another = sum(other.field in LAYOUT_FIELDS for other in table.columns) > 1
        is_whole = not any(re.search(r"\d[.,]\d|\d ?[a-z]", row[column.number].text) for row in table.rows)
        if is_whole and has_another:
            return None if "number" in fields else "number"
        if is_whole and counts_places:
            return "index" if is_named else "number"
    if column.field == "step" and not holds_numbers(table, column):
        return None if "name" in fields else "name"
    if column.field == "lower" and "max" in fields and not fields & {"min", "lift"}:
        return "min"
    if column.field == "name" and "process" in column.heading.ideas and _lists_recipes(table, column.number):
        return "recipe"
    return column.field


def _lists_recipes(table: Table, number: int) -> bool:
    """A first column called Process, with few values in long runs, names recipes."""
    texts = [row[number].text for row in table.rows if row[number].text]
    others = {column.field for column in table.columns if column.number != number}
    is_first = (
        number == table.columns[0].number and "recipe" not in others and bool(others & {"tank", "name", "number"})
    )
    return table.has_soaks and is_first and 3 * len(set(texts)) <= len(table.rows)


def recipe_labels(table: Table, others: list[Table]) -> list[str]:
    """The recipes that have columns of their own; just "" if all share the same."""
    fields: dict[str, set[str]] = {}
    spelt: dict[str, str] = {}
    for column in table.columns:
        if column.field in SOAK_FIELDS:
            label = spelt.setdefault(folded(column.heading.recipe), column.heading.recipe)
            fields.setdefault(label, set()).add(column.field or "")
    if fields.get("", set()) & {"min", "time"}:
        return [""]
    # Beside real recipes, a lone column such as "Warm-up time" is none.
    if any(other is not table for other in others) and list(fields.values()) == [{"time"}] and table.has_layout:
        return []
    for label, given in fields.items():
        if not given & {"min", "time"}:
            column = next(c for c in table.columns if c.field in SOAK_FIELDS and c.heading.recipe == label)
            message = (
                f'"{column.cell.text}" has no minimum or time beside it; name that column with --column "NAME=min"'
            )
            raise column.cell.error("missing", message)
    return list(fields)


def tell_unread(table: Table, log: Log) -> None:
    """A column that might hold the missing maxima is not passed over."""
    filled = {number for row in table.rows if len(row.cells) > 1 for number in row.cells}
    unread = [c for c in table.columns if c.number in filled - table.read and not c.is_mapped]
    given = {column.field for column in table.columns if column.number in table.read}
    lacks_maxima = bool(given & {"min", "time"}) and not given & _UPPER_ENDS
    for column in filter(_may_be_a_soak, unread) if lacks_maxima else ():
        name = column.cell.text
        advice = f'give --column "{name}=max", another field, or --column "{name}=ignore"'
        raise column.cell.error("ambiguous-column", f'"{name}" is not known, and may be part of the soak; {advice}')
    if told := [f'"{column.cell.text}"' for column in unread if column.field not in ("index", "step")]:
        log.assume(f"columns left out: {', '.join(told)}; --column says what one holds", table.corner.source)
    nameless = filled - {column.number for column in table.columns}
    for cell in (cell for row in table.rows for number, cell in row.cells.items() if number in nameless):
        if lacks_maxima and cell.text[0].isdigit():
            raise cell.error("ambiguous-column", "this column has no name, and may be part of the soak; name it")
        log.assume("left out, since the column has no name", cell)


def _may_be_a_soak(column: Column) -> bool:
    unit = column.heading.unit
    if column.field or "other" in column.heading.ideas:
        return column.field in SOAK_FIELDS
    return unit is not None and unit.measure in ("time", "clock", "percent")
