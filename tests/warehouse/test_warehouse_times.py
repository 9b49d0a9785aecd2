import functools
import itertools
import math
import pickle
from statistics import fmean
from unittest import mock

import pytest
from attrs import evolve
from hypothesis import given, settings
from pytest import approx

import timeway
from timeway.engine.warehouse import racks as sums
from timeway.engine.warehouse import simulation
from timeway.testing import FEATURES, warehouses
from timeway.warehouse import Axis, Warehouse, best_shape, simulate

FEWER = settings(max_examples=settings().max_examples // 2)
FREE = Axis(pitch=1, speed=1)


@pytest.fixture(scope="module", autouse=True)
def short_simulations():
    """They take most of a solve's time."""
    with mock.patch("timeway.engine.warehouse.solve.simulate", functools.partial(simulation.simulate, cycles=500)):
        yield


def steps(warehouse):
    return [axis.step for axis in warehouse.axes.values()]


def brute_force(counts, steps):
    """One way and between, over every cell and every pair."""
    cells = list(itertools.product(*([(n + 0.5) * step for n in range(count)] for count, step in zip(counts, steps))))
    pairs = itertools.product(cells, repeat=2)
    links = (max(abs(y - v) if x == u else y + abs(x - u) + v, abs(z - w)) for (x, y, z), (u, v, w) in pairs)
    return fmean(max(x + y, z) for x, y, z in cells), fmean(links)


@given(warehouses(forms=["rack"], always=FEATURES["warehouses"]))
@FEWER
def test_a_real_rack_matches_the_brute_force(warehouse):
    result = timeway.solve(warehouse)
    one_way, between = brute_force(result.rack.counts, steps(warehouse))
    assert (result.one_way, result.between) == approx((one_way, between), rel=1e-10)
    assert result.objective == approx(2 * one_way + between + 4 * warehouse.handling, rel=1e-10)
    assert result.single_throughput == approx(3600 / (2 * one_way + 2 * warehouse.handling))
    assert result.dual_throughput == approx(7200 / result.objective)


@given(warehouses(forms=["continuous"], always=FEATURES["warehouses"]))
@FEWER
def test_the_continuous_model_is_the_limit_of_fine_racks(warehouse):
    result, ends = timeway.solve(warehouse), (warehouse.across, warehouse.along, warehouse.up)
    counts = (200 if warehouse.across else 1, 200, 200)
    fine = sums.legs(counts, [end / count for end, count in zip(ends, counts)])
    between = fine.between_always_exit if warehouse.across else fine.between
    assert (result.one_way, result.between) == approx((fine.one_way, between), rel=1e-3)


def test_one_aisle_gives_the_figures_of_bozer_and_white():
    result = timeway.solve(Warehouse("Store", across=0, along=1, up=1))
    assert (result.single_cycle, result.between, result.dual_cycle) == approx((4 / 3, 7 / 15, 1.8), abs=1e-12)


def test_the_thesis_optimum_is_not_the_best_dual_cycle():
    thesis, true = best_shape(measure="thesis"), best_shape()
    assert (thesis.across, thesis.along, thesis.up) == approx((1.0946406, 0.5922831, 1.5424074), abs=1e-7)
    assert (thesis.thesis_measure, true.dual_cycle) == approx((2.058394467, 3.087429042), abs=1e-8)
    assert true.dual_cycle < thesis.dual_cycle
    assert best_shape(8).dual_cycle == approx(2 * true.dual_cycle)


@given(warehouses(max_count=7, forms=["to size"], always=FEATURES["warehouses"]))
@FEWER
def test_sizing_matches_a_search_of_every_rack_that_fits(warehouse):
    choices = ([axis.count] if axis.count else range(1, axis.room + 1) for axis in warehouse.axes.values())
    fitting = (rack for rack in itertools.product(*choices) if math.prod(rack) * warehouse.sides >= warehouse.cells)
    least = min(sums.legs(rack, steps(warehouse)).dual_cycle(warehouse.handling) for rack in fitting)
    result = timeway.solve(warehouse)
    assert (result.status, result.objective) == ("optimal", approx(least, rel=1e-12))


@given(warehouses(max_count=30, forms=["rack"], always=FEATURES["warehouses"]))
def test_the_bound_of_sizing_is_never_above_the_truth(warehouse):
    counts = [axis.count for axis in warehouse.axes.values()]
    assert sums.lower_bounds([counts], steps(warehouse))[0] <= sums.legs(counts, steps(warehouse)).dual_cycle(0)


def test_pruning_keeps_the_same_alternatives():
    warehouse = Warehouse("Store", cells=700, aisles=Axis(pitch=4, speed=1.5), columns=FREE, levels=FREE)
    pruned, full = timeway.solve(warehouse), timeway.solve(warehouse, solver="exhaustive")
    assert (pruned.rack, pruned.alternatives) == (full.rack, full.alternatives)
    assert len(pruned.alternatives) == 5
    assert timeway.from_json(timeway.to_json([pruned])) == [pruned]
    assert pickle.loads(pickle.dumps((warehouse, pruned))) == (warehouse, pruned)


def test_a_stopped_sizing_has_a_rack_and_a_true_bound():
    warehouse = Warehouse("Store", cells=100_000, aisles=FREE, columns=FREE, levels=FREE)
    stopped, best = timeway.solve(warehouse, time_limit=0), timeway.solve(warehouse)
    assert (stopped.status, best.status) == ("feasible", "optimal")
    assert stopped.bound <= best.objective <= stopped.objective


@pytest.mark.parametrize(
    ("body", "dual_cycle"),
    [
        ("across 0; along 0; up 0", 0),
        ("across 0; along 0; up 3", 4),
        ("aisles 1; columns 1; levels 1; handling 2", 8),
        ("cells 1; aisles 1; columns 1; levels pitch 2 m speed 1 m/s", 2),
    ],
)
def test_degenerate_racks(body, dual_cycle):
    (warehouse,) = timeway.parse(f"warehouse Store {{ {body} }}")
    assert timeway.solve(warehouse).objective == approx(dual_cycle)


def test_the_simulation_repeats_and_meets_the_exact_mean():
    warehouse = Warehouse("Store", aisles=evolve(FREE, count=3), columns=evolve(FREE, count=9), levels=Axis(1))
    run, result = simulate(warehouse, cycles=10_000), timeway.solve(warehouse)
    assert simulate(warehouse, cycles=500) == result.simulation
    assert abs(run.dual_cycle - result.dual_cycle) < 4 * run.error < result.dual_cycle / 50
