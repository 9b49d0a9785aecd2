"""A line's picture."""

from collections.abc import Iterator

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.pictures import Picture, Section
from timeway.pictures.drawing import Drawing
from timeway.pictures.line import diagram, headlines, key, side_view, usage, windows
from timeway.pictures.line.critical import Critical, critical_of
from timeway.pictures.line.scene import Scene
from timeway.pictures.line.viewer import viewer
from timeway.pictures.markup import join, tag
from timeway.pictures.parts import table, tabulated
from timeway.reports.line_figures import BatchFigures, Figures
from timeway.reports.text import counted, number
from timeway.tables.line import tables

_DIAGRAM = "Time runs to the right. A bar is a carrier in a tank, and a line is the way of a hoist."
_LISTS = {
    "Overstays": "These carriers were on the line already, and cannot be lifted in time.",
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


def _drawings(scene: Scene) -> Iterator[Drawing]:
    yield key.legend_of(scene)
    yield from (diagram.diagram(scene, start, end) for start, end in scene.strips)


def _sections(scene: Scene) -> Iterator[Section]:
    yield Section("Time-way diagram", "", join(viewer(scene, _DIAGRAM), _on_paper(scene)))
    yield Section("The line in motion", side_view.lead(scene), side_view.player(scene), printed=False)
    if scene.soaks:
        yield Section("Soaks against their windows", windows.LEAD, windows.gauges(scene))
    yield Section("Utilisation", "", usage.charts(scene))
    if not scene.line.batch:
        yield _chain(scene.critical)
    yield from _lists(scene.line, scene.result)


def _on_paper(scene: Scene) -> str:
    """Paper cannot be panned, so it gets the strips of the SVG file."""
    strips = (diagram.diagram(scene, start, end, tips=False).inline() for start, end in scene.strips)
    return tag("div", strips, class_="paper")


def _chain(critical: Critical) -> Section:
    if (chain := critical.chain) is None:
        return Section("Critical chain", "No loop of soaks and moves was found that sets this cycle time.", None)
    lead = (
        f"These links form a loop of {number(chain.seconds)} s, which must fit in {counted(chain.cycles, 'cycle')}. "
        "This order of moves goes no faster unless one of them changes."
    )
    rows = ((link.text, link.seconds) for link in chain.links)
    return Section("Critical chain", lead, table(("Link", "Time (s)"), rows))


def _lists(line: Line, result: LineResult) -> Iterator[Section]:
    found = {each.name: each for each in tables(line, result).others}
    wanted = {"Overstays": result.overstays, "Jobs": line.batch, "Runs": result.runs, "Moves and soaks": result.moves}
    for name, has_rows in wanted.items():
        if has_rows:
            yield Section(name, _LISTS.get(name, ""), tabulated(found[name]))
