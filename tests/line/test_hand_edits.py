"""The transports table read back: verified, analysed, and retimed around edits."""

import csv
import random
from pathlib import Path

import pytest
from cli_support import BATCH, DIP, ROOT, folder, run  # noqa: F401
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import timeway
from timeway import testing
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.schedule.transports import Transports

TWO = ROOT / "examples" / "two-hoists.hsp"


def tables(line, result):
    timeway.write("t.csv", line, result, table="transports")
    timeway.write("r.csv", line, result, table="rotation")
    with open("t.csv", encoding="utf-8-sig") as stream:
        return [row | {"Pin": "", "Follows": ""} for row in csv.DictReader(stream)]


def save(rows, delimiter=","):
    with open("t.csv", "w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.DictWriter(stream, list(rows[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


def solved(text):
    Path("line.hsp").write_text(text)
    [line] = timeway.parse(text)
    return line, tables(line, timeway.solve(line, workers=1))


def program(line, result):
    rows = Transports(Schedule(line, result)).rows
    return {(row.hoist, row.recipe, row.step, row.start) for row in rows if row.step is not None}


@settings(
    max_examples=40, deadline=None, derandomize=True, phases=["generate"], suppress_health_check=list(HealthCheck)
)
@given(
    st.one_of(testing.lines(), testing.lines(features=testing.FEATURES["lines"] | testing.PLANT_FEATURES)),
    st.integers(0, 999),
)
def test_any_edit_is_kept_or_named_and_none_gives_the_schedule_back(line, seed):
    assume(line.cycle)
    result, chance = timeway.solve(line, workers=1, work_limit=0.2), random.Random(seed)
    assume(result.objective)
    rows = tables(line, result)
    Path("line.hsp").write_text(timeway.dumps(line))
    verdict = run("verify", "line.hsp", "t.csv", "r.csv")
    assert verdict.status == 0 and "not checked" not in verdict.out, verdict
    same = timeway.retime(line, "t.csv", "r.csv")
    assert (same.conflicts, same.changes, same.result.objective) == ((), (), result.objective)
    assert timeway.safety(line, result).result.moves == result.moves
    moves = [row for row in rows if row["Recipe step"]]
    pinned = chance.sample(moves, min(2, len(moves)))
    for row in pinned:
        row["Start (s)"] = f"{max(0, float(row['Start (s)']) + chance.randint(-9, 20) * line.tick):.3f}"
        row["Pin"] = "x"
    if chance.random() < 0.3:
        chance.choice(moves)["Hoist"] = chance.choice(line.hoists).name
    chance.shuffle(rows)
    save(rows)
    answer = timeway.retime(line, "t.csv", "r.csv")
    assert bool(answer.conflicts) != bool(answer.result)
    if answer.result:
        assert timeway.verify(line, answer.result) == []
        cycle = answer.result.objective * round(float(rows[0]["Cycle time (s)"]) / result.objective)
        kept = sorted(shift.start for shift in answer.changes if shift.pinned)
        assert kept == pytest.approx(sorted(round(float(row["Start (s)"]), 6) % cycle for row in pinned))


def test_a_new_start_is_a_pin_and_the_cycle_grows_only_if_it_must():
    line, rows = solved(DIP)
    rows[1]["Start (s)"] = "45"
    save(rows)
    assert program(line, timeway.retime(line, "t.csv").result) == {("H1", "Part", 0, 5), ("H1", "Part", 1, 45)}
    rows[0]["Pin"] = "x"
    save(rows)
    assert "59 s, grown from 54 s" in run("retime", "line.hsp", "t.csv", "--out", "new.json").out
    assert run("safety", "line.hsp", "new.json", "--json").json["results"][0]["margin"] == 5


def test_a_conflict_names_its_rows_and_chain_and_writes_nothing():
    _, rows = solved(DIP)
    rows[0]["Pin"], rows[1]["Start (s)"] = "x", "37"
    save(rows)
    ran = run("retime", "line.hsp", "t.csv", "--json", "--out", "new.json")
    [conflict] = ran.json["results"][0]["conflicts"]
    assert (ran.status, conflict["seconds"], Path("new.json").exists()) == (1, 3, False)
    assert conflict["rows"] == ["T1 (Load to Bath)", "T2 (Bath to Unload)"]
    assert [link["kind"] for link in conflict["chain"]] == ["move", "minimum"]
    assert run("verify", "line.hsp", "t.csv").status == 1
    assert run("safety", "line.hsp", "t.csv").status == 2


def test_a_row_follows_another():
    text = DIP.replace("tank Bath", "tank Bath; tank Rinse").replace("30..40;", "30..; Rinse 30..;")
    line, rows = solved(text)
    assert [row["Recipe step"] for row in rows] == ["0", "2", "1"]
    rows[1]["Follows"] = "3"
    save(rows)
    result = timeway.retime(line, "t.csv").result
    assert [row.move.step for row in Schedule(line, result).timetable] in ([0, 1, 2], [1, 2, 0], [2, 0, 1])


def test_a_hoist_that_cannot_reach_is_named():
    line, rows = solved(TWO.read_text())
    rows[0]["Hoist"] = "Right"
    save(rows)
    assert "Right" in timeway.retime(line, "t.csv").conflicts[0].message
    assert run("verify", "line.hsp", "t.csv").status == 1


def test_edited_guards_are_noticed_in_a_sorted_sheet_with_semicolons():
    _, rows = solved(TWO.read_text())
    rows = [row | {"Start (s)": f"{float(row['Start (s)']):.2f}".replace(".", ",")} for row in rows[::-1]]
    save(rows, ";")
    assert run("verify", "line.hsp", "t.csv", "r.csv").out == "line Nickel: ok\n"
    save([rows[0] | {"Wait at (m)": "3,5"}, *rows[1:]], ";")
    assert "not checked: edited waiting places" in run("verify", "line.hsp", "t.csv").out
    save([row | {name: "" for name in row if name.endswith(" after")} for row in rows], ";")
    ran = run("verify", "line.hsp", "t.csv")
    assert ran.status == 1 and "is empty, but these times need" in ran.out


def test_a_batch_is_verified_but_not_retimed():
    solved(BATCH)
    assert "ok, but not checked: the waiting places" in run("verify", "line.hsp", "t.csv").out
    assert "replanned, not retimed" in run("retime", "line.hsp", "t.csv").err
