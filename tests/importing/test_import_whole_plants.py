"""Rails, shuttles, bridges, resources, and moves as real hoists make them."""

from pathlib import Path

import pytest
from spreadsheets import STATIONS, imported, refused, told

import timeway

EXAMPLES = Path(__file__).parents[2] / "examples"
TWO_RAILS = Path(__file__).parent / "field/two-rails.csv"
DRIVE = {"speed": "0.5 m/s", "lift": 5, "lower": 5}
U = """No;Name;Rail;X (m);Group;Type;Crossing time (s)
1;Load;A;0;;;
2;Etch;A;2;;;
3;Out;A;4;9;;20
4;In;B;5;9;;20
5;Plate;B;2;;;
6;Unload;B;0;;;
"""
BERTHS = "3;Out;A;4;9;;20\n4;In;B;5;9;;20\n"
PAIR = "Hoist;Rail;Speed (m/s)\nHB;B;1\nHA;A;1"
ROUTE = "Tank;Min (s);Max (s)\n2;60;90\n3;;100\n5;60;90"
MATRIX = "From/To (s);1;2;3;8\n1;0;4;7;19\n2;4;0;5;18\n3;6;5;0;14\n8;19;18;14;0\n"
POWER = ("resources.csv", "Resource;Count\nPower;2\nOperator;1")


def plant(*extra, stations=U, hoists=PAIR, part=ROUTE, **options):
    return imported(*extra, stations=stations, hoists=hoists, part=part, **options).line


def solved(line):
    result = timeway.solve(line, workers=1)
    assert result.status == "optimal"
    assert not timeway.verify(line, result)
    return result


def stops(line):
    return [step.place for step in line.recipes[0].steps]


def berths(line):
    return [(berth.rail, berth.at) for berth in line.shuttles[0].berths]


def test_the_example_tables_give_the_example():
    tables = sorted(EXAMPLES.glob("tables/zinc-nickel-*.csv"))
    assert [timeway.import_tables(*tables, name="ZincNickel").line] == list(timeway.load(EXAMPLES / "zinc-nickel.hsp"))


def test_a_second_coordinate_as_rails():
    assert "--layout rails" in refused(timeway.import_tables, TWO_RAILS, **DRIVE)[1]
    advice = '--shuttle "1 at 6 m, 2 at 6 m, 20 s"'
    assert advice in refused(timeway.import_tables, TWO_RAILS, layout="rails", **DRIVE)[1]
    for shuttle in (advice.split('"')[1], "6 m, 20 s", "Rail1 6000 mm,Rail2 6,0 m; 20"):
        line = timeway.import_tables(TWO_RAILS, layout="rails", shuttles=[shuttle], **DRIVE).line
        assert berths(line) == [("Rail1", 6), ("Rail2", 6)]
    assert stops(line) == ["Load", "Clean", "Etch", "Shuttle", "Plate", "Rinse", "Unload"]
    assert solved(line).rides


def test_a_second_coordinate_as_a_bridge():
    assert "--cross-speed" in refused(timeway.import_tables, TWO_RAILS, layout="bridge", **DRIVE)[1]
    line = timeway.import_tables(TWO_RAILS, layout="bridge", cross_speed="0.25 m/s", **DRIVE).line
    assert {place.name for place in line.places if place.across == 5} == {"Plate", "Rinse", "Unload"}
    (move,) = (move for move in solved(line).moves if move.source == "Etch")
    assert move.end - move.start == 5 + 20 + 5


def test_a_bridge_takes_its_speed_from_the_table_and_does_not_drop_its_ramps():
    tables = {"stations": TWO_RAILS.read_text(), "part": None, "layout": "bridge"}
    assert plant(hoists="id,x_max_speed_mm_s,y_max_speed_mm_s\n1,500,250", **tables).hoists[0].cross_speed == 0.25
    ramped = "id,x_max_speed_mm_s,y_max_speed_mm_s,y_acceleration_time_s\n1,500,250,3"
    assert "may lengthen" in refused(plant, hoists=ramped, **tables)[1]


@pytest.mark.parametrize("part", [ROUTE, ROUTE.replace("3;;", "4;;"), ROUTE.replace("\n5;", "\n4;;\n5;")])
def test_two_stations_are_one_shuttle(part):
    line = plant(part=part)
    assert (berths(line), line.shuttles[0].ride) == ([("A", 4), ("B", 5)], 20)
    assert (stops(line), line.recipes[0].steps[2].window.maximum) == (["Load", "Etch", "Out", "Plate", "Unload"], 100)
    assert [(hoist.name, hoist.rail) for hoist in line.hoists] == [("HA", "A"), ("HB", "B")]
    solved(line)


@pytest.mark.parametrize(
    ("rows", "options", "at"),
    [
        ("3;Car;A;4;9;;20\n4;Other;B;5;9;;\n", {}, 5),
        ("3;Car;A;4;;Shuttle;\n4;Car;B;5;;Shuttle;\n", {"shuttles": "20 s"}, 5),
        ("3;Car 1;A;4;;transfer;20\n4;Car 2;B;5;;transfer;20\n", {}, 5),
        ("3;Car;A|B;4;;cross;20\n", {}, 4),
        ("3;Car;;4;;shuttle;20\n", {}, 4),
    ],
)
def test_other_ways_to_list_a_shuttle(rows, options, at):
    line = plant(stations=U.replace(BERTHS, rows), part=ROUTE.replace("3;;100\n", ""), **options)
    assert (berths(line), line.shuttles[0].ride, stops(line)[2]) == ([("A", 4), ("B", at)], 20, line.shuttles[0].name)


def test_a_table_for_each_rail():
    head, *rows = U.splitlines(keepends=True)
    assert plant(("then.csv", head + "".join(rows[3:])), stations=head + "".join(rows[:3])) == plant()


def test_tanks_and_times_together_keep_namesakes_on_two_rails_apart():
    table = "Tank;Rail;X (m);Min (s)\nLoad;A;0;\nRinse;A;2;30\nRinse;B;2;30\nUnload;B;0;"
    line = plant(stations=None, part=table, shuttles=["4 m, 10 s"])
    assert stops(line) == ["Load", "Rinse-1", "Shuttle", "Rinse-2", "Unload"]


def test_a_reach_tells_the_rail():
    line = plant(hoists="Hoist;Speed (m/s);First tank;Last tank\nP;1;1;3\nQ;1;4;6")
    assert [(hoist.rail, hoist.reach) for hoist in line.hoists] == [("A", (0, 4)), ("B", (0, 5))]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"hoists": "Hoist;Speed (m/s)\nP;1\nQ;1"}, "cell A2: hoist P is on no rail"),
        ({"hoists": PAIR.replace(";B;", ";C;")}, 'cell B2: there is no rail "C"'),
        ({"hoists": PAIR.replace(";B;", ";A;")}, "rail B has no hoist"),
        ({"hoists": "Hoist;Speed (m/s);First tank;Last tank\nP;1;1;6"}, "not all on its rail"),
        ({"stations": STATIONS}, "puts the hoists on several rails"),
        ({"stations": U.replace("Etch;A", "Etch;")}, "Etch 2 has no rail"),
        ({"stations": U.replace("Rail", "Row")}, "--layout"),
        ({"stations": U.replace("X (m)", "Gap to next (m)")}, "give positions"),
        ({"stations": U.replace("5;9;;20", "5;9;;25")}, "crossing times differ"),
        ({"stations": U.replace(";;20", ";shuttle;")}, "has no crossing time"),
        ({"stations": U.replace("4;In;B;5;9;;20\n", "")}, "needs two berths"),
        ({"part": ROUTE.replace("100", "10")}, "cell A3"),
        ({"part": ROUTE.replace("3;;100\n", ""), "shuttles": ["7 m, 9 s"]}, "which of 2 shuttles"),
        ({"shuttles": ["A 1 m, C 2 m, 9 s"]}, "name two of the rails A, B"),
        ({"shuttles": ["7 m"]}, "--shuttle: write"),
        ({"layout": "bridge"}, "distance across"),
    ],
)
def test_what_is_unclear_is_refused(tables, words):
    assert words in refused(plant, **tables)[1]


def test_resources_dips_and_stays():
    part = "Tank;Min (s);Uses;Stay\n1;30;operator;\n2;60;2 x Power;yes\n3;10;;\n3;15;-;no\n4~6;90;Power, Operator;"
    line = imported(POWER, part=part).line
    assert [(resource.name, resource.count) for resource in line.resources] == [("Power", 2), ("Operator", 1)]
    assert [(step.place, step.uses, step.stay) for step in line.recipes[0].steps[:-1]] == [
        ("Load", ("Operator",), False),
        ("Clean", ("Power", "Power"), True),
        ("Rinse-3", (), False),
        ("Rinse-3", (), False),
        ("Zinc", ("Power", "Operator"), False),
    ]
    assert 'cell C2: there is no resource "operator"' in refused(imported, part=part)[1]
    assert "cell A3" in refused(imported, POWER, part=part.replace("2 x", "3 x"))[1]
    assert "cell B2" in refused(imported, ("resources.csv", "Resource;Count\nPower;many\nOperator;1"), part=part)[1]


def test_a_resource_that_nothing_uses_is_told():
    result = imported(("resources.csv", "Name;Count\nPower;\uff14\nOperator;1E+00"))
    assert [resource.count for resource in result.line.resources] == [4, 1]
    assert told(result, "no step uses Power")


def test_a_repeated_dip_in_a_group_stays_in_its_bath():
    times = "From/To (s);1;4;5\n1;0;4;7\n4;4;0;5\n5;7;5;0"
    part = "Tank;Min (s)\n4|5;60\n4|5;30"
    assert solved(imported(("times.csv", times), part=part.replace("4|5", "4"), unload="1").line).moves
    assert imported(("times.csv", times), part=part, unload="1").line.recipes[0].steps[1].carry == 5 + 5


def test_what_a_station_table_says_of_a_tank():
    stations = (
        "No;Name;X (m);Lid (s);Lid opens early;Pick-up (s);Release (s);Resource\n1;Load;0\n2;Etch;1;7;yes;8;9;Power"
    )
    line = imported(POWER, stations=stations).line
    etch = line.places[1]
    assert (etch.early, etch.pickup, etch.release, line.recipes[0].steps[1].uses) == (True, 8, 9, ("Power",))
    assert not imported(POWER, stations=stations, lids="late").line.places[1].early
    solved(line)


def test_a_column_of_a_move_is_not_passed_over():
    assert "may lengthen" in refused(imported, part="Tank;Min (s);Max (s);Pickup (s)\n2;60;90;4")[1]
    assert "may lengthen" in refused(imported, stations="No;Name;X (m);Crossing time (s)\n1;Load;0;\n2;Etch;1;20")[1]


def test_travel_times_with_several_hoists():
    line = imported(("times.csv", MATRIX), hoists="Hoist;Speed (m/s);Lift (s)\nP;1;5\nQ;1;5").line
    assert (line.travel, line.measured.table[0].times) == (None, (0, 4, 7, 0, 0, 0, 0, 19))
    solved(line)


def test_travel_times_for_each_rail():
    front, back = "From/To (s);1;2;3\n1;0;4;7\n2;4;0;5\n3;7;5;0", "From/To (s);4;5;6\n4;0;6;9\n5;6;0;3\n6;9;3;0"
    line = plant(("front.csv", front), ("back.csv", back))
    assert dict(zip((place.name for place in line.places), line.measured.table[-1].times)) == {
        "Load": 7, "Etch": 5, "Plate": 6, "Unload": 9, "Out": 0,
    }  # fmt: skip
    solved(line)
