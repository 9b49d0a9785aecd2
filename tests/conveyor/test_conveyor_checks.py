"""Bad descriptions and damaged results."""

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import timeway
from timeway.conveyor import Conveyor, ConveyorResult
from timeway.testing import conveyors

SMALL = Conveyor("Dock", list("ABBA"), 2, 3)


def text(*statements):
    return "conveyor Dock {\n" + "\n".join(statements) + "\n}"


@pytest.mark.parametrize(
    "pallets", ["pallets A B B A", "Pallets A, B, B, A", "pallets A B; pallets B A", 'pallets { A B\n"B" A }']
)
def test_ways_to_list_the_pallets(pallets):
    assert timeway.parse(text(pallets, "grip 2", "window 3")) == [SMALL]


@pytest.mark.parametrize(
    ("statements", "faults"),
    [
        (("pallets A", "grip 0", "window 2.5"), [("range", 3), ("type", 4)]),
        (("pallets A", "grip 2"), [("missing", 1)]),
        (("pallets", "grip 2", "window 3"), [("missing", 2)]),
        (("pallets A", "grip 2", "grip 3", "window 3"), [("duplicate", 4)]),
        (("pallets A B grip 2", "window 3"), [("syntax", 2)]),
        (("pallets A", "grip 2", "windwo 3"), [("syntax", 4)]),
        (("pallets" + " A" * 20_000, "grip 2", "window 3"), [("limit", 2)]),
    ],
)
def test_faults_name_their_line(statements, faults):
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(text(*statements))
    assert [(fault.code, fault.span.line) for fault in caught.value.faults] == faults


@pytest.mark.parametrize("change", [{"grip": 0}, {"window": True}, {"pallets": "ABBA"}, {"pallets": ["A"] * 5001}])
def test_python_gets_the_same_checks(change):
    with pytest.raises(timeway.InputError):
        evolve(SMALL, **change)


@pytest.mark.parametrize(
    ("pallets", "codes"),
    [
        ("A a", ["similar-names"]),
        ("ABBA", ["one-pallet"]),
        ("cbab", ["one-pallet"]),
        ("A 2 B", ["not-a-count"]),
        ("3 of A 2 of B", []),
        ("Lyon", []),
        ("3 1 2 12A", []),
    ],
)
def test_what_could_be_misread_gets_a_warning(pallets, codes):
    (conveyor,) = timeway.parse(text(f"pallets {pallets}", "grip 2", "window 3"))
    assert [fault.code for fault in conveyor.warnings] == codes


def codes(conveyor, trips, **claims):
    fields = {"name": "Dock", "status": "feasible", "objective": len(trips), "trips": trips} | claims
    return {violation.code for violation in timeway.verify(conveyor, ConveyorResult(**fields))}


@pytest.mark.parametrize(
    ("trips", "found"),
    [
        ([[1, 2], [0, 3]], set()),
        ([[2, 1], [3, 0]], set()),
        ([[0, 3], [1, 2]], {"not-adjacent", "window"}),
        ([[0, 1], [2], [3]], {"mixed-destinations"}),
        ([[3], [0], [1, 2]], {"window"}),
        ([[1, 2], [0]], {"left-behind"}),
        ([[1, 2], [0, 3], [3]], {"taken-twice"}),
        ([[1, 2], [0, 3], [-1]], {"unknown-pallet"}),
        ([[1, 2], [0, 3], []], {"empty-trip"}),
        ([1, 2], {"shape"}),
    ],
)
def test_the_verifier_names_the_damage(trips, found):
    assert codes(SMALL, trips) == found


def test_the_verifier_checks_the_grip_and_the_claims():
    trips = [[1, 2], [0, 3]]
    assert codes(evolve(SMALL, grip=1), trips) == {"grip"}
    assert codes(SMALL, trips, objective=1) == {"objective"}
    assert codes(SMALL, trips, bound=3) == {"bound"}
    assert codes(SMALL, trips, status="optimal", bound=1) == codes(SMALL, trips, status="infeasible") == {"status"}


@given(conveyors(), st.data())
def test_no_merger_of_optimal_trips_passes(conveyor, data):
    first, *others = data.draw(st.permutations(timeway.solve(conveyor).trips))
    assert codes(conveyor, [first + others[0], *others[1:]] if others else [])
