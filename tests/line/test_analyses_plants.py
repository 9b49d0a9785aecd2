"""The analyses on whole plants: rails, shuttles, resources, and patterns of several cycles."""

import pytest
from analysed import line_of, margins
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import timeway
from timeway import InputError, analyses
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis.changes import faster
from timeway.engine.line.analysis.edits import eased, stepped, with_every, wording
from timeway.engine.line.analysis.statements import statements_of
from timeway.engine.line.analysis.trials import is_exhausted
from timeway.engine.line.solvers.cycle import find_cycle
from timeway.output.line.explanation import explanation_report
from timeway.testing import PLANT_FEATURES, lines

PLANTS = lines(max_tanks=3, max_moves=6, max_hoists=2, features={*PLANT_FEATURES, "every", "loading", "handling"})
FEW = settings(max_examples=max(1, settings().max_examples // 4))


def u_line(every="", soak="10..20"):
    """The shuttle sets the pace: 40 s across and 30 s back."""
    return line_of(f"""line U {{
      rail Front {{ station Load at 0 m; tank A at 1 m; hoist F {{ speed 1 m/s }} }}
      rail Back {{ station Unload at 20 m; hoist B {{ speed 1 m/s }} }}
      shuttle X {{ berth Front at 2 m; berth Back at 21 m; ride 40 s; return 30 s }}
      recipe P {{ Load; A {soak}; X; Unload }}
      cycle P {every}
    }}""")


def manned(every=""):
    """One operator loads for 50 s and unloads for 40 s."""
    return line_of(f"""line M {{
      station Load; tank A; station Unload; travel empty 1 s loaded 2 s
      resource Operator count 1
      recipe P {{ Load 50 uses Operator; A 5..9 stay; Unload 40 uses Operator }}
      cycle P {every}
    }}""")


def baths(more=""):
    return line_of(f"""line G {{
      station Load at 0 m; tank A at 2 m; tank B at 9 m; station Unload at 3 m; group Baths: A, B
      hoist H {{ speed 1 m/s; lift 1 s; lower 1 s }}; {more}
      recipe P {{ Load; Baths 30..60; Unload }}; cycle P
    }}""")


def test_a_slow_shuttle_is_blamed_and_mended():
    why = analyses.explain(u_line("every 0..60"))
    assert {s.kind for s in why.conflict.statements} == {"ride", "return", "every_maximum"}
    assert why.conflict.proved
    assert why.conflict.minimal
    assert {(m.statement.kind, m.to) for m in why.other_mends} == {("ride", 30), ("return", 20), ("every_maximum", 70)}


def test_a_quicker_shuttle_is_offered():
    line = u_line()
    why = analyses.explain(line)
    assert [(c.kind, c.gain, c.on_chain) for c in why.changes if c.gain] == [("ride", 4, True), ("return", 3, True)]
    assert "shorten the ride of X from 40 s to 36 s" in explanation_report(line, why)
    assert not any(change.kind == "reach" or change.action.endswith("X, making 2") for change in why.changes)


def test_a_resource_is_blamed_and_one_more_is_offered():
    why = analyses.explain(manned("every 0..60"))
    assert sorted(s.kind for s in why.conflict.statements if s.resource) == ["count", "uses", "uses"]
    assert "add 1 to the count of Operator, making 2" in [mend.action for mend in why.other_mends]
    why = analyses.explain(manned())
    assert (why.bottleneck.kind, why.changes[0].kind, why.changes[0].cycle_time) == ("resource", "count", 45)


def test_faster_hoists_shorten_measured_times():
    line = line_of(
        "line L { station Load at 0 m; station Unload at 1 m; travel { Load: 0 11; Unload: 11 0 }\n"
        "hoist H { speed 1 m/s }; recipe P { Load; Unload }; cycle P }"
    )
    assert timeway.solve(faster(line)).objective == 20


def test_several_rails_are_not_sized():
    with pytest.raises(InputError, match="several rails"):
        analyses.fewest_hoists(u_line(), 100)


def test_a_given_cycle_time_is_not_called_the_best():
    answer = analyses.most_robust(baths(), 50)
    assert answer.result.restricted_bound is None
    assert not any("proved the best" in note for note in (*answer.notes, *answer.result.notes))


def test_a_verdict_on_a_mix_names_its_multiple():
    assert not any(note.startswith("this is") for note in analyses.best_multiple(baths(), 2).notes)


def test_only_the_restricted_bound_exhausts_a_search():
    found = find_cycle(with_every(baths(), 0, 22), Budget(Options()))
    assert (found.status, is_exhausted(found)) == ("unknown", True)
    assert not is_exhausted(evolve(found, restricted_bound=found.bound))


def test_a_pattern_of_several_cycles_is_analysed_by_its_cycle_time():
    line = baths("rotation free")
    safety, robust = analyses.safety(line), analyses.most_robust(line)
    assert safety.result.repeats_after > 1
    assert safety.cycle_times.least == safety.result.objective == robust.cycle_time == robust.result.objective


@FEW
@given(PLANTS, st.data())
def test_easing_a_statement_keeps_every_schedule(line, data):
    result = timeway.solve(line, workers=1, work_limit=1)
    statement = data.draw(st.sampled_from(statements_of(line)))
    for to in (None, statement.value and stepped(line, statement, 1)):
        assert wording(line, statement, to)
        after = timeway.solve(eased(line, {statement: to}), workers=1, work_limit=1)
        assert result.objective is None or (after.status != "infeasible" and after.bound <= result.objective)


@FEW
@given(PLANTS)
def test_every_analysis_answers_for_a_plant(line):
    why = analyses.explain(line, time_limit=1, workers=1)
    assert explanation_report(line, why)
    safety = analyses.safety(line, time_limit=1, workers=1)
    if span := safety.cycle_times:
        assert span.least <= safety.result.objective <= (span.most or safety.result.objective)
    robust = analyses.most_robust(line, time_limit=1, workers=1)
    assert robust.cycle_time == robust.result.objective
    if robust.margin is not None:
        exact = {(soak.recipe, soak.step) for soak in robust.exact}
        assert robust.margin == min(room for key, room in margins(line, robust.result) if key not in exact)
    best = analyses.best_multiple(line, 2, time_limit=0.5, workers=1)
    assert best.times is None or not timeway.verify(best.applied_to(line), best.result)
    if len(line.rails) < 2 and why.cycle_time:
        sizing = analyses.fewest_hoists(line, why.cycle_time, time_limit=1, workers=1)
        assert sizing.status != "infeasible"
        assert not sizing.result or not timeway.verify(sizing.applied_to(line), sizing.result)
    try:
        orders = analyses.move_orders(line, time_limit=0.5)
    except InputError:
        return
    assert why.status != "optimal" or orders[0].least == why.cycle_time
    assert why.status != "infeasible" or not orders
