"""Advice on lines that are too large to solve for every change."""

import threading

import pytest

import timeway
from timeway.engine.control import Options
from timeway.engine.line.analysis import explanation
from timeway.engine.line.analysis.additions import more_baths, more_hoists
from timeway.output.line.explanation import explanation_report


def line_of(baths="tank B at 2 m closed; group G: A, B", step="G 300..400", every="", more=""):
    return timeway.parse(f"""line L {{
      station In at 0 m; tank A at 1 m; {baths}; tank R at 3 m; station Out at 4 m
      hoist H {{ speed 1 m/s; lift 5 s; lower 5 s; reach 0 m .. 4 m }}
      recipe P {{ In; {step}; R 5..60; Out }}; cycle P {every}
      {more}
    }}""")[0]


@pytest.fixture
def as_plant(monkeypatch):
    monkeypatch.setattr(explanation, "_PLANT_MOVES", 0)


def explained(line, **options):
    why = explanation.explain(line, Options(work_limit=20, **options))
    return why, explanation_report(line, why)


def test_a_closed_bath_is_opened_before_one_is_built(as_plant):
    why, report = explained(line_of())
    assert (why.bottleneck.name, why.changes[0].action) == ("G", "open B")
    assert why.changes[0].cycle_time == timeway.solve(line_of("tank B at 2 m; group G: A, B")).objective
    assert "Bottleneck" in report.splitlines()[1]
    assert "Critical chain" not in report


@pytest.mark.parametrize(("baths", "step", "at"), [("tank B at 2 m; group G: A, B", "G", 3), ("tank B at 2 m", "A", 2)])
def test_a_new_bath_lengthens_the_rail(as_plant, baths, step, at):
    line = line_of(baths, f"{step} 300..400")
    best = explained(line)[0].changes[0]
    assert best.kind == "bath"
    assert f"at {at} m, moving all beyond by 1 m" in best.action
    built = next(more_baths(line)).edit()
    assert ([place.at for place in built.places], built.hoists[0].reach) == ([0, 1, 2, 3, 4, 5], (0, 5))
    assert timeway.solve(built).objective == best.cycle_time


def test_a_resource_is_added(as_plant):
    why, _ = explained(line_of("tank B at 2 m; group G: A, B", "G 300..400 uses Power", more="resource Power count 1"))
    assert (why.bottleneck.name, why.changes[0].kind) == ("Power", "count")


@pytest.mark.parametrize("moves", [0, 30])
def test_another_hoist_mends_an_overworked_one(monkeypatch, moves):
    monkeypatch.setattr(explanation, "_PLANT_MOVES", moves)
    line = line_of(step="A 5..60", every="every ..36")
    why, report = explained(line)
    assert (why.status, why.remedies[0].kind) == ("infeasible", "hoist")
    assert timeway.solve(next(more_hoists(line)).edit()).objective <= why.remedies[0].cycle_time <= 36
    assert "add a hoist like H, for 0 m .. 4 m, with a clearance of 1 m" in report


def test_a_note_says_when_no_change_is_enough(as_plant):
    why, report = explained(line_of(every="every ..20"))
    assert not why.remedies
    assert [mend.statement.kind for mend in why.other_mends] == ["every_maximum"]
    assert "no single change was found to be enough" in report


def test_a_conflict_that_was_not_reduced_is_summed_up(as_plant):
    line = line_of(every="every ..20")
    why, _ = explained(line)
    whole = explanation.Conflict(tuple(explanation.statements_of(line)), proved=True, minimal=False)
    report = explanation_report(line, explanation.evolve(why, conflict=whole))
    assert "longest soaks" in report
    assert "soaks in" not in report


@pytest.mark.parametrize("every", ["", "every ..20", "every ..400"])
def test_a_cancelled_analysis_claims_no_gain(as_plant, every):
    (cancel := threading.Event()).set()
    why, report = explained(line_of(every=every), cancel=cancel)
    assert not any(change.gain for change in why.changes)
    assert "interrupted" in report
