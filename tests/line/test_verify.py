"""The verifier on hand-made schedules of one hoist with given travel times."""

import math

import pytest
from attrs import evolve, fields
from hypothesis import given
from hypothesis import strategies as st

from timeway import Cycle, Group, Hoist, Line, LineResult, Move, Recipe, Station, Step, Tank, Travel
from timeway.engine.line.verify import hoists, verify
from timeway.engine.line.verify import occupancy as slots
from timeway.engine.line.verify import trips as legs
from timeway.engine.line.verify.plant import Plant

LOAD, PLATE, UNLOAD = Station("Load"), Tank("Plate"), Station("Unload")


def line(soak=(20, 30), *, places=(LOAD, PLATE, UNLOAD), route=None, **options):
    """Moves take 5 s a place, and the empty hoist 2 s."""
    route = route or ["Load", Step("Plate", soak), "Unload"]
    options = {"cycle": Cycle(["A"]), "travel": Travel(2, 5)} | options
    return Line("Zinc", places, [Recipe(name, route) for name in "ABC"], **options)


def trip(*times, carrier="1", recipe="A", via=("Load", "Plate", "Unload")):
    """Each time is the start of a 5 s move, or its (start, end)."""
    spans = [time if isinstance(time, tuple) else (time, time + 5) for time in times]
    return tuple(Move(carrier, recipe, n, via[n], via[n + 1], "H1", *span) for n, span in enumerate(spans))


def result(moves=None, objective=100, **claims):
    moves = trip(0, 25) if moves is None else tuple(moves)
    return LineResult(**{"name": "Zinc", "status": "feasible", "objective": objective, "moves": moves} | claims)


def found(line, result):
    return [(v.code, v.amount) if v.amount is not None else v.code for v in verify(line, result)]


@pytest.mark.parametrize(("lift", "faults"), [(24, [("soak-short", 1)]), (25, []), (35, []), (36, [("soak-long", 1)])])
def test_a_window_includes_both_ends(lift, faults):
    assert found(line(), result(trip(0, lift))) == faults


def test_a_violation_names_tank_carrier_time_and_amount():
    (violation,) = verify(line(), result(trip(0, 38, carrier="7")))
    assert (violation.place, violation.carrier, violation.time, violation.amount) == ("Plate", "7", 38, 3)
    assert str(violation) == "carrier 7 soaks 33 s in Plate until 38 s, 3 s too long for its window of 20..30 s"


@pytest.mark.parametrize(("lift", "faults"), [(22, [("soak-short", 1)]), (23, []), (29, []), (30, [("soak-long", 1)])])
def test_wet_time_counts_and_the_margin_narrows_both_ends(lift, faults):
    wet = line(places=[LOAD, Tank("Plate", wet=4), UNLOAD], margin=2)
    assert found(wet, result(trip(0, lift))) == faults


def test_wet_time_does_not_let_a_carrier_leave_before_it_arrives():
    assert ("sequence", 1) in found(line((0, 30), places=[LOAD, Tank("Plate", wet=4), UNLOAD]), result(trip(0, 4)))


@pytest.mark.parametrize(("end", "faults"), [(30, [("move-short", 1)]), (31, []), (33, []), (34, [("move-long", 1)])])
def test_a_steps_hold_replaces_the_lines(end, faults):
    held = line(route=["Load", Step("Plate", (20, 30), hold=(1, 3)), "Unload"], hold=(0, 50))
    assert found(held, result(trip(0, (25, end)))) == faults


def test_by_default_a_loaded_hoist_may_not_wait():
    assert found(line(), result(trip(0, (25, 31)))) == [("move-long", 1)]
    assert found(line(hold=(0, None)), result(trip(0, (25, 90)))) == []


def test_carry_gives_the_whole_move_rounded_up():
    carried = line(route=[Step("Load", carry=6.2), "Plate", "Unload"], resolution=1)
    assert found(carried, result(trip((0, 7), 25))) == []
    assert found(carried, result(trip((0, 6), 25))) == [("move-short", 1)]


def test_times_lie_on_the_grid():
    assert found(line(), result(trip(0, 25.5))) == ["grid"]
    assert found(line(), result(objective=100.5)) == ["grid"]
    assert found(line(resolution=0.1), result(trip(0.1 + 0.2, 25.3), objective=34.0)) == []


@pytest.mark.parametrize(("handling", "least"), [({}, 34), ({"pickup": 3, "release": 4}, 41)])
def test_the_hoist_needs_time_to_get_back(handling, least):
    plant = line(hoists=[Hoist("H1", **handling)])
    assert found(plant, result(objective=least)) == []
    assert found(plant, result(objective=least - 1)) == [("hoist-late", 1)]


def test_a_move_is_checked_against_its_own_repeat():
    direct, move = line(route=["Load", "Unload"]), trip((0, 10), via=("Load", "Unload"))
    assert found(direct, result(move, 14)) == []
    assert found(direct, result(move, 13)) == [("hoist-late", 1)]


def test_moves_may_straddle_the_end_of_the_cycle():
    assert found(line(), result(trip(32, 57), 34)) == []


def test_a_table_is_read_by_row_and_binds_only_consecutive_moves():
    table = {"Load": [0, 1, 1], "Plate": [90, 0, 1], "Unload": [7, 90, 0]}
    plant = line(travel=Travel(loaded=5, table=table))
    assert found(plant, result(objective=37)) == []
    assert found(plant, result(objective=36)) == [("hoist-late", 1)]


@pytest.mark.parametrize(("room", "faults"), [(2, [("slots", 1)]), (3, [])])
def test_a_stay_longer_than_the_period_takes_several_slots(room, faults):
    plant = line((0, None), places=[LOAD, Tank("Plate", slots=room), UNLOAD])
    assert found(plant, result(trip(0, 50), 20)) == faults


def test_a_drop_and_a_lift_in_one_instant_need_two_slots():
    assert found(line((0, None)), result(trip(0, 25), 20)) == [("slots", 1)]
    assert found(line((0, None), places=[LOAD, Tank("Plate", slots=2), UNLOAD]), result(trip(0, 25), 20)) == []


def test_a_full_tank_names_who_is_in_it():
    two = result([*trip(0, 35), *trip(10, 45, carrier="2")])
    (violation,) = verify(line(cycle=Cycle({"A": 2})), two)
    assert str(violation) == "Plate has 1 slot, but it holds 2 carriers at 15 s: carrier 1, carrier 2"


def docked(loading, unloading, *, slots=1, **options):
    route = [Step("Dock", loading), "Plate", Step("Dock", unloading)]
    return line(places=[Station("Dock", slots=slots), PLATE], route=route, **options)


ROUND_TRIP = trip(0, 25, via=("Dock", "Plate", "Dock"))


@pytest.mark.parametrize(("loading", "unloading"), [(10, 8), (10, 0), (0, 0)])
def test_loading_may_start_as_unloading_ends(loading, unloading):
    least = 30 + loading + unloading
    assert found(docked(loading, unloading, carriers=1), result(ROUND_TRIP, least)) == []
    assert ("carriers", 1) in found(docked(loading, unloading, slots=2, carriers=1), result(ROUND_TRIP, least - 1))
    assert (("slots", 1) in found(docked(loading, unloading), result(ROUND_TRIP, least - 1))) == bool(loading)


@pytest.mark.parametrize(("route", "least"), [((40, 0), 41), ((0, 40), 40)])
def test_loading_includes_its_last_instant_and_unloading_does_not(route, least):
    places = [Station("Load", slots=1), PLATE, Station("Unload", slots=1)]
    plant = line(places=places, route=[Step("Load", route[0]), "Plate", Step("Unload", route[1])])
    assert found(plant, result(objective=least)) == []
    assert found(plant, result(objective=least - 1)) == [("slots", 1)]


def test_slots_needed_may_not_be_too_small():
    plant = line((0, None), places=[LOAD, Tank("Plate", slots=5), UNLOAD])
    claims = [found(plant, result(trip(0, 50), 20, slots_needed={"Plate": count})) for count in (2, 3, 4)]
    assert claims == [[("slots-needed", 1)], [], []]
    assert found(plant, result(slots_needed={"Nowhere": 1, "Plate": math.nan})) == ["unknown", "number"]


def baths(**cu2):
    places = [LOAD, Tank("Cu1"), Tank("Cu2", **cu2), UNLOAD]
    route = [Step("Load", carry=5), Step("Cu", (50, 60), carry=5), "Unload"]
    return line(places=places, route=route, groups=[Group("Cu", ["Cu1", "Cu2"])])


ROTATION = (*trip(0, 55, via=("Load", "Cu1", "Unload")), *trip(40, 95, carrier="2", via=("Load", "Cu2", "Unload")))


def test_a_group_repeats_after_several_cycles():
    assert found(baths(), result(ROTATION, 40, repeats_after=2, slots_needed={"Cu": 2})) == []
    assert found(baths(), result(ROTATION, 40, repeats_after=2, slots_needed={"Cu": 1})) == [("slots-needed", 1)]
    assert found(baths(closed=True), result(ROTATION, 40, repeats_after=2)) == ["closed"]


def test_the_objective_cannot_hide_behind_repeats():
    assert found(baths(), result(ROTATION, 20, repeats_after=4)) == [("mix", 2)]


def test_a_carrier_leaves_the_bath_it_was_put_in():
    into, out = ROTATION[:2]
    assert found(baths(), result([into, evolve(out, source="Cu2")])) == ["route"]


def test_a_carrier_follows_its_recipe():
    assert found(line(), result(trip(0, 25, via=("Unload", "Plate", "Load")))) == ["route", "route"]


def test_a_hoist_works_only_where_it_serves():
    plant = evolve(baths(), hoists=[Hoist("H1", serves=["Load", "Cu1", "Unload"])])
    assert found(plant, result(ROTATION, 40, repeats_after=2)) == ["serves", "serves"]
    assert found(evolve(plant, hoists=[Hoist("H1", serves=["Load", "Cu", "Unload"])]), result(ROTATION[2:])) == []


@pytest.mark.parametrize(("entering", "faults"), [("ABC", []), ("CAB", []), ("ACB", ["order"])])
def test_entry_order_is_cyclic(entering, faults):
    moves = [m for n, r in enumerate(entering) for m in trip(40 * n, 40 * n + 25, carrier=str(n), recipe=r)]
    assert found(line(cycle=Cycle(list("ABC"), in_order=True)), result(moves, 120)) == faults
    assert found(line(cycle=Cycle(list("ABC"))), result(moves, 120)) == []


@pytest.mark.parametrize(("time", "faults"), [(49, [("every", 1)]), (50, []), (60, []), (62, [("every", 2)])])
def test_a_required_cycle_time(time, faults):
    assert found(line(cycle=Cycle(["A"], every=(50, 60))), result(objective=time)) == faults


@pytest.mark.parametrize(
    ("claims", "faults"),
    [
        ({"status": "optimal", "bound": 100}, []),
        ({"status": "optimal", "bound": 99}, [("bound", 1)]),
        ({"bound": 101}, [("bound", 1)]),
        ({"bound": math.nan}, ["number"]),
        ({"status": "infeasible"}, ["status"]),
        ({"status": "unknown"}, ["status"]),
        ({"status": "unknown", "moves": (), "objective": None, "bound": 7}, []),
        ({"status": "splendid"}, ["status"]),
        ({"moves": ()}, ["status"]),
        *[({"objective": time}, ["number"]) for time in (None, 0, -5, math.nan, math.inf, 1e300)],
        *[({"repeats_after": count}, ["number"]) for count in (0, -1, 1.5, 10**9, 10**400)],
        ({"moves": trip(0, 25, recipe="B")}, [("mix", 1), ("mix", 1)]),
    ],
)
def test_claims(claims, faults):
    assert found(line(), result(**claims)) == faults


@pytest.mark.parametrize(
    ("change", "faults"),
    [
        ({"step": 0}, ["duplicate", "missing"]),
        ({"step": 2}, ["unknown", "missing"]),
        ({"step": -1}, ["unknown", "missing"]),
        ({"carrier": "2"}, ["missing", "missing", ("mix", 1)]),
        ({"recipe": "B"}, ["route", "missing"]),
        ({"source": "Cu"}, ["unknown"]),
        ({"target": "Cu"}, ["unknown"]),
        ({"hoist": "H2"}, ["unknown"]),
        ({"start": math.nan}, ["number"]),
        ({"end": 1e18}, ["number"]),
    ],
)
def test_moves_that_make_no_sense(change, faults):
    first, second = trip(0, 25)
    assert found(line(), result([first, evolve(second, **change)])) == faults


NONSENSE = st.sampled_from([None, "", "?", [], -1, 10**400, math.nan, -math.inf, 9e9 + 0.5, 0.25])


@given(NONSENSE)
def test_nonsense_in_any_field_of_a_move_is_a_violation(value):
    for field in fields(Move):
        first, second = trip(0, 25)
        assert verify(line(), result([evolve(first, **{field.name: value}), second]))


def test_the_checks_can_replay_a_plan_that_runs_once():
    plant = Plant(line())
    trips = legs.trips_of(plant, [*trip(0, 35), *trip(6, 1000, carrier="2")], [])
    assert [v.time for v in slots.check_slots(plant, trips, None, {})] == [11]
    assert [v.amount for v in hoists.check(plant, hoists.work(plant.line, trips, None), None)] == [1]
