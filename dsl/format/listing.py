"""A text as its statements, each with its words and braces. Unlike the parser, this goes on past any mistake."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property

from attrs import Factory, define, evolve
from lark import Token

from timeway.dsl import limits
from timeway.dsl.faults import Filled, Span, Use
from timeway.dsl.lookalikes import tidy
from timeway.dsl.syntax.outline import _pieces
from timeway.dsl.syntax.parameters import DECLARATION, USE
from timeway.dsl.syntax.tokens import Scope

LINE_END = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_HASH = re.compile("[#＃]")


@define
class Entry:
    """A statement. It has no `scope` in a block of unknown kind, and a body that is never closed has no `closing`."""

    span: Span
    scope: Scope | None
    values: Mapping[str, str]  # of the file's parameters, by folded name
    body: "list[Entry]" = Factory(list)
    opening: Span | None = None
    closing: Span | None = None

    @cached_property
    def _read(self) -> tuple[list[Token], bool]:
        return self.read(self.span.text)

    def read(self, text: str) -> tuple[list[Token], bool]:
        """The tokens of such a text before its first mistake, and whether it has none. `$name` is one token."""
        if self.scope is None:
            return [], DECLARATION.fullmatch(text) is not None
        if "$" not in text:
            return self.scope.tokens(text)
        filled = filled_in(text, self.values)
        tokens, is_whole = self.scope.tokens(str(filled))
        return _as_written(tokens, filled), is_whole

    @property
    def tokens(self) -> list[Token]:
        return self._read[0]

    @property
    def is_whole(self) -> bool:
        return self._read[1]

    @property
    def keyword(self) -> str:
        """The keyword that it starts with, if any."""
        if self.scope is None or not self.tokens:
            return ""
        return self.scope.grammar if self.scope.rule == "header" else self.scope.keywords.get(self.tokens[0].type, "")

    @cached_property
    def inner_scope(self) -> Scope | None:
        return self.scope and self.scope.within(self.keyword)


def listing(text: str, file: str, kinds: Collection[str]) -> list[Entry]:
    """The top-level statements. Raises InputError only past a limit."""
    top: list[Entry] = []
    owners: list[Entry] = []
    spans = list(_pieces(tidy(text), file))
    declarations = filter(None, (DECLARATION.fullmatch(span.text) for span in reversed(spans)))
    values = {found["name"].casefold(): found["value"] for found in declarations}
    for span in spans:
        siblings = owners[-1].body if owners else top
        if span.text == "}":
            if owners:
                owners.pop().closing = span
        elif span.text != "{":
            siblings.append(Entry(span, owners[-1].inner_scope if owners else _top_scope(span.text, kinds), values))
        elif len(owners) < limits.NESTING:
            if not siblings or siblings[-1].opening:
                siblings.append(Entry(span, None, values))
            owners.append(siblings[-1])
            owners[-1].opening = span
    return top


def _top_scope(text: str, kinds: Collection[str]) -> Scope | None:
    word = re.split(r'[\s"“”„]', text, maxsplit=1)[0].casefold()
    return Scope(word, "header") if word in kinds else None


def filled_in(text: str, values: Mapping[str, str]) -> Filled:
    """With the value in place of each known parameter."""
    uses, filled, taken = [], "", 0
    for use in USE.finditer(text):
        if (value := values.get((use["name"] or "").casefold())) is not None and len(
            filled
        ) <= limits.STATEMENT_CHARACTERS:
            filled += text[taken : use.start()]
            uses.append(Use(use["name"], value, *use.span(), len(filled)))
            filled, taken = filled + value, use.end()
    return Filled(filled + text[taken:], Span("", 1, 1, len(text) + 1, text), tuple(uses), {})


def _as_written(tokens: list[Token], filled: Filled) -> list[Token]:
    """The tokens of one value become one, of the first's type."""
    found: list[tuple[str, Span]] = []
    for token in tokens:
        column = (token.start_pos or 0) + 1
        sort, span = token.type, filled.locate(Span("", 1, column, column + len(token)))
        if found and span.column < found[-1][1].end_column:
            sort, first = found.pop()
            span = evolve(first, end_column=span.end_column)
        found.append((sort, span))
    return [Token(sort, span.text, span.column - 1) for sort, span in found]


def walk(entries: Iterable[Entry]) -> Iterator[Entry]:
    for entry in entries:
        yield entry
        yield from walk(entry.body)


def comments(lines: list[str], entries: Iterable[Entry]) -> dict[int, str]:
    """By line number, each comment exactly as it was typed."""
    quoted_hashes = dict.fromkeys(range(1, len(lines) + 1), 0)
    for entry in walk(entries):
        quoted_hashes[entry.span.line] += len(_HASH.findall(entry.span.text))
    found = {number: _HASH.split(lines[number - 1], count + 1)[count + 1 :] for number, count in quoted_hashes.items()}
    return {number: f"#{rest[0]}".rstrip() for number, rest in found.items() if rest}
