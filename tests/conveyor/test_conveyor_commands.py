import json
import re

import pytest
from attrs import evolve
from cli_support import DIP, run

import timeway
from timeway.conveyor import compare_rules

TEXT = "conveyor Dock { pallets A B B C A B B C A C C B B A C A C B B A; grip 3; window 6 }"
(DOCK,) = timeway.parse(TEXT)


def test_solve_shows_brackets_and_where_each_pick_stands():
    ran = run("solve", "-", stdin="conveyor Dock { pallets A B B A; grip 2; window 3 }")
    assert "(A (B B) A)" in ran.out
    assert "3 from the front only; 2 if they came sorted" in ran.out
    assert [row.split() for row in ran.out.splitlines()[-2:]] == [list("1B2212"), list("2A2103")]


@pytest.mark.parametrize(("objective", "status"), [(10, 0), (9, 1)])
def test_verify_takes_a_result_with_the_least_fields(tmp_path, objective, status):
    (solved,) = run("solve", "-", "--json", stdin=TEXT).json["results"]
    least = {"name": "Dock", "kind": "conveyor", "status": "feasible", "objective": objective, "trips": solved["trips"]}
    (tmp_path / "plan.json").write_text(json.dumps({"format": 1, "results": [least]}))
    assert run("verify", "-", tmp_path / "plan.json", stdin=TEXT).status == status


def test_rules_are_scored_against_the_optimum():
    rows = [row.split() for row in run("rules", "-", stdin=DIP + TEXT).out.splitlines()]
    assert ["optimum", "10"] in rows
    assert ["full-grips", "15", "50.0%"] in rows


def test_the_table_holds_what_solve_gives():
    (answer,) = run("rules", "-", "--grips", "3,2", "--windows", "6..7", "--json", stdin=TEXT).json["results"]
    assert [(cell["grip"], cell["window"]) for cell in answer["settings"]] == [(2, 6), (2, 7), (3, 6), (3, 7)]
    for cell in answer["settings"]:
        variant = evolve(DOCK, grip=cell["grip"], window=cell["window"])
        assert cell["trips"] == cell["bound"] == timeway.solve(variant).objective
        for score in cell["rules"]:
            assert score["trips"] == timeway.solve(variant, solver=score["rule"]).objective
    assert re.search(r"Grip 2 +Grip 3\n +6 +11 +10\n", run("rules", "-", "--grips", "2-3", stdin=TEXT).out)


def test_generated_sequences_follow_the_seed_and_serve_every_setting():
    first, again, other = (compare_rules(DOCK, windows=[3, 6], sequences=4, pallets=25, seed=n) for n in (1, 1, 2))
    assert first == again
    assert first.settings != other.settings
    assert (first.status, first.sequences, first.pallets) == ("optimal", 4, 25)
    assert compare_rules(DOCK, sequences=4, pallets=25, seed=1).settings == first.settings[1:]
    assert all(0 <= score.excess <= score.worst_excess for score in first.settings[1].rules)


def test_a_stopped_comparison_says_what_it_covers():
    ran = run("rules", "-", "--grips", "3..4", "--sequences", 9, "--time-limit", 0, stdin=TEXT)
    assert "1 of 9 sequences and 1 of 2 settings" in ran.out
    assert "not proved least" in ran.out
    assert compare_rules(DOCK, time_limit=0).status == "feasible"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--grips", "0..2"], "at least 1"),
        (["--grips", "4..2"], "reversed"),
        (["--windows", "wide"], "whole numbers"),
        (["--windows", "1..999999"], "50 windows at most"),
        (["--pallets", "9"], "sequences"),
        (["--sequences", "0"], "at least 1"),
    ],
)
def test_bad_options(options, cause):
    ran = run("rules", "-", *options, stdin=TEXT)
    assert ran.status == 2
    assert cause in ran.err


def test_rules_need_a_conveyor():
    assert run("rules", "-", stdin=DIP).status == 2
    with pytest.raises(TypeError):
        compare_rules([DOCK])
