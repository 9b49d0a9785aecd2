"""What a parameter may stand for: a number, a quantity with its unit, a window or a name."""

import re
from fractions import Fraction
from typing import NamedTuple

from timeway.dsl import limits
from timeway.dsl.lookalikes import QUOTED

_LENGTHS = {"mm": "0.001", "cm": "0.01", "m": "1", "inch": "0.0254", "inches": "0.0254", "ft": "0.3048"}
_TIMES = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}
_MASSES = {"g": "0.001", "kg": "1", "kgs": "1", "t": "1000", "lb": "0.45359237", "lbs": "0.45359237"}
# Each unit's base unit, and its size in that.
_UNITS: dict[str, tuple[str, Fraction]] = {
    "": ("", Fraction(1)),
    "%": ("%", Fraction(1)),
    **{unit: ("s", Fraction(size)) for unit, size in _TIMES.items()},
    **{unit: ("m", Fraction(size)) for unit, size in _LENGTHS.items()},
    **{unit: ("kg", Fraction(size)) for unit, size in _MASSES.items()},
    **{
        f"{way}/{per}": ("m/s", Fraction(size) / time) for way, size in _LENGTHS.items() for per, time in _TIMES.items()
    },
    **{f"{way}/{per}": ("m/s2", Fraction(size)) for way, size in _LENGTHS.items() for per in ("s2", "s^2", "s²")},
}

_AMOUNT = re.compile(r"([-−]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+))\s*([^\d.].*)?")
_CLOCK = re.compile(r"([0-9]+):([0-5]?[0-9]):([0-5]?[0-9](?:\.[0-9]+)?)")
_NAME = re.compile(rf'\w[^\s{{}};:,#"“”„$]*|{QUOTED}')
_JOINT = re.compile(r"\s*(\.\.|\+/?-|±)\s*")


class Amount(NamedTuple):
    """A number and its unit as written, which may be none."""

    number: Fraction
    unit: str = ""

    @property
    def base(self) -> str:
        return _UNITS[self.unit.casefold()][0]

    @property
    def scale(self) -> Fraction:
        return _UNITS[self.unit.casefold()][1]

    @property
    def size(self) -> Fraction:
        """In the base unit."""
        return self.number * self.scale

    def __str__(self) -> str:
        digits = f"{float(self.number):z.9f}".rstrip("0").rstrip(".")
        return digits + " " * (self.unit not in ("", "%")) + self.unit


class Interval(NamedTuple):
    """A window as written: its two ends, of which one may be missing, or else a nominal value and its tolerance."""

    first: Amount | None
    second: Amount | None
    around: bool = False


def amount(text: str) -> Amount | None:
    if len(text) > limits.NAME_CHARACTERS:
        return None
    if clock := _CLOCK.fullmatch(text):
        return Amount(sum(Fraction(part) * size for part, size in zip(clock.groups(), (3600, 60, 1))) + Fraction(), "s")
    found = _AMOUNT.fullmatch(text)
    if found and (unit := re.sub(r"\s*/\s*", "/", found[2] or "")).casefold() in _UNITS:
        return Amount(Fraction(found[1].replace("−", "-")), unit)
    return None


def interval(text: str) -> Interval | None:
    parts = _JOINT.split(text) if len(text) <= limits.NAME_CHARACTERS else []
    if len(parts) != 3:
        return None
    first, second, around = amount(parts[0]), amount(parts[2]), parts[1] != ".."
    if (parts[0] and not first) or (parts[2] and not second) or not (all if around else any)((first, second)):
        return None
    return Interval(first, second, around)


def unit_of(text: str) -> Amount | None:
    """The part of a number or window that shows its unit, if any does. None for a name."""
    window = interval(text)
    parts = [part for part in (window[:2] if window else [amount(text)]) if part]
    return next((part for part in parts if part.unit), parts[0] if parts else None)


def complaint(text: str) -> tuple[str, str] | None:
    """The code and message of a fault, unless the text is one value."""
    if len(text) > limits.NAME_CHARACTERS:
        return "limit", f"a value may have {limits.NAME_CHARACTERS} characters at most"
    if unit_of(text) or _NAME.fullmatch(text):
        return None
    if comma := re.search(r"\d+,\d+", text):
        return "decimal-comma", f"{comma[0]} has a decimal comma or a thousands separator; write a point, or nothing"
    if re.fullmatch(r"[0-9]+:[0-9]+", text):
        message = f"{text} could be minutes and seconds, or hours and minutes; write 00:{text} or {text}:00"
        return "ambiguous-time", message
    if "$" in text:
        return "syntax", "a value cannot use another parameter"
    found = f"`{text[:40]}` is not one value" if text else "the value is missing"
    return "syntax", f'{found}; write a number, a quantity, a window or a name, as in 2, 0.5 m/s, 60..90 or "Rinse 2"'
