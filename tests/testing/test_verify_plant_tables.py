"""`timeway verify` on the tables and programs of whole plants."""

import pytest
from test_verify_programs import judged, rows_of

import timeway

U = """line U {
  rail Front { station In at 0 m; hoist F { speed 1 m/s } }
  rail Back { station Out at 0 m; hoist B { speed 1 m/s } }
  shuttle X { berth Front at 4 m; berth Back at 6 m; ride 20 s; return 15 s }
  recipe P { In; X; Out }; cycle P }"""
ONE = """line L {{ station In at 0 m; tank A at 2 m {}; station Out at 4 m; hoist H {{ speed 1 m/s; {} }}
  resource R count 1; recipe P {{ {} }}; {} }}"""


def of_moves(text, cycle, *moves):
    (line,) = timeway.parse(text)
    keys = "carrier", "from", "to", "start"
    rows = [dict(zip(keys, move.split())) | ({"cycle time": cycle} if cycle else {}) for move in moves]
    return judged(line, rows)


def codes(found):
    return sorted({violation.code for violation in found[0]})


def of_program(text, *steps):
    (line,) = timeway.parse(text)
    keys = "Hoist", "Time", "End", "Action", "From", "Tank", "Carrier"
    return judged(line, [dict(zip(keys, step.split(","))) | {"Block": line.name, "Recipe": ""} for step in steps])


def test_moves_over_a_shuttle_need_neither_hoists_nor_ends():
    assert of_moves(U, 35, "1 In X 0", "1 X Out 24") == ([], [])
    assert codes(of_moves(U, 34, "1 In X 0", "1 X Out 24")) == ["shuttle-late"]


def test_turns_at_loading_and_unloading_are_found():
    text = ONE.format("", "", "In 10 uses R; A 10; Out 10 uses R", "cycle P")
    assert of_moves(text, 20, "1 In A 0", "1 A Out 12") == ([], [])
    ((violation,), _) = of_moves(text, 19, "1 In A 0", "1 A Out 12")
    assert violation.code == "overdrawn" and "loading is taken to end at the lift" in violation.message


@pytest.mark.parametrize(("pause", "found"), [("15..40", []), ("5..40", ["outage"])])
def test_loading_goes_before_a_break_if_it_can(pause, found):
    text = ONE.format("", "", "In 10 uses R; A 10; Out", f"batch {{ J: P; R down {pause} }}")
    assert codes(of_moves(text, None, "J In A 30", "J A Out 42")) == found


def test_programs_on_two_rails():
    front = "F,0,4,carry,In,X,1", "F,4,8,travel empty,X,In,", "F,8,40,wait,,In,"
    back = "B,0,6,travel empty,Out,X,", "B,6,24,wait,,X,", "B,24,30,carry,X,Out,1", "B,30,40,wait,,Out,"
    assert of_program(U, *front, *back) == ([], [])
    assert "rail" in codes(of_program(U, *front, *back[:-1], "B,30,40,wait,,In,"))


def test_a_repeated_dip_has_no_ride():
    text = ONE.format("", "lift 1 s; lower 1 s", "In; A 5; A 5; Out", "cycle P")
    steps = [
        *("H,0,1,lift,,In,1", "H,1,3,carry,In,A,1", "H,3,4,lower,,A,1", "H,4,9,wait,,A,"),
        *("H,9,10,lift,,A,1", "H,10,11,lower,,A,1", "H,11,16,wait,,A,"),
        *("H,16,17,lift,,A,1", "H,17,19,carry,A,Out,1", "H,19,20,lower,,Out,1", "H,20,24,travel empty,Out,In,"),
    ]
    assert of_program(text, *steps) == ([], [])
    assert codes(of_program(text, *steps[:4], "H,9,9.5,lift,,A,1", "H,9.5,11,lower,,A,1", *steps[6:])) == ["part"]


def test_a_hoist_may_not_wander_while_it_stays():
    text = ONE.format("", "", "In; A 10 stay; Out", "cycle P")
    moves = "H,0,2,carry,In,A,1", "H,12,14,carry,A,Out,1", "H,14,18,travel empty,Out,In,"
    assert of_program(text, *moves, "H,2,12,wait,,A,") == ([], [])
    assert codes(of_program(text, *moves, "H,2,7,give way,A,In,", "H,7,12,travel empty,In,A,")) == ["stay"]


def test_an_empty_ride_needs_its_time_across():
    text = ONE.format("", "cross speed 1 m/s", "In; A 10; Out", "cycle P").replace("at 4 m", "at 4 m across 6 m")
    moves = "H,0,2,carry,In,A,1", "H,2,12,wait,,A,", "H,12,18,carry,A,Out,1"
    assert of_program(text, *moves, "H,18,24,travel empty,Out,In,") == ([], [])
    assert codes(of_program(text, *moves, "H,18,22,travel empty,Out,In,", "H,22,24,wait,,In,")) == ["speed"]


@pytest.mark.parametrize(
    "text",
    [
        ONE.format("", "lower 2 s", "In; A 2; A 2..4; Out", "cycle P"),
        ONE.format("lid 1 s", "lift 1 s; lower 2 s; drip 1 s; pickup 1 s", "In; A 5; A 5; Out", "cycle P"),
        ONE.format("lid 2 s early", "", "In; A 0..1; Out", "batch { J: P }"),
        "line L { station In; tank A; station Out; travel empty 1 s; travel loaded 2 s\n"
        "recipe P { In; A 3 carry 2 s; A 3; Out }; cycle P }",
    ],
)
def test_the_engines_own_program_passes(text):
    (line,) = timeway.parse(text)
    assert judged(line, rows_of(line, timeway.solve(line, workers=1))) == ([], [])


def test_turns_are_found_for_a_resource_that_is_never_idle():
    text = ONE.format("", "", "In 10 uses R; A 5 uses R; Out 10 uses R", "cycle P").replace("0 m", "0 m slots 1")
    assert of_moves(text, 25, "1 In A 0", "1 A Out 7") == ([], [])
