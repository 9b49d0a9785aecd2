"""`simulate` for lines."""

from pathlib import Path

import pytest
from cli_support import BATCH, OTHER_KINDS, folder, run  # noqa: F401

import timeway
from timeway.engine.line.live import floor, simulation
from timeway.engine.line.live.shift import Shift

TIGHT = """line Tight {
  station Load; tank Etch; tank Plate; tank Rinse; station Unload
  travel empty 2 s loaded 10 s
  recipe Bolt { Load; Etch 60..70; Plate 100..110; Rinse 30..40; Unload }
  cycle Bolt
}
"""
LINE = timeway.parse(TIGHT)[0]


def test_an_undisturbed_shift_keeps_the_best_cycle():
    (trial,) = timeway.simulate(LINE, hours=1, seeds=1).trials
    assert trial.throughput == pytest.approx(3600 / timeway.solve(LINE).objective, abs=0.01)
    assert (trial.overstays, trial.shifts[0].changed_moves, trial.shifts[0].stuck) == (0, 0, 0)


def test_the_verdict_names_the_least_safe_delay():
    ran = run("simulate", "-", "--hours", 1, "--late", 8, "--delay", "9,0", "--delay", 8, stdin=TIGHT)
    assert ran.status == 0 and "--delay 8 is the least tried that gave no overstay; it costs" in ran.out
    assert "try --delay 8" in run("simulate", "-", "--hours", 1, "--late", 8, "--delay", 0, stdin=TIGHT).out


def test_a_seed_gives_the_same_shift_alone_or_among_others():
    given = {"hours": 2, "late": 2, "arrivals": 15, "breakdowns": 2, "due": 300}
    shifts = timeway.simulate(LINE, **given).trials[0].shifts
    assert timeway.simulate(LINE, seed=2, seeds=1, **given).trials[0].shifts == shifts[2:]
    assert len({shift.lateness for shift in shifts}) == 3


def test_the_cycle_is_searched_once_for_each_delay(monkeypatch):
    searched = []

    def counted(line, delay, idle=False):
        searched.extend([delay] * (not idle))
        return Shift(line, delay, idle=idle)

    monkeypatch.setattr(simulation, "Shift", counted)
    timeway.simulate(LINE, hours=0.1, delay=[1, 0, 1])
    assert searched == [0, 1]


def test_jobs_that_never_enter_count_as_late():
    (shift,) = timeway.simulate(LINE, hours=1, arrivals=200, due=0, seeds=1).trials[0].shifts
    assert shift.late_jobs > 3 * shift.finished


def test_a_shift_that_the_replay_rejects_is_no_answer(monkeypatch):
    monkeypatch.setattr(floor.Random, "uniform", lambda *_: -5)  # moves take less than they can
    with pytest.raises(timeway.EngineError, match="replay rejects"):
        timeway.simulate(LINE, hours=0.2, late=1)


def test_a_shift_with_no_arrival_gives_no_verdict():
    ran = run("simulate", "-", "--hours", 0.01, "--arrivals", 0.01, "--out", "shift.html", stdin=TIGHT)
    assert ran.status == 0 and "tell nothing" in ran.out


def test_a_shift_too_short_for_a_pace_has_none():
    assert timeway.simulate(LINE, hours=0.08).trials[0].throughput is None
    assert "try more --hours" in run("simulate", "-", "--hours", 0.08, stdin=TIGHT).out


def test_the_shift_is_drawn_and_names_stay_text():
    text = TIGHT.replace("Tight", '"<i>x</i>"').replace("Plate", '"<u>y</u>"')
    options = ("--hours", 1, "--late", 2, "--breakdowns", 3, "--out", "shift.html", "--out", "shift.json", "--json")
    ran, page = run("simulate", "-", *options, stdin=text), Path("shift.html").read_text("utf-8")
    assert (ran.status, Path("shift.json").read_text("utf-8")) == (0, ran.out)
    assert "Time-way diagram" in page and "&lt;u&gt;y" in page and "<i>x" not in page and "<u>y" not in page


@pytest.mark.parametrize(
    ("text", "options", "told"),
    [
        (BATCH, (), "needs a `cycle`"),
        (TIGHT, ("--hours", "nan"), "hours"),
        (TIGHT, ("--seeds", 0), "seeds"),
        (TIGHT, ("--delay", "1,x"), "not a time"),
        (TIGHT, ("--due", 60), "needs `arrivals`"),
        (TIGHT, ("--time-limit", 5), "for a flow rack"),
        (TIGHT, ("--out", "shift.xlsx"), "writes .html"),
        (OTHER_KINDS["flowrack"], ("--late", 0), "--late is for a line"),
    ],
)
def test_refusals(text, options, told):
    ran = run("simulate", "-", *options, stdin=text)
    assert ran.status == 2 and told in ran.err


def test_a_rack_beside_a_line_is_simulated_alone_unless_an_option_is_for_lines():
    rack = OTHER_KINDS["flowrack"]
    assert run("simulate", "-", stdin=TIGHT + rack).out == run("simulate", "-", stdin=rack).out
    assert run("simulate", "-", "--hours", 0.1, stdin=TIGHT + rack).out.startswith("line Tight")
