"""A warehouse's picture: the time to each cell, what a cycle is made of, and the racks that come next."""

import math
from collections.abc import Iterator, Sequence

from attrs import frozen

from timeway.dsl.warehouse.block import Station, Warehouse
from timeway.engine.warehouse.result import Rack, WarehouseResult
from timeway.engine.warehouse.solve import end_to_end
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Picture,
    Section,
    Shades,
    box,
    legend,
    moved,
    picture_from,
    points,
    round_step,
    rounded,
    rows_of,
    swatch,
    text,
    tip,
    width_of,
)
from timeway.output.markup import Content, Markup, join, short, tag
from timeway.output.parts import bound, table
from timeway.output.text import counted
from timeway.output.warehouse.region import region_figure
from timeway.output.warehouse.report import ZONES, zone_rows

_SERIES = {"One way": 0, "Between": 2, "Pick-up or set-down": 19}
_BAR_LEFT, _BAR_RIGHT = 90, 90
_COLUMNS = {"Aisles": 50, "Columns": 125, "Levels": 190, "Cells": 270, "Across × along × up": 470, "Dual cycle": 570}
_BARS, _ROW = 600, 24

_LEFT, _TOP, _BELOW, _GAP = 56, 24, 40, 32
_WIDE, _HIGH = (WIDTH - _GAP) / 2 - _LEFT - 12, 200
_MOST_AISLES = 60  # more are drawn as a continuum

_SHAPES = (
    "End-to-end times, and travel without handling. A continuous rack changes aisle on every dual cycle, so a real one "
    "with few aisles can beat it. The thesis's measure is Benhenni's one way + between; it lacks the return leg."
)


def cycles(result: WarehouseResult, handling: float) -> list[Drawing]:
    way, between = ("One way", result.one_way or 0), ("Between", result.between or 0)
    handle = ("Pick-up or set-down", handling)
    scale = (WIDTH - _BAR_LEFT - _BAR_RIGHT) / (result.dual_cycle or 1)
    single = _cycle("Single cycle", [handle, way, handle, way], scale)
    dual = _cycle("Dual cycle", [handle, way, handle, between, handle, way, handle], scale)
    key = legend((swatch(_SERIES[name]), name) for name, seconds in (way, between, handle) if seconds)
    return [key, Drawing(WIDTH, 62, join(single, moved(0, 34, dual)), "The parts of the mean cycles")]


def _cycle(title: str, parts: Sequence[tuple[str, float]], scale: float) -> Iterator[Markup]:
    yield text(0, 14, title)
    x = float(_BAR_LEFT)
    for name, seconds in parts:
        width, time = seconds * scale, f"{rounded(seconds)} s"
        if words := [each for each in (f"{name.lower()}, {time}", time, "") if width_of(each) < width - 6]:
            label = text(x + width / 2, 14, words[0], anchor="middle")
            yield tag("g", tip(name, time), box(x, 1, width - 1.5, 26, _SERIES[name]), label)
        elif width:
            yield box(x, 1, width, 26, _SERIES[name], tip(name, time))
        x += width
    yield text(x + 8, 14, f"{rounded(sum(seconds for _, seconds in parts))} s", font_weight=700)


def ranking(warehouse: Warehouse, racks: Sequence[Rack]) -> Drawing:
    best = racks[0].dual_cycle
    excesses = [rack.dual_cycle / best - 1 if best else 0 for rack in racks]
    scale = (WIDTH - _BARS - 70) / (max(excesses) or 1)
    headings = [text(x, 10, name, anchor="end", fill=palette.MUTED, font_weight=700) for name, x in _COLUMNS.items()]
    parts = [*headings, text(_BARS, 10, "Slower by", fill=palette.MUTED, font_weight=700)]
    for row, (rack, excess) in enumerate(zip(racks, excesses)):
        size = " × ".join(rounded(n * (axis.pitch or 0)) for n, axis in zip(rack.counts, warehouse.axes.values()))
        cells = (*(f"{count:,}" for count in (*rack.counts, rack.cells)), f"{size} m", f"{rounded(rack.dual_cycle)} s")
        weight, width = None if row else 700, max(0, excess * scale)
        line = join(
            None if row % 2 else tag("rect", width=WIDTH, height=_ROW, fill=palette.BAND),
            (text(x, _ROW / 2, cell, anchor="end", font_weight=weight) for x, cell in zip(_COLUMNS.values(), cells)),
            box(_BARS, 6, width, 12, 0) if row else None,
            text(_BARS + width + 6 * bool(row), _ROW / 2, f"{excess:.3%}" if row else "chosen", font_weight=weight),
        )
        parts.append(moved(0, _ROW * (row + 1), line))
    return Drawing(WIDTH, _ROW * (len(racks) + 1), join(parts), "The best racks, in order")


@frozen
class _Way:
    """One direction of travel, with its end-to-end `seconds`. It has `count` places, or is continuous."""

    title: str
    seconds: float
    count: int | None
    # To each place, where acceleration or a station makes them uneven.
    times: Sequence[float] = ()

    @property
    def nearest(self) -> float:
        return min(self.times) if self.times else self.time_at(0)

    @property
    def farthest(self) -> float:
        return max(self.times) if self.times else self.time_at(1)

    def stretch(self, seconds: float) -> tuple[float, float]:
        """Where the places within this time begin and end, as shares."""
        if not self.times:
            return 0, self.reached(seconds)
        places = [place for place, time in enumerate(self.times) if time <= seconds + 1e-9]
        return (places[0] / len(self.times), (places[-1] + 1) / len(self.times)) if places else (0, 0)

    def time_at(self, share: float) -> float:
        """To the place that lies this share of the way along."""
        if self.times:
            return self.times[self.place_at(share)]
        return self.seconds * ((self.place_at(share) + 0.5) / self.count if self.count else share)

    def place_at(self, share: float) -> int:
        return min(self.count - 1, int(share * self.count)) if self.count else 0

    def reached(self, seconds: float) -> float:
        """The share of its places that lie within this time."""
        if self.times:
            return sum(time <= seconds + 1e-9 for time in self.times) / len(self.times)
        if not self.seconds:
            return float(seconds >= -1e-12)
        share = max(0, min(1, seconds / self.seconds))
        return math.floor(share * self.count + 0.5 + 1e-9) / self.count if self.count else share

    def ticks(self, most: int) -> list[tuple[float, str]]:
        if self.count:
            step = int(round_step(max(1, self.count / most)))
            places = sorted({1, *range(step, self.count + 1, step)})
            return [((place - 0.5) / self.count, f"{place:,}") for place in places]
        if not self.seconds:
            return []
        pace = round_step(self.seconds / most)
        return [(n * pace / self.seconds, rounded(n * pace)) for n in range(int(self.seconds / pace + 1e-9) + 1)]


class TimeMap:
    def __init__(self, warehouse: Warehouse, rack: Rack | None) -> None:
        titles = ["across (s)", "along (s)", "up (s)"]
        if rack:
            lengths = (count * (axis.pitch or 0) for count, axis in zip(rack.counts, warehouse.axes.values()))
            titles = [name + f" ({rounded(m)} m)" * bool(m) for name, m in zip(warehouse.axes, lengths)]
        counts = rack.counts if rack else (None, None, None)
        times: list[Sequence[float]] = [(), (), ()]
        if rack and not warehouse.is_plain:
            from timeway.engine.warehouse.trips import from_station

            times = [each.tolist() for each in from_station(warehouse, rack.counts)]
        self.across, self.along, self.up = map(_Way, titles, end_to_end(warehouse, rack), counts, times)
        self.station = _station(warehouse.station)
        self.handling = warehouse.handling
        self.nearest = self._cycle(self.across.nearest + self.along.nearest, self.up.nearest)
        self.farthest = self._cycle(self.across.farthest + self.along.farthest, self.up.farthest)
        self.shades = Shades.between(self.nearest, self.farthest)

    def figure(self) -> Figure:
        lead = (
            f"The single cycle to each cell, from {rounded(self.nearest)} s for the nearest to "
            f"{rounded(self.farthest)} s for the farthest. The station is {self.station}."
        )
        rows = rows_of(self._panels(), "Map of the single cycle's time", _GAP)
        return Figure("Cycle-time map", lead, [self.shades.scale("Single cycle (s)"), *rows])

    def _cycle(self, ride: float, climb: float) -> float:
        return 2 * max(ride, climb) + 2 * self.handling

    def _trip(self, band: int) -> float:
        """The longest way out, in seconds, to a cell of this band."""
        return math.inf if band == self.shades.bands[-1] else self.shades.edges[band + 1] / 2 - self.handling

    def _panels(self) -> Iterator[Drawing]:
        if self.across.count == 1 or not self.across.seconds:
            yield self._panel("The aisle, from the side", self.up, self._face(self.across.time_at(0)))
            return
        yield self._panel("The lowest level, from above", self.across, self._plan())
        names = {0.0: "The first aisle", 0.5: "The middle aisle", 1.0: "The last aisle"}
        if self.across.count:
            shares = names if self.across.count > 2 else (0, 1)
            names = {share: f"Aisle {self.across.place_at(share) + 1:,}" for share in shares}
        for share, name in names.items():
            yield self._panel(f"{name}, from the side", self.up, self._face(self.across.time_at(share)))

    def _face(self, ride: float) -> Iterator[Markup]:
        """The cells within any time form a rectangle, so each band is what shows of one behind the one before."""
        shapes, labels, before = [], [], (0.0, 0.0, 0.0)
        for band in self.shades.bands:
            trip = self._trip(band)
            x, (low, y) = _WIDE * self.along.reached(trip - ride), (_HIGH * end for end in self.up.stretch(trip))
            if x and y and (x, y, low) != before:
                shapes.append(self._band(band, [(0, low), (x, low), (x, y), (0, y)]))
                if self._has_room(band, x - before[0], y - low):
                    labels.append(self._label(band, (before[0] + x) / 2, (low + y) / 2))
                elif self._has_room(band, x, y - before[1]):
                    labels.append(self._label(band, x / 2, (before[1] + y) / 2))
                before = x, y, low
        yield from (*reversed(shapes), _grid(self.along.count, self.up.count), *labels)

    def _plan(self) -> Iterator[Markup]:
        for band in reversed(self.shades.bands):
            if (trip := self._trip(band)) >= self.up.time_at(0):
                yield self._band(band, [(_WIDE * x, _HIGH * y) for x, y in self._within(trip)])
        if (aisles := self.across.count) and aisles <= _MOST_AISLES:
            yield _grid(self.along.count, None)
            walls = "".join(f"M0 {short(_HIGH * n / aisles)}H{_WIDE}" for n in range(1, aisles))
            yield tag("path", d=walls, stroke=palette.PAPER, stroke_width=min(6, 0.2 * _HIGH / aisles))
        yield from self._plan_labels()

    def _within(self, trip: float) -> list[tuple[float, float]]:
        """The outline of the floor within a ride, in shares of its sides."""
        along, across = self.along, self.across
        if across.count and (across.count <= _MOST_AISLES or across.times):
            ends = [along.reached(trip - across.time_at((n + 0.5) / across.count)) for n in range(across.count)]
            return [(0, 0), *((x, (n + up) / len(ends)) for n, x in enumerate(ends) for up in (0, 1)), (0, 1)]
        x, y = along.reached(trip - across.time_at(0)), across.reached(trip - along.time_at(0))
        slope = (x, across.reached(trip - along.time_at(1))), (along.reached(trip - across.time_at(1)), y)
        return [(0, 0), (x, 0), *slope, (0, y)]

    def _plan_labels(self) -> Iterator[Markup]:
        """Each band is named where it crosses the diagonal; or, if times are uneven, in an aisle where it is wide."""
        for band in self.shades.bands:
            before, trip = self._trip(band - 1) if band else -1, self._trip(band)
            middle = (self.shades.edges[band] + self.shades.edges[band + 1]) / 4 - self.handling
            ride = self.across.time_at(max(0, min(1, middle / (self.across.seconds + self.along.seconds))))
            height = ride / self.across.seconds
            if times := self.across.times:
                widths = [self.along.reached(trip - time) - self.along.reached(before - time) for time in times]
                aisle = widths.index(max(widths))
                ride, height = times[aisle], (aisle + 0.5) / len(times)
            ends = [_WIDE * self.along.reached(each - ride) for each in (before, trip)]
            if before < self.up.time_at(0):
                ends[0] = 0
            if trip >= self.up.time_at(0) and self._has_room(band, ends[1] - ends[0], _HIGH):
                yield self._label(band, sum(ends) / 2, max(8, min(_HIGH - 8, _HIGH * height)))

    def _has_room(self, band: int, width: float, height: float) -> bool:
        return width >= width_of(self.shades.name(band), 11) + 2 and height >= 12

    def _band(self, band: int, corners: list[tuple[float, float]]) -> Markup:
        outline, details = (
            points((x, _HIGH - y) for x, y in corners),
            tip(f"{self.shades.name(band)} s", "single cycle"),
        )
        return tag("polygon", details, points=outline, fill=self.shades.fill(band), stroke=palette.PAPER)

    def _label(self, band: int, x: float, y: float) -> Markup:
        name, ink = self.shades.name(band), self.shades.ink(band)
        return text(x, _HIGH - y, name, size=11, anchor="middle", fill=ink, font_weight=700, pointer_events="none")

    def _panel(self, title: str, rising: _Way, content: Content) -> Drawing:
        def note(x: float, y: float, words: str, anchor: str = "middle") -> Markup:
            return text(x, y, words, size=11, anchor=anchor, fill=palette.MUTED)

        body = join(
            text(0, -14, title, size=13, font_weight=700),
            content,
            tag("rect", width=_WIDE, height=_HIGH, fill="none", stroke="#9aa7b3"),
            (note(_WIDE * share, _HIGH + 12, words) for share, words in self.along.ticks(8)),
            (note(-6, _HIGH * (1 - share), words, "end") for share, words in rising.ticks(8)),
            note(_WIDE / 2, _HIGH + 28, self.along.title),
            tag("g", note(-_HIGH / 2, 8 - _LEFT, rising.title), transform="rotate(-90)"),
        )
        return Drawing((WIDTH - _GAP) / 2, _TOP + _HIGH + _BELOW, moved(_LEFT, _TOP, body))


def _station(station: Station | None) -> str:
    if station is None or station == Station():
        return "at the bottom front corner"
    across = "halfway" if isinstance(station.across, str) else f"{rounded(station.across)} m"
    return f"at the front, {across} across and {rounded(station.up)} m up"


def _grid(columns: int | None, levels: int | None) -> Markup:
    """The cells' edges, where they are far enough apart."""
    way = ""
    if columns and _WIDE / columns >= 5:
        way += "".join(f"M{short(_WIDE * n / columns)} 0V{_HIGH}" for n in range(1, columns))
    if levels and _HIGH / levels >= 5:
        way += "".join(f"M0 {short(_HIGH * n / levels)}H{_WIDE}" for n in range(1, levels))
    return tag("path", d=way, stroke=palette.PAPER, opacity=0.22, pointer_events="none") if way else join()


def picture(warehouse: Warehouse, result: WarehouseResult) -> Picture:
    rack = _rack(warehouse, result)
    headlines = [
        _time("Dual cycle", result.dual_cycle, _hourly(result.dual_throughput)),
        _time("Single cycle", result.single_cycle, _hourly(result.single_throughput)),
        _time("One way", result.one_way, "station to cell"),
        _time("Between", result.between, "cell to cell"),
        *bound(result, "s"),
    ]
    if result.machines and warehouse.throughput:
        detail = f"for {_hourly(warehouse.throughput)}, in dual cycles"
        headlines.append(Headline("Machines", f"{result.machines.dual:,}", detail=detail))
    if rack:
        shape = Headline("Rack", " × ".join(f"{count:,}" for count in rack.counts), detail="aisles × columns × levels")
        asked = f"{warehouse.cells:,} asked for" if warehouse.cells else ""
        size = [shape, Headline("Cells", f"{rack.cells:,}", detail=asked)]
        headlines = size + headlines if warehouse.is_sized else headlines + size
    return picture_from(headlines, _figures(warehouse, result, rack), _tables(warehouse, result, rack))


def _rack(warehouse: Warehouse, result: WarehouseResult) -> Rack | None:
    """A stored result may leave out a rack that the description gives in full."""
    if result.rack or not warehouse.axes:
        return result.rack
    aisles, columns, levels = (axis.count or 1 for axis in warehouse.axes.values())
    return Rack(aisles, columns, levels, aisles * columns * levels * (warehouse.sides or 1), result.dual_cycle or 0)


def _time(label: str, seconds: float | None, detail: str) -> Headline:
    return Headline(label, rounded(seconds or 0), "s", detail)


def _hourly(loads: float | None) -> str:
    return f"{rounded(loads)} loads per hour" if loads else ""


def _figures(warehouse: Warehouse, result: WarehouseResult, rack: Rack | None) -> Iterator[Figure]:
    yield TimeMap(warehouse, rack).figure()
    if result.dual_cycle:
        lead = "A single cycle stores or fetches one load. A dual cycle stores one and fetches another."
        if run := result.simulation:
            lead += (
                f" As a check, {counted(run.cycles, 'random dual cycle')} took {rounded(run.dual_cycle)} s on average."
            )
        yield Figure("The mean cycles", lead, cycles(result, warehouse.handling))
    if rack and result.alternatives:
        lead = "The racks that come next, and by how much their dual cycle is slower."
        yield Figure("Runners-up", lead, [ranking(warehouse, [rack, *result.alternatives])])
    yield from region_figure(warehouse, result)


def _tables(warehouse: Warehouse, result: WarehouseResult, rack: Rack | None) -> Iterator[Section]:
    if zones := zone_rows(warehouse, result):
        lead = "Each class takes the nearest cells that are left, so its longest cycle marks its border on the map."
        lines = ((name, *map(rounded, figures)) for name, *figures in zones)
        yield Section("Classes of goods", lead, table((ZONES[0], *(f">{name}" for name in ZONES[1:])), lines))
    if result.best_shape is None or result.thesis_shape is None:
        return
    travel = 2 * (result.one_way or 0) + (result.between or 0)
    times = {"This rack": (*end_to_end(warehouse, rack), travel, result.thesis_measure)}
    for name, shape in (("Best continuous", result.best_shape), ("Thesis's optimum", result.thesis_shape)):
        times[name] = (shape.across, shape.along, shape.up, shape.dual_cycle, shape.thesis_measure)
    columns = ("Shape", ">Across (s)", ">Along (s)", ">Up (s)", ">Dual cycle's travel (s)", ">Thesis's measure (s)")
    rows = ((name, *(None if each is None else rounded(each) for each in row)) for name, row in times.items())
    yield Section("Other shapes of the same volume", _SHAPES, table(columns, rows))
