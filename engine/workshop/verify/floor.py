"""Checking a layout on a floor: every machine placed, every rule kept, and the figures."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor, rating_of
from timeway.engine.result import Violation
from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.engine.workshop.result_cells import Cell
from timeway.engine.workshop.result_floor import Ground, Position
from timeway.engine.workshop.verify.cells import grouping_violations
from timeway.engine.workshop.verify.floor_costs import costs_of, is_home
from timeway.engine.workshop.verify.floor_shapes import SLACK, Standing, extent, gap, side_of
from timeway.engine.workshop.verify.flows import figure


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
