"""What a workshop's pictures share: metres as points of a drawing, name plates, symbols, and what is said of cost."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from attrs import evolve, frozen

from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Section,
    as_section,
    fit,
    moved,
    points,
    round_step,
    rounded,
    text,
    width_of,
)
from timeway.output.markup import Content, Markup, join, short, tag
from timeway.output.parts import bound, table
from timeway.output.text import counted, number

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
_MOST_DRAWN = 3
Paint = dict[str, str | float]
AREAS: dict[str, Paint] = {
    "aisle": {"fill": "#fdf3cf", "stroke": "#c79a00", "stroke_dasharray": "10 5"},
    "forbidden": {"fill": palette.fill(11), "fill_opacity": 0.55, "stroke": palette.MUTED},
    "pillar": {"fill": palette.INK, "stroke": palette.INK},
    "zone": {"fill": palette.colour(2), "fill_opacity": 0.07, "stroke": "#007a59", "stroke_dasharray": "9 3 2 3"},
}
GROUND: Paint = {"fill": "none", "stroke_width": 1.6, "stroke_dasharray": "5 3"}
_DOT = "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"
# For each point: its outline about (0, 0), and its fill.
_POINTS = {
    "Material in": (_DOT, palette.PAPER),
    "Material out": (_DOT, palette.INK),
    "Operator": ("M-6 6a6 5.5 0 0 1 12 0zM-3-3a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "#f0b429"),
    "Power point": ("M2-8l-7 9h4l-1 7l7-9h-4z", palette.HIGHLIGHT),
    "Supply": ("M0-8l8 8l-8 8l-8-8zM0-3v6M-3 0h6", palette.HIGHLIGHT),
}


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


class View:
    """A rectangle of ground, its top left corner at the `origin`. y runs up on the ground, and down in a drawing."""

    def __init__(self, extent: tuple[float, float, float, float], scale: float, origin: Point) -> None:
        self.left, self.bottom, self.right, self.top = extent
        self.scale, self.origin = scale, origin
        self.end = self((self.right, self.bottom))
        self.step = round_step(56 / scale)

    def __call__(self, point: Point) -> Point:
        x, y = self.origin
        return x + (point[0] - self.left) * self.scale, y + (self.top - point[1]) * self.scale

    def outline(self, corners: Iterable[Point]) -> str:
        return points(map(self, corners))

    def axes(self) -> Iterator[Markup]:
        """They take 44 on the left, and 50 below."""
        left, foot, way = self.origin[0] - 9, self.end[1] + 9, ""
        for metres in self._ticks(self.left, self.right):
            x, _ = self((metres, 0))
            way += f"M{short(x)} {short(foot)}v4"
            yield text(x, foot + 13, rounded(metres), size=10, anchor="middle", fill=palette.MUTED)
        for metres in self._ticks(self.bottom, self.top):
            _, y = self((0, metres))
            way += f"M{short(left)} {short(y)}h-4"
            yield text(left - 7, y, rounded(metres), size=10, anchor="end", fill=palette.MUTED)
        yield tag("path", d=way, stroke=palette.MUTED)
        yield from self.scale_bar(foot + 32)

    def scale_bar(self, y: float) -> Iterator[Markup]:
        x, length = self.origin[0], self.step * self.scale
        for count, fill in enumerate((palette.INK, palette.PAPER)):
            yield tag("rect", x=x + count * length, y=y - 2.5, width=length, height=5, fill=fill, stroke=palette.INK)
        yield text(x + 2 * length + 8, y, f"{rounded(2 * self.step)} m", size=11)

    def _ticks(self, low: float, high: float) -> list[float]:
        first, last = math.ceil(low / self.step - 1e-9), math.floor(high / self.step + 1e-9)
        return [count * self.step for count in range(first, last + 1)]


def cost_headlines(result: WorkshopResult, moves: list[bool], noun: str) -> list[Headline]:
    """`moves` says, for each machine or item that has a place today and is not fixed, whether it leaves it."""
    cost = result.objective or 0
    parts = [f"{name}\N{NO-BREAK SPACE}{rounded(part)}" for name, part in result.costs.items() if part]
    found = [Headline("Cost", rounded(cost), detail=", ".join(parts) if len(parts) > 1 else "")]
    if result.present is not None:
        saving = result.present - cost
        share = f"{number(100 * saving / result.present, 1)}% of " if result.present else ""
        found.append(Headline("Saving", rounded(saving), detail=f"{share}today's {rounded(result.present)}"))
    if moves:
        found.append(Headline("To move", f"{sum(moves):,}", detail=f"of {counted(len(moves), f'movable {noun}')}"))
    return found + [evolve(each, value=rounded(result.bound or 0)) for each in bound(result)]


def alternatives(result: WorkshopResult, draw: Callable[[str, str, Layout], Figure]) -> Iterator[Section]:
    for count, other in enumerate(result.alternatives[:_MOST_DRAWN], 1):
        yield as_section(draw(f"Alternative {count}", f"It costs {rounded(other.objective)}.", other))
    if result.alternatives:
        layouts: dict[str, WorkshopResult | Layout] = {"Best found": result}
        layouts |= {f"Alternative {count}": other for count, other in enumerate(result.alternatives, 1)}
        parts = [part for part in result.costs if any(each.costs.get(part) for each in layouts.values())]
        rows = ((name, *map(each.costs.get, parts), each.objective) for name, each in layouts.items())
        yield Section("Costs compared", "", table(("Layout", *map(str.capitalize, parts), "Cost"), rows))


def footprint(series: int | None = None, fixed: bool = False, hatched: bool = False) -> Paint:
    """The `series` is that of the machine's cell. It is `hatched` where no frame marks the cell."""
    paint: Paint = {"fill": "#e3edf6", "stroke": "#5d7b96", "stroke_width": 1.2}
    if series is not None:
        paint |= {
            "fill": palette.fill(series) if hatched else palette.tint(series, 0.28),
            "stroke": palette.colour(series),
        }
    if fixed:
        paint |= {"fill": "#dfe3e7" if series is None else paint["fill"], "stroke": palette.INK, "stroke_width": 2.6}
    return paint


def point(sort: str, at: Point, details: Content = None) -> Markup:
    way, fill = _POINTS[sort]
    return moved(*at, tag("path", details, d=way, fill=fill, stroke=palette.INK, stroke_linejoin="round"))


def patch(paint: Paint) -> Markup:
    """A sample for a legend."""
    return tag("rect", x=1.5, y=-6, width=23, height=12, **paint)
