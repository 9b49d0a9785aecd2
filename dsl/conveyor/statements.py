"""The statements of a `conveyor` block, read and written."""

import re
from typing import Any

from timeway.dsl.conveyor.block import PALLETS, TOO_MANY, Conveyor
from timeway.dsl.faults import Fault, InputError, error
from timeway.dsl.reading import Reading, body_of, by_keyword, checked, counted, inside, no_body, spelt
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.writing import braced, compact, quoted, rows

_SETTINGS = {"grip": "the most pallets on one trip", "window": "how many pallets are within reach"}
_RUN_ON = re.compile(r"(?i)\s(grip|window)\s+\d+(?=\s*$|\s+(grip|window|wait)\b)")
_WAIT_RUN_ON = re.compile(r"(?i)\s(wait)\s+at\s+most\s+\d")


def check_text(name: str, block: Statement) -> None:
    """Counts words, since parsing far too many pallets would take minutes."""
    lists = by_keyword(inside([block]))["pallets"]
    if counted([*lists, *inside(lists)]) - len(lists) > PALLETS:
        raise error("limit", TOO_MANY, lists[0].span)


def read_conveyor(name: str, block: Statement) -> Conveyor:
    return _ConveyorReading(block).read(name)


class _ConveyorReading(Reading):
    def __init__(self, block: Statement) -> None:
        super().__init__("conveyor")
        self.block = block
        self.pallets: list[str] = []
        self.settings: dict[str, int] = {}

    def read(self, name: str) -> Conveyor:
        self.each(body_of(self.block), "conveyor_statement", self._statement)
        return self.finish(lambda: self._build(name))

    def screen(self, rule: str, statement: Statement) -> None:
        """In `pallets A B grip 2`, the setting would pass for two more pallets."""
        if run_on := _RUN_ON.search(statement.span.text) or _WAIT_RUN_ON.search(statement.span.text):
            message = f"`{run_on[1]}` needs a line of its own, or a ; before it"
            raise error("syntax", message, statement.part(*run_on.span(1)))

    def _build(self, name: str) -> Conveyor:
        missing = [
            Fault("missing", f"conveyor {name} needs `{key}`, {meaning}", self.block.span)
            for key, meaning in _SETTINGS.items()
            if key not in self.settings
        ]
        if missing:
            raise InputError(missing)
        return Conveyor(name, self.pallets, **self.settings, span=self.block.span, spans=self.spans)

    def _statement(self, node: Node, terms: Terms) -> None:
        statement = terms.statement
        if node.data == "pallets":
            self.spans.setdefault("pallets", statement.span)
            self._add(node, terms)
            self.each(statement.body or (), "row_statement", self._row)
            return
        no_body(statement)
        self.once(key := str(node.data), statement.span)
        self.settings[key] = checked(Conveyor, key, terms.value(node.children[0]))

    def _row(self, node: Node, terms: Terms) -> None:
        no_body(terms.statement)
        self._add(node, terms)

    def _add(self, node: Node, terms: Terms) -> None:
        listed: Any = node.children[0]
        entries = [entry.children for entry in listed.children] if listed else []
        runs = self.new_names.counted(terms, entries)
        if len(self.pallets) + sum(count for _, count in runs) > PALLETS:
            raise error("limit", TOO_MANY)
        self.pallets += [destination for destination, count in runs for _ in range(count)]


def write_conveyor(conveyor: Conveyor) -> str:
    lines = list(rows(spelt(conveyor.pallets, "grip|window|wait")))
    pallets = f"pallets {lines[0]}" if len(lines) == 1 else braced("pallets", lines)
    statements = [pallets, f"grip {conveyor.grip}", f"window {conveyor.window}"]
    if conveyor.wait is not None:
        statements.append(f"wait at most {conveyor.wait} trips")
    return compact(f"conveyor {quoted(conveyor.name)}", statements)
