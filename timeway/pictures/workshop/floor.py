"""The picture of machines on a floor."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.machines import Machine
from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.engine.workshop.result_floor import Ground, Position
from timeway.engine.workshop.verify.floor_costs import is_home
from timeway.engine.workshop.verify.floor_shapes import Point, Standing, extent
from timeway.pictures import Headline, Picture, Section
from timeway.pictures.drawing import legend
from timeway.pictures.figures import Figure, as_section, picture_from, rounded
from timeway.pictures.parts import table
from timeway.pictures.workshop import cells, costs, ratings
from timeway.pictures.workshop.arrows import ASSETS, Flows
from timeway.pictures.workshop.plan import Plan
from timeway.reports.text import number


def picture(shop: Workshop, result: WorkshopResult) -> Picture:
    layouts = _Layouts(shop, result)
    return picture_from(layouts.headlines(), layouts.figures(), layouts.others(), assets=ASSETS)


class _Layouts:
    def __init__(self, shop: Workshop, result: WorkshopResult) -> None:
        assert shop.floor
        self.shop, self.floor, self.result, self.flows = shop, shop.floor, result, Flows(shop)
        self.cells = {name: cell.name for cell in result.cells for name in cell.machines}
        self.best = self._plan(result.positions)

    def headlines(self) -> list[Headline]:
        standing = self.best.layout.values()
        moves = [not is_home(each) for each in standing if each.machine.at and not each.machine.fixed]
        fixed, (left, bottom, right, top) = sum(each.machine.fixed for each in standing), extent(self.floor.corners)
        size = f"{rounded(right - left)} × {rounded(top - bottom)}"
        covered = sum(_area(each.machine.corners) for each in standing) / _area(self.floor.corners)
        return [
            *costs.headlines(self.result, moves, "machine"),
            Headline("Machines", f"{len(standing):,}", detail=f"{fixed:,} fixed" if fixed else ""),
            *cells.headlines(self.shop, self.result)[:1],
            Headline("Floor", size, "m", f"{covered:.0%} under machines"),
        ]

    def figures(self) -> Iterator[Figure]:
        lead = f"x runs right and y up, in metres. {self.flows.lead}"
        yield self._figure("Floor plan", lead, self.best, self.result.grounds)
        if self.shop.proximities:
            yield ratings.figure(self.shop, self.best, self.result.grounds)

    def others(self) -> Iterator[Section]:
        if self.result.present is not None and not all(map(is_home, self.best.layout.values())):
            today = self._plan({m.name: Position(*m.at, m.turned) for m in self.shop.machines if m.at})
            yield as_section(self._figure("Today", f"It costs {rounded(self.result.present)}.", today, {}))
        yield from costs.alternatives(self.result, self._alternative)
        if self.result.cells:
            yield as_section(cells.matrix(self.shop, self.result))
        columns = ("Machine", "Cell", "x (m)", "y (m)", "Turned (°)", "Today")
        lead = "x and y are the lower left corner of each machine, once turned anticlockwise."
        yield Section("Positions", lead, table(columns, map(self._row, self.best.layout.values())))
        if self.shop.proximities:
            yield ratings.listed(self.shop, self.best)
        yield from self.flows.listed()

    def _plan(self, positions: Mapping[str, Position]) -> Plan:
        return Plan(self.shop, self.floor, positions, self.cells)

    def _alternative(self, title: str, lead: str, layout: Layout) -> Figure:
        return self._figure(title, lead, self._plan(layout.positions), layout.grounds)

    def _figure(self, title: str, lead: str, plan: Plan, grounds: Mapping[str, Ground]) -> Figure:
        arrows = self.flows.drawn(plan.ends("output"), plan.ends("input"), plan.router())
        key = [legend([*self.flows.samples(), *plan.samples(grounds)])] if plan is self.best else []
        return Figure(title, lead, [*key, *plan.drawings(title, arrows, grounds)])

    def _row(self, standing: Standing) -> tuple[str | float | None, ...]:
        machine, at = standing.machine, standing.position
        today = "fixed" if machine.fixed else "stays" if is_home(standing) else _today(machine)
        return machine.name, self.cells.get(machine.name), at.x, at.y, at.turned or None, today


def _area(corners: Sequence[Point]) -> float:
    return abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise([*corners, corners[0]]))) / 2


def _today(machine: Machine) -> str:
    if machine.at is None:
        return ""
    return f"({number(machine.at[0])}, {number(machine.at[1])})" + f" turned {machine.turned}" * bool(machine.turned)
