"""Flows as arrows that are as thick as their flow."""

import cmath
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.flows import streams
from timeway.output import palette
from timeway.output.drawing import Section, points, rounded, tip
from timeway.output.markup import Markup, join, tag
from timeway.output.parts import table
from timeway.output.workshop.ground import Point

_SHARES = [step / 64 for step in range(65)]
_SHORTEST = 18
_SWERVES = (0, 1, -1, 2, -2, 3, -3, 4, -4, 6, -6)
_SWERVE = 14  # how far each takes the middle of a line aside

ASSETS = ("flows.css", "flows.js")
_FEW, _MOST_DRAWN, _MOST_LISTED = 48, 80, 500
_THINNEST, _OPACITY = 0.7, 0.72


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


class Flows:
    """All that goes from one machine to another, by any means, the heaviest first."""

    def __init__(self, shop: Workshop) -> None:
        self.names = [machine.name for machine in shop.machines]
        totals: dict[tuple[int, int], float] = defaultdict(float)
        for stream in streams(shop):
            if stream.source != stream.target:
                totals[stream.source, stream.target] += stream.amount
        self.amounts = sorted(totals.items(), key=lambda flow: (-flow[1], sorted(flow[0])))
        self.shown = dict(self.amounts[: _FEW if len(self.names) <= _FEW else _MOST_DRAWN])
        self.thickest = 10 if len(self.shown) < _FEW else 6

    @property
    def lead(self) -> str:
        if len(self.shown) == len(self.amounts):
            return "An arrow is as thick as its flow." * bool(self.shown)
        share = sum(self.shown.values()) / sum(amount for _, amount in self.amounts)
        return (
            f"An arrow is as thick as its flow. The heaviest {len(self.shown)} of {len(self.amounts):,} flows are "
            f"drawn; they carry {share:.1%} of the total."
        )

    def drawn(
        self,
        outputs: Mapping[str, End],
        inputs: Mapping[str, End],
        router: Router,
        but: Container[tuple[str, str]] = (),
    ) -> Markup:
        """Equal flows there and back, between the same two points, share an arrow with two heads."""
        arrows = []
        for (source, target), amount in self.shown.items():
            one, other = self.names[source], self.names[target]
            both = self.shown.get((target, source)) == amount and all(outputs[n] == inputs[n] for n in (one, other))
            if (both and source > target and (other, one) not in but) or (one, other) in but:
                continue
            details = tip(f"{one} {'↔' if both else '→'} {other}", f"flow {rounded(amount)}" + " each way" * both)
            shape = arrow(router.between(outputs[one], inputs[other]), self._thickness(amount), both)
            arrows.append(tag("g", details, shape, data_joins=f"{source} {target}", opacity=_OPACITY))
        return join(arrows)

    def walked(self, ways: Mapping[tuple[str, str], tuple[float, Sequence[Point]]]) -> Markup:
        """Each flow along its way, which is given by its length in metres and its corners on the page."""
        arrows = []
        for (source, target), amount in self.shown.items():
            if way := ways.get(names := (self.names[source], self.names[target])):
                corners, thickness = [complex(*at) for at in dict.fromkeys(way[1])], self._thickness(amount)
                before, end = (corners * 2)[-2:]
                neck, head = _head(before, end, min(6 + 0.9 * thickness, max(3, abs(end - before))), thickness)
                paint = {"fill": "none", "stroke": palette.ACCENT, "stroke_linejoin": "round"}
                shaft = tag("polyline", points=_points(*corners[:-1], neck), stroke_width=thickness, **paint)
                details = tip(" → ".join(names), f"flow {rounded(amount)}", f"{rounded(way[0])} m")
                arrows.append(tag("g", details, shaft, head, data_joins=f"{source} {target}", opacity=_OPACITY))
        return join(arrows)

    def samples(self) -> Iterator[tuple[Markup, str]]:
        """For a legend: the heaviest flow, and the lightest that is thick enough to be drawn to scale."""
        true = [amount for amount in self.shown.values() if self._thickness(amount) > _THINNEST]
        for amount in true[:1] + [lightest for lightest in true[-1:] if lightest < 0.8 * true[0]]:
            yield tag("g", arrow(SAMPLE, self._thickness(amount)), opacity=_OPACITY), f"Flow of {rounded(amount)}"

    def listed(self) -> Iterator[Section]:
        if self.amounts:
            total = sum(amount for _, amount in self.amounts)
            rows = (
                (self.names[source], self.names[target], amount, f"{amount / total:.1%}")
                for (source, target), amount in self.amounts[:_MOST_LISTED]
            )
            lead = f"The heaviest {_MOST_LISTED}." if len(self.amounts) > _MOST_LISTED else "The heaviest first."
            yield Section("Flows", lead, table(("From", "To", "Flow", ">Share"), rows))

    def _thickness(self, amount: float) -> float:
        return max(_THINNEST, self.thickest * amount / self.amounts[0][1])
