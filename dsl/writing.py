"""What every kind's writer shares: names, quantities, options and braces, as text that reads back the same."""

import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from attrs import fields_dict

from timeway.dsl.faults import error
from timeway.dsl.names import tidy
from timeway.dsl.window import Window

WIDTH = 100

_BARE = re.compile(r'\w[^\s{};:,#"“”„$]*')  # a $ might start a parameter


def quoted(name: str, misread: str = "") -> str:
    """The name, in quotes only if it needs them. `misread` is a pattern of what would mean something else here."""
    if _BARE.fullmatch(name) and name.isprintable() and tidy(name) == name and not re.fullmatch(misread, name, re.I):
        return name
    written = '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
    if re.search("[\n\0\ud800-\udfff]", name) or tidy(written) != written:
        raise error("unwritable", f"the name {name!a} has a line break or an invisible mark")
    return written


def listed(names: Iterable[str], between: str = " ", misread: str = "") -> str:
    return between.join(quoted(name, misread) for name in names)


def number(value: float) -> str:
    """Every digit, and no exponent."""
    return str(int(value)) if value == int(value) else format(Decimal(repr(value)), "f")


def duration(seconds: float) -> str:
    unit, size = _time_unit(seconds)
    return f"{number(seconds / size)} {unit}"


def window(times: Window) -> str:
    low, high = times.minimum, times.maximum
    if times.nominal is not None:
        return f"{duration(times.nominal)} +- {number(_percentage(times, times.nominal))}%"
    ends = [low] if high is None or high == low else [low, high]
    unit, size = _time_unit(*ends)
    return "..".join(number(end / size) for end in ends) + f" {unit}" * (size > 1) + ".." * (high is None)


def length(metres: float) -> str:
    return f"{number(metres)} m"


def stretch(ends: Iterable[float]) -> str:
    return " .. ".join(map(length, ends))


def speed(value: float) -> str:
    """In the first unit that is exact: 20 m/min has no end of digits in m/s."""
    for unit, seconds in (("s", 1), ("min", 60), ("h", 3600)):
        if (metres := round(value * seconds, 9)) / seconds == value:
            return f"{number(metres)} m/{unit}"
    return f"{number(value)} m/s"


def acceleration(value: float) -> str:
    return f"{number(value)} m/s2"


def options(part: Any, **spellings: Callable[[Any], str]) -> list[str]:
    """`field value` for each named field that is not at its default; a flag is its name alone."""
    defaults = fields_dict(type(part))
    return [
        name.replace("_", " ") + ("" if value is True else f" {spell(value)}")
        for name, spell in spellings.items()
        if (value := getattr(part, name)) != defaults[name].default
    ]


def words(*parts: str | None) -> str:
    return " ".join(filter(None, parts))


def rows(items: Iterable[str]) -> Iterator[str]:
    """A long list, cut into lines."""
    row = ""
    for item in items:
        if row and len(row) + len(item) >= WIDTH:
            yield row
            row = ""
        row = words(row, item)
    if row:
        yield row


def braced(head: str, *sections: Iterable[str]) -> str:
    """A body with a statement on each line. Blank lines set its sections apart, unless it is short."""
    texts = [text for section in sections if (text := "\n".join(section))]
    body = ("\n\n" if sum(text.count("\n") + 1 for text in texts) > 10 else "\n").join(texts)
    return f"{head} {{\n{body}\n}}" if body else f"{head} {{}}"


def compact(head: str, statements: Iterable[str]) -> str:
    """A body on one line, if it fits."""
    body = list(statements)
    text = f"{head} {{ {'; '.join(body)} }}"
    return text if body and len(text) <= WIDTH and "\n" not in text else braced(head, body)


def _time_unit(*times: float) -> tuple[str, int]:
    for unit, size in (("h", 3600), ("min", 60)):
        if max(times) >= 2 * size and all(time % size == 0 for time in times):
            return unit, size
    return "s", 1


def _percentage(times: Window, nominal: float) -> float:
    """The shortest that gives these ends."""
    share = min(100, abs(1 - times.minimum / nominal) * 100) if nominal else 0
    for digits in range(16):
        if Window.around(nominal, round(share, digits)) == times:
            return round(share, digits)
    raise error("unwritable", f"the window {times} is no percentage around its nominal time, {nominal:g} s")
