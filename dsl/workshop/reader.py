"""The statements of a `workshop` block to a Workshop."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from attrs import evolve

from timeway.dsl.lookalikes import folded
from timeway.dsl.outline import Statement
from timeway.dsl.reading import body_of, no_body
from timeway.dsl.syntax import Node
from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.cells_reader import read_cells
from timeway.dsl.workshop.floor_reader import read_floor, read_proximity, read_rating
from timeway.dsl.workshop.machines import Machine, Site
from timeway.dsl.workshop.reading import ShopReading
from timeway.dsl.workshop.store_reader import read_store
from timeway.dsl.workshop.terms import ShopTerms, choice
from timeway.dsl.workshop.traffic import DISTANCES, Flow, FlowRow, Part, Transport

_ONLY_ONCE = ("flows", "sites", "distance", "moving_cost", "alternatives", "floor", "cells", "store")
_MAY_HAVE_A_BODY = ("machine", "transport", "flows", "sites", "floor", "cells", "store")


def read_workshop(name: str, block: Statement) -> Workshop:
    return _WorkshopReading().read(name, block)


class _WorkshopReading(ShopReading):
    """A statement is read by the method that has its rule's name."""

    def __init__(self) -> None:
        super().__init__()
        self.lists: dict[str, list[Any]] = defaultdict(list)
        self.settings: dict[str, Any] = {}
        self.machines: list[tuple[Machine, bool]] = []  # each with whether it is just a name in a list

    def read(self, name: str, block: Statement) -> Workshop:
        self.statements(body_of(block), "workshop_statement", self._statement)
        given: dict[str, Any] = {**self.lists, **self.settings, "machines": _merged(self.machines)}
        self.new_names.used(self._machines_in_use())
        return self.finish(lambda: Workshop(name, span=block.span, spans=self.spans, **given))

    def _machines_in_use(self) -> Iterator[str]:
        yield from (machine.name for machine, is_listed in self.machines if not is_listed)
        yield from (row.name for row in self.settings.get("flows", ()))
        yield from (name for flow in self.lists["single_flows"] for name in (flow.source, flow.target))
        yield from (name for part in self.lists["parts"] for name in part.route)
        yield from (name for pair in self.lists["proximities"] for name in (pair.first, pair.second))

    def _statement(self, node: Node, terms: ShopTerms) -> None:
        if node.data not in _MAY_HAVE_A_BODY:
            no_body(terms.statement)
        if node.data in _ONLY_ONCE:
            self.once(str(node.data), terms.statement.span)
        getattr(self, f"_{node.data}")(terms, *node.children)

    def _machines(self, terms: ShopTerms, names: Node) -> None:
        self.new_names.plain(terms, names.children)
        self.machines += [(Machine(terms.name(name), span=terms.span(name)), True) for name in names.children]

    def _machine(self, terms: ShopTerms, name: Any, *inline: Node) -> None:
        options = self.options(inline, terms, "machine_statement")
        self.machines.append((Machine(terms.name(name), span=terms.statement.span, **options), False))

    def _flows(self, terms: ShopTerms, by: Node | None) -> None:
        self.settings["flows"] = self.rows(terms.statement, FlowRow)
        self.settings["flows_by"] = None if by is None else terms.value(by)

    def _flow(self, terms: ShopTerms, source: Any, target: Any, amount: Any, by: Node | None) -> None:
        means = None if by is None else terms.value(by)
        flow = Flow(terms.name(source), terms.name(target), terms.number(amount), by=means, span=terms.statement.span)
        self.lists["single_flows"].append(flow)

    def _part(self, terms: ShopTerms, name: Any, *rest: Node) -> None:
        route, options = terms.value(rest[-1]), terms.options(rest[:-1])
        self.lists["parts"].append(Part(terms.name(name), route, span=terms.statement.span, **options))

    def _transport(self, terms: ShopTerms, name: Any, *inline: Node) -> None:
        options, span = self.options(inline, terms, "transport_statement"), terms.statement.span
        if "distance" in options:
            options["distance"] = choice(options["distance"], DISTANCES, span)
        self.lists["transports"].append(Transport(terms.name(name), span=span, **options))

    def _distance(self, terms: ShopTerms, word: Any) -> None:
        self.settings["distance"] = choice(terms.name(word), ("city-block", "straight"), terms.span(word))

    def _sites(self, terms: ShopTerms) -> None:
        self.lists["sites"] += self.rows(terms.statement, Site)

    def _site(self, terms: ShopTerms, name: Any, at: Node) -> None:
        self.lists["sites"].append(Site(terms.name(name), at=terms.value(at), span=terms.statement.span))

    def _moving_cost(self, terms: ShopTerms, cost: Any) -> None:
        self.settings["moving_cost"] = terms.number(cost)

    def _alternatives(self, terms: ShopTerms, count: Any) -> None:
        self.settings["alternatives"] = terms.number(count)

    def _floor(self, terms: ShopTerms, size: Node | None) -> None:
        self.settings["floor"] = read_floor(self, terms, size)

    def _rating(self, terms: ShopTerms, *parts: Any) -> None:
        self.lists["ratings"].append(read_rating(terms, *parts))

    def _rate(self, terms: ShopTerms, *parts: Any) -> None:
        self.lists["proximities"].append(read_proximity(terms, *parts))

    def _cells(self, terms: ShopTerms, *inline: Node) -> None:
        self.settings["cells"] = read_cells(self, terms, *inline)

    def _store(self, terms: ShopTerms) -> None:
        self.settings["store"] = read_store(self, terms)


def _merged(declared: list[tuple[Machine, bool]]) -> list[Machine]:
    """A `machine` statement may add detail to a name in `machines`, whose order then holds."""
    bare = {machine.name: index for index, (machine, listed) in enumerate(declared) if listed}
    spelling = {folded(name): name for name in bare} | {name: name for name in bare}
    merged = dict(enumerate(machine for machine, _ in declared))
    for index, (machine, listed) in enumerate(declared):
        name = spelling.get(machine.name) or spelling.get(folded(machine.name))
        if not listed and name in bare:
            merged[bare.pop(name)] = evolve(merged.pop(index), name=name)
    return list(merged.values())
