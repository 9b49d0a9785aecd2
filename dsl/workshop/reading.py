"""What the readers of a workshop's statements share: options, and the rows of tables."""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from timeway.dsl.faults import InputError, error
from timeway.dsl.outline import Statement
from timeway.dsl.reading import Reading, body_of, no_body
from timeway.dsl.syntax import Node
from timeway.dsl.terms import Terms
from timeway.dsl.workshop.fields import SITES
from timeway.dsl.workshop.terms import ShopTerms

T = TypeVar("T")

_PLAIN_ROW = re.compile(
    r'(?:(\w[^\s{};:,#"“”„]*+)|"([^"\\]*+)")\s*+:((?:\s*+[0-9]{1,15}+(?:\.[0-9]{1,9}+)?+(?:,?\s|$))*+)'
)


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
        """Calls `build(name, numbers, span=...)` for each row. Lark would take seconds over a large table."""
        if len(body_of(table)) > SITES:
            raise error("limit", f"a table may have {SITES:,} rows at most", table.span)

        def parsed(node: Any, terms: Terms) -> T:
            no_body(terms.statement)
            numbers = [terms.number(token) for token in node.children[1:] if token.type == "NUMBER"]
            return build(terms.name(node.children[0]), numbers, span=terms.statement.span)

        built: list[T] = []
        for statement in body_of(table):
            plain = _plain_row(statement, build)
            built += self.each([statement], "row_statement", parsed) if plain is None else [plain]
        return built


def _plain_row(statement: Statement, build: Callable[..., T]) -> T | None:
    """None for a row that is unusual or faulty, which the grammar then reads."""
    match = _PLAIN_ROW.fullmatch(statement.span.text)
    if match is None or statement.body is not None:
        return None
    words = match[3].replace(",", " ").split()
    numbers = list(map(_decimal if "." in match[3] else int, words))
    try:
        return build(match[1] or match[2], numbers, span=statement.span)
    except InputError:
        return None


def _decimal(word: str) -> float:
    number = float(word)
    return int(number) if number.is_integer() else number
