"""The diagram on a screen, with its controls and the figures that the scripts need."""

import json

from timeway.pictures.line import diagram, key
from timeway.pictures.line.scene import MOST_MOVES, Scene
from timeway.pictures.markup import Markup, join, tag

_HOW = "Drag to pan. Double-click, pinch or Ctrl + wheel to zoom. Point at anything for details."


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
    live = diagram.diagram(scene, start, end, live=True).inline(tabindex=0)
    return join(
        tag("p", lead, _extent(scene), tag("span", " ", _HOW, class_="screen"), class_="lead"),
        key.legend_of(scene).inline(),
        tag("div", live, controls, class_="diagram screen", data_facts=packed(facts)),
    )


def packed(facts: object) -> str:
    """For an attribute, which is escaped like any other."""
    return json.dumps(facts, separators=(",", ":"))


def _extent(scene: Scene) -> str:
    repeats = scene.result.repeats_after
    cut = f" Only {MOST_MOVES:,} of the moves are drawn: {scene.during(scene.since, scene.until)}."
    return f" Baths take turns over {repeats} cycles." * (repeats > 1) + cut * (not scene.is_whole)
