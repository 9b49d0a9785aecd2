"""The picture of machines on given sites."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.parts import Machine, Site
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.verify.floor import extent
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Picture,
    Section,
    as_section,
    fit,
    legend,
    picture_from,
    rounded,
    text,
    tip,
)
from timeway.output.markup import Markup, join, tag
from timeway.output.parts import table
from timeway.output.text import counted
from timeway.output.workshop.arrows import ASSETS, End, Flows, Router
from timeway.output.workshop.ground import (
    Paint,
    Plate,
    Point,
    View,
    alternatives,
    cost_headlines,
    footprint,
    key,
    lettered,
    patch,
    plate,
)

_TURNS = 12
_MOST_COLUMNS = 10
_JUDGES = 100  # the sites by which a grid is judged

_SKETCH = "Not to scale: the sites are set in a grid, near where their distances put them."
_EMPTY: Paint = {"fill": palette.PAPER, "fill_opacity": 0, "stroke": "#9aa7b3", "stroke_dasharray": "4 3"}
_WIDEST, _NARROWEST, _SHAPE = 124, 56, 0.46  # of a site's box
_MARGIN = 36  # above and below, for arrows

# Each site's spot, the width of a box, and the view if they are to scale.
_Arranged = tuple[list[Point], float, View | None]


def on_a_grid(distances: ArrayLike) -> Sequence[tuple[int, int]]:
    """A column and a row of its own for each site, in the grid whose distances are most like the given ones."""
    table = np.asarray(distances, dtype=float)
    table = (table + table.T) / (table.max() or 1)
    np.fill_diagonal(table, 0)
    count = len(table)
    if count < 3:
        return [(column, 0) for column in range(count)]
    spots, side = _scaled(table), math.ceil(math.sqrt(count))
    grids = (
        _snapped(spots * np.exp(1j * math.pi * turn / _TURNS), rows)
        for rows in range(min(side, math.ceil(count / _MOST_COLUMNS)), side + 1)
        for turn in range(_TURNS)
    )
    best = max(grids, key=lambda grid: _likeness(grid, table))
    best = np.where(2 * best[0] > best.max(axis=0), best.max(axis=0) - best, best)  # the first site at the top left
    return [(column, row) for column, row in best.tolist()]


def _scaled(table: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Points in the plane, by classical multidimensional scaling."""
    squares = table**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return np.asarray(vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0)) @ np.array([1j, 1]))


def _snapped(spots: NDArray[np.complex128], rows: int) -> NDArray[np.int64]:
    grid, order = np.zeros((len(spots), 2), dtype=np.int64), np.argsort(spots.real, kind="stable")
    for column, start in enumerate(range(0, len(spots), rows)):
        sites = order[start : start + rows]
        grid[sites, 0] = column
        grid[sites[np.argsort(spots.imag[sites], kind="stable")], 1] = np.arange(len(sites))
    return grid


def _likeness(grid: NDArray[np.int64], table: NDArray[np.float64]) -> float:
    every = -(-len(grid) // _JUDGES)
    drawn, given = np.abs(grid[::every, None] - grid[None, ::every]).sum(axis=2), table[::every, ::every]
    return round(float((drawn * given).sum() / np.linalg.norm(drawn)), 9)


def picture(shop: Workshop, result: WorkshopResult) -> Picture:
    moves = [m.site != result.placement[m.name] for m in shop.machines if m.site is not None and not m.fixed]
    size = Headline("Machines", f"{len(shop.machines):,}", detail=f"on {counted(len(shop.sites), 'site')}")
    sites = _Sites(shop, result)
    return picture_from(
        [*cost_headlines(result, moves, "machine"), size], sites.figures(), sites.others(), assets=ASSETS
    )


class _Sites:
    def __init__(self, shop: Workshop, result: WorkshopResult) -> None:
        self.shop, self.result, self.flows = shop, result, Flows(shop)
        arranged: _Arranged = _to_scale(shop.sites) or _sketched(shop.sites)
        spots, self.width, self.view = arranged
        self.spots = {site.name: spot for site, spot in zip(shop.sites, spots)}
        self.height = max(30, self.width * _SHAPE)

    def figures(self) -> Iterator[Figure]:
        entries = list(self.flows.samples())
        if any(machine.fixed for machine in self.shop.machines):
            entries.append((patch(footprint(fixed=True)), "Fixed machine"))
        if len(self.shop.sites) > len(self.shop.machines):
            entries.append((patch(_EMPTY), "Empty site"))
        lead = f"{'Each site is drawn at its position.' if self.view else _SKETCH} {self.flows.lead}"
        yield Figure("Machines on their sites", lead, [legend(entries), *self._drawings(self.result.placement)])

    def others(self) -> Iterator[Section]:
        result, machines = self.result, self.shop.machines
        today = {machine.name: machine.site for machine in machines if machine.site is not None}
        if result.present is not None and today != result.placement:
            yield as_section(Figure("Today", f"It costs {rounded(result.present)}.", self._drawings(today)))
        yield from alternatives(result, lambda title, lead, one: Figure(title, lead, self._drawings(one.placement)))
        columns = ("Machine", "Site", "Today", *(f"Alternative {n}" for n in range(1, len(result.alternatives) + 1)))
        yield Section("Placement", "", table(columns, map(self._row, machines)))
        yield from self.flows.listed()

    def _row(self, machine: Machine) -> tuple[str | None, ...]:
        site = self.result.placement[machine.name]
        today = "fixed" if machine.fixed else "stays" if machine.site == site else machine.site
        return machine.name, site, today, *(other.placement[machine.name] for other in self.result.alternatives)

    def _drawings(self, placement: Mapping[str, str]) -> list[Drawing]:
        holders = {placement[machine.name]: number for number, machine in enumerate(self.shop.machines)}
        names = {self.shop.machines[number].name: self._plate(site, number) for site, number in holders.items()}
        ends = {name: End(self.spots[site], (self.width / 2, self.height / 2)) for name, site in placement.items()}
        foot = max(y for _, y in self.spots.values()) + self.height / 2 + _MARGIN
        frame = End((WIDTH / 2, foot / 2), (WIDTH / 2 - 8, foot / 2 - 8))
        body = join(
            self.flows.drawn(ends, ends, Router(ends.values(), frame)),
            (self._box(site, holders.get(site)) for site in self.spots),
            map(self._site_name, self.spots),
            lettered(names),
            self.view.scale_bar(foot) if self.view else None,
        )
        return [Drawing(WIDTH, foot + 10, body, "Machines on their sites"), *key(names)]

    def _plate(self, site: str, number: int) -> Plate:
        (x, y), name = self.spots[site], self.shop.machines[number].name
        return plate(name, number + 1, (x, y + 4), self.width, self.height - 13)

    def _site_name(self, site: str) -> Markup:
        x, y = self.spots[site]
        place = x - self.width / 2 + 5, y - self.height / 2 + 8
        return text(*place, fit(site, self.width - 6, 10), size=10, fill=palette.MUTED, pointer_events="none")

    def _box(self, site: str, number: int | None) -> Markup:
        x, y = self.spots[site]
        area = {"x": x - self.width / 2, "y": y - self.height / 2, "width": self.width, "height": self.height, "rx": 4}
        if number is None:
            return tag("rect", tip(site, "empty"), **area, **_EMPTY)
        machine = self.shop.machines[number]
        details = tip(machine.name, f"{'fixed at' if machine.fixed else 'at'} {site}")
        return tag("rect", details, **area, data_machine=str(number), **footprint(fixed=machine.fixed))


def _to_scale(sites: Sequence[Site]) -> _Arranged | None:
    """None if there are no positions, or two are too close to draw."""
    positions = [site.at for site in sites if site.at]
    if len(positions) < max(2, len(sites)):
        return None
    left, bottom, right, top = whole = extent(positions)
    tallest = min(1200, 240 + 12 * len(sites))
    if not (spread := max((right - left) / (WIDTH - _WIDEST - 4), (top - bottom) / tallest)):
        return None
    view = View(whole, 1 / spread, (_WIDEST / 2 + 2, _MARGIN + _WIDEST * _SHAPE / 2))
    spots = list(map(view, positions))
    rooms = (max(0.62 * abs(a[0] - b[0]), (abs(a[1] - b[1]) - 24) / _SHAPE) for a, b in combinations(spots, 2))
    width = min(_WIDEST, min(rooms))
    return (spots, width, view) if width >= _NARROWEST else None


def _sketched(sites: Sequence[Site]) -> _Arranged:

    at = [site.at for site in sites if site.at]
    distances = [[abs(a[0] - b[0]) + abs(a[1] - b[1]) for b in at] for a in at]
    grid = on_a_grid(distances or [site.distances for site in sites])
    pitch = min(250, (WIDTH - 4) / (max(column for column, _ in grid) + 0.6))
    width = min(_WIDEST, 0.6 * pitch)
    down = max(52, 0.68 * pitch, min(170, 420 / (1 + max(row for _, row in grid))))
    return [(2 + width / 2 + x * pitch, _MARGIN + width * _SHAPE / 2 + y * down) for x, y in grid], width, None
