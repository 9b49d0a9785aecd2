"""Each carrier's stays in tanks and stations, and the bars that show them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from timeway.dsl.line.batch import OnLine
from timeway.dsl.line.parts import Recipe
from timeway.dsl.window import Window
from timeway.engine.line.result import Move
from timeway.output.line.figures import Timetable
from timeway.output.line.program import NEAR

Kind = Literal["soak", "loading", "unloading"]

_MOST_LAPS = 100  # of one stay; a row could not show more


class Stay(NamedTuple):
    """`seconds` includes the tank's wet time, as a soak's window does."""

    kind: Kind
    carrier: str
    recipe: str
    step: int
    place: str
    start: float
    end: float
    seconds: float
    window: Window

    @property
    def over(self) -> float:
        most = self.window.maximum
        return max(0, round(self.seconds - most, 6)) if self.kind == "soak" and most is not None else 0


class Bar(NamedTuple):
    """A stay on the diagram's clock. Carriers that share a place have a lane each."""

    stay: Stay
    start: float
    end: float
    lane: int


def stays_of(figures: Timetable) -> list[Stay]:
    line = figures.line
    recipes, wet = {recipe.name: recipe for recipe in line.recipes}, {place.name: place.wet for place in line.places}
    jobs = line.batch.carriers if line.batch else {}
    trips: dict[str, list[Move]] = {carrier: [] for carrier in jobs}
    for move in sorted(figures.result.moves, key=lambda move: move.step):
        trips.setdefault(move.carrier, []).append(move)
    found = []
    for carrier, moves in trips.items():
        job = jobs.get(carrier)
        recipe = recipes[job.recipe if job else moves[0].recipe]
        live = job.on_line if job else None
        for step, place, start, end in _spells(recipe, moves, live, figures.result.loading.get(carrier)):
            kind: Kind = "loading" if step == 0 else "unloading" if step == len(recipe.steps) - 1 else "soak"
            seconds = round(end - start + wet[place] * (kind == "soak"), 6)
            if kind == "soak" or end > start:
                found.append(
                    Stay(kind, carrier, recipe.name, step, place, start, end, seconds, recipe.steps[step].window)
                )
    return found


def _spells(
    recipe: Recipe, moves: list[Move], live: OnLine | None, loading: float | None
) -> Iterator[tuple[int, str, float, float]]:
    last, unloading = len(recipe.steps) - 1, recipe.steps[-1].window.minimum
    if not moves:
        if live:
            yield last, live.place, -live.elapsed, unloading - live.elapsed
        return
    first = moves[0]
    if live is None:
        began = first.start - recipe.steps[0].window.minimum if loading is None else loading
        yield 0, first.source, began, first.start
    elif live.hoist is None:
        yield first.step, first.source, -live.elapsed, first.start
    for into, out in pairwise(moves):
        yield out.step, out.source, into.end, out.start
    yield last, moves[-1].target, moves[-1].end, moves[-1].end + unloading


def bars_of(stays: Iterable[Stay], since: float, until: float, period: float | None) -> list[Bar]:
    """With a `period`, a stay has a bar for each time that it comes round."""
    spells = [
        (stay.start + shift, stay.end + shift, stay)
        for stay in stays
        for shift in _shifts(stay, period)
        if stay.start + shift < until - NEAR and _reaches(stay, shift, since)
    ]
    lanes: dict[str, list[float]] = defaultdict(list)
    bars = []
    for start, end, stay in sorted(spells, key=lambda spell: spell[:2]):
        ends = lanes[stay.place]
        lane = next((lane for lane, free in enumerate(ends) if free <= start + NEAR), len(ends))
        ends[lane : lane + 1] = [end]
        bars.append(Bar(stay, start, end, lane))
    return bars


def _reaches(stay: Stay, shift: float, since: float) -> bool:
    """An overstay that ends just then must still be seen."""
    return stay.end + shift > since + (-NEAR if stay.over or stay.start == stay.end else NEAR)


def _shifts(stay: Stay, period: float | None) -> list[float]:
    if period is None:
        return [0]
    laps = range(math.floor(stay.start / period), math.floor(stay.end / period + NEAR) + 1)
    return [-lap * period for lap in laps[:_MOST_LAPS]]
