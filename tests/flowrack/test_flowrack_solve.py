"""The solvers against a brute force, and at the front door."""

import datetime
import itertools
import pickle
import random
import threading
from collections import Counter
from pathlib import Path
from unittest import mock

import pytest
from attrs import evolve
from hypothesis import given

import timeway
from timeway.engine.flowrack import improve
from timeway.engine.flowrack import improve as local
from timeway.flowrack import FlowRack, Item
from timeway.testing import flowracks
from timeway.testing._strategies import TODAY

PAPER, DAIRY = timeway.load(Path(__file__).parents[2] / "examples/flowrack.hsp")


def random_rack(seed, lanes, depth, products, ordered, dated=False):
    chance = random.Random(seed)
    days = [TODAY + datetime.timedelta(day) for day in range(-1, 9)] if dated else [None]
    rows = [[Item(chance.randrange(products), chance.choice(days)) for _ in range(depth)] for _ in range(lanes)]
    demand = Counter(item.product for item in chance.sample([item for row in rows for item in row], ordered))
    return FlowRack("Random", rows, demand, today=TODAY)


def good_days(rack, product, depths):
    """The expiry days within the depths, oldest first. An undated item comes a day after the product's youngest."""
    good = [
        (item.expires and (item.expires - TODAY).days, slot < depth)
        for lane, depth in zip(rack.lanes, depths)
        for slot, item in enumerate(lane.items)
        if item.product == product and (item.expires or TODAY) >= TODAY
    ]
    undated = 1 + max((day for day, _ in good if day is not None), default=0)
    return sorted(undated if day is None else day for day, within in good if within)


def score(rack, depths):
    """Cycles, then the days left of what is delivered; None if the depths do not serve the batch."""
    life, whole = 0, [len(lane.items) for lane in rack.lanes]
    for product, count in rack.demand.items():
        days = good_days(rack, product, depths)[:count]
        if len(days) < min(count, len(good_days(rack, product, whole))):
            return None
        life += sum(days)
    return sum(depths), life


def brute_force(rack):
    plans = sorted(itertools.product(*(range(len(lane.items) + 1) for lane in rack.lanes)), key=sum)
    fewest = sum(next(depths for depths in plans if score(rack, depths)))
    return min(filter(None, (score(rack, depths) for depths in plans if sum(depths) == fewest)))


def check_every_solver(rack):
    best = brute_force(rack)
    results = [timeway.solve(rack, solver=solver, workers=1) for solver in ("auto", "cpsat")]
    with mock.patch.object(improve, "_LITTLE", 0):
        results.append(timeway.solve(rack, workers=1))
    with mock.patch.object(local, "_PATIENCE", 0):
        results.append(timeway.solve(rack, workers=1))
    for result in results:
        assert (result.status, result.bound, result.notes) == ("optimal", best[0], ())
        assert score(rack, result.depths) == best
    rule = timeway.solve(rack, solver="shallowest")
    assert rule.bound <= best[0] <= rule.objective


@given(flowracks(max_lanes=4, always=["dates", "shortages"]))
def test_every_solver_matches_brute_force(rack):
    check_every_solver(rack)


@pytest.mark.parametrize("seed", range(10))
def test_every_solver_matches_brute_force_on_full_racks(seed):
    check_every_solver(random_rack(seed, lanes=4, depth=5, products=4 + seed % 3, ordered=6, dated=seed % 2))


@given(flowracks(always=["dates", "shortages"]))
def test_no_item_is_restocked_while_a_younger_one_is_delivered(rack):
    steps = timeway.solve(rack).steps
    dates = {step: rack.lanes[step.lane].items[step.slot].expires or datetime.date.max for step in steps}
    for given_out, sent_back in itertools.product(steps, steps):
        if (given_out.action, sent_back.action, given_out.product) == ("deliver", "restock", sent_back.product):
            assert dates[sent_back] < TODAY <= dates[given_out] or TODAY <= dates[given_out] <= dates[sent_back]


@pytest.mark.parametrize("seed", range(3))
def test_prices_and_cpsat_agree_on_larger_racks(seed):
    rack = random_rack(seed, lanes=16, depth=8, products=25, ordered=20, dated=seed % 2)
    ours, theirs = (timeway.solve(rack, solver=solver, workers=1) for solver in ("prices", "cpsat"))
    assert ours.status == theirs.status == "optimal"
    assert score(rack, ours.depths) == score(rack, theirs.depths)


def test_a_large_rack_is_proved_on_little_work():
    assert timeway.solve(random_rack(0, lanes=300, depth=10, products=40, ordered=800), work_limit=1).gap == 0


def test_the_case_of_the_paper():
    result = timeway.solve(PAPER)
    assert (result.status, result.objective, result.delivered, result.restocked) == ("optimal", 24, 16, 8)
    assert result.delivery_rate == pytest.approx(2 / 3)


def test_a_shortage_falls_on_the_last_order_and_the_rest_is_served():
    result = timeway.solve(DAIRY)
    assert result.shortages == {"Milk": 1}
    served = Counter((step.customer, step.product) for step in result.steps if step.action == "deliver")
    assert served == {("Bakery", "Milk"): 2, ("Bakery", "Butter"): 1, ("Cafe", "Cream"): 1}


def test_an_item_is_good_on_its_last_day_and_age_never_costs_a_cycle():
    lanes = [[Item("A", "2027-04-01")], [Item("A", TODAY)], ["B", Item("A", TODAY)], [Item("A", "2027-03-09")]]
    assert timeway.solve(FlowRack("R", lanes, {"A": 1}, today=TODAY)).depths == (0, 1, 0, 0)
    assert timeway.solve(FlowRack("R", lanes, {"A": 2}, today=TODAY)).depths == (1, 1, 0, 0)


@pytest.mark.parametrize("solver", ["auto", "cpsat"])
def test_an_early_stop_gives_a_sound_plan_and_a_start_is_kept(solver):
    rack, cancel, seen = random_rack(1, lanes=30, depth=8, products=12, ordered=40), threading.Event(), []
    cancel.set()
    stopped = timeway.solve(rack, solver=solver, cancel=cancel, progress=seen.append)
    assert (stopped.status, stopped.notes) == ("feasible", ("the search was cancelled before a proof",))
    assert (seen[-1].objective, seen[-1].bound) == (stopped.objective, stopped.bound)
    best = timeway.solve(rack)
    assert timeway.solve(rack, solver=solver, time_limit=0, start=best).objective == best.objective < stopped.objective
    for misfit in ((), (0,) * 30, (-1, 99) * 15):
        assert timeway.solve(rack, time_limit=0, start=evolve(best, depths=misfit)).depths == stopped.depths


def test_an_unproved_choice_of_dates_is_noted():
    rack = FlowRack("R", [[Item("A", "2027-04-01")], ["B", Item("A", TODAY)]], {"A": 1}, today=TODAY)
    result = timeway.solve(rack, time_limit=0)
    assert result.status == "optimal"
    assert "no equal plan has older items" in result.notes[0]


def test_a_solver_of_another_kind_is_refused():
    with pytest.raises(timeway.InputError, match="a flow rack has no solver kernel"):
        timeway.solve(PAPER, solver="kernel")


def test_racks_and_results_survive_pickling_and_json():
    result = timeway.solve(DAIRY)
    assert pickle.loads(pickle.dumps((DAIRY, result))) == (DAIRY, result)
    assert timeway.from_json(timeway.to_json([result])) == [result]
