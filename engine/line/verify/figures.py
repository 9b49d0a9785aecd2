"""Tolerances, and numbers as messages show them."""

from typing import TypeGuard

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
