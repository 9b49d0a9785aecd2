"""Acceleration, the station, classes of goods, machines, and the shapes near the best."""

import itertools
import math
import random

import pytest
from attrs import evolve
from hypothesis import given, settings
from pytest import approx

import timeway
from timeway.engine.warehouse import continuous, racks
from timeway.engine.warehouse.trips import Trips
from timeway.output.warehouse.picture import picture
from timeway.testing import FEATURES, warehouses
from timeway.warehouse import Axis, Goods, Machines, Station, Warehouse

SITE = """warehouse Site {
  cells 600; sides 2
  aisles  pitch 4.2 m speed 1.5 m/s acceleration 0.5 m/s2
  columns pitch 1.1 m speed 3 m/s   acceleration 0.5 m/s2
  levels  pitch 1.6 m speed 0.5 m/s acceleration 0.5 m/s2
  station across middle up 2 m
  class Slow cells 80% moves 20%
  class Fast cells 20% moves 80%
  throughput 400 per hour
  near best 5%
}"""


def drawn(seed, sized=False):
    """Round figures, so that many cells tie."""
    pick = random.Random(seed).choice
    axes = {
        name: Axis(
            None if sized else pick((1, 2, 3, 4)),
            pitch=pick((1, 1.1, 2)),
            speed=pick((1, 2)),
            acceleration=pick((None, None, 0.5, 2)),
        )
        for name in ("aisles", "columns", "levels")
    }
    shares = pick(([], [(20, 80), (80, 20)], [(50, 5), (25, 15), (25, 80)], [(50, 50), (50, 50)], [(100, 100)]))
    classes = [Goods(f"C{n}", cells=cells, moves=moves) for n, (cells, moves) in enumerate(shares)]
    station = pick((None, Station(across="middle"), Station(across=1.65, up=3), Station(across=0.5, up=0.5)))
    return Warehouse("Store", **axes, classes=classes, station=station, cells=pick((7, 24, 40)) if sized else None)


def enumerated(warehouse, counts):
    """One way and between, over every cell and every pair."""
    axes, station = list(warehouse.axes.values()), warehouse.station or Station()

    def leg(axis, metres):
        speed, rate, metres = axes[axis].speed, axes[axis].acceleration or math.inf, round(abs(metres), 12)
        return metres / speed + speed / rate if metres >= speed**2 / rate else 2 * math.sqrt(metres / rate)

    cells = list(itertools.product(*([(n + 0.5) * a.pitch for n in range(count)] for count, a in zip(counts, axes))))
    across = counts[0] * axes[0].pitch / 2 if station.across == "middle" else station.across
    times = [round(max(leg(0, x - across) + leg(1, y), leg(2, z - station.up)), 11) for x, y, z in cells]
    classes = sorted(warehouse.classes, key=lambda c: c.cells / c.moves) or [Goods("All", cells=100, moves=100)]
    # Each cell in 100 slices, dealt out from the nearest.
    slices = [c.moves / c.cells / 100 / len(cells) for c in classes for _ in range(c.cells * len(cells))]
    by_time = dict.fromkeys(times, 0)
    for rank, chance in zip(sorted(times * 100), slices):
        by_time[rank] += chance
    chances = [by_time[time] / times.count(time) for time in times]
    between = sum(
        p * q * max(leg(1, y - v) if x == u else leg(1, y) + leg(0, x - u) + leg(1, v), leg(2, z - w))
        for (p, (x, y, z)), (q, (u, v, w)) in itertools.product(zip(chances, cells), repeat=2)
    )
    return sum(map(math.prod, zip(chances, times))), between


@pytest.mark.parametrize("seed", range(40))
def test_figures_agree_with_enumeration(seed):
    warehouse = drawn(seed)
    result = timeway.solve(warehouse)
    assert (result.one_way, result.between) == approx(enumerated(warehouse, result.rack.counts), rel=1e-9, abs=1e-12)
    assert Trips(warehouse, result.rack.counts).lower_bound() <= result.dual_cycle


@pytest.mark.parametrize("seed", range(12))
def test_sizing_and_its_region_agree_with_enumeration(seed):
    warehouse = evolve(drawn(seed, sized=True), near_best=10, alternatives=1)
    legs = {rack: enumerated(warehouse, rack) for rack in racks.tight_racks(warehouse)}
    cycles = {rack: 2 * one_way + between for rack, (one_way, between) in legs.items()}
    result = timeway.solve(warehouse)
    assert (result.status, result.objective) == ("optimal", approx(min(cycles.values())))
    assert set(result.near_best.points) == {rack for rack in cycles if cycles[rack] <= 1.1 * result.objective}


def test_with_acceleration_no_larger_rack_is_faster():
    axis = Axis(pitch=1, speed=2, acceleration=0.3, at_most=6)
    warehouse = Warehouse("Store", cells=19, aisles=axis, columns=axis, levels=axis)
    fitting = (rack for rack in itertools.product(range(1, 7), repeat=3) if math.prod(rack) >= 19)
    assert timeway.solve(warehouse).objective == approx(min(racks.legs_of(warehouse, r).dual_cycle(0) for r in fitting))


def test_constant_speeds_overstate_the_throughput():
    motion = {"aisles": (6, 4.2, 1.5), "columns": (40, 1.1, 3), "levels": (10, 1.6, 0.5)}

    def throughput(rate):
        axes = {name: Axis(n, pitch=p, speed=v, acceleration=rate) for name, (n, p, v) in motion.items()}
        return timeway.solve(Warehouse("Store", **axes, handling=6)).dual_throughput

    assert 1.2 < throughput(None) / throughput(0.5) < 1.3


def test_the_continuous_region_holds_just_the_shapes_near_the_best():
    result = timeway.solve(Warehouse("Store", across=1, along=1, up=1, near_best=5))
    region, grid = result.near_best, [1.06**n for n in range(-18, 11)]
    shapes = ((x, y, 1 / x / y) for x in grid for y in grid)
    most = 1.05 * result.best_shape.dual_cycle
    near = [shape for shape in shapes if 2 * continuous.one_way(*shape) + continuous.between(*shape) <= most]
    for least, greatest, times in zip(region.least, region.most, zip(*near)):
        assert least <= min(times) < least * 1.07
        assert greatest / 1.07 < max(times) <= greatest


@pytest.mark.parametrize(("loads", "machines"), [(900, (1, 1)), (901, (2, 2)), (2700, (3, 3))])
def test_machines_are_rounded_up(loads, machines):
    warehouse = Warehouse("Store", across=0, along=0, up=0, handling=2, throughput=loads)
    assert timeway.solve(warehouse).machines == Machines(*machines)


def test_every_statement_is_written_stored_and_verified():
    (warehouse,) = timeway.parse(SITE)
    assert timeway.parse(timeway.dumps(warehouse)) == [warehouse]
    result = timeway.solve(warehouse)
    assert timeway.verify(warehouse, *timeway.from_json(timeway.to_json([result]))) == []
    assert [zone.name for zone in result.zones] == ["Fast", "Slow"]
    assert sum(zone.cells for zone in result.zones) == approx(result.rack.cells)
    for damage, code in (
        ({"zones": result.zones[::-1]}, "zone"),
        ({"machines": evolve(result.machines, dual=result.machines.dual + 1)}, "machines"),
        ({"near_best": evolve(result.near_best, points=((600, 1, 1),))}, "region"),
    ):
        assert code in {violation.code for violation in timeway.verify(warehouse, evolve(result, **damage))}


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("moves 80%", "moves 70%", 7, "add up to 90%"),
        ("Fast", "Slow", 8, "twice"),
        (" moves 80%", "", 8, "needs its share"),
        ("up 2 m", "across 2 m", 6, "twice"),
        ("up 2 m", "up -2 m", 6, "negative"),
        ("0.5 m/s2", "0.5", 3, "needs a unit"),
        ("columns", "columns 1001", 1, "1,000 columns"),
        ("5%\n}", "50%\n}", 10, "25"),
    ],
)
def test_faults_name_their_line(old, new, line, cause):
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(SITE.replace(old, new, 1))
    assert (caught.value.faults[0].span.line, cause in caught.value.faults[0].message) == (line, True)


@given(warehouses(features={*FEATURES["warehouses"], "acceleration", "station", "classes", "machines", "near best"}))
@settings(max_examples=settings().max_examples // 2)
def test_any_mix_is_written_solved_and_drawn(warehouse):
    assert timeway.parse(timeway.dumps(warehouse)) == [warehouse]
    result = timeway.solve(warehouse)
    assert result.status == "optimal"
    assert picture(warehouse, result)
