"""Checking a layout on a floor: every machine placed, every rule kept, and the figures."""

import cmath
import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor
from timeway.dsl.workshop.parts import Machine
from timeway.dsl.workshop.ratings import meanings
from timeway.engine.result import Violation
from timeway.engine.workshop.result import Cell, Ground, Layout, Position, WorkshopResult
from timeway.engine.workshop.verify.cells import grouping_violations
from timeway.engine.workshop.verify.figures import carried, figure

if TYPE_CHECKING:
    from timeway.engine.workshop.verify.ways import Mesh

Point = tuple[float, float]
Rectangle = tuple[float, float, float, float]  # left, bottom, right, top

SLACK = 3e-6  # lengths count to the micrometre
_LOOKED_AT = 200  # the heaviest flows, in the search for one that crosses an obstacle


class Standing:
    """A machine in its position."""

    def __init__(self, machine: Machine, position: Position) -> None:
        self.machine, self.position = machine, position
        angle = math.radians(position.turned)
        self._cos, self._sin = round(math.cos(angle)), round(math.sin(angle))
        left, bottom, _, _ = extent([self._rotated(corner) for corner in machine.corners])
        self._origin = position.x - left, position.y - bottom
        outline = [self.point(corner) for corner in machine.corners]
        self.extent, self.tiles = extent(outline), tiles(outline)
        self.centre = (self.extent[0] + self.extent[2]) / 2, (self.extent[1] + self.extent[3]) / 2
        self.input, self.output = self.point(machine.input), self.point(machine.output)

    def point(self, own: Point | None) -> Point:
        """A point of the machine, by default its centre, on the floor."""
        if own is None:
            return self.centre
        x, y = self._rotated(own)
        return x + self._origin[0], y + self._origin[1]

    def room(self, floor: Floor) -> Rectangle | None:
        """Where its operator stands."""
        (x, y), half = self.point(self.machine.operator), floor.standing_room / 2
        return (x - half, y - half, x + half, y + half) if self.machine.operator and half > SLACK else None

    def _rotated(self, point: Point) -> Point:
        return point[0] * self._cos - point[1] * self._sin, point[0] * self._sin + point[1] * self._cos


def extent(corners: Sequence[Point]) -> Rectangle:
    xs, ys = [x for x, _ in corners], [y for _, y in corners]
    return min(xs), min(ys), max(xs), max(ys)


def tiles(outline: Sequence[Point]) -> list[Rectangle]:
    """A rectilinear outline, cut along every one of its sides."""
    columns, rows = (list(pairwise(sorted({corner[axis] for corner in outline}))) for axis in (0, 1))
    cut = [(left, bottom, right, top) for left, right in columns for bottom, top in rows]
    return [tile for tile in cut if holds(outline, (tile[0] + tile[2]) / 2, (tile[1] + tile[3]) / 2)]


def gap(one: Rectangle, other: Rectangle) -> float:
    """The space between two rectangles along x or along y, whichever is more; negative if they overlap."""
    return max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3])


def side_of(tile: Rectangle, outline: Sequence[Point]) -> str:
    """Whether the tile is "inside" the outline, "outside" it, or "across" it."""
    core = tile[0] + SLACK, tile[1] + SLACK, tile[2] - SLACK, tile[3] - SLACK
    if any(_crosses(core, a, b) for a, b in pairwise([*outline, outline[0]])):
        return "across"
    return "inside" if holds(outline, (tile[0] + tile[2]) / 2, (tile[1] + tile[3]) / 2) else "outside"


def holds(outline: Sequence[Point], x: float, y: float) -> bool:
    sides = [(a, b) for a, b in pairwise([*outline, outline[0]]) if (a[1] > y) != (b[1] > y)]
    return sum(x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]) for a, b in sides) % 2 == 1


def _crosses(rectangle: Rectangle, start: Point, end: Point) -> bool:
    """Whether any of the side is left after clipping it to the rectangle."""
    first, last = 0.0, 1.0
    for axis in (0, 1):
        low, high, run = rectangle[axis] - start[axis], rectangle[axis + 2] - start[axis], end[axis] - start[axis]
        if run:
            first, last = max(first, min(low / run, high / run)), min(last, max(low / run, high / run))
        elif not low <= 0 <= high:
            return False
    return first <= last


Placed = Mapping[str, Standing]


def costs_of(shop: Workshop, floor: Floor, layout: Placed) -> dict[str, float]:
    return {
        "handling": math.fsum(_handling(shop, floor, layout)),
        "proximity": math.fsum(_proximity(shop, floor, layout)),
        "crossings": floor.crossing_cost and floor.crossing_cost * _crossings(shop, layout),
        "operators": floor.operator_weight * math.fsum(_walks(floor, layout)),
        "power": floor.power_weight * math.fsum(_leads(floor, layout)),
        "moving": math.fsum(shop.cost_of_moving(s.machine) for s in layout.values() if s.machine.at and not is_home(s)),
    }


def is_home(standing: Standing) -> bool:
    machine, position = standing.machine, standing.position
    if machine.at is None or position.turned != machine.turned:
        return False
    return max(abs(position.x - machine.at[0]), abs(position.y - machine.at[1])) < 0.9e-6


def mesh_of(floor: Floor, layout: Placed) -> "Mesh":
    from timeway.engine.workshop.verify.ways import Mesh, Station

    def exact(point: Point | None) -> Point | None:
        return point and (round(point[0] * 1e6) / 1e6, round(point[1] * 1e6) / 1e6)

    stations = {}
    for name, standing in layout.items():
        own, at = standing.machine, standing.position
        own = evolve(
            own, outline=[*filter(None, map(exact, own.corners))], input=exact(own.input), output=exact(own.output)
        )
        x, y = (exact(own.at) if is_home(standing) else None) or (at.x, at.y)
        snapped = Standing(own, Position(x, y, at.turned))
        stations[name] = Station(snapped.extent, own.input and snapped.input, own.output and snapped.output)
    return Mesh(floor, stations)


def on_the_ground(shop: Workshop) -> dict[tuple[str, str, str | None], float]:
    """The flows between two machines that `ways` would carry: all but those of gantries, robots and their like."""
    aloft = {way.name for way in shop.transports if way.distance not in (None, "city-block")}
    return {leg: amount for leg, amount in carried(shop).items() if amount and leg[0] != leg[1] and leg[2] not in aloft}


def unreached(shop: Workshop, floor: Floor, positions: Mapping[str, Position]) -> Iterator[Violation]:
    """The ways that these machines lack. Others may be left out."""
    if not floor.ways or not positions:
        return
    mesh, wide = mesh_of(floor, _standings(shop, positions)), f"no way {figure(floor.ways)} m wide"
    for name, end in (cut_off := mesh.cut_off()):
        yield Violation("way", f"{wide} reaches the {end} of {name}", place=name)
    if not cut_off and any(area.one_way for area in floor.areas):
        pairs = dict.fromkeys((a, b) for a, b, _ in on_the_ground(shop) if a in positions and b in positions)
        walks = mesh.walks(pairs)
        for a, b in (pair for pair in pairs if pair not in walks):
            yield Violation("way", f"{wide} leads from {a} to {b}, but against a one-way aisle", place=a)


def shortcut(shop: Workshop, floor: Floor, positions: Mapping[str, Position]) -> str:
    """The heaviest flow whose counted distance crosses something, ground before machines; or nothing."""
    layout, flows = _standings(shop, positions), on_the_ground(shop)
    ground = [(a.title, a.corners, "outside") for a in floor.areas if a.sort in ("pillar", "forbidden")]
    ground = [("the walls", floor.corners, "inside"), *ground]
    bounds, through_machine = [extent(outline) for _, outline, _ in ground], ""
    for source, target, _ in heapq.nlargest(_LOOKED_AT, flows, key=flows.__getitem__):
        a, b = layout[source].output, layout[target].input
        routes, span = [[(a, b)]], extent([a, b])
        if shop.distance == "city-block":
            routes += [[(a, bend), (bend, b)] for bend in ((a[0], b[1]), (b[0], a[1]))]
        near = [piece for piece, box in zip(ground, bounds) if gap(box, span) < 0]
        between = [s for name, s in layout.items() if gap(s.extent, span) < 0 and name not in (source, target)]
        barred = [
            [title for title, ring, side in near if any(_strays(ring, side, *leg) for leg in route)] for route in routes
        ]
        stood = [[s.machine.name for s in between if any(_pierces(s, *leg) for leg in route)] for route in routes]
        said = f"the distance counted from {source} to {target} crosses"
        if all(barred):
            return f"{said} {barred[0][0]}"
        if not through_machine and all(one or other for one, other in zip(barred, stood)):
            through_machine = f"{said} {(barred[0] or stood[0])[0]}"
    return through_machine


def _pierces(standing: Standing, start: Point, end: Point) -> bool:
    cores = ((t[0] + SLACK, t[1] + SLACK, t[2] - SLACK, t[3] - SLACK) for t in standing.tiles)
    return any(_crosses(core, start, end) for core in cores)


def _strays(ring: Sequence[Point], side: str, start: Point, end: Point) -> bool:
    """Whether a stretch of the line lies on the other side of the outline. To run along it is not to stray."""
    one, run, cuts = complex(*start), complex(*end) - complex(*start), {0.0, 1.0}
    for a, b in pairwise(complex(*corner) for corner in [*ring, ring[0]]):
        if slant := (run.conjugate() * (b - a)).imag:
            share, own = ((a - one).conjugate() * (b - a)).imag / slant, ((a - one).conjugate() * run).imag / slant
            cuts |= {share} if 0 < share < 1 and -1e-9 <= own <= 1 + 1e-9 else set()
    middles, reach = (one + run * (low + high) / 2 for low, high in pairwise(sorted(cuts))), 2 * SLACK
    dots = ((at.real - reach, at.imag - reach, at.real + reach, at.imag + reach) for at in middles)
    return any(side_of(dot, ring) not in (side, "across") for dot in dots)


def _crossings(shop: Workshop, layout: Placed) -> int:
    """Of the straight lines of flows that share no machine."""

    def whole(point: Point) -> tuple[int, int]:
        return round(point[0] * 2e6), round(point[1] * 2e6)

    def parts(line: Sequence[Point], ends: Sequence[Point]) -> bool:
        (x, y), (u, v) = line
        return math.prod((u - x) * (q - y) - (v - y) * (p - x) for p, q in ends) < 0

    pairs = {(a, b) for (a, b, _), amount in carried(shop).items() if amount and a != b}
    lines = [({a, b}, (whole(layout[a].output), whole(layout[b].input))) for a, b in pairs]
    return sum(m.isdisjoint(n) and parts(p, q) and parts(q, p) for (m, p), (n, q) in combinations(lines, 2))


def rated_distance(floor: Floor, one: Standing, other: Standing) -> float:
    if not floor.edge_to_edge:
        return math.dist(one.centre, other.centre)
    a, b = one.extent, other.extent
    return math.hypot(max(0, a[0] - b[2], b[0] - a[2]), max(0, a[1] - b[3], b[1] - a[3]))


def _handling(shop: Workshop, floor: Floor, layout: Placed) -> Iterator[float]:
    walked = on_the_ground(shop) if floor.ways else {}
    walks = mesh_of(floor, layout).walks(dict.fromkeys(leg[:2] for leg in walked)) if walked else {}
    means = {way.name: (way.cost, way.distance or shop.distance, way.around) for way in shop.transports}
    for (source, target, by), amount in carried(shop).items():
        price, distance, around = (1, shop.distance, None) if by is None else means[by]
        start, end = layout[source].output, layout[target].input
        if (source, target, by) in walked:
            yield amount * price * walks[source, target].metres if (source, target) in walks else math.inf
        elif around is not None:
            yield amount * price * _circular(start, end, around)
        elif distance == "straight":
            yield amount * price * math.dist(start, end)
        else:
            yield amount * price * (abs(start[0] - end[0]) + abs(start[1] - end[1]))


def _circular(start: Point, end: Point, centre: Point) -> float:
    """The shorter arc at the mean of the two radii, and the change of radius."""
    one, other = complex(*start) - complex(*centre), complex(*end) - complex(*centre)
    angle = abs(cmath.phase(one / other)) if min(abs(one), abs(other)) > SLACK / 10 else 0
    return angle * (abs(one) + abs(other)) / 2 + abs(abs(one) - abs(other))


def _proximity(shop: Workshop, floor: Floor, layout: Placed) -> Iterator[float]:
    ratings = meanings(shop)
    for pair in shop.proximities:
        rating = ratings[pair.rating]
        distance = rated_distance(floor, layout[pair.first], layout[pair.second])
        if rating.unwanted:
            yield rating.weight * max(0, rating.far - distance)
        else:
            yield rating.weight * (max(0, rating.near - distance) + max(0, distance - rating.far))


def _walks(floor: Floor, layout: Placed) -> Iterator[float]:
    aisles = [tile for area in floor.areas if area.sort == "aisle" for tile in tiles(area.corners)]
    for standing in layout.values():
        if standing.machine.operator and aisles:
            x, y = standing.point(standing.machine.operator)
            yield min(abs(x - min(max(x, a[0]), a[2])) + abs(y - min(max(y, a[1]), a[3])) for a in aisles)


def _leads(floor: Floor, layout: Placed) -> Iterator[float]:
    for standing in layout.values():
        machine = standing.machine
        if machine.power or machine.supply:
            supplies = [supply.at for supply in floor.supplies if machine.supply in (None, supply.name)]
            yield min((math.dist(standing.point(machine.power), at) for at in supplies), default=0)


def verify(shop: Workshop, result: WorkshopResult) -> Iterator[Violation]:
    floor = shop.floor
    if floor is None or (result.objective is None and not result.positions):
        return
    if shop.cells:
        yield from grouping_violations(shop, result)
    yield from _layout(shop, floor, result, result.cells)
    for number, other in enumerate(result.alternatives, 1):
        for found in _layout(shop, floor, other, result.cells):
            yield evolve(found, message=f"alternative {number}: {found.message}")
    yield from _today(shop, floor, result)


def breaches(shop: Workshop, floor: Floor, positions: Mapping[str, Position]) -> Iterator[Violation]:
    """The rules that these machines break, among themselves and on the floor. Others may be left out."""
    layout = _standings(shop, positions)
    areas = [(area, extent(area.corners)) for area in floor.areas]
    for name, standing in layout.items():
        yield from _position(standing, floor)
        if any(side_of(tile, floor.corners) != "inside" for tile in standing.tiles):
            yield Violation("outside", f"{name} is not wholly on the floor", place=name)
        for area, reach in areas:
            if area.sort != "zone" and gap(standing.extent, reach) < 0:
                if any(side_of(tile, area.corners) != "outside" for tile in standing.tiles):
                    yield Violation("obstacle", f"{name} overlaps {area.title}", place=name)
            elif area.sort == "zone" and area.name == standing.machine.zone:  # noqa: SIM102
                if any(side_of(tile, area.corners) != "inside" for tile in standing.tiles):
                    yield Violation("zone", f"{name} is not wholly within zone {area.name}", place=name)
    for one, other in combinations(layout.values(), 2):
        if gap(one.extent, other.extent) < floor.clearance:
            yield from _spacing(one, other, floor)
    yield from _kept_away(shop, floor, layout)
    yield from _crowded(floor, layout)


def _crowded(floor: Floor, layout: Placed) -> Iterator[Violation]:
    """What is fixed on both sides is taken as it stands."""
    solid = [(area, extent(area.corners)) for area in floor.areas if area.sort in ("pillar", "forbidden")]
    for name, standing in layout.items():
        if room := standing.room(floor):
            others = (
                s for s in layout.values() if s is not standing and not (s.machine.fixed and standing.machine.fixed)
            )
            found = [s.machine.name for s in others if any(gap(room, tile) < -SLACK for tile in s.tiles)]
            if not standing.machine.fixed:
                found += ["the walls"] * (side_of(room, floor.corners) != "inside")
                found += [a.title for a, box in solid if gap(room, box) < 0 and side_of(room, a.corners) != "outside"]
            for other in found:
                yield Violation("operator", f"the standing room of the operator of {name} overlaps {other}", place=name)


def _standings(shop: Workshop, positions: Mapping[str, Position]) -> dict[str, Standing]:
    return {m.name: Standing(m, positions[m.name]) for m in shop.machines if m.name in positions}


def _layout(shop: Workshop, floor: Floor, laid: WorkshopResult | Layout, cells: Sequence[Cell]) -> Iterator[Violation]:
    if unusable := list(_roll(shop, laid.positions)):
        yield from unusable
        return
    yield from breaches(shop, floor, laid.positions)
    layout = _standings(shop, laid.positions)
    yield from _grounds(laid.grounds, cells, layout)
    if lacking := list(unreached(shop, floor, laid.positions)):
        yield from lacking
        return
    costs = costs_of(shop, floor, layout)
    yield from _figure("objective", laid.objective, math.fsum(costs.values()), "this layout costs")
    for heading, cost in laid.costs.items():
        yield from _figure("costs", cost, costs.get(heading, 0), f"{heading} costs")


def _roll(shop: Workshop, positions: Mapping[str, Position]) -> Iterator[Violation]:
    names = dict.fromkeys(machine.name for machine in shop.machines)
    yield from (Violation("missing", f"{name} has no position", place=name) for name in names if name not in positions)
    for name, position in positions.items():
        if name not in names:
            yield Violation("unknown-name", f"the workshop has no machine {name}", place=name)
        elif not isinstance(position, Position) or not all(map(_is_length, (position.x, position.y))):
            yield Violation("shape", f"the position of {name} must be two lengths and a turn", place=name)
        elif position.turned not in (0, 90, 180, 270):
            yield Violation("turn", f"{name} is turned by {position.turned}, not 0, 90, 180 or 270", place=name)


def _is_length(value: object) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e6


def _position(standing: Standing, floor: Floor) -> Iterator[Violation]:
    machine, position, name = standing.machine, standing.position, standing.machine.name
    if is_home(standing):
        return
    if machine.fixed:
        yield Violation("fixed", f"{name} is fixed, but it has been moved or turned", place=name)
    elif position.turned not in machine.turns:
        yield Violation("turn", f"{name} may not be turned by {position.turned}", place=name)
    elif floor.grid and any(_is_off(length, floor.grid) for length in (position.x, position.y)):
        yield Violation("grid", f"{name} is off the grid of {figure(floor.grid)} m", place=name)


def _is_off(length: float, grid: float) -> bool:
    return abs(math.remainder(length, round(grid, 6))) > SLACK


def _spacing(one: Standing, other: Standing, floor: Floor) -> Iterator[Violation]:
    space = min(gap(a, b) for a in one.tiles for b in other.tiles)
    name, both = one.machine.name, f"{one.machine.name} and {other.machine.name}"
    if space < -SLACK:
        yield Violation("overlap", f"{both} overlap", place=name, amount=-space)
    elif space < floor.clearance - SLACK and not (one.machine.fixed and other.machine.fixed):
        message = f"{both} are {figure(space)} m apart, and the clearance is {figure(floor.clearance)} m"
        yield Violation("clearance", message, place=name, amount=floor.clearance - space)


def _kept_away(shop: Workshop, floor: Floor, layout: Placed) -> Iterator[Violation]:
    ratings, ends = meanings(shop), "edges" if floor.edge_to_edge else "centres"
    for pair in shop.proximities:
        if ratings[pair.rating].unwanted and pair.first in layout and pair.second in layout:
            least, distance = ratings[pair.rating].near, rated_distance(floor, layout[pair.first], layout[pair.second])
            if distance < least - SLACK:
                message = f"{pair.first} and {pair.second} are rated {pair.rating}, so their {ends} must be "
                message += f"{figure(least)} m apart, not {figure(round(distance, 3))}"
                yield Violation("proximity", message, place=pair.first, amount=least - distance)


def _grounds(
    grounds: Mapping[str, Ground], cells: Sequence[Cell], layout: Mapping[str, Standing]
) -> Iterator[Violation]:
    members = {cell.name: [layout[name] for name in cell.machines if name in layout] for cell in cells}
    boxes = {name: (g.x, g.y, g.x + g.width, g.y + g.depth) for name, g in grounds.items()}
    for name, box in boxes.items():
        if name not in members:
            yield Violation("unknown-name", f"there is ground for cell {name}, but no such cell", place=name)
        for standing in members.get(name, ()):
            beyond = max(*(box[k] - standing.extent[k] for k in (0, 1)), *(standing.extent[k] - box[k] for k in (2, 3)))
            if beyond > SLACK and not standing.machine.fixed:
                message = f"{standing.machine.name} is outside the ground of its cell {name}"
                yield Violation("cell", message, place=standing.machine.name, amount=beyond)
    for one, other in combinations(boxes, 2):
        if gap(boxes[one], boxes[other]) < -SLACK:
            yield Violation("cell", f"the grounds of cells {one} and {other} overlap", place=one)


def _today(shop: Workshop, floor: Floor, result: WorkshopResult) -> Iterator[Violation]:
    positions = {machine.name: Position(*machine.at, machine.turned) for machine in shop.machines if machine.at}
    if result.present is None and result.saving is None:
        return
    if len(positions) < len(shop.machines):
        yield Violation("present", "the result compares with today's layout, but not every machine has a place today")
        return
    present = math.fsum(costs_of(shop, floor, _standings(shop, positions)).values())
    yield from _figure("present", result.present, present, "today's layout costs")
    if result.objective is not None:
        yield from _figure("saving", result.saving, present - result.objective, "the saving is", present)


def _figure(key: str, stated: float | None, true: float, meaning: str, scale: float = 0) -> Iterator[Violation]:
    """Results give six decimal places, and a sum of many roots is good to about nine digits."""
    if stated is not None and not abs(stated - true) <= 3e-6 + 1e-9 * max(scale, abs(true)) < math.inf:
        yield Violation(key, f"`{key}` gives {figure(stated)}, but {meaning} {figure(true)}", amount=stated - true)
