"""Planning and replanning, on batches small enough to work by hand. Every solve passes the verifier."""

from pathlib import Path

import pytest
from attrs import evolve

import timeway
from timeway.dsl.line.parts import Cycle
from timeway.engine.control import Options
from timeway.engine.line.live.replan import replan
from timeway.engine.line.result import Overstay

EXAMPLES = Path(__file__).parents[2] / "examples"
LOADING = "Load 10..; Plate 20..30; Unload"


def line(jobs, aim="", *, more="", route="Load; Plate 20..30; Unload", load=""):
    """Moves take 5 s, and the empty hoist 2 s a place; so a carrier takes 30 s, and the next enters after 34 s."""
    text = f"""line Zinc {{
      station Load {load}; tank Plate; station Unload; travel empty 2 loaded 5; {more}
      recipe A {{ {route} }}
      batch {aim} {{ {jobs} }}
    }}"""
    return timeway.parse(text)[0]


def rail(jobs, aim="", *, more=""):
    text = f"""line Rail {{
      station Load at 0 m; tank P1 at 2 m; tank P2 at 4 m; station Unload at 6 m; group P: P1, P2; clearance 1 m
      hoist H1 {{ speed 1 m/s; lift 1; lower 1; reach -1 m .. 6 m }}; {more}
      hoist H2 {{ speed 1 m/s; lift 1; lower 1; reach 0 m .. 7 m }}
      recipe A {{ Load; P 40..50; Unload }}
      batch {aim} {{ {jobs} }}
    }}"""
    return timeway.parse(text)[0]


def solve(line, solver="auto", work_limit=1):
    return timeway.solve(line, solver=solver, work_limit=work_limit, workers=1)


def again(line, stored, at, freeze=0):
    return replan(line, stored, at, freeze, Options(work_limit=1, workers=1))


def entries(result):
    return {move.carrier: move.start for move in result.moves if move.step == 0}


@pytest.mark.parametrize("solver", ["kernel", "cpsat", "exhaustive"])
@pytest.mark.parametrize(
    ("jobs", "finish"),
    [
        ("J: 2 x A", 64),
        ("J: A release 3; H1 at Unload", 34),
        ("J: A; Plate down 20..40", 65),
        ("J: A release 1; Load down 0..9", 39),
        ("J: A; H1 down 10..30 at Load", 37),
        ("J: A; H1 down 32..40 at Load", 47),
        ("J: A on H1 from Load for 2.5", 28),
    ],
)
def test_least_finish(jobs, finish, solver):
    result = solve(line(jobs), solver)
    assert (result.status, result.objective, result.bound) == ("optimal", finish, finish)


def test_priority_and_listed_order_set_the_entries():
    assert entries(solve(line("J: A; K: A priority 2"))) == {"K": 0, "J": 34}
    assert entries(solve(line("J: A release 5; K: A priority 2", "in order"))) == {"J": 5, "K": 39}


@pytest.mark.parametrize("solver", ["kernel", "cpsat"])
def test_lateness_is_weighted_and_counts_a_jobs_last_carrier(solver):
    result = solve(line("J: 2 x A due 60; K: A due 62 priority 20", "least lateness"), solver)
    assert (result.status, result.lateness) == ("optimal", 38)
    assert [(done.job, done.end, done.late) for done in result.completions] == [("J", 98, 38), ("K", 30, 0)]


def test_without_time_to_search_the_weightiest_of_late_jobs_still_goes_first():
    result = solve(line("J: 40 x A due 30; K: A due 31 priority 9", "least lateness"), work_limit=0.03)
    assert entries(result)["K"] == 0


def test_any_free_bath_of_a_group_serves():
    assert {move.target for move in solve(rail("J: 2 x A")).moves} == {"P1", "P2", "Unload"}
    assert {move.target for move in solve(rail("J: 2 x A; P1 down")).moves} == {"P2", "Unload"}


def test_the_carriers_limit_holds_the_next_job_back():
    assert sorted(entries(solve(rail("J: 2 x A", more="carriers 1"))).values())[1] >= 50


def test_a_carrier_past_its_maximum_is_out_first_and_reported():
    result = solve(line("Old: A in Plate for 40; Rush: A priority 9; H1 at Load"))
    assert (result.status, result.overstays) == ("optimal", (Overstay("Old", 1, "Plate", 12),))


def test_a_carrier_that_is_already_unloaded_takes_no_slot():
    docked = line("J: A in Load step 0 for 2; K: A in Load step 2 for 1", route="Load 4; Plate 3; Load", load="slots 1")
    assert solve(docked).objective == 15


def test_a_new_job_does_not_take_a_running_carriers_margin():
    more = "margin 4; tank Dip; recipe B { Load; Dip 100..; Unload }"
    result = solve(line("Old: A in Plate for 12; New: B; H1 at Load", more=more))
    assert next(move.start for move in result.moves if move.carrier == "Old") <= 14


def test_hoists_that_are_bound_to_collide_are_refused_with_the_source_line():
    with pytest.raises(timeway.InputError, match="H1 and H2 cannot keep their clearance") as refusal:
        solve(rail("J: A on H1 from P2 for 0\nK: A on H2 from P2 for 5\n"))
    assert refusal.value.faults[0].span.line == 7


def test_a_hoist_parks_once_the_earlier_parking_lets_it():
    result = solve(rail("J: A release 20; H2 down 0..9 at P1; H1 down 10..18 at Unload"))
    assert (14, 6) in result.paths["H1"] or (13, 6) in result.paths["H1"]


def test_no_plan_outwaits_a_hoist_that_is_parked_for_good():
    result = solve(rail("J: A in P1; H2 down 5.. at P2"))
    assert result.status == "infeasible"
    assert "no way out was found for J" in result.notes[0]


def test_a_batch_without_a_plan_says_where_to_look():
    assert "no way through was found for J," in solve(line("J: A; Plate down 10..")).notes[0]
    assert "an outage that has no end" in solve(line("J: 3 x A; Plate down 70..")).notes[0]


def test_insertion_uses_a_tank_before_its_outage():
    assert min(entries(solve(line("J: 150 x A; Plate down 900..1000"), work_limit=0.01)).values()) == 0


def test_a_changeover_does_not_empty_the_line():
    first, second = solve(timeway.load(EXAMPLES / "changeover.hsp")[0]).runs
    assert first.first_entry == 0
    assert first.last_entry - first.first_entry == 7 * first.cycle
    assert first.last_entry < second.first_entry < first.end


def test_a_large_batch_keeps_the_pace_of_the_best_cycle():
    batch = rail("J: 120 x A")
    cycle = solve(evolve(batch, batch=None, cycle=Cycle(["A"])))
    assert solve(batch, work_limit=0.05).objective <= 120 * cycle.objective + 50


def test_a_plan_is_made_even_with_no_time_at_all():
    assert len(solve(rail("J: 150 x A"), work_limit=0).moves) == 300


def test_a_rush_job_goes_in_after_the_frozen_horizon():
    stored, rushed = solve(line("J: 3 x A")), line("J: 3 x A; Rush: A priority 2")
    assert entries(again(rushed, stored, 10)) == {"J/1": 0, "Rush": 34, "J/2": 68, "J/3": 102}
    assert entries(again(rushed, stored, 10, freeze=30)) == {"J/1": 0, "J/2": 34, "Rush": 68, "J/3": 102}


def test_the_horizon_ends_before_a_carrier_that_an_outage_would_catch():
    stored = solve(line("J: 2 x A"))
    for outage, entry in ("Plate down 50..80", 75), ("Load down 30..40", 40):
        assert entries(again(line(f"J: 2 x A; {outage}"), stored, 10, freeze=60))["J/2"] == entry


def test_an_outage_that_traps_a_carrier_is_reported_as_an_overstay():
    result = again(line("J: A; H1 down 10..50"), solve(line("J: A")), 10)
    assert result.overstays == (Overstay("J", 1, "Plate", 15),)


def test_a_carrier_that_is_being_loaded_stays_first_through_replans():
    def loaded(jobs):
        return line(jobs, route=LOADING, load="slots 1")

    held_up = loaded("J: A; Rush: A priority 2; H1 down 5..40")
    first = again(held_up, solve(loaded("J: A")), 4)
    second = again(held_up, first, 20)
    assert first.loading == second.loading == {"J": 0}
    assert entries(first) == entries(second) == {"J": 40, "Rush": 74}


@pytest.mark.parametrize("at", [31, 35, 70, 500])
def test_a_late_job_is_replanned_while_it_is_unloaded_and_after(at):
    late = line("J: 2 x A due 1", "least lateness", route="Load; Plate 20..30; Unload 9..")
    result = again(late, solve(late), at)
    assert (result.status, result.lateness) == ("optimal", 63)


def test_a_stored_plan_with_two_carriers_in_one_slot_is_refused():
    two = line("J: A; K: A", "in order")
    stored = solve(two)
    moves = [evolve(m, start=10, end=15) if (m.carrier, m.step) == ("K", 0) else m for m in stored.moves]
    with pytest.raises(timeway.InputError, match="J, K in Plate"):
        again(two, evolve(stored, moves=tuple(moves)), 20)


@pytest.mark.parametrize(("limit", "doubt"), [(0, True), (30, False)])
def test_an_overstay_that_is_not_proved_least_may_be_avoidable(limit, doubt):
    (line,) = timeway.parse("""line L { station In; tank A; tank B; station Out; travel empty 2 s loaded 10 s
        recipe P { In; A 60..62; Out }; recipe Q { In; B 60..62; Out }
        batch { J: P in A for 60 s; K: Q in B for 60 s } }""")
    result = timeway.solve(line, time_limit=limit)
    assert result.overstays
    assert any("may be avoidable" in note for note in result.notes) == doubt


def test_a_move_that_is_due_to_end_at_time_0_ends_then():
    (line,) = timeway.parse("""line G { station Load; tank T; station Unload; travel empty 0 s loaded 1 s
        recipe R { Load; T 0; Unload }; batch { J: R on H1 from T to Unload for 1 s } }""")
    assert (result := timeway.solve(line)).objective == 0
    assert result.status == "optimal"


@pytest.mark.parametrize("at", [3, 3.5])
def test_a_replan_remembers_where_a_hoist_was_parked(at):
    (line,) = timeway.parse("""line L { station Load; tank T1; tank T2; station Unload; travel empty 1 s loaded 1 s
        recipe R { Load; T1 2..3; Unload }; batch { J: R release 1; H1 down 1..3 at T2 } }""")
    assert timeway.replan(line, timeway.solve(line), at=at).result.moves[0].start >= 5
