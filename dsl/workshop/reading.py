"""What the readers of a workshop's statements share: options, and the rows of tables."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from timeway.dsl.faults import error
from timeway.dsl.outline import Statement
from timeway.dsl.reading import Reading, body_of, no_body
from timeway.dsl.rows import plain_row
from timeway.dsl.syntax import Node
from timeway.dsl.terms import Terms
from timeway.dsl.workshop.terms import ShopTerms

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
