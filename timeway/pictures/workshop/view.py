"""Metres on the ground as points of a drawing, with the axes and the scale bar that say so."""

import math
from collections.abc import Iterable, Iterator

from timeway.pictures import palette
from timeway.pictures.drawing import points, round_step
from timeway.pictures.figures import rounded
from timeway.pictures.lettering import text
from timeway.pictures.markup import Markup, short, tag
from timeway.pictures.workshop.plates import Point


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
