"""Text in a drawing. Nothing measures it there, so its width is estimated, on the generous side."""

import unicodedata
from collections.abc import Iterator

from timeway.output.markup import Content, Markup, tag
from timeway.output.palette import INK

FONT = "'Helvetica Neue', Helvetica, Arial, 'Liberation Sans', sans-serif"
SIZE = 12
_EMS = dict.fromkeys(" !'(),-./:;I[]fijlrt|", 0.34) | dict.fromkeys("%@MWmw…—", 1.0)


def width_of(words: str, size: float = SIZE) -> float:
    return size * sum(map(_ems, words))


def fit(words: str, width: float, size: float = SIZE) -> str:
    """Cut in the middle, since long names often differ only at their ends."""
    if width_of(words, size) <= width:
        return words
    for kept in range(min(len(words), int(3 * width / size)), 0, -1):
        tail = kept // 3
        if width_of(cut := f"{words[: kept - tail]}…{words[len(words) - tail :]}", size) <= width:
            return cut
    return ""


def wrap(words: str, width: float, size: float = SIZE) -> Iterator[str]:
    line = ""
    for word in words.split():
        if line and width_of(f"{line} {word}", size) > width:
            yield line
            line = ""
        line = f"{line} {fit(word, width, size)}".lstrip()
    yield line


def tip(*lines: str | None) -> Markup:
    """Details on hover, as a child of any shape. The first line is their heading."""
    return tag("title", "\n".join(line.replace("\n", " ") for line in lines if line))


def text(
    x: float,
    y: float,
    words: str,
    *children: Content,
    size: float = SIZE,
    anchor: str | None = None,
    width: float | None = None,
    fill: str = INK,
    **attributes: str | float | None,
) -> Markup:
    """Centred on `y`. What is longer than `width` is cut, and shown whole on hover."""
    shown = words if width is None else fit(words, width, size)
    whole = tip(words) if shown != words and not children else None
    placed = {"x": x, "y": y + 0.35 * size, "font_size": size, "text_anchor": anchor, "fill": fill}
    return tag("text", shown, whole, children, **placed, **attributes)


def _ems(letter: str) -> float:
    if letter in _EMS:
        return _EMS[letter]
    if letter.isascii():
        return 0.73 if letter.isupper() else 0.57
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return 0
    return 1.03 if unicodedata.east_asian_width(letter) in "WF" else 0.8 if letter.isupper() else 0.64
