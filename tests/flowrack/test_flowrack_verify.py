"""The verifier against damaged results."""

import pytest
from attrs import evolve
from hypothesis import given

import timeway
from timeway.flowrack import FlowRack, FlowRackResult, Item, Order, Retrieval
from timeway.testing import flowracks
from timeway.testing._strategies import TODAY

RACK = FlowRack(
    "R", [[Item("A", "2027-03-01"), "A"], ["B", "B"]], [Order({"A": 2}, "North"), Order({"B": 1}, "South")], today=TODAY
)
STEPS = (Retrieval(0, 0, "A", "restock"), Retrieval(0, 1, "A", "deliver", "North"), Retrieval(1, 0, "B", "deliver"))
SOUND = FlowRackResult(name="R", status="optimal", objective=3, bound=3, depths=(2, 1), shortages={"A": 1}, steps=STEPS)


def bare(depths):
    return FlowRackResult(name="R", status="feasible", objective=sum(depths), depths=tuple(depths))


def codes(rack, result):
    return {violation.code for violation in timeway.verify(rack, result)}


def test_depths_alone_are_enough_even_with_a_shortage():
    assert codes(RACK, SOUND) == codes(RACK, bare([2, 1])) == codes(RACK, bare([2, 2])) == set()


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        ({"objective": 2}, "objective"),
        ({"objective": None}, "objective"),
        ({"bound": 4}, "bound"),
        ({"bound": 2}, "bound"),
        ({"status": "infeasible"}, "status"),
        ({"depths": (2,)}, "depths"),
        ({"depths": (3, 0)}, "depths"),
        ({"depths": (2, -1)}, "depths"),
        ({"delivered": 3}, "figure"),
        ({"delivery_rate": 1}, "figure"),
        ({"shortages": {}}, "shortage"),
        ({"shortages": {"A": 1, "B": 1}}, "shortage"),
        ({"steps": STEPS[::-1]}, "step"),
        ({"steps": (*STEPS, Retrieval(7, 0, "B", "restock"))}, "step"),
        ({"steps": (evolve(STEPS[0], action="deliver"), *STEPS[1:])}, "expired"),
        ({"steps": (*STEPS[:2], evolve(STEPS[2], action="restock"))}, "demand"),
        ({"steps": (*STEPS[:2], evolve(STEPS[2], customer="North"))}, "customer"),
    ],
)
def test_damage_is_named(damage, code):
    assert code in codes(RACK, evolve(SOUND, **damage))


@given(flowracks(always=["dates", "shortages"]))
def test_an_optimal_plan_can_lose_no_cycle(rack):
    result = timeway.solve(rack)
    assert not codes(rack, bare(result.depths))
    for index, step in enumerate(result.steps):
        fewer = result.steps[:index] + result.steps[index + 1 :]
        assert codes(rack, evolve(result, steps=fewer)) or not fewer  # with no steps, the depths are judged
        shallower = [depth - (lane == step.lane) for lane, depth in enumerate(result.depths)]
        assert codes(rack, bare(shallower)) == {"demand"}
