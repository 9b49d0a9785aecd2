import json

import pytest
from attrs import evolve
from click import unstyle

import timeway
from timeway.output.workshop.report import report
from timeway.workshop import Layout, WorkshopResult

[SHOP] = timeway.parse("""workshop Shop {
  machine Saw at S1 fixed; machine Lathe at S3; machine Mill at S2; moving cost 1
  flows { Saw: 0 5 2; Lathe: 0 0 3; Mill: 1 0 0 }
  sites { S1: 0 1 2 9; S2: 1 0 1 9; S3: 2 1 0 9; S4: 9 9 9 0 }
}""")
PLACEMENT = {"Saw": "S1", "Lathe": "S2", "Mill": "S3"}
SOUND = WorkshopResult(name="Shop", status="optimal", objective=16, bound=16, placement=PLACEMENT)


def test_a_result_with_only_the_basic_fields_verifies():
    record = {"name": "Shop", "kind": "workshop", "status": "feasible", "objective": 16, "placement": PLACEMENT}
    [result] = timeway.from_json(json.dumps({"format": 1, "results": [record]}))
    assert timeway.verify(SHOP, result) == []


@pytest.mark.parametrize(
    ("damage", "code", "words"),
    [
        ({"objective": 14, "bound": 14}, "objective", "given as 14, but comes to 16"),
        ({"objective": None}, "objective", "no objective"),
        ({"objective": float("nan")}, "objective", "comes to 16"),
        ({"objective": "16"}, "shape", "must be numbers"),
        ({"bound": 17}, "bound", "above the objective"),
        ({"bound": 15}, "status", "optimal, but the bound"),
        ({"status": "infeasible", "objective": None, "placement": {}}, "status", "a site for every machine"),
        ({"placement": ["S1"]}, "shape", "`placement`"),
        ({"placement": {}}, "unplaced", "Saw has no site"),
        ({"placement": {"Saw": "S1", "Lathe": "S2", "Mil": "S3"}}, "unknown-machine", "did you mean Mill?"),
        ({"placement": PLACEMENT | {"Mill": "S9"}}, "unknown-site", "S9, which is not a site"),
        ({"placement": PLACEMENT | {"Mill": "S2"}}, "shared-site", "Lathe and Mill are both at S2"),
        ({"placement": PLACEMENT | {"Saw": "S4"}}, "fixed", "Saw is fixed at S1"),
        ({"costs": {"handling": 14, "moving": 0}}, "cost", "the moving cost is given as 0, but comes to 2"),
        ({"present": 20}, "present", "comes to 16"),
        ({"saving": 3}, "saving", "comes to 0"),
        ({"alternatives": (Layout(objective=16, placement=PLACEMENT),)}, "repeated", "alternative 1"),
        ({"alternatives": (Layout(objective=1, placement=PLACEMENT),)}, "objective", "alternative 1: the objective"),
    ],
)
def test_damage_is_named(damage, code, words):
    violations = timeway.verify(SHOP, evolve(SOUND, **damage))
    assert any(violation.code == code and words in violation.message for violation in violations), violations


def test_the_report_shows_the_saving_and_what_moves():
    shop = evolve(SHOP, moving_cost=0.5, alternatives=1)
    lines = [" ".join(line.split()) for line in unstyle(report(shop, timeway.solve(shop))).splitlines()]
    assert lines[1:6] == [
        "Cost 15 (handling 14, moving 1)",
        "Today 16",
        "Saving 1 (6.2%)",
        "To move 2 of 3 machines",
        "Empty sites S4",
    ]
    assert lines[-4:] == ["Saw S1 fixed S1", "Lathe S2 S3 S3", "Mill S3 S2 S2", "(cost) 15 16"]
