"""Cutting text into statements, nested by their braces."""

import re

from attrs import define

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error

_LINE_END = re.compile(r"\r\n|\r|\n")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")
_PIECE = re.compile(
    r"""(?P<mark>[{}])|;|\#.*
      |(?P<text>(?:[^{};\#"“„]++|"(?:\\.|[^"\\])*+"|[“„][^“”]*+[“”])++)
      |(?P<open_quote>["“„])[^{};]*""",
    re.VERBOSE,
)


@define
class Statement:
    """`body` is None when no braces follow."""

    span: Span
    body: "list[Statement] | None" = None

    def part(self, start: int, end: int) -> Span:
        """The span of a slice of the statement's text."""
        span = self.span
        return Span(span.file, span.line, span.column + start, span.column + end, span.source)


def outline(text: str, file: str, faults: list[Fault]) -> list[Statement]:
    top: list[Statement] = []
    current = top
    opened: list[tuple[Statement, list[Statement]]] = []
    for number, source in enumerate(_LINE_END.split(_INVISIBLE.sub("", text)), 1):
        for piece in _PIECE.finditer(source):
            if piece.lastgroup is None or not (word := piece[0].strip()):
                continue
            column = piece.start() + piece[0].index(word) + 1
            span = Span(file, number, column, column + len(word), source)
            if len(word) > limits.STATEMENT_CHARACTERS:
                raise error("limit", f"a statement may have {limits.STATEMENT_CHARACTERS:,} characters at most", span)
            if piece.lastgroup == "open_quote":
                faults.append(Fault("syntax", "this quote is never closed", span))
            elif piece.lastgroup == "text":
                current.append(Statement(span))
            elif word == "{":
                if len(opened) == limits.NESTING:
                    raise error("limit", f"braces may nest {limits.NESTING} deep at most", span)
                owner = _owner(current, span, faults)
                opened.append((owner, current))
                owner.body = current = []
            elif opened:
                _, current = opened.pop()
            else:
                faults.append(Fault("syntax", "this } closes nothing", span))
            if len(faults) >= limits.FAULTS:
                raise InputError(faults)
    if opened:
        # Whatever follows a missing brace is read at the wrong depth, so its faults would only mislead.
        owner = _left_open(opened[-1][0])
        raise InputError([*faults, Fault("syntax", f"the {{ of `{owner.span.text}` is never closed", owner.span)])
    return top


def _owner(siblings: list[Statement], brace: Span, faults: list[Fault]) -> Statement:
    if siblings and siblings[-1].body is None:
        return siblings[-1]
    faults.append(Fault("syntax", "this { belongs to no statement", brace))
    return Statement(brace)


def _left_open(statement: Statement) -> Statement:
    """Braces pair up from the inside, so blame an inner statement whose body falls back to its own indentation."""
    for child in statement.body or ():
        if any(inner.span.column <= child.span.column < inner.span.end_column for inner in (child.body or ())[1:]) and (
            child.body and child.body[0].span.column > child.span.column
        ):
            return _left_open(child)
    return statement
