"""A store from above, each bay shaded by the picks from it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from timeway.dsl.workshop.store import Store
from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, moved
from timeway.pictures.figures import Figure, rounded, rows_of
from timeway.pictures.lettering import text, tip, width_of
from timeway.pictures.markup import Markup, join, tag
from timeway.pictures.shades import Shades
from timeway.pictures.workshop import symbols
from timeway.pictures.workshop.plates import Point, caption
from timeway.reports.text import counted

_LEAD = "The plain bands are aisles, the main one at the bottom. A bay has the past picks of all its levels."
_LEFT, _TOP, _AISLE, _GAP = 48, 42, 22, 32
_MOST_BAYS = 4_000
_WAY: symbols.Paint = {"fill": "#fdf3cf"}


def shades_up_to(most: int) -> Shades:
    """Steps of 1, 2, 5, 10 and so on, since a few items take most of the picks."""
    steps = [factor * 10**power for power in range(len(str(most)) + 1) for factor in (1, 2, 5)]
    last = next(count for count, step in enumerate(steps) if step >= most)
    return Shades((0, *steps[max(0, last - 6) : last + 1]))


def figure(store: Store, layouts: Mapping[str, Mapping[str, str]], orders: Counter[str]) -> Figure:
    """`layouts` gives each item's bin, under the title of its panel."""
    bay_of = {each.name: (each.at, each.depth) for each in store.places}
    picks = {title: Counter[Point]() for title in layouts}
    for title, placement in layouts.items():
        for item, place in placement.items():
            picks[title][bay_of[place]] += orders[item]
    shades = shades_up_to(max(max(each.values(), default=0) for each in picks.values()))
    bays = list(dict.fromkeys(bay_of.values()))
    abreast = len(layouts) if len({at for at, _ in bays}) <= 12 else 1
    plan = _Plan(store, bays, (WIDTH + _GAP) / abreast - _GAP, shades)
    panels = rows_of((plan.panel(title, each) for title, each in picks.items()), "The store from above", _GAP)
    lead = _LEAD + f" Only the {_MOST_BAYS:,} busiest bays are drawn." * (len(bays) > _MOST_BAYS)
    return Figure("The store from above", lead, [shades.scale("Picks"), *panels])


class _Plan:
    """Each direction has its own scale, to fill the panel."""

    def __init__(self, store: Store, bays: list[Point], width: float, shades: Shades) -> None:
        self.store, self.bays, self.width, self.shades = store, bays, width, shades
        ats, depths = {at for at, _ in bays}, {depth for _, depth in bays}
        along, apart = {*ats, *store.aisles, store.depot}, _usual_gap({*ats, *store.aisles})
        self.first, self.across = min(along) - apart / 2, (width - _LEFT - 4) / (max(along) - min(along) + apart)
        self.across = min(self.across, 110 / apart)
        self.right = _LEFT + (max(along) + apart / 2 - self.first) * self.across
        bay = min((rack.bay_width for rack in store.racks if rack.bay_width), default=_usual_gap(depths))
        self.front = min(0, min(depths) - bay / 2)
        deep = max(depths) + bay / 2 - self.front
        self.back = min(56 / bay, max(420, min(800, 16 * deep / bay)) / deep)
        self.foot = _TOP + deep * self.back
        self.size = max(2, 0.9 * apart * self.across), max(1, bay * self.back)

    def panel(self, title: str, picks: Counter[Point]) -> Drawing:
        depot, foot = self._x(self.store.depot), self.foot
        aisles = (
            tag("rect", x=self._x(at) - self.size[0] / 2, y=_TOP, width=self.size[0], height=foot - _TOP + 4, **_WAY)
            for at in self.store.aisles
        )
        side = -1 if depot > self.right - 60 else 1
        body = join(
            text(_LEFT, 9, title, size=13, font_weight=700),
            aisles,
            tag("rect", tip("Main aisle"), x=_LEFT, y=foot + 3, width=self.right - _LEFT, height=_AISLE, **_WAY),
            (self._bay(bay, picks[bay]) for bay in sorted(self.bays, key=lambda bay: picks[bay])[-_MOST_BAYS:]),
            moved(depot, foot + 3 + _AISLE / 2, tag("path", d="M0-7l7 13h-14z", fill=palette.INK)),
            text(depot + 11 * side, foot + 4 + _AISLE / 2, "Depot", size=11, anchor="end" if side < 0 else None),
            self._rulers(),
        )
        return Drawing(self.width, foot + _AISLE + 24, body)

    def _x(self, at: float) -> float:
        return _LEFT + (at - self.first) * self.across

    def _y(self, depth: float) -> float:
        return self.foot - (depth - self.front) * self.back

    def _bay(self, bay: Point, picks: int) -> Markup:
        (width, height), x, y, band = self.size, self._x(bay[0]), self._y(bay[1]), self.shades.band_of(picks)
        fits = picks and height >= 12 and width_of(f"{picks:,}", 11) < width
        fill = self.shades.fill(band) if picks else palette.PAPER
        return tag(
            "g",
            tip(counted(picks, "pick"), f"at {rounded(bay[0])} m, {rounded(bay[1])} m deep"),
            tag("rect", x=x - width / 2, y=y - height / 2, width=width, height=height, fill=fill, stroke="#9aa7b3"),
            text(x, y, f"{picks:,}", size=11, anchor="middle", fill=self.shades.ink(band)) if fits else None,
        )

    def _rulers(self) -> Iterator[Markup]:
        racks = {rack.at: rack.name for rack in self.store.racks}
        for at in _spaced(racks, min(24, self.size[0]) / self.across) if self.size[0] >= 16 else ():
            yield caption(self._x(at), _TOP - 10, racks[at], self.size[0], palette.INK, "middle")
        for at in _spaced((at for at, _ in self.bays), 48 / self.across):
            yield caption(self._x(at), self.foot + _AISLE + 14, f"{rounded(at)} m", 64, anchor="middle")
        for depth in _spaced((depth for _, depth in self.bays), 40 / self.back):
            yield text(_LEFT - 2, self._y(depth), f"{rounded(depth)} m", size=10, anchor="end", fill=palette.MUTED)


def _usual_gap(positions: Iterable[float]) -> float:
    """Between neighbours: a small one, but not the least, which may be a freak."""
    gaps = sorted(b - a for a, b in pairwise(sorted(positions)))
    return max(1e-3, gaps[len(gaps) // 10]) if gaps else 1


def _spaced(positions: Iterable[float], least: float) -> list[float]:
    kept: list[float] = []
    for position in sorted(positions):
        if not kept or position - kept[-1] >= least:
            kept.append(position)
    return kept
