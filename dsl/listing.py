"""A text as its statements, each with its words and braces. Unlike the parser, this goes on past any mistake."""

import re
from collections.abc import Collection, Iterable, Iterator

from attrs import define
from lark import Token

from timeway.dsl import limits
from timeway.dsl.faults import Span
from timeway.dsl.outline import _pieces, _tidy
from timeway.dsl.tokens import Scope

LINE_END = re.compile("\r\n|[\n\r\x85\u2028\u2029]")


@define
class Entry:
    """A statement. It has no `scope` in a block of unknown kind, and a body that is never closed has no `closing`."""

    span: Span
    scope: Scope | None
    tokens: list[Token]
    is_whole: bool
    body: "list[Entry]"
    opening: Span | None = None
    closing: Span | None = None

    @property
    def keyword(self) -> str:
        """The keyword that it starts with, if any."""
        if self.scope is None or not self.tokens:
            return ""
        return self.scope.grammar if self.scope.rule == "header" else self.scope.keywords.get(self.tokens[0].type, "")

    @property
    def inner_scope(self) -> Scope | None:
        return self.scope and self.scope.within(self.keyword)


def listing(text: str, file: str, kinds: Collection[str]) -> list[Entry]:
    """The top-level statements. Raises InputError only past a limit."""
    top: list[Entry] = []
    owners: list[Entry] = []
    for span in _pieces(_tidy(text), file):
        siblings = owners[-1].body if owners else top
        if span.text == "}":
            if owners:
                owners.pop().closing = span
        elif span.text != "{":
            siblings.append(entry_of(span, owners[-1].inner_scope if owners else top_scope(span.text, kinds)))
        elif len(owners) < limits.NESTING:
            if not siblings or siblings[-1].opening:
                siblings.append(entry_of(span, None))
            owners.append(siblings[-1])
            owners[-1].opening = span
    return top


def top_scope(text: str, kinds: Collection[str]) -> Scope | None:
    word = re.split(r'[\s"“”„]', text, maxsplit=1)[0].casefold()
    return Scope(word, "header") if word in kinds else None


def entry_of(span: Span, scope: Scope | None) -> Entry:
    tokens, is_whole = scope.tokens(span.text) if scope else ([], False)
    return Entry(span, scope, tokens, is_whole, [])


def walk(entries: Iterable[Entry]) -> Iterator[Entry]:
    for entry in entries:
        yield entry
        yield from walk(entry.body)


def comments(lines: list[str], entries: Iterable[Entry]) -> dict[int, str]:
    """By line number, each comment exactly as it was typed."""
    quoted_hashes = dict.fromkeys(range(1, len(lines) + 1), 0)
    for entry in walk(entries):
        quoted_hashes[entry.span.line] += entry.span.text.count("#")
    found = {number: lines[number - 1].split("#", count + 1)[count + 1 :] for number, count in quoted_hashes.items()}
    return {number: f"#{rest[0]}".rstrip() for number, rest in found.items() if rest}
