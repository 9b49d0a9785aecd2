"""Oldest first, customers in turn, expiring stock, named lanes and the machine's times."""

import datetime
import itertools
import random

import pytest
from attrs import evolve
from hypothesis import given

import timeway
from timeway.flowrack import Expiring, FlowRack, Item, Observer, simulate
from timeway.output.flowrack.picture import picture
from timeway.output.flowrack.report import report
from timeway.testing import flowracks
from timeway.testing._strategies import TODAY

SMALL = {"max_lanes": 3, "max_depth": 3, "max_products": 2}


def rack_of(text):
    return timeway.parse(f"flowrack R {{ today 2027-03-10; {text} }}")[0]


def codes(rack, result):
    return {violation.code for violation in timeway.verify(rack, result)}


def dates(rack, product, depths):
    items = (item for lane, depth in zip(rack.lanes, depths) for item in lane.items[:depth])
    good = (item for item in items if item.product == product and not item.is_expired(TODAY))
    return sorted(item.expires or datetime.date.max for item in good)[: rack.demand[product]]


@pytest.mark.parametrize("solver", ["prices", "cpsat"])
@given(rack=flowracks(**SMALL, always=["dates", "oldest first"]))
def test_oldest_first_and_its_cost_agree_with_a_brute_force(solver, rack):
    whole = [len(lane.items) for lane in rack.lanes]
    plans = itertools.product(*(range(size + 1) for size in whole))
    least = min(sum(plan) for plan in plans if all(dates(rack, p, plan) == dates(rack, p, whole) for p in rack.demand))
    result, free = timeway.solve(rack, solver=solver), timeway.solve(evolve(rack, oldest_first=False))
    assert (result.status, result.objective, result.oldest_first_cost) == ("optimal", least, least - free.objective)
    if result.oldest_first_cost:
        assert "oldest-first" in codes(rack, free) & codes(rack, evolve(free, steps=()))


def test_on_a_large_rack_no_delivery_leaves_an_older_item_once_that_is_asked():
    chance = random.Random(1)
    lanes = [
        [Item(chance.randrange(20), TODAY + datetime.timedelta(chance.randrange(60))) for _ in range(10)]
        for _ in range(200)
    ]
    rack = FlowRack("Large", lanes, {str(product): 18 for product in range(20)}, today=TODAY)
    assert "Older left" in report(rack, timeway.solve(rack, work_limit=0.1), False)
    strict = evolve(rack, oldest_first=True)
    text = report(strict, result := timeway.solve(strict), False)
    assert result.status == "optimal" and "Older left" not in text and f"costs {result.oldest_first_cost:,}" in text


@given(flowracks(features=["dates", "shortages", "oldest first", "lane names"], always=["customers", "in turn"]))
def test_customers_in_turn_get_as_much_and_the_plan_can_be_played(rack):
    result, merged = timeway.solve(rack), timeway.solve(evolve(rack, customers_in_turn=False))
    assert (result.shortages, result.bound) == (merged.shortages, merged.objective)
    assert timeway.parse(timeway.dumps(rack)) == [rack]
    observer = Observer(rack)
    for step in result.steps:
        item = observer.retrieve(step.lane, deliver=step.action == "deliver", product=step.product)
        if step.action == "restock":
            observer.restock(item, step.lane)
    assert [lane.name for lane in observer.rack().lanes] == [lane.name for lane in rack.lanes]


def test_an_item_in_the_way_of_the_first_load_comes_round_for_the_second():
    rack = rack_of("customers in turn; lane B A; order X: 1 of A; order Y: 1 of B")
    result = timeway.solve(rack)
    assert [(step.slot, step.customer) for step in result.steps] == [(0, None), (1, "X"), (0, "Y")]
    assert (result.status, result.bound) == ("feasible", 2)
    picture(rack, result)
    merged = timeway.solve(evolve(rack, customers_in_turn=False))
    unnamed = tuple(evolve(step, customer=None) for step in merged.steps)
    for steps in (merged.steps, unnamed, ()):
        assert codes(rack, evolve(merged, steps=steps)) == {"turn"}


def test_stock_that_will_expire_where_it_lies_is_listed_by_its_lane():
    text = "lane Top: A expires 2027-03-11, B, A expires 2027-03-12, A expires 2027-03-20; demand 1 of A"
    result = timeway.solve(rack := rack_of(text))
    assert result.expiring == (Expiring(0, 2, "A", 2),)
    assert all(part in report(rack, result, True) for part in ("1 item left in stock will expire within 3 days", "Top"))
    assert codes(rack, evolve(result, expiring=(Expiring(0, 0, "A", 1),))) == {"figure"}
    far = rack_of(f"warn 10 days ahead; {text}")
    assert len(timeway.solve(far).expiring) == 2 and timeway.parse(timeway.dumps(far)) == [far]


def test_a_plan_has_a_duration_only_if_the_machine_has_times():
    text = "lane A; lane B; lane C A; demand 2 of A"
    assert timeway.solve(rack_of(text)).duration is None
    rack = rack_of(text + "; simulation { columns 2; across 1 s; up 3 s; handling 10 s }")
    assert (result := timeway.solve(rack)).duration == 12 + 2 * 16
    assert codes(rack, evolve(result, duration=40)) == {"figure"}


def test_the_period_follows_from_the_batch_by_the_papers_formula():
    text = "lane A; lane B; lane C; simulation {{ duration 1 h; columns 2; up 3 s; handling 10 s; period {} }}"
    derived = rack_of(text.format("for 16 items plus 2 s"))
    assert simulate(derived).runs == simulate(rack_of(text.format(16 * (3 + 10) + 2))).runs
    assert timeway.parse(timeway.dumps(derived)) == [derived]


@pytest.mark.parametrize(
    "text",
    [
        "lane L: A; lane L: B",
        "lane 2: A; lane B",
        "lane A; warn 1.5 days ahead",
        "lane A; oldest first; oldest first",
        "lane A; simulation { period 5 min; period for 3 items }",
        "lane A; simulation { period for 0 items }",
    ],
)
def test_bad_statements_are_refused_at_their_line(text):
    with pytest.raises(timeway.InputError) as refusal:
        rack_of(text)
    assert refusal.value.faults[0].span.line == 1
