"""Conflicts, mends, critical chains and changes."""

import json
import threading

import pytest
from attrs import evolve
from hypothesis import assume, given
from hypothesis import strategies as st

import timeway
from timeway.analyses import explain
from timeway.cli import main
from timeway.engine.control import Budget, Options
from timeway.engine.line.analysis import conflict
from timeway.engine.line.analysis.changes import faster, quicker_lifting
from timeway.engine.line.analysis.edits import eased, stepped, with_every
from timeway.engine.line.analysis.statements import statements_of
from timeway.engine.line.analysis.trials import Trial
from timeway.engine.line.schedule.schedule import Schedule
from timeway.engine.line.solve import verified
from timeway.engine.line.solvers.cycle import find_cycle
from timeway.output.line.explanation import explanation_report
from timeway.testing import FEATURES, lines

EXACT = FEATURES["lines"] - {"groups", "closed", "differing", "shortcuts"}


def text(tank="", soak="60..90", cycle="", more=""):
    """One tank: in 10, soak 60, out 10, and 4 to get back."""
    return f"""line L {{
      station Load; tank Plate {tank}; station Unload
      travel empty 2 s loaded 10 s
      recipe Bolt {{
        Load; Plate {soak}; Unload
      }}
      cycle Bolt {cycle}
      {more}
    }}"""


def one_tank(**parts):
    return timeway.parse(text(**parts), file="l.hsp")[0]


def status(line):
    return timeway.solve(line, workers=1).status


def test_a_conflict_names_the_statements_and_their_lines():
    why = explain(one_tank(cycle="every 80"))
    assert (why.status, why.conflict.proved, why.conflict.minimal) == ("infeasible", True, True)
    assert [(s.kind, s.file, s.line, s.text) for s in why.conflict.statements] == [
        ("slots", "l.hsp", 2, "tank Plate"),
        ("minimum", "l.hsp", 5, "Plate 60..90"),
        ("every_maximum", "l.hsp", 7, "cycle Bolt every 80"),
    ]
    assert [(m.statement.step, m.to, m.by, m.smallest) for m in why.mends] == [(1, 56, 4, True)]
    assert why.nearest_cycle_time == 84
    assert {m.statement.kind: m.to for m in why.other_mends} == {"slots": 2, "every_maximum": 84}


def test_no_window_mends_an_overworked_hoist():
    line = one_tank(cycle="every ..20")
    why = explain(line)
    assert [s.kind for s in why.conflict.statements] == ["every_maximum"]
    assert (why.mends, why.every_window_tried) == ((), True)
    assert "No change to a single step's window mends it" in explanation_report(line, why)


def test_a_margin_wider_than_its_window():
    why = explain(one_tank(soak="60..64", more="margin 5 s"))
    assert [s.kind for s in why.conflict.statements] == ["minimum", "maximum", "margin"]
    assert {m.statement.kind: m.to for m in why.mends + why.other_mends} == {"minimum": 54, "maximum": 70, "margin": 2}


def test_a_line_with_a_group_is_explained_without_claiming_a_proof():
    [line] = timeway.parse("""line G { station In; tank A; tank B; station Out; group Baths: A, B
        travel empty 2 s loaded 10 s; recipe R { In; Baths 60..64; Out }; margin 5 s; cycle R }""")
    why = explain(line)
    assert why.conflict.proved == (why.status == "infeasible")
    assert {s.kind for s in why.conflict.statements} == {"minimum", "maximum", "margin"}
    assert [mend.by for mend in why.mends] == [6, 6]


def test_minimality_is_not_claimed_when_trials_settle_nothing(monkeypatch):
    monkeypatch.setattr(conflict, "any_schedule", lambda *_: Trial(timeway.LineResult(name="", status="unknown")))
    line = one_tank(cycle="every 80")
    why = explain(line)
    assert set(why.conflict.statements) == set(statements_of(line))
    assert not why.conflict.minimal
    assert "not proved that each of them is needed" in explanation_report(line, why)


def test_the_chain_of_one_tank():
    why = explain(one_tank())
    assert [(link.kind, link.seconds, link.step) for link in why.chain.links] == [
        ("move", 10, 0),
        ("minimum", 60, 1),
        ("move", 10, 1),
        ("empty", 4, 0),
    ]
    assert (why.bottleneck.kind, why.bottleneck.name) == ("tank", "Plate")
    gains = {change.kind: change.gain for change in why.changes}
    assert why.changes[0].kind == "slots"
    assert (gains["minimum"], gains["maximum"]) == (6, 0)


@pytest.mark.parametrize(
    ("parts", "kind", "best"),
    [
        ({"soak": "0.."}, "hoist", None),
        ({"tank": "slots 3", "more": "carriers 2"}, "carriers", "carriers"),
        ({"cycle": "every 100"}, "cycle_time", "every_minimum"),
        ({"tank": "slots 2", "soak": "300.."}, "tank", "slots"),
    ],
)
def test_bottlenecks(parts, kind, best):
    why = explain(one_tank(**parts))
    assert why.bottleneck.kind == kind
    assert best is None or why.changes[0].kind == best


@pytest.mark.parametrize("cycle", ["", "every 80"])
def test_a_cancelled_analysis_claims_nothing(cycle):
    cancel = threading.Event()
    cancel.set()
    line = one_tank(tank="slots 2", cycle=cycle)  # with one slot, the bounds settle it with no search
    why = explain(line, cancel=cancel)
    assert why.status in ("feasible", "unknown")
    assert {change.status for change in why.changes} <= {"untried"}
    assert "interrupted" in explanation_report(line, why)


@pytest.mark.parametrize(("cycle", "code", "words"), [("", 0, "Critical chain"), ("every 80", 1, "from 60 s to 56 s")])
def test_the_command(tmp_path, capsys, cycle, code, words):
    (path := tmp_path / "l.hsp").write_text(text(cycle=cycle))
    assert main(["explain", str(path)]) == code
    assert words in capsys.readouterr().out
    assert main(["explain", str(path), "--json"]) == code
    [found] = json.loads(capsys.readouterr().out)["results"]
    assert (found["chain"] is None) == (found["conflict"] is not None) == bool(code)


@given(lines(max_moves=5, max_hoists=2, features=EXACT), st.integers(1, 10))
def test_conflicts_are_infeasible_and_minimal_and_mends_are_smallest(line, short):
    if (best := timeway.solve(line, workers=1).objective) is not None:
        most = max(line.tick, best - short * line.tick)
        line = with_every(line, most if short % 2 else 0, most)
    assume(status(line) == "infeasible")
    why = explain(line, workers=1)
    assert why.conflict.proved and why.conflict.minimal
    others = dict.fromkeys(set(statements_of(line)) - set(why.conflict.statements))
    assert status(eased(line, others)) == "infeasible"
    for statement in why.conflict.statements:
        assert status(eased(line, others | {statement: None})) == "optimal"
    for mend in why.mends + why.other_mends:
        assert mend.smallest
        assert status(eased(line, {mend.statement: mend.to})) == "optimal"
        if mend.to is not None:
            less = stepped(line, evolve(mend.statement, value=mend.to), -1)
            assert status(eased(line, {mend.statement: less})) == "infeasible"
    for statement in set(statements_of(line)) - {mend.statement for mend in why.mends}:
        if statement.kind in ("minimum", "maximum"):
            assert status(eased(line, {statement: None})) == "infeasible"
    assert line.name in explanation_report(line, why)


@given(lines(max_moves=6, max_hoists=2))
def test_chains_add_up_to_whole_cycles(line):
    finding = find_cycle(line, Budget(Options(workers=1, time_limit=10)))
    assume(finding.solution)
    schedule = Schedule(line, verified(line, finding))
    chain, cycle_time = schedule.chain, schedule.cycle_time
    assert sum(link.seconds for link in chain.links) == pytest.approx(chain.seconds)
    assert chain.cycle_time - line.tick + 1e-9 < chain.seconds / chain.cycles <= chain.cycle_time + 1e-9
    assert chain.cycle_time == cycle_time or (line.cycle.every and chain.cycle_time < cycle_time)
    recipes = {recipe.name: recipe for recipe in line.recipes}
    for link in chain.links:
        step = recipes[link.recipe].steps[link.step]
        if link.kind in ("loading", "unloading") or (link.kind == "minimum" and not line.groups):
            extra = (line.margin - line.baths(step.place)[0].wet) * (link.kind == "minimum")
            assert link.seconds == pytest.approx(max(0, step.window.minimum + extra))
        assert link.seconds >= 0 or link.kind != "empty" or line.groups


@given(lines(max_moves=4, max_hoists=2, features=EXACT))
def test_changes_are_confirmed_by_a_plain_solve(line):
    assume(status(line) == "optimal")
    why = explain(line, workers=1)
    assert [change.gain for change in why.changes] == sorted((change.gain for change in why.changes), reverse=True)
    for change in why.changes:
        edit = {"speed": faster, "lifting": quicker_lifting}.get(change.kind)
        reached = timeway.solve(edit(line) if edit else eased(line, {change.statement: change.to}), workers=1).objective
        if change.status == "no_gain":
            assert reached is None or reached >= why.cycle_time
        else:
            assert (change.status, change.cycle_time) == ("optimal", reached)
    assert "Critical chain" in explanation_report(line, why)
