import itertools
import math
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings

import timeway
from timeway.engine.control import Budget, Options
from timeway.engine.workshop.sites.kernel.tree import Tree
from timeway.engine.workshop.sites.kernel.walk import Walk
from timeway.engine.workshop.sites.problem import Tables
from timeway.engine.workshop.sites.search import lower_bound
from timeway.testing import FEATURES, workshops
from timeway.workshop import Machine, Site, Workshop

RICH = FEATURES["workshops"] - {"decimals"}
EXAMPLE = Path(__file__).parents[2] / "examples" / "machine-shop.hsp"


def cost_of(shop, places):
    at = dict(zip((machine.name for machine in shop.machines), places))
    price = {None: 1} | {way.name: way.cost for way in shop.transports}

    def distance(a, b):
        one, other = shop.sites[at[a]], shop.sites[at[b]]
        if one.at is None:
            return one.distances[at[b]]
        return float(np.linalg.norm(np.subtract(one.at, other.at), 2 if shop.distance == "straight" else 1))

    cost = sum(flow * distance(row.name, other) for row in shop.flows for other, flow in zip(at, row.flows))
    cost += sum(price[f.by] * f.amount * distance(f.source, f.target) for f in shop.single_flows)
    for part in shop.parts:
        length = sum(distance(a, b) for a, b in itertools.pairwise(part.route) if a != b)
        cost += price[part.by] * part.volume / part.load * length
    moved = [m for m in shop.machines if m.site and m.site != shop.sites[at[m.name]].name]
    return cost + sum(math.inf if machine.fixed else shop.cost_of_moving(machine) for machine in moved)


def least_cost(shop):
    return min(cost_of(shop, places) for places in itertools.permutations(range(len(shop.sites)), len(shop.machines)))


def random_shop(machines, sites, seed=0, symmetric=False):
    random = np.random.default_rng(seed)
    flows, distances = random.integers(0, 9, (machines, machines)), random.integers(0, 30, (sites, sites))
    names = [f"M{number}" for number in range(machines)]
    rows = {f"S{number}": row for number, row in enumerate(distances + symmetric * distances.T)}
    return Workshop("Shop", names, flows=dict(zip(names, flows)), sites=rows)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(workshops(max_machines=5, questions=["sites"], always=RICH))
def test_the_solver_and_the_bound_agree_with_brute_force(shop):
    least, result, tables = least_cost(shop), timeway.solve(shop, workers=2), Tables(shop)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, abs=2e-6))
    assert timeway.from_json(timeway.to_json([result])) == [result]
    if tables.machines:
        assert lower_bound(tables.problem, Budget(Options())) <= least + 1e-9


@pytest.mark.parametrize(("machines", "sites"), [(1, 3), (2, 2), (4, 7), (6, 6)])
@pytest.mark.parametrize("seed", range(4))
def test_the_shares_of_the_tree_find_the_least_cost_unaided_and_never_overstate_their_bound(machines, sites, seed):
    shop = random_shop(machines, sites, seed, symmetric=seed % 2)
    problem, least = Tables(shop).problem, least_cost(shop)
    trees = [Tree(problem, share, seed + 1) for share in range(seed + 1)]
    while any(tree.depth >= 0 for tree in trees):
        for tree in trees:
            tree.search(min(other.kept_cost for other in trees), 1)
        assert min(min(tree.bound(), tree.kept_cost) for tree in trees) <= least
    best = min(trees, key=lambda tree: tree.kept_cost)
    assert best.kept_cost == problem.cost(best.best()) == least
    assert lower_bound(problem, Budget(Options())) <= least


@pytest.mark.parametrize(("sites", "symmetric"), [(9, False), (9, True), (12, False), (12, True)])
def test_a_walk_keeps_its_cost_true_and_reaches_the_optimum(sites, symmetric):
    shop = random_shop(9, sites, symmetric=symmetric)
    problem = Tables(shop).problem
    walk, start = Walk(problem, 1), np.arange(sites)
    walk.begin(start, problem.cost(start))
    for machine in range(9):
        walk.settle(machine)
    walk.anneal(0, 20, walk.typical_delta(), 10**9)
    walk.begin_tabu()
    walk.tabu(3000, 20, 10**9)
    assert walk.kept_cost == problem.cost(walk.best()) == timeway.solve(shop).bound


def test_the_example_saves_money_and_offers_distinct_layouts():
    [shop] = timeway.load(EXAMPLE)
    result = timeway.solve(shop)
    today = [[site.name for site in shop.sites].index(machine.site) for machine in shop.machines]
    assert result.status == "optimal"
    assert result.present == pytest.approx(cost_of(shop, today))
    assert result.saving == pytest.approx(result.present - result.objective) and result.saving > 0
    assert len(result.alternatives) == 2
    for one, other in itertools.combinations([result, *result.alternatives], 2):
        assert one.objective <= other.objective
        assert sum(one.placement[name] != other.placement[name] for name in one.placement) >= 2
    assert pickle.loads(pickle.dumps((shop, result))) == (shop, result)


def in_a_row(machines, **more):
    flows = {"A": [0, 5, 0], "B": [0, 0, 2], "C": [0, 0, 0]}
    return Workshop("Row", machines, flows=flows, sites=[Site(f"S{x}", at=(x, 0)) for x in range(3)], **more)


def test_a_mirror_image_is_no_alternative():
    result = timeway.solve(in_a_row(["A", "B", "C"], alternatives=5))
    assert [layout.objective for layout in (result, *result.alternatives)] == [7, 9, 12]
    assert result.notes == ("only 2 of the 5 alternatives asked for could be found",)


@pytest.mark.parametrize("sites", [("S0", "S1", "S2"), ("S2", "S1", "S0")])
def test_nothing_moves_without_a_gain(sites):
    result = timeway.solve(in_a_row([Machine(name, site=site) for name, site in zip("ABC", sites)]))
    assert (tuple(result.placement.values()), result.saving) == (sites, 0)


def test_too_few_sites_are_explained():
    shop = random_shop(3, 2)
    result = timeway.solve(shop)
    assert (result.status, timeway.verify(shop, result)) == ("infeasible", [])
    assert "3 machines need as many sites" in result.notes[0]


def test_costs_too_large_for_a_margin_are_still_proved():
    flows = {"A": [0, 1e9 / 3, 7], "B": [1, 0, 1e9 / 7], "C": [1e8, 2, 0]}
    shop = Workshop("Vast", list(flows), flows=flows, sites={"1": [0, 9e4, 5], "2": [7e4, 0, 3e4], "3": [1e5, 2e4, 0]})
    result = timeway.solve(shop)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least_cost(shop), rel=1e-12))


@pytest.mark.parametrize("workers", [1, 3])
def test_a_run_repeats_under_a_work_limit(workers):
    first, second = (timeway.solve(random_shop(45, 50), work_limit=0.01, workers=workers, seed=-4) for _ in range(2))
    assert first == second
    assert first.status == "feasible" and 0 < first.bound < first.objective


def test_a_start_is_kept_when_there_is_no_time():
    shop = random_shop(20, 20)
    good = timeway.solve(shop, work_limit=0.005)
    assert timeway.solve(shop, time_limit=0).objective > good.objective
    assert timeway.solve(shop, time_limit=0, start=good).placement == good.placement
    stale = evolve(good, placement={"M0": "S3", "M1": "S3", "Gone": "S0"}, objective=1)
    assert timeway.verify(shop, timeway.solve(shop, time_limit=0, start=stale)) == []


def test_cancelling_from_progress_returns_the_best_so_far():
    cancel, seen = threading.Event(), []
    result = timeway.solve(random_shop(60, 60), cancel=cancel, progress=lambda step: (seen.append(step), cancel.set()))
    assert (result.status, result.objective) == ("feasible", seen[-1].objective)


@pytest.mark.parametrize(("solver", "machines"), [("cpsat", 3), ("branch-and-bound", 41)])
def test_a_solver_that_does_not_suit_is_refused(solver, machines):
    with pytest.raises(timeway.InputError, match=solver):
        timeway.solve(random_shop(machines, machines), solver=solver)


UNCOMPILED = """
import importlib.util, pathlib, sys, timeway
from timeway.engine.workshop.sites import kernel
sys.modules["cython"] = None
for name in ("matching", "swaps", "tree", "walk"):
    spec = importlib.util.spec_from_file_location(
        f"{kernel.__name__}.{name}", pathlib.Path(kernel.__file__).with_name(f"{name}.py"))
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
result = timeway.solve(timeway.load(sys.argv[1])[0], work_limit=0.1)
print(result.status, result.objective, *result.notes)
"""


def test_the_kernel_also_runs_uncompiled():
    output = subprocess.run([sys.executable, "-c", UNCOMPILED, EXAMPLE], capture_output=True, text=True, check=True)
    assert output.stdout.startswith(f"optimal {timeway.solve(timeway.load(EXAMPLE)[0]).objective} the search is slow")
