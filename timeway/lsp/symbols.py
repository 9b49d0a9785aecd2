"""The outline of a file: its blocks, the statements that have braces, and what is declared."""

from collections.abc import Iterator

from attrs import frozen

from timeway.dsl.faults import Span
from timeway.dsl.listing import Entry, walk
from timeway.lsp.document import Document, declared_by, name_of, span_of


@frozen
class Symbol:
    """It runs from the start of `first` to the end of `last`, and `span` is its name."""

    name: str
    sort: str
    span: Span
    first: Span
    last: Span
    children: "list[Symbol]"


def symbols(document: Document) -> list[Symbol]:
    named = [(block, block.tokens[1]) for block in document.entries if len(block.tokens) > 1]
    blocks = [_symbol(block, name_of(block, name), block.keyword, span_of(block, name)) for block, name in named]
    return [*(_symbol(each.entry, each.name, each.sort, each.span) for each in document.parameters()), *blocks]


def _within(owner: Entry) -> Iterator[Symbol]:
    for entry in owner.body:
        # Products and destinations are mentioned, not declared.
        names = [each for each in declared_by(owner, entry) if each.sort not in ("product", "destination")]
        yield from (_symbol(entry, each.name, each.sort, each.span) for each in names)
        if entry.opening and entry.keyword and not names:
            yield _symbol(entry, entry.keyword, "", span_of(entry, entry.tokens[0]))


def _symbol(entry: Entry, name: str, sort: str, span: Span) -> Symbol:
    ends = (each.closing or each.opening or each.span for each in walk([entry]))
    last = max(ends, key=lambda end: (end.line, end.column))
    return Symbol(name if name.strip() else span.text, sort, span, entry.span, last, list(_within(entry)))
