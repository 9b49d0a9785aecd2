"""Files that hold several kinds of block."""

import sys

import pytest
from cli_support import BATCH, DIP, OTHER_KINDS, folder, run  # noqa: F401

MIXED = DIP + BATCH + "".join(OTHER_KINDS.values())
CONVEYOR = OTHER_KINDS["conveyor"]
ANALYSES = ("explain", "safety", "robust", "mix", "size", "orders")


def test_a_mixed_file_is_checked_solved_and_verified_in_order():
    kinds = ["line", "line", *OTHER_KINDS]
    assert [block["kind"] for block in run("check", "-", "--json", stdin=MIXED).json["blocks"]] == kinds
    solved = run("solve", "-", "--out", "all.json", "--json", stdin=MIXED)
    assert [(result["kind"], result["status"]) for result in solved.json["results"]] == [(k, "optimal") for k in kinds]
    verified = run("verify", "-", "all.json", stdin=MIXED)
    assert (verified.status, verified.out.count(": ok\n")) == (0, len(kinds))


def test_a_result_of_another_kind_is_not_replayed():
    run("solve", "-", "--out", "other.json", stdin=CONVEYOR.replace("Dock", "Dip"))
    verdicts = run("verify", "dip.hsp", "other.json", "--json").json["results"]
    assert [verdict["violations"][0]["code"] for verdict in verdicts] == ["missing-result", "extra-result"]


def test_a_kind_that_lacks_the_chosen_solver_uses_its_own():
    ran = run("solve", "-", "--solver", "exhaustive", "--json", stdin=DIP + CONVEYOR)
    assert (ran.status, [result["solver"] for result in ran.json["results"]]) == (0, ["exhaustive", "intervals"])
    assert ran.err == "warning: a conveyor has no solver exhaustive, so it gets `auto`\n"


def test_an_unknown_solver_gets_the_names_for_each_kind():
    ran = run("solve", "-", "--solver", "zzz", stdin=DIP + CONVEYOR)
    assert ran.status == 2
    assert "for a line, choose from auto, kernel" in ran.err
    assert "for a conveyor, choose from auto, intervals" in ran.err


@pytest.mark.parametrize("command", ANALYSES)
def test_an_analysis_names_each_block_that_it_cannot_take(command):
    ran = run(command, "-", "--json", stdin=CONVEYOR + BATCH)
    assert ran.status == 2
    assert [(fault["code"], fault["span"]["line"]) for fault in ran.json["faults"]] == [
        ("no-line", 1),
        ("not-a-cycle", 8),
    ]


def test_an_analysis_skips_them_beside_a_cycle():
    ran = run("safety", "-", "--json", stdin=CONVEYOR + DIP + BATCH)
    assert (ran.status, len(ran.json["results"])) == (0, 1)
    assert [fault["code"] for fault in ran.json["faults"]] == ["skipped", "skipped"]


def test_a_missing_package_is_named_once(monkeypatch):
    monkeypatch.setitem(sys.modules, "simpy", None)
    ran = run("simulate", "-", stdin=OTHER_KINDS["flowrack"] * 2)
    assert (ran.status, ran.err.count("pip install simpy")) == (2, 1)
