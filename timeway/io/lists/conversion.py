"""Which kind some tables describe, and its checked block."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from timeway.dsl.faults import InputError
from timeway.dsl.writing import quoted
from timeway.io.lists import goods, workshop
from timeway.io.lists.tables import Options, Table, only, tables_in
from timeway.io.plant.choices import refusal
from timeway.io.plant.conversion import Imported, checked
from timeway.io.plant.writing import Statement, preface
from timeway.io.sheets import headings
from timeway.io.sheets.cells import Log, Source, tidy
from timeway.io.sheets.vocabulary import SOAK_FIELDS

# Each kind's reader, the tables that it takes, and the fields in them that it has no use for.
KINDS = {
    "workshop": (workshop.statements, {"chart", "flows", "routings", "parts", "demand", "sites", "machines"}, ()),
    "store": (goods.store, {"order lines", "items"}, ("quantity", "customer", "picks")),
    "conveyor": (goods.conveyor, {"pallets"}, ()),
    "flowrack": (goods.flowrack, {"stock", "demand", "order lines"}, ()),
    "warehouse": (goods.warehouse, {"items"}, ("weight", "bin", "fixed")),
}


def _kinds(tables: Sequence[Table]) -> list[str]:
    """Those that take all the tables, and need no other."""
    sorts = {table.sort for table in tables}
    fitting = [kind for kind, (_, taken, _) in KINDS.items() if sorts <= taken]
    has_picks = any("picks" in table.columns for table in tables)
    lacking = {"flowrack": "stock" not in sorts, "store": "order lines" not in sorts, "warehouse": not has_picks}
    return [kind for kind in fitting if not lacking.get(kind)] or fitting


def told(contents: Sequence[tuple[str, bytes]], given: Mapping[str, Any]) -> tuple[str | None, bool]:
    """The kind that tables which make no line point to, and whether they cannot be a faulty line's."""
    try:
        found = tables_in(contents, Options(**given), Log())
    except InputError:
        return None, False
    tables = [table for table in found if isinstance(table, Table)]
    telling = [
        t for t in tables if t.sort not in ("demand", "parts", "chart") or (t.sort == "chart" and workshop.label(t))
    ]
    if not telling:
        return ("workshop" if len(only(tables, "chart")) == len(found) else None), False
    timed = any(
        headings.read(cell.text).field in (*SOAK_FIELDS, headings.UNCLEAR)
        for table in only(tables, "routings")
        for cell in table.header.cells.values()
    )
    return (_kinds(tables) or _kinds(telling[:1]))[0], len(tables) == len(found) and not timed


def convert(contents: Sequence[tuple[str, bytes]], options: Options) -> Imported:
    log = Log()
    tables = []
    for found in tables_in(contents, options, log):
        if isinstance(found, InputError):
            raise found
        tables.append(found)
    kinds = [options.kind] if options.kind else _kinds(tables)
    if len(kinds) != 1:
        sorts = ", ".join(dict.fromkeys(table.sort for table in tables))
        raise refusal("kind", f"the tables ({sorts}) do not tell their kind; give one of {', '.join(kinds or KINDS)}")
    (kind,) = kinds
    read, taken, unused = KINDS[kind]
    if options.front and kind not in ("conveyor", "flowrack"):
        raise refusal("front", "it is for a conveyor or a flow rack")
    for table in tables:
        if table.sort not in taken:
            raise table.header.first.error("unused", f"a {kind} has no use for this table ({table.sort})")
        table.tell_unread(*unused)
    body: list[Statement] = []
    with log.going_on():
        body += read(tables, options)
    log.stop_if_faulty()
    added = [Statement(text, option=f'--add "{text}"') for text in options.add]
    if kind == "store":
        outside = [each for each in added if re.match(r"(?i)moving cost\b", each.text)]
        body = _within("store", [*(each for each in added if each not in outside), *body]) + outside
    else:
        body = added + body
    name = tidy(options.name or (Source(contents[0][0]).title.strip("<>") if len(contents) == 1 else "")) or "Imported"
    assumptions = log.assumptions()
    block = _within(f"{'workshop' if kind == 'store' else kind} {quoted(name)}", body)
    return checked(
        [*preface([PurePath(file).name for file, _ in contents], assumptions), Statement(), *block], assumptions
    )


def _within(head: str, body: list[Statement]) -> list[Statement]:
    return [Statement(f"{head} {{"), *(each._replace(text=f"  {each.text}") for each in body), Statement("}")]
