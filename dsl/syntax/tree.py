"""The syntax tree of a text, as grammars/file.lark states it, for the reader, the formatter and the language server."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from attrs import define, evolve, field
from lark import Token

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Filled, InputError, Span, Use, error
from timeway.dsl.names import QUOTED, tidy
from timeway.dsl.syntax.grammar import Scope, parsed, parser_of, terminals_of
from timeway.dsl.syntax.orders import allowance

LINE_END = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
# Quoted text matches too, with no `name`, so that a $ inside it is passed over.
USE = re.compile(rf"{QUOTED}|\$(?P<name>\w*)")
_HASH = re.compile("[#＃]")


@define(eq=False, slots=False)
class Statement:
    """`body` is None when no braces follow, and one that is never closed has no `closing`.

    Its words are worked out only when they are asked for, as far as the first mistake.
    """

    span: Span
    tree: "SyntaxTree | None" = field(default=None, repr=False)
    owner: "Statement | None" = field(default=None, repr=False)
    body: "list[Statement] | None" = None
    opening: Span | None = None
    closing: Span | None = None

    def part(self, start: int, end: int) -> Span:
        """The span of a slice of the statement's text."""
        span = self.span
        return Span(span.file, span.line, span.column + start, span.column + end, span.source)

    @property
    def first_word(self) -> str:
        return re.split(r'[\s"“”„]', self.span.text, maxsplit=1)[0] or self.span.text

    @cached_property
    def declaration(self) -> tuple[Span, Span] | None:
        """The name and the value, if it reads `param name = value`."""
        text = self.span.text
        if text[:5].lower() != "param" or not (node := parsed("declaration", text)):
            return None
        start, name, _, value = (len(token) if isinstance(token, Token) else 0 for token in node.children)
        return self.part(start, start + name), self.part(len(text) - value, len(text))

    @cached_property
    def scope(self) -> Scope | None:
        """The rule that it must follow. None for a parameter, and in a block of unknown kind."""
        if self.owner:
            return None if self.span is self.opening else self.owner.inner_scope
        kind = self.first_word.casefold()
        return Scope(kind, "header") if self.tree and kind in self.tree.kinds else None

    @cached_property
    def inner_scope(self) -> Scope | None:
        return self.scope and self.scope.within(self.keyword)

    def read(self, text: str) -> tuple[list[Token], bool]:
        """The tokens of such a text before its first mistake, and whether it has none. `$name` is one token."""
        if self.scope is None:
            return [], self.declaration is not None
        if "$" not in text:
            return self.scope.tokens(text)
        filled = self.filled_in(text)
        tokens, is_whole = self.scope.tokens(str(filled))
        return _as_written(tokens, filled), is_whole

    def filled_in(self, text: str) -> Filled:
        """Such a text with the value in place of each known parameter."""
        span, values = Span("", 1, 1, len(text) + 1, text), self.tree.values if self.tree else {}
        return substituted(span, lambda use: (use["name"], values.get(use["name"].casefold())))

    @cached_property
    def _read(self) -> tuple[list[Token], bool]:
        return self.read(self.span.text)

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


class _Piece(NamedTuple):
    """A token of file.lark. Statements with no braces between them go as one, since Lark is slow over each token."""

    type: str
    spans: list[Span]


class SyntaxTree:
    """The `statements` of a text, and the `faults` of its braces. Raises InputError past a limit.

    If it is `strict`, so do braces that leave nothing worth reading. If not, it goes on past any mistake.
    """

    def __init__(self, text: str, file: str, kinds: Collection[str] = (), *, strict: bool = True) -> None:
        self.text, self.kinds, self._strict = text.removeprefix("\ufeff"), kinds, strict
        orders, characters = allowance(self.text, file)
        if strict and len(self.text) - characters > limits.FILE_BYTES:
            message = f"the text is past the limit of {limits.FILE_BYTES:,} characters"
            message += ", besides its plain orders" * bool(orders)
            raise error("limit", message, Span(file, 1, 1, 1))
        self.faults: list[Fault] = []
        state: Any = parser_of("file").parse_interactive("", start="file")
        for piece in self._paired(_spans(tidy(self.text), file, orders)):
            state.feed_token(piece)
        self.statements = self._body(state.feed_eof().children, None)

    @cached_property
    def values(self) -> dict[str, str]:
        """The first value that is declared for each parameter, sound or not, by folded name."""
        found = [each.declaration for each in walk(self.statements) if each.declaration]
        return {name.text.casefold(): value.text for name, value in reversed(found)}

    @cached_property
    def comments(self) -> dict[int, str]:
        """By line number, each comment exactly as it was typed."""
        lines = LINE_END.split(self.text)
        quoted = [0] * len(lines)
        for statement in walk(self.statements):
            quoted[statement.span.line - 1] += len(_HASH.findall(statement.span.text))
        found = (_HASH.split(line, count + 1)[count + 1 :] for line, count in zip(lines, quoted))
        return {number: f"#{rest[0]}".rstrip() for number, rest in enumerate(found, 1) if rest}

    def _paired(self, spans: Iterable[tuple[str, Span]]) -> Iterator[_Piece]:
        """Mends the braces, so that any text fits the grammar: spare ones go, and what is missing gets a stand-in."""
        depth, run = 0, list[Span]()
        for word, span in spans:
            if word not in ("{", "}"):
                run.append(span)
            elif word == "}" and depth:
                if run:
                    yield _Piece("STATEMENT", run)
                yield _Piece("CLOSE", [span])
                depth, run = depth - 1, []
            elif word == "}":
                self._tell("this } closes nothing", span)
            elif depth < limits.NESTING:
                if not run:
                    self._tell("this { belongs to no statement", span)
                yield from (_Piece("STATEMENT", run or [span]), _Piece("OPEN", [span]))
                depth, run = depth + 1, []
            elif self._strict:
                raise error("limit", f"braces may nest {limits.NESTING} deep at most", span)
        yield from [_Piece("STATEMENT", run), *[_Piece("CLOSE", [])] * depth]

    def _tell(self, message: str, span: Span) -> None:
        self.faults.append(Fault("syntax", message, span))
        if self._strict and len(self.faults) >= limits.FAULTS:
            raise InputError(self.faults)

    def _body(self, nodes: Iterable[Any], owner: Statement | None) -> list[Statement]:
        body: list[Statement] = []
        for node in nodes:
            run = node if isinstance(node, _Piece) else node.children[0]
            body += [Statement(span, self, owner) for span in run.spans]
            if run is not node:
                self._give_body(body[-1], *node.children[1:])
        return [each for each in body if each.span is not each.opening] if self._strict and self.faults else body

    def _give_body(self, block: Statement, *nodes: Any) -> None:
        block.opening, block.closing = nodes[0].spans[0], next(iter(nodes[-1].spans), None)
        block.body = self._body(nodes[1:-1], block)
        if self._strict and not block.closing:
            # Whatever follows a missing brace is read at the wrong depth, so its faults would only mislead.
            span = _left_open(block).span
            raise InputError([*self.faults, Fault("syntax", f"the {{ of `{span.text[:60]}` is never closed", span)])


def walk(statements: Iterable[Statement]) -> Iterator[Statement]:
    """Each statement and all within it, in the order of the text."""
    for statement in statements:
        yield statement
        if statement.body:
            yield from walk(statement.body)


def _spans(text: str, file: str, orders: int) -> Iterator[tuple[str, Span]]:
    """Each brace and statement, with its span. Lark's own lexer would be slow to refuse a text past a limit."""
    pattern = re.compile("(?:{GAP}|{COMMENT})*+([{{}}]|{STATEMENT}|)".format_map(terminals_of("file")))
    number, line_start, line_end, source = 1, 0, -1, ""
    # Counted first, which is quick. A statement owns two braces at most, so more than this is past the limit too.
    most = 3 * limits.STATEMENTS + 2 + orders
    pieces = list(islice(pattern.finditer(text), most + 1))
    if len(pieces) > most or sum(piece[1] not in "{}" for piece in pieces) > limits.STATEMENTS + orders:
        raise error("limit", f"a file may have {limits.STATEMENTS:,} statements at most", Span(file, 1, 1, 1))
    for piece in pieces:
        if not (word := piece[1].rstrip()):
            continue
        start = piece.start(1)
        if start > line_end:
            number += text.count("\n", line_start, start)
            line_start = text.rfind("\n", 0, start) + 1
            line_end = end if (end := text.find("\n", start)) >= 0 else len(text)
            source = text[line_start:line_end]
        column = start - line_start + 1
        span = Span(file, number, column, column + len(word), source)
        if len(word) > limits.STATEMENT_CHARACTERS:
            raise error("limit", f"a statement may have {limits.STATEMENT_CHARACTERS:,} characters at most", span)
        yield word, span


def _left_open(statement: Statement) -> Statement:
    """Braces pair up from the inside, so blame an inner statement whose body falls back to its own indentation."""
    for child in statement.body or ():
        if any(inner.span.column <= child.span.column < inner.span.end_column for inner in (child.body or ())[1:]) and (
            child.body and child.body[0].span.column > child.span.column
        ):
            return _left_open(child)
    return statement


def substituted(span: Span, meaning: Callable[[re.Match[str]], tuple[str, str | None]]) -> Filled:
    """The span's text with values in place. `meaning` gives the name of each `$name`, and its value if it has one."""
    text, uses, filled, taken = span.text, [], "", 0
    for use in USE.finditer(text):
        name, value = ("", None) if use["name"] is None else meaning(use)
        if value is not None and len(filled) <= limits.STATEMENT_CHARACTERS:
            filled += text[taken : use.start()]
            uses.append(Use(name, value, *use.span(), len(filled)))
            filled += value
            taken = use.end()
    return Filled(filled + text[taken:], span, tuple(uses), {})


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
