"""The picture of a store: where the picks fall, from above, and what each rack holds."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.store import Store
from timeway.engine.workshop.result import WorkshopResult
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Picture,
    Section,
    Shades,
    even_runs,
    fit,
    legend,
    moved,
    picture_from,
    rounded,
    rows_of,
    text,
    tip,
    width_of,
)
from timeway.output.markup import Markup, join, tag
from timeway.output.parts import table
from timeway.output.text import counted, number
from timeway.output.workshop.ground import Paint, Point, caption, cost_headlines, patch

_RACK_LEAD = "Each rack from its aisle, with bay 1, at the main aisle, on the left."
_RACK_LEFT, _RACK_TOP, _MOST_LEVELS, _MOST_BINS = 22, 20, 30, 3_000
_FIXED: Paint = {"fill": "none", "stroke": palette.INK, "stroke_width": 2.5}

# A title, each column's heading, and from the top down each level's number with its bins.
_Shelves = tuple[str, list[str], dict[str, list[str]]]

_LEAD = "The plain bands are aisles, the main one at the bottom. A bay has the past picks of all its levels."
_LEFT, _TOP, _AISLE, _GAP = 48, 42, 22, 32
_MOST_BAYS = 4_000
_WAY: Paint = {"fill": "#fdf3cf"}


class Racks:
    def __init__(self, store: Store, placement: Mapping[str, str], orders: Counter[str]) -> None:
        self.store, self.orders = store, orders
        self.held = {placement[item.name]: item for item in store.items}
        self.shades = shades_up_to(max(orders.values(), default=0))
        self.size, self.row, least = (12, 36, 96) if len(store.places) <= 120 else (10, 20, 30)
        widest = max((width_of(item.name, self.size) for item in store.items), default=0)
        self.pitch = min(130, max(least, widest + 12))
        self.across = int((WIDTH - _RACK_LEFT - 2) / self.pitch)
        if (bays := max((rack.bays for rack in store.racks), default=0)) > self.across / 2:  # one rack to a row
            self.across = max(len(even_runs(bays, self.across)[0]), min(self.across, len(store.bins)))
            self.pitch = min(130, (WIDTH - _RACK_LEFT - 2) / self.across)

    def figure(self) -> Figure:
        panels, lead, bins = [], _RACK_LEAD * bool(self.store.racks), 0
        for title, heads, levels in self._shelves():
            if bins >= _MOST_BINS:
                lead += f" Only the first {bins:,} bins are drawn."
                break
            bins += len(heads) * len(levels)
            panels.append(self._panel(title, heads, levels))
        entries = []
        if any(item.bin not in (None, place) for place, item in self.held.items()):
            entries.append((join(patch({"fill": "none", "stroke": "#9aa7b3"}), _flag(24.5, -6)), "Moves here"))
        if any(item.fixed for item in self.store.items):
            entries.append((patch(_FIXED), "Fixed"))
        keys = [self.shades.scale("Orders for the item"), *([legend(entries)] if entries else [])]
        return Figure("The bins", lead.strip(), [*keys, *rows_of(panels, "The items in their bins")])

    def _shelves(self) -> Iterator[_Shelves]:
        """A long or tall rack is cut into pieces that fit."""
        for rack in self.store.racks:
            for bays in even_runs(rack.bays, self.across):
                title = f"Rack {rack.name}" + f", from bay {bays.start + 1}" * bool(bays.start)
                for run in even_runs(rack.levels, _MOST_LEVELS):
                    levels = {str(up + 1): [f"{rack.name}-{bay + 1}-{up + 1}" for bay in bays] for up in reversed(run)}
                    yield title, [str(bay + 1) for bay in bays], levels
        singles = [each.name for each in self.store.bins]
        for start in range(0, len(singles), self.across):
            row = singles[start : start + self.across]
            yield "Single bins", row, {"": row}

    def _panel(self, title: str, heads: list[str], levels: dict[str, list[str]]) -> Drawing:
        width, foot = len(heads) * self.pitch, _RACK_TOP + len(levels) * self.row
        parts = [text(_RACK_LEFT, 9, title, size=13, width=max(160, width), font_weight=700)]
        for row, (level, bins) in enumerate(levels.items()):
            y = _RACK_TOP + row * self.row
            parts.append(text(_RACK_LEFT - 6, y + self.row / 2, level, size=10, anchor="end", fill=palette.MUTED))
            parts += (self._bin(name, _RACK_LEFT + column * self.pitch, y) for column, name in enumerate(bins))
        for column, head in enumerate(heads):
            x = _RACK_LEFT + (column + 0.5) * self.pitch
            parts.append(text(x, foot + 10, head, size=10, anchor="middle", width=self.pitch - 4, fill=palette.MUTED))
        return Drawing(_RACK_LEFT + max(160, width) + 2, foot + 18, join(parts))

    def _bin(self, name: str, x: float, y: float) -> Markup:
        area = {"x": x, "y": y, "width": self.pitch, "height": self.row}
        if (item := self.held.get(name)) is None:
            return tag("rect", tip(name, "empty"), **area, fill=palette.PAPER, stroke="#9aa7b3")
        band, moves = self.shades.band_of(self.orders[item.name]), item.bin not in (None, name)
        details = tip(
            item.name,
            f"{'fixed in' if item.fixed else 'in'} {name}" + f", today in {item.bin}" * moves,
            counted(self.orders[item.name], "order") + f", {rounded(item.weight)} kg" * bool(item.weight),
        )
        label, ink = fit(item.name, self.pitch - 8, self.size), self.shades.ink(band)
        return tag(
            "g",
            details,
            tag("rect", **area, fill=self.shades.fill(band), stroke="#9aa7b3"),
            tag("rect", x=x + 1.5, y=y + 1.5, width=self.pitch - 3, height=self.row - 3, **_FIXED)
            if item.fixed
            else None,
            _flag(x + self.pitch, y) if moves else None,
            text(x + self.pitch / 2, y + self.row / 2, label, size=self.size, anchor="middle", fill=ink),
        )


def _flag(x: float, y: float) -> Markup:
    return moved(x, y, tag("path", d="M-.5 .5h-9l9 9z", fill="#f0b429", stroke=palette.INK, stroke_width=0.6))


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


def picture(shop: Workshop, result: WorkshopResult) -> Picture:
    assert shop.store
    store, orders = shop.store, Counter[str]()
    for order in store.orders:
        orders.update(dict.fromkeys(order.items, order.times))
    moves = [item.bin != result.placement[item.name] for item in store.items if item.bin is not None and not item.fixed]
    held = result.held_out
    headlines = cost_headlines(evolve(result, present=None) if held else result, moves, "item")
    if held and held.present and held.saving is not None:
        share = number(100 * held.saving / held.present, 1)
        headlines.insert(1, Headline("Saving", share, "%", f"on {counted(held.orders, 'held-out order')}"))
    if (scored := held or result).walk is not None:
        today = "" if scored.present_walk is None else f"today {number(scored.present_walk, 1)} m"
        headlines.append(Headline(f"Walk per {'held-out ' * bool(held)}order", number(scored.walk, 1), "m", today))
    headlines.append(Headline("Items", f"{len(store.items):,}", detail=f"in {counted(len(store.places), 'bin')}"))
    return picture_from(headlines, _figures(store, result, orders), _tables(store, result, orders))


def _figures(store: Store, result: WorkshopResult, orders: Counter[str]) -> Iterator[Figure]:
    today = {item.name: item.bin for item in store.items if item.bin is not None}
    compared = len(today) == len(store.items) and today != result.placement
    layouts = {"Proposed": result.placement, "Today": today} if compared else {"": result.placement}
    yield figure(store, layouts, orders)
    yield Racks(store, result.placement, orders).figure()


def _tables(store: Store, result: WorkshopResult, orders: Counter[str]) -> Iterator[Section]:
    def rows() -> Iterator[tuple[str | float | None, ...]]:
        for item in sorted(store.items, key=lambda item: -orders[item.name]):
            place = result.placement[item.name]
            today = "fixed" if item.fixed else "stays" if item.bin == place else item.bin
            yield item.name, orders[item.name], item.weight or None, place, today

    yield Section("Items", "The most ordered first.", table(("Item", "Orders", "Weight (kg)", "Bin", "Today"), rows()))
