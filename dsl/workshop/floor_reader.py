"""A `floor` statement to a Floor, and the statements that rate how near machines should stand."""

from typing import Any

from timeway.dsl.faults import error
from timeway.dsl.reading import no_body
from timeway.dsl.syntax import Node
from timeway.dsl.workshop.floor import RATINGS, Area, Floor, Proximity, Rating, Supply
from timeway.dsl.workshop.reading import ShopReading
from timeway.dsl.workshop.terms import ShopTerms, choice


def read_floor(reading: ShopReading, terms: ShopTerms, size: Node | None) -> Floor:
    settings: dict[str, Any] = {} if size is None else {"size": terms.value(size)}
    areas: list[Area] = []
    supplies: list[Supply] = []

    def statement(node: Any, inner: ShopTerms) -> None:
        no_body(inner.statement)
        word, span, parts = str(node.data), inner.statement.span, node.children
        if word == "supply":
            supplies.append(Supply(inner.value(parts[0]), inner.value(parts[1]), span=span))
        elif word in ("pillar", "aisle", "forbidden", "zone"):
            areas.append(Area(word, inner.name(parts[0]), span=span, **inner.options(parts[1:])))
        elif word in settings:
            raise error("duplicate", f"`{word.replace('_', ' ')}` is given twice", span)
        else:
            settings[word] = inner.value(parts[0])

    reading.statements(terms.statement.body or (), "floor_statement", statement)
    return Floor(areas=areas, supplies=supplies, span=terms.statement.span, **settings)


def read_rating(terms: ShopTerms, letter: Any, stretch: Node, weight: Any) -> Rating:
    span = terms.statement.span
    name, (near, far) = choice(terms.name(letter), RATINGS, terms.span(letter)), terms.value(stretch)
    return Rating(name, near, far, weight=1 if weight is None else terms.number(weight), span=span)


def read_proximity(terms: ShopTerms, first: Any, second: Any, letter: Any) -> Proximity:
    rating = choice(terms.name(letter), RATINGS, terms.span(letter))
    return Proximity(terms.name(first), terms.name(second), rating, span=terms.statement.span)
