"""Finding the header of a table of moves, and what each column holds."""

import re
from collections.abc import Mapping, Sequence

from attrs import evolve

from timeway.dsl.faults import did_you_mean
from timeway.io.plant.choices import IGNORE, refusal
from timeway.io.plant.quantities import plain
from timeway.io.plant.tables import Column
from timeway.io.sheets.cells import HEADER_ROWS, Cell, Row, folded, tidy
from timeway.io.sheets.headings import Heading, named

# Without case, accents or spaces. Of two columns for a field, that with the earlier line here counts.
_NAMES = """
from       | from source src origin fromtank fromstation frombath sourcetank sourcestation picktank pickuptank
from       | von quelle de depuis origine z odkud mista 从 起点 起始槽
to         | to target destination dest dst totank tostation tobath targettank targetstation destinationtank droptank
to         | nach ziel vers a do kam mihin 到 终点 目标槽
start      | start starttime starts begin begintime tstart timestart pickuptime picktime beginn startzeit debut
start      | zacatek alku 开始 开始时间
start      | time t zeit temps heure cas aika 时间
end        | end endtime ends finish finishtime stop stoptime tend timeend droptime ende endzeit fin konec loppu
end        | 结束 结束时间
duration   | duration movetime dauer duree trvani kesto 时长
hoist      | hoist crane transporter robot wagon kran wagen palan pont manipulator nostin 天车 行车
carrier    | carrier rack barrel flightbar bar warentrager trager porteur nosic zaves ripustin 挂具 飞巴
carrier    | job lot order auftrag
recipe     | recipe product program programme rezept produkt programm recette gamme produit receptura resepti 配方 产品
recipe     | part article
step       | recipestep routestep
step       | step stage schritt etape krok vaihe 步骤
cycle time | cycletime period takt takttime taktzeit zykluszeit tempsdecycle periode dobacyklu jaksonaika 周期 节拍
line       | block
line       | line linie ligne linka linja
"""
_KNOWN = {
    name: (line.split("|")[0].strip(), rank)
    for rank, line in enumerate(_NAMES.strip().splitlines())
    for name in line.split("|")[1].split()
}
FIELDS = ("from", "to", "start", "end", "duration", "hoist", "carrier", "recipe", "step", "cycle time", "line", IGNORE)
_TIMES = ("start", "end", "duration", "cycle time")
# The hoists' programs that Timeway writes. In a file of several kinds of block, other columns stand beside these.
_PROGRAM = {
    "block": "line",
    "time": "start",
    **{name: name for name in ("hoist", "action", "tank", "end", "from", "carrier", "recipe")},
}
# A workbook leaves out an empty column.
_OPTIONAL = {"step": "step", "duration": "duration", "remark": "remark"}
_MEASURED = {"position": "position", "fromposition": "from position", "meanspeed": "mean speed"}
# The transports and rotation tables, and the two columns that a user may add to the first.
GUARDS = ("wait at", "approach after", "lift after", "carry after", "lower after", "leave after")
_CONTROLLED = {
    "block": "line",
    "recipestep": "step",
    "startslater": "late",
    "endsearlier": "early",
    **{name: name for name in ("transport", "cycle", "start", "end", "hoist", "from", "to", "carrier", "recipe")},
    **{name.replace(" ", ""): name for name in ("drip", "hold", "stay", "cycle time", "pin", "follows", *GUARDS)},
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LABEL = re.compile(r"(?<=.)(name|number|no|nr|id)$")


def mapping_of(given: Mapping[str, str]) -> dict[str, str]:
    """What the user says that columns hold."""
    for meaning in given.values():
        if meaning.lower() not in FIELDS:
            hint = did_you_mean(meaning, FIELDS) or f"; the fields are {', '.join(FIELDS)}"
            raise refusal("column", f'"{meaning}" is not a field{hint}')
    return {_parts(tidy(header))[0]: meaning.lower() for header, meaning in given.items()}


def header_of(sheets: Sequence[Sequence[Row]], mapped: Mapping[str, str]) -> tuple[Sequence[Row], Row]:
    """The first row that names what a move must have, with its sheet."""
    rows = [(sheet, row) for sheet in sheets for row in sheet[:HEADER_ROWS]]
    sheet, row = min(rows, key=lambda pair: (len(_lacking(pair[1], mapped)), not of_controller(pair[1])))
    if lacking := _lacking(row, mapped):
        names = " or ".join(f'"{name}"' for name in lacking)
        advice = f'name it so, or give --column "HEADER={lacking[0]}"'
        raise row.first.error("missing", f"a table of moves has from, to and start, but no column is {names}; {advice}")
    return sheet, row


def _lacking(row: Row, mapped: Mapping[str, str]) -> list[str]:
    if _of_program(row):
        return []
    fields = {meaning(cell.text, mapped)[0] for cell in row.cells.values()}
    return [field for field in ("from", "to", "start") if field not in fields]


def with_units(header: Row, below: Row, mapped: Mapping[str, str]) -> Row | None:
    """The header joined with the row below it, if that gives the columns' units."""
    given = {number: cell.text.strip("()[]") for number, cell in below.cells.items()}
    given = {number: unit for number, unit in given.items() if named(unit)}
    times = [number for number, cell in header.cells.items() if meaning(cell.text, mapped)[0] in _TIMES]
    if not set(times) & set(given):
        return None
    cells = dict(header.cells)
    for number in set(times) & set(given):
        stated = _parts(cells[number].text)[1]
        if stated and named(stated) != named(given[number]):
            raise below[number].error("conflict", f"the unit is {given[number]} here, but {stated} in the header")
        cells[number] = (
            cells[number] if stated else evolve(cells[number], text=f"{cells[number].text} [{given[number]}]")
        )
    return evolve(header, cells=cells)


def _of_program(header: Row) -> dict[str, Column]:
    # Of two columns with one name, the other kind of block has the one without a unit.
    cells = sorted(header.cells.values(), key=lambda cell: (bool(_parts(cell.text)[1]), -cell.column))
    named = {_parts(cell.text)[0]: cell for cell in cells}
    if not set(_PROGRAM) <= set(named):
        return {}
    fields = _PROGRAM | _OPTIONAL | _MEASURED
    return {field: _column(field, named[name]) for name, field in fields.items() if name in named}


def field_of(header: str) -> str:
    """What a column of the transports or of the rotation holds, if anything."""
    return _CONTROLLED.get(_parts(header)[0], "")


def of_controller(
    header: Row, needed: Sequence[str] = ("transport", "start", "hoist", "from", "to", "step")
) -> dict[str, Column]:
    """The columns of a transports table, or with other `needed` fields of a rotation table; none if it is not one."""
    cells = [(field_of(cell.text), cell) for cell in header.cells.values()]
    if not set(needed) <= {field for field, _ in cells}:
        return {}
    found: dict[str, Column] = {}
    for field, cell in (pair for pair in cells if pair[0]):
        if field in found:
            raise cell.error("conflict", f'"{found[field].cell.text}" and "{cell.text}" both mean {field}')
        found[field] = time_column(cell) if field in ("drip", "hold", "late", "early") else _column(field, cell)
    return found


def _column(field: str, header: Cell) -> Column:
    if field in _TIMES:
        return time_column(header)
    unit = named(_parts(header.text)[1]) if field in _MEASURED.values() else None
    return Column(header.column, header, Heading(None, unit))


def columns_of(header: Row, mapped: Mapping[str, str]) -> dict[str, Column]:
    if program := _of_program(header) or of_controller(header):
        return program
    ranked: dict[str, list[tuple[int, int]]] = {}
    for number, cell in header.cells.items():
        field, rank = meaning(cell.text, mapped)
        if field not in (None, IGNORE):
            ranked.setdefault(str(field), []).append((rank, number))
    columns = {}
    for field, found in ranked.items():
        (rank, number), *others = sorted(found)
        if others and others[0][0] == rank:
            twin = header[others[0][1]]
            advice = f'give --column "{twin.text}=ignore"'
            raise twin.error("conflict", f'"{header[number].text}" and "{twin.text}" both mean {field}; {advice}')
        columns[field] = _column(field, header[number])
    return columns


def time_column(header: Cell) -> Column:
    unit = _parts(header.text)[1]
    if unit and not named(unit):
        raise header.error("type", f'"{unit}" is not a unit of time; give the times in s, min or h')
    return Column(header.column, header, Heading("time", named(unit)))


def meaning(text: str, mapped: Mapping[str, str]) -> tuple[str | None, int]:
    """A header's field, and how far down the list of names it is."""
    name, spelt = _parts(text)
    if name in mapped:
        return mapped[name], -1
    field, rank = _KNOWN.get(name) or _KNOWN.get(_LABEL.sub("", name)) or (None, 0)
    unit = named(spelt)
    if unit and unit.measure in ("time", "clock"):
        return {"from": "start", "to": "end"}.get(field or "", field), rank
    return (None, 0) if unit else (field, rank)


def _parts(text: str) -> tuple[str, str]:
    """A header's name, and its unit as written."""
    text, unit = plain(text[:200]), ""
    if bracket := _BRACKETS.search(text):
        text, unit = _BRACKETS.sub("", text), bracket[1].strip()
    elif (tail := re.fullmatch(r"(.+?)(?: in)?[ _/,-]+([\w:]+)", text)) and named(tail[2]):
        text, unit = tail[1], tail[2]
    return re.sub(r"[\W_]", "", folded(text)), unit
