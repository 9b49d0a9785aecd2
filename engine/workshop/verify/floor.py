"""Checking a layout on a floor: every machine placed, every rule kept, and the figures."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor, rating_of
from timeway.dsl.workshop.parts import Machine
from timeway.engine.result import Violation
from timeway.engine.workshop.result import Cell, Ground, Layout, Position, WorkshopResult
from timeway.engine.workshop.verify.cells import grouping_violations
from timeway.engine.workshop.verify.figures import carried, figure

Point = tuple[float, float]
Rectangle = tuple[float, float, float, float]  # left, bottom, right, top

SLACK = 3e-6  # lengths count to the micrometre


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
        "handling": math.fsum(_handling(shop, layout)),
        "proximity": math.fsum(_proximity(shop, layout)),
        "operators": floor.operator_weight * math.fsum(_walks(floor, layout)),
        "power": floor.power_weight * math.fsum(_leads(floor, layout)),
        "moving": math.fsum(shop.cost_of_moving(s.machine) for s in layout.values() if s.machine.at and not is_home(s)),
    }


def is_home(standing: Standing) -> bool:
    machine, position = standing.machine, standing.position
    if machine.at is None or position.turned != machine.turned:
        return False
    return max(abs(position.x - machine.at[0]), abs(position.y - machine.at[1])) < 0.9e-6


def _handling(shop: Workshop, layout: Placed) -> Iterator[float]:
    means = {way.name: (way.cost, way.distance or shop.distance, way.around) for way in shop.transports}
    for (source, target, by), amount in carried(shop).items():
        price, distance, around = (1, shop.distance, None) if by is None else means[by]
        start, end = layout[source].output, layout[target].input
        if around is not None:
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


def _proximity(shop: Workshop, layout: Placed) -> Iterator[float]:
    for pair in shop.proximities:
        rating = rating_of(shop.ratings, pair.rating)
        distance = math.dist(layout[pair.first].centre, layout[pair.second].centre)
        if rating.name == "N":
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
    yield from _kept_away(shop, layout)


def _standings(shop: Workshop, positions: Mapping[str, Position]) -> dict[str, Standing]:
    return {m.name: Standing(m, positions[m.name]) for m in shop.machines if m.name in positions}


def _layout(shop: Workshop, floor: Floor, laid: WorkshopResult | Layout, cells: Sequence[Cell]) -> Iterator[Violation]:
    if unusable := list(_roll(shop, laid.positions)):
        yield from unusable
        return
    yield from breaches(shop, floor, laid.positions)
    layout = _standings(shop, laid.positions)
    yield from _grounds(laid.grounds, cells, layout)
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


def _kept_away(shop: Workshop, layout: Mapping[str, Standing]) -> Iterator[Violation]:
    least = rating_of(shop.ratings, "N").near
    for pair in shop.proximities:
        if pair.rating == "N" and pair.first in layout and pair.second in layout:
            distance = math.dist(layout[pair.first].centre, layout[pair.second].centre)
            if distance < least - SLACK:
                message = (
                    f"{pair.first} and {pair.second} are rated N, so their centres must be {figure(least)} m apart"
                )
                message += f", not {figure(round(distance, 3))}"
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
    if stated is not None and not abs(stated - true) <= 3e-6 + 1e-9 * max(scale, abs(true)):
        yield Violation(key, f"`{key}` gives {figure(stated)}, but {meaning} {figure(true)}", amount=stated - true)
