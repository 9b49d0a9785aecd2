"""The verifier on hand-made plans for batches."""

import math

import pytest
from attrs import evolve, fields
from hypothesis import given
from hypothesis import strategies as st

import timeway
from timeway.engine.line.result import Completion, LineResult, Move, Overstay, RunTimes
from timeway.engine.line.verify import verify

ROUTE = ("Load", "Plate", "Unload")


def line(jobs, aim="", *, more="", route="Load; Plate 20..30; Unload", load="", plate="", unload=""):
    """Moves take 5 s, and the empty hoist 2 s a place."""
    text = f"""line Zinc {{
      station Load {load}; tank Plate {plate}; station Unload {unload}; travel empty 2 loaded 5; {more}
      recipe A {{ {route} }}; recipe B {{ {route} }}
      batch {aim} {{ {jobs} }}
    }}"""
    return timeway.parse(text)[0]


def trip(carrier, *times, first=0, recipe="A", hoist="H1", via=ROUTE, lasts=5):
    """Each time is the start of a move, or its (start, end)."""
    spans = [time if isinstance(time, tuple) else (time, time + lasts) for time in times]
    return [Move(carrier, recipe, n, via[n], via[n + 1], hoist, *span) for n, span in enumerate(spans, first)]


def plan(*trips, **claims):
    moves = tuple(move for moves in trips for move in moves)
    finish = max((move.end for move in moves), default=0)
    return LineResult(**{"name": "Zinc", "status": "feasible", "objective": finish, "moves": moves} | claims)


def found(line, *trips, **claims):
    violations = verify(line, plan(*trips, **claims))
    return [v.code if v.amount is None else (v.code, round(v.amount, 6)) for v in violations]


def test_a_plan_has_the_carriers_of_the_batch_and_no_others():
    two = line("J: 2 x A")
    assert found(two, trip("J/1", 0, 25), trip("J/2", 34, 59)) == []
    assert found(two, trip("J/1", 0, 25)) == ["missing"]
    assert found(two, trip("J/1", 0, 25), trip("K", 34, 59)) == ["unknown", "missing"]
    assert found(two, trip("J/1", 0, 25), trip("J/2", 34, 59, recipe="B")) == ["route"]
    assert found(two) == ["missing", "missing"]


def test_what_binds_a_cycle_binds_a_batch():
    two = line("J: A; K: A")
    assert found(two, trip("J", 0, 25), trip("K", 33, 58)) == [("hoist-late", 1)]
    assert found(two, trip("J", 0, 25), trip("K", 10, 40)) == [("slots", 1)]
    assert found(two, trip("J", 0, 24), trip("K", 40, 76)) == [("soak-short", 1), ("soak-long", 1)]
    single = line("J: A; K: A", more="carriers 1", plate="slots 2")
    assert found(single, trip("J", 0, 25), trip("K", 10, 40)) == [("carriers", 1)]


def test_loading_waits_for_the_release_and_for_the_start_of_the_plan():
    route = "Load 10..; Plate 20..30; Unload"
    assert found(line("J: A release 7", route=route), trip("J", 17, 42)) == []
    assert found(line("J: A release 7", route=route), trip("J", 16, 41)) == [("release", 1)]
    assert found(line("J: A", route=route), trip("J", 9, 34)) == [("early", 1)]


@pytest.mark.parametrize(
    ("claims", "faults"),
    [
        ({"objective": 31}, [("objective", 1)]),
        ({"objective": None}, ["number"]),
        ({"repeats_after": 2}, ["number"]),
        ({"replanned_at": -1}, ["number"]),
        ({"status": "optimal", "bound": 29}, [("bound", 1)]),
        ({"lateness": 0}, ["lateness"]),
        ({"completions": (Completion("J", 30, 4),)}, []),
        ({"completions": (Completion("J", 29, 0),)}, [("completion", 1), ("completion", 4)]),
        ({"completions": (Completion("J", 30, 4),) * 2}, ["completion"]),
        ({"completions": (Completion("K", 30),)}, ["completion", "completion"]),
        ({"overstays": (Overstay("J", 1, "Plate", 1),)}, ["overstay"]),
    ],
)
def test_the_figures_must_follow_from_the_moves(claims, faults):
    assert found(line("J: A due 26"), trip("J", 0, 25), **claims) == faults


def test_lateness_weighs_the_last_carrier_of_each_job():
    late = line("J: 2 x A due 60 priority 3; K: A due 500", "least lateness")
    trips = trip("K", 0, 25), trip("J/2", 34, 59), trip("J/1", 68, 93)
    assert found(late, *trips, lateness=3 * 38) == []
    assert found(late, *trips, lateness=38) == [("lateness", 76)]
    assert found(late, *trips) == ["lateness"]


@pytest.mark.parametrize(
    ("jobs", "aim", "faults"),
    [
        ("K: A; J: A", "", []),
        ("K: A; J: A", "in order", [("order", 34)]),
        ("J: A; K: A priority 2", "in order", []),
        ("J: A; K: A priority 2", "", [("priority", 34)]),
        ("J: A; K: A priority 2 release 1", "", []),
    ],
)
def test_entry_order_and_priority(jobs, aim, faults):
    assert found(line(jobs, aim), trip("J", 0, 25), trip("K", 34, 59)) == faults


def test_runs_follow_each_other_and_keep_their_own_order():
    def entering(*names):
        return [trip(name, 34 * n, 34 * n + 25, recipe=name[0]) for n, name in enumerate(names)]

    runs = line("2 cycles of A, B in order; 1 cycles of A")
    right = entering("A/1", "B/1", "A/2", "B/2", "A/3")
    assert found(runs, *right, runs=(RunTimes(68, 0, 102, 132), RunTimes(34, 136, 136, 166))) == []
    assert found(runs, *right, runs=(RunTimes(68, 0, 102, 133), RunTimes(34, 136, 136, 166))) == [("run", 1)]
    assert found(runs, *entering("A/1", "A/2", "B/1", "B/2", "A/3")) == ["order"]
    assert found(runs, *entering("A/1", "B/1", "A/2", "A/3", "B/2")) == [("order", 34)]


def test_a_live_carrier_soaks_from_before_the_plan_and_holds_its_slot():
    live = line("J: A in Plate for 12.5")
    assert found(live, trip("J", 8, first=1)) == []
    assert found(live, trip("J", 7, first=1)) == [("soak-short", 0.5)]
    assert found(live, trip("J", 0, 25)) == ["live"]
    assert found(line("J: A in Plate for 25"), trip("J", -1, first=1)) == [("early", 1)]
    assert found(line("J: A in Plate; K: A"), trip("J", 20, first=1), trip("K", 0, 30)) == [("slots", 1)]


def test_a_live_carrier_is_in_one_bath_of_its_group():
    live = line("J: A in Plate", more="tank Spare; group G: Plate, Spare", route="Load; G 20..30; Unload")
    assert found(live, trip("J", 20, first=1, via=("Load", "Spare", "Unload"))) == ["live"]


def test_an_overstay_must_be_reported_exactly():
    live, moves = line("J: A in Plate for 40", plate="wet 2"), trip("J", 1, first=1)
    assert found(live, moves) == [("soak-long", 13)]
    assert found(live, moves, overstays=(Overstay("J", 1, "Plate", 13),)) == []
    assert found(live, moves, overstays=(Overstay("J", 1, "Plate", 11),)) == [("overstay", 2)]
    assert found(live, moves, overstays=(Overstay("J", 1, "Load", 13),)) == ["overstay"]


def test_reporting_an_overstay_does_not_excuse_a_new_carrier():
    claim = Overstay("J", 1, "Plate", 1)
    assert found(line("J: A"), trip("J", 0, 36), overstays=(claim,)) == ["overstay", ("soak-long", 1)]


def test_a_live_carrier_may_eat_into_the_margin_only_at_the_far_end():
    live = line("J: A in Plate", more="margin 2")
    assert found(live, trip("J", 30, first=1)) == []
    assert found(live, trip("J", 21, first=1)) == [("soak-short", 1)]


def test_live_loading_and_unloading_take_their_stations():
    options = {"route": "Load 10..; Plate 20..30; Unload 60..", "unload": "slots 1"}
    assert found(line("J: A in Load for 4", **options), trip("J", 6, 31)) == []
    assert found(line("J: A in Load for 4", **options), trip("J", 5, 30)) == [("soak-short", 1)]
    unloading = line("J: A; K: A in Unload for 15", **options)
    assert found(unloading, trip("J", 10, 40)) == []
    assert found(unloading, trip("J", 10, 39)) == [("slots", 1)]
    assert found(line("K: A in Unload", **options)) == []


def test_a_carrier_on_a_hoist_finishes_that_move():
    aloft = line("J: A on H1 from Load for 2.5")
    assert found(aloft, trip("J", -2, 23)) == []
    assert found(aloft, trip("J", -3, 23)) == ["live"]
    assert found(aloft, trip("J", (-2, 4), 24), notes=("J holds",)) == [("move-long", 1)]


def test_a_move_that_is_overdue_ends_no_sooner_than_now_and_needs_a_note():
    overdue = line("J: A on H1 from Load for 8")
    assert found(overdue, trip("J", (-8, 0), 20), notes=("carrier J holds 3 s too long",)) == []
    assert found(overdue, trip("J", (-8, 0), 20)) == [("move-long", 3)]
    assert found(overdue, trip("J", -8, 20)) == [("live", 3)]


def test_a_hoist_may_hold_until_its_target_is_free():
    blocked = line("J: A on H1 from Plate; K: A in Unload", route="Load; Plate; Unload 9..", unload="slots 1")
    assert found(blocked, trip("J", (0, 9), first=1), notes=("J holds",)) == []


@pytest.mark.parametrize(
    ("outage", "faults"),
    [
        ("Plate down 0..15; Plate down 35..", []),
        ("Plate down 0..16", [("outage", 1)]),
        ("Plate down 0..90; Plate down 1..2", [("outage", 20)]),
        ("Plate down 34..", [("outage", 1)]),
        ("H1 down 0..9; H1 down 17..34; H1 down 42..", []),
        ("H1 down 0..10", [("outage", 1)]),
        ("H1 down 41..", [("outage", 1)]),
        ("H1 down 19..32 at Load", []),
        ("H1 down 18..33 at Load", [("parked", 1), ("hoist-late", 1)]),
    ],
)
def test_outages_are_open_intervals(outage, faults):
    down = line(f"J: A; {outage}", more="hoist H1 { pickup 1; release 2 }")
    assert found(down, trip("J", 10, 35)) == faults


def test_a_carrier_already_in_a_tank_may_stay_through_its_outage():
    assert found(line("J: A in Plate; Plate down"), trip("J", 20, first=1)) == []


def test_a_hoist_starts_where_it_is_said_to_be():
    more = "hoist H1 { pickup 1 }"
    assert found(line("J: A", more=more), trip("J", 0, 25)) == []
    assert found(line("J: A; H1 at Unload", more=more), trip("J", 5, 30)) == []
    assert found(line("J: A; H1 at Unload", more=more), trip("J", 4, 29)) == [("hoist-late", 1)]


def test_history_is_not_timed_again_but_follows_the_route():
    changed = line("J: A release 50; K: A priority 2; Plate down 0..30; H1 down 0..10")
    trips = trip("J", (0, 1), (3, 4), hoist="Gone"), trip("K", 40, 65)
    assert found(changed, *trips, replanned_at=40) == []
    assert "unknown" in found(changed, *trips)
    astray = trip("J", 0, 25, via=("Load", "Unload", "Unload"))
    assert found(changed, astray, trip("K", 40, 65), replanned_at=40) == ["route"]


def test_what_is_going_on_at_a_replan_takes_its_slot_and_hoist():
    two = line("J: A; K: A")
    assert found(two, trip("J", 0, 25), trip("K", 10, 40), replanned_at=8) == [("slots", 1)]
    assert found(two, trip("J", 0, 25), trip("K", 33, 58), replanned_at=26) == [("hoist-late", 1)]
    assert found(two, trip("J", 0, 24), trip("K", 34, 59), replanned_at=8) == [("soak-short", 1)]
    assert found(two, trip("J", 0, 25), trip("K", 10, 40), replanned_at=20) == []


@pytest.mark.parametrize("now", [10, 50])
def test_a_replan_reports_coming_and_past_overstays(now):
    moves, claim = trip("J", 0, 38), Overstay("J", 1, "Plate", 3)
    assert found(line("J: A"), moves, replanned_at=now) == [("soak-long", 3)]
    assert found(line("J: A"), moves, replanned_at=now, overstays=(claim,)) == []


def test_a_carrier_that_is_being_loaded_at_a_replan_is_on_the_line():
    route = "Load 10..; Plate 20..30; Unload"
    rushed = line("J: A; K: A priority 2; Load down 5..12", route=route, load="slots 1")
    assert found(rushed, trip("J", 10, 35), trip("K", 44, 69), replanned_at=4) == []
    assert found(rushed, trip("J", 10, 35), trip("K", 44, 69), replanned_at=0) == [("priority", 34), ("outage", 5)]
    put_off = trip("J", 30, 55), trip("K", 64, 89)
    assert found(rushed, *put_off, replanned_at=4, loading={"J": 0}) == []
    assert found(rushed, *put_off, replanned_at=4) == [("priority", 34)]


def test_loading_that_began_before_a_replan_keeps_its_time_and_slot():
    def faults(jobs, *trips, began):
        loaded = line(jobs, route="Load 10..; Plate 20..30; Unload", load="slots 1")
        return found(loaded, *trips, replanned_at=4, loading={"J": began})

    assert faults("J: A", trip("J", 12, 37), began=3) == [("soak-short", 1)]
    assert faults("J: A release 2", trip("J", 12, 37), began=1) == [("release", 1)]
    assert faults("J: A", trip("J", 14, 39), began=4) == ["number"]
    assert faults("J: A; K: A", trip("K", 20, 45), trip("J", 60, 85), began=0) == [("slots", 1)]


def test_the_last_move_leaves_time_to_park():
    assert found(line("J: A; H1 down 34..50 at Load"), trip("J", 0, 25)) == []
    assert found(line("J: A; H1 down 33..50 at Load"), trip("J", 0, 25)) == [("parked", 1)]


def rail(state=""):
    """Moves take 4 s: 1 s to lift, 2 s to ride and 1 s to lower."""
    text = f"""line Rail {{
      station Load at 0 m; tank Plate at 2 m; station Unload at 4 m; clearance 1 m
      hoist H1 {{ speed 1 m/s; lift 1; lower 1 }}; hoist H2 {{ speed 1 m/s; lift 1; lower 1; reach 0 m .. 6 m }}
      recipe A {{ Load; Plate 10..; Unload }}
      batch {{ J: A; {state} }}
    }}"""
    return timeway.parse(text)[0]


RIDE = trip("J", 0, 14, lasts=4)
PATHS = {"H1": ((0, 0), (1, 0), (3, 2), (15, 2), (17, 4), (18, 4)), "H2": ((0, 3), (2, 5), (18, 5))}


@pytest.mark.parametrize(
    ("state", "faults"),
    [
        ("H1 at Load; H2 at 3 m", []),
        ("H2 at 4 m", [("position", 1)]),
        ("H2 down 2.. at 5 m", []),
        ("H2 down at 5 m", [("parked", 2)]),
        ("H2 at 3 m; H2 down at 5 m", []),
        ("H2 down 10..12 at 6 m", [("parked", 1)]),
        ("H2 down 18.. at 6 m", []),
    ],
)
def test_paths_start_and_park_where_they_must(state, faults):
    assert found(rail(state), RIDE, paths=PATHS) == faults


def test_paths_end_with_the_last_move():
    assert found(rail(), RIDE, paths=PATHS | {"H2": ((0, 5), (17, 5))}) == ["path"]


def test_paths_are_checked_from_the_replan_on():
    wild = PATHS | {"H2": ((0, 0), (4, 0), (5, 5), (18, 5))}
    assert found(rail("H2 at 3 m"), RIDE, paths=wild, replanned_at=5) == []
    assert found(rail(), RIDE, paths=wild, replanned_at=4) == [("speed", 4), ("clearance", 3)]
    assert found(rail(), RIDE, paths=wild, replanned_at=99) == []


def test_with_no_paths_a_parked_hoist_is_still_in_the_way():
    assert found(rail("H2 down at 5 m"), RIDE) == []
    assert ("clearance", 1) in found(rail("H2 down 5..40 at 4 m"), RIDE)


NONSENSE = st.sampled_from(
    [None, math.nan, math.inf, -1, 0, 1, 2.5, 17, 1e9, 10**400, "", "J", "H2", "Plate", [], True]
)
HARD = rail("K: A on H1 from Plate for 1; L: A in Load; H2 at 5 m; H2 down 3.. at 6 m; Plate down 90..")


def spoilt(item):
    names = st.sampled_from([field.name for field in fields(type(item))])
    return st.dictionaries(names, NONSENSE, max_size=2).map(lambda changes: evolve(item, **changes))


@given(
    st.tuples(*map(spoilt, [*RIDE, *trip("K", -1, first=1), *trip("L", 5, 30)])),
    st.fixed_dictionaries(
        {"paths": st.just({}) | st.tuples(NONSENSE, NONSENSE).map(lambda point: PATHS | {"H2": (point, (35, 1e9))})},
        optional={
            "replanned_at": NONSENSE,
            "lateness": NONSENSE,
            "completions": st.tuples(spoilt(Completion("J", 18))),
            "overstays": st.tuples(spoilt(Overstay("L", 1, "Plate", 1))),
        },
    ),
)
def test_nonsense_is_a_violation_and_never_an_exception(moves, claims):
    assert verify(HARD, LineResult(name="Rail", status="optimal", objective=35, bound=34, moves=moves, **claims))
