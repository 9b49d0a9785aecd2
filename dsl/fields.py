"""Checks on single fields, shared by objects read from text and objects built in Python."""

import numbers
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from attrs import field

from timeway.dsl import limits
from timeway.dsl.faults import InputError, Span, error

T = TypeVar("T")
Check = Callable[[Any, Any, Any], None]


def span_field() -> Any:
    """Where an object was written. It takes no part in equality."""
    return field(default=None, eq=False, repr=False, kw_only=True)


def text(value: str) -> str:
    """Names compare in composed form, and a whole number names a tank as its digits do."""
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    return unicodedata.normalize("NFC", value) if isinstance(value, str) else value


def sequence(values: Iterable[T]) -> tuple[T, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise error("type", f"expected a list, not {values!r}")
    return tuple(values)


def texts(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(text, sequence(values)))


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


def each(check: Check) -> Check:
    def check_all(owner: Any, attribute: Any, values: Any) -> None:
        for value in values:
            check(owner, attribute, value)

    return check_all


def optional(check: Check) -> Check:
    return lambda owner, attribute, value: None if value is None else check(owner, attribute, value)


def in_range(least: float, most: float, unit: str = "", whole: bool = False) -> Check:
    def check(owner: Any, attribute: Any, value: Any) -> None:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral if whole else numbers.Real):
            raise _refuse(owner, attribute, "type", f"must be a {'whole ' * whole}number, not {value!r}")
        number: Any = value
        if number > most:
            raise _refuse(owner, attribute, "limit", f"is past the limit of {most:,}{unit}")
        if not number >= least:
            need = "cannot be negative" if least == 0 else f"must be at least {least:g}{unit}"
            raise _refuse(owner, attribute, "range", need)

    return check


is_duration = in_range(0, limits.SECONDS, " s")
is_position = in_range(-limits.METRES, limits.METRES, " m")
is_count = in_range(1, limits.COUNT, whole=True)


def _refuse(owner: Any, attribute: Any, code: str, complaint: str) -> InputError:
    name = getattr(owner, "name", None) or getattr(owner, "place", None)
    subject = type(owner).__name__.lower() + (f" {name[:40]}" if isinstance(name, str) else "")
    span: Span | None = getattr(owner, "spans", {}).get(attribute.name) or getattr(owner, "span", None)
    return error(code, f"{subject}: {attribute.name.replace('_', ' ')} {complaint}", span)
