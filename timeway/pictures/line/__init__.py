"""A line's picture."""

from collections.abc import Iterator

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.pictures import Picture, Section, palette
from timeway.pictures.drawing import WIDTH, Drawing
from timeway.pictures.lettering import text
from timeway.pictures.line import diagram, headlines, key, side_view, usage, windows
from timeway.pictures.line.critical import Critical, critical_of
from timeway.pictures.line.scene import Scene
from timeway.pictures.line.viewer import left_out, viewer
from timeway.pictures.markup import join, tag
from timeway.pictures.parts import table, tabulated
from timeway.reports.line_figures import BatchFigures, Figures
from timeway.reports.text import counted, number
from timeway.tables.line import tables

_FEW_MOVES, _NARROW = 20, 860
_DIAGRAM = "A bar is a carrier in a tank, and a line is the way of a hoist."
_LISTS = {
    "Overstays": "These carriers were on the line already, and are not lifted in time.",
    "Moves and soaks": "Each move, with the soak that it begins.",
}


def picture(line: Line, result: LineResult) -> Picture:
    figures = BatchFigures(line, result) if line.batch else Figures(line, result)
    critical = critical_of(figures) if isinstance(figures, Figures) else Critical()
    scene = Scene(figures, critical) if figures.period > 0 else None
    return Picture(
        headlines=headlines.of(figures, critical),
        alarms=headlines.alarms(result),
        sections=_sections(scene) if scene else _lists(line, result),
        drawings=_drawings(scene) if scene else (),
        assets=("line.css", "diagram.js", "animation.js"),
    )


def _drawings(scene: Scene, tips: bool = True) -> Iterator[Drawing]:
    """A small line is drawn narrow, so that its lettering stays large in a column of text."""
    is_small = len(scene.result.moves) <= _FEW_MOVES and len(scene.strips) == 1
    width = _NARROW if is_small else WIDTH
    yield key.legend_of(scene, width)
    yield from (diagram.diagram(scene, start, end, width, tips=tips) for start, end in scene.strips)
    if cut := left_out(scene, scene.strips[0][0], scene.strips[-1][1]):
        yield Drawing(width, 16, text(0, 8, cut, fill=palette.MUTED), cut)


def _sections(scene: Scene) -> Iterator[Section]:
    # Paper cannot be panned, so it gets the strips of the SVG file.
    strips = tag("div", (drawing.inline() for drawing in _drawings(scene, tips=False)), class_="paper")
    yield Section("Time-way diagram", "", join(viewer(scene, _DIAGRAM), strips))
    yield Section("The line in motion", side_view.lead(scene), side_view.player(scene), printed=False)
    if scene.soaks:
        yield Section("Soaks against their windows", windows.LEAD, windows.gauges(scene))
    yield Section("Utilisation", "", usage.charts(scene))
    if not scene.line.batch:
        yield _chain(scene)
    yield from _lists(scene.line, scene.result)


def _chain(scene: Scene) -> Section:
    if (chain := scene.critical.chain) is None:
        return Section("Critical chain", "No loop of soaks and moves was found that sets this cycle time.", None)
    lead = (
        f"These links form a loop of {number(chain.seconds)} s, which must fit in {counted(chain.cycles, 'cycle')}. "
        "This order of moves goes no faster unless one of them changes."
    )
    lead += " A group's links are timed for its farthest bath in use." * bool(scene.line.groups)
    rows = ((link.text, link.seconds) for link in chain.links)
    return Section("Critical chain", lead, tag("div", table(("Link", "Time (s)"), rows), class_="chain"))


def _lists(line: Line, result: LineResult) -> Iterator[Section]:
    found = {each.name: each for each in tables(line, result).others}
    wanted = {"Overstays": result.overstays, "Jobs": line.batch, "Runs": result.runs, "Moves and soaks": result.moves}
    for name, has_rows in wanted.items():
        if has_rows:
            yield Section(name, _LISTS.get(name, ""), tabulated(found[name]))
