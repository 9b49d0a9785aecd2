"""What plants keep besides plain tables: drives, job lists, travel times, and thousands of recipes."""

import pytest
from spreadsheets import imported, refused, routes, told

import timeway
from timeway.io.sheets import cells as limits

SHORT = "No;Name;X (m);Type;Drip (s)\n1;Load;0;0;\n2;Etch;1;1;4\n3;Rinse;2;1;\n4;Unload;3;0;\n"
ROUTE = "Tank;Min (s);Max (s)\n2;60;90\n3;30;\n"
TWO = "Recipe;Tank;Min (s)\nBolt;2;60\n301;3;30\nNut;2;70\n"
MATRIX = "From/To (s);Load;Etch;Rinse;Unload\nLoad;0;4;7;9\nEtch;4;0;5;8\nRinse;6;5;0;4\nUnload;9;8;4;0\n"


def solved(result):
    assert timeway.solve(result.line, workers=1).status == "optimal"
    return result.line


def test_slow_zones_at_wet_and_dry_places():
    hoists = (
        "id,drive x_max_speed_mm_s,spare x_max_speed_mm_s,y_max_speed_mm_s,z_total_distance_mm,z_slow_distance_dry_mm,"
        "z_slow_distance_wet_mm,z_slow_end_distance_mm,z_slow_speed_mm_s,z_fast_speed_mm_s,drip_tray_delay_s\n"
        "1,500,0,0,2000,200,1000,100,100,200,2"
    )
    line = solved(imported(stations=SHORT, hoists=hoists, part=ROUTE))
    assert (line.hoists[0].lift, line.hoists[0].lower) == (11 + 4.5 + 2, 10 + 5 + 2)
    assert [(place.lift, place.lower) for place in line.places[:2]] == [(3 + 8.5 + 2, 2 + 9 + 2), (None, None)]


def test_a_height_for_each_tank_and_a_speed_for_each_way():
    stations = "No;Name;X (m);Lift height (m);Height (m)\n1;Load;0;1;3\n2;Etch;1;2;3"
    hoists = "Parameter;Value;Unit\nSpeed;30;m/min\nLift speed;6;m/min\nLowering speed;12;m/min"
    line = solved(imported(stations=stations, hoists=hoists))
    assert [(place.lift, place.lower) for place in line.places] == [(10, 5), (20, 10)]


def test_hoist_tables_are_joined_and_give_the_stretches_served():
    areas = "Hoist,Min_Lift_Station,Max_Lift_Station,Min_Sink_Station,Max_Sink_Station\n1,1,3,2,4\n2,4,7,4,8"
    hoists = "Hoist;Speed (m/s);Min X (m);Max X (m)\n1;1;0;5\n2;1;3;7"
    line = solved(imported(("areas.csv", areas), hoists=hoists, part="Tank;Min (s)\n4;60"))
    assert [(hoist.reach, len(hoist.serves or ())) for hoist in line.hoists] == [((0, 5), 4), ((3, 7), 0)]


def test_jobs_keep_the_recipes_they_need():
    jobs = "Order;Product;Quantity;Release (min);Due (min);Priority\nA7;Bolt;2;0;30;2\nA7;301;1;5;;\nB;Nut;0;;;"
    line = solved(imported(("jobs.csv", jobs), part=TWO))
    assert [recipe.name for recipe in line.recipes] == ["Bolt", "301"]
    assert [(j.name, j.recipe, j.quantity, j.release, j.due, j.priority) for j in line.batch.jobs] == [
        ("A7-1", "Bolt", 2, 0, 1800, 2),
        ("A7-2", "301", 1, 300, None, 1),
    ]


def test_jobs_name_files_by_number_and_tell_where_to_load():
    files = {f"program_00{n}.csv": f"Tank;Min (s);Max (s)\n2;{n}00;900\n3;0;0" for n in (1, 2)}
    jobs = "Batch;Program;Start station;Start time\n1;2;1;2025-03-01 08:00\n2;2;1;2025-03-01 08:05"
    hoists = "Hoist;Speed (m/s);Start station\nH;1;3"
    stations = "No;Name;X (m)\n1;Wejście;0\n2;Etch;1\n3;Wyjście;2"
    result = imported(("jobs.csv", jobs), *files.items(), stations=stations, hoists=hoists, part=None)
    assert routes(result) == {"program_002": [([1], 200, 900)]}
    assert [job.release for job in solved(result).batch.jobs] == [0, 300]
    assert "hoist H at Wyjście" in result.text


@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ("Job;Recipe\n1;Blot", 'cell B2: there is no recipe "Blot"'),
        ("Job;Recipe\n1;Bolt\n2;", "cell B3: this job names no recipe"),
        ("Job;Recipe;Release\n1;Bolt;5", '--column "Release=release (min)"'),
        ("Job;Recipe;Due\n1;Bolt;2025-03-01", "cell C2: dates need"),
        ("Job;Recipe;Due\n1;Bolt;01/02/2025", "cell C2"),
        ("Job;Recipe;Start station\n1;Bolt;1\n2;Bolt;8", "cell C3"),
    ],
)
def test_faulty_jobs(jobs, words):
    assert words in refused(imported, ("jobs.csv", jobs), part=TWO)[1]


@pytest.mark.parametrize(
    "travel",
    [
        MATRIX,
        MATRIX + "Total;19;17;16;21",
        "Travel times in seconds\n;1;2;3;4\n1;-;4;7;9\n2;;-;5;8\n3;6;;-;4\n4;;;;-",
        "To/From;1;2;3;4\n1;0;4;6;9\n2;4;0;5;8\n3;7;5;0;4\n4;9;8;4;0",
        "From;To;Travel time (s)\n1;2;4\n1;3;7\n3;1;6\n1;4;9\n2;3;5\n2;4;8\n3;4;4",
        "From;To;Time (s)\n1;2;4\n1;3;7\n3;1;6\n1;4;9\n2;3;5\n2;4;8\n3;4;4",
    ],
)
def test_travel_times(travel):
    line = solved(imported(("times.csv", travel), stations=SHORT, part=ROUTE))
    assert [row.times for row in line.travel.table] == [(0, 4, 7, 9), (4, 0, 5, 8), (6, 5, 0, 4), (9, 8, 4, 0)]
    assert ([step.carry for step in line.recipes[0].steps], line.warnings) == ([14, 19, 14, None], ())


def test_a_matrix_needs_no_other_table_than_a_recipe():
    loaded = MATRIX.replace("From/To", "Loaded").replace(";5;", ";11;")
    part = "Tank;Min (s)\nEtch;60\nRinse;30"
    line = solved(imported(("times.csv", f"{MATRIX}\n{loaded}"), stations=None, hoists=None, part=part, lift=3))
    assert [step.carry for step in line.recipes[0].steps] == [7, 14, 7, None]


def test_a_lid_lengthens_the_way_to_its_tank():
    line = solved(imported(("times.csv", MATRIX), stations=SHORT.replace("Drip", "Lid"), part=ROUTE))
    assert (line.travel.table[0].times[1], line.recipes[0].steps[0].carry) == (8, 18)


@pytest.mark.parametrize(
    ("travel", "options", "words"),
    [
        (MATRIX.replace("(s)", "(m)"), {}, "distances"),
        (MATRIX.replace(";9", ";"), {}, "no travel time is given between Load 1 and Unload 4"),
        (";1;2;3\n1;0;0,1;0,2\n2;0,1;0;0,1\n3;0,2;0,1;0", {}, "--travel-unit"),
        (MATRIX.replace("\nEtch", "\nEcth"), {}, 'cell A3: there is no tank "Ecth"'),
        (MATRIX.replace("Load;0", "Load;2"), {}, "cell B2: the time from Load 1 to itself"),
        (MATRIX.replace(";7", ";soon"), {}, "cell D2"),
        (
            MATRIX,
            {"stations": "No;Name\n1;Load\n2;Etch\n3;Rinse\n4;Unload", "hoists": "Hoist;Speed (m/s)\nA;1\nB;1"},
            "need positions",
        ),
    ],
)
def test_faulty_travel_times(travel, options, words):
    assert words in refused(imported, ("times.csv", travel), part=ROUTE, **{"stations": SHORT} | options)[1]


def test_several_tables_with_no_header():
    tables = {"stations": "1;Load;2\n2;Etch;1\n3;Unload;2", "part": "007;1;1;0;90\n007;2;2;60;30\n007;3;3;0;90"}
    columns = {"stations.csv:1": "number", "stations.csv:2": "name", "stations:3": "slots"}
    columns |= {"1": "recipe", "2": "step", "3": "tank", "4": "time (s)"}
    assert '--column "5=max"' in refused(imported, **tables, columns=columns, pitch=1)[1]
    result = imported(**tables, columns=columns | {"5": "plus (s)"}, pitch=1)
    assert routes(result) == {"007": [([1], 60, 90)]}


def test_a_number_may_still_be_a_header():
    result = imported(part="Tank;1;2\n2;60;70", columns={"1": "time (s)", "2": "time (s)"})
    assert routes(result) == {"1": [([1], 60, 60)], "2": [([1], 70, 70)]}


@pytest.mark.parametrize(
    "form", ["Recipe;Tank;Min (s)\n|R{0};2;{1}\n;3;30\n", "|Recipe: R{0}\nTank;Min (s)\n2;{1}\n3;30\n\n"]
)
def test_of_many_recipes_those_picked_are_kept(form, monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 100)
    header, each = form.split("|")
    table = header + "".join(each.format(number, 60 + number) for number in range(1200))
    assert "pick some as in --recipe" in refused(imported, part=table)[1]
    assert 'no recipe "R1200"' in refused(imported, part=table, recipes=["R1200"])[1]
    for options in {"recipes": ["r7", "R1100"]}, {"cycle": "2 R7, R1100"}:
        result = imported(part=table, **options)
        assert routes(result) == {f"R{n}": [([1], 60 + n, None), ([2], 30, None)] for n in (7, 1100)}
        assert told(result, "2 of the 1,200 recipes")


def test_recipes_are_picked_from_a_wide_table_and_other_recipes_keep_their_tanks():
    assert list(routes(imported(part="Tank;A min (s);B min (s)\n2;60;70", recipes="B"))) == ["B"]
    table = "Recipe;Tank;X (m);Min (s)\nA;Load;0;\nA;Etch;1;60\nB;Load;0;\nB;Zinc;2;70"
    result = imported(stations=None, part=table, recipes="B")
    assert (routes(result), len(result.line.places)) == ({"B": [([2], 70, None)]}, 3)
