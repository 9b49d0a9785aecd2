"""Results as a page, a drawing or a notebook's output. Each kind of block has a module that gives its `Picture`."""

import math
from collections.abc import Iterable, Sequence

from attrs import frozen

from timeway.output import palette
from timeway.output.lettering import FONT, text, width_of
from timeway.output.markup import Content, Markup, join, short, tag

WIDTH = 1120  # of a page's column
_KEY = 26  # the width of a legend's sample
_KEY_WORDS = 260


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
