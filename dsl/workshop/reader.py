"""The statements of a `workshop` block to a Workshop."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from attrs import evolve

from timeway.dsl.faults import Fault, Span, error
from timeway.dsl.names import folded
from timeway.dsl.reading import Size, body_of, by_keyword, check, inside, listed, named, no_body, unquoted
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.workshop import store
from timeway.dsl.workshop.block import CELL_MACHINES, PARTS, Workshop
from timeway.dsl.workshop.floor import (
    ALL_CORNERS,
    AREAS,
    COMPASS,
    FLOOR_MACHINES,
    FOOTPRINT_CORNERS,
    RATINGS,
    Area,
    Floor,
    Proximity,
    Rating,
    Supply,
    is_chart,
)
from timeway.dsl.workshop.parts import (
    CORNERS,
    DISTANCES,
    MACHINES,
    SITES,
    STATEMENTS,
    STEPS,
    Cells,
    Flow,
    FlowRow,
    Machine,
    NamedCell,
    Part,
    Site,
    Transport,
)
from timeway.dsl.workshop.store_reader import read_store
from timeway.dsl.workshop.terms import ShopReading, ShopTerms, choice

_OUTLINE = re.compile(r"\boutline((?:[\s,]*+\([^()]*+\)\s*+(?:mm|cm|m|inch(?:es)?|ft)?+)++)", re.IGNORECASE)


def check_text(name: str, block: Statement) -> None:
    check(f"workshop {name}", _sizes(block))


def _sizes(block: Statement) -> Iterator[Size]:
    yield len(inside([block])), STATEMENTS, "statements", block.span
    found = by_keyword(inside([block]))
    # A `machine` statement may add detail to a name in `machines`.
    machines = max(len(found["machine"]), named(found["machines"]))
    yield machines, MACHINES, "machines", [block, *found["machines"]][-1].span
    yield len(found["site"]) + len(inside(found["sites"])), SITES, "sites", block.span
    yield len(inside(found["flows"])), MACHINES, "rows of flows", block.span
    for row in inside(found["flows"] + found["sites"]):
        yield len(listed(row)), max(MACHINES, SITES), "numbers in one row", row.span
    routes = map(listed, found["part"])
    yield sum(len(route) - route.count("->") - route.count("→") for route in routes), STEPS, "steps", block.span
    for cells in found["cells"][:1]:
        yield machines, CELL_MACHINES, "machines to form cells from", cells.span
        yield len(found["cell"]) + len(found["together"]), CELL_MACHINES, "`cell` and `together` lists", cells.span
        yield len(found["part"]), PARTS, "parts to form cells from", cells.span
    for floor in found["floor"][:1]:
        yield machines, FLOOR_MACHINES, "machines on its floor", floor.span
        for machine in found["machine"] + inside(found["machine"]):
            yield _corners(machine), FOOTPRINT_CORNERS, "corners in a machine's outline", machine.span
        yield from _of_floor(by_keyword(inside([floor])), floor.span)
    for statement in found["store"][:1]:
        yield from _of_store(by_keyword(inside([statement])), statement.span)


def _of_floor(found: dict[str, list[Statement]], span: Span) -> Iterator[Size]:
    areas = [area for word in ("pillar", "aisle", "forbidden", "zone") for area in found[word]]
    yield len(areas) + len(found["supply"]), AREAS, "areas and supplies", span
    for shape in areas + found["outline"]:
        yield _corners(shape), CORNERS, "corners in one outline", shape.span
    yield sum(map(_corners, areas)), ALL_CORNERS, "corners in its areas", span


def _of_store(found: dict[str, list[Statement]], span: Span) -> Iterator[Size]:
    yield len(found["item"]) + named(found["items"]), store.ITEMS, "items", span
    yield len(found["bin"]) + len(found["rack"]), store.BINS, "bins", span
    yield len(found["aisle"]), store.AISLES, "aisles", span
    yield len(found["heavy"]) + len(found["frequent"]), store.RULES, "`heavy` and `frequent` rules", span
    # The shortest side of a rule has one item, and `from` is none.
    yield sum(len(listed(rule)) - 2 for rule in found["apart"]), store.APART_PAIRS, "pairs to keep apart", span


def _corners(statement: Statement) -> int:
    outline = _OUTLINE.search(unquoted(statement))
    return outline[1].count("(") if outline else 0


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
        self.named: list[NamedCell] = []
        self.together: list[tuple[str, ...]] = []

    def read(self, name: str, block: Statement) -> Workshop:
        self.statements(body_of(block), "workshop_statement", self._statement)
        if not is_chart(ratings := self.lists["ratings"], self.lists["proximities"]):
            ratings[:] = [evolve(rating, weight=1) if rating.weight is None else rating for rating in ratings]
        if span := self.spans.get("cell") or self.spans.get("together 0"):
            if "cells" in self.settings:
                self.settings["cells"] = evolve(self.settings["cells"], named=self.named, together=self.together)
            elif "cells" not in self.spans:
                self.faults.append(Fault("missing", "`cell` and `together` need `cells`, which forms the cells", span))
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
        settings: dict[str, Any] = {} if size is None else {"size": terms.value(size)}
        areas: list[Area] = []
        supplies: list[Supply] = []

        def statement(node: Any, inner: ShopTerms) -> None:
            no_body(inner.statement)
            word, span, parts = str(node.data), inner.statement.span, node.children
            if word == "supply":
                supplies.append(Supply(inner.value(parts[0]), inner.value(parts[1]), span=span))
            elif word in ("pillar", "aisle", "forbidden", "zone"):
                options = inner.options(parts[1:])
                if "one_way" in options:
                    options["one_way"] = choice(options["one_way"], COMPASS, span)
                areas.append(Area(word, inner.name(parts[0]), span=span, **options))
            elif word in settings:
                raise error("duplicate", f"`{word.replace('_', ' ')}` is given twice", span)
            else:
                settings[word] = inner.value(parts[0]) if parts else True

        self.statements(terms.statement.body or (), "floor_statement", statement)
        self.settings["floor"] = Floor(areas=areas, supplies=supplies, span=terms.statement.span, **settings)

    def _rating(self, terms: ShopTerms, letter: Any, stretch: Node, weight: Any) -> None:
        name, (near, far) = choice(terms.name(letter), RATINGS, terms.span(letter)), terms.value(stretch)
        weight = None if weight is None else terms.number(weight)
        self.lists["ratings"].append(Rating(name, near, far, weight=weight, span=terms.statement.span))

    def _rate(self, terms: ShopTerms, first: Any, second: Any, letter: Any) -> None:
        rating, span = choice(terms.name(letter), RATINGS, terms.span(letter)), terms.statement.span
        self.lists["proximities"].append(Proximity(terms.name(first), terms.name(second), rating, span=span))

    def _cells(self, terms: ShopTerms, *inline: Node) -> None:
        options, span = self.options(inline, terms, "cells_statement"), terms.statement.span
        fewest, most = options.pop("count", (None, None))
        least, largest = options.pop("size", (None, None))
        if "aim" in options:
            options["aim"] = choice(options["aim"], ("efficacy", "flow"), span)
        self.settings["cells"] = Cells(fewest=fewest, most=most, smallest=least, largest=largest, span=span, **options)

    def _cell(self, terms: ShopTerms, name: Any, names: Node) -> None:
        self.named.append(NamedCell(terms.name(name), terms.value(names), span=terms.statement.span))
        self.spans.setdefault("cell", terms.statement.span)

    def _together(self, terms: ShopTerms, names: Node) -> None:
        self.spans[f"together {len(self.together)}"] = terms.statement.span
        self.together.append(terms.value(names))

    def _store(self, terms: ShopTerms) -> None:
        self.settings["store"] = read_store(self, terms)


def _merged(declared: list[tuple[Machine, bool]]) -> list[Machine]:
    """A `machine` statement may add detail to a name in `machines`, whose order then holds."""
    bare = {machine.name: index for index, (machine, listed) in enumerate(declared) if listed}
    spelling = {folded(name): name for name in bare} | {name: name for name in bare}
    merged = dict(enumerate(machine for machine, _ in declared))
    for index, (machine, is_bare) in enumerate(declared):
        name = spelling.get(machine.name) or spelling.get(folded(machine.name))
        if not is_bare and name in bare:
            merged[bare.pop(name)] = evolve(merged.pop(index), name=name)
    return list(merged.values())
