"""What the readers of a workshop's statements share: its own terms, options, and the rows of tables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from lark import Token

from timeway.dsl.faults import Span, did_you_mean, error
from timeway.dsl.reading import Reading, body_of, no_body, plain_row
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.terms import Terms, scaled
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.workshop.parts import Point

_KILOGRAMS = {"g": 0.001, "kg": 1, "t": 1000, "lb": 0.45359237}


class ShopTerms(Terms):
    def _size(self, _: Node, width: Node, depth: Node) -> Point:
        return self._stretch(_, width, depth)

    def _point(self, _: Node, x: Any, y: Any, unit: Token | None) -> Point:
        unit = unit or y.children[1]
        across, up = (self._length(part, part.children[0], part.children[1] or unit) for part in (x, y))
        return across, up

    def _corners(self, _: Node, *corners: Any) -> tuple[Point, ...]:
        last = corners[-1].children[2]
        return tuple(self._corner(corner, last) for corner in corners)

    def _corner(self, corner: Any, last_unit: Token | None) -> Point:
        x, y, unit = corner.children
        return self._point(corner, x, y, unit or y.children[1] or last_unit)

    def _mass(self, node: Node, number: Token, unit: Token | None) -> float:
        if unit is None:
            raise self._error("missing-unit", "a weight needs a unit: g, kg, t or lb", node)
        return scaled(self.number(number), _KILOGRAMS[unit.casefold().removesuffix("s")])

    def _angles(self, _: Node, *angles: Token) -> tuple[float, ...]:
        return tuple(map(self.number, angles))

    def _route(self, node: Node, *machines: Token) -> tuple[str, ...]:
        return self._names(node, *machines)

    def _by(self, _: Node, transport: Token) -> str:
        return self.name(transport)

    def _count_exactly(self, node: Node, count: Token) -> tuple[float | None, float | None]:
        return self._count_range(node, count, count)

    def _count_range(self, _: Node, least: Token | None, most: Token | None) -> tuple[float | None, float | None]:
        return None if least is None else self.number(least), None if most is None else self.number(most)


def choice(word: str, choices: Sequence[str], span: Span) -> str:
    """One of a few words, in any case."""
    found = next((known for known in choices if known.casefold() == word.casefold()), None)
    if found is None:
        hint = did_you_mean(word, choices) or f"; expected {', '.join(choices[:-1])} or {choices[-1]}"
        raise error("syntax", f"unexpected `{word[:40]}`{hint}", span.narrowed(word))
    return found


T = TypeVar("T")


class ShopReading(Reading):
    def __init__(self) -> None:
        super().__init__("workshop")

    def statements(self, statements: Iterable[Statement], rule: str, read: Callable[[Node, ShopTerms], T]) -> list[T]:
        return self.each(statements, rule, lambda node, terms: read(node, ShopTerms(terms.statement)))

    def options(self, inline: Iterable[Any], terms: ShopTerms, rule: str) -> dict[str, Any]:
        """The options that follow a statement's name, with those in its braces if it has any."""
        found = terms.options(inline)

        def add(node: Node, inner: ShopTerms) -> None:
            no_body(inner.statement)
            for key, value in inner.options(node.children).items():
                if key in found:
                    raise error("duplicate", f"`{key.replace('_', ' ')}` is given twice", inner.statement.span)
                found[key] = value

        self.statements(terms.statement.body or (), rule, add)
        return found

    def rows(self, table: Statement, build: Callable[..., T]) -> list[T]:
        """Calls `build(name, numbers, span=...)` for each row."""

        def parsed(node: Any, terms: Terms) -> T:
            no_body(terms.statement)
            numbers = [terms.number(token) for token in node.children[1:] if token.type == "NUMBER"]
            return build(terms.name(node.children[0]), numbers, span=terms.statement.span)

        built: list[T] = []
        for statement in body_of(table):
            plain = plain_row(statement, build)
            built += self.each([statement], "row_statement", parsed) if plain is None else [plain]
        return built
