"""Counting what a block holds without parsing it, so that one far past a limit is refused at once.

A count may fall short, but never runs over: the objects check the same limits exactly.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from timeway.dsl.faults import Span, error
from timeway.dsl.lookalikes import QUOTED
from timeway.dsl.outline import Statement

# How many there are, the most there may be, what they are, and where.
Size = tuple[int, int, str, Span | None]

_KEYWORD = re.compile(r"\w{0,20}")
_QUOTED = re.compile(QUOTED)
_COUNT = re.compile(r"(?<![^\s,])[0-9]++\s++of(?!\S)", re.IGNORECASE)


def by_keyword(statements: Iterable[Statement]) -> defaultdict[str, list[Statement]]:
    found = defaultdict(list)
    for statement in statements:
        word = _KEYWORD.match(statement.span.text)
        found[word[0].casefold() if word else ""].append(statement)
    return found


def inside(owners: Iterable[Statement]) -> list[Statement]:
    return [statement for owner in owners for statement in owner.body or ()]


def unquoted(statement: Statement) -> str:
    """Its text, with each quoted name as one short word."""
    return _QUOTED.sub(" _ ", statement.span.text)


def words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def listed(statement: Statement) -> list[str]:
    """The words after its colon."""
    return words(unquoted(statement).partition(":")[2])


def named(statements: Iterable[Statement]) -> int:
    """How many words follow their keywords."""
    return sum(len(words(unquoted(statement))) - 1 for statement in statements)


def counted(statements: Iterable[Statement]) -> int:
    """How many entries they list at least, with their keywords. `3 of A` is one."""
    return sum(len(words(_COUNT.sub(" ", unquoted(statement)))) for statement in statements)


def check(subject: str, sizes: Iterable[Size]) -> None:
    for size, limit, what, span in sizes:
        if size > limit:
            raise error("limit", f"{subject} has {size:,} {what}; the limit is {limit:,}", span)
