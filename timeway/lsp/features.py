"""What an editor asks for: completions, the meaning of a word, and a file's outline."""

import re
import textwrap
from collections.abc import Iterator

from attrs import evolve, frozen
from lark import Token

from timeway.dsl.faults import Span
from timeway.dsl.names import QUOTED
from timeway.dsl.syntax.grammar import Scope, keywords_of
from timeway.dsl.syntax.tree import Statement, walk
from timeway.dsl.writing import quoted
from timeway.kinds import KINDS
from timeway.lsp.document import Declaration, Document, cue_of, declared, declared_by, name_of, role_after, span_of
from timeway.lsp.glossary import meaning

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
    before = str(owners[0].filled_in(before))
    found = (each for tokens in _readings(scope, before) for each in _after(owners, scope, tokens, typed))
    return typed, list({each.text: each for each in found}.values())


def _readings(scope: Scope, before: str) -> Iterator[list[Token]]:
    for sequel in _SEQUELS:
        tokens = [t for t in scope.tokens(before + sequel)[0] if (t.start_pos or 0) + len(t) <= len(before)]
        if ((tokens[-1].start_pos or 0) + len(tokens[-1]) if tokens else 0) == len(before.rstrip()):
            yield tokens


def _after(owners: list[Statement], scope: Scope, tokens: list[Token], typed: Span) -> Iterator[Suggestion]:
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


def renamed(document: Document, cursor: Span, name: str) -> list[tuple[Span, str]]:
    """The edits that rename something of a line. Raises ValueError, with the cause, if that is not safe."""
    owners, spans, name = document.around(cursor)[0], document.mentions(cursor), name.strip()
    if not spans or owners[0].keyword != "line":
        raise ValueError("only a name that is written out in a line can be renamed")
    if not all(entry.is_whole for entry in walk(owners[:1])):
        raise ValueError("mend this line's syntax first, or a use of the name could be missed")
    if not name or not name.isprintable():
        raise ValueError("a name is one line of text")
    if any(each.name.casefold() == name.casefold() and each.span not in spans for each in declared(owners[0])):
        raise ValueError(f"{name} is already a name in this line")
    # Bare, a number could pass for a count, and a keyword for an option.
    text = quoted(name, "|".join((r"[0-9].*", "x", *keywords_of("line").values())))
    return [(span, text) for span in spans]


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


def _within(owner: Statement) -> Iterator[Symbol]:
    for entry in owner.body or ():
        # Products and destinations are mentioned, not declared.
        names = [each for each in declared_by(owner, entry) if each.sort not in ("product", "destination")]
        yield from (_symbol(entry, each.name, each.sort, each.span) for each in names)
        if entry.opening and entry.keyword and not names:
            yield _symbol(entry, entry.keyword, "", span_of(entry, entry.tokens[0]))


def _symbol(entry: Statement, name: str, sort: str, span: Span) -> Symbol:
    ends = (each.closing or each.opening or each.span for each in walk([entry]))
    last = max(ends, key=lambda end: (end.line, end.column))
    return Symbol(name if name.strip() else span.text, sort, span, entry.span, last, list(_within(entry)))
