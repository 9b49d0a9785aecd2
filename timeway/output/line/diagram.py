"""The time-way diagram, with places down the side and time to the right, and its controls on a screen."""

import json
import math
from collections.abc import Iterator

from timeway.dsl.line.parts import Shuttle
from timeway.engine.line.schedule.schedule import NEAR
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, moved, round_step, text, tip, width_of
from timeway.output.line.layout import HEADING, Row, y_on
from timeway.output.line.marks import Marks, hoist_colour, legend_of
from timeway.output.line.scene import Scene
from timeway.output.markup import Markup, join, tag
from timeway.output.text import clock, counted, number

TICK_GAP = 72  # the least room between two times on the axis
CLOCK_STEPS = (10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)

_HEAD, _FOOT = 32, 26
_LONGEST_NAME, _LONGEST_HOIST = 190, 90
_SMALL = 10.5


def diagram(
    scene: Scene, start: float, end: float, across: float = WIDTH, *, tips: bool = True, live: bool = False
) -> Drawing:
    """From `start` to `end`. One that is `live` holds the rest of the scene too, out of sight, for zoom and pan."""
    rows = [row for rail in scene.rows.rails.values() for row in rail.by_name.values()]
    spots = max((width_of(_spot(scene, row), _SMALL) for row in rows), default=0)
    names = min(_LONGEST_NAME, max(width_of(name) for name in (*scene.rows.by_name, *scene.rows.gauges)))
    left = max(64, names + spots + (20 if spots else 12))
    right = max(30, min(_LONGEST_HOIST, max(1.08 * width_of(name) for name in scene.tracks)) + 12)
    width, height = across - left - right, scene.rows.height
    scale = width / (end - start)
    marks = Marks(scene, *((scene.since, scene.until) if live else (start, end)), scale, tips, live)
    shifted = tag("g", moved((marks.start - start) * scale, _HEAD, marks.all()), class_="marks")
    plot = join(
        (_rows(scene, rail.by_name, left, names, width) for rail in scene.rows.rails.values()),
        _headings(scene, left, width),
        _gauges(scene, left, names, width),
        tag("g", _ticks(scene, start, end, scale), class_="ticks", font_size=11, text_anchor="middle"),
        text(-left, height + 14, "h:mm:ss" if scene.clocked else "seconds", size=_SMALL, fill=palette.MUTED),
        tag("rect", width=width, height=height, fill="none", stroke="#9aa6b2", class_="frame"),
        tag("svg", shifted, y=-_HEAD, width=width, height=height + _HEAD + 2, overflow="hidden"),
        _hoist_names(scene, end, width),
    )
    label = f"Time-way diagram of {scene.line.name}, {scene.during(start, end)}"
    head = 6 + 13 * (scene.is_tall + bool(scene.boundaries))
    return Drawing(across, head + height + _FOOT, moved(left, head, plot), label)


def axes(scene: Scene) -> list[float]:
    """Where the times are written: below, and above as well if the diagram is tall."""
    return [scene.rows.height + 18] + [-6] * scene.is_tall


def _spot(scene: Scene, row: Row) -> str:
    across = f" | {number(row.place.across, 2)}" * (scene.has_rows and not isinstance(row.place, Shuttle))
    return "" if scene.line.travel else f"{number(row.at, 2)}{across} m"


def _headings(scene: Scene, left: float, width: float) -> Iterator[Markup]:
    tops = [(f"Rail {name}", rail.top - HEADING) for name, rail in scene.rows.rails.items() if name is not None]
    for words, top in tops + [("Resources", scene.rows.foot)] * bool(scene.rows.gauges):
        yield tag("rect", x=-left, y=top, width=left + width, height=HEADING - 2, fill="#dde5ee")
        yield text(4 - left, top + HEADING / 2 - 1, words, width=width / 2, font_weight=700)


def _gauges(scene: Scene, left: float, names: float, width: float) -> Iterator[Markup]:
    for name, gauge in scene.rows.gauges.items():
        count, top = gauge.resource.count, gauge.floor - gauge.height
        yield text(4 - left, top + gauge.height / 2, name, tip(name, counted(count, "unit")), width=names)
        for y, units, dashes in ((top, count, "4 3"), (gauge.floor, 0, None)):
            yield tag("line", x2=width, y1=y, y2=y, stroke=palette.MUTED, stroke_dasharray=dashes)
            yield text(-6, y + (2 if units else -3), str(units), size=_SMALL, anchor="end", fill=palette.MUTED)


def _rows(scene: Scene, rows: dict[str, Row], left: float, names: float, width: float) -> Iterator[Markup]:
    groups = {bath: group.name for group in scene.line.groups for bath in group.baths}
    for count, (name, row) in enumerate(rows.items()):
        if count % 2 == 0:
            yield tag(
                "rect", x=-left, y=row.y - row.height / 2, width=left + width, height=row.height, fill=palette.BAND
            )
        slots = counted(row.place.slots, "slot") if row.place.slots else "any number of carriers"
        is_shuttle = isinstance(row.place, Shuttle)
        facts = ", ".join(filter(None, (_spot(scene, row), "a shuttle's berth" if is_shuttle else slots)))
        details = tip(name, facts, groups.get(name) and f"In {groups[name]}")
        yield text(4 - left, row.y, name, details, width=names, font_style="italic" if is_shuttle else None)
        if spot := _spot(scene, row):
            yield text(-6, row.y, spot, size=_SMALL, anchor="end", fill=palette.MUTED)


def _ticks(scene: Scene, start: float, end: float, scale: float) -> Iterator[Markup]:
    """`diagram.js` draws them anew in the same way."""
    least, height = TICK_GAP / scale, scene.rows.height
    step: float = round_step(least)
    if scene.clocked and least > 5:
        step = next((each for each in CLOCK_STEPS if each >= least), 86400 * round_step(least / 86400))
    for count in range(math.ceil(start / step - 1e-9), math.floor(end / step + 1e-9) + 1):
        x, words = (count * step - start) * scale, clock(count * step) if scene.clocked else number(count * step)
        yield tag("line", x1=x, x2=x, y1=0, y2=height + 4, stroke=palette.RULE)
        yield from (tag("text", words, x=x, y=y, fill=palette.MUTED) for y in axes(scene))


def _hoist_names(scene: Scene, end: float, width: float) -> Iterator[Markup]:
    """Each stands where its hoist's line leaves the diagram."""
    free, ys = 0.0, {}
    for y, name in sorted(
        ((y_on(track, end) or 0, name) for name, track in scene.tracks.items()), key=lambda at: at[0]
    ):
        ys[name] = max(free, y)
        free = ys[name] + 13
    for count, name in enumerate(scene.tracks):
        y = ys[name]
        label = text(0, 0, name, width=_LONGEST_HOIST / 1.08, fill=hoist_colour(count), font_weight=700)
        yield tag("g", label, transform=f"translate({number(width + 7)} {number(y)})", class_="hoist-name")


_HOW = "Point for details, drag to pan, and double-click or Ctrl + wheel to zoom."


def viewer(scene: Scene, lead: str) -> Markup:
    now = scene.result.replanned_at or 0
    start, end = next((strip for strip in scene.strips if strip[1] > now), scene.strips[-1])
    facts = {
        "since": scene.since,
        "until": scene.until,
        "start": start,
        "end": end,
        "clocked": scene.clocked,
        "clockSteps": CLOCK_STEPS,
        "tickGap": TICK_GAP,
        "axes": axes(scene),
        "tracks": [
            [(round(time, 3), round(y, 1)) for stretch in track for time, y in stretch.points]
            for track in scene.tracks.values()
        ],
    }
    controls = tag(
        "div",
        tag("button", "+", name="in", aria_label="Zoom in"),
        tag("button", "−", name="out", aria_label="Zoom out"),
        tag("button", "Show all", name="all"),
        tag("input", type="range", name="pan", step="any", aria_label="Pan"),
        tag("output"),
        class_="controls",
    )
    cut = left_out(scene, scene.since, scene.until)
    live = diagram(scene, start, end, live=True).inline(tabindex=0)
    return join(
        tag("p", lead, f" {cut}" * bool(cut), tag("span", " ", _HOW, class_="screen"), class_="lead"),
        tag("div", controls, legend_of(scene).inline(), live, class_="diagram screen", data_facts=packed(facts)),
    )


def packed(facts: object) -> str:
    """For an attribute, which is escaped like any other."""
    return json.dumps(facts, separators=(",", ":"))


def left_out(scene: Scene, start: float, end: float) -> str:
    """What to say of a diagram that covers only this time."""
    period, repeats = scene.schedule.period, scene.result.repeats_after
    if start <= 0 and end >= period - NEAR:
        return ""
    whole = f"a pattern of {repeats} cycles, in which the baths take turns" if repeats > 1 else f"{number(period)} s"
    return f"This shows {scene.during(start, end)} of {whole}."
