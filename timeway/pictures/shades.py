"""A range of values in bands from light to dark, which keep their order in grey and for any eye."""

import math
from bisect import bisect_left
from collections.abc import Iterator

from attrs import frozen

from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, round_step
from timeway.pictures.figures import rounded
from timeway.pictures.lettering import text, width_of
from timeway.pictures.markup import Markup, join, tag

_RAMP = ("#f1f7fb", "#b5d7ee", "#62a9d8", "#1f6cab", "#0a3563")
_DARK = 0.6  # from here on, words on it are white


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
