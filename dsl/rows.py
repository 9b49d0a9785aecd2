"""The plain rows of a table. Lark would take seconds over a large one."""

import re
from collections.abc import Callable
from typing import TypeVar

from timeway.dsl.faults import InputError
from timeway.dsl.outline import Statement

T = TypeVar("T")

_PLAIN_ROW = re.compile(
    r'(?:(\w[^\s{};:,#"“”„]*+)|"([^"\\]*+)")\s*+:((?:\s*+[0-9]{1,15}+(?:\.[0-9]{1,9}+)?+(?:,?\s|$))*+)'
)


def plain_row(statement: Statement, build: Callable[..., T]) -> T | None:
    """`build(name, numbers, span=...)`, or None for a row that is unusual or faulty, which the grammar then reads."""
    match = _PLAIN_ROW.fullmatch(statement.span.text)
    if match is None or statement.body is not None:
        return None
    words = match[3].replace(",", " ").split()
    numbers = list(map(_decimal if "." in match[3] else int, words))
    try:
        return build(match[1] or match[2], numbers, span=statement.span)
    except InputError:
        return None


def _decimal(word: str) -> float:
    number = float(word)
    return int(number) if number.is_integer() else number
