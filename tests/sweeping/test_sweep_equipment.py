"""Varying the hoists, baths and resources of a plant that is written as built."""

import pytest
from built_plant import PLANT
from cli_support import DIP

import timeway
from timeway.sweeping.cases import solve_case
from timeway.sweeping.study import planned

OPTIONS = {"time_limit": 10, "solver": "auto", "workers": 1, "seed": 0, "work_limit": None}


def study(vary, text=PLANT, block=None, cheaper=None):
    return planned(text, "f", vary, {}, block, cheaper or {}, OPTIONS)


def cases(vary, text=PLANT):
    plan = study(vary, text)
    return [solve_case(point, plan.job) for point in plan.points]


def test_a_case_is_the_plant_edited_by_hand():
    (case,) = cases({"baths.Zn": [1], "hoists.Back": [1]})
    text = PLANT.replace("Zn1, Zn2, Zn3", "Zn1").replace("0 m .. 6 m", "0 m .. 7.5 m").replace("hoist B2", "# ")
    assert case.objective == timeway.solve(timeway.parse(text)[0], workers=1).objective
    assert case.notes[:2] == ("Back keeps B1, with the reach of all its hoists", "Zn keeps Zn1")


def test_fewer_is_cheaper_and_names_are_spelled_as_declared():
    vary = {"BATHS.zn": "1..3", "hoists.back": "1,2", "resources.Rectifier": [4]}
    assert study(vary).directions == dict.fromkeys(("baths.Zn", "hoists.Back", "resources.Rectifier"), "lower")
    assert study(vary, cheaper={"baths.zn": "any"}).directions["baths.Zn"] == "any"


def test_beside_a_parameter_each_case_is_held_to_what_it_declares():
    text = "param n = 1\nline L { station A at 0 m; tank T at 2 m; station B at 4 m; clearance 1 m\n"
    text += "hoists $n { speed 1 m/s; lift 2 s; lower 2 s }; recipe R { A; T 20..30; B }; cycle R }"
    found = cases({"n": "1..2", "hoists.L": [2]}, text)
    assert [case.status for case in found] == ["invalid", "optimal"]
    assert "has 1 declared" in found[0].notes[0]


def test_the_block_is_the_one_that_has_the_part():
    assert study({"baths.Zn": [1]}, DIP + PLANT).block.name == "Plant"
    with pytest.raises(timeway.InputError, match="choose one of Plant, Twin"):
        study({"baths.Zn": [1]}, PLANT + PLANT.replace("line Plant", "line Twin"))


@pytest.mark.parametrize(
    ("vary", "told"),
    [
        ({"Zn": "1"}, "or vary baths.Zn"),
        ({"hoists": "1"}, "or vary hoists.Front or hoists.Back"),
        ({"baths.Zm": "1"}, "no such group; did you mean baths.Zn"),
        ({"baths.Zn": "0..2"}, "0 is not a whole number of 1 or more"),
        ({"baths.Zn": [1.5]}, "1.5 is not a whole number"),
        ({"baths.Zn": "2..4"}, "the line has 3 open"),
        ({"baths.Zn": "1", "baths.zn": "2"}, "varied twice"),
    ],
)
def test_refusals(vary, told):
    with pytest.raises(timeway.InputError, match=told):
        study(vary)
