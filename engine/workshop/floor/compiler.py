"""A workshop with a floor, turned into the solvers' problem."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from attrs import frozen

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Area, Floor
from timeway.dsl.workshop.parts import Machine
from timeway.dsl.workshop.ratings import meanings
from timeway.engine.workshop.floor import problem as measures
from timeway.engine.workshop.floor.problem import (
    ANYWHERE,
    Apart,
    Barrier,
    Body,
    Box,
    Point,
    Port,
    Problem,
    Spot,
    Stance,
    Term,
    bounds_of,
    common,
    pieces,
    turned,
)
from timeway.engine.workshop.flows import streams

_FINEST = 2_000_000  # in a metre: lengths count to the micrometre, and a centre lies at half of one

_MEASURES = {"city-block": measures.CITY, "straight": measures.STRAIGHT, "circular": measures.CIRCULAR}


@frozen
class Scale:
    finest: int  # in a unit
    step: int  # units between points of the grid

    @property
    def micrometres(self) -> float:
        return self.finest / 2

    def units(self, metres: float) -> int:
        return _fine(metres) // self.finest

    def point(self, point: tuple[float, float]) -> Point:
        return self.units(point[0]), self.units(point[1])

    def corners(self, shape: Floor | Area) -> list[Point]:
        return [self.point(corner) for corner in shape.corners]

    def footprint(self, machine: Machine) -> list[Point]:
        return [self.point(corner) for corner in machine.corners]


def scale_of(shop: Workshop, floor: Floor) -> Scale:
    """A grid that holds every length and every centre holds a best layout too, if all is square and city-block."""
    halves = (max(map(_fine, side)) // 2 for machine in shop.machines for side in zip(*machine.corners))
    coarsest = floor.grid or (0.5 if is_square(shop, floor) else 0.1)
    finest = math.gcd(_fine(coarsest), *halves, *map(_fine, _lengths(shop, floor)))
    return Scale(finest, _fine(floor.grid) // finest if floor.grid else 1)


def is_square(shop: Workshop, floor: Floor) -> bool:
    """Whether every edge and every distance runs along the two axes."""
    outlines = [floor.corners, *(area.corners for area in floor.areas)]
    slanted = any(a[0] != b[0] and a[1] != b[1] for ring in outlines for a, b in zip(ring, ring[1:] + ring[:1]))
    distances = {shop.distance, *(way.distance or shop.distance for way in shop.transports)}
    return not (slanted or shop.proximities or floor.supplies or distances != {"city-block"})


def _fine(metres: float) -> int:
    return 2 * round(metres * (_FINEST // 2))


def _lengths(shop: Workshop, floor: Floor) -> Iterator[float]:
    points = chain(
        floor.corners,
        *(area.corners for area in floor.areas),
        *(machine.corners for machine in shop.machines),
        (point for m in shop.machines for point in (m.at, m.input, m.output, m.operator, m.power)),
        (supply.at for supply in floor.supplies),
        (way.around for way in shop.transports),
    )
    yield from (length for point in points for length in point or ())
    yield floor.clearance
    yield floor.ways or 0
    if any(machine.operator for machine in shop.machines):
        yield floor.standing_room / 2
    ratings = meanings(shop)
    for name in {pair.rating for pair in shop.proximities}:
        yield from (ratings[name].near, ratings[name].far)


def compile_floor(shop: Workshop, floor: Floor) -> Problem:
    scale = scale_of(shop, floor)
    zones = [area for area in floor.areas if area.sort == "zone"]
    held = {area.name: (index, bounds_of(scale.corners(area))) for index, area in enumerate(zones)}
    bounds = bounds_of(scale.corners(floor))
    terms = _Terms(shop, floor, scale)
    listed = (*terms.handling(), *terms.proximity(), *terms.operators(), *terms.power(), *terms.moving())
    ports: dict[int, list[Port]] = defaultdict(list)
    for port in terms.ports:
        ports[port.body].append(port)
    return Problem(
        micrometres=scale.micrometres,
        step=scale.step,
        clearance=scale.units(floor.clearance),
        bounds=bounds,
        bodies=tuple(
            _body(machine, floor, scale, ports[index], bounds, *held.get(machine.zone or "", (ANYWHERE, bounds)))
            for index, machine in enumerate(shop.machines)
        ),
        barriers=tuple(_barriers(floor, scale)),
        ports=tuple(terms.ports),
        terms=tuple(term for term in listed if term.weight),
        targets=tuple(terms.targets),
        aparts=tuple(terms.aparts),
        edge_to_edge=floor.edge_to_edge,
    )


def _barriers(floor: Floor, scale: Scale) -> Iterator[Barrier]:
    yield from (piece._replace(name="the walls") for piece in pieces(scale.corners(floor), outside=True))
    for index, zone in enumerate(area for area in floor.areas if area.sort == "zone"):
        for piece in pieces(scale.corners(zone), outside=True):
            yield piece._replace(zone=index, solid=False, name=f"the edge of zone {zone.name}")
    for area in floor.areas:
        if area.sort != "zone":
            yield from (
                piece._replace(name=area.title, solid=area.sort != "aisle") for piece in pieces(scale.corners(area))
            )


def _body(
    machine: Machine, floor: Floor, scale: Scale, ports: list[Port], bounds: Box, zone: int, zone_bounds: Box
) -> Body:
    room = common(bounds, zone_bounds)
    today = None if machine.at is None else Spot(*scale.point(machine.at), int(machine.turned) // 90)
    corners, home, stances = scale.footprint(machine), None, []
    whole, rooms = bounds_of(corners), []
    for turn in range(4):
        outline = [turned(corner, whole.right, whole.top, turn) for corner in corners]
        _, _, width, depth = bounds_of(outline)
        free = Box(room.left, room.bottom, room.right - width, room.top - depth)
        if machine.operator and (half := scale.units(floor.standing_room / 2)):
            at = turned(scale.point(machine.operator), whole.right, whole.top, turn)
            rooms.append(own := Box(-half, -half, half, half).shifted(*at))
            free = common(free, Box(*(wall - side for wall, side in zip(bounds, own))))
        reach = _on_grid(free, scale.step) if 90 * turn in machine.turns and not machine.fixed else None
        if today and today.turn == turn and (machine.fixed or _holds(free, today)):
            home, reach = today, reach or Box(today.x, today.y, today.x, today.y)
        stances.append(Stance(width, depth, tuple(piece.box for piece in pieces(outline)), reach))
    # Turns that differ in nothing count once, and as today's turn if that is among them.
    looks = [
        (stance, ([port.offsets[turn] for port in ports], rooms[turn : turn + 1]))
        for turn, stance in enumerate(stances)
    ]
    usable = sorted((turn for turn in range(4) if stances[turn].reach), key=lambda t: not home or t != home.turn)
    like = tuple(next((t for t in usable if _same(looks[t], looks[turn])), -1) for turn in range(4))
    return Body(machine.name, tuple(stances), like, zone, home=home, fixed=machine.fixed, rooms=tuple(rooms))


def _holds(box: Box, spot: Spot) -> bool:
    return box.left <= spot.x <= box.right and box.bottom <= spot.y <= box.top


def _same(one: tuple[Stance, object], other: tuple[Stance, object]) -> bool:
    return one[0].parts == other[0].parts and one[1] == other[1]


def _on_grid(box: Box, step: int) -> Box | None:
    left, bottom = (-(-low // step) * step for low in box[:2])
    right, top = (high // step * step for high in box[2:])
    return Box(left, bottom, right, top) if left <= right and bottom <= top else None


class _Terms:
    """One method for each heading of the cost. They gather the ports, targets and distances to keep as they go."""

    def __init__(self, shop: Workshop, floor: Floor, scale: Scale) -> None:
        self.shop, self.floor, self.scale = shop, floor, scale
        self.metre = scale.micrometres / 1e6
        self.ports: dict[Port, int] = {}
        self.targets: list[Box] = []
        self.aparts: list[Apart] = []
        self._known: dict[tuple[int, tuple[float, float] | None], int] = {}

    def port(self, body: int, point: tuple[float, float] | None = None) -> int:
        """By default, the machine's centre."""
        if (body, point) not in self._known:
            _, _, width, depth = bounds_of(self.scale.footprint(self.shop.machines[body]))
            offset = (width // 2, depth // 2) if point is None else self.scale.point(point)
            port = Port(body, tuple(turned(offset, width, depth, turn) for turn in range(4)))
            self._known[body, point] = self.ports.setdefault(port, len(self.ports))
        return self._known[body, point]

    def handling(self) -> Iterator[Term]:
        machines = self.shop.machines
        weights: dict[tuple[int, int, int, tuple[int, int]], float] = defaultdict(int)
        if self.floor.ways:  # every one must be reached, so turns that move it differ
            for body, machine in enumerate(machines):
                self.port(body, machine.input)
                self.port(body, machine.output)
        for source, target, amount, way in streams(self.shop):
            start, end = self.port(source, machines[source].output), self.port(target, machines[target].input)
            if start != end:
                centre = self.scale.point(way.around) if way.around else (0, 0)
                weights[_MEASURES[way.distance or ""], min(start, end), max(start, end), centre] += amount * way.cost
        for (measure, first, second, centre), weight in weights.items():
            yield Term("handling", measure, weight * self.metre, first, second, *centre)

    def proximity(self) -> Iterator[Term]:
        number = {machine.name: index for index, machine in enumerate(self.shop.machines)}
        ratings, measure = meanings(self.shop), measures.EDGE_BAND if self.floor.edge_to_edge else measures.BAND
        for pair in self.shop.proximities:
            rating, first, second = ratings[pair.rating], number[pair.first], number[pair.second]
            near, far = self.scale.units(rating.near), self.scale.units(rating.far)
            if rating.unwanted and near:
                self.aparts.append(Apart(first, second, near))
            band = (far, math.inf) if rating.unwanted else (near, far)
            weight = rating.weight * self.metre
            yield Term("proximity", measure, weight, self.port(first), self.port(second), *band)

    def operators(self) -> Iterator[Term]:
        aisles = [area for area in self.floor.areas if area.sort == "aisle"]
        targets = self._add([piece.box for aisle in aisles for piece in pieces(self.scale.corners(aisle))])
        for body, machine in enumerate(self.shop.machines):
            if machine.operator and aisles:
                port, weight = self.port(body, machine.operator), self.floor.operator_weight * self.metre
                yield Term("operators", measures.NEAREST_CITY, weight, port, port, *targets)

    def power(self) -> Iterator[Term]:
        supplies = self.floor.supplies
        first, last = self._add([Box(*self.scale.point(s.at), *self.scale.point(s.at)) for s in supplies])
        named = {supply.name: (index, index + 1) for index, supply in enumerate(supplies, first)}
        for body, machine in enumerate(self.shop.machines):
            if (machine.power or machine.supply) and supplies:
                port, weight = self.port(body, machine.power), self.floor.power_weight * self.metre
                targets = named.get(machine.supply or "", (first, last))
                yield Term("power", measures.NEAREST_STRAIGHT, weight, port, port, *targets)

    def moving(self) -> Iterator[Term]:
        for body, machine in enumerate(self.shop.machines):
            if machine.at and not machine.fixed:
                port = self.port(body)
                yield Term("moving", measures.MOVED, self.shop.cost_of_moving(machine), port, port)

    def _add(self, boxes: list[Box]) -> tuple[int, int]:
        self.targets += boxes
        return len(self.targets) - len(boxes), len(self.targets)
