"""What a keyword means, or how a name was declared, as Markdown."""

import re
import textwrap

from attrs import evolve

from timeway.dsl.faults import Span
from timeway.lsp.document import Declaration, Document, span_of
from timeway.lsp.glossary import meaning

_MOST_LINES = 30


def hover(document: Document, cursor: Span) -> tuple[Span, str] | None:
    if named := document.definition(cursor):
        return named[0], _shown(document, named[1])
    if (found := document.token_at(cursor)) is None:
        starts = (evolve(each.entry.span, end_column=each.entry.span.column + 5) for each in document.parameters())
        at = next((s for s in starts if s.line == cursor.line and s.column <= cursor.column <= s.end_column), None)
        return (at, f"**param**: {meaning('param', 'param')}") if at else None
    owners, entry, token = found
    if entry.scope is None:
        return None
    word = entry.keyword if token is entry.tokens[0] else entry.scope.keywords.get(token.type)
    text = word and meaning(entry.scope.grammar, word, entry.keyword, owners[-1].keyword if owners else "")
    return (span_of(entry, token), f"**{word}**: {text}") if text else None


def _shown(document: Document, declaration: Declaration) -> str:
    entry = declaration.entry
    first, last = entry.span.line, (entry.closing or entry.span).line
    lines = document.lines[first - 1 : last]
    shown = [line[:200] for line in lines[:_MOST_LINES]] + ["..."] * (len(lines) > _MOST_LINES)
    source = textwrap.dedent("\n".join(shown))
    fence = "``" + max(re.findall("`+", source), key=len, default="") + "`"
    return f"**{declaration.sort}**, line {first}\n\n{fence}hsp\n{source}\n{fence}"
