"""What lies inside the diagram's axes, over one stretch of time. `diagram.js` moves these shapes when it zooms."""

from collections.abc import Iterator
from itertools import groupby

from attrs import frozen

from timeway.engine.line.result import Move
from timeway.pictures import palette
from timeway.pictures.drawing import points
from timeway.pictures.lettering import fit, text, tip, width_of
from timeway.pictures.line import key, words
from timeway.pictures.line.scene import Scene
from timeway.pictures.line.stays import Bar
from timeway.pictures.line.tracks import Point, Stretch, simplified, y_on
from timeway.pictures.markup import Content, Markup, join, tag
from timeway.reports.text import number

_LABEL = 10.5
_MOST_BOUNDARIES = 500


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
            map(self._bar, bars),
            (self._hoist(n, hoist, each) for n, (hoist, each) in enumerate(runs.items())),
            tag("g", map(self._label, bars), pointer_events="none", class_="labels"),
        )

    def _x(self, time: float) -> float:
        return (time - self.start) * self.scale

    def _shows(self, start: float, end: float) -> bool:
        return end >= self.start and start < self.end

    def _tip(self, *lines: str | None) -> Markup | None:
        return tip(*lines) if self.tips else None

    def _rect(self, start: float, end: float, y: float, height: float, *inner: Content, **paint: str | float) -> Markup:
        left, right = max(-4, self._x(start)), min(self._x(self.end) + 4, self._x(end))
        return tag("rect", inner, x=left, y=y - height / 2, width=max(0.01, right - left), height=height, **paint)

    def _line(self, corners: list[Point], *inner: Content, **paint: str | float) -> Markup:
        return tag("polyline", inner, points=points((self._x(time), y) for time, y in corners), **paint)

    def _lane(self, bar: Bar) -> tuple[float, float]:
        row = self.scene.rows.by_name[bar.stay.place]
        return row.lane_y(bar.lane), max(0.6 * row.lane_height, row.lane_height - 3)

    def _bar(self, bar: Bar) -> Iterator[Markup]:
        stay, series = bar.stay, self.scene.series[bar.stay.recipe]
        soak: key.Paint = {"fill": palette.fill(series), "stroke": palette.colour(series)}
        paint = (soak if stay.kind == "soak" else key.handling(series)) | self._carrier(stay.carrier)
        details = self._tip(*words.of_bar(self.scene, bar))
        yield self._rect(bar.start, bar.end, *self._lane(bar), details, rx=2, **paint)
        if stay.over and self._shows(began := max(bar.start, bar.end - stay.over), bar.end):
            yield self._rect(began, bar.end, *self._lane(bar), details, stroke_width=2, **key.OVERSTAY)

    def _carrier(self, carrier: str) -> key.Paint:
        return {"data_carrier": carrier} if self.live else {}

    def _label(self, bar: Bar) -> Markup | None:
        """The carrier with its recipe, or alone if only that fits."""
        stay, (y, height) = bar.stay, self._lane(bar)
        left, right = max(0, self._x(bar.start)), self._x(min(bar.end, self.end))
        if stay.over:
            return text(right + 4, y, f"! {number(stay.over)} s over", size=_LABEL, fill=palette.ALARM, font_weight=700)
        names = [fit(name, 170, _LABEL) for name in words.labels(self.scene, stay)]
        widths = [width_of(name, _LABEL) + 10 for name in names]
        shown = next((name for name, width in zip(names, widths) if width <= right - left), "")
        if height < 10 or not (shown or self.live):
            return None
        ground = palette.tint(self.scene.series[stay.recipe]) if stay.kind == "soak" else palette.PAPER
        paint: key.Paint = {"stroke": ground, "stroke_width": 3, "stroke_linejoin": "round", "paint_order": "stroke"}
        if self.live:
            paint["data_bar"] = " ".join(number(value, 2) for value in (left, right, *widths))
            paint["data_names"] = "\n".join(name.replace("\n", " ") for name in names)
        return text((left + right) / 2, y, shown, size=_LABEL, anchor="middle", **paint)  # type: ignore[arg-type]

    def _runs(self, track: list[Stretch]) -> Iterator[list[Stretch]]:
        """The steps of a loaded move together, and each other step alone."""
        for move, steps in groupby(track, lambda stretch: stretch.step.move if stretch.loaded else None):
            for run in _split(list(steps)) if move else ([stretch] for stretch in steps):
                if self._shows(run[0].step.start, run[-1].step.end):
                    yield run

    def _hoist(self, count: int, hoist: str, runs: list[list[Stretch]]) -> Markup:
        def line(run: list[Stretch]) -> Markup:
            corners, move = _corners(run), run[0].step.move
            paint = key.WAITING if corners[0][1] == corners[-1][1] else key.EMPTY
            if move and run[0].loaded:
                paint = key.LOADED | self._carrier(move.carrier)
            return self._line(corners, self._tip(*words.of_run(self.scene, hoist, run)), **paint)

        return tag("g", map(line, runs), fill="none", stroke=key.hoist_colour(count), stroke_linejoin="round")

    def _chain(self, bars: list[Bar], runs: list[list[Stretch]]) -> Iterator[Markup]:
        critical = self.scene.critical
        bars = [bar for bar in bars if critical.has("stay", bar.stay.carrier, bar.stay.step)]
        lines = [_corners(run) for run in runs if words.is_critical(self.scene, run[0])]
        lines += [[run[0].points[0]] * 2 for run in runs if run[0].loaded and self._keeps_clear(run[0].step.move)]
        thick = self.scene.rows.pitch > 24
        for paint, width in key.halos(9 if thick else 7) if bars or lines else ():
            rims = (self._rect(b.start, b.end, *self._lane(b), rx=2, stroke_width=width - 2.5) for b in bars)
            ways = (self._line(corners, fill="none", stroke_width=width) for corners in lines)
            yield tag("g", rims, ways, stroke_linecap="round", stroke_linejoin="round", class_="critical", **paint)

    def _keeps_clear(self, move: Move | None) -> bool:
        return move is not None and self.scene.critical.has("clearance", move.carrier, move.step)

    def _downtimes(self) -> Iterator[Markup]:
        scene = self.scene
        for name, start, end in (down for down in scene.downtimes if self._shows(down.start, down.end)):
            details = self._tip(f"{name} is out of service", scene.during(start, end))
            if (track := scene.tracks.get(name)) is None:
                row = scene.rows.by_name[name]
                yield self._rect(start, end, row.y, row.height - 3, details, **key.DOWN)
            elif (first := y_on(track, start)) is not None and (last := y_on(track, end)) is not None:
                inner = [point for stretch in track for point in stretch.points if start < point[0] < end]
                yield self._line([(start, first), *inner, (end, last)], details, fill="none", **key.HOIST_DOWN)

    def _boundaries(self) -> Iterator[Markup]:
        """Where each cycle begins, and where a new plan takes over from the past."""
        result, height = self.scene.result, self.scene.rows.height
        cycle = self.scene.figures.period / result.repeats_after
        named = [(lap * cycle, f"cycle {lap + 1}") for lap in range(1, min(_MOST_BOUNDARIES, result.repeats_after))]
        if (now := result.replanned_at) is not None and now > self.start:
            named.append((now, "replanned"))
            yield self._rect(self.start, now, height / 2, height, fill=palette.MUTED, fill_opacity=0.1)
        for time, name in named:
            if self.start < time < self.end:
                yield self._line([(time, -14), (time, height)], stroke=palette.MUTED)
                yield text(self._x(time), -9, name, size=_LABEL, fill=palette.MUTED, dx=4)


def _split(steps: list[Stretch]) -> Iterator[list[Stretch]]:
    """A hoist with one move may make it twice in a row."""
    run = steps[:1]
    for stretch in steps[1:]:
        if any(stretch.step.action == before.step.action for before in run):
            yield run
            run = []
        run.append(stretch)
    yield run


def _corners(run: list[Stretch]) -> list[Point]:
    return simplified([point for stretch in run for point in stretch.points])
