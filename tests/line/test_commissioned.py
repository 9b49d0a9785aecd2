"""Runs that are held to `every` or to a stored cycle, and the short programs around stored cycles."""

import math

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import timeway
from timeway import Batch, Cycle, InputError, Run
from timeway.cli import commands
from timeway.testing import FEATURES, PLANT_FEATURES, lines

PLANT = """line P {
  station Load; tank Degrease; tank Rinse; tank Coat slots 2; station Unload
  travel empty 2 s loaded 8 s
  recipe Hinge  { Load; Degrease 60..120; Rinse 15..60; Coat 150..200; Unload }
  recipe Spring { Load; Degrease 40..90; Coat 90..120; Unload }
  WORK
}"""


def plant(work):
    return timeway.parse(PLANT.replace("WORK", work))[0]


def solve(line, **options):
    return timeway.solve(line, work_limit=0.05, **options)


def key(move, start):
    return (
        round(start, 4),
        round(move.end - move.start, 4),
        move.recipe,
        move.step,
        move.source,
        move.target,
        move.hoist,
    )


def endless(stored, shift, start, end):
    """The moves that the stored cycle, put off by `shift`, begins in this time."""
    period = stored.objective * stored.repeats_after
    return sorted(
        key(move, move.start + shift + lap * period)
        for move in stored.moves
        for first in [math.floor((start - shift - move.start) / period)]
        for lap in range(first, first + 3 + int((end - start) / period))
        if start - 1e-6 < move.start + shift + lap * period < end - 1e-6
    )


def begun(result, start, end):
    return sorted(key(move, move.start) for move in result.moves if start - 1e-6 < move.start < end - 1e-6)


@st.composite
def commissioned(draw, always):
    """A plant, and two of its cycles."""
    line = draw(
        lines(max_moves=8, max_soak=15, max_hoists=2, features=FEATURES["lines"] | PLANT_FEATURES, always=always)
    )
    other = Cycle([draw(st.sampled_from(line.cycle.carriers))])
    stored = [solve(line), solve(evolve(line, cycle=other))]
    assume(all(result.moves for result in stored))
    return line, [line.cycle, other], stored


@pytest.mark.parametrize("feature", ["groups", *sorted(PLANT_FEATURES)])
@settings(max_examples=max(3, settings().max_examples // 10))
@given(data=st.data())
def test_the_steady_part_of_each_run_is_its_stored_cycle_shifted(feature, data):
    line, mixes, stored = data.draw(commissioned([feature]))
    found = timeway.changeover(line, *stored)
    assert timeway.verify(found.line, found.result) == []
    for cycle, before, after in zip(stored, found.programs, found.programs[1:]):
        shift = before.end - (before.joins.cycle - 1) * cycle.objective - before.joins.at
        assert begun(found.result, before.end, after.start) == endless(cycle, shift, before.end, after.start)
        laps = (after.start - shift - (after.leaves.cycle - 1) * cycle.objective - after.leaves.at) / cycle.objective
        assert laps / cycle.repeats_after == pytest.approx(round(laps / cycle.repeats_after), abs=1e-4)

    runs = [Run(data.draw(st.integers(1, 5)), evolve(mix, every=None)) for mix in mixes]
    batch = evolve(found.line, batch=Batch(runs=runs))
    result = solve(batch, cycles=stored)
    for cycle, jobs in zip(stored, batch.batch.run_jobs):
        own = [move for move in result.moves if move.carrier in {job.name for job in jobs}]
        end, mine = result.objective + 1, {key(move, move.start) for move in own}
        assert any(mine <= set(endless(cycle, own[0].start - move.start, 0, end)) for move in cycle.moves)


def test_a_run_keeps_its_every():
    line = plant("batch { 4 cycles of Hinge every 150.5; 3 cycles of 2 Spring every 300..400 }")
    result = solve(line)
    assert [run.cycle for run in result.runs] == [150.5, 300]
    assert result.runs[0].last_entry - result.runs[0].first_entry == 3 * 150.5
    assert timeway.parse(timeway.dumps(line)) == [line]
    with pytest.raises(InputError, match="every"):
        timeway.replan(line, result, 100)


def test_the_verifier_checks_a_runs_every():
    hasty = evolve(solve(plant("batch { 4 cycles of Hinge }")), runs=())
    assert [fault.code for fault in timeway.verify(plant("batch { 4 cycles of Hinge every 150 }"), hasty)] == ["run"]


def test_a_run_that_cannot_keep_its_every_gets_no_plan():
    result = solve(plant("batch { 4 cycles of Hinge every 20 }"))
    assert result.status == "unknown"
    assert any("no cycle was found for run 1" in note for note in result.notes)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        ("batch { 3 cycles of Spring }", "no run has its mix, 1 Hinge"),
        ("batch { 3 cycles of Hinge every 500 }", "in run 1"),
        ("batch { 3 cycles of Hinge; Rinse down 100.. }", "out of service"),
        ("margin 25 s; batch { 3 cycles of Hinge }", "stored cycle 1 cannot be followed"),
        ("cycle Hinge", "has no runs"),
    ],
)
def test_a_stored_cycle_that_does_not_fit_is_refused(work, cause):
    stored = solve(plant("cycle Hinge"))
    with pytest.raises(InputError, match=cause):
        solve(plant(work), cycles=[stored])


def test_no_sooner_changeover_passes_the_verifier():
    line = plant("cycle Hinge")
    found = timeway.changeover(line, solve(line), solve(plant("cycle Spring")))
    first, second = found.result.runs
    for sooner in range(1, int(second.first_entry - first.last_entry)):
        moves = [
            evolve(move, start=move.start - sooner, end=move.end - sooner) if move.recipe == "Spring" else move
            for move in found.result.moves
        ]
        plan = evolve(found.result, moves=tuple(moves), objective=max(m.end for m in moves), runs=(), completions=())
        assert timeway.verify(found.line, plan)


@settings(max_examples=max(3, settings().max_examples // 2))
@given(commissioned([]), st.integers(1, 5))
def test_a_run_keeps_the_cycle_time_that_its_line_can(drawn, cycles):
    line, mixes, stored = drawn
    assume(line.rotation == "fixed")
    runs = [Run(cycles, evolve(mix, every=(own.objective, None))) for mix, own in zip(mixes, stored)]
    batch = evolve(line, cycle=None, batch=Batch(runs=runs), resolution=min(own.resolution for own in stored))
    assert [run.cycle for run in solve(batch, cycles=stored).runs] == pytest.approx([own.objective for own in stored])
    assert timeway.verify(batch, solve(batch)) == []


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command):
        return commands.run(command.split(), lambda _: False)

    for name, work in (("a", "cycle Hinge"), ("b", "cycle Spring"), ("day", "batch { 3 cycles of Spring }")):
        (tmp_path / f"{name}.hsp").write_text(PLANT.replace("WORK", work))
        assert run(f"solve {name}.hsp --out {name}.json") == 0
    assert run("changeover a.hsp a.json b.json --out c.json --out c.hsp --out c.csv --out c.xlsx --out c.html") == 0
    assert run("verify c.hsp c.json") == 0
    rows = (tmp_path / "c.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    assert {row.partition(",")[0] for row in rows} == {"start-up", "changeover", "run-out"}
    assert run("changeover a.hsp a.json --table transports --out t.csv") == 0
    assert "Lift after" in (tmp_path / "t.csv").read_text(encoding="utf-8-sig")
    assert run("solve day.hsp --follow b.json") == 0
    capsys.readouterr()
    for command, cause in (("solve day.hsp --follow a.json", "no run has"), ("changeover a.hsp day.json", "a batch")):
        assert run(command) != 0
        assert cause in capsys.readouterr().err
