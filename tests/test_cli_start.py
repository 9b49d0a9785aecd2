import json
from pathlib import Path

import pytest
from attrs import evolve
from cli_support import BATCH, DIP, folder, run  # noqa: F401

from timeway import LineResult
from timeway.cli import replan

ROOMY = DIP.replace("tank Bath", "tank Bath slots 2").replace("30..40", "100..200")


def test_a_stored_result_is_matched_by_name_and_may_be_replaced():
    Path("two.hsp").write_text(DIP + ROOMY.replace("Dip", "Roomy"))
    Path("swapped.hsp").write_text(ROOMY.replace("Dip", "Roomy") + DIP)
    run("solve", "two.hsp", "--out", "plan.json")
    ran = run("solve", "swapped.hsp", "--start", "plan.json", "--out", "plan.json", "--time-limit", 0, "--json")
    assert (ran.status, [result["objective"] for result in ran.json["results"]]) == (0, [62, 54])
    assert run("verify", "swapped.hsp", "plan.json").status == 0


def test_a_block_with_no_stored_result_is_solved_afresh():
    ran = run("solve", "dip.hsp", "--start", "-", "--json", stdin='{"format": 1, "results": []}')
    assert (ran.status, ran.json["results"][0]["objective"], ran.json["faults"][0]["code"]) == (0, 54, "no-start")
    assert "has no result for line Dip" in ran.err


@pytest.mark.parametrize("arguments", [("dip.hsp", "missing.json"), ("dip.hsp", "dip.hsp"), ("-", "-")])
def test_a_start_that_cannot_be_read_is_bad_input(arguments):
    ran = run("solve", arguments[0], "--start", arguments[1], stdin=DIP)
    assert (ran.status, ran.out) == (2, "")


FORMATS = ("json", "txt", "csv", "xlsx", "html", "svg")
OUT = [word for ending in FORMATS for word in ("--out", f"plan.{ending}")]
RUSHED = DIP.replace("cycle Part", "cycle Part every 50 s")


def files():
    return {path.name: path.read_bytes() for path in Path().glob("plan*")}


@pytest.mark.parametrize(
    "words",
    [
        ("solve", "rushed.hsp", "--start", "plan.json"),
        ("robust", "dip.hsp", "--cycle-time", 50),
        ("sweep", "what-if.hsp", "--vary", "pace=49,50", "--no-journal", "--processes", 1),
    ],
)
def test_finding_nothing_replaces_no_file(words):
    Path("rushed.hsp").write_text(RUSHED)
    Path("what-if.hsp").write_text("param pace = 50\n" + RUSHED.replace("50 s", "$pace"))
    run("solve", "dip.hsp", *OUT)
    before = files()
    ran = run(*words, *OUT, "--json")
    assert (ran.status, files()) == (1, before)
    assert [fault["code"] for fault in ran.json["faults"]] == ["kept"] * len(FORMATS)


def test_a_replan_that_finds_nothing_replaces_no_file(monkeypatch):
    def nothing(*arguments, **options):
        found = real(*arguments, **options)
        return evolve(found, result=LineResult(name="Day", kind="line", status="unknown"))

    real = replan.replan
    run("solve", "-", "--out", "first.json", *OUT, stdin=BATCH)
    before = files()
    monkeypatch.setattr(replan, "replan", nothing)
    assert (run("replan", "-", "first.json", "--at", 5, *OUT, stdin=BATCH).status, files()) == (3, before)


def test_an_empty_result_is_written_where_no_plan_is_lost():
    for name in ("Dip", "Again"):
        assert run("solve", "-", "--out", "plan.json", stdin=RUSHED.replace("Dip", name)).err == ""
        assert json.loads(Path("plan.json").read_text())["results"][0]["name"] == name


def test_one_block_that_finds_nothing_keeps_its_plan_and_the_others_get_theirs():
    run("solve", "-", "--out", "plan.json", "--out", "plan.csv", stdin=DIP + DIP)
    before = files()
    ran = run("solve", "-", "--out", "plan.json", "--out", "plan.csv", stdin=ROOMY + RUSHED)
    assert [result["objective"] for result in json.loads(files()["plan.json"])["results"]] == [62, 54]
    assert (ran.status, files()["plan.csv"]) == (1, before["plan.csv"])
    assert "keeps its earlier plan for line Dip" in ran.err and "are in plan-new.csv" in ran.err
    assert run("verify", "-", "plan-new.csv", stdin=ROOMY).status == 0
