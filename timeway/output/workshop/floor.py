"""The picture of machines on a floor."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor, Proximity
from timeway.dsl.workshop.parts import Machine
from timeway.dsl.workshop.ratings import Meaning, meanings
from timeway.engine.workshop.result import Ground, Layout, Position, WorkshopResult
from timeway.engine.workshop.verify.floor import (
    Point,
    Rectangle,
    Standing,
    extent,
    gap,
    is_home,
    mesh_of,
    on_the_ground,
    rated_distance,
    tiles,
)
from timeway.output import palette
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Picture,
    Section,
    as_section,
    legend,
    picture_from,
    rounded,
    swatch,
    text,
    tip,
    width_of,
)
from timeway.output.markup import Content, Markup, join, tag
from timeway.output.parts import table
from timeway.output.text import number
from timeway.output.workshop import cells
from timeway.output.workshop.arrows import ASSETS, SAMPLE, Curve, End, Flows, Router, line
from timeway.output.workshop.ground import (
    AREAS,
    GROUND,
    Plate,
    View,
    alternatives,
    caption,
    cost_headlines,
    footprint,
    key,
    lettered,
    patch,
    plate,
    point,
)

_SORTS = {"A": ("nearness needed", "#007a59"), "O": ("ordinary", palette.MUTED), "N": ("not wanted", palette.ALARM)}
_SORTS |= {"E": ("especially important", "#007a59"), "I": ("important", "#007a59"), "X": _SORTS["N"]}
_SORTS |= {"U": ("unimportant", palette.MUTED)}
_MOST_LINES = 80
_ARROWS = {"east": "→", "north": "↑", "west": "←", "south": "↓"}
_ROOM: dict[str, Any] = {"fill": "none", "stroke": palette.MUTED, "stroke_dasharray": "2 2"}


_LEFT, _TOP, _RIGHT, _BELOW = 48, 26, 16, 54
_AREA_NAMES = {"aisle": "Aisle", "forbidden": "No machines", "pillar": "Pillar", "zone": "Zone"}


class Plan:
    """`cells` gives each machine's cell."""

    def __init__(
        self, shop: Workshop, floor: Floor, positions: Mapping[str, Position], cells: Mapping[str, str]
    ) -> None:
        self.floor, self.cells = floor, cells
        self.series = {name: number for number, name in enumerate(dict.fromkeys(cells.values()))}
        self.layout = {machine.name: Standing(machine, positions[machine.name]) for machine in shop.machines}
        self.view = self._view()
        self.plates = {name: self._plate(count, each) for count, (name, each) in enumerate(self.layout.items(), 1)}

    def drawings(self, label: str, lines: Content, grounds: Mapping[str, Ground]) -> Iterator[Drawing]:
        """The `lines` lie over the machines, and under their names."""
        outline, areas = self.view.outline(self.floor.corners), self.floor.areas
        body = join(
            tag("polygon", points=outline, fill="#fbfcfd", stroke="#6b7885", stroke_width=10, paint_order="stroke"),
            (
                self._area(area)
                for sort in ("zone", "aisle", "forbidden", "pillar")
                for area in areas
                if area.sort == sort
            ),
            (self._ground(name, ground) for name, ground in grounds.items()),
            (self._machine(number, each, hatched=not grounds) for number, each in enumerate(self.layout.values())),
            self._rooms(),
            lines,
            self._captions(grounds),
            (point(sort, self.view(at), tip(name, sort.lower())) for sort, name, at in self._points()),
            lettered(self.plates),
            self.view.axes(),
        )
        yield Drawing(WIDTH, self.view.end[1] + _BELOW, body, label)
        yield from key(self.plates)

    def samples(self, grounds: Mapping[str, Ground]) -> Iterator[tuple[Markup, str]]:
        """For a legend: what this floor has."""
        if any(standing.machine.fixed for standing in self.layout.values()):
            yield patch(footprint(fixed=True)), "Fixed machine"
        if grounds:
            yield patch(GROUND | {"stroke": palette.MUTED}), "Cell"
        else:
            yield from ((swatch(series), f"Cell {name}") for name, series in self.series.items())
        for sort in dict.fromkeys(area.sort for area in self.floor.areas):
            yield patch(AREAS[sort]), _AREA_NAMES[sort]
        for sort in sorted({sort for sort, _, _ in self._points()}):
            yield point(sort, (18, 0)), sort

    def ends(self, own: str | None = None) -> dict[str, End]:
        """Where lines meet each machine: at its `own` point, if it has that, and else at its name."""
        return {
            name: End(self.view(standing.point(at)), (4, 4))
            if own and (at := getattr(standing.machine, own))
            else End(self.plates[name].centre, self.plates[name].reach)
            for name, standing in self.layout.items()
        }

    def router(self) -> Router:
        height = self.view.end[1] + _TOP
        return Router(self.ends().values(), End((WIDTH / 2, height / 2), (WIDTH / 2 - 8, height / 2 - 8)))

    def _view(self) -> View:
        corners = [*self.floor.corners, *(corner for area in self.floor.areas for corner in area.corners)]
        corners += [corner for each in self.layout.values() for corner in (each.extent[:2], each.extent[2:])]
        left, bottom, right, top = whole = extent([*corners, *(at for _, _, at in self._points())])
        tallest = min(1400, 420 + 16 * len(self.layout))
        scale = min((WIDTH - _LEFT - _RIGHT) / (right - left), tallest / (top - bottom))
        return View(whole, scale, (_LEFT, max(_TOP, (160 - scale * (top - bottom)) / 2)))  # arrows arch over a row

    def _plate(self, number: int, standing: Standing) -> Plate:
        left, bottom, right, top = _roomiest(standing.tiles)
        centre, scale = self.view(((left + right) / 2, (bottom + top) / 2)), self.view.scale
        return plate(standing.machine.name, number, centre, (right - left) * scale, (top - bottom) * scale)

    def _points(self) -> Iterator[tuple[str, str, Point]]:
        yield from (("Supply", supply.name, supply.at) for supply in self.floor.supplies)
        for name, standing in self.layout.items():
            machine = standing.machine
            own = {"Material in": machine.input, "Material out": machine.output}
            own |= {"Operator": machine.operator, "Power point": machine.power}
            yield from ((sort, name, standing.point(at)) for sort, at in own.items() if at)

    def _rooms(self) -> Iterator[Markup]:
        for name, standing in self.layout.items():
            if room := standing.room(self.floor):
                outline = self.view.outline((room[x], room[y]) for x, y in ((0, 1), (2, 1), (2, 3), (0, 3)))
                yield tag("polygon", tip(f"Standing room at {name}"), points=outline, **_ROOM)

    def _area(self, area: Area) -> Markup:
        return tag("polygon", tip(area.title), points=self.view.outline(area.corners), **AREAS[area.sort])

    def _ground(self, name: str, ground: Ground) -> Markup:
        (x, y), scale = self.view((ground.x, ground.y + ground.depth)), self.view.scale
        size = {"width": ground.width * scale + 8, "height": ground.depth * scale + 8}
        paint = GROUND | {"stroke": palette.colour(self.series.get(name, 4))}
        return tag("rect", tip(name), x=x - 4, y=y - 4, rx=5, **size, **paint)

    def _machine(self, number: int, standing: Standing, hatched: bool) -> Markup:
        machine, at, (left, bottom, right, top) = standing.machine, standing.position, standing.extent
        cell = self.cells.get(machine.name)
        details = tip(
            machine.name,
            f"{rounded(right - left)} × {rounded(top - bottom)} m at ({rounded(at.x)}, {rounded(at.y)})",
            f"turned {at.turned}°" if at.turned else None,
            "fixed" if machine.fixed else None,
            f"within {machine.zone}" if machine.zone else None,
            cell,
        )
        paint = footprint(self.series[cell] if cell else None, machine.fixed, hatched)
        outline = self.view.outline(map(standing.point, machine.corners))
        return tag("polygon", details, points=outline, data_machine=str(number), **paint)

    def _captions(self, grounds: Mapping[str, Ground]) -> Iterator[Markup]:
        for name, ground in grounds.items():
            x, y = self.view((ground.x, ground.y + ground.depth))
            yield caption(x - 2, y - 12, name, max(60, ground.width * self.view.scale), palette.INK)
        yield from (self._area_caption(area) for area in self.floor.areas if area.sort != "pillar")
        for supply in self.floor.supplies:
            x, y = self.view(supply.at)
            side = -1 if x > WIDTH - 160 else 1
            yield caption(x + 9 * side, y - 14, supply.name, 140, palette.INK, "end" if side < 0 else None)

    def _area_caption(self, area: Area) -> Markup:
        """In the first corner of the area that no machine hides."""
        scale, whole = self.view.scale, extent(area.corners)
        left, bottom, right, top = _roomiest(tiles(area.corners) or [whole]) if 4 < len(area.corners) <= 24 else whole
        name = f"{_ARROWS[area.one_way]} {area.name}, one way" if area.one_way else area.name
        width, height = min(right - left, (width_of(name, 11) + 12) / scale), min(top - bottom, 20 / scale)
        spots = [(x, y - height, x + width, y) for y in (top, bottom + height) for x in (left, right - width)]
        free = (spot for spot in spots if all(gap(spot, each.extent) >= 0 for each in self.layout.values()))
        spot = next(free, spots[0])
        x, y = self.view((spot[0], spot[3] - height / 2))
        return caption(x + 6, y, name, width * scale - 8)


class _Pair(NamedTuple):
    rated: Proximity
    rating: Meaning
    distance: float

    @property
    def wanted(self) -> str:
        near, far = rounded(self.rating.near), rounded(self.rating.far)
        if not self.rating.far and not self.rating.unwanted:
            return "as near as can be"
        return f"{near} m at least, best {far} m" if self.rating.unwanted else f"{near} to {far} m"

    @property
    def missed_by(self) -> float:
        short, over = self.rating.near - self.distance, self.distance - self.rating.far
        return round(max(0, -over) if self.rating.unwanted else max(0, short, over), 6)


def figure(shop: Workshop, plan: Plan, grounds: Mapping[str, Ground]) -> Figure:
    pairs, ends, router = _pairs(shop, plan), plan.ends(), plan.router()
    numbers = {name: number for number, name in enumerate(plan.layout)}
    lines = []
    for pair in reversed(pairs[:_MOST_LINES]):
        first, second = pair.rated.first, pair.rated.second
        details = tip(
            f"{first} and {second}", f"{rounded(pair.distance)} m apart", f"{pair.rating.name}: {pair.wanted}"
        )
        shape = _marked(router.between(ends[first], ends[second]), pair.rating.name, met=not pair.missed_by)
        lines.append(tag("g", details, shape, data_joins=f"{numbers[first]} {numbers[second]}"))
    used = {pair.rating.name: pair.wanted for pair in pairs}
    key = legend((_marked(SAMPLE, name, met=True), f"{_SORTS[name][0]}: {used[name]}") for name in sorted(used))
    between = "edge to edge" if plan.floor.edge_to_edge else "centre to centre"
    lead = (
        f"In their range, from {between}: {sum(not pair.missed_by for pair in pairs):,} of {len(pairs):,}. "
        "A pair that is out of it has a dashed line and a hollow letter."
    )
    lead += f" Only {_MOST_LINES} are drawn, the costliest." * (len(pairs) > _MOST_LINES)
    return Figure("Ratings", lead, [key, *plan.drawings("Ratings on the floor plan", lines, grounds)])


def listed(shop: Workshop, plan: Plan) -> Section:
    rows = (
        (p.rated.first, p.rated.second, p.rating.name, p.wanted, round(p.distance, 2), round(p.missed_by, 2) or None)
        for p in _pairs(shop, plan)
    )
    columns = ("Machine", "And", "Rating", "Wanted", "Distance (m)", "Missed by (m)")
    return Section("Rated pairs", "The costliest first.", table(columns, rows))


def _pairs(shop: Workshop, plan: Plan) -> list[_Pair]:
    def measured() -> Iterator[_Pair]:
        ratings = meanings(shop)
        for rated in (rated for rated in shop.proximities if rated.rating != "U" or ratings["U"].weight):
            distance = rated_distance(plan.floor, plan.layout[rated.first], plan.layout[rated.second])
            yield _Pair(rated, ratings[rated.rating], distance)

    return sorted(measured(), key=lambda pair: -pair.missed_by * pair.rating.weight)


def _marked(curve: Curve, name: str, met: bool) -> Markup:
    colour, middle = _SORTS[name][1], curve.at(0.5)
    fill, ink = (colour, palette.PAPER) if met else (palette.PAPER, colour)
    return join(
        line(curve, colour, 1.8, None if met else "5 3"),
        tag("circle", cx=middle.real, cy=middle.imag, r=7.5, fill=fill, stroke=colour, stroke_width=1.4),
        text(middle.real, middle.imag, name, size=10, anchor="middle", fill=ink, font_weight=700),
    )


def _roomiest(pieces: list[Rectangle]) -> Rectangle:
    """The largest of the tiles, or of the bars that they form along a row or a column."""
    bars = set(pieces)
    for along, order in ((0, sorted(pieces, key=lambda tile: (tile[1], tile[0]))), (1, sorted(pieces))):
        bar = order[0]
        for tile in order[1:]:
            touches = tile[along] == bar[along + 2] and tile[1 - along] == bar[1 - along]
            bars.add(bar := (bar[0], bar[1], tile[2], tile[3]) if touches else tile)
    return max(sorted(bars), key=lambda bar: (round((bar[2] - bar[0]) * (bar[3] - bar[1]), 9), bar[2] - bar[0]))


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
            *cost_headlines(self.result, moves, "machine"),
            Headline("Machines", f"{len(standing):,}", detail=f"{fixed:,} fixed" if fixed else ""),
            *cells.headlines(self.shop, self.result)[:1],
            Headline("Floor", size, "m", f"{covered:.0%} under machines"),
        ]

    def figures(self) -> Iterator[Figure]:
        lead = f"x runs right and y up, in metres. {self.flows.lead}"
        yield self._figure("Floor plan", lead, self.best, self.result.grounds)
        if self.shop.proximities:
            yield figure(self.shop, self.best, self.result.grounds)

    def others(self) -> Iterator[Section]:
        if self.result.present is not None and not all(map(is_home, self.best.layout.values())):
            today = self._plan({m.name: Position(*m.at, m.turned) for m in self.shop.machines if m.at})
            yield as_section(self._figure("Today", f"It costs {rounded(self.result.present)}.", today, {}))
        yield from alternatives(self.result, self._alternative)
        if self.result.cells:
            yield as_section(cells.matrix(self.shop, self.result))
        columns = ("Machine", "Cell", "x (m)", "y (m)", "Turned (°)", "Today")
        lead = "x and y are the lower left corner of each machine, once turned anticlockwise."
        yield Section("Positions", lead, table(columns, map(self._row, self.best.layout.values())))
        if self.shop.proximities:
            yield listed(self.shop, self.best)
        yield from self.flows.listed()

    def _plan(self, positions: Mapping[str, Position]) -> Plan:
        return Plan(self.shop, self.floor, positions, self.cells)

    def _alternative(self, title: str, lead: str, layout: Layout) -> Figure:
        return self._figure(title, lead, self._plan(layout.positions), layout.grounds)

    def _figure(self, title: str, lead: str, plan: Plan, grounds: Mapping[str, Ground]) -> Figure:
        ways = {}
        if self.floor.ways:
            walks = mesh_of(self.floor, plan.layout).walks(
                {leg[:2]: 0 for leg in on_the_ground(self.shop)}, traced=True
            )
            ways = {pair: (walk.metres, [*map(plan.view, walk.corners)]) for pair, walk in walks.items()}
        direct = self.flows.drawn(plan.ends("output"), plan.ends("input"), plan.router(), but=ways)
        arrows = join(self.flows.walked(ways), direct)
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
