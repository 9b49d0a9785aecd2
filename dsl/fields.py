"""Checks on single fields, shared by objects read from text and objects built in Python."""

import contextlib
import numbers
import operator
import re
from collections.abc import Callable, Iterable
from typing import Any

from timeway.dsl import limits
from timeway.dsl.faults import InputError, Span, error
from timeway.dsl.names import as_name

Check = Callable[[Any, Any, Any], None]


def text(value: str) -> str:
    """Names compare in composed form, and a whole number names a tank as its digits do."""
    if isinstance(value, str):
        return as_name(str.__str__(value))
    return str(value) if type(plain(value)) is int else value


def optional_text(value: str | None) -> str | None:
    return None if value is None else text(value)


def plain(value: Any) -> Any:
    """NumPy's numbers, fractions and decimals as Python's own. Anything else is left for its validator."""
    if value is None or type(value) in (int, float, bool) or not isinstance(value, numbers.Number):
        return value
    number: Any = value
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        if isinstance(value, numbers.Integral):
            return operator.index(number)
        # Through its digits, so that a 32-bit 0.1 stays 0.1.
        return float(number if isinstance(value, numbers.Rational) else str(value))
    return value


def sequence(values: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise error("type", f"expected a list, not {values!r}")
    return tuple(values)


def texts(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(text, sequence(values)))


def plains(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(map(plain, sequence(values)))


def is_name(owner: Any, attribute: Any, value: Any) -> None:
    if not isinstance(value, str) or not value.strip():
        raise _refuse(owner, attribute, "type", f"must be text that is not empty, not {value!r}")
    if len(value) > limits.NAME_CHARACTERS:
        raise _refuse(owner, attribute, "limit", f"may have {limits.NAME_CHARACTERS} characters at most")


def is_a(*kinds: type) -> Check:
    def check(owner: Any, attribute: Any, value: Any) -> None:
        if not isinstance(value, kinds):
            wanted = " or ".join(kind.__name__ for kind in kinds)
            raise _refuse(owner, attribute, "type", f"must be a {wanted}, not {value!r}")

    return check


def one_of(*choices: str) -> Check:
    def check(owner: Any, attribute: Any, value: Any) -> None:
        if not isinstance(value, str) or value not in choices:
            raise _refuse(owner, attribute, "type", f"must be {' or '.join(map(repr, choices))}, not {value!r}")

    return check


def each(check: Check) -> Check:
    def check_all(owner: Any, attribute: Any, values: Any) -> None:
        for value in values:
            check(owner, attribute, value)

    return check_all


def optional(check: Check) -> Check:
    return lambda owner, attribute, value: None if value is None else check(owner, attribute, value)


def in_range(least: float, most: float, unit: str = "", whole: bool = False) -> Check:
    def check(owner: Any, attribute: Any, value: Any) -> None:
        number = plain(value)
        is_huge = type(number) is float and number > most  # hundreds of digits read as infinity
        if not is_huge and (type(number) not in ((int,) if whole else (int, float)) or number != number):
            raise _refuse(owner, attribute, "type", f"must be a {'whole ' * whole}number, not {value!r}")
        if number > most:
            raise _refuse(owner, attribute, "limit", f"is past the limit of {most:,}{unit}")
        if number < least:
            need = "cannot be negative" if least == 0 else f"must be at least {least:g}{unit}"
            raise _refuse(owner, attribute, "range", need)

    return check


is_duration = in_range(0, limits.SECONDS, " s")
is_position = in_range(-limits.METRES, limits.METRES, " m")
is_count = in_range(1, limits.COUNT, whole=True)


def _refuse(owner: Any, attribute: Any, code: str, complaint: str) -> InputError:
    name = getattr(owner, "name", None) or getattr(owner, "place", None)
    sort = re.sub("(?<=[a-z])(?=[A-Z])", " ", type(owner).__name__).lower().strip("_")
    subject = sort + (f" {name[:40]}" if isinstance(name, str) else "")
    span: Span | None = getattr(owner, "spans", {}).get(attribute.name) or getattr(owner, "span", None)
    message = f"{attribute.name.replace('_', ' ')} {complaint}"
    return error(code, message if owner is None else f"{subject}: {message}", span)
