"""HTML and SVG from parts. Whatever is not `Markup` is text, and is escaped."""

import html
import re
from collections.abc import Iterable
from typing import TypeAlias

# Controls but the line feed, line separators, marks that reorder text, and what XML or UTF-8 cannot hold.
_UNSAFE = re.compile("[\0-\t\v-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_EMPTY = {"circle", "input", "line", "link", "meta", "path", "polygon", "polyline", "rect"}

Content: TypeAlias = str | Iterable["Content"] | None


class Markup(str):
    """Safe as it stands. Any operation on it gives plain text again."""

    __slots__ = ()


def escape(text: str) -> str:
    return html.escape(_UNSAFE.sub(" ", text))


def join(*parts: Content) -> Markup:
    return Markup("".join(_joined(part) for part in parts if part))


def tag(name: str, /, *children: Content, **attributes: str | float | None) -> Markup:
    """`class_` gives `class`, and `font_size` gives `font-size`. An attribute that is None or False is left out."""
    given = (_attribute(key, value) for key, value in attributes.items() if value is not None and value is not False)
    opening, inner = name + "".join(given), join(*children)
    return Markup(f"<{opening}/>" if name in _EMPTY and not inner else f"<{opening}>{inner}</{name}>")


def short(value: float) -> str:
    """A coordinate, to a hundredth."""
    return f"{value:z.2f}".rstrip("0").rstrip(".")


def _joined(part: str | Iterable[Content]) -> str:
    if isinstance(part, str):
        return part if isinstance(part, Markup) else escape(part)
    return join(*part)


def _attribute(key: str, value: str | float) -> str:
    text = "" if value is True else escape(value) if isinstance(value, str) else short(value)
    return f' {key.rstrip("_").replace("_", "-")}="{text}"'
