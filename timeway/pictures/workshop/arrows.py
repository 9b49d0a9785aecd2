"""Flows as arrows that are as thick as their flow."""

import cmath
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.flows import streams
from timeway.pictures import Section, palette
from timeway.pictures.drawing import points
from timeway.pictures.figures import rounded
from timeway.pictures.lettering import tip
from timeway.pictures.markup import Markup, join, tag
from timeway.pictures.parts import table
from timeway.pictures.workshop.plates import Point

ASSETS = ("flows.css", "flows.js")
_MOST_ARROWS, _MOST_LISTED = 120, 500
_THINNEST = 0.7
_BEND = 0.12  # so that the flows there and back lie apart
_SAMPLES = 48


class End(NamedTuple):
    """A line aims `at` a point, and stops this far from it, across and down."""

    at: Point
    clear: Point = (2, 2)

    def covers(self, point: complex) -> bool:
        return abs(point.real - self.at[0]) < self.clear[0] + 2 and abs(point.imag - self.at[1]) < self.clear[1] + 2


class Flows:
    """All that goes from one machine to another, by any means, the heaviest first."""

    def __init__(self, shop: Workshop) -> None:
        self.names = [machine.name for machine in shop.machines]
        totals: dict[tuple[int, int], float] = defaultdict(float)
        for stream in streams(shop):
            if stream.source != stream.target:
                totals[stream.source, stream.target] += stream.amount
        self.amounts = sorted(totals.items(), key=lambda flow: -flow[1])
        self.shown = self.amounts[:_MOST_ARROWS]
        self.thickest = 10 if len(self.shown) <= 40 else 6

    @property
    def lead(self) -> str:
        if len(self.shown) == len(self.amounts):
            return "An arrow is as thick as its flow." * bool(self.shown)
        share = sum(amount for _, amount in self.shown) / sum(amount for _, amount in self.amounts)
        return (
            f"An arrow is as thick as its flow. The heaviest {len(self.shown)} of {len(self.amounts):,} flows are "
            f"drawn; they carry {share:.1%} of the total."
        )

    def drawn(self, outputs: Mapping[str, End], inputs: Mapping[str, End]) -> Markup:
        arrows = (
            tag(
                "g",
                tip(f"{self.names[source]} → {self.names[target]}", f"flow {rounded(amount)}"),
                _arrow(outputs[self.names[source]], inputs[self.names[target]], self._thickness(amount)),
                data_joins=f"{source} {target}",
                opacity=0.72,
            )
            for (source, target), amount in self.shown
        )
        return tag("g", arrows, fill=palette.ACCENT)

    def samples(self) -> Iterator[tuple[Markup, str]]:
        """For a legend: the heaviest flow, and the lightest that is thick enough to be drawn to scale."""
        true = [amount for _, amount in self.shown if self._thickness(amount) > _THINNEST]
        for amount in dict.fromkeys(true[:1] + true[-1:]):
            shape = _shaft_and_head([0j, 10 + 0j, 26 + 0j], self._thickness(amount))
            yield tag("g", shape, fill=palette.ACCENT, opacity=0.72), f"Flow of {rounded(amount)}"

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
        return max(_THINNEST, self.thickest * amount / self.shown[0][1])


def between(start: End, end: End, bend: float = 0) -> list[complex]:
    """The start, control point and end of what shows of a curve between two ends. It is never under 18 long."""
    one, other = complex(*start.at), complex(*end.at)
    control = (one + other) / 2 + (other - one) * 1j * min(bend, 40 / (abs(other - one) or 1))

    def blossom(s: float, t: float) -> complex:
        return (1 - s) * (1 - t) * one + (s + t - 2 * s * t) * control + s * t * other

    shares = [step / _SAMPLES for step in range(_SAMPLES + 1)]
    first = next((t for t in shares if not start.covers(blossom(t, t))), 0)
    last = next((t for t in reversed(shares) if not end.covers(blossom(t, t))), 1)
    if (last - first) < (least := min(1, 18 / (abs(other - one) or 1))):
        first = max(0, min(1 - least, (first + last - least) / 2))
        last = first + least
    return [blossom(first, first), blossom(first, last), blossom(last, last)]


def _arrow(start: End, end: End, thickness: float) -> Markup:
    return _shaft_and_head(between(start, end, _BEND), thickness)


def _shaft_and_head(curve: list[complex], thickness: float) -> Markup:
    start, control, end = curve
    length = min(6 + 0.9 * thickness, max(4, 0.7 * abs(end - start)))
    heading = cmath.rect(1, cmath.phase(end - control))
    neck, wing = end - length * heading, heading * 1j * (2.8 + 0.72 * thickness)
    bent = control if abs(end - control) > 1.5 * length else (start + neck) / 2
    way = f"M{_points(start)}Q{_points(bent, neck + 0.3 * heading)}"
    shaft = tag("path", d=way, fill="none", stroke=palette.ACCENT, stroke_width=thickness)
    return join(shaft, tag("polygon", points=_points(end, neck + wing, neck - wing)))


def _points(*corners: complex) -> str:
    return points((corner.real, corner.imag) for corner in corners)
