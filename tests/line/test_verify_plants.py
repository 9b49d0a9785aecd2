"""The verifier on hand-made schedules of whole plants, and of moves as real hoists make them."""

import math

import pytest
from attrs import evolve, fields

import timeway
from timeway import LineResult, Move
from timeway.engine.line.result import Ride, Use
from timeway.engine.line.verify import verify

U = """line U {
  rail Front { station In at 0 m; hoist F { speed 1 m/s; lift 2 s; lower 2 s } }
  rail Back { station Out at 0 m; hoist B { speed 1 m/s; lift 2 s; lower 2 s } }
  shuttle X { berth Front at 4 m; berth Back at 6 m; ride 20 s; return 15 s }
  recipe P { In; X; Out }; cycle P }"""
CROSSING = "1 In X F 0 8", "1 X Out B 28 38"
RIDES = Ride("X", "1", "Front", "Back", 8, 28), Ride("X", None, "Back", "Front", 30, 45)
PATHS = {"F": ((0, 0), (2, 0), (6, 4), (8, 4), (12, 0), (41, 0)), "B": ((0, 0), (6, 6), (30, 6), (36, 0), (41, 0))}


def line_of(text):
    (line,) = timeway.parse(text)
    return line


def plain(recipe, work="cycle P", tank="", hoists="hoist H { speed 1 m/s; lift 2 s; lower 2 s }", station=""):
    return f"""line L {{ station In at 0 m {station}; tank A at 2 m {tank}; tank C at 3 m; station Out at 4 m {station}
      {hoists}; resource R count 1; recipe P {{ {recipe} }}; {work} }}"""


def result_of(objective, *rows, **more):
    """A row is "carrier from to hoist start end"; each carrier's are in the order of its route, up to its end."""
    moves, first = [], more.pop("first", {})
    for carrier, source, target, hoist, start, end in map(str.split, rows):
        step = first.get(carrier, 0) + sum(move.carrier == carrier for move in moves)
        moves.append(Move(carrier, "P", step, source, target, hoist, float(start), float(end)))
    return LineResult(name="L", status="feasible", objective=objective, moves=tuple(moves), **more)


def codes(text, objective, *rows, **more):
    return sorted({violation.code for violation in verify(line_of(text), result_of(objective, *rows, **more))})


def test_a_shuttle_needs_time_to_ride_and_to_return():
    assert codes(U, 39, *CROSSING) == []
    assert codes(U, 38, *CROSSING) == ["shuttle-late"]
    assert codes(U, 50, CROSSING[0], "1 X Out B 27 37") == ["shuttle-late"]
    for handling in ("release", "pickup"):
        assert codes(U.replace("2 s }", f"2 s; {handling} 1 s }}"), 50, *CROSSING) == ["shuttle-late"]


def test_each_hoist_keeps_to_its_own_rail():
    assert codes(U, 41, *CROSSING, paths=PATHS) == []
    assert codes(U, 41, CROSSING[0], "1 X Out F 28 38") == ["rail"]
    assert codes(U, 41, CROSSING[0], "1 X Out B 28 36") == ["move-short"]
    far = ((0, 0), (2, 0), (6, 4), (8, 4), (10, 6), (16, 0), (41, 0))
    assert codes(U, 41, *CROSSING, paths=PATHS | {"F": far}) == ["reach"]


def test_a_rail_has_its_own_clearance():
    two = U.replace("hoist F {", "clearance GAP m; hoist E { speed 1 m/s; reach -3 m .. 0 m }; hoist F {")
    paths = PATHS | {"E": ((0, -2), (41, -2))}
    assert [codes(two.replace("GAP", gap), 41, *CROSSING, paths=paths) for gap in "23"] == [[], ["clearance"]]


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({}, []),
        ({"start": 41, "end": 56}, []),
        ({"start": -20, "end": 0}, []),
        ({"start": 29}, ["ride"]),
        ({"start": 31}, ["ride"]),
        ({"start": 42, "end": 57}, ["ride"]),
        ({"source": "Front", "target": "Back"}, ["ride"]),
        ({"carrier": "2", "end": 50}, ["ride"]),
        ({"shuttle": "Y"}, ["ride", "unknown"]),
    ],
)
def test_an_empty_ride_may_have_any_timing_that_fits(change, found):
    assert codes(U, 50, *CROSSING, rides=(RIDES[0], evolve(RIDES[1], **change))) == found


@pytest.mark.parametrize("rides", [RIDES[:1], RIDES[1:], RIDES * 2, (evolve(RIDES[0], start=7, end=27), RIDES[1])])
def test_rides_must_be_those_of_the_moves(rides):
    assert codes(U, 50, *CROSSING, rides=rides) == ["ride"]


def test_a_shuttle_in_a_batch():
    batch = U.replace("cycle P", "batch { J: P; K: P }")
    first = "J In X F 0 8", "J X Out B 28 38"
    assert codes(batch, 77, *first, "K In X F 39 47", "K X Out B 67 77") == []
    assert codes(batch, 77, *first, "K In X F 38 46", "K X Out B 67 77") == ["shuttle-late"]
    aboard = U.replace("cycle P", "batch { J: P in X for 5 s }")
    assert codes(aboard, 25, "J X Out B 15 25", first={"J": 1}, rides=(Ride("X", "J", "Front", "Back", -5, 15),)) == []
    assert codes(aboard, 24, "J X Out B 14 24", first={"J": 1}) == ["shuttle-late"]


THROUGH = "1 In A H 0 6", "1 A Out H 16 22"
MANNED = plain("In 10 uses R; A 10; Out 10 uses R")
TURNS = Use("R", "1", 0, -10, 0), Use("R", "1", 2, 30, 40)


def test_a_resource_is_free_the_instant_it_is_given_up():
    assert [codes(MANNED, time, *THROUGH) for time in (42, 41)] == [[], ["overdrawn"]]


def test_without_uses_the_violation_says_what_was_assumed():
    (violation,) = verify(line_of(MANNED), result_of(30, *THROUGH))
    assert "loading is taken to end at the lift" in violation.message
    assert codes(MANNED, 30, *THROUGH, uses=TURNS) == []


@pytest.mark.parametrize(
    ("uses", "code"),
    [
        (TURNS[:1], "use"),
        ((*TURNS, TURNS[0]), "use"),
        ((*TURNS, Use("R", "1", 1, 6, 16)), "use"),
        ((*TURNS, Use("S", "1", 1, 6, 16)), "unknown"),
        ((Use("R", "1", 0, -9, 0), TURNS[1]), "use"),
        ((Use("R", "1", 0, -9, 1), TURNS[1]), "use"),
        ((TURNS[0], Use("R", "1", 2, 21, 31)), "use"),
        ((TURNS[0], Use("R", "1", 2, 89, 99)), "overdrawn"),
    ],
)
def test_uses_must_be_those_of_the_moves(uses, code):
    assert codes(MANNED, 100, *THROUGH, uses=uses) == [code]


def test_a_soak_holds_its_resource_throughout():
    text = plain("In; A 10 uses R; Out")
    spans = (6, 16), (7, 16), (6, 15)
    assert [codes(text, 30, *THROUGH, uses=(Use("R", "1", 1, *span),)) for span in spans] == [[], ["use"], ["use"]]


@pytest.mark.parametrize("uses", [(Use("R", "1", 0, -40, -30), TURNS[1]), (TURNS[0], Use("R", "1", 2, 60, 70))])
def test_a_carrier_that_waits_its_turn_keeps_its_slot_and_counts(uses):
    assert codes(MANNED, 30, *THROUGH, uses=uses) == []
    assert codes(plain("In 10 uses R; A 10; Out 10 uses R", station="slots 1"), 30, *THROUGH, uses=uses) == ["slots"]
    assert codes(MANNED.replace("cycle", "carriers 2; cycle"), 30, *THROUGH, uses=uses) == ["carriers"]


def test_a_resource_that_is_down():
    def batch(job, period):
        return plain("In; A 10 uses R; Out", f"batch {{ J: P {job}; R down {period} }}")

    rows = "J In A H 0 6", "J A Out H 16 22"
    assert [codes(batch("", period), 22, *rows) for period in ("16..30", "15..30", "0..6")] == [[], ["outage"], []]
    assert codes(batch("in A for 4 s", "0..30"), 12, "J A Out H 6 12", first={"J": 1}) == []


def test_loading_starts_once_the_plan_does():
    text, rows = plain("In 10 uses R; A 10; Out", "batch { J: P }"), ("J In A H 20 26", "J A Out H 36 42")
    assert [codes(text, 42, *rows, uses=(Use("R", "J", 0, at, at + 10),)) for at in (0, -1)] == [[], ["early"]]


def test_a_carrier_keeps_its_bath_and_slot_between_dips():
    hoists = "hoist H { speed 1 m/s; lift 2 s; lower 2 s }"
    text = plain("In; G 5..; G 5..; Out", "group G: A, C; cycle P", hoists=hoists)
    assert codes(text, 40, "1 In A H 0 6", "1 A A H 11 15", "1 A Out H 20 26") == []
    assert codes(text, 40, "1 In A H 0 6", "1 A C H 11 16", "1 C Out H 21 26") == ["route"]
    assert codes(text, 40, "1 In A H 0 6", "1 A A H 11 15", "1 A Out H 19 25") == ["soak-short"]
    assert "slots" in codes(text, 40, "1 In A H 0 6", "1 A A H 11 15", "1 A Out H 47 53")


def test_a_hoist_that_stays_does_nothing_else():
    text, rows = plain("In; A 20 stay; C 20..; Out"), ("1 In A H 0 6", "1 A C H 26 31", "1 C Out H 70 75")
    assert codes(text.replace(" stay", ""), 60, *rows) == []
    assert codes(text, 60, *rows) == ["stay"]
    text = plain("In; A 10 stay; Out")
    path = [(0, 0), (2, 0), (4, 2), (6, 2), (11, 2), (16, 2), (18, 2), (20, 4), (22, 4), (26, 0), (30, 0)]
    assert codes(text, 30, *THROUGH, paths={"H": path}) == []
    assert codes(text, 30, *THROUGH, paths={"H": [*path[:4], (11, 3), *path[5:]]}) == ["standing"]
    two = plain(
        "In; A 10 stay; Out", hoists="hoists 2 { speed 1 m/s; lift 2; lower 2; reach -2 m .. 6 m }; clearance 1 m"
    )
    assert "stay" in codes(two, 30, "1 In A H1 0 6", "1 A Out H2 16 22")


@pytest.mark.parametrize(
    ("tank", "drop", "soak"),
    [("lid 3 s", 9, 3), ("lid 3 s early", 9, 0), ("pickup 2 s release 5 s", 6, 7)],
)
def test_handling_at_a_tank(tank, drop, soak):
    def judged(lift):
        return codes(plain("In; A; Out", tank=tank), 90, f"1 In A H 0 {drop}", f"1 A Out H {lift} {lift + 6}")

    assert judged(drop + soak) == []
    assert "hoist-late" in judged(drop + soak - 1)


@pytest.mark.parametrize(
    ("text", "cycle"),
    [
        (plain("In; A 10; Out", tank="across 6 m", hoists="hoist H { speed 1 m/s; cross speed 1 m/s }"), 26),
        (plain("In; A 10; Out", "travel { In: 0 6 1 1; A: 1 0 1 6; C: 1 1 0 1; Out: 9 1 1 0 }; cycle P",
               hoists="hoist H { speed 1 m/s }"), 31),
    ],
)  # fmt: skip
def test_a_ride_takes_the_longest_of_its_times(text, cycle):
    assert [codes(text, time, *THROUGH) for time in (cycle, cycle - 1)] == [[], ["hoist-late"]]
    assert codes(text, 50, THROUGH[0], "1 A Out H 16 21") == ["move-short"]


def test_the_restricted_bound_lies_between_bound_and_objective():
    found = [codes(U, 39, *CROSSING, bound=30, restricted_bound=each) for each in (29, 30, 39, 40, math.nan)]
    assert found == [["bound"], [], [], ["bound"], ["number"]]


def test_cycles_that_differ_have_their_pattern_on_the_grid():
    rows = [
        f"{n} {way} H {at + t} {at + t + 6}"
        for n, at in enumerate((0, 26, 53))
        for way, t in (("In A", 0), ("A Out", 16))
    ]
    assert codes(plain("In; A 10; Out"), 79 / 3, *rows, repeats_after=3) == ["grid"]
    free = plain("In; A 10; Out", "rotation free; cycle P")
    assert [codes(free, mean, *rows, repeats_after=3) for mean in (79 / 3, 26.333333, 26.5)] == [[], [], ["grid"]]


@pytest.mark.parametrize("value", [None, math.nan, math.inf, 10**400, "?", [], -1, 1e9])
def test_nonsense_is_a_violation(value):
    for text, rows, key, (sound, entry) in (U, CROSSING, "rides", RIDES[::-1]), (MANNED, THROUGH, "uses", TURNS[::-1]):
        for field in fields(type(entry)):
            assert codes(text, 50, *rows, **{key: (sound, evolve(entry, **{field.name: value}))}), field.name


def test_the_new_keys_come_back_from_json():
    result = result_of(50, *CROSSING, rides=RIDES, uses=TURNS, restricted_bound=40)
    text = timeway.to_json([result])
    assert timeway.from_json(text) == [result]
    with pytest.raises(timeway.InputError, match=r"rides\[0\].shuttle must be text"):
        timeway.from_json(text.replace('"shuttle": "X"', '"shuttle": []'))


def test_a_ride_of_no_length_counts_where_it_is_needed():
    text = U.replace("ride 20 s; return 15 s", "ride 0 s").replace("; lift 2 s; lower 2 s", "")
    rows = "J In X F 0 4", "J X Out B 4 10", "K In X F 12 16", "K X Out B 16 22"
    rides = [Ride("X", carrier, "Front", "Back", time, time) for carrier, time in (("J", 4), ("K", 16))]
    rides.append(Ride("X", None, "Back", "Front", 4, 4))
    assert codes(text.replace("cycle P", "batch { J: P; K: P }"), 22, *rows, rides=tuple(rides)) == []
