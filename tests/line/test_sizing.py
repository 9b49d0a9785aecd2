"""The fewest hoists that reach a cycle time."""

import json
import threading

import pytest
from attrs import evolve
from hypothesis import assume, given, settings

import timeway
from timeway.analyses import fewest_hoists
from timeway.cli import main
from timeway.testing import lines

# Four moves of 12 s and 8 s to get back: one hoist needs 56 s.
TEXT = """line L {
  station Load at 0 m; tank A at 2 m; tank B at 4 m; tank C at 6 m; station Unload at 8 m
  hoist H1 { speed 1 m/s; lift 5 s; lower 5 s }
  recipe R { Load; A; B; C; Unload }
  cycle R
}"""
[LINE] = timeway.parse(TEXT)


@pytest.mark.parametrize(("cycle_time", "hoists"), [(56, 1), (55, 2)])
def test_the_fewest_is_proved_and_its_schedule_verifies(cycle_time, hoists):
    sizing = fewest_hoists(LINE, cycle_time)
    assert (sizing.status, sizing.hoists) == ("optimal", hoists)
    assert [count.status for count in sizing.counts] == ["infeasible"] * (hoists - 1) + ["feasible"]
    assert sizing.result.objective <= cycle_time
    assert timeway.verify(sizing.applied_to(LINE), sizing.result) == []
    assert any("clearance" in note for note in sizing.notes) == (hoists > 1)


def test_fewer_hoists_take_over_the_zones_and_the_better_one_is_kept():
    slow = evolve(LINE.hoists[0], lift=20, reach=(0, 4))
    line = evolve(LINE, hoists=[slow, evolve(LINE.hoists[0], name="Quick", reach=(4, 8))], clearance=1)
    assert [(hoist.name, hoist.reach) for hoist in fewest_hoists(line, 56).fleet] == [("Quick", (0, 8))]


def test_no_number_of_hoists_shortens_a_soak():
    sizing = fewest_hoists(timeway.parse(TEXT.replace("A; B", "A 100..; B"))[0], 90)
    assert (sizing.status, sizing.hoists, len(sizing.counts)) == ("infeasible", None, 32)


def test_given_travel_times_allow_one_hoist_only():
    [line] = timeway.parse("line L { tank A; tank B; travel empty 2 loaded 10; recipe R { A; B }; cycle R every 11 }")
    sizing = fewest_hoists(line)
    assert (sizing.status, [count.status for count in sizing.counts]) == ("unknown", ["infeasible"])
    assert fewest_hoists(line, 12).hoists == 1


@pytest.mark.parametrize("cycle_time", [None, 0, -1, float("nan"), "60"])
def test_a_missing_or_bad_cycle_time_is_refused(cycle_time):
    with pytest.raises(timeway.InputError):
        fewest_hoists(LINE, cycle_time)


def test_a_cancelled_search_claims_nothing():
    cancel = threading.Event()
    cancel.set()
    sizing = fewest_hoists(LINE, 55, cancel=cancel)
    assert (sizing.status, sizing.notes) == ("unknown", ("the search was interrupted",))


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "l.hsp").write_text(TEXT.replace("cycle R", "cycle R every 55"))
    assert main(["size", str(path)]) == 0
    assert "Fewest hoists  2 (proved)" in capsys.readouterr().out
    assert main(["size", str(path), "--cycle-time", "60", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["results"][0]["hoists"] == 1
    assert main(["size", str(path), "--cycle-time", "2"]) == 1


@settings(max_examples=15)
@given(lines(max_moves=4, max_hoists=2))
def test_a_line_needs_no_more_hoists_than_it_has_for_its_own_cycle_time(line):
    assume(best := timeway.solve(line, workers=1).objective)
    sizing = fewest_hoists(line, best, workers=1)
    assert sizing.hoists <= len(line.hoists)
    assert timeway.verify(sizing.applied_to(line), sizing.result) == []
