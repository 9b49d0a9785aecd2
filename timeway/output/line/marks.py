"""What lies inside the diagram's axes, over one stretch of time. `diagram.js` moves these shapes when it zooms."""

from collections.abc import Iterator
from itertools import groupby

from attrs import frozen

from timeway.engine.line.result import Move, Ride
from timeway.engine.line.schedule.schedule import Level
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, fit, legend, points, swatch, text, tip, width_of
from timeway.output.line.layout import Bar, Gauge, Point, Stretch, simplified, y_on
from timeway.output.line.scene import Scene, is_critical, labels, of_bar, of_ride, of_run
from timeway.output.markup import Content, Markup, join, tag
from timeway.output.text import number

Paint = dict[str, str | float]

LOADED: Paint = {"stroke_width": 2.6, "stroke_linecap": "round"}
EMPTY: Paint = {"stroke_width": 1.3, "stroke_dasharray": "5 3"}
WAITING: Paint = {"stroke_width": 1.3, "stroke_dasharray": "1.3 2.7"}
HALO: Paint = {"stroke": palette.HIGHLIGHT, "fill": palette.HIGHLIGHT}
HALO_EDGE: Paint = {"stroke": "#c79a00", "fill": "#c79a00"}
DOWN: Paint = {"fill": palette.fill(11), "fill_opacity": 0.7, "stroke": palette.MUTED, "stroke_dasharray": "3 2"}
HOIST_DOWN: Paint = {"stroke": palette.MUTED, "stroke_opacity": 0.35, "stroke_width": 10}
RIDE: Paint = {"stroke_width": 4.5, "stroke_opacity": 0.8}
RETURN: Paint = {"stroke": palette.MUTED, "stroke_width": 2, "stroke_dasharray": "8 2 2 2"}
IN_USE: Paint = {"fill": "#a9c8e2"}
ALL_IN_USE: Paint = {"fill": palette.ACCENT}
OVERSTAY: Paint = {"fill": palette.ALARM, "stroke": palette.ALARM}

_MOST_RECIPES = 42


def hoist_colour(number: int) -> str:
    """Hoists never cross, so it is enough that neighbours differ."""
    return (palette.INK, palette.ACCENT)[number % 2]


def handling(series: int) -> Paint:
    """Loading and unloading are hollow, since they are no soaks."""
    return {"fill": palette.PAPER, "stroke": palette.colour(series)}


def legend_of(scene: Scene, width: float = WIDTH) -> Drawing:
    return legend(_entries(scene), width)


def _entries(scene: Scene) -> Iterator[tuple[Markup, str]]:
    yield from ((swatch(series), recipe) for recipe, series in scene.series.items() if series < _MOST_RECIPES)
    if len(scene.series) > _MOST_RECIPES:
        yield text(10, 0, "…"), f"and {len(scene.series) - _MOST_RECIPES} more recipes"
    if any(bar.stay.kind != "soak" for bar in scene.bars):
        yield _patch({"fill": palette.PAPER, "stroke": palette.MUTED}), "Loading, unloading"
    for paint, words in ((LOADED, "Hoist loaded"), (EMPTY, "Travelling empty"), (WAITING, "Waiting")):
        yield _stroke({"stroke": palette.INK, **paint}), words
    if scene.rides:
        yield _stroke({"stroke": palette.colour(0), **RIDE}), "Shuttle loaded"
        yield _stroke(RETURN), "Shuttle empty"
    if scene.rows.gauges:
        yield _patch(IN_USE), "Units in use"
        yield _patch(ALL_IN_USE), "All in use"
    if scene.critical.chain:
        halo = (_stroke({**paint, "stroke_width": w, "stroke_linecap": "round"}, 4) for paint, w in halos(8))
        yield join(halo), "Critical chain"
    kinds = {down.kind for down in scene.downtimes}
    if kinds - {"hoist"}:
        yield _patch(DOWN), "Out of service" if "resource" in kinds else "Tank out of service"
    if "hoist" in kinds:
        yield _stroke(HOIST_DOWN), "Hoist out of service"
    if scene.result.overstays:
        yield join(_patch(OVERSTAY), text(13, 0, "!", anchor="middle", fill=palette.PAPER)), "Overstay"


def halos(width: float) -> tuple[tuple[Paint, float], ...]:
    """A rim under the highlight keeps it visible in grey."""
    return (HALO_EDGE, width + 1.6), (HALO, width)


def _stroke(paint: Paint, inset: float = 0) -> Markup:
    return tag("line", x1=inset, y1=0, x2=26 - inset, y2=0, **paint)


def _patch(paint: Paint) -> Markup:
    return tag("rect", x=0.5, y=-6, width=25, height=12, rx=2, **paint)


Band = tuple[float, float]  # its middle and its height

_LABEL = 10.5


@frozen
class Marks:
    """`scale` is in pixels a second. Marks that are `live` have all their labels, for zooming to show."""

    scene: Scene
    start: float
    end: float
    scale: float
    tips: bool
    live: bool

    def all(self) -> Markup:
        bars = [bar for bar in self.scene.bars if self._shows(bar.start, bar.end)]
        runs = {hoist: list(self._runs(track)) for hoist, track in self.scene.tracks.items()}
        return join(
            self._downtimes(),
            self._boundaries(),
            self._chain(bars, [run for each in runs.values() for run in each]),
            self._wait_details(runs) if self.tips else None,
            map(self._bar, bars),
            (self._ride(ride) for ride in self.scene.rides if self._shows(ride.start, ride.end)),
            self._loads(),
            (self._hoist(n, hoist, each) for n, (hoist, each) in enumerate(runs.items())),
            tag("g", map(self._label, bars), pointer_events="none", class_="labels"),
            tag("g", (self._alarm(bar) for bar in bars if bar.over), pointer_events="none"),
        )

    def _x(self, time: float) -> float:
        return (time - self.start) * self.scale

    def _shows(self, start: float, end: float) -> bool:
        return end >= self.start and start < self.end

    def _tip(self, *lines: str | None) -> Markup | None:
        return tip(*lines) if self.tips else None

    def _rect(self, start: float, end: float, band: Band, /, *inner: Content, **paint: str | float) -> Markup:
        y, height = band
        left, right = max(-4, self._x(start)), min(self._x(self.end) + 4, self._x(end))
        return tag("rect", inner, x=left, y=y - height / 2, width=max(0.01, right - left), height=height, **paint)

    def _line(self, corners: list[Point], *inner: Content, **paint: str | float) -> Markup:
        return tag("polyline", inner, points=points((self._x(time), y) for time, y in corners), **paint)

    def _lane(self, bar: Bar) -> Band:
        row = self.scene.rows.of(bar)
        return row.lane_y(bar.lane), max(0.6 * row.lane_height, row.lane_height - 3)

    def _bar(self, bar: Bar) -> Iterator[Markup]:
        stay, series = bar.stay, self.scene.series[bar.stay.recipe]
        soak: Paint = {"fill": palette.fill(series), "stroke": palette.colour(series)}
        paint = (soak if stay.kind == "soak" else handling(series)) | self._carrier(stay.carrier)
        details = self._tip(*of_bar(self.scene, bar))
        yield self._rect(bar.start, bar.end, self._lane(bar), details, rx=2, **paint)
        if bar.over and self._shows(began := max(bar.start, bar.end - stay.over), bar.end):
            yield self._rect(began, bar.end, self._lane(bar), details, stroke_width=5, **OVERSTAY)

    def _ride(self, ride: Ride) -> Markup:
        scene, paint = self.scene, RETURN
        ends = (ride.start, ride.source), (ride.end, ride.target)
        corners = [(time, scene.rows.rails[rail].by_name[ride.shuttle].y) for time, rail in ends]
        if ride.carrier:
            paint = RIDE | {"stroke": palette.colour(scene.series[scene.recipe_of(ride.carrier)])}
            paint |= self._carrier(ride.carrier)
        details = self._tip(f"{ride.shuttle}: {of_ride(scene, ride)}", scene.during(ride.start, ride.end))
        return self._line(corners, details, fill="none", **paint)

    def _loads(self) -> Iterator[Markup]:
        for load in self.scene.schedule.loads:
            gauge = self.scene.rows.gauges[load.resource.name]
            levels = (level for level in load.levels if level.uses and self._shows(level.start, level.end))
            yield tag("g", (self._level(gauge, level) for level in levels), shape_rendering="crispEdges", class_="load")

    def _level(self, gauge: Gauge, level: Level) -> Markup:
        scene, units, resource = self.scene, len(level.uses), gauge.resource
        holders = (scene.name_of(name, scene.recipe_of(name)) for name in dict.fromkeys(u.carrier for u in level.uses))
        heading = f"{resource.name}: {units} of {resource.count} in use"
        details = self._tip(heading, scene.during(level.start, level.end), fit(", ".join(holders), 900))
        band = gauge.floor - units * gauge.unit / 2, units * gauge.unit
        return self._rect(level.start, level.end, band, details, **(IN_USE if units < resource.count else ALL_IN_USE))

    def _carrier(self, carrier: str) -> Paint:
        return {"data_carrier": carrier} if self.live else {}

    def _label(self, bar: Bar) -> Markup | None:
        """In the longest form that fits."""
        stay, (y, height) = bar.stay, self._lane(bar)
        left, right = max(0, self._x(bar.start)), self._x(min(bar.end, self.end))
        names = [fit(name, 200, _LABEL) for name in labels(self.scene, stay)]
        widths = [width_of(name, _LABEL) + 10 for name in names]
        shown = next((name for name, width in zip(names, widths) if width <= right - left), "")
        if height < 10 or not (shown or self.live):
            return None
        ground = palette.tint(self.scene.series[stay.recipe]) if stay.kind == "soak" else palette.PAPER
        paint = _outlined(ground, 5 if height > 15 else 3)
        if self.live:
            paint["data_bar"] = " ".join(number(value, 2) for value in (left, right, *widths))
            paint["data_names"] = "\n".join(name.replace("\n", " ") for name in names)
        label: Paint = {
            "x": (left + right) / 2,
            "y": y + 0.35 * _LABEL,
            "text_anchor": "middle",
            "fill": palette.INK,
        }
        return tag("text", shown, font_size=_LABEL, **label, **paint)

    def _alarm(self, bar: Bar) -> Markup:
        """It is written beside the bar, which may end as the plan starts."""
        (y, height), x = self._lane(bar), self._x(min(bar.end, self.end))
        side: Paint = {"dx": 3} if x < 0.8 * self._x(self.end) or self.live else {"dx": -3, "text_anchor": "end"}
        alarm = f"! {bar.stay.carrier} overstays by {number(bar.stay.over)} s"
        paint: Paint = {"fill": palette.ALARM, "font_size": 11, "font_weight": 700, **_outlined(palette.PAPER, 4)}
        return tag("text", fit(alarm, 260, 11), x=x, y=y - height / 2 - 1, **side, **paint)

    def _runs(self, track: list[Stretch]) -> Iterator[list[Stretch]]:
        """The steps of a loaded move together, and each other step alone."""
        for move, steps in groupby(track, lambda stretch: stretch.step.move if stretch.loaded else None):
            for run in _split(list(steps)) if move else ([stretch] for stretch in steps):
                if self._shows(run[0].step.start, run[-1].step.end):
                    yield run

    def _hoist(self, count: int, hoist: str, runs: list[list[Stretch]]) -> Markup:
        def line(run: list[Stretch]) -> Markup:
            if _waits(run):
                return self._line(_corners(run), pointer_events="none", **WAITING)
            move = run[0].step.move
            paint = LOADED | self._carrier(move.carrier) if move and run[0].loaded else EMPTY
            return self._line(_corners(run), self._tip(*of_run(self.scene, hoist, run)), **paint)

        return tag("g", map(line, runs), fill="none", stroke=hoist_colour(count), stroke_linejoin="round")

    def _wait_details(self, runs: dict[str, list[list[Stretch]]]) -> Markup:
        """Unseen, and under the bars: a hoist often waits over a soak, whose details matter more."""
        waits = ((hoist, run) for hoist, each in runs.items() for run in each if _waits(run))
        lines = (self._line(_corners(run), tip(*of_run(self.scene, hoist, run))) for hoist, run in waits)
        return tag("g", lines, fill="none", stroke=palette.PAPER, stroke_opacity=0, stroke_width=6)

    def _chain(self, bars: list[Bar], runs: list[list[Stretch]]) -> Iterator[Markup]:
        critical = self.scene.critical
        bars = [bar for bar in bars if critical.has("stay", bar.stay.carrier, bar.stay.step)]
        lines = [_corners(run) for run in runs if is_critical(self.scene, run[0])]
        lines += [[run[0].points[0]] * 2 for run in runs if run[0].loaded and self._keeps_clear(run[0].step.move)]
        thick = self.scene.rows.pitch > 24
        for paint, width in halos(9 if thick else 7) if bars or lines else ():
            rims = (self._rect(b.start, b.end, self._lane(b), rx=2, stroke_width=width - 2.5) for b in bars)
            ways = (self._line(corners, fill="none", stroke_width=width) for corners in lines)
            yield tag("g", rims, ways, stroke_linecap="round", stroke_linejoin="round", class_="critical", **paint)

    def _keeps_clear(self, move: Move | None) -> bool:
        return move is not None and self.scene.critical.has("clearance", move.carrier, move.step)

    def _downtimes(self) -> Iterator[Markup]:
        scene = self.scene
        for name, start, end, kind in (down for down in scene.downtimes if self._shows(down.start, down.end)):
            details = self._tip(f"{name} is out of service", scene.during(start, end))
            if kind == "place":
                rows = scene.rows.named(name)
                yield from (self._rect(start, end, (row.y, row.height - 3), details, **DOWN) for row in rows)
            elif kind == "resource":
                gauge = scene.rows.gauges[name]
                yield self._rect(start, end, (gauge.floor - gauge.height / 2, gauge.height), details, **DOWN)
            elif (first := y_on(track := scene.tracks[name], start)) is not None and (
                last := y_on(track, end)
            ) is not None:
                inner = [point for stretch in track for point in stretch.points if start < point[0] < end]
                yield self._line([(start, first), *inner, (end, last)], details, fill="none", **HOIST_DOWN)

    def _boundaries(self) -> Iterator[Markup]:
        height, top = self.scene.rows.height, -15 - 13 * self.scene.is_tall
        if (now := self.scene.result.replanned_at or 0) > self.start:
            yield self._rect(self.start, now, (height / 2, height), fill=palette.MUTED, fill_opacity=0.1)
        for time, name in self.scene.boundaries:
            if self.start < time < self.end:
                for ends in ((top, top + 11), (0, height)):
                    yield self._line([(time, y) for y in ends], stroke=palette.MUTED)
                yield text(self._x(time), top + 6, name, size=_LABEL, fill=palette.MUTED, dx=4)


def _split(steps: list[Stretch]) -> Iterator[list[Stretch]]:
    """A hoist with one move may make it twice in a row."""
    run = steps[:1]
    for stretch in steps[1:]:
        if stretch.step.source and any(stretch.step.action == before.step.action for before in run):
            yield run
            run = []
        run.append(stretch)
    yield run


def _outlined(ground: str, width: float) -> Paint:
    """Keeps lines and hatching away from lettering."""
    return {"stroke": ground, "stroke_width": width, "stroke_linejoin": "round", "paint_order": "stroke"}


def _waits(run: list[Stretch]) -> bool:
    return not run[0].loaded and run[0].points[0][1] == run[-1].points[-1][1]


def _corners(run: list[Stretch]) -> list[Point]:
    return simplified([point for stretch in run for point in stretch.points])
