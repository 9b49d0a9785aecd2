"""Lists of rows as the flat arrays that the kernel reads."""

from array import array
from collections.abc import Iterable, Sized
from itertools import accumulate, chain
from typing import Any


def zeros(code: str, count: int) -> Any:
    return array(code, [0]) * max(1, count)


def packed(code: str, rows: Iterable[Iterable[Any]]) -> Any:
    """With one more item, so that it is never empty."""
    return array(code, chain(chain.from_iterable(rows), [0]))


def starts(rows: Iterable[Sized]) -> Any:
    """Where each row begins once packed, and where the last one ends."""
    return array("i", accumulate(map(len, rows), initial=0))
