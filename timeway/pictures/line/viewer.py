"""The diagram on a screen, with its controls and the figures that the scripts need."""

import json

from timeway.pictures.line import diagram, key
from timeway.pictures.line.scene import Scene
from timeway.pictures.markup import Markup, join, tag
from timeway.reports.text import number
from timeway.tables.course import NEAR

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
        "clockSteps": diagram.CLOCK_STEPS,
        "tickGap": diagram.TICK_GAP,
        "axes": diagram.axes(scene),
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
    live = diagram.diagram(scene, start, end, live=True).inline(tabindex=0)
    return join(
        tag("p", lead, f" {cut}" * bool(cut), tag("span", " ", _HOW, class_="screen"), class_="lead"),
        tag("div", controls, key.legend_of(scene).inline(), live, class_="diagram screen", data_facts=packed(facts)),
    )


def packed(facts: object) -> str:
    """For an attribute, which is escaped like any other."""
    return json.dumps(facts, separators=(",", ":"))


def left_out(scene: Scene, start: float, end: float) -> str:
    """What to say of a diagram that covers only this time."""
    period, repeats = scene.figures.period, scene.result.repeats_after
    if start <= 0 and end >= period - NEAR:
        return ""
    whole = f"a pattern of {repeats} cycles, in which the baths take turns" if repeats > 1 else f"{number(period)} s"
    return f"This shows {scene.during(start, end)} of {whole}."
