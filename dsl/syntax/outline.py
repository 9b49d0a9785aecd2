"""Cutting text into statements, nested by their braces."""

import re
from collections.abc import Iterator
from itertools import islice

from attrs import define

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.lookalikes import QUOTED, tidy

# Gaps and comments, then a brace or a statement. A quote left open stays in its statement, and fails there.
_PIECE = re.compile(rf'(?:[\s;]++|#.*)*+([{{}}]|(?:[^{{}};#"“”„\n]++|{QUOTED}|["“”„][^{{}};\n]*+)*+)')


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
    for span in _pieces(tidy(text), file):
        word = span.text
        if word == "{":
            if len(opened) == limits.NESTING:
                raise error("limit", f"braces may nest {limits.NESTING} deep at most", span)
            owner = _owner(current, span, faults)
            opened.append((owner, current))
            owner.body = current = []
        elif word != "}":
            current.append(Statement(span))
        elif opened:
            _, current = opened.pop()
        else:
            faults.append(Fault("syntax", "this } closes nothing", span))
        if len(faults) >= limits.FAULTS:
            raise InputError(faults)
    if opened:
        # Whatever follows a missing brace is read at the wrong depth, so its faults would only mislead.
        owner = _left_open(opened[-1][0])
        raise InputError([*faults, Fault("syntax", f"the {{ of `{owner.span.text[:60]}` is never closed", owner.span)])
    return top


def _pieces(text: str, file: str) -> Iterator[Span]:
    """Each brace and statement."""
    number, line_start, line_end, source = 1, 0, -1, ""
    # Counted first, which is quick. A statement owns two braces at most, so more than this is past the limit too.
    most = 3 * limits.STATEMENTS + 2
    pieces = list(islice(_PIECE.finditer(text), most + 1))
    if len(pieces) > most or sum(piece[1] not in "{}" for piece in pieces) > limits.STATEMENTS:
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
        yield span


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
