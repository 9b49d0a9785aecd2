"""Plants on which the engine once went wrong. Every solve passes the verifier."""

import pytest

import timeway

RAILS = """line L {{
  rail Front {{ station Load at 0 m; hoists 2 {{ speed 1 m/s; lift 2; lower 2; reach -2 m .. 6 m }}; clearance 1 m }}
  rail Back {{ tank T1 at 0 m; tank T2 at 3 m; station Out at 5 m; hoist B {{ speed 1 m/s; lift 1; lower 2 }} }}
  shuttle X {{ berth Front at 3 m; berth Back at 4 m; ride 30; return 29 }}
  group Baths: T1, T2; resource Operator
  recipe P {{ Load; X; Baths {soak}; Out {unloading} }}
  {demand}
}}"""


def plant(demand, soak="20", unloading=""):
    return timeway.parse(RAILS.format(demand=demand, soak=soak, unloading=unloading))[0]


def test_a_shuttle_waits_for_a_move_that_starts_late_for_a_near_bath():
    result = timeway.solve(plant("cycle P", soak="100"), workers=1)
    assert result.restricted_bound == result.objective and {move.target for move in result.moves} >= {"T1", "T2"}


def test_two_carriers_cannot_have_been_on_a_shuttle_at_once():
    with pytest.raises(timeway.InputError, match="J2 cannot have been on X so soon after J1"):
        timeway.solve(plant("batch { J1: P on B from X to T1 for 1 s; J2: P in X for 9 s }"))


def test_an_unchanged_batch_can_be_replanned_while_a_carrier_waits_to_be_unloaded():
    line = plant("batch { J: 3 P }", soak="70.. uses Operator", unloading="60 uses Operator")
    plan = timeway.solve(line, workers=1, work_limit=0.2)
    for at in range(0, int(plan.objective), 29):
        assert timeway.replan(line, plan, at, workers=1, work_limit=0.02).result.objective <= plan.objective


def test_every_choice_of_baths_is_tried_however_they_are_listed():
    text = """line Zinc {{
      station Load at 0 m; tank Clean at 1 m; tank Zn1 at 2 m; tank Zn2 at 3 m; tank Zn3 at 4 m; tank Rinse at 5 m
      station Unload at 6 m; group Zn: {}; hoist H1 {{ speed 0.5 m/s; lift 5; lower 5 }}
      recipe A {{ Load; Clean 60..70; Zn 140..150; Rinse 40..50; Unload }}; cycle A
    }}"""
    for baths in ("Zn3, Zn2, Zn1", "Zn1, Zn2, Zn3", "Zn2, Zn3, Zn1"):
        result = timeway.solve(timeway.parse(text.format(baths))[0])
        assert result.objective == result.restricted_bound == 92
        assert any("best one-cycle program" in note for note in result.notes)


@pytest.mark.parametrize("solver", ["kernel", "cpsat"])
def test_cycles_that_may_differ_are_faster_and_serve_as_a_start(solver):
    text = """line G {
      station Dock at 0 m; tank D1 at 2 m; tank D2 at 4 m; tank D3 at 6 m; group Dry: D1, D2, D3
      tank R3 at 8 m; tank Buffer at 9 m; tank R2 at 10 m; tank Coat at 11 m; tank R1 at 12 m; tank Clean at 13 m
      hoists 2 { speed 0.3 m/s; lift 20; lower 20; drip 10 }; clearance 2 m
      recipe P { Dock; Buffer; Clean 120..180; R1 30..60; Coat 120..150; R2 30..60; R3 30..60; Dry 600..660; Dock }
      cycle P; rotation free
    }"""
    (line,) = timeway.parse(text)
    result = timeway.solve(line, solver=solver)
    assert result.objective <= 393 and result.repeats_after > 1
    assert timeway.solve(line, start=result, work_limit=0.01).objective <= result.objective


def test_no_move_of_one_tick_slips_into_a_stay():
    text = """line L {
      station Dock; tank T1 wet 2; tank T2; tank T3 wet 2; tank T4; travel empty 0 loaded 1
      recipe A { Dock; T3 30 stay; T1 11..26; Dock }
      recipe B { Dock; T3 12..21 stay; T1 12..14; T4 31.. stay; T2 31.. stay; Dock }
      batch least lateness { J1: A due 22; J2: B due 26; T4 down 7..11 }
    }"""
    assert timeway.solve(timeway.parse(text)[0]).status == "optimal"


def test_a_bridge_that_stays_over_a_tank_is_in_its_row():
    text = """line L {
      station Load at 0 m across 2 m; tank T at 5 m across 3 m; station Unload at 6 m
      hoist H { speed 2 m/s; cross speed 1 m/s; lift 2; lower 1 }
      recipe P { Load; T 12..23 stay; Unload }; batch { J: P in T for 21 s }
    }"""
    (line,) = timeway.parse(text)
    assert timeway.replan(line, timeway.solve(line), 0).result.objective == 6


def test_cpsat_takes_lateness_beside_holds_and_an_operator():
    text = """line L {
      station Load at 0 m slots 1; tank A at 1 m across 3 m lift 4 drip 4; tank B at 2 m across 1 m
      station Unload at 4 m slots 1; resource Operator count 2; clearance 1 m; carriers 3; hold 0..2; resolution 2 s
      hoists 2 { speed 1 m/s; cross speed 1 m/s; lift 2; lower 4; reach -1 m .. 5 m }
      recipe P { Load 8.. drip 2 hold 0.. uses Operator uses Operator; A 0..8 hold 0..
                 B 24.. drip 2 hold 0.. uses Operator; Unload }
      batch least lateness { J: 2 P due 34 priority 2; H1 at -1 m; H2 at Load }
    }"""
    (line,) = timeway.parse(text)
    assert timeway.solve(line, solver="cpsat", workers=1).lateness == timeway.solve(line).lateness


def test_a_hoist_that_has_stood_since_its_move_sets_off_as_an_empty_one():
    text = """line L {
      station Load at 0 m; tank A at 1 m; tank B at 2 m wet 0.2; station Unload at 4 m; clearance 2 m; resolution 0.1
      hoists 2 { speed 1 m/s; loaded speed 0.5 m/s; acceleration 2 m/s2; loaded acceleration 0.5 m/s2; lower 0.1
                 reach -2 m .. 6 m }
      recipe P { Load hold 0.1; B 3.2; A 0.2; Unload }; cycle 2 P
    }"""
    assert timeway.solve(timeway.parse(text)[0], workers=1).objective == 28.4


def test_a_carrier_in_its_station_takes_a_slot_though_loading_takes_no_time():
    text = """line L {
      station Dock slots 1; tank A; tank B; travel empty 1 loaded 2
      recipe P { Dock; B 5; Dock }; recipe Q { Dock; A 1..; Dock }
      batch { J1: P in Dock step 0; J2: Q in A for 9 s; B down 0..20 }
    }"""
    moves = {(move.carrier, move.step): move for move in timeway.solve(timeway.parse(text)[0]).moves}
    assert moves["J2", 1].end > moves["J1", 0].start
