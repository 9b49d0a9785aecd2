"""What a workshop's pictures share: metres as points of a drawing, the symbols, and what is said of cost."""

import math
from collections.abc import Callable, Iterable, Iterator

from attrs import evolve

from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.output import palette
from timeway.output.drawing import Headline, Section, moved, points, round_step
from timeway.output.figures import Figure, as_section, rounded
from timeway.output.lettering import text
from timeway.output.markup import Content, Markup, short, tag
from timeway.output.parts import bound, table
from timeway.output.text import counted, number
from timeway.output.workshop.plates import Point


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


_MOST_DRAWN = 3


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
