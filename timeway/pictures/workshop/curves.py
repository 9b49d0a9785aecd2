"""The way of a line between two machines, and the arrow along it. Points are complex numbers here."""

import cmath
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from timeway.pictures import palette
from timeway.pictures.drawing import points
from timeway.pictures.markup import Markup, join, tag
from timeway.pictures.workshop.plates import Point

_SHARES = [step / 64 for step in range(65)]
_SHORTEST = 18
_SWERVES = (0, 1, -1, 2, -2, 3, -3, 4, -4, 6, -6)
_SWERVE = 14  # how far each takes the middle of a line aside


class End(NamedTuple):
    """A line aims `at` a point, and stays this `clear` of it, across and down."""

    at: Point
    clear: Point

    def covers(self, point: complex, margin: float = 2) -> bool:
        across, down = abs(point.real - self.at[0]), abs(point.imag - self.at[1])
        return across < self.clear[0] + margin and down < self.clear[1] + margin


class Curve(NamedTuple):
    """A quadratic Bézier curve."""

    start: complex
    control: complex
    end: complex

    def at(self, share: float) -> complex:
        return self._blossom(share, share)

    def shown(self, start: End, end: End) -> "Curve":
        """The part between two ends, but never too short to see."""
        first = next((share for share in _SHARES if not start.covers(self.at(share))), 0)
        last = next((share for share in reversed(_SHARES) if not end.covers(self.at(share))), 1)
        if last - first < (least := min(1, _SHORTEST / (abs(self.end - self.start) or 1))):
            first = max(0, min(1 - least, (first + last - least) / 2))
            last = first + least
        return Curve(self.at(first), self._blossom(first, last), self.at(last))

    def _blossom(self, s: float, t: float) -> complex:
        return (1 - s) * (1 - t) * self.start + (s + t - 2 * s * t) * self.control + s * t * self.end


class Router:
    """Bends each line as little as it takes to miss the `obstacles` and the lines before it, within the `frame`."""

    def __init__(self, obstacles: Iterable[End], frame: End) -> None:
        self.obstacles, self.frame = list(obstacles), frame
        self.taken: set[tuple[int, int]] = set()

    def between(self, start: End, end: End) -> Curve:
        one, other = complex(*start.at), complex(*end.at)
        middle, length = (one + other) / 2, abs(other - one)
        aside = 2j * cmath.rect(min(_SWERVE, 0.09 * length), cmath.phase(other - one))
        others = [each for each in self.obstacles if not each.covers(one) and not each.covers(other)]
        near = [each for each in others if each.covers(middle, length / 2)]
        curves = {Curve(one, middle + n * aside, other).shown(start, end): abs(n) for n in _SWERVES}
        best = min(curves, key=lambda curve: 0.5 * curves[curve] + self._trouble(curve, near))
        self.taken |= {_square(best.at(share)) for share in _SHARES}
        return best

    def _trouble(self, curve: Curve, obstacles: Sequence[End]) -> float:
        spots = [curve.at(share) for share in _SHARES[2::4]]
        hits = sum(any(each.covers(spot, 5) for spot in spots) for each in obstacles)
        shared, outside = sum(_square(spot) in self.taken for spot in spots), not self.frame.covers(curve.at(0.5))
        return 3 * hits + 0.25 * shared + 100 * outside


def arrow(curve: Curve, thickness: float, both_ways: bool = False) -> Markup:
    start, control, end = curve
    length = min(6 + 0.9 * thickness, max(3, (0.4 if both_ways else 0.7) * abs(end - start)))
    last, head = _head(control, end, length, thickness)
    first, tail = _head(control, start, length, thickness) if both_ways else (start, None)
    bent = control if abs(end - control) > 1.5 * length else (first + last) / 2
    return join(line(Curve(first, bent, last), palette.ACCENT, thickness), head, tail)


def line(curve: Curve, colour: str, thickness: float, dashes: str | None = None) -> Markup:
    way = f"M{_points(curve.start)}Q{_points(curve.control, curve.end)}"
    return tag("path", d=way, fill="none", stroke=colour, stroke_width=thickness, stroke_dasharray=dashes)


def _head(behind: complex, tip: complex, length: float, thickness: float) -> tuple[complex, Markup]:
    """Where the shaft ends, and the head beyond it."""
    heading = cmath.rect(1, cmath.phase(tip - behind))
    neck, wing = tip - length * heading, heading * 1j * (2.8 + 0.72 * thickness)
    return neck + 0.3 * heading, tag("polygon", points=_points(tip, neck + wing, neck - wing), fill=palette.ACCENT)


def _square(point: complex) -> tuple[int, int]:
    return int(point.real // 9), int(point.imag // 9)


def _points(*corners: complex) -> str:
    return points((corner.real, corner.imag) for corner in corners)


SAMPLE = Curve(0j, 13 + 0j, 26 + 0j)  # for a legend
