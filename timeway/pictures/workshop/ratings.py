"""The rated pairs of machines on a floor: as lines on its plan, and as a table."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Proximity, Rating, rating_of
from timeway.engine.workshop.result_floor import Ground
from timeway.pictures import Section, palette
from timeway.pictures.drawing import legend
from timeway.pictures.figures import Figure, rounded
from timeway.pictures.lettering import text, tip
from timeway.pictures.markup import Markup, join, tag
from timeway.pictures.parts import table
from timeway.pictures.workshop.curves import SAMPLE, Curve, line
from timeway.pictures.workshop.plan import Plan

_SORTS = {"A": ("nearness needed", "#007a59"), "O": ("ordinary", palette.MUTED), "N": ("not wanted", palette.ALARM)}
_MOST_LINES = 80


class _Pair(NamedTuple):
    rated: Proximity
    rating: Rating
    distance: float

    @property
    def wanted(self) -> str:
        near, far = rounded(self.rating.near), rounded(self.rating.far)
        return f"{near} m at least, best {far} m" if self.rating.name == "N" else f"{near} to {far} m"

    @property
    def missed_by(self) -> float:
        short, over = self.rating.near - self.distance, self.distance - self.rating.far
        return round(max(0, -over) if self.rating.name == "N" else max(0, short, over), 6)


def figure(shop: Workshop, plan: Plan, grounds: Mapping[str, Ground]) -> Figure:
    pairs, ends, router = _pairs(shop, plan), plan.ends(), plan.router()
    numbers = {name: number for number, name in enumerate(plan.layout)}
    lines = []
    for pair in reversed(pairs[:_MOST_LINES]):
        first, second = pair.rated.first, pair.rated.second
        details = tip(
            f"{first} and {second}", f"{rounded(pair.distance)} m apart", f"{pair.rating.name}: {pair.wanted}"
        )
        shape = _marked(router.between(ends[first], ends[second]), pair.rating.name, met=not pair.missed_by)
        lines.append(tag("g", details, shape, data_joins=f"{numbers[first]} {numbers[second]}"))
    used = {pair.rating.name: pair.wanted for pair in pairs}
    key = legend((_marked(SAMPLE, name, met=True), f"{_SORTS[name][0]}: {used[name]}") for name in sorted(used))
    lead = (
        f"In their range, from centre to centre: {sum(not pair.missed_by for pair in pairs):,} of {len(pairs):,}. "
        "A pair that is out of it has a dashed line and a hollow letter."
    )
    lead += f" Only {_MOST_LINES} are drawn, the costliest." * (len(pairs) > _MOST_LINES)
    return Figure("Ratings", lead, [key, *plan.drawings("Ratings on the floor plan", lines, grounds)])


def listed(shop: Workshop, plan: Plan) -> Section:
    rows = (
        (p.rated.first, p.rated.second, p.rating.name, p.wanted, round(p.distance, 2), round(p.missed_by, 2) or None)
        for p in _pairs(shop, plan)
    )
    columns = ("Machine", "And", "Rating", "Wanted", "Distance (m)", "Missed by (m)")
    return Section("Rated pairs", "The costliest first.", table(columns, rows))


def _pairs(shop: Workshop, plan: Plan) -> list[_Pair]:
    def measured() -> Iterator[_Pair]:
        for rated in shop.proximities:
            distance = math.dist(plan.layout[rated.first].centre, plan.layout[rated.second].centre)
            yield _Pair(rated, rating_of(shop.ratings, rated.rating), distance)

    return sorted(measured(), key=lambda pair: -pair.missed_by * pair.rating.weight)


def _marked(curve: Curve, name: str, met: bool) -> Markup:
    colour, middle = _SORTS[name][1], curve.at(0.5)
    fill, ink = (colour, palette.PAPER) if met else (palette.PAPER, colour)
    return join(
        line(curve, colour, 1.8, None if met else "5 3"),
        tag("circle", cx=middle.real, cy=middle.imag, r=7.5, fill=fill, stroke=colour, stroke_width=1.4),
        text(middle.real, middle.imag, name, size=10, anchor="middle", fill=ink, font_weight=700),
    )
