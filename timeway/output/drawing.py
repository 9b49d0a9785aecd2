"""What a kind's `Picture` is made of: figures that stand both on a page and in an SVG file, and their text.

Nothing measures text in a drawing, so its width is estimated, on the generous side.
"""

import math
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, tee

from attrs import frozen

from timeway.output import palette
from timeway.output.markup import Content, Markup, join, short, tag
from timeway.output.palette import INK

FONT = "'Helvetica Neue', Helvetica, Arial, 'Liberation Sans', sans-serif"
SIZE = 12
_EMS = dict.fromkeys(" !'(),-./:;I[]fijlrt|", 0.34) | dict.fromkeys("%@MWmw…—", 1.0)
WIDTH = 1120  # of a page's column
_KEY = 26  # the width of a legend's sample
_KEY_WORDS = 260
_RAMP = ("#f1f7fb", "#b5d7ee", "#62a9d8", "#1f6cab", "#0a3563")
_DARK = 0.6  # from here on, words on it are white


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


@frozen
class Drawing:
    """`label` says what it shows, for those who cannot see it."""

    width: float
    height: float
    body: Markup
    label: str = ""

    def inline(self, **attributes: str | float | None) -> Markup:
        """For a page. It shrinks to fit, and is never enlarged."""
        view = f"0 0 {short(self.width)} {short(self.height)}"
        role = {"role": "img", "aria_label": self.label} if self.label else {}
        attributes = {"viewBox": view, "width": self.width, "height": self.height, **role, **attributes}
        return tag("svg", self.body, font_family=FONT, **attributes)


def moved(x: float, y: float, *children: Content) -> Markup:
    return tag("g", children, transform=f"translate({short(x)} {short(y)})")


def stack(drawings: Iterable[Drawing], gap: float = 12, label: str = "") -> Drawing:
    """One under another."""
    parts, width, y = [], 0.0, 0.0
    for drawing in drawings:
        parts.append(moved(0, y, drawing.body))
        width, y = max(width, drawing.width), y + drawing.height + gap
    return Drawing(width, max(0, y - gap), join(parts), label)


def points(corners: Iterable[tuple[float, float]]) -> str:
    return " ".join(f"{short(x)},{short(y)}" for x, y in corners)


def box(x: float, y: float, width: float, height: float, series: int, *children: Content) -> Markup:
    """A rectangle in the colour and hatching of a series."""
    paint = {"fill": palette.fill(series), "stroke": palette.colour(series)}
    return tag("rect", children, x=x, y=y, width=width, height=height, rx=2, **paint)


def swatch(series: int) -> Markup:
    return box(0.5, -6, _KEY - 1, 12, series)


def legend(entries: Iterable[tuple[Markup, str]], width: float = WIDTH) -> Drawing:
    """Each sample is drawn from x = 0 to 26, about y = 0, as `swatch` is. Entries flow into as many rows as needed."""
    parts, x, y = [], 0.0, 10.0
    for sample, words in entries:
        needs = _KEY + 7 + min(_KEY_WORDS, width_of(words))
        if x and x + needs > width:
            x, y = 0, y + 20
        parts.append(moved(x, y, sample, text(_KEY + 7, 0, words, width=_KEY_WORDS)))
        x += needs + 18
    return Drawing(width, y + 10, join(parts), "Legend")


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, or of their fractions, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


@frozen
class Headline:
    """One of the figures at the top, such as `Headline("Cycle time", "412", "s", "for 3 carriers")`."""

    label: str
    value: str
    unit: str = ""
    detail: str = ""


@frozen
class Section:
    """`lead` tells how to read it. One that is not `printed` is for the screen alone."""

    title: str
    lead: str
    content: Content
    printed: bool = True


@frozen(kw_only=True)
class Picture:
    """A page has the `sections`, and an SVG file the `drawings`. Each is read once, and only if it is wanted."""

    headlines: Sequence[Headline] = ()
    alarms: Sequence[str] = ()
    sections: Iterable[Section] = ()
    drawings: Iterable[Drawing] = ()
    assets: Sequence[str] = ()  # the names of its own style sheets and scripts, in assets/


@frozen
class Shades:
    """A band runs from one of the `edges` up to and including the next."""

    edges: tuple[float, ...]

    @classmethod
    def between(cls, least: float, most: float) -> "Shades":
        if most - least <= 1e-6 * most:
            return cls((least, most))
        step = round_step((most - least) / 10)
        first, last = math.ceil(least / step - 1e-9) - 1, math.ceil(most / step - 1e-9)
        return cls(tuple(step * count for count in range(max(0, first), last + 1)))

    @property
    def bands(self) -> range:
        return range(len(self.edges) - 1)

    def band_of(self, value: float) -> int:
        return min(self.bands[-1], max(0, bisect_left(self.edges, value) - 1))

    def name(self, band: int) -> str:
        return "–".join(dict.fromkeys(map(rounded, self.edges[band : band + 2])))

    def fill(self, band: int) -> str:
        at = self._darkness(band) * (len(_RAMP) - 1)
        below = min(int(at), len(_RAMP) - 2)
        return palette.blend(_RAMP[below], _RAMP[below + 1], at - below)

    def ink(self, band: int) -> str:
        return palette.PAPER if self._darkness(band) > _DARK else palette.INK

    def scale(self, title: str) -> Drawing:
        left = width_of(title) + 20
        width = max(44, *(width_of(rounded(edge), 11) + 10 for edge in self.edges))
        return Drawing(WIDTH, 34, join(text(0, 9, title), self._steps(left, width)), "Legend")

    def _steps(self, left: float, width: float) -> Iterator[Markup]:
        for band in self.bands:
            yield tag(
                "rect", x=left + band * width, y=2, width=width, height=14, fill=self.fill(band), stroke="#9aa7b3"
            )
        for count, edge in enumerate(self.edges):
            yield text(left + count * width, 26, rounded(edge), size=11, anchor="middle", fill=palette.MUTED)

    def _darkness(self, band: int) -> float:
        return band / self.bands[-1] if self.bands[-1] else 0.25


@frozen
class Figure:
    """`lead` tells how to read it. Paper may break between its `drawings`."""

    title: str
    lead: str
    drawings: Sequence[Drawing]


def picture_from(
    headlines: Sequence[Headline],
    figures: Iterable[Figure],
    others: Iterable[Section],
    alarms: Sequence[str] = (),
    assets: Sequence[str] = (),
) -> Picture:
    """The page has the `others` too, after the figures."""
    for_page, for_file = tee(figures)
    sections = chain(map(as_section, for_page), others)
    drawings = map(_captioned, for_file)
    return Picture(headlines=headlines, alarms=alarms, sections=sections, drawings=drawings, assets=assets)


def as_section(figure: Figure) -> Section:
    """On paper, a legend stays with what follows it."""
    drawn = [each.inline(style="break-after:avoid" if each.label == "Legend" else None) for each in figure.drawings]
    return Section(figure.title, figure.lead, drawn)


def rows_of(panels: Iterable[Drawing], label: str, gap: float = 32) -> Iterator[Drawing]:
    """Side by side, in as many rows as it takes."""
    row: list[Drawing] = []
    for panel in panels:
        if row and sum(each.width + gap for each in row) + panel.width > WIDTH + 0.01:
            yield _beside(row, gap, label)
            row = []
        row.append(panel)
    if row:
        yield _beside(row, gap, label)


def even_runs(count: int, most: int) -> list[range]:
    """The fewest runs of at most so many, about equal in length."""
    length = -(-count // -(-count // most))
    return [range(start, min(count, start + length)) for start in range(0, count, length)]


def rounded(value: float) -> str:
    """With no more decimals than a reader wants: 47,772 or 88.25 or 0.00312."""
    if 0 < abs(value) < 0.1:
        return f"{value:.3g}"
    return f"{value:z,.{1 if abs(value) >= 1000 else 2}f}".rstrip("0").rstrip(".")


def _beside(panels: Sequence[Drawing], gap: float, label: str) -> Drawing:
    parts, x = [], 0.0
    for panel in panels:
        parts.append(moved(x, 0, panel.body))
        x += panel.width + gap
    return Drawing(x - gap, max(panel.height for panel in panels), join(parts), label)


def _captioned(figure: Figure) -> Drawing:
    lines = list(wrap(figure.lead, WIDTH))
    lead = (text(0, 38 + 17 * row, line, fill=palette.MUTED) for row, line in enumerate(lines))
    title = text(0, 18, figure.title, size=15, font_weight="bold")
    return stack((Drawing(WIDTH, 30 + 17 * len(lines), join(title, lead)), *figure.drawings), gap=8)
