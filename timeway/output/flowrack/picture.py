"""A flow rack's picture: its lanes, with what is delivered and what is restocked."""

from collections.abc import Iterator

from timeway.dsl.flowrack.block import FlowRack
from timeway.engine.flowrack.result import FlowRackResult
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Picture,
    Section,
    even_runs,
    fit,
    legend,
    moved,
    picture_from,
    rows_of,
    text,
    tip,
    width_of,
)
from timeway.output.flowrack.report import expiring_table, expiry_warning, tables
from timeway.output.markup import Markup, join, short, tag
from timeway.output.parts import bound, table, tabulated
from timeway.output.text import clock, counted, number

# An item's fill, outline and ink. Without steps, a result does not say what becomes of an item that is taken.
_FATES = {
    "Delivered": (palette.ACCENT, palette.ACCENT, palette.PAPER),
    "Restocked": (palette.fill(19), palette.colour(19), palette.INK),
    "Taken": (palette.fill(0), palette.colour(0), palette.INK),
    "Stays": (palette.BAND, palette.RULE, palette.MUTED),
}
_LEAD = "Each row is a lane, with the retrieval face on the left."
_LEFT, _REST, _HEAD, _GAP = 76, 44, 18, 16
_MANY_ITEMS, _MOST_ITEMS, _PANEL_ROWS = 1_500, 4_000, 25


def picture(rack: FlowRack, result: FlowRackResult) -> Picture:
    ordered, cycles, missing = sum(rack.demand.values()), sum(result.depths), sum(result.shortages.values())
    used = sum(map(bool, result.depths))
    headlines = [
        Headline("Retrieval cycles", f"{cycles:,}", detail=f"from {used:,} of {counted(len(rack.lanes), 'lane')}")
    ]
    if result.delivered is not None:
        headlines.append(Headline("Delivered", f"{result.delivered:,}", detail=f"of {ordered:,} ordered"))
    if result.restocked is not None:
        headlines.append(Headline("Restocked", f"{result.restocked:,}", detail="in the way of a wanted item"))
    if result.delivery_rate is not None:
        headlines.append(Headline("Delivery rate", number(100 * result.delivery_rate, 1), "%", "of the cycles"))
    if result.duration is not None:
        headlines.append(Headline("Duration", clock(result.duration), detail="of the retrieval machine"))
    if result.oldest_first_cost is not None:
        headlines.append(Headline("Oldest first", f"+{result.oldest_first_cost:,}", detail="cycles"))
    alarms = [f"Shortage: {missing:,} of the {ordered:,} ordered cannot be delivered."] if missing else []
    alarms += [f"{warning}." for warning in expiry_warning(rack, result)]
    return picture_from([*headlines, *bound(result, "cycles")], _figures(rack, result), _tables(rack, result), alarms)


def _figures(rack: FlowRack, result: FlowRackResult) -> Iterator[Figure]:
    yield _Lanes(rack, result).figure()


def _tables(rack: FlowRack, result: FlowRackResult) -> Iterator[Section]:
    if result.shortages:
        demand = rack.demand
        rows = ((name, demand[name], demand[name] - short, short) for name, short in result.shortages.items())
        yield Section("Shortages", "", table(("Product", "Ordered", "Delivered", "Short"), rows))
    if result.expiring:
        yield Section("Expiring", "Not delivered, and near their last day.", tabulated(expiring_table(rack, result)))
    if result.steps:
        yield Section("Steps", "Lanes and slots count from 1.", tabulated(tables(rack, result).main))


class _Lanes:
    def __init__(self, rack: FlowRack, result: FlowRackResult) -> None:
        # With customers in turn, an item can come round again.
        self.rack, self.depths = rack, [min(depth, len(lane.items)) for lane, depth in zip(rack.lanes, result.depths)]
        self.steps = {(step.lane, step.slot): (count, step) for count, step in enumerate(result.steps, 1)}
        products = {item.product for lane in rack.lanes for item in lane.items}
        self.roomy = len(rack.lanes) <= 20 and rack.slots_per_lane <= 16
        needs = min(110, max(map(width_of, products), default=0) + 14)
        self.pitch, self.row = (max(60, needs), 40) if self.roomy else (max(24, needs), 22)
        self.across = min(rack.slots_per_lane, int((WIDTH - _LEFT - _REST) / self.pitch))
        self.abreast = 1 if self.roomy else max(1, int((WIDTH + _GAP) / (self._width + _GAP)))
        spare = (WIDTH + _GAP) / self.abreast - _GAP - self._width
        self.pitch = min(140 if self.roomy else 1.5 * self.pitch, self.pitch + spare / self.across)

    def figure(self) -> Figure:
        rows, lead = self._rows(), _LEAD
        if self.roomy and self.steps:
            lead += " The small figure is the step that takes the item."
        if len(rows) * self.across > _MANY_ITEMS and any(self.depths) and not all(self.depths):
            rows = [(lane, start) for lane, start in rows if self.depths[lane]]
            lead += " Lanes that are not touched are left out."
        if len(rows) > (most := _MOST_ITEMS // self.across):
            rows = rows[:most]
            lead += f" The drawing ends at lane {self.rack.lane_name(rows[-1][0])}."
        bands = -(-len(rows) // (self.abreast * _PANEL_ROWS))
        runs = even_runs(len(rows), len(rows) if self.roomy else -(-len(rows) // (bands * self.abreast)))
        panels = (self._panel(rows[run.start : run.stop]) for run in runs)
        return Figure("The rack", lead, [self._legend(), *rows_of(panels, "The rack's lanes", _GAP)])

    @property
    def _width(self) -> float:
        return _LEFT + self.across * self.pitch + (_REST if self.across < self.rack.slots_per_lane else 4)

    def _rows(self) -> list[tuple[int, int]]:
        """Each row's lane and first slot. A long lane runs on in further rows, as deep as it is emptied."""
        return [(lane, start) for lane, depth in enumerate(self.depths) for start in range(0, depth or 1, self.across)]

    def _legend(self) -> Drawing:
        fates = ("Taken", "Stays") if any(self.depths) and not self.steps else ("Delivered", "Restocked", "Stays")
        entries = [(_box(0.5, -6, 25, 12, fate), fate) for fate in fates]
        if any(item.is_expired(self.rack.today) for lane in self.rack.lanes for item in lane.items):
            entries.append((join(_box(0.5, -6, 25, 12, "Stays"), _cross(0.5, -6, 25, 12)), "Expired"))
        return legend(entries)

    def _panel(self, rows: list[tuple[int, int]]) -> Drawing:
        slots = (
            text(_LEFT + (slot + 0.5) * self.pitch, 7, str(slot + 1), size=10, anchor="middle", fill=palette.MUTED)
            for slot in range(self.across)
        )
        height = _HEAD + len(rows) * self.row
        lanes = (moved(0, _HEAD + count * self.row, self._lane(*row)) for count, row in enumerate(rows))
        face = tag("path", d=f"M{_LEFT - 4} {_HEAD - 2}V{height}", stroke=palette.INK, stroke_width=2)
        corner = text(_LEFT - 4, 7, "face", size=10, anchor="middle", fill=palette.MUTED)
        return Drawing(self._width, height + 2, join(corner, slots, face, lanes))

    def _lane(self, lane: int, start: int) -> Iterator[Markup]:
        count, middle, end = len(self.rack.lanes[lane].items), self.row / 2, start + self.across
        own = self.rack.lanes[lane].name
        name = f"from slot {start + 1}" if start else fit(own, _LEFT - 12) if own else f"Lane {lane + 1}"
        ink = palette.INK if self.depths[lane] and not start else palette.MUTED
        yield text(_LEFT - 11, middle, name, size=10 if start else 12, anchor="end", fill=ink)
        yield from (
            self._item(lane, slot, _LEFT + (slot - start) * self.pitch) for slot in range(start, min(end, count))
        )
        if not count:
            yield text(_LEFT + 6, middle, "empty", size=11, fill=palette.MUTED)
        if count > end >= self.depths[lane]:
            yield text(_LEFT + self.across * self.pitch + 4, middle, f"+{count - end}", size=11, fill=palette.MUTED)

    def _item(self, lane: int, slot: int, x: float) -> Markup:
        item, (count, step) = self.rack.lanes[lane].items[slot], self.steps.get((lane, slot), (0, None))
        fate = "Taken" if slot < self.depths[lane] else "Stays"
        if step:
            fate = "Delivered" if step.action == "deliver" else "Restocked"
        expired, ink, gap = item.is_expired(self.rack.today), _FATES[fate][2], 3 if self.roomy else 1.5
        area = x + gap, gap, self.pitch - 2 * gap, self.row - 2 * gap
        when = f" at step {count}" + f" to {step.customer}" * bool(step.customer) if step else ""
        details = tip(
            item.product,
            f"lane {self.rack.lane_name(lane)}, slot {slot + 1}",
            fate.lower() + when,
            f"{'expired' if expired else 'expires'} {item.expires}" if item.expires else None,
        )
        name, weight = fit(item.product, self.pitch - 12), None if fate == "Stays" else 700
        return tag(
            "g",
            details,
            _box(*area, fate),
            _cross(*area) if expired else None,
            text(x + self.pitch / 2, self.row / 2 + self.roomy, name, anchor="middle", fill=ink, font_weight=weight),
            text(x + 7, 10.5, str(count), size=9, fill=ink) if step and self.roomy else None,
        )


def _box(x: float, y: float, width: float, height: float, fate: str) -> Markup:
    return tag("rect", x=x, y=y, width=width, height=height, rx=3, fill=_FATES[fate][0], stroke=_FATES[fate][1])


def _cross(x: float, y: float, width: float, height: float) -> Markup:
    way = f"M{short(x)} {short(y)}l{short(width)} {short(height)}m0 {short(-height)}l{short(-width)} {short(height)}"
    return tag("path", d=way, stroke=palette.ALARM, stroke_width=1.2, opacity=0.7)
