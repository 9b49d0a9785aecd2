"""An open file: what stands at a place, and where names are declared. None of it needs the text to be sound."""

import contextlib
import re
from collections.abc import Iterator

from attrs import frozen
from lark import Token

from timeway.dsl.faults import InputError, Span
from timeway.dsl.listing import LINE_END, Entry, filled_in, listing
from timeway.dsl.outline import Statement
from timeway.dsl.parameters import DECLARATION, USE
from timeway.dsl.terms import Terms
from timeway.kinds import KINDS
from timeway.lsp.roles import Role, names_in


@frozen
class Declaration:
    sort: str
    name: str
    span: Span
    entry: Entry


class Document:
    def __init__(self, text: str) -> None:
        self.lines = LINE_END.split(text)
        self.entries: list[Entry] = []
        with contextlib.suppress(InputError):  # past a limit, which the diagnostics say
            self.entries = listing(text, "", KINDS)

    def around(self, cursor: Span) -> tuple[list[Entry], Entry | None]:
        """The statements in whose braces the cursor is, outermost first, and the one that it is in or follows."""
        owners: list[Entry] = []
        while True:
            siblings = owners[-1].body if owners else self.entries
            entry = next((each for each in reversed(siblings) if _place(each.span) <= _place(cursor)), None)
            if entry is None or entry.opening is None or _place(cursor) <= _place(entry.opening):
                return owners, entry if entry and _goes_on_to(entry, cursor) else None
            if entry.closing and _place(entry.closing) < _place(cursor):
                return owners, None
            owners.append(entry)

    def token_at(self, cursor: Span) -> tuple[list[Entry], Entry, Token] | None:
        owners, entry = self.around(cursor)
        if entry is None:
            return None
        # Between `Cu1` and a comma, the word is meant.
        touching = [
            t for t in entry.tokens if span_of(entry, t).column <= cursor.column <= span_of(entry, t).end_column
        ]
        return (owners, entry, max(touching, key=len)) if touching else None

    def parameters(self) -> list[Declaration]:
        matches = ((entry, DECLARATION.fullmatch(entry.span.text)) for entry in self.entries)
        return [Declaration("parameter", m["name"], _part(e, *m.span("name")), e) for e, m in matches if m]

    def definition(self, cursor: Span) -> tuple[Span, Declaration] | None:
        """The name at the cursor, and where it is declared."""
        if parameter := self._parameter_at(cursor):
            return parameter
        if not (found := self.token_at(cursor)) or not found[0]:
            return None
        owners, entry, token = found
        role = next((role for name, role in names_in(owners[-1], entry) if name is token), Role())
        sorts = role.sorts or (role.declares,)
        meant = _resolved(name_of(entry, token), [each for each in declared(owners[0]) if each.sort in sorts])
        return (span_of(entry, token), meant) if meant else None

    def _parameter_at(self, cursor: Span) -> tuple[Span, Declaration] | None:
        if (entry := self.around(cursor)[1]) is None:
            return None
        for use in USE.finditer(entry.span.text):
            if use["name"] and (span := _part(entry, *use.span())).column <= cursor.column <= span.end_column:
                named = (each for each in self.parameters() if each.name.casefold() == use["name"].casefold())
                return next(((span, each) for each in named), None)
        return None


def declared(owner: Entry) -> Iterator[Declaration]:
    """Everything that is declared in a statement's braces, at any depth."""
    hoists = 0
    for entry in owner.body:
        yield from declared_by(owner, entry)
        yield from declared(entry)
        hoists += entry.keyword == "hoist"
        for _ in range(_hoists_alike(entry)):
            hoists += 1
            yield Declaration("hoist", f"H{hoists}", span_of(entry, entry.tokens[0]), entry)


def _hoists_alike(entry: Entry) -> int:
    count = name_of(entry, entry.tokens[1]) if entry.keyword == "hoists" and entry.is_whole else ""
    return int(count) if re.fullmatch("[0-9]", count) else 0


def declared_by(owner: Entry, entry: Entry) -> list[Declaration]:
    named = names_in(owner, entry)
    return [Declaration(r.declares, name_of(entry, t), span_of(entry, t), entry) for t, r in named if r.declares]


def name_of(entry: Entry, token: Token) -> str:
    return Terms(Statement(entry.span)).name(filled_in(token, entry.values))


def span_of(entry: Entry, token: Token) -> Span:
    start = token.start_pos or 0
    return _part(entry, start, start + len(token))


def _part(entry: Entry, start: int, end: int) -> Span:
    return Statement(entry.span).part(start, end)


def _resolved(name: str, known: list[Declaration]) -> Declaration | None:
    """As in the language, case is ignored where only one name fits."""
    alike = [each for each in known if each.name.casefold() == name.casefold()]
    only = alike[0] if len({each.name for each in alike}) == 1 else None
    return next((each for each in alike if each.name == name), only)


def _place(span: Span) -> tuple[int, int]:
    return span.line, span.column


def _goes_on_to(entry: Entry, cursor: Span) -> bool:
    return entry.span.line == cursor.line and not cursor.source[entry.span.end_column - 1 : cursor.column - 1].strip()
