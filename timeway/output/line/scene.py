"""A schedule laid out once for the diagram, the animation and the charts, and what they say of its parts."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from statistics import median
from typing import Literal, NamedTuple

from attrs import field, frozen

from timeway.dsl.window import Window
from timeway.engine.line.result import Ride
from timeway.engine.line.schedule.chain import Bottleneck, Chain, bottleneck_of
from timeway.engine.line.schedule.schedule import Schedule, Stay
from timeway.output.line.layout import Bar, Rows, Stretch, bars_of, berthed, rides_of, track_of
from timeway.output.text import clock, number

MOST_MOVES = 2_000
_MOST_STRIPS = 12
_TALL = 420
_LONG_PLAN = 600  # seconds, from which a batch is timed by the clock
# How many typical moves, end to end, can be made out across a page.
_ACROSS_CYCLES, _ACROSS_BATCH = 32, 90


class Downtime(NamedTuple):
    """`name` is that of a place, a hoist or a resource, as `kind` says."""

    name: str
    start: float
    end: float
    kind: Literal["place", "hoist", "resource"] = "place"


_PARTS = {"minimum": "stay", "maximum": "stay", "loading": "stay", "unloading": "stay"}


@frozen
class Critical:
    chain: Chain | None = None
    bottleneck: Bottleneck | None = None
    # Each link as a part, a carrier and a step, for every cycle of the pattern.
    marks: frozenset[tuple[str, str, int]] = field(factory=frozenset)

    def has(self, part: str, carrier: str, step: int) -> bool:
        """`part` is `stay`, `move`, or what leads up to the move: `empty` or `clearance`."""
        return (part, carrier, step) in self.marks


def critical_of(schedule: Schedule) -> Critical:
    """With no chain if this order of moves would allow a shorter cycle."""
    chain = schedule.chain if schedule.chain and schedule.chain.cycle_time == schedule.cycle_time else None
    links = chain.links if chain else ()
    marks = {(_PARTS.get(k.kind, k.kind), carrier, k.step) for k in links for carrier in schedule.alike(k.carrier)}
    return Critical(chain, bottleneck_of(schedule.timing, schedule.cycle_time, chain), frozenset(marks))


class Scene:
    """It runs from `since` to `until`: the whole pattern or batch, unless that has too many moves to draw."""

    def __init__(self, schedule: Schedule, critical: Critical) -> None:
        self.schedule, self.line, self.result, self.critical = schedule, schedule.line, schedule.result, critical
        line = schedule.line
        self.since, self.until = _horizon(schedule)
        self.clocked = line.batch is not None and schedule.period >= _LONG_PLAN
        self.series = {recipe.name: series for series, recipe in enumerate(line.running)}
        bars = bars_of(schedule.stays, self.since, self.until, None if line.batch else schedule.period)
        self.bars = list(berthed(bars, schedule))
        self.rides = rides_of(schedule, self.since, self.until)
        self.rows = Rows(line, self.bars, self.result.paths)
        self.has_rows = len({place.across for place in line.places}) > 1  # under a bridge
        self.tracks = {
            hoist.name: track_of(schedule, hoist, self.rows, self.since, self.until) for hoist in line.hoists
        }

    @property
    def is_tall(self) -> bool:
        return self.rows.height > _TALL

    @cached_property
    def boundaries(self) -> list[tuple[float, str]]:
        """Where each later cycle begins, or a new plan takes over from the past."""
        cycle, now = self.schedule.cycle_time, self.result.replanned_at
        laps = range(1, min(MOST_MOVES, self.result.repeats_after))
        return [(lap * cycle, f"cycle {lap + 1}") for lap in laps] + ([(now, "replanned")] if now else [])

    @cached_property
    def strips(self) -> list[tuple[float, float]]:
        """Stretches of time that can each be read across a page. Under one program, cycles differ only in baths."""
        typical = median(move.end - move.start for move in self.result.moves) if self.result.moves else 0
        length, cycle = self.until - self.since, self.schedule.cycle_time
        if not self.line.batch and self.line.rotation == "fixed":
            length = min(length, cycle * max(1, _ACROSS_CYCLES * typical // cycle))
        count = min(_MOST_STRIPS, math.ceil(length / (_ACROSS_BATCH * typical))) if typical > 0 else 1
        return [(self.since + length * n / count, self.since + length * (n + 1) / count) for n in range(count)]

    @cached_property
    def downtimes(self) -> list[Downtime]:
        return [down for down in self._downtimes() if down.start < down.end]

    def _downtimes(self) -> Iterator[Downtime]:
        yield from (Downtime(place.name, self.since, self.until) for place in self.line.places if place.closed)
        for outage in self.line.batch.outages if self.line.batch else ():
            start, end = outage.period.minimum, math.inf if outage.period.maximum is None else outage.period.maximum
            times = max(self.since, start), min(self.until, end)
            if outage.name in self.tracks or outage.name in self.rows.gauges:
                yield Downtime(outage.name, *times, "hoist" if outage.name in self.tracks else "resource")
            else:
                yield from (Downtime(bath.name, *times) for bath in self.line.baths(outage.name))

    def recipe_of(self, carrier: str) -> str:
        job = self.schedule.carriers.get(carrier)
        return job.recipe if job else self.schedule.trips[carrier][0].recipe

    def name_of(self, carrier: str, recipe: str) -> str:
        if not self.line.batch:
            return f"{recipe} #{carrier}"
        return carrier if carrier.startswith(f"{recipe}/") else f"{carrier} {recipe}"

    def during(self, start: float, end: float) -> str:
        return f"{number(start)} to {number(end)} s" + f" ({clock(start)} to {clock(end)})" * self.clocked


def _horizon(schedule: Schedule) -> tuple[float, float]:
    rows, now = schedule.timetable, schedule.result.replanned_at or 0
    if len(rows) <= MOST_MOVES:
        return 0, schedule.period
    first = min(sum(row.end <= now for row in rows), len(rows) - MOST_MOVES)
    since = max(0, rows[first].start) if first else 0
    until = rows[first + MOST_MOVES].start if first + MOST_MOVES < len(rows) else schedule.period
    return (since, until) if since < until else (0, schedule.period)


_CRITICAL = "On the critical chain"


def labels(scene: Scene, stay: Stay) -> tuple[str, ...]:
    """From the longest to the shortest. Where all carriers are alike, only the time is news."""
    name, seconds = scene.name_of(stay.carrier, stay.recipe), f"{number(stay.seconds, 1)} s"
    if scene.line.cycle and len(scene.line.cycle.carriers) == 1:
        return (seconds,)
    return f"{name} · {seconds}", name, stay.carrier if scene.line.batch else f"#{stay.carrier}"


def of_window(window: Window) -> str:
    least, most = number(window.minimum), None if window.maximum is None else number(window.maximum)
    return f"{least} s or more" if most is None else f"exactly {least} s" if least == most else f"{least} to {most} s"


def of_bar(scene: Scene, bar: Bar) -> Iterator[str]:
    stay = bar.stay
    yield f"{scene.name_of(stay.carrier, stay.recipe)} in {stay.place}"
    if stay.kind == "soak":
        yield f"Soak {number(stay.seconds)} s, window {of_window(stay.window)}"
    elif (stay.carrier, stay.step) in scene.schedule.uses and stay.seconds > stay.window.minimum:
        needs = stay.window.minimum
        yield f"{stay.kind.capitalize()} {number(needs)} s, waiting {number(stay.seconds - needs)} s"
    else:
        yield f"{stay.kind.capitalize()} {number(stay.seconds)} s"
    yield scene.during(bar.start, bar.end) + f" at rail {bar.berth}" * bool(bar.berth)
    for use, units in Counter(scene.schedule.uses.get((stay.carrier, stay.step), ())).items():
        yield f"Uses {f'{units} × ' * (units > 1)}{use.resource} for {number(use.end - use.start)} s"
    if stay.over:
        yield f"Overstay: {number(stay.over)} s past the maximum"
    if scene.critical.has("stay", stay.carrier, stay.step):
        yield _CRITICAL


def of_ride(scene: Scene, ride: Ride) -> str:
    load = f"carry {scene.name_of(ride.carrier, scene.recipe_of(ride.carrier))}" if ride.carrier else "return empty"
    return f"{load}, {ride.source} → {ride.target}"


def of_run(scene: Scene, hoist: str, run: list[Stretch]) -> Iterator[str]:
    step, end = run[0].step, run[-1].step.end
    yield f"{hoist}: {of_stretch(scene, run[0], whole_move=True)}"
    yield f"{scene.during(step.start, end)}, {number(end - step.start)} s"
    if len(run) > 1:
        yield ", ".join(f"{each.step.action} {number(each.step.end - each.step.start, 1)} s" for each in run)
    yield step.remark
    if is_critical(scene, run[0]):
        yield _CRITICAL
    if step.move and run[0].loaded and scene.critical.has("clearance", step.move.carrier, step.move.step):
        yield "The critical chain waits here, to keep clear of another hoist"


def of_stretch(scene: Scene, stretch: Stretch, whole_move: bool = False) -> str:
    step, move = stretch.step, stretch.step.move
    if move and stretch.loaded:
        action = "move" if whole_move else step.action
        return f"{action} {scene.name_of(move.carrier, move.recipe)}, {move.source} → {move.target}"
    way = " at" if step.source == step.target else " to"
    return step.action + f"{way} {step.target}" * bool(step.target)


def is_critical(scene: Scene, stretch: Stretch) -> bool:
    """Letting go of one carrier is part of the way to the next, but is too short to mark."""
    move = stretch.bound_for
    if move is None or stretch.step.action == "release":
        return False
    return scene.critical.has("move" if stretch.loaded else "empty", move.carrier, move.step)
