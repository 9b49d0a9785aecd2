"""The statements of a `store` to a Store."""

import sys
from collections import defaultdict
from typing import Any

from lark import Token

from timeway.dsl.faults import error
from timeway.dsl.reading import body_of, no_body
from timeway.dsl.syntax.orders import NAMES, ORDER
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.workshop.store import Apart, Bin, Frequent, Heavy, Item, Order, Rack, Store
from timeway.dsl.workshop.terms import ShopReading, ShopTerms

_SETTINGS = ("depot", "access_weight", "affinity_weight", "moves")


def read_store(reading: ShopReading, terms: ShopTerms) -> Store:
    body = _StoreBody(reading)
    for statement in body_of(terms.statement):
        if order := _plain_order(statement):
            body.lists["orders"].append(order)
        else:
            reading.statements([statement], "store_statement", body.read)
    reading.new_names.used(name for order in body.lists["orders"] for name in order.items)
    reading.new_names.used(name for rule in body.lists["apart"] for name in (*rule.items, *rule.others))
    return Store(span=terms.statement.span, **body.lists, **body.settings)


def _plain_order(statement: Statement) -> Order | None:
    """Lark would take seconds over a year's orders. None for anything unusual, which the grammar then reads."""
    match = ORDER.fullmatch(statement.span.text)
    if match is None or statement.body is not None:
        return None
    listed = match[2]
    names = [name.strip('"') for name in NAMES.findall(listed)] if '"' in listed else listed.replace(",", " ").split()
    return Order(tuple(map(sys.intern, names)), int(match[1] or 1), span=statement.span)


class _StoreBody:
    """A statement is read by the method that has its rule's name."""

    def __init__(self, reading: ShopReading) -> None:
        self.reading = reading
        self.lists: dict[str, Any] = defaultdict(list)
        self.settings: dict[str, Any] = {}

    def read(self, node: Node, terms: ShopTerms) -> None:
        no_body(terms.statement)
        if node.data in _SETTINGS:
            self.reading.once(f"store.{node.data}", terms.statement.span)
            self.settings[str(node.data)] = terms.value(node.children[0])
        else:
            getattr(self, f"_{node.data}")(terms, *node.children)

    def _add(self, key: str, sort: type, terms: ShopTerms, *pieces: Any, **options: Any) -> None:
        self.lists[key].append(sort(*map(terms.value, pieces), span=terms.statement.span, **options))

    def _rack(self, terms: ShopTerms, *pieces: Any) -> None:
        self._add("racks", Rack, terms, *(piece for piece in pieces if piece is not None))

    def _bin(self, terms: ShopTerms, name: Token, at: Node, *options: Node) -> None:
        self._add("bins", Bin, terms, name, at, **terms.options(options))

    def _aisle(self, terms: ShopTerms, at: Node) -> None:
        self.lists["aisles"].append(terms.value(at))

    def _travel_cost(self, terms: ShopTerms, *options: Node) -> None:
        self.reading.once("store.cost", terms.statement.span)
        self.settings |= terms.options(options)

    def _items(self, terms: ShopTerms, names: Node) -> None:
        self.reading.new_names.plain(terms, names.children)
        self.lists["items"] += [Item(terms.name(name), span=terms.span(name)) for name in names.children]

    def _item(self, terms: ShopTerms, name: Token, *options: Node) -> None:
        self._add("items", Item, terms, name, **terms.options(options))

    def _order(self, terms: ShopTerms, names: Node) -> None:
        self._add("orders", Order, terms, names)

    def _orders(self, terms: ShopTerms, times: Token, names: Node) -> None:
        self._add("orders", Order, terms, names, times)

    def _heavy(self, terms: ShopTerms, weight: Node, height: Node) -> None:
        self._add("heavy", Heavy, terms, weight, height)

    def _frequent(self, terms: ShopTerms, orders: Token, depth: Node) -> None:
        self._add("frequent", Frequent, terms, orders, depth)

    def _apart(self, terms: ShopTerms, distance: Node, weight: Token | None, names: Node) -> None:
        words: list[Any] = names.children
        cuts = [index for index, word in enumerate(words) if word.casefold() == "from"]
        if len(cuts) != 1:
            raise error("syntax", "`apart` needs one `from`, as in `apart 3 m: Bleach from Flour Sugar`")
        items, others = (tuple(map(terms.name, side)) for side in (words[: cuts[0]], words[cuts[0] + 1 :]))
        least, clear = terms.value(distance) if distance.data == "stretch" else (terms.value(distance), None)
        if weight is not None and clear is None:
            raise error("conflict", "a weight needs a range over which it fades, as in `apart 3..5 m weight 20`")
        options = {} if weight is None else {"weight": terms.number(weight)}
        self.lists["apart"].append(Apart(items, others, least, clear, span=terms.statement.span, **options))
