"""The statements of a `line` block to a Line."""

import re
from typing import Any

from timeway.dsl.faults import error
from timeway.dsl.fields import text
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle, Group, Hoist, Place, Recipe, Station, Step, Tank, Travel, TravelRow
from timeway.dsl.outline import Statement
from timeway.dsl.reading import Reading, body_of, no_body
from timeway.dsl.syntax import Node
from timeway.dsl.terms import Terms


def read_line(name: str, block: Statement) -> Line:
    return _LineReading().read(name, block)


class _LineReading(Reading):
    def __init__(self) -> None:
        super().__init__("line")
        self.places: list[Place] = []
        self.groups: list[Group] = []
        self.hoists: list[Hoist] = []
        self.routes: list[tuple[str, Statement]] = []
        self.travel: dict[str, Any] = {}
        self.settings: dict[str, Any] = {}

    def read(self, name: str, block: Statement) -> Line:
        self.each(body_of(block), "line_statement", self._statement)
        # Steps come last: reading one depends on which tanks exist, wherever they are declared.
        spaced = {part.name.casefold(): part.name for part in (*self.places, *self.groups) if " " in part.name}
        steps = [self.each(self._plain(route, spaced), "recipe_statement", _step) for _, route in self.routes]
        return self.finish(
            lambda: Line(
                name,
                self.places,
                [Recipe(title, found, span=route.span) for (title, route), found in zip(self.routes, steps)],
                hoists=self.hoists,
                groups=self.groups,
                travel=Travel(**self.travel) if self.travel else None,
                span=block.span,
                spans=self.spans,
                **self.settings,
            )
        )

    def _plain(self, route: Statement, spaced: dict[str, str]) -> list[Statement]:
        """The steps of a recipe, less those like `Rinse 2` that spell a tank's name without its quotes."""
        plain = []
        for step in body_of(route):
            words = text(step.span.text).casefold().split() if spaced else []
            meant = next((spaced[key] for n in range(2, 9) if (key := " ".join(words[:n])) in spaced), None)
            if meant is None:
                plain.append(step)
                continue
            first, rest = meant.split(" ", 1)
            other = f", or {first} {rest} s for a soak in {first}" if rest.isdigit() else ""
            self.faults += error("ambiguous-name", f'write "{meant}" in quotes for that tank{other}', step.span).faults
        return plain

    def _statement(self, node: Node, terms: Terms) -> None:
        statement = terms.statement
        match node.data:
            case "recipe":
                body_of(statement)
                self.routes.append((terms.name(node.children[0]), statement))
            case "hoist":
                self.hoists.append(self._hoist(terms.name(node.children[0]), statement))
            case "travel":
                self._travel(node, terms)
            case "tank" | "station":
                no_body(statement)
                place = Tank if node.data == "tank" else Station
                name, *options = node.children
                self.places.append(place(terms.name(name), span=statement.span, **terms.options(options)))
            case "group":
                no_body(statement)
                name, baths = node.children
                self.groups.append(Group(terms.name(name), terms.value(baths), span=statement.span))
            case setting:
                no_body(statement)
                self.once(str(setting), statement.span)
                value = _cycle(node, terms) if setting == "cycle" else terms.value(node.children[0])
                self.settings[str(setting)] = value

    def _hoist(self, name: str, statement: Statement) -> Hoist:
        options: dict[str, Any] = {}
        given = Reading(self.grammar)

        def read_option(node: Node, terms: Terms) -> None:
            no_body(terms.statement)
            given.once(str(node.data), terms.statement.span)
            options.update(terms.options([node]))

        self.each(statement.body or (), "hoist_statement", read_option)
        return Hoist(name, span=statement.span, spans=given.spans, **options)

    def _travel(self, node: Node, terms: Terms) -> None:
        statement = terms.statement
        options = terms.options(node.children)
        if statement.body is not None or not options:
            options["table"] = self.each(body_of(statement), "travel_statement", _row)
        for option in options:
            self.once(f"travel_{option}", statement.span)
        self.travel |= options | {"span": statement.span}


def _step(node: Node, terms: Terms) -> Step:
    no_body(terms.statement)
    name, window, *options = node.children
    found = terms.options(options)
    if window is not None:
        found["window"] = terms.value(window)
    return Step(terms.name(name), span=terms.statement.span, **found)


def _row(node: Node, terms: Terms) -> TravelRow:
    no_body(terms.statement)
    name, *cells = node.children
    times = [terms.value(cell) for cell in cells if not isinstance(cell, str)]
    return TravelRow(terms.name(name), times, span=terms.statement.span)


def _cycle(node: Node, terms: Terms) -> Cycle:
    pieces: list[Any] = node.children
    shares = [piece.children for piece in pieces if piece.data == "share"]
    mix = [(terms.name(name), int(re.sub(r"\D", "", count)[:18]) if count else 1) for count, name in shares]
    return Cycle(mix, span=terms.statement.span, **terms.options(pieces[len(shares) :]))
