"""Tolerances, and numbers as messages show them."""

from collections.abc import Iterator
from typing import TypeGuard

from timeway.engine.result import Violation

INSTANT = 1e-6  # seconds
HAIR = 1e-6  # metres
_HUGE = 1e10  # beyond this a float no longer tells instants apart
_NUMBERS = (int, float)


def is_number(value: object) -> TypeGuard[float]:
    """False for NaN, infinities and absurd sizes too."""
    return isinstance(value, _NUMBERS) and -_HUGE < value < _HUGE


def on_grid(time: float, tick: float) -> bool:
    return (time + INSTANT) % tick <= 2 * INSTANT


def figure(value: float) -> str:
    return f"{round(value, 6) + 0:.12g}"


def seconds(value: float) -> str:
    return f"{figure(value)} s"


def metres(value: float) -> str:
    return f"{figure(value)} m"


def quoted(value: object) -> str:
    """Whatever a result holds where a number or a known name should be."""
    if isinstance(value, int) and not is_number(value):
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def misstated(code: str, what: str, stated: object, actual: float, play: float = 2 * INSTANT) -> Iterator[Violation]:
    """A time that the result states, against what its moves show."""
    if not is_number(stated):
        yield Violation(code, f"{what} is given as {quoted(stated)}, but the moves make it {seconds(actual)}")
    elif (off := abs(stated - actual)) > play:
        message = f"{what} is given as {seconds(stated)}, but the moves make it {seconds(actual)}"
        yield Violation(code, message, amount=off)
