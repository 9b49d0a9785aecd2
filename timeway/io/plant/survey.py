"""Deciding what each table and column is for, and telling what was left out."""

import re
from itertools import combinations
from pathlib import PurePath

from timeway.dsl.faults import InputError, did_you_mean
from timeway.io.plant.choices import Choices, refusal
from timeway.io.plant.stations import holds_numbers
from timeway.io.plant.tables import LAYOUT_FIELDS, PLACE_FIELDS, Column, Table, headless, meaning_of, tables_in
from timeway.io.sheets import headings, vocabulary
from timeway.io.sheets.cells import Log, Row, clipped, folded
from timeway.io.sheets.headings import NO_SOAK, SECOND, UNCLEAR
from timeway.io.sheets.vocabulary import SOAK_FIELDS

_UPPER_ENDS = {"max", "tolerance", "plus"}
_NUMBERED = re.compile(r"(?:(.+?) ?: ?)?([1-9][0-9]{0,2})")
# Ideas that make a column part of a move: in any table, and in that of the hoists.
_OF_A_MOVE = {"lift", "lower", "drip", "lid", "carry", "tray", "travel", "pickup", "cross", "return", "stays"}
_NO_MOVE = re.compile(r"(warm|heat|ramp|set|start|top|make|cool|shut)[-_ ]?(up|down)", re.I)
_OF_A_DRIVE = {*_OF_A_MOVE, "z", "height", "slow", "speed", "acceleration", "delay"}


def tables_of(sheets: list[list[Row]], choices: Choices, log: Log) -> list[Table]:
    tables: list[Table] = []
    unread = []
    bare = _without_headers(sheets, choices)
    taken = {column.cell.text for table in bare.values() for column in table.columns}
    named = {header: meaning for header, meaning in choices.columns.items() if header not in taken}
    for number, rows in enumerate(sheets):
        found = [bare[number]] if number in bare else tables_in(rows, named)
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
    has_stations = any(table.has_stations for table in tables)
    for table in tables:
        with log.going_on():
            _check_shape(table)
            _settle(table, counts_places=choices.pitch is not None or (table.has_soaks and has_stations))
    log.stop_if_faulty()
    return tables


def _without_headers(sheets: list[list[Row]], choices: Choices) -> dict[int, Table]:
    """By the sheet's rank. `zones.csv:3` is a column of that file, and `3` one of any sheet with no header."""
    keys = [found for header in choices.columns if (found := _NUMBERED.fullmatch(header))]
    named = {header: meaning for header, meaning in choices.columns.items() if not _NUMBERED.fullmatch(header)}
    tables: dict[int, Table] = {}
    widths = set()
    for number, rows in enumerate(sheets if keys else ()):
        source = rows[0].source
        names = {folded(name) for name in (source.file, PurePath(source.file).name, source.title)}
        own = [key for key in keys if key[1] in names]
        shared = [] if own or tables_in(rows[:200], named) else [key for key in keys if not key[1]]
        numbered = {int(key[2]): (key[0], choices.columns[key[0]]) for key in own or shared}
        if numbered and (table := headless(rows, numbered)):
            tables[number] = table
            widths |= {max(max(row.cells) for row in rows)} if shared else set()
            if len(widths) > 1:
                advice = f'say which is meant, as in --column "{source.title}:1=tank"'
                raise rows[0].first.error("ambiguous-column", f"several unlike tables have no header; {advice}")
    return tables


def _no_table(header: Row, rows: list[Row]) -> InputError:
    known = sum(headings.is_known(cell.text) for cell in header.cells.values())
    if known < 2 and any(re.fullmatch(r"[\d.,:]+", cell.text) for cell in header.cells.values()):
        example = f'--column 1=number --column 2=name --column "3=position (m)", or "{header.source.title}:1=number"'
        message = f"the table seems to have no header; name its columns by number, as in {example} for one of several"
        return rows[0].first.error("no-table", message)
    if header is rows[-1] and known > 1:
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
    # An unquoted decimal comma pushes the rest of its row to the right.
    width = max(column.number for column in table.columns)
    if _NUMBERED.fullmatch(table.corner.text):
        width = max(width, *table.rows[0].cells)  # with no header, the first row shows the width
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
    has_hoists, has_jobs = table.has_hoists, table.has_jobs
    for column in [column for column in table.columns if column.field and not column.is_mapped]:
        if has_hoists or has_jobs:
            field = _in_hoist_table(table, column) if has_hoists else _in_job_list(table, column)
        else:
            field = _in_tank_table(table, column, counts_places)
        if field != column.field:
            table.rename(column, field)


def _in_hoist_table(table: Table, column: Column) -> str | None:
    """A start position is where the hoist stands, unless an end goes with it. Zeros fill the unused of two columns."""
    if "first" in column.heading.ideas and not any(
        "last" in o.heading.ideas for o in table.columns if o.field == "last"
    ):
        return "start" if column.field == "first" and "tank" in column.heading.ideas else None
    has_twin = sum(other.field == column.field for other in table.columns) > 1
    is_setting = column.field not in (*PLACE_FIELDS, "hoist", "last", "first lift tank", "last lift tank")
    return None if has_twin and is_setting and not table.holds_amounts(column) else column.field


def _in_job_list(table: Table, column: Column) -> str | None:
    ideas = column.heading.ideas
    if "first" in ideas and "tank" not in ideas and (column.field == "min" or ":" in "".join(table.texts(column))):
        return "release"
    return column.field


def _is_a_flag(table: Table, column: Column) -> bool:
    texts = {text.lower() for text in table.texts(column)}
    if not 0 < len(texts) <= 2 or any(vocabulary.yes_or_no(text) is None for text in texts):
        return False
    return bool(texts & {"true", "false", "yes", "no"}) or (column.field in ("first", "last") and not table.has_soaks)


def _lists_rides(table: Table) -> bool:
    """From, To and Time are no steps if they join every two of several places."""
    ends = [c for c in table.columns if c.field in ("first", "last")]
    if len(ends) != 2 or table.fields & {"step", "recipe", "min", "max"}:
        return False
    pairs = {frozenset(row[c.number].text for c in ends) for row in table.rows if len(row.cells) > 2}
    places = {place for pair in pairs for place in pair}
    return len(places) > 2 and all(frozenset(pair) in pairs for pair in combinations(places, 2))


def _in_tank_table(table: Table, column: Column, counts_places: bool) -> str | None:
    fields = table.fields
    is_named = bool(fields & {"tank", "name"})
    ideas = column.heading.ideas
    if column.field in (*PLACE_FIELDS, "last", "group", "type", "recipe") and _is_a_flag(table, column):
        return {"first": "loads", "last": "unloads"}.get(column.field) if ideas & {"first", "last"} else None
    is_yes_or_no = column.field == "time" and None not in map(vocabulary.yes_or_no, table.texts(column))
    if is_yes_or_no and folded(column.cell.text).strip("?") == "stay":
        return "hoist stays"
    if column.field == "time" and _lists_rides(table):
        return "travel time"
    if column.field == "height" and not ideas & {"lift", "z"}:
        return None  # that of the tank itself
    if column.field == "name" and sum(other.field == "name" for other in table.columns) > 1:
        return None if all(text.isdigit() for text in table.texts(column)) else "name"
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


def recipe_labels(table: Table, is_alone: bool) -> list[str]:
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
    if not is_alone and list(fields.values()) == [{"time"}] and table.has_layout:
        return []
    for label, given in fields.items():
        if not given & {"min", "time"}:
            column = next(c for c in table.columns if c.field in SOAK_FIELDS and c.heading.recipe == label)
            message = (
                f'"{column.cell.text}" has no minimum or time beside it; name that column with --column "NAME=min"'
            )
            raise column.cell.error("missing", message)
    return list(fields)


def tell_unread(table: Table, choices: Choices, log: Log) -> None:
    """A column that might hold the missing maxima, or a part of each move, is not passed over."""
    filled = {number for row in table.rows if len(row.cells) > 1 for number in row.cells}
    unread = [c for c in table.columns if c.number in filled - table.read and not c.is_mapped]
    given = {column.field for column in table.columns if column.number in table.read}
    lacks_maxima = bool(given & {"min", "time"}) and not given & _UPPER_ENDS
    for column in filter(_may_be_a_soak, unread) if lacks_maxima else ():
        name = column.cell.text
        advice = f'give --column "{name}=max", another field, or --column "{name}=ignore"'
        raise column.cell.error("ambiguous-column", f'"{name}" is not known, and may be part of the soak; {advice}')
    for column in unread:
        if _may_time_a_move(table, column, choices) and table.holds_amounts(column):
            name = column.cell.text
            advice = f'name its field as in --column "{name}=lid", or give --column "{name}=ignore"'
            raise column.cell.error("ambiguous-column", f'"{name}" is not read, and may lengthen the moves; {advice}')
    if told := [f'"{column.cell.text}"' for column in unread if column.field not in ("index", "step")]:
        log.assume(f"columns left out: {', '.join(told)}; --column says what one holds", table.corner.source)
    nameless = filled - {column.number for column in table.columns}
    for cell in (cell for row in table.rows for number, cell in row.cells.items() if number in nameless):
        if lacks_maxima and cell.text[0].isdigit():
            prefix = re.sub(r"\d+$", "", table.corner.text) if _NUMBERED.fullmatch(table.corner.text) else None
            advice = "name it" if prefix is None else f'give --column "{prefix}{cell.column}=max", or "=ignore"'
            raise cell.error("ambiguous-column", f"this column has no name, and may be part of the soak; {advice}")
        log.assume("left out, since the column has no name", cell)


def _may_time_a_move(table: Table, column: Column, choices: Choices) -> bool:
    ideas = column.heading.ideas
    if table.has_jobs or ideas & {"slots", "other", "job"} or _NO_MOVE.search(column.cell.text):
        return False
    if "y" in ideas and "acceleration" in ideas and choices.layout == "bridge":
        return True  # a ride across is planned at one speed
    if column.field == "cross speed":
        return False
    if column.field == "release" and "release" in folded(column.cell.text):
        return True
    if None not in (choices.lift, choices.lower) and ideas & {"lift", "lower", "z", "height", "slow", "y", "tray"}:
        return False
    if "y" in ideas:  # a cross drive does nothing along one rail, but some plants call the vertical y
        return table.has_hoists and bool(ideas & {"distance", "height"})
    if table.has_hoists:
        return bool(ideas & _OF_A_DRIVE) or column.heading.unit == SECOND
    return bool(ideas & _OF_A_MOVE)


def _may_be_a_soak(column: Column) -> bool:
    unit = column.heading.unit
    if column.field or column.heading.ideas & NO_SOAK:
        return column.field in SOAK_FIELDS
    return unit is not None and unit.measure in ("time", "clock", "percent")
