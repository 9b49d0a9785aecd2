"""A warehouse's result against its description. It shares no code with the solver, and uses other methods.

Each piece is a polynomial of degree 6 at most, which four points integrate exactly; and no term is negative.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from timeway.dsl import limits
from timeway.dsl.warehouse.block import Warehouse
from timeway.engine.result import Violation
from timeway.engine.warehouse.result import Rack, Region, Shape, Simulation, WarehouseResult

_GAUSS = [
    (side * math.sqrt(3 / 7 + sign * 2 / 7 * math.sqrt(6 / 5)), (18 - sign * math.sqrt(30)) / 36)
    for sign in (-1, 1)
    for side in (-1, 1)
]

_TOLERANCE = 1e-9
_REQUIRED = ("objective", "one_way", "between", "single_cycle", "dual_cycle")
# A tight rack has less than twice the places asked for.
_LARGEST_RACK = 2 * limits.COUNT

Figures = Mapping[str, float | None]


class _Spread(NamedTuple):
    density: Callable[[float], float]
    corners: tuple[float, ...]


_ONE_POINT = _Spread(lambda _: 1, (0, 1))
_DIFFERENCE = _Spread(lambda t: 2 * (1 - t), (0, 1))
_TWO_POINTS = _Spread(lambda t: min(t, 2 - t), (0, 1, 2))


def _continuous_means(across: float, along: float, up: float) -> tuple[float, float, float]:
    """One way; between two cells of one aisle; and between two cells by way of the aisles' mouths."""

    def from_floor(ride: float) -> float:
        return ride if ride >= up else ride + (up - ride) ** 2 / (2 * up)

    def from_level(ride: float) -> float:
        return ride if ride >= up else ride + (up - ride) ** 3 / (3 * up**2)

    def over(trip: Callable[[float], float], width: float, sideways: _Spread, inwards: _Spread) -> float:
        def in_aisle(p: float) -> float:
            bends = [(up - width * p) / along] if along else []
            return _mean(lambda q: trip(width * p + along * q), inwards, bends)

        return _mean(in_aisle, sideways, [(up - along * corner) / width for corner in inwards.corners if width])

    return (
        over(from_floor, across, _ONE_POINT, _ONE_POINT),
        over(from_level, 0, _ONE_POINT, _DIFFERENCE),
        over(from_level, across, _DIFFERENCE, _TWO_POINTS),
    )


def _mean(value: Callable[[float], float], spread: _Spread, bends: Iterable[float]) -> float:
    cuts = sorted({*spread.corners, *(bend for bend in bends if 0 < bend < spread.corners[-1])})
    total = 0.0
    for (low, high), (node, weight) in itertools.product(itertools.pairwise(cuts), _GAUSS):
        at = (low + high + node * (high - low)) / 2
        total += weight * (high - low) / 2 * spread.density(at) * value(at)
    return total


def verify(warehouse: Warehouse, result: WarehouseResult) -> list[Violation]:
    if result.status == "infeasible":
        return [Violation("status", "the result says infeasible, but the warehouse has a rack that fits")]
    if result.status == "unknown" and all(getattr(result, key) is None for key in _REQUIRED):
        return []
    if not warehouse.axes:
        ends = (warehouse.across or 0, warehouse.along or 0, warehouse.up or 0)
        stray = [Violation("rack", "the continuous model has no racks")] if result.rack or result.alternatives else []
        true = _continuous(*ends, warehouse.handling)
        return [*stray, *_of_figures(result, true, math.prod(ends)), *_of_answers(warehouse, result, true, None)]
    counts = result.rack.counts if result.rack else [axis.count for axis in warehouse.axes.values()]
    if result.rack is None and warehouse.is_sized:
        return [Violation("rack", "the result does not say which rack it chose")]
    if misfits := list(_misfits(warehouse, counts, "the rack")):
        return misfits
    true = _discrete(warehouse, counts)
    volume = math.prod((count or 0) * axis.step for count, axis in zip(counts, warehouse.axes.values()))
    listed = _of_listed(warehouse, result.rack, true, "the rack") if result.rack else ()
    others = *_of_alternatives(warehouse, result, true), *_of_answers(warehouse, result, true, counts)
    return [*_of_figures(result, true, volume * warehouse.is_plain), *listed, *others]


def _continuous(across: float, along: float, up: float, handling: float = 0) -> Figures:
    one_way, same, leaving = _continuous_means(across, along, up)
    return _figures(one_way, same, leaving if across else None, leaving, 0 if across else 1, handling)


def _discrete(warehouse: Warehouse, counts: Any) -> Figures:
    from timeway.engine.warehouse import tally

    if not warehouse.is_plain:
        return _figures(*tally.Survey(warehouse, counts).means(), warehouse.handling)
    means = tally.means(counts, [axis.step for axis in warehouse.axes.values()])
    return _figures(*means, 1 / counts[0], warehouse.handling)


def _figures(
    one_way: float, same: float, different: float | None, leaving: float, same_share: float, handling: float
) -> Figures:
    between = same_share * same + (1 - same_share) * (different or 0)
    single = 2 * (one_way + handling)
    dual = single + between + 2 * handling
    return {
        "objective": dual,
        "one_way": one_way,
        "between": between,
        "single_cycle": single,
        "dual_cycle": dual,
        "single_throughput": 3600 / single if single else None,
        "dual_throughput": 7200 / dual if dual else None,
        "between_same_aisle": same,
        "between_different_aisles": different,
        "between_always_exit": leaving,
        "thesis_measure": None if different is None else one_way + different,
    }


def _of_figures(result: WarehouseResult, true: Figures, volume: float) -> Iterator[Violation]:
    for key, value in true.items():
        if key in _REQUIRED or getattr(result, key) is not None:
            yield from _compared(key, getattr(result, key), value)
    dual, bound = true["dual_cycle"] or 0, result.bound
    if result.status == "unknown":
        yield Violation("status", "the result says unknown, but holds figures")
    if bound is not None and not _close(bound, dual):
        if not _is_number(bound) or bound > dual:
            yield Violation("bound", f"the bound {bound} is above the dual cycle of {dual:.10g} s")
        elif result.status == "optimal":
            yield Violation("status", f"the result says optimal, but its bound is only {bound}")
    if result.simulation:
        yield from _of_simulation(result.simulation, dual)
    for key, measure in (("best_shape", "dual_cycle"), ("thesis_shape", "thesis_measure")):
        if shape := getattr(result, key):
            yield from _of_shape(key, shape, measure, volume)


def _of_simulation(run: Simulation, dual: float) -> Iterator[Violation]:
    """Wide enough never to fail by chance, even where the sample misses a rare kind of trip."""
    readable = _is_number(run.dual_cycle) and _is_number(run.error)
    if not readable or abs(run.dual_cycle - dual) > 8 * run.error + dual / 100:
        yield Violation("simulation", f"the simulated dual cycle of {run.dual_cycle} s is far from {dual:.10g} s")


def _of_shape(key: str, shape: Shape, measure: str, volume: float) -> Iterator[Violation]:
    ends = [shape.across, shape.along, shape.up]
    if not all(_is_number(end) and 1e-15 < end < 1e15 for end in ends) or not _close(math.prod(ends), volume):
        yield Violation("shape", f"{key} does not have the rack's volume, across x along x up = {volume:.10g}")
        return
    true = _continuous(shape.across, shape.along, shape.up)
    for figure in ("dual_cycle", "thesis_measure"):
        yield from _compared(f"{figure} of {key}", getattr(shape, figure), true[figure])
    for factors in itertools.permutations((1.001, 1 / 1.001, 1)):
        if (_continuous(*map(math.prod, zip(ends, factors)))[measure] or 0) < (true[measure] or 0):
            yield Violation("shape", f"{key} is not the best: a shape close to it has a lower {measure}")
            return


def _misfits(warehouse: Warehouse, counts: Any, label: str) -> Iterator[Violation]:
    if not all(type(count) is int and count >= 1 for count in counts) or math.prod(counts) > _LARGEST_RACK:
        yield Violation("rack", f"{label} needs whole counts from 1, with a product of {_LARGEST_RACK:,} at most")
        return
    if not warehouse.can_time(counts):
        yield Violation("rack", f"{label} is past the limits for acceleration, a station or classes")
    for count, (name, axis) in zip(counts, warehouse.axes.items()):
        if axis.count not in (None, count):
            yield Violation("rack", f"{label} has {count} {name}, but they are fixed at {axis.count}")
        too_long = axis.within and count * (axis.pitch or 0) > axis.within * (1 + _TOLERANCE)
        if too_long or count > (axis.at_most or count):
            yield Violation("building", f"the {count} {name} of {label} do not fit in the building")
    if (short := (warehouse.cells or 0) - math.prod(counts) * (warehouse.sides or 1)) > 0:
        yield Violation("capacity", f"{label} is {short:,} short of {warehouse.cells:,} cells", amount=short)


def _of_listed(warehouse: Warehouse, rack: Rack, true: Figures, label: str) -> Iterator[Violation]:
    yield from _compared(f"cells of {label}", rack.cells, math.prod(rack.counts) * (warehouse.sides or 1))
    yield from _compared(f"dual_cycle of {label}", rack.dual_cycle, true["dual_cycle"])


def _of_alternatives(warehouse: Warehouse, result: WarehouseResult, chosen: Figures) -> Iterator[Violation]:
    if len(result.alternatives) > (most := warehouse.alternatives_wanted):
        yield Violation("rack", f"the result lists {len(result.alternatives):,} alternatives, not {most} at most")
        return
    for number, rack in enumerate(result.alternatives, 1):
        label = f"alternative {number}"
        if misfits := list(_misfits(warehouse, rack.counts, label)):
            yield from misfits
            continue
        true = _discrete(warehouse, rack.counts)
        yield from _of_listed(warehouse, rack, true, label)
        if (true["dual_cycle"] or 0) < (chosen["dual_cycle"] or 0) * (1 - _TOLERANCE):
            yield Violation("rack", f"{label} is faster than the rack that was chosen")


def _of_answers(warehouse: Warehouse, result: WarehouseResult, true: Figures, counts: Any) -> Iterator[Violation]:
    """Zones, machines and shapes near the best, where the result gives them."""
    if result.zones:
        from timeway.engine.warehouse.tally import Survey

        zones = Survey(warehouse, counts).zones if warehouse.classes else []
        if [zone.name for zone in result.zones] != [name for name, *_ in zones]:
            yield Violation("zone", "the zones are not the warehouse's classes, the busiest first")
        for zone, (name, *figures) in zip(result.zones, zones):
            for key, figure in zip(("cells", "one_way", "farthest"), figures):
                yield from _compared(f"{key} of class {name}", getattr(zone, key), figure)
    for cycle in ("dual", "single") if result.machines else ():
        count, loads = getattr(result.machines, cycle), warehouse.throughput
        work = (loads or 0) / (true[f"{cycle}_throughput"] or math.inf)
        if not loads or type(count) is not int or not max(1, work * (1 - _TOLERANCE)) <= count <= 1 + work:
            yield Violation("machines", f"{count} is not the least number of machines, in {cycle} cycles")
    if result.near_best:
        yield from _of_region(warehouse, result, result.near_best, true)


def _of_region(warehouse: Warehouse, result: WarehouseResult, region: Region, true: Figures) -> Iterator[Violation]:
    points = region.points
    readable = points and all(len(p) == 3 and all(_is_number(n) and 1e-15 < n < 1e15 for n in p) for p in points)
    if region.percent != warehouse.near_best or not readable:
        yield Violation("region", "near_best needs the percentage asked for, and points of three positive numbers")
        return
    if [*region.least, *region.most] != [pick(values) for pick in (min, max) for values in zip(*points)]:
        yield Violation("region", "the ranges of near_best are not those of its points")
    slack, best = 1 + region.percent / 100, result.best_shape
    for point in points:
        if warehouse.is_sized:
            most = (true["dual_cycle"] or 0) * slack * (1 + _TOLERANCE)
            right = not any(_misfits(warehouse, point, "")) and (_discrete(warehouse, point)["dual_cycle"] or 0) <= most
        else:
            on_edge = best and _close(best.dual_cycle, (_continuous(*point)["dual_cycle"] or 0) / slack)
            right = bool(best and on_edge and _close(best.across * best.along * best.up, math.prod(point)))
        if not right:
            yield Violation("region", f"{point} does not belong to the shapes within {region.percent:g}% of the best")
            return


def _compared(what: str, stated: Any, true: float | None) -> Iterator[Violation]:
    if true is None:
        yield Violation("figure", f"{what} is given as {stated}, but this warehouse has none")
    elif not _close(stated, true):
        given = "missing" if stated is None else f"given as {stated}"
        amount = abs(stated - true) if _is_number(stated) else None
        yield Violation("figure", f"{what} is {given}, but comes to {true:.12g}", amount=amount)


def _close(stated: Any, true: float) -> bool:
    return _is_number(stated) and math.isclose(stated, true, rel_tol=_TOLERANCE)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) < 1e300
