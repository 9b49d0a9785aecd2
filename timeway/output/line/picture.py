"""A line's picture."""

from collections.abc import Iterator
from itertools import groupby

from timeway.dsl.line.block import Line
from timeway.engine.line.result import AVOIDABLE, LineResult
from timeway.engine.line.schedule.schedule import Schedule
from timeway.output import palette
from timeway.output.drawing import WIDTH, Drawing, Headline, Picture, Section, fit, text
from timeway.output.line import diagram, plan_view, side_view
from timeway.output.line.charts import LEAD, charts, gauges
from timeway.output.line.diagram import left_out, viewer
from timeway.output.line.marks import legend_of
from timeway.output.line.scene import Critical, Scene, critical_of
from timeway.output.line.tables import tables_of
from timeway.output.line.transports import transport_tables
from timeway.output.markup import join, tag
from timeway.output.parts import bound, table, tabulated
from timeway.output.text import clock, counted, number

ASSETS = ("line.css", "diagram.js", "animation.js")
_CAUSES = {"carriers": "Carriers", "cycle_time": "Required cycle"}


def _headlines(schedule: Schedule, critical: Critical) -> list[Headline]:
    return list(_of_batch(schedule) if schedule.line.batch else _of_cycle(schedule, critical))


def _alarms(result: LineResult) -> list[str]:
    stays = [f"{stay.carrier} in {stay.place}, by {number(stay.seconds)} s" for stay in result.overstays]
    more = [f"and {len(stays) - 3} more"] * (len(stays) > 3)
    doubt = " It may be avoidable." * (AVOIDABLE in result.notes)
    return [f"Overstay: {'; '.join(stays[:3] + more)}. Check the parts.{doubt}"] if stays else []


def _of_cycle(schedule: Schedule, critical: Critical) -> Iterator[Headline]:
    result, runs = schedule.result, [(recipe, len(list(run))) for recipe, run in groupby(schedule.entry_order)]
    order = ", ".join(recipe if count == 1 else f"{count} × {recipe}" for recipe, count in runs)
    yield Headline("Cycle time", number(schedule.cycle_time), "s", f"resolution {number(schedule.line.tick)} s")
    yield Headline("Throughput", number(schedule.carriers_per_hour, 2), "carriers/h")
    yield Headline("Carriers per cycle", str(len(schedule.entry_order)), "", fit(order, 420))
    if result.repeats_after > 1:
        yield Headline("Repeats after", str(result.repeats_after), "cycles", f"{number(schedule.period)} s")
    yield from bound(result, "s")
    if neck := critical.bottleneck:
        name = f"Hoist {neck.name}" if neck.kind == "hoist" else neck.name or _CAUSES[neck.kind]
        yield Headline("Bottleneck", fit(name, 300, 24), "", "of this order of moves")


def _of_batch(schedule: Schedule) -> Iterator[Headline]:
    result, jobs = schedule.result, schedule.jobs
    if result.lateness is not None:
        yield Headline("Lateness", number(result.lateness), "s", "weighted by priority")
    detail = f"{clock(schedule.period)}, resolution {number(schedule.line.tick)} s"
    yield Headline("Finishing time", number(schedule.period), "s", detail)
    yield Headline("Carriers", f"{len(schedule.carriers):,}", "", f"in {counted(len(jobs), 'job')}")
    if any(times.job.due is not None for times in jobs):
        yield Headline("Late jobs", f"{schedule.late_jobs:,}", f"of {len(jobs):,}")
    yield from bound(result, "s")
    if result.replanned_at is not None:
        yield Headline("Replanned at", number(result.replanned_at), "s", clock(result.replanned_at))


_FEW_MOVES, _NARROW = 20, 860
_DIAGRAM = "A bar is a carrier in a tank, and a line is the way of a hoist."
_LISTS = {
    "Transports": "The controller's program. Each part of a row waits for the transport named under “after”.",
    "Rotation": "The bath that each group's name stands for, and all else that changes from cycle to cycle.",
    "Overstays": "These carriers were on the line already, and are not lifted in time.",
    "Moves and soaks": "Each move, with the soak that it begins.",
}


def picture(line: Line, result: LineResult) -> Picture:
    schedule = Schedule(line, result)
    critical = Critical() if line.batch else critical_of(schedule)
    scene = Scene(schedule, critical) if schedule.period > 0 else None
    return Picture(
        headlines=_headlines(schedule, critical),
        alarms=_alarms(result),
        sections=_sections(scene) if scene else _lists(schedule),
        drawings=_drawings(scene) if scene else (),
        assets=ASSETS,
    )


def shift_sections(schedule: Schedule) -> Iterator[Section]:
    """For moves that have been made, and so are no program for a controller."""
    return _sections(Scene(schedule, Critical()), is_program=False)


def _drawings(scene: Scene) -> Iterator[Drawing]:
    if plan_view.suits(scene):
        yield plan_view.Plan(scene).drawing()
    yield from _strips(scene)


def _strips(scene: Scene, tips: bool = True) -> Iterator[Drawing]:
    """A small line is drawn narrow, so that its lettering stays large in a column of text."""
    is_small = len(scene.result.moves) <= _FEW_MOVES and len(scene.strips) == 1 and not plan_view.suits(scene)
    width = _NARROW if is_small else WIDTH
    yield legend_of(scene, width)
    yield from (diagram.diagram(scene, start, end, width, tips=tips) for start, end in scene.strips)
    if cut := left_out(scene, scene.strips[0][0], scene.strips[-1][1]):
        yield Drawing(width, 16, text(0, 8, cut, fill=palette.MUTED), cut)


def _sections(scene: Scene, is_program: bool = True) -> Iterator[Section]:
    # Paper cannot be panned, so it gets the strips of the SVG file.
    strips = tag("div", (drawing.inline() for drawing in _strips(scene, tips=False)), class_="paper")
    lead = _DIAGRAM + " Positions are along the rail | across it." * scene.has_rows
    if is_program:
        yield from _transports(scene.schedule)
    if is_plant := plan_view.suits(scene):
        yield Section("The plant from above", plan_view.lead(scene), plan_view.player(scene))
    yield Section("Time-way diagram", "", join(viewer(scene, lead), strips))
    if not is_plant:
        yield Section("The line in motion", side_view.lead(scene), side_view.player(scene), printed=False)
    if scene.schedule.soaks:
        yield Section("Soaks against their windows", LEAD, gauges(scene))
    yield Section("Utilisation", "", charts(scene))
    if not scene.line.batch:
        yield _chain(scene)
    yield from _lists(scene.schedule)


def _transports(schedule: Schedule) -> Iterator[Section]:
    if not schedule.line.travel and any(hoist.name not in schedule.courses for hoist in schedule.line.hoists):
        return  # waiting places come from the paths
    for each in transport_tables(schedule):
        if rows := list(each.rows):
            yield Section(each.name, _LISTS[each.name], table(each.columns, rows))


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


def _lists(schedule: Schedule) -> Iterator[Section]:
    line, result = schedule.line, schedule.result
    found = {each.name: each for each in tables_of(schedule).others}
    wanted = {
        "Overstays": result.overstays,
        "Jobs": line.batch,
        "Runs": result.runs,
        "Moves and soaks": result.moves,
        "Shuttle rides": result.rides,
        "Resource uses": result.uses,
    }
    for name, has_rows in wanted.items():
        if has_rows:
            yield Section(name, _LISTS.get(name, ""), tabulated(found[name]))
