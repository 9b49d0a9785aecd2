"""An open file: what stands at a place, and where names are declared. None of it needs the text to be sound.

The parser counts characters from 1 in tidied text: accents composed, invisible marks dropped, and three more line ends.
An editor counts code units from 0 in the text as typed.
"""

import contextlib
import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from attrs import frozen
from lark import Token

from timeway.dsl.faults import InputError, Span
from timeway.dsl.names import tidy
from timeway.dsl.syntax.grammar import Scope
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import LINE_END, USE, Statement, SyntaxTree, walk
from timeway.kinds import KINDS

Position = tuple[int, int]

_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self._codec, self._unit = _UNITS[encoding]
        self._lines: list[str] = []
        self._starts: list[Position] = []
        for number, typed in enumerate(re.split("\r\n|[\n\r]", text)):
            start = 0
            for line in LINE_END.split(typed):
                self._lines.append(line)
                self._starts.append((number, self._units(typed[:start])))
                start += len(line) + 1

    @property
    def end(self) -> Position:
        number, start = self._starts[-1]
        return number, start + self._units(self._lines[-1])

    def in_editor(self, span: Span) -> tuple[Position, Position]:
        return self._in_editor(span.line, span.column), self._in_editor(span.line, span.end_column)

    def cursor(self, position: Position) -> Span:
        """An empty span at an editor's position. One past the end of its line counts as the end."""
        index = max(0, bisect_right(self._starts, position) - 1)
        line, wanted = self._lines[index], position[1] - self._starts[index][1]
        count = bisect_left(range(len(line)), wanted, key=lambda count: self._units(line[:count]))
        column = len(tidy(line[:count])) + 1
        return Span("", index + 1, column, column, tidy(line))

    def _in_editor(self, number: int, column: int) -> Position:
        index = min(number, len(self._lines)) - 1
        line, (row, start) = self._lines[index], self._starts[index]
        if line.isascii() and "\x1a" not in line:
            return row, start + min(column - 1, len(line))
        count = bisect_right(range(len(line) + 1), column - 1, key=lambda count: len(tidy(line[:count]))) - 1
        return row, start + self._units(line[:count])

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit


@frozen
class Role:
    """A name declares something of a sort, refers to something of these sorts, or is one of a few fixed words."""

    declares: str = ""
    sorts: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()


def _new(sort: str, *sorts: str) -> Role:
    return Role(declares=sort, sorts=sorts)


def _one(*sorts: str) -> Role:
    return Role(sorts=sorts)


_PLACE, _STOP = _one("tank", "station", "shuttle"), _one("tank", "station", "shuttle", "group")
_RECIPE, _HOIST, _MACHINE, _ITEM = _one("recipe"), _one("hoist"), _one("machine"), _one("item")
# These are never declared as such, so the first mention counts, and the others may be completed from it.
_PRODUCT, _DESTINATION = _new("product", "product"), _new("destination", "destination")
_RATING = Role(choices=("A", "E", "I", "O", "U", "X", "N"))


def _declaring(*keywords: str) -> dict[str, Role]:
    return {keyword: _new(keyword) for keyword in keywords}


# By kind; then by the keyword of the braces, or else of the statement; then by the last keyword or colon before it.
_ROLES: dict[str, dict[str, dict[str, Role]]] = {
    "line": {
        "line": {
            **_declaring("tank", "station", "group", "hoist", "recipe", "rail", "shuttle", "resource"),
            ":": _one("tank", "station"),
            "cycle": _RECIPE,
        },
        "rail": _declaring("tank", "station", "hoist"),
        "shuttle": {"berth": _one("rail")},
        "serves": {"serves": _STOP},
        "recipe": {"": _STOP, "uses": _one("resource")},
        "travel": {"": _PLACE},
        "batch": {
            "": _one("hoist", "resource", *_STOP.sorts),
            **dict.fromkeys((":", "of"), _RECIPE),
            **dict.fromkeys(("hoist", "on"), _HOIST),
            **dict.fromkeys(("in", "from", "to", "at"), _STOP),
        },
    },
    "conveyor": {"pallets": dict.fromkeys(("pallets", "of", ""), _DESTINATION)},
    "flowrack": {
        "flowrack": {
            **dict.fromkeys(("lane", "expires", "products"), _PRODUCT),
            "order": _new("order"),
        },
        "lane": {"of": _PRODUCT, ":": _PRODUCT},
        **{keyword: {"of": _one("product")} for keyword in ("demand", "order")},
    },
    "workshop": {
        "workshop": {
            **_declaring("part", "transport", "site"),
            "machines": _new("machine"),
            "machine": _new("machine", "machine"),
            **dict.fromkeys(("flow", "to", "together", "rate", "and"), _MACHINE),
            "by": _one("transport"),
            "rating": _RATING,
        },
        "distance": {"distance": Role(choices=("city-block", "straight"))},
        "transport": {"distance": Role(choices=("city-block", "straight", "circular"))},
        "part": {":": _MACHINE},
        "cell": {"cell": _new("cell"), ":": _MACHINE},
        "rate": {":": _RATING},
        "machine": {"at": _one("site"), "from": _one("supply"), "within": _one("zone")},
        "flows": {"": _MACHINE},
        "sites": {"": _new("site")},
        "floor": _declaring("pillar", "aisle", "forbidden", "zone", "supply"),
        "cells": {"aim": Role(choices=("efficacy", "flow"))},
        "store": {
            **_declaring("rack", "bin", "item"),
            "items": _new("item"),
            **dict.fromkeys(("order", ":"), _ITEM),
            "in": _one("bin"),
        },
    },
}


def role_after(owner: Statement, keyword: str, cue: str) -> Role:
    """Of a name in the owner's braces, in a statement that starts with `keyword`, after the `cue`."""
    roles = _ROLES.get(owner.scope.grammar, {}) if owner.scope else {}
    return roles.get(owner.keyword, {}).get(cue) or roles.get(keyword, {}).get(cue) or Role()


def names_in(owner: Statement, entry: Statement) -> list[tuple[Token, Role]]:
    found, cue = [], ""
    for token in entry.tokens:
        if token.type == "NAME":
            is_job = owner.keyword == "batch" and not cue and entry.tokens[1:2] == [":"]
            if entry.keyword == "lane" and cue == "lane" and entry.tokens[2:3] == [":"]:
                found.append((token, _new("lane")))
                continue
            found.append((token, _new("job") if is_job else role_after(owner, entry.keyword, cue)))
        cue = cue_of(entry.scope, token) or cue
    return found


def cue_of(scope: Scope | None, token: Token) -> str:
    return ":" if token == ":" else scope.keywords.get(token.type, "") if scope else ""


@frozen
class Declaration:
    sort: str
    name: str
    span: Span
    entry: Statement


class Document:
    def __init__(self, text: str) -> None:
        self.lines = LINE_END.split(text)
        self.entries: list[Statement] = []
        with contextlib.suppress(InputError):  # past a limit, which the diagnostics say
            self.entries = SyntaxTree(text, "", KINDS, strict=False).statements

    def around(self, cursor: Span) -> tuple[list[Statement], Statement | None]:
        """The statements in whose braces the cursor is, outermost first, and the one that it is in or follows."""
        owners: list[Statement] = []
        while True:
            siblings = (owners[-1].body or []) if owners else self.entries
            entry = next((each for each in reversed(siblings) if _place(each.span) <= _place(cursor)), None)
            if entry is None or entry.opening is None or _place(cursor) <= _place(entry.opening):
                return owners, entry if entry and _goes_on_to(entry, cursor) else None
            if entry.closing and _place(entry.closing) < _place(cursor):
                return owners, None
            owners.append(entry)

    def token_at(self, cursor: Span) -> tuple[list[Statement], Statement, Token] | None:
        owners, entry = self.around(cursor)
        if entry is None:
            return None
        # Between `Cu1` and a comma, the word is meant.
        touching = [
            t for t in entry.tokens if span_of(entry, t).column <= cursor.column <= span_of(entry, t).end_column
        ]
        return (owners, entry, max(touching, key=len)) if touching else None

    def parameters(self) -> list[Declaration]:
        names = ((entry.declaration[0], entry) for entry in self.entries if entry.declaration)
        return [Declaration("parameter", name.text, name, entry) for name, entry in names]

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

    def mentions(self, cursor: Span) -> list[Span]:
        """Wherever the name at the cursor is written. Nowhere, if it comes from a parameter or from `hoists N`."""
        owners, found = self.around(cursor)[0], self.definition(cursor)
        if not owners or not found or found[1].sort == "parameter" or found[1].entry.keyword == "hoists":
            return []
        known, meant, spans = list(declared(owners[0])), found[1], []
        for owner, entry in ((each, entry) for each in walk(owners[:1]) for entry in each.body or ()):
            for token, role in names_in(owner, entry):
                name, sorts = name_of(entry, token), role.sorts or (role.declares,)
                if name.casefold() != meant.name.casefold():
                    continue
                if _resolved(name, [each for each in known if each.sort in sorts]) == meant:
                    if token.startswith("$"):
                        return []
                    spans.append(span_of(entry, token))
        return spans

    def _parameter_at(self, cursor: Span) -> tuple[Span, Declaration] | None:
        if (entry := self.around(cursor)[1]) is None:
            return None
        for use in USE.finditer(entry.span.text):
            if use["name"] and (span := entry.part(*use.span())).column <= cursor.column <= span.end_column:
                named = (each for each in self.parameters() if each.name.casefold() == use["name"].casefold())
                return next(((span, each) for each in named), None)
        return None


def declared(owner: Statement, numbers: Iterator[int] | None = None) -> Iterator[Declaration]:
    """Everything that is declared in a statement's braces, at any depth. Hoists' `numbers` run on from rail to rail."""
    numbers = numbers or itertools.count(1)
    for entry in owner.body or ():
        yield from declared_by(owner, entry)
        yield from declared(entry, numbers)
        if entry.keyword == "hoist":
            next(numbers)
        for number in itertools.islice(numbers, _hoists_alike(entry)):
            yield Declaration("hoist", f"H{number}", span_of(entry, entry.tokens[0]), entry)


def _hoists_alike(entry: Statement) -> int:
    count = name_of(entry, entry.tokens[1]) if entry.keyword == "hoists" and entry.is_whole else ""
    return int(count) if re.fullmatch("[0-9]", count) else 0


def declared_by(owner: Statement, entry: Statement) -> list[Declaration]:
    named = names_in(owner, entry)
    return [Declaration(r.declares, name_of(entry, t), span_of(entry, t), entry) for t, r in named if r.declares]


def name_of(entry: Statement, token: Token) -> str:
    return Terms(entry).name(entry.filled_in(token))


def span_of(entry: Statement, token: Token) -> Span:
    start = token.start_pos or 0
    return entry.part(start, start + len(token))


def _resolved(name: str, known: list[Declaration]) -> Declaration | None:
    """As in the language, case is ignored where only one name fits."""
    alike = [each for each in known if each.name.casefold() == name.casefold()]
    only = alike[0] if len({each.name for each in alike}) == 1 else None
    return next((each for each in alike if each.name == name), only)


def _place(span: Span) -> tuple[int, int]:
    return span.line, span.column


def _goes_on_to(entry: Statement, cursor: Span) -> bool:
    return entry.span.line == cursor.line and not cursor.source[entry.span.end_column - 1 : cursor.column - 1].strip()
