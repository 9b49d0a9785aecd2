"""The figures at the top of a line's picture."""

from collections.abc import Iterator
from itertools import groupby

from timeway.engine.line.result import AVOIDABLE, LineResult
from timeway.pictures import Headline
from timeway.pictures.lettering import fit
from timeway.pictures.line.critical import Critical
from timeway.pictures.parts import bound
from timeway.reports.line_figures import BatchFigures, Figures
from timeway.reports.text import clock, counted, number

_CAUSES = {"carriers": "Carriers", "cycle_time": "Required cycle"}


def of(figures: Figures | BatchFigures, critical: Critical) -> list[Headline]:
    return list(_of_batch(figures) if isinstance(figures, BatchFigures) else _of_cycle(figures, critical))


def alarms(result: LineResult) -> list[str]:
    stays = [f"{stay.carrier} in {stay.place}, by {number(stay.seconds)} s" for stay in result.overstays]
    more = [f"and {len(stays) - 3} more"] * (len(stays) > 3)
    doubt = " It may be avoidable." * (AVOIDABLE in result.notes)
    return [f"Overstay: {'; '.join(stays[:3] + more)}. Check the parts.{doubt}"] if stays else []


def _of_cycle(figures: Figures, critical: Critical) -> Iterator[Headline]:
    result, runs = figures.result, [(recipe, len(list(run))) for recipe, run in groupby(figures.entry_order)]
    order = ", ".join(recipe if count == 1 else f"{count} × {recipe}" for recipe, count in runs)
    yield Headline("Cycle time", number(figures.cycle_time), "s", f"resolution {number(figures.line.tick)} s")
    yield Headline("Throughput", number(figures.carriers_per_hour, 2), "carriers/h")
    yield Headline("Carriers per cycle", str(len(figures.entry_order)), "", fit(order, 420))
    if result.repeats_after > 1:
        yield Headline("Repeats after", str(result.repeats_after), "cycles", f"{number(figures.period)} s")
    yield from bound(result, "s")
    if neck := critical.bottleneck:
        name = f"Hoist {neck.name}" if neck.kind == "hoist" else neck.name or _CAUSES[neck.kind]
        yield Headline("Bottleneck", fit(name, 300, 24), "", "of this order of moves")


def _of_batch(figures: BatchFigures) -> Iterator[Headline]:
    result, jobs = figures.result, figures.jobs
    if result.lateness is not None:
        yield Headline("Lateness", number(result.lateness), "s", "weighted by priority")
    detail = f"{clock(figures.period)}, resolution {number(figures.line.tick)} s"
    yield Headline("Finishing time", number(figures.period), "s", detail)
    yield Headline("Carriers", f"{len(figures.batch.carriers):,}", "", f"in {counted(len(jobs), 'job')}")
    if any(times.job.due is not None for times in jobs):
        yield Headline("Late jobs", f"{sum(times.late > 0 for times in jobs):,}", f"of {len(jobs):,}")
    yield from bound(result, "s")
    if result.replanned_at is not None:
        yield Headline("Replanned at", number(result.replanned_at), "s", clock(result.replanned_at))
