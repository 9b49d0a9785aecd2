"""The shapes of station, hoist and recipe tables."""

import pytest
from spreadsheets import HOISTS, RECIPE, STATIONS, alone, imported, refused, routes, told

import timeway

TWO = {"Bolt": [([1], 60, 90), ([2], 30, None)], "Nut": [([1], 70, 80)]}


@pytest.mark.parametrize(
    "table",
    [
        "Recipe;Tank;Min;Max\nBolt;Load;;\nBolt;2;60;90\nBolt;3;30;\nBolt;Unload;;\nNut;2;70;80",
        "Recipe;Step;Tank;Min;Max\nBolt;2;3;30;\nNut;1;2;70;80\nBolt;1;2;60;90",
        "Recipe;Tank;Min;Max\nBolt;2;60;90\n;3;30;\nTotal;;90;\n\nRecipe;Tank;Min;Max\nNut;2;70;80",
        "Recipe;Tank;Min;Max\nBolt\n;2;60;90\n;3;30;\nNut\n;2;70;80",
        "Recipe: Bolt\nTank;Min;Max\n2;60;90\n3;30;\n\nRecipe: Nut\nTank;Min;Max\n2;70;80",
        "Bolt\nTank;Min;Max\n2;60;90\n3;30;\n\nNut\nTank;Min;Max\n2;70;80",
        "Tank;Bolt min;Bolt max;Nut min;Nut max\n1;;;;\n2;60;90;70;80\n3;30;;-;-\n8;;;;",
        "Tank;Min (Bolt) [s];Max (Bolt) [s];Min (Nut) [s];Max (Nut) [s]\n2;60;90;70;80\n3;30;;0;0",
        "Title\n;Bolt;;Nut;\nTank;Min;Max;Min;Max\n2;60;90;70;80\n3;30;;;",
        "Tank;Recipe Bolt;;Recipe Nut;\n;min;max;min;max\n;s;s;s;s\n2;60;90;70;80\n3;30;;;",
        "Recipe;No;Name;Min;Max\nBolt;2;Clean;60;90\nBolt;3;Rinse;30;\nNut;2;Clean;70;80",
    ],
)
def test_long_and_wide_tables(table):
    result = imported(part=table)
    assert routes(result) == TWO
    assert {(recipe.steps[0].place, recipe.steps[-1].place) for recipe in result.line.recipes} == {("Load", "Unload")}


@pytest.mark.parametrize("names", ["A B", "C D", "1 2", "M8 M10", "螺栓 螺母", "X Y"])
def test_short_recipe_names_in_a_wide_table(names):
    one, other = names.split()
    table = f"Tank;{one} min (s);{one} max (s);{other} min (s);{other} max (s)\n2;60;90;70;80\n3;30;;;"
    assert routes(imported(part=table)) == {one: TWO["Bolt"], other: TWO["Nut"]}


def test_a_recipe_in_each_file():
    files = {"Bolt.csv": "Tank,Min,Max\n2,60,90\n3,30,", "Nut.csv": "Tank\tMin\tMax\nClean\t70\t80"}
    assert routes(imported(*files.items(), part=None)) == TWO


def test_all_tables_in_one_file():
    result = imported(stations=None, hoists=None, part=f"Stations\n{STATIONS}\nHoists\n{HOISTS}\nSteps\n{RECIPE}")
    assert result.line == imported(name="part").line


@pytest.mark.parametrize("baths", ["4~6", "4-6", "4..6", "4|5|6", "4,5,6", "4/5/6", "4 5 6", "4～6", "4|5~6", "zinc"])
def test_groups(baths):
    assert routes(imported(part=f"Tank;Min (s)\n{baths};60")) == {"part": [([3, 4, 5], 60, None)]}


@pytest.mark.parametrize(
    "table",
    [
        "Stage;MinStat;MaxStat;MinTime;MaxTime\n1;2;2;00:01:00;00:01:30\n2;4;6;00:10:00;00:12:00",
        "First bath;Last bath;Min;Max\n2;;60;90\n4;6;600;720",
        "Step;Tank;Min;Max\n1;2;60;90\n2;4;600;720\n2;5;600;720\n2;6;;",
    ],
)
def test_a_group_over_columns_or_rows(table):
    assert routes(imported(part=table)) == {"part": [([1], 60, 90), ([3, 4, 5], 600, 720)]}


def test_a_spare_bath_stays_on_the_line_and_out_of_its_group():
    result = imported(stations=STATIONS.replace("5;Zinc", "5;Spare"), part="Tank;Min (s)\n4~6;60")
    assert routes(result) == {"part": [([3, 5], 60, None)]}
    assert len(result.line.places) == 8


@pytest.mark.parametrize(
    "stations",
    [
        "Tank;Position (mm)\nLoad;0\nClean;1,200\nZinc;2,700\nUnload;3,700",
        "Tank;Position (mm)\n;mm\nLoad;0\nClean;1.200E+03\nZinc;2700\nUnload;3700",
        "Tank;Position\nLoad;0,0\nClean;1.200\nZinc;2.700\nUnload;3.700",
        "Tank;Position\nLoad;0\nClean;1200\nZinc;2700\nUnload;3700",
        "Tank;Position\nUnload;3.7\nZinc;2.7\nClean;1.2\nLoad;0",
        "Pos.;Name;X (cm)\n1;Load;0\n2;Clean;120\n3;Zinc;270\n4;Unload;370",
        "Tank;Distance (m)\nLoad;0\nClean;1,2\nZinc;2,7\nUnload;3,7",
        "Tank;Distance (m)\nLoad;0\nClean;1,2\nZinc;1,5\nUnload;1",
        "Tank;Gap (m)\nLoad;\nClean;1,2\nZinc;1,5\nUnload;1",
        "Tank;Gap (m)\nLoad;1,2\nClean;1,5\nZinc;1\nUnload;",
        "Tank;Distance to next (m)\nLoad;1,2\nClean;1,5\nZinc;1\nUnload;4",
        "Tank;Width (m);Gap (m)\nLoad;1;\nClean;1;0,2\nZinc;1;0,5\nUnload;1;0",
        "Tank;Position\nLoad;0\nWet section\nClean;1200 mm\nZinc;2,7 m\nUnload;370 cm",
    ],
)
def test_positions_and_gaps(stations):
    line = imported(stations=stations, part="Tank;Min (s)\nClean;60").line
    assert [(p.name, p.at) for p in line.places] == [("Load", 0), ("Clean", 1.2), ("Zinc", 2.7), ("Unload", 3.7)]


def test_tanks_with_a_code_and_a_count():
    stations = "Number,Tank,Name,X (m)\n101,1,Load,0\n102,2,Clean,1\n103,3,Unload,2"
    assert routes(imported(stations=stations, part="Station;Min (s)\n102;60")) == {"part": [([1], 60, None)]}


def test_three_decimals_are_not_thousands():
    stations = "Tank,X (mm)\nLoad,0.000\nClean,600.000\nUnload,1200.000"
    assert routes(imported(stations=stations, part="Tank;Min (s)\nClean;60")) == {"part": [([0.6], 60, None)]}


def test_the_end_of_a_table_of_gaps_has_only_its_name():
    for table in "Tank;Gap (m)\nP\nClean;2\nQ;3", "Tank;Gap (m)\nP;2\nClean;3\nQ":
        assert [place.at for place in imported(stations=table, part="Tank;Min (s)\nClean;60").line.places] == [0, 2, 5]


def test_baths_listed_in_one_table_and_placed_in_another():
    result = imported(
        ("offsets.csv", "slot,offset (m)\n0,0\n1,5\n2,6\n3,9"),
        stations="工序,槽号\n上料,0\n除油,1~2\n下料,3",
        part="产品,工序,最短时间,最长时间\nA,除油,30,50",
    )
    assert routes(result) == {"A": [([5, 6], 30, 50)]}


def test_baths_that_share_a_position_are_slots():
    stations = "No;Name;Position (m)\n1;Load;0\n2~4;Zinc;2\n5;Unload;4"
    line = imported(stations=stations, part="Tank;Min (s)\n2~4;60").line
    assert [(place.name, place.slots) for place in line.places] == [("Load", None), ("Zinc", 3), ("Unload", None)]


@pytest.mark.parametrize(
    "table",
    [
        "Tank;Position (m);Min;Max\nLoad;0;;\nClean;1;60;90\nEtch;2;;\nRinse;3;30;\nUnload;4;;",
        "Tank;Position (m);Min;Max\nP;0;;\nClean;1;60;90\nEtch;2;0;0\nRinse;3;30;\nQ;4;;",
        "No;Tank;Position (m);Min;Max\n1;Dock;0;20;\n2;Clean;1;60;90\n3;Rinse;3;30;\n4;Dock;0;;",
        "Tank;Gap (m);Min;Max\nDock;;;\nClean;1;60;90\nRinse;2;30;\nDock;;;",
        "Tank;Position (m);Min;Max\nLoad;0;;\nUnload;0,5;;\nClean;1;60;90\nRinse;3;30;",
    ],
)
def test_tanks_and_times_together(table):
    result = alone(table)
    assert routes(result) == {"part": [([1], 60, 90), ([3], 30, None)]}
    assert timeway.solve(result.line, workers=1).status == "optimal"


def test_numbered_tanks_with_no_names():
    result = imported(stations="Tank;X (m)\n1;0\n2;1\n3;2", part="Tank;Min (s)\n2;60")
    assert [step.place for step in result.line.recipes[0].steps] == ["1", "2", "3"]
    result = imported(stations="Tank;X (m)\n1;0\n2;1\n3;2", part="Tank;Min (s)\n1;20\n2;60\n1;10")
    assert (routes(result), told(result, "start and end at 1")) == ({"part": [([1], 60, None)]}, True)


def test_a_route_alone_needs_a_pitch():
    table = "Step;Min;Max\nLoad;;\nClean;60;90\nRinse;30;\nZinc;100;200\nRinse;30;\nUnload;;"
    assert "--pitch" in refused(alone, table)[1]
    assert [baths for baths, _, _ in routes(alone(table, pitch="2 m"))["part"]] == [[2], [4], [6], [8]]


def test_like_baths_in_a_row_are_a_choice_or_a_sequence():
    table = "Tank;X (m);Min (s)\nLoad;0;\nZinc;1;600\nZinc;2;600\nRinse;3;30\nRinse;4;30\nUnload;5;"
    assert refused(alone, table)[0] == "ambiguous-step"
    for repeats, expected in ("parallel", [[1, 2], [3], [4]]), ("series", [[1], [2], [3], [4]]):
        assert [baths for baths, _, _ in routes(alone(table, repeats=repeats))["part"]] == expected


def test_a_first_soak_never_turns_into_loading_time_unasked():
    table = "Tank;X (m);Min (s);Max (s)\nBay 9;0;20;40\nZinc;1;60;90\nUnload;2;;"
    assert "name it with --load" in refused(alone, table)[1]
    assert routes(alone(table, load="Bay 9")) == {"part": [([1], 60, 90)]}


@pytest.mark.parametrize(
    "hoists",
    [
        "Hoist;Speed (m/min);From;To\nB;30;4;8\nA;30;1;5",
        "Hoist;Speed;Reach from (mm);Reach to (mm)\nA;500;0;4000\nB;500;3000;7000",
        "Hoist;Speed;Reach\nA;0,5;1~5\nB;0,5;4~8",
        "Hoist;Speed;Reach\nA;30 m/min;0..4 m\nB;0.5 m/s;3..7 m",
        "Hoist;Speed (m/s);Min X;Max X\nA;0,5;0;4\nB;0,5;3;7",
        "Hoist;Speed (m/s);Start position;Min station;Max station\nA;0,5;2;1;5\nB;0,5;7;4;8",
        "Hoist;A;B\nSpeed (m/s);0,5;0,5\nFirst tank;1;4\nLast tank;5;8",
    ],
)
def test_hoists(hoists):
    result = imported(hoists=hoists, part="Tank;Min (s)\n4;60")
    assert [(h.name, h.speed, h.reach) for h in result.line.hoists] == [("A", 0.5, (0, 4)), ("B", 0.5, (3, 7))]
    assert result.line.clearance == 1
    assert told(result, "--clearance")


def test_a_hoist_as_a_list_of_settings():
    hoists = "Parameter;Value;Unit\nSpeed;30;m/min\nLift time;5;s\nLowering time;5;s"
    assert imported(hoists=hoists).line == imported().line


def test_options_stand_in_for_a_hoist_table():
    assert "--speed" in refused(imported, hoists=None)[1]
    line = imported(hoists=None, speed="30 m/min", lift=5, lower="5 s").line
    assert line == imported().line


@pytest.mark.parametrize(
    ("tables", "code", "words"),
    [
        (
            {"part": "Tank;Min (s)\nRinse;60"},
            "ambiguous-name",
            'part.csv:2:1: error: cell A2: "Rinse" could be any of 3, 7',
        ),
        ({"part": "Tank;Min (s)\nClaen;60"}, "unknown-name", "did you mean Clean?"),
        ({"part": "Tank;Min (s)\n2;60\nClaen;"}, "unknown-name", "cell A3"),
        ({"part": "Tank;Min (s)\n4~9;60"}, "unknown-name", 'no tank "9"'),
        ({"part": "Tank no;Name;Min (s)\n3;Clean;60"}, "conflict", 'tank 3 is "Rinse"'),
        ({"part": "Tank;Min (s);Max (s)\n2;60;\n;30;40"}, "missing", "cell B3: this row has a time, but names no tank"),
        ({"part": "Step;Tank;Min (s)\n1;2;60\n1;2;30"}, "duplicate", "cell B3"),
        ({"part": "Tank;Min (s)\n1;\n2;60\n8;\n1;\n3;30"}, "conflict", "on the way"),
        ({"part": "Step;Tank;Min (s)\n1;4;60\n1;5;70"}, "conflict", "its time differs"),
        ({"stations": STATIONS.replace("3;Rinse", "2;Rinse")}, "duplicate", "cell A4"),
        ({"stations": STATIONS.replace("Rinse;2", "Rinse;")}, "missing", "no position"),
        ({"stations": "Tank;Gap (m)\n1;1\n2;2\n3;3"}, "ambiguous-column", "before or after"),
        ({"stations": "Tank;Position\n1;0\n2;100\n3;200"}, "missing-unit", "--length-unit"),
        ({"hoists": "Hoist;Speed (m/s);First tank;Last tank\nH;1;1;4"}, "unreachable", "part.csv:2:1"),
    ],
)
def test_faults_name_their_cell(tables, code, words):
    found, message = refused(imported, **tables)
    assert (found, words in message) == (code, True), message


@pytest.mark.parametrize("name", ["<img src=x>", "=1+1", 'a "b" \\ # {c};', "Hold", "Zinc 2", "“x”", "a\x1b[31m\nb"])
def test_any_name_stays_a_name(name):
    cell = '"' + name.replace('"', '""') + '"'
    result = imported(stations=STATIONS.replace("Clean", cell), part=f"Recipe;Tank;Min (s)\n{cell};2;60")
    shown = " ".join(name.replace("\x1b", " ").split())
    assert (result.line.places[1].name, routes(result)) == (shown, {shown: [([1], 60, None)]})
