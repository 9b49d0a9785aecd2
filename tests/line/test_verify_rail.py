"""The verifier on hand-made schedules of lines with positions."""

import math

import pytest
from attrs import evolve

from timeway import Cycle, Hoist, Line, LineResult, Move, Recipe, Station, Step
from timeway.engine.line.verify import verify


def codes(line, result):
    return sorted({violation.code for violation in verify(line, result)})


def shuttle(source=None, target=None, step=None, **hoist):
    """One move, over 4 m."""
    places = [Station("Load", at=0, **source or {}), Station("Unload", at=4, **target or {})]
    recipe = Recipe("A", [Step("Load", **step or {}), "Unload"])
    hoists = [Hoist("H1", **{"speed": 1, "lift": 2, "lower": 2} | hoist)]
    return Line("Shuttle", places, [recipe], cycle=Cycle(["A"]), hoists=hoists)


def run(end=8, path=None, objective=40, start=0):
    move = Move("1", "A", 0, "Load", "Unload", "H1", start, end)
    paths = {} if path is None else {"H1": path}
    return LineResult(name="Shuttle", status="feasible", objective=objective, moves=(move,), paths=paths)


PATH = ((0, 0), (2, 0), (6, 4), (8, 4), (12, 0), (40, 0))


@pytest.mark.parametrize(
    ("line", "seconds"),
    [
        (shuttle(), 8),
        (shuttle(loaded_speed=0.5), 12),
        (shuttle(speed=3), 6),
        (shuttle(acceleration=0.5), 10),
        (shuttle(speed=9, acceleration=1), 8),
        (shuttle(speed=9, acceleration=1, loaded_acceleration=0.25), 12),
        (shuttle(drip=3), 11),
        (shuttle({"drip": 1}, drip=3), 9),
        (shuttle({"drip": 1}, step={"drip": 0}, drip=3), 8),
        (shuttle({"lift": 5, "lower": 9, "lid": 9}, {"lower": 0, "lift": 9, "lid": 1}), 10),
        (shuttle(step={"carry": 15}), 15),
    ],
)
def test_the_length_of_a_move(line, seconds):
    assert [codes(line, run(seconds + more)) for more in (-1, 0, 1)] == [["move-short"], [], ["move-long"]]


def test_the_way_back_takes_release_ride_pickup_and_lid():
    line = shuttle({"lid": 3}, pickup=1, release=2, acceleration=0.5)
    assert [codes(line, run(10, objective=time)) for time in (21, 22)] == [["hoist-late"], []]


@pytest.mark.parametrize(
    ("path", "faults"),
    [
        (PATH, []),
        ((*PATH[:4], (8, 4), *PATH[4:]), []),
        ((*PATH[:4], (11.9, 0), (40, 0)), ["speed"]),
        ((*PATH[:4], (8, 0), (40, 0)), ["speed", "standing"]),
        ((*PATH[:5], (20, -0.1), (40, 0)), ["reach"]),
        (((0, 0), (1.9, 0), *PATH[2:]), ["standing"]),
        (((0, 0), (1, 0.1), *PATH[1:]), ["standing"]),
        ((*PATH[:3], (7.9, 4), *PATH[4:]), ["standing"]),
        ((*PATH[:5], (40, 1)), ["path"]),
        (PATH[:5], ["path"]),
        (PATH[1:], ["path"]),
        (PATH[::-1], ["path"]),
        ((), ["path"]),
        ((*PATH[:5], (20, math.nan), (40, 0)), ["path"]),
        ((*PATH[:5], (20,), (40, 0)), ["path"]),
    ],
)
def test_paths(path, faults):
    assert codes(shuttle(), run(path=path)) == faults


def test_every_hoist_has_a_path_and_no_one_else():
    assert codes(shuttle(), evolve(run(), paths={"H2": PATH})) == ["path", "unknown"]


def test_the_loaded_speed_binds_only_while_loaded():
    line = shuttle(speed=2, loaded_speed=1)
    assert codes(line, run(path=(*PATH[:4], (10, 0), (40, 0)))) == []
    assert codes(line, run(path=((0, 0), (2, 0), (4, 4), *PATH[3:]))) == ["speed"]


def test_the_hoist_stands_through_pickup_lid_and_release():
    assert codes(shuttle(release=1), run(path=PATH)) == ["standing"]
    late = (*PATH[:4], (33, 4), (37, 0), (40, 0))
    assert codes(shuttle({"lid": 2}, pickup=1), run(path=late)) == []
    assert codes(shuttle({"lid": 2}, pickup=2), run(path=late)) == ["standing"]


def test_a_hold_is_spent_above_the_source():
    line = shuttle(step={"hold": (0, 5)})
    assert codes(line, run(11, ((0, 0), (5, 0), (9, 4), (11, 4), (15, 0), (40, 0)))) == []
    assert codes(line, run(11, ((0, 0), (2, 0), (6, 4), (11, 4), (15, 0), (40, 0)))) == ["standing"]


def test_a_move_may_straddle_the_end_of_the_path():
    assert codes(shuttle(), run(84, ((0, 2), (2, 4), (4, 4), (8, 0), (38, 0), (40, 2)), start=76)) == []


def curve(start, origin, way, step):
    """4 m in 4 s at 1 m/s2, sampled."""
    times = [n * step for n in range(round(4 / step) + 1)]
    covered = [t * t / 2 if t <= 2 else 4 - (4 - t) ** 2 / 2 for t in times]
    return [(round(start + t, 9), round(origin + way * x, 9)) for t, x in zip(times, covered)]


@pytest.mark.parametrize("step", [1, 0.25, 0.001])
def test_acceleration_is_read_from_samples(step):
    path = ((0, 0), *curve(2, 0, 1, step), *curve(8, 4, -1, step), (40, 0))
    assert codes(shuttle(speed=2, acceleration=1), run(path=path)) == []
    assert "acceleration" in codes(shuttle(speed=2, acceleration=0.95), run(path=path))


@pytest.mark.parametrize("back", [[(8, 4), (10, 0), (40, 0)], [(8, 4), (8 + 1e-9, 4), (10.1, 0), (40, 0)]])
def test_a_sudden_start_breaks_the_acceleration(back):
    assert codes(shuttle(speed=2, acceleration=1), run(path=((0, 0), *curve(2, 0, 1, 1), *back))) == ["acceleration"]


def test_acceleration_is_checked_across_the_wrap():
    path = ((0, 0), *curve(2, 0, 1, 1), (36, 4), (37, 3.5), (38, 2.5), (39, 1.25), (40, 0))
    assert [(v.code, v.time) for v in verify(shuttle(speed=2, acceleration=1), run(path=path))] == [("acceleration", 0)]


def pair(clearance=2, reaches=((-9, 20), (-9, 20))):
    """A goes from 0 m to 4 m, and B from 5 m to 9 m."""
    places = [Station(name, at=at) for name, at in zip("PQRS", (0, 4, 5, 9))]
    hoists = [Hoist(f"H{n + 1}", speed=1, lift=2, lower=2, reach=reach) for n, reach in enumerate(reaches)]
    recipes = [Recipe("A", ["P", "Q"]), Recipe("B", ["R", "S"])]
    return Line("Pair", places, recipes, cycle=Cycle(["A", "B"], in_order=True), hoists=hoists, clearance=clearance)


def both(lag, hoists=("H1", "H2"), **paths):
    moves = Move("1", "A", 0, "P", "Q", hoists[0], 0, 8), Move("2", "B", 0, "R", "S", hoists[1], lag, lag + 8)
    return LineResult(name="Pair", status="feasible", objective=40, moves=moves, paths=paths)


def test_exactly_one_clearance_apart_is_legal():
    abreast = both(0, H1=PATH, H2=tuple((time, at + 5) for time, at in PATH))
    assert verify(pair(5), abreast) == []
    assert [(v.code, v.amount) for v in verify(pair(5.001), abreast)] == [("clearance", pytest.approx(0.001))]


def test_clearance_is_kept_between_the_other_hoists_points():
    wandering = (*PATH[:5], (20, 0), (24, 4), (28, 0), (40, 0))
    (violation,) = verify(pair(), both(0, H1=wandering, H2=tuple((time, at + 5) for time, at in PATH)))
    assert str(violation) == "hoists H1 and H2 are at 4 m and 5 m at 24 s, 1 m short of the clearance of 2 m"


@pytest.mark.parametrize(("lag", "faults"), [(3, []), (4, ["clearance"]), (8, ["clearance"]), (9, []), (39, [])])
def test_without_paths_only_sure_collisions_are_reported(lag, faults):
    assert codes(pair(), both(lag)) == faults


def test_without_paths_hoists_still_cannot_pass():
    assert codes(pair(), both(0, ("H2", "H1"))) == ["clearance"]
    assert codes(pair(), both(20, ("H2", "H1"))) == []


def test_an_idle_hoist_needs_room_to_give_way():
    assert codes(pair(reaches=((-9, 20), (-9, 11))), both(20, ("H1", "H1"))) == []
    assert codes(pair(reaches=((-9, 20), (-9, 10))), both(20, ("H1", "H1"))) == ["clearance"]


def test_a_hoist_works_only_within_its_reach():
    violations = verify(pair(reaches=((-9, 8), (-9, 20))), both(20, ("H1", "H1")))
    assert [(v.code, v.place, v.amount) for v in violations] == [("reach", "S", 1)]
