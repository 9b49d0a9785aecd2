"""One mistake in a plant's rails, shuttles or resources gives one fault, at its line."""

import pytest
from attrs import evolve
from line_texts import faults, read

import timeway

PLANT = """line U {
  rail Front {
    station Load at 0 m
    tank Clean at 2 m
    hoist A { speed 1 m/s; lift 5 s; lower 5 s }
  }
  rail Back {
    station Unload at 0 m
    tank Plate at 2 m slots 3
    hoist B { speed 1 m/s; lift 5 s; lower 5 s }
  }
  shuttle X { berth Front at 4 m; berth Back at 4 m; ride 20 s; return 15 s }
  resource Power count 2
  recipe P {
    Load 60
    Clean 60..90
    X ..120
    Plate 600..660 uses Power
    Unload 45
  }
  cycle P
}"""
MISTAKES = [
    ("berth Back", "berth Bak", 12, "unknown-name", "did you mean Back?"),
    ("berth Back at 4 m; ", "", 12, "berth", "needs two berths"),
    ("berth Back", "berth Front", 12, "berth", "both its berths on Front"),
    ("berth Back", "birth Back", 12, "syntax", "did you mean berth?"),
    ("berth Back at 4 m", "berth Back at 4", 12, "missing-unit", "a length needs a unit"),
    ("ride 20 s; ", "", 12, "missing", "no time to cross"),
    ("ride 20 s", "ride 20 s; ride 21", 12, "duplicate", "`ride` is given twice"),
    ("return 15", "return 25", 12, "range", "may not exceed its ride"),
    ("return 15 s", "slots 2", 12, "range", "holds one carrier"),
    ("shuttle X", "shuttle X at 3 m", 12, "conflict", "stands at its berths"),
    ("shuttle X", "shuttle X ride 20", 12, "syntax", "inside the shuttle's braces"),
    ("    X ..120\n", "", 17, "no-crossing", "put X between them"),
    ("X ..120", "X ..12", 17, "too-wet", "the ride of X takes 20 s"),
    ("X ..120", "X ..120 stay", 17, "conflict", "cannot `stay` over a shuttle"),
    ("X ..120", "X; X", 17, "no-move", "at a shuttle"),
    ("Load 60", "Load 60 stay", 15, "conflict", "either end"),
    ("Load 60", "Load; Load", 15, "no-move", "either end"),
    ("uses Power", "uses Power " * 3, 18, "overdrawn", "needs 3 of Power in Plate, but there are only 2"),
    ("uses Power", "uses Power " * 21, 18, "limit", "the limit is 20"),
    ("uses Power", "uses Powr", 18, "unknown-name", "did you mean Power?"),
    ("uses Power", "uses 2 Power", 18, "syntax", "each unit has its own `uses`"),
    ("uses Power", "uses Power, Power", 18, "syntax", "each resource has its own `uses`"),
    ("count 2", "count 0", 13, "range", "at least 1"),
    ("count 2", "count 2; resource Clean", 13, "duplicate", "already names"),
    ("rail Back", "rial Back", 7, "syntax", "did you mean rail?"),
    ("cycle P", "cycle P; rail Back { hoist C { speed 1 m/s } }", 21, "duplicate", "first on line 7"),
    ("cycle P", "cycle P; rail Side {}", 21, "missing", "has no hoist"),
    ("cycle P", "cycle P; tank Z at 1 m", 21, "no-rail", "put it inside one"),
    ("cycle P", "cycle P; berth Front at 1 m", 21, "syntax", "inside the braces of a shuttle"),
    ("slots 3", "slots 3; group G: Plate", 9, "syntax", "`group` belongs outside the rails"),
    ("slots 3", "slots 3; clearance 0 m", 9, "range", "at least 0.001 m"),
    ("slots 3", "slots 3 across 2 m", 10, "missing", "`cross speed 0.5 m/s`"),
    ("hoist B", "hoists 2", 10, "missing", "need a `clearance`"),
    ("cycle P", "cycle P; travel empty 1 loaded 2", 21, "travel", "rails need positions"),
    ("cycle P", "cycle P; group G: Clean, Plate", 21, "unsupported", "on one rail"),
    ("cycle P", "batch { J: P; Power down }", 21, "closed", "down for ever"),
    ("cycle P", "batch { J: P; hoist Power down 1..2 }", 21, "unknown-name", "not a hoist"),
    ("cycle P", "batch { J: P; A at Plate }", 21, "unreachable", "on another rail"),
    ("cycle P", "batch { J: P in Plate; K: P in Plate; L: P in Plate }", 21, "overdrawn", "job L uses Power"),
]


@pytest.mark.parametrize(("right", "wrong", "line", "code", "words"), MISTAKES, ids=[each[-1] for each in MISTAKES])
def test_one_mistake_gives_one_fault(right, wrong, line, code, words):
    (fault,) = faults(PLANT.replace(right, wrong))
    assert (fault.span.line, fault.code) == (line, code)
    assert words in fault.message


def test_early_without_a_lid_is_pointed_out():
    (warning,) = read(PLANT.replace("slots 3", "early")).warnings
    assert (warning.span.line, warning.code) == (9, "unused")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rails": ["Front", "Back"]}, "must be a Rail"),
        ({"resources": {"Power": 2}}, "must be a Resource"),
        ({"resources": []}, "unknown resource Power"),
        ({"rotation": True}, "'fixed' or 'free'"),
        ({"measured": timeway.Travel(1, 2)}, "measured times are one table"),
    ],
)
def test_objects_get_the_same_checks(changes, words):
    with pytest.raises(timeway.InputError) as raised:
        evolve(read(PLANT), **changes)
    assert [words in fault.message for fault in raised.value.faults] == [True]


def test_places_line_up_inside_a_rail():
    assert "    station Load at 0 m\n    tank Clean   at 2 m\n" in timeway.dumps(read(PLANT))
