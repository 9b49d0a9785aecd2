"""The time grid of a line, and the written durations that miss it."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from timeway.dsl.faults import Fault, Span, warning
from timeway.dsl.window import Window

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line

_USUAL_TICKS = (1, 0.5, 0.1, 0.01)


def tick_of(line: "Line") -> float:
    if line.resolution is not None:
        return line.resolution
    written = {seconds for seconds, _ in _written(line)}
    return next((tick for tick in _USUAL_TICKS if all(_holds(tick, s) for s in written)), _USUAL_TICKS[-1])


def off_grid(line: "Line") -> Iterator[Fault]:
    tick = line.tick
    for seconds, span in _written(line):
        if not _holds(tick, seconds):
            message = (
                f"{seconds:.10g} s is not a multiple of the resolution, {tick:g} s, and is rounded to the safe side"
            )
            yield warning("rounded", message, span)
    for window, span in _windows(line):
        if window.maximum is not None and math.ceil(window.minimum / tick - 1e-6) > window.maximum / tick + 1e-6:
            message = f"the window {window} s holds no multiple of the resolution, {tick:g} s; set a finer resolution"
            yield Fault("off-grid", message, span)


def _holds(tick: float, seconds: float) -> bool:
    return abs(seconds / tick - round(seconds / tick)) < 1e-6


def _windows(line: "Line") -> Iterator[tuple[Window, Span | None]]:
    windows = [line.hold, line.cycle and line.cycle.every]
    windows += [window for recipe in line.recipes for step in recipe.steps for window in (step.window, step.hold)]
    return ((window, window.span) for window in windows if window)


def _written(line: "Line") -> Iterator[tuple[float, Span | None]]:
    found: list[tuple[tuple[float | None, ...], Span | None]] = [((line.margin,), line.spans.get("margin"))]
    found += [((w.minimum, w.maximum) if w.nominal is None else (w.nominal,), span) for w, span in _windows(line)]
    found += [((p.lift, p.lower, p.drip, p.lid, p.wet), p.span) for p in line.places]
    found += [((h.lift, h.lower, h.drip, h.pickup, h.release), h.span) for h in line.hoists]
    found += [((step.carry, step.drip), step.span) for recipe in line.recipes for step in recipe.steps]
    if line.batch:
        found += [((job.release, job.due), job.span) for job in line.batch.jobs]
        found += [((outage.period.minimum, outage.period.maximum), outage.span) for outage in line.batch.outages]
    if line.travel:
        found.append(((line.travel.empty, line.travel.loaded), line.travel.span))
        found += [(row.times, row.span) for row in line.travel.table or ()]
    return ((seconds, span) for values, span in found for seconds in values if seconds)
