"""A guess that could change the chemistry, a capacity or a travel time is read properly, or refused."""

from pathlib import Path

import pytest
from spreadsheets import STATIONS, alone, imported, refused, routes, told

import timeway

FIELD = Path(__file__).parent / "field"
TIMES = {"lift": 5, "lower": 5}


def field(*names, **options):
    return timeway.import_tables(*(FIELD / f"{name}.csv" for name in names), speed="0.5 m/s", **options)


def solved(result):
    answer = timeway.solve(result.line, workers=1)
    assert answer.status in ("optimal", "feasible")
    return answer


def test_a_range_keeps_to_the_group_of_its_first_bath():
    result = field("range-group", **TIMES)
    assert (routes(result)["range-group"][1][0], solved(result).objective) == ([2, 4], 170)


@pytest.mark.parametrize("options", [{}, {"load": "1"}])
def test_stores_do_not_become_stations(options):
    assert solved(field("store-places", **options)).objective == 314
    assert solved(field("store-places", **TIMES, **options)).objective == 334


def test_a_second_coordinate_is_refused_until_it_is_ignored():
    code, message = refused(field, "two-rails")
    assert (code, "cell D5" in message, '--column "y_position (m)=ignore"' in message) == ("second-rail", True, True)
    assert field("two-rails", **TIMES, columns={"y_position": "ignore"}).line.recipes


def test_a_decimal_mark_never_puts_tanks_a_millimetre_apart():
    assert "cell B3" in refused(field, "thousands")[1]
    assert "0.0012 m apart" in refused(field, "thousands", decimal=",")[1]
    result = field("thousands", decimal=".", **TIMES)
    assert ([place.at for place in result.line.places], routes(result)["thousands"][0][1]) == ([0, 1.2, 2.4, 3.6], 150)
    solved(result)


@pytest.mark.parametrize("names", [["flag-column"], ["hoist-y-axis", "base"]])
def test_columns_and_tables_are_judged_as_a_whole(names):
    result = field(*names, **TIMES)
    assert list(routes(result).values()) == [[([1], 60, 90), ([2], 30, 60)]]
    solved(result)


def test_lifting_from_a_height_and_a_speed():
    result = field("hoist-z-axis", "base")
    assert [(hoist.lift, hoist.lower) for hoist in result.line.hoists] == [(20, 20)]
    solved(result)


def test_a_job_list_is_a_batch():
    result = field("job-list", "base", **TIMES)
    assert [(job.name, job.recipe, job.release) for job in result.line.batch.jobs] == [
        ("1", "base", 0),
        ("2", "base", 600),
    ]
    solved(result)


def test_a_range_of_positions_needs_a_count_of_baths():
    assert "list each position, as 2|3|4" in refused(field, "position-range")[1]
    for stations in "Tank,X (m)\nLoad,0\nCu,2|3|4\nUnload,6", "No,Tank,X (m)\n1,Load,0\n2~4,Cu,2~4\n5,Unload,6":
        result = imported(stations=stations, part="Tank,Min (s),Max (s)\nCu,300,330")
        assert routes(result) == {"part": [([2, 3, 4], 300, 330)]}
        solved(result)


def test_columns_with_no_header_are_named_by_number():
    stations = (FIELD / "no-header.csv").read_text()
    assert "name its columns by number" in refused(imported, stations=stations)[1]
    result = imported(stations=stations, columns={"1": "number", "2": "name", "3": "position (m)"})
    assert routes(result) == {"part": [([1.5], 60, 90)]}
    solved(result)


def line(*rows, header="No;Name;X (m)"):
    return "\n".join([header, *(f"{number};{row}" for number, row in enumerate(rows, 1))])


MIXED = line("Load;0", "Rinse;1", "Acid;2", "Rinse;3", "Unload;4")
SECTIONS = line("Load;0;A", "Rinse;1;A", "Acid;2;A", "Rinse;3;A", "Unload;4;B", header="No;Name;X (m);Group")
UNNAMED = line("Wejście;0", "Clean;1", "Wyjście;2")
Z = "Hoist;Speed (m/s);"


@pytest.mark.parametrize(
    ("tables", "cell", "words", "options", "route"),
    [
        ({"stations": MIXED, "part": "Tank;Min (s)\n2~4;60"}, "A2", "--ranges", {"ranges": "alike"}, [[1, 3]]),
        ({"stations": MIXED, "part": "From;To;Min (s)\n2;4;60"}, "A2", "--ranges", {"ranges": "all"}, [[1, 2, 3]]),
        ({"stations": SECTIONS, "part": "Tank;Min (s)\n2~4;60"}, "A2", "--ranges", {"ranges": "alike"}, [[1, 3]]),
        (
            {"stations": line("Load;0", "Acid 5%;1", "Acid 30%;2"), "part": "Tank;Min (s)\n2~3;60"},
            *("A2", "unlike baths", {"ranges": "alike", "unload": "1"}, [[1]]),
        ),
        ({"part": "Tank;Min (s)\n2;\n3;60"}, "B2", "--untimed", {"untimed": "skip"}, [[2]]),
        ({"part": "Tank;Min (s)\n2;\n3;60"}, "B2", "--untimed", {"untimed": "any"}, [[1], [2]]),
        ({"stations": UNNAMED}, "A2", "--load", {"load": "1", "unload": "3"}, [[1]]),
        ({"stations": UNNAMED.replace("Wejście", "Load")}, "A2", "--unload", {"unload": "3"}, [[1]]),
        (
            {"stations": line("Bay;0", "Store;1", "Etch;2"), "part": "Tank;Min (s);Max (s)\n2;0;900\n3;60;90\n2;0;900"},
            *("A2", "--load", {"load": "1"}, [[1], [2], [1]]),
        ),
        (
            {"stations": None, "part": "Tank;X (m);Min (s)\nLoad;0;\nZinc 1;1;600\nZinc 2;2;600"},
            *("C4", "--repeats", {"repeats": "parallel"}, [[1, 2]]),
        ),
        (
            {"stations": line("Load;0;1", "Clean;1;1", "Unload;1;2", header="No;Name;X (m);Row")},
            *("D4", "Row=ignore", {"columns": {"Row": "ignore"}}, [[1]]),
        ),
        (
            {"stations": line("Load;0;N", "Clean;1;N", "Etch;1;S", "Unload;2;S", header="No;Name;X (m);Strona")},
            *("D4", "Strona=ignore", {"columns": {"Strona": "ignore"}}, [[1]]),
        ),
        (
            {"stations": line("Load;1,2", "Clean;1,5", "Unload;1,8", header="No;Name;Distance (m)")},
            *("C1", "positions or gaps", {"columns": {"Distance": "gap to next"}}, [[1.2]]),
        ),
        (
            {"stations": line("Load;0;", "Clean;1;0,2", header="No;Name;X (m);Drip")},
            *("D1", "Drip=drip (s)", {"columns": {"Drip": "drip (min)"}}, [[1]]),
        ),
        (
            {"stations": line("Load;0;", "Clean;1;80", header="No;Name;X (m);Capacity")},
            *("D3", "litres", {"columns": {"Capacity": "ignore"}}, [[1]]),
        ),
        ({"hoists": f"{Z}Stroke (mm)\nH;1;2000"}, "C2", "lift speed", TIMES, [[1]]),
        ({"hoists": f"{Z}Lift speed (m/s)\nH;1;0,1"}, "C2", "height", TIMES, [[1]]),
        ({"hoists": f"{Z}Stroke (m);Lift speed\nH;1;2;12"}, "D1", "no unit", TIMES, [[1]]),
        ({"hoists": f"{Z}y_distance_mm;y_speed_mm_s\nH;1;2000;100"}, "C1", "may lengthen", TIMES, [[1]]),
        ({"hoists": f"{Z}catcher_delay_s\nH;1;3"}, "C1", "=ignore", {"columns": {"catcher_delay_s": "ignore"}}, [[1]]),
    ],
)
def test_a_harmful_guess_is_refused_until_an_option_settles_it(tables, cell, words, options, route):
    message = refused(imported, **tables)[1]
    assert f"cell {cell}:" in message
    assert words in message
    assert [baths for baths, _, _ in routes(imported(**tables, **options))["part"]] == route


def test_a_row_with_a_gap_and_no_name_does_not_shift_the_tanks():
    stations = "Tank;Gap to previous (m)\nLoad;0\n;2\nClean;1\nUnload;1"
    assert "cell B3" in refused(imported, stations=stations, part="Tank;Min (s)\nClean;60")[1]


def test_a_station_where_carriers_stay_holds_one():
    result = imported(part="Tank;Min (s)\n1;300\n2;60")
    assert (solved(result).objective >= 300, told(result, "Load 1 holds one carrier")) == (True, True)


def test_a_bath_that_a_recipe_skips_is_not_where_it_unloads():
    result = alone("Tank;X (m);A min (s);B min (s)\nLoad;0;;\nZinc;1;60;60\nPost;2;;30")
    assert [recipe.steps[-1].place for recipe in result.line.recipes] == ["Load", "Load"]


def test_a_tolerance_beside_a_minimum_is_not_dropped():
    assert routes(imported(part="Tank;Min (s);Plus (s)\n2;60;30")) == {"part": [([1], 60, 90)]}
    assert "nominal" in refused(imported, part="Tank;Min (s);Tolerance (s)\n2;60;30")[1]


def test_a_flag_may_mark_the_station_to_load_at():
    stations = line("A;0;false", "Clean;1;false", "C;2;true", "Etch;3;false", header="No;Name;X (m);start_station")
    assert imported(stations=stations, unload="3").line.recipes[0].steps[0].place == "C"


def test_a_second_coordinate_that_never_varies_is_harmless():
    stations = "".join(f"{row};{'Y (m)' if row[0] == 'N' else 2}\n" for row in STATIONS.splitlines())
    assert imported(stations=stations).line == imported().line


def test_harmless_columns_and_names_are_not_refused():
    stations = line("Load;0;", "Zinc I;1;900", "Zinc II;2;900", "Unload;3;", header="No;Name;X (m);Warm-up time (s)")
    result = imported(stations=stations, part="Tank;Slow min (s);Tray min (s)\n2~3;90;60")
    assert routes(result) == {"Slow": [([1, 2], 90, None)], "Tray": [([1, 2], 60, None)]}
