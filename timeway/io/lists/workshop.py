"""A workshop's statements, from charts, routings, and lists of flows, parts, sites and machines."""

import re
from collections.abc import Iterator

from timeway.dsl.reading import spelt
from timeway.dsl.writing import listed, number, quoted, rows, words
from timeway.io.lists.tables import Options, Spellings, Table, is_blank, key, only
from timeway.io.plant.choices import refusal
from timeway.io.plant.writing import Statement
from timeway.io.sheets.cells import Cell, Row, folded

_DISTANCES = re.compile(r"distan|entfernung|abstand")
_FLOWS = re.compile(r"flow|trips|loads|moves|flux|fluss")


def label(chart: Table) -> str:
    """What its corner says that a chart holds, or else its title, or else the name of its sheet."""
    titles = " ".join(cell.text for row in chart.titles for cell in row.cells.values())
    for text in map(folded, (chart.cell(chart.header, "").text, titles, chart.header.source.title)):
        if bool(_DISTANCES.search(text)) != bool(_FLOWS.search(text)):
            return "flows" if _FLOWS.search(text) else "distances"
    return ""


def statements(tables: list[Table], options: Options) -> Iterator[Statement]:
    machines = Spellings()
    distances = [chart for chart in only(tables, "chart") if label(chart) == "distances"]
    flowing = [table for table in only(tables, "chart", "flows", "routings") if table not in distances]
    if not flowing:
        raise tables[0].header.first.error("missing", "no table gives flows; add a from-to chart or routings")
    if not (distances or only(tables, "sites") or options.says("sites?", "floor", "cells")):
        advice = 'add a table of sites or a chart of distances, or give --add "floor 30 x 20 m" or --add cells'
        raise refusal("add", f"no table says where machines may stand; {advice}")
    body = [*_machines(tables, machines)]
    for table in flowing:
        if table.sort == "chart" and not label(table):
            if len(flowing) > 1:
                advice = 'write "Flows" or "Distances" in this corner'
                raise table.cell(table.header, "").error("ambiguous-table", f"the chart could hold either; {advice}")
            table.log.assume("the chart holds flows", table.header.source)
        if len(flowing) > 1:
            table.log.assume("the flows of all the tables add up")
        body += _flows(table, machines) if table.sort != "routings" else ()
    body += _parts(tables, machines)
    yield from (Statement(f"machines {row}") for row in rows(spelt(machines.values())))
    yield from body
    for chart in distances:
        yield from _distances(chart)


def _machines(tables: list[Table], machines: Spellings) -> Iterator[Statement]:
    details: dict[str, tuple[list[str], Cell]] = {}
    for table in only(tables, "sites", "machines"):
        for row in table:
            if table.sort == "sites":
                site, x, y = quoted(table.name(row, "site")), table.metres(row, "x"), table.metres(row, "y")
                yield Statement(f"site {site} at ({number(x)}, {number(y)}) m", row.first)
                if is_blank(table.cell(row, "machine")):
                    continue
                detail = f"at {site}" + " fixed" * table.is_fixed(row)
            else:
                detail = f"size {number(table.metres(row, 'length'))} x {number(table.metres(row, 'width'))} m"
            details.setdefault(machines.of(table.name(row, "machine"), table), ([], row.first))[0].append(detail)
    for name, (said, cell) in details.items():
        yield Statement(words("machine", quoted(name), *said), cell)


def _entries(chart: Table) -> Iterator[tuple[str, str, Cell]]:
    """From, to and the cell, off the diagonal unless that holds a number."""
    is_turned = bool(
        re.match(r"(to|nach|vers)\b ?[/\\|-]? ?(from|von|de)\b", folded(chart.cell(chart.header, "").text))
    )
    ends = "columns to its rows" if is_turned else "rows to its columns"
    chart.log.assume(f"the chart runs from its {ends}", chart.header.source)
    seen = set()
    for row in chart:
        name = chart.name(row, "")
        if key(name) not in chart.columns or key(name) in seen:
            cause = "has two rows" if key(name) in seen else "heads no column of the chart"
            raise row.first.error("unknown-name", f"{name} {cause}")
        seen.add(key(name))
        name = chart.cell(chart.header, key(name)).text
        for other in (chart.header[column] for place, column in chart.columns.items() if place):
            cell = row[other.column]
            if other.text != name or re.search(r"\d", cell.value):
                yield (other.text, name, cell) if is_turned else (name, other.text, cell)
    for place in sorted(chart.columns.keys() - seen - {""}):
        chart.log.assume(
            f"{chart.cell(chart.header, place).text} has no row, which counts as empty", chart.header.source
        )


def _flows(table: Table, machines: Spellings) -> Iterator[Statement]:
    if table.sort == "chart":
        for place in filter(None, table.columns):
            machines.of(table.cell(table.header, place).text, table)
        entries = _entries(table)
    else:
        entries = ((table.name(row, "from"), table.name(row, "to"), table.cell(row, "flow")) for row in table)
    for source, target, cell in entries:
        ends = [quoted(machines.of(name, table), "to") for name in (source, target)]
        if not is_blank(cell) and (amount := table.number(cell)):
            yield Statement(f"flow {ends[0]} to {ends[1]}: {number(amount)}", cell)


def _distances(chart: Table) -> Iterator[Statement]:
    given = {(a, b): chart.number(cell) for a, b, cell in _entries(chart) if not is_blank(cell)}
    heads = [chart.header[column] for place, column in chart.columns.items() if place]
    yield Statement("sites {", chart.header.first)
    for head in heads:
        a, ways = head.text, []
        given.setdefault((a, a), 0)
        for b in (other.text for other in heads):
            if (a, b) not in given:
                if (b, a) not in given:
                    raise head.error("missing", f"there is no distance between {a} and {b}")
                chart.log.assume("a way with no distance is as long as the way back", head.source)
            ways.append(number(given[(a, b) if (a, b) in given else (b, a)]))
        yield Statement(f"  {quoted(a)}: {' '.join(ways)}", head)
    yield Statement("}")


def _parts(tables: list[Table], machines: Spellings) -> Iterator[Statement]:
    names = Spellings()
    routes: dict[str, tuple[list[str], Table, Cell]] = {}
    figures: dict[str, dict[str, float]] = {"volume": {}, "load": {}}
    for table in [*only(tables, "routings"), *only(tables, "parts", "demand")]:
        grouped: dict[str, list[Row]] = {}
        for name, row in table.keyed("item"):
            name = names.of(name, table)
            grouped.setdefault(name, []).append(row)
            for figure, known in figures.items():
                cell = table.cell(row, figure if figure in table.columns or figure == "load" else "quantity")
                if not is_blank(cell) and known.setdefault(name, value := table.number(cell)) != value:
                    raise cell.error("duplicate", f"{name} already has the {figure} {number(known[name])}")
        for name, own in grouped.items():
            if (name in routes) == (table.sort == "routings"):
                raise own[0].first.error(
                    "unknown-name", f"{name} has {'two routings' if name in routes else 'no routing'}"
                )
            if table.sort == "routings":
                routes[name] = [machines.of(stop, table) for stop in _route(table, own)], table, own[0].first
    for name, (route, table, cell) in routes.items():
        if figures["volume"] and name not in figures["volume"]:
            raise cell.error("missing", f"{name} has no volume, as other parts do")
        for figure in (figure for figure, known in figures.items() if name not in known):
            table.log.assume(f"a part with no {figure} has a {figure} of 1", cell.source)
        said = (f"{figure} {number(known[name])}" for figure, known in figures.items() if name in known)
        yield Statement(f"{words('part', quoted(name), *said)}: {listed(route)}", cell)


def _route(table: Table, own: list[Row]) -> list[str]:
    if "machine" in table.columns:
        field = "step" if "step" in table.columns else "position"
        if not any(re.match(r"\d", table.cell(row, field).text) for row in own):
            table.log.assume("a part's steps are in the order of its rows", table.header.source)
            field = ""
        return [table.name(row, "machine") for row in table.in_order(own, field)]
    if len(own) > 1:
        raise own[1].first.error("duplicate", f"this part's routing is in row {own[0].number} already")
    if "route" not in table.columns:
        return [cell.text for cell in table.numbered(own[0])]
    text = table.name(own[0], "route")
    stops = re.split(r" ?(?:-*>|[→,;|]| [-–] ) ?", text)
    if len(stops) == 1 and re.search("[-– /]", text):
        advice = "put > between machines, or after a lone one"
        raise table.cell(own[0], "route").error("ambiguous-name", f'"{text}" could be one machine or several; {advice}')
    return list(filter(None, stops))
