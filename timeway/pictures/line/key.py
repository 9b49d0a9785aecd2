"""How each thing in the diagram is drawn, and the legend that says so. Every kind of line has a shape of its own."""

from collections.abc import Iterator

from timeway.pictures import palette
from timeway.pictures.drawing import WIDTH, Drawing, legend, swatch
from timeway.pictures.lettering import text
from timeway.pictures.line.scene import Scene
from timeway.pictures.markup import Markup, join, tag

Paint = dict[str, str | float]

LOADED: Paint = {"stroke_width": 2.6, "stroke_linecap": "round"}
EMPTY: Paint = {"stroke_width": 1.3, "stroke_dasharray": "5 3"}
WAITING: Paint = {"stroke_width": 1.3, "stroke_dasharray": "1.3 2.7"}
HALO: Paint = {"stroke": palette.HIGHLIGHT, "fill": palette.HIGHLIGHT}
HALO_EDGE: Paint = {"stroke": "#c79a00", "fill": "#c79a00"}
DOWN: Paint = {"fill": palette.fill(11), "fill_opacity": 0.7, "stroke": palette.MUTED, "stroke_dasharray": "3 2"}
HOIST_DOWN: Paint = {"stroke": palette.MUTED, "stroke_opacity": 0.35, "stroke_width": 10}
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
    if scene.critical.chain:
        halo = (_stroke({**paint, "stroke_width": w, "stroke_linecap": "round"}, 4) for paint, w in halos(8))
        yield join(halo), "Critical chain"
    if any(down.name not in scene.tracks for down in scene.downtimes):
        yield _patch(DOWN), "Tank out of service"
    if any(down.name in scene.tracks for down in scene.downtimes):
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
