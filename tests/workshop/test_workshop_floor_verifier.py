"""The verifier on a layout worked out by hand, the checks on a floor, and the report."""

import math

import pytest
from attrs import evolve
from click import unstyle

import timeway
from timeway.output.workshop.report import _of_floor
from timeway.workshop import Layout, Position, WorkshopResult

(SHOP,) = timeway.parse("""
workshop W {
  floor {
    outline (0, 0) (20, 0) (20, 6) (16, 10) (0, 10) m
    clearance 0.5 m; grid 0.5 m; operator weight 2
    aisle Way size 20 x 1 m at (0, 0) m
    pillar Post size 0.2 x 0.2 m at (10, 8) m
    zone Crane size 8 x 9 m at (0, 1) m
    supply Mains at (0, 0) m; supply Air at (20, 0) m
  }
  machine Saw size 4 x 2 m output (4, 1) m operator (2, -1) m power (0, 2) m within Crane
  machine Oven outline (0, 0) (4, 0) (4, 1) (1, 1) (1, 4) (0, 4) m turns 0 at (9, 2) m moving cost 50
  machine Dock size 2 x 2 m at (17, 2) m fixed
  transport Robot cost 2 distance circular around (12, 3) m
  transport Belt distance straight
  flow Saw to Oven 3; flow Oven to Dock 1 by Robot; flow Dock to Saw 1 by Belt
  rating N 5..20 m weight 10
  rate Saw and Dock N; rate Oven and Dock A
}""")
POSITIONS = {"Saw": Position(3, 4, 90), "Oven": Position(10, 3), "Dock": Position(17, 2)}
# Saw has its centre at (4, 6), output (4, 8), operator (6, 6) and power (3, 4). Oven is at (12, 5), and Dock (18, 3).
COSTS = {
    "handling": 3 * (8 + 3) + 2 * (math.pi / 2 * 4 + 4) + math.hypot(14, 3),
    "proximity": 10 * (20 - math.hypot(14, 3)) + math.hypot(6, 2) - 3,
    "operators": 2 * 5,
    "power": 5,
    "moving": 50,
}
RESULT = WorkshopResult(name="W", status="feasible", objective=sum(COSTS.values()), positions=POSITIONS, costs=COSTS)


def codes(**changes):
    return {violation.code for violation in timeway.verify(SHOP, evolve(RESULT, **changes))}


def test_every_part_of_the_cost():
    assert codes() == set()


@pytest.mark.parametrize(
    ("name", "position", "code"),
    [
        ("Oven", Position(4, 4), "overlap"),
        ("Oven", Position(5, 4), "clearance"),
        ("Oven", Position(17, 6), "outside"),
        ("Oven", Position(10, 0.5), "obstacle"),
        ("Oven", Position(9.5, 5), "obstacle"),
        ("Oven", Position(10, 3, 90), "turn"),
        ("Oven", Position(10, 3, 45), "turn"),
        ("Oven", Position(10.1, 3), "grid"),
        ("Oven", Position(math.nan, 3), "shape"),
        ("Saw", Position(6.5, 4, 90), "zone"),
        ("Saw", Position(12, 4.5), "proximity"),
        ("Dock", Position(17, 2.5), "fixed"),
        ("Lathe", Position(0, 0), "unknown-name"),
    ],
)
def test_a_broken_rule_is_named(name, position, code):
    positions = {**POSITIONS, name: position}
    assert code in codes(positions=positions)
    assert code in codes(alternatives=(Layout(objective=1, positions=positions),))


def test_a_machine_may_stand_in_the_notch_of_another():
    assert not codes(positions={**POSITIONS, "Saw": Position(11.5, 4.5)}) & {"overlap", "clearance"}


def test_wrong_figures_are_named():
    assert codes(objective=RESULT.objective - 0.001) == {"objective"}
    assert codes(costs={**COSTS, "power": 4}) == {"costs"}
    assert codes(present=7) == {"present"}
    assert codes(positions={}) == {"missing"}


def test_the_report_draws_a_plan():
    text = unstyle(_of_floor(SHOP, RESULT))
    assert "=" * 80 in text and "...AAAAAAAA..." in text
    assert [line.split() for line in text.splitlines()[-2:]] == [
        ["B", "Oven", "10", "3", "(9,", "2)"],
        ["C", "Dock", "17", "2", "fixed"],
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("floor {}", "the floor needs an outline or a size"),
        ("floor { outline (0, 0) (5, 5) (5, 0) (0, 5) m }", "crosses itself"),
        ("floor { outline (0, 0) (1, 1) (2, 2) m }", "encloses nothing"),
        ("floor { outline (0, 0) (9, 0) (5, 0) (5, 5) m }", "crosses itself"),
        ("floor 9 x 9 m { pillar P size 1 x 1 m }", "pillar P needs the place"),
        ("floor 9 x 9 m { aisle P outline (0, 0) (1, 0) (0, 1) m }", "must run along x or y"),
        ("floor 9 x 9 m; machine C", "machine C needs an outline or a size"),
        ("floor 9 x 9 m; machine C outline (0, 0) (1, 0) (0, 1) m", "must run along x or y"),
        ("floor 9 x 9 m; machine C outline (1, 1) (2, 1) (2, 2) (1, 2) m", "least x and y must be 0"),
        ("floor 9 x 9 m; machine C size 1 x 1 m turns 45", "not 45"),
        ("floor 9 x 9 m; machine C size 1 x 1 m fixed", "needs its place"),
        ("floor 9 x 9 m; machine C size 1 x 1 m at (0, 0) m turns 90", "not among its `turns`"),
        ("floor 9 x 9 m; rate A and B N; rate B and A O", "rated twice"),
        ("floor 9 x 9 m; rate A and A N", "to itself"),
        ("floor 9 x 9 m; rating N 1..2 m; rating N 1..3 m", "given twice"),
    ],
)
def test_faults_of_a_floor(text, complaint):
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(f"workshop W {{ machine A size 1 x 1 m; machine B size 1 x 1 m\n{text} }}")
    (fault,) = caught.value.faults
    assert complaint in fault.message and fault.span.line == 2
