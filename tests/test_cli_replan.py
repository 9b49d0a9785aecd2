import json
from pathlib import Path

import pytest
from cli_support import DIP, folder, run  # noqa: F401

import timeway


def day(*statements, aim=""):
    """Carriers enter at 0, 54, 108 s and so on, and each is out 50 s later."""
    return DIP.replace("line Dip", "line Day").replace("cycle Part", f"batch {aim} {{ {'; '.join(statements)} }}")


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


STOCK = "Stock: 3 x Part"


@pytest.fixture(autouse=True)
def stored(folder):  # noqa: F811
    (line,) = timeway.parse(day(STOCK))
    Path("plan.json").write_text(timeway.to_json([timeway.solve(line, workers=1)]))


def replan(text, *options):
    Path("day.hsp").write_text(text)
    return run("replan", "day.hsp", "plan.json", "--workers", 1, *options)


def edit(change):
    document = json.loads(Path("plan.json").read_text())
    change(document["results"][0])
    Path("plan.json").write_text(json.dumps(document))


def test_a_batch_report_has_completions_lateness_and_overstays():
    text = day("Old: Part in Bath for 47 s", "New: Part due 60 priority 3", aim="least lateness")
    ran = run("solve", "-", stdin=text)
    assert ran.status == 0
    assert {
        "Lateness 12 s, weighted by priority",
        "Finishing time 64 s for 2 carriers",
        "Late 1 of 2 jobs",
        "OVERSTAY: 1 carrier past a maximum; check the parts",
        "Old Bath 1 30..40 7 s",
        "Old Part 1 on line 10",
        "New Part 3 14 64 60 4",
    } <= set(words(ran.out))


def test_a_run_shows_its_start_up_steady_part_and_run_out():
    assert "4 x (Part) 54 0 50 112 50 212" in words(run("solve", "-", stdin=day("4 cycles of Part")).out)


def test_a_rush_job_goes_next_and_the_changes_are_shown():
    ran = replan(day(STOCK, "Rush: Part priority 2"), "--at", "20")
    assert (ran.status, ran.err) == (0, "")
    shown = {"Jobs added Rush", "Old finish 158 s (0:02:38)", "Stock 158 212 +54", "Rush 104 added"}
    assert shown <= set(words(ran.out))


def test_the_frozen_horizon_keeps_moves_that_have_not_begun():
    (new,) = replan(day(STOCK, "Rush: Part priority 2"), "--at", "20", "--freeze", "1 min", "--json").json["results"]
    entries = {move["carrier"]: move["start"] for move in new["moves"] if move["step"] == 0}
    assert entries == {"Stock/1": 0, "Stock/2": 54, "Rush": 108, "Stock/3": 162}
    assert new["replanned_at"] == 80
    assert {fate: n for fate, n in new["changes"]["moves"].items() if n} == {"kept": 4, "retimed": 2, "added": 2}


def test_a_new_plan_can_be_verified_and_replanned_in_turn():
    ran = replan(day(STOCK, "Bath down 55..100"), "--at", "00:00:20", "--out", "new.json", "--out", "new.txt", "--json")
    assert json.loads(Path("new.json").read_text()) == ran.json
    assert "Old finish" in Path("new.txt").read_text()
    assert run("verify", "day.hsp", "new.json").out.startswith("line Day: ok from 20 s, when it was replanned")
    again = run("replan", "day.hsp", "new.json", "--at", "2 min", "--json").json["results"][0]
    assert again["moves"] == ran.json["results"][0]["moves"]


def test_a_carrier_that_an_outage_traps_is_reported():
    ran = replan(day(STOCK, "H1 down 20..70"), "--at", "15")
    assert ran.status == 0
    assert "New overstays Stock/1 in Bath by 20 s" in words(ran.out)


def test_no_plan_is_no_success():
    ran = replan(day(STOCK, "H1 down 20.."), "--at", "15", "--json")
    (new,) = ran.json["results"]
    assert (ran.status, new["status"], new["changes"]) == (1, "infeasible", None)


def test_a_plan_with_nothing_but_its_moves_can_be_replanned():
    edit(lambda result: result.pop("completions"))
    changes = replan(day(STOCK), "--at", "60", "--json").json["results"][0]["changes"]
    assert changes["completions"] == [{"job": "Stock", "before": 158, "after": 158}]


def test_a_past_that_breaks_the_description_is_kept_with_a_warning():
    edit(lambda result: result["moves"][1].update(start=20, end=30))
    ran = replan(day(STOCK), "--at", "60", "--json")
    assert (ran.status, [fault["code"] for fault in ran.json["faults"]]) == (0, ["past"])
    assert "Stock/1 soaks 10 s in Bath" in ran.err


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda result: result["moves"][0].update(end=-5), "ends before it starts"),
        (lambda result: result["moves"][0].update(hoist="Z"), "uses Z"),
        (lambda result: result["moves"].pop(0), "do not follow its route"),
        (lambda result: result.update(replanned_at=1e12), "replanned_at must lie between"),
        (lambda result: result.update(status="unknown", objective=None), "not a plan for a batch"),
        (lambda result: result.update(name="Night"), "plan.json has no result for line Day"),
    ],
)
def test_a_damaged_or_foreign_plan_is_bad_input(change, cause):
    edit(change)
    ran = replan(day(STOCK), "--at", "60")
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "Missing option '--at'"),
        (["--at", "20:00"], "write 00:20:00 or 20:00:00"),
        (["--at", "5 m"], "is not a time"),
        (["--at", "-1"], "between 0 and"),
        (["--at", "1", "--out", "plan.json"], "it is an input"),
    ],
)
def test_bad_options(options, cause):
    ran = replan(day(STOCK), *options)
    assert ran.status == 2
    assert cause in ran.err


def test_only_batches_are_replanned_and_other_blocks_keep_their_results():
    assert "only a batch is replanned" in replan(DIP, "--at", "1").err
    run("solve", "-", "--out", "plan.json", stdin=DIP + day(STOCK))
    ran = replan(DIP + day(STOCK, "More: Part"), "--at", "1", "--out", "new.json")
    assert "line Dip is not a batch, so it is skipped" in ran.err
    assert run("verify", "day.hsp", "new.json").status == 0


def test_the_function_refuses_what_it_cannot_use():
    (line,), (plan,) = timeway.parse(day(STOCK)), timeway.from_json(Path("plan.json").read_text())
    with pytest.raises(TypeError, match="one LineResult"):
        timeway.replan(line, [plan], 5)
    with pytest.raises(timeway.InputError, match="freeze"):
        timeway.replan(line, plan, 5, freeze=-1)
    with pytest.raises(timeway.InputError, match="for line Day, not for line Dip"):
        timeway.replan(*timeway.parse(DIP), plan, 5)


def test_actual_times_come_from_a_file_of_events():
    Path("log").write_text('{"at": 0.3, "event": "started", "carrier": "Stock/1", "step": 0}\n\n')
    ran = replan(day(STOCK), "--at", "5", "--events", "log", "--json")
    assert ran.status == 0
    assert json.loads(ran.out)["results"][0]["moves"][0]["start"] == 0.3
    Path("log").write_text("\n{")
    assert "log, line 2" in replan(day(STOCK), "--at", "5", "--events", "log").err
