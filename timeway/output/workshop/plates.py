"""Name plates: a machine's name set into its footprint, or else its number, with a key under the plan."""

import re
from collections.abc import Iterator, Mapping

from attrs import frozen

from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, moved
from timeway.output.lettering import fit, text, width_of
from timeway.output.markup import Markup, join, short, tag

Point = tuple[float, float]

# A white rim keeps words readable over hatching and arrows.
_RIM = {"stroke": palette.PAPER, "stroke_width": "3", "stroke_linejoin": "round", "paint_order": "stroke"}

# In order of preference: the size of the letters, whether they stand upright, and the room to leave for arrows.
_SETTINGS = (
    (12, False, 26),
    (12, False, 4),
    *((size, upright, 4) for size in (11, 10, 9) for upright in (False, True)),
)
_LEADING = 1.12


@frozen
class Plate:
    """An `upright` one reads upwards. A `numbered` one stands for a name in the key."""

    centre: Point
    lines: tuple[str, ...]
    size: float
    upright: bool = False
    numbered: bool = False

    @property
    def reach(self) -> Point:
        """From the centre to the edge of the words, across and down."""
        along = max(width_of(line, self.size) for line in self.lines) / 2
        down = len(self.lines) * self.size * _LEADING / 2
        return (down, along) if self.upright else (along, down)

    def drawn(self) -> Markup:
        (x, y), top = self.centre, (1 - len(self.lines)) / 2
        lines = (
            text(0, (top + row) * self.size * _LEADING, line, size=self.size, anchor="middle")
            for row, line in enumerate(self.lines)
        )
        place = f"translate({short(x)} {short(y)})" + " rotate(-90)" * self.upright
        return tag("g", lines, transform=place, font_style="italic" if self.numbered else None)


def plate(name: str, number: int, centre: Point, width: float, height: float) -> Plate:
    for size, upright, spare in _SETTINGS:
        along, down = (height, width) if upright else (width, height)
        lines = _broken(name, along - spare, size)
        if (
            len(lines) <= min(6, down / size / _LEADING)
            and max(width_of(line, size) for line in lines) <= along - spare
        ):
            return Plate(centre, lines, size, upright)
    return Plate(centre, (f"#{number}",), 10 if min(width, height) > 16 else 8, numbered=True)


def lettered(plates: Mapping[str, Plate]) -> Markup:
    return tag("g", (each.drawn() for each in plates.values()), **_RIM, font_weight=600, pointer_events="none")


def key(plates: Mapping[str, Plate]) -> Iterator[Drawing]:
    """The names that did not fit."""
    entries = [(each.lines[0], name) for name, each in plates.items() if each.numbered]
    if not entries:
        return
    columns = int(WIDTH / (min(480, max(width_of(name) for _, name in entries)) + 64))
    width = WIDTH / columns
    rows = (
        moved(
            count % columns * width,
            count // columns * 18 + 9,
            text(34, 0, number, anchor="end", font_weight=600, font_style="italic"),
            text(40, 0, name, width=width - 48),
        )
        for count, (number, name) in enumerate(entries)
    )
    yield Drawing(WIDTH, 18 * -(-len(entries) // columns), join(rows), "Key to the numbered machines")


def caption(
    x: float, y: float, words: str, width: float, ink: str = palette.MUTED, anchor: str | None = None
) -> Markup:
    """The name of something other than a machine. Its shape has the whole name on hover."""
    return tag("g", text(x, y, fit(words, width, 11), size=11, fill=ink, anchor=anchor), pointer_events="none", **_RIM)


def _broken(name: str, width: float, size: float) -> tuple[str, ...]:
    """Into lines, after spaces and hyphens, or between the characters of a script that has no spaces."""
    lines = [""]
    for word in re.split(r"(?<=[ _\-\u2e80-\u9fff])", name):
        if lines[-1] and width_of((lines[-1] + word).rstrip(), size) > width:
            lines.append("")
        lines[-1] += word
    return tuple(line.strip() for line in lines)
