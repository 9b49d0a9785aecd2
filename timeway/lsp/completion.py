"""What may be typed at a place: the keywords that the grammar accepts there, and the names that fit."""

import re
from collections.abc import Iterator

from attrs import evolve, frozen
from lark import Token

from timeway.dsl.faults import Span
from timeway.dsl.listing import Entry, filled_in
from timeway.dsl.lookalikes import QUOTED
from timeway.dsl.tokens import Scope
from timeway.dsl.writing import quoted
from timeway.kinds import KINDS
from timeway.lsp.document import Document, declared
from timeway.lsp.glossary import meaning
from timeway.lsp.roles import cue_of, role_after

UNITS = {
    "TIME_UNIT": ("s", "min", "h"),
    "LENGTH_UNIT": ("mm", "cm", "m", "inch", "ft"),
    "MASS_UNIT": ("g", "kg", "t", "lb"),
}

# Closed quotes and all else, up to the word or open quote that is being typed.
_WORD = re.compile(rf'{QUOTED}|["“”„].*|\$\w*|[0-9]*\.\.[0-9]*|\w[^\s:,"“”„]*|#|\S')
# Whether `2` is a name or a count depends on what follows it, so each of these is tried.
_SEQUELS = ("", "a", "cycles", "a at", "of")


@frozen
class Suggestion:
    text: str
    sort: str
    meaning: str = ""


def suggestions(document: Document, cursor: Span) -> tuple[Span, list[Suggestion]]:
    """The start of a word, up to the cursor, and what may replace it."""
    owners, entry = document.around(cursor)
    words = list(_WORD.finditer(cursor.source[: cursor.column - 1]))
    if any(word[0] == "#" for word in words):
        return cursor, []
    is_typing = words and words[-1].end() == cursor.column - 1 and re.match(r'[\w"“”„$]', words[-1][0])
    typed = evolve(cursor, column=words[-1].start() + 1) if is_typing else cursor
    before = cursor.source[entry.span.column - 1 : typed.column - 1] if entry else ""
    parameters = [Suggestion(f"${each.name}", each.sort, each.entry.span.text) for each in document.parameters()]
    if typed.text.startswith("$"):
        return typed, parameters
    if not owners:
        return typed, [] if before else [Suggestion(word, "keyword", meaning(word, word)) for word in (*KINDS, "param")]
    if (scope := owners[-1].inner_scope) is None:
        return typed, []
    before = str(filled_in(before, owners[0].values))
    found = (each for tokens in _readings(scope, before) for each in _after(owners, scope, tokens, typed))
    return typed, list({each.text: each for each in found}.values())


def _readings(scope: Scope, before: str) -> Iterator[list[Token]]:
    for sequel in _SEQUELS:
        tokens = [t for t in scope.tokens(before + sequel)[0] if (t.start_pos or 0) + len(t) <= len(before)]
        if ((tokens[-1].start_pos or 0) + len(tokens[-1]) if tokens else 0) == len(before.rstrip()):
            yield tokens


def _after(owners: list[Entry], scope: Scope, tokens: list[Token], typed: Span) -> Iterator[Suggestion]:
    expected, owner = scope.expected(tokens), owners[-1]
    cues = [cue for token in tokens if (cue := cue_of(scope, token))]
    first = scope.keywords.get(tokens[0].type, "") if tokens else ""
    if "NAME" in expected:
        role = role_after(owner, first, cues[-1] if cues else "")
        yield from (Suggestion(word, "keyword") for word in role.choices)
        for each in declared(owners[0]):
            is_being_typed = (each.span.line, each.span.column) == (typed.line, typed.column)
            if each.sort in role.sorts and not is_being_typed:
                yield Suggestion(quoted(each.name), each.sort)
    for word in sorted(scope.keywords[terminal] for terminal in expected & scope.keywords.keys()):
        yield Suggestion(word, "keyword", meaning(scope.grammar, word, first or word, owner.keyword))
    yield from (Suggestion(unit, "unit") for terminal, units in UNITS.items() if terminal in expected for unit in units)
