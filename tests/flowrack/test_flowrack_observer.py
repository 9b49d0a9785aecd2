"""The observer never loses an item, and an impossible event changes nothing."""

import itertools
from collections import Counter
from contextlib import suppress
from datetime import timedelta

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import timeway
from timeway.flowrack import FlowRack, ImpossibleEvent, Item, Observer
from timeway.testing import flowracks
from timeway.testing._strategies import TODAY

PRODUCTS = "ABCD"
RACKS = flowracks(max_lanes=3, max_depth=3, always=["room", "dates"]).map(lambda r: evolve(r, products=list(PRODUCTS)))
ITEMS = st.builds(Item, st.sampled_from(PRODUCTS), st.none() | st.integers(-2, 9).map(lambda n: TODAY + timedelta(n)))
EVENTS = st.tuples(st.sampled_from(["store", "deliver", "send back", "restock"]), st.integers(-1, 3), ITEMS)


def fire(observer, event, lane, item):
    if event == "store":
        observer.store(item, lane)
    elif event == "restock":
        observer.restock(item.product, lane)
    else:
        observer.retrieve(lane, deliver=event == "deliver")


def is_possible(lanes, before, depth, event, lane, item):
    if lane not in range(len(lanes)):
        return False
    if event in ("deliver", "send back"):
        return bool(lanes[lane]) and (event == "send back" or (lanes[lane][0].expires or TODAY) >= TODAY)
    return len(lanes[lane]) < depth and (event == "store" or item.product in [i.product for i in before.restocking])


@given(RACKS, st.lists(EVENTS, min_size=10, max_size=20))
def test_no_item_and_no_slot_is_ever_lost(rack, events):
    observer, entered = Observer(rack), Counter(item for lane in rack.lanes for item in lane.items)
    slots = [(lane, slot) for lane in range(len(rack.lanes)) for slot in range(rack.depth)]
    for event, lane, item in events:
        before, lanes = observer.marking, observer.lanes
        if not is_possible(lanes, before, rack.depth, event, lane, item):
            with pytest.raises(ImpossibleEvent):
                fire(observer, event, lane, item)
            assert observer.marking == before
            continue
        fire(observer, event, lane, item)
        entered[item] += event == "store"
        now, queue = observer.marking, observer.lanes[lane]
        assert Counter([*(token[0] for token in now.occupied), *now.restocking, *now.delivered]) == entered
        assert sorted([*(token[1:] for token in now.occupied), *now.vacant]) == slots
        assert queue[:-1] == lanes[lane] if event in ("store", "restock") else queue == lanes[lane][1:]


@given(RACKS)
def test_a_plan_can_be_played_and_the_next_batch_solved(rack):
    observer, result = Observer(rack), timeway.solve(rack)
    for step in result.steps:
        observer.retrieve(step.lane, deliver=step.action == "deliver", product=step.product)
    assert Counter(item.product for item in observer.marking.delivered) + Counter(result.shortages) == rack.demand
    good = sum(not item.is_expired(TODAY) for lane in observer.lanes for item in lane)
    assert timeway.solve(observer.rack(dict.fromkeys(PRODUCTS, 99))).delivered == good


def test_a_wrong_sighting_and_an_item_that_has_since_expired_are_refused():
    observer = Observer(FlowRack("R", [[Item("A", TODAY)]], today=TODAY))
    with pytest.raises(ImpossibleEvent, match="has A at its face, not B"):
        observer.retrieve(0, product="B")
    observer.today = "2027-03-11"
    with pytest.raises(ImpossibleEvent, match="expired on 2027-03-10"):
        observer.retrieve(0)


@given(RACKS, st.lists(EVENTS, max_size=20))
def test_the_net_is_live_and_reversible(rack, events):
    """From any reachable marking, every transition can fire in every lane, and the first stock can be restored."""
    observer = Observer(rack)
    first = observer.marking
    for event in events:
        with suppress(ImpossibleEvent):
            fire(observer, *event)
    for lane, items in enumerate(observer.lanes):
        for _ in items:
            observer.retrieve(lane, deliver=False)
    observer.today = None  # the net knows no dates
    for item in observer.marking.restocking:
        observer.restock(item, 0)
        observer.retrieve(0)
    for lane, product in itertools.product(range(len(rack.lanes)), PRODUCTS):
        for event in ("store", "send back", "restock", "deliver"):
            fire(observer, event, lane, Item(product))
    for item, lane, _ in first.occupied:
        observer.store(item, lane)
    assert evolve(observer.marking, delivered=()) == first
