import csv
import os
import re
import sys
from pathlib import Path

import openpyxl
import pytest
from attrs import evolve
from cli_support import BATCH, DIP, IMPOSSIBLE, OTHER_KINDS, ROOT, folder, run  # noqa: F401

import timeway
from timeway import Batch, Job, Line, Recipe, Station, Step, Tank, Travel
from timeway.output import files as outputs
from timeway.output import spreadsheets as workbook
from timeway.output.spreadsheets import csv_of
from timeway.output.tables import Table

(LINE,) = timeway.parse(DIP)


def csv_rows(path="out.csv"):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def sheets(path="out.xlsx"):
    found = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
    return {name: [dict(zip(head, row)) for row in rows] for name, (head, *rows) in found.items()}


def picked(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_a_csv_file_is_the_program_in_the_form_that_excel_opens():
    assert run("solve", "dip.hsp", "--out", "out.CSV").status == 0
    assert picked(csv_rows("out.CSV"), "Time (s)", "Action", "Tank", "Duration (s)") == [
        ("0", "move", "Bath", "10"),
        ("10", "wait", "Bath", "30"),
        ("40", "move", "Unload", "10"),
        ("50", "travel empty", "Load", "4"),
    ]
    data = Path("out.CSV").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfBlock,Hoist,")
    assert data.count(b"\r\n") == data.count(b"\n") == 5


def test_a_batch_has_its_sheets_with_numbers_as_numbers():
    run("solve", "-", "--out", "out.xlsx", stdin=BATCH.replace("Stock", "Old: Part in Bath for 47 s; Stock"))
    book = sheets()
    assert list(book) == ["Transports", "Summary", "Programs", "Moves and soaks", "Jobs", "Overstays", "Hoists"]
    assert {("Finishing time (s)", 118), ("Overstays", 1)} <= set(picked(book["Summary"], "Figure", "Value"))
    assert picked(book["Jobs"], "Job", "Completion (s)", "Late (s)") == [("Old", 10, None), ("Stock", 118, 18)]
    assert picked(book["Overstays"], "Carrier", "Tank", "Over by (s)") == [("Old", "Bath", 7)]
    assert picked(book["Moves and soaks"], "Start (s)", "Soak (s)", "Minimum (s)", "Maximum (s)")[1] == (14, 30, 30, 40)


def test_every_kind_of_block_shares_one_file():
    text = DIP + DIP + IMPOSSIBLE + "".join(OTHER_KINDS.values())
    ran = run("solve", "-", "--out", "out.csv", "--out", "out.xlsx", "--json", stdin=text)
    assert (ran.status, ran.err) == (1, "")
    results = {result["kind"]: result for result in ran.json["results"]}
    rows, book = csv_rows(), sheets()
    assert list(dict.fromkeys(row["Block"] for row in rows)) == ["Dip", "Dip (2)", "Dock", "Store", "Main", "Shop"]
    assert {"Block": "Rushed", "Figure": "Status", "Value": "infeasible"} in book["Summary"]
    trips = [(trip, place) for trip, places in enumerate(results["conveyor"]["trips"], 1) for place in places]
    assert picked(book["Picks"], "Trip", "Pallet (from 0)") == trips
    assert [row["Items taken"] for row in book["Lanes"]] == results["flowrack"]["depths"]
    assert len(book["Retrievals"]) == results["flowrack"]["objective"]
    assert book["Cycle times"][0]["Dual cycle (s)"] == pytest.approx(results["warehouse"]["dual_cycle"])
    assert dict(picked(book["Machines"], "Machine", "Site")) == results["workshop"]["placement"]


def test_cells_and_stores_have_their_own_tables():
    files = (ROOT / "examples/cells.hsp", ROOT / "examples/store.hsp")
    results = run("solve", *files, "--work-limit", 0.05, "--out", "out.xlsx", "--json").json["results"]
    book, cells = sheets(), results[0]["cells"]
    for sheet, column, key in (("Machines", "Machine", "machines"), ("Parts", "Part", "parts")):
        rows = [row for row in book[sheet] if row["Block"] == results[0]["name"]]
        assert dict(picked(rows, column, "Cell")) == {name: cell["name"] for cell in cells for name in cell[key]}
    assert dict(picked(book["Items"], "Item", "Bin")) == results[-1]["placement"]


def test_a_new_plan_is_written_as_tables_too():
    run("solve", "-", "--out", "plan.json", stdin=BATCH)
    run("replan", "-", "plan.json", "--at", 5, "--out", "out.csv", stdin=BATCH.replace("2 x", "3 x"))
    assert picked(csv_rows(), "Carrier", "End (s)")[-1] == ("Stock/3", "158")


@pytest.mark.parametrize(
    ("name", "in_csv", "in_workbook"),
    [
        ("=1+1", "'=1+1", None),
        (" @SUM(A1)", "' @SUM(A1)", None),
        ("-2+3", "'-2+3", None),
        ("a;=1+1", "a;'=1+1", None),
        ("#N/A", None, None),
        ("007", None, None),
        ("<img src=x>", None, None),
        ('镀铜, "[b]"', None, None),
        ("\t=1", "' =1", " =1"),
        ("a\x1b[2J\r\n\x9b\u202e\0b", "a [2J     b", "a [2J     b"),
    ],
)
def test_a_name_stays_text(name, in_csv, in_workbook):
    places, recipe = [Station("In"), Tank(name)], Recipe(name, ["In", Step(name, (30, 40)), "In"])
    line = Line(name, places, [recipe], travel=Travel(2, 10), batch=Batch([Job(name, name, due=5)]))
    result = timeway.solve(line, workers=1)
    for path in ("out.csv", "out.xlsx", "out.txt"):
        timeway.write(path, line, result)
    columns = ("Block", "Tank", "Carrier", "Recipe")
    assert set(picked(csv_rows(), *columns)[0]) == {in_csv or name}
    assert set(picked(sheets()["Programs"], *columns)[0]) == {in_workbook or name}
    cells = [cell for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    text = Path("out.txt").read_bytes().decode()
    assert text.replace("\n", "").isprintable()
    assert name in text or not name.isprintable()


def test_a_missing_package_is_told_before_solving(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    ran = run("solve", "dip.hsp", "--out", "out.xlsx")
    assert (ran.status, ran.out) == (2, "")
    assert ran.err == "error: writing out.xlsx needs the package openpyxl; `pip install openpyxl` adds it\n"


@pytest.mark.parametrize("path", ["out.csv", "out.xlsx"])
def test_an_input_is_safe_under_any_name(path):
    os.link("dip.hsp", path)
    assert "it is an input" in run("solve", "dip.hsp", "--out", path).err
    assert Path("dip.hsp").read_text() == DIP


def test_a_table_too_long_for_excel_leaves_the_old_file(monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS", 3)
    Path("out.xlsx").write_text("old")
    ran = run("solve", "dip.hsp", "--out", "out.xlsx", "--out", "out.csv")
    assert (ran.status, "past Excel's limit" in ran.err) == (2, True)
    assert (Path("out.xlsx").read_text(), len(csv_rows())) == ("old", 4)


def test_the_function_writes_only_what_is_sound(folder):  # noqa: F811
    result = timeway.solve(LINE)
    timeway.write(folder / "out.json", [LINE, LINE], [result, result])
    assert timeway.from_json(Path("out.json").read_text()) == [result, result]
    with pytest.raises(timeway.InputError, match="does not fit line Dip"):
        timeway.write("out.csv", LINE, evolve(result, objective=40))
    with pytest.raises(timeway.InputError, match="the ending picks the format"):
        timeway.write("out.doc", LINE, result)
    with pytest.raises(TypeError, match="one result for each block"):
        timeway.write("out.csv", [LINE, LINE], result)
    with pytest.raises(TypeError, match="a path first"):
        timeway.write(LINE, result, "out.csv")
    assert sorted(os.listdir()) == ["dip.hsp", "out.json"]


def test_every_example_is_listed_with_a_description():
    listed = dict(line.split(maxsplit=1) for line in run("example").out.split("\n\n")[0].splitlines())
    assert sorted(listed) == sorted(path.stem for path in (ROOT / "examples").glob("*.hsp"))
    assert listed["zinc"] == "A small zinc plating line: one hoist, two products"
    assert not listed["gas-meters"].endswith(" D")  # an initial ends no sentence


def test_an_example_is_written_out_but_overwrites_nothing():
    text = (ROOT / "examples/zinc.hsp").read_text("utf-8")
    assert run("example", "zinc").out == "wrote zinc.hsp\n"
    assert Path("zinc.hsp").read_text("utf-8") == text == run("example", "Zinc.hsp", "--out", "-").out
    ran = run("example", "zinc", "--out", "dip.hsp")
    assert (ran.status, "it exists already" in ran.err, Path("dip.hsp").read_text()) == (2, True, DIP)
    assert "did you mean zinc?" in run("example", "zink").err


@pytest.mark.parametrize(("name", "source"), [("tables", "examples/tables"), ("all", "examples")])
def test_several_examples_are_written_together_or_not_at_all(name, source):
    def files(top):
        paths = [*top.glob("[!_.]*.*"), *top.glob("tables/*")]
        return {path.relative_to(top): path.read_bytes() for path in paths}

    assert run("example", name, "--out", "new").status == 0
    assert files(Path("new")) == files(ROOT / source)
    first = min(Path("new").glob("*.*"))
    first.unlink()
    assert (run("example", name, "--out", "new").status, first.exists()) == (2, False)
    assert [run("example", name, "--out", out).status for out in ("-", "dip.hsp")] == [2, 2]


def test_decimal_commas_go_with_semicolons_and_are_read_back():
    Path("odd.hsp").write_text(
        DIP.replace("loaded 10 s", "loaded 10.125 s; resolution 0.001 s").replace("30..40", "30.5..40")
    )
    assert run("solve", "odd.hsp", "--out", "out.csv", "--decimal", ",").status == 0
    text = Path("out.csv").read_text("utf-8-sig")
    assert text.startswith("Block;Hoist;") and ";10,125;" in text and "." not in text
    assert run("verify", "odd.hsp", "out.csv").status == 0
    (line,) = timeway.load("odd.hsp")
    timeway.write("api.csv", line, result := timeway.solve(line), decimal=",")
    assert Path("api.csv").read_text("utf-8-sig") == text
    with pytest.raises(timeway.InputError, match="decimal must be"):
        timeway.write("api.csv", line, result, decimal=";")


@pytest.mark.parametrize(
    "words", ["robust odd.hsp", "sweep odd.hsp --vary ride=1.5,2 --processes 1", "replan day.hsp plan.json --at 5"]
)
def test_every_command_writes_decimal_commas(words):
    Path("odd.hsp").write_text("param ride = 2.25\n" + DIP.replace("loaded 10 s", "loaded $ride"))
    Path("day.hsp").write_text(BATCH.replace("loaded 10", "loaded 2.5"))
    run("solve", "day.hsp", "--out", "plan.json")
    assert run(*words.split(), "--out", "out.csv", "--decimal", ",").status == 0
    assert re.search(r";\d+,\d+;", Path("out.csv").read_text("utf-8-sig"))


def test_text_beside_decimal_commas_stays_text():
    table = Table("", ("Name",), [("1.5",), ("a,=1",), ("a;=1",)])
    assert csv_of(table, ",").decode("utf-8-sig").split() == ["Name", "1.5", "a,'=1", '"a;\'=1"']


def denied(*_):
    raise PermissionError(13, "Permission denied")


def test_a_file_that_excel_holds_open_is_told_before_solving(monkeypatch):
    Path("out.xlsx").write_text("old")
    monkeypatch.setattr(outputs, "open", denied, raising=False)
    ran = run("solve", "dip.hsp", "--out", "out.xlsx")
    assert (ran.status, ran.out, "such as Excel, close it" in ran.err) == (2, "", True)


def test_a_file_opened_during_the_solve_does_not_cost_the_result(monkeypatch):
    Path("out.csv").write_text("old")
    Path("out-new.csv").write_text("older")
    monkeypatch.setattr(os, "replace", denied)
    ran = run("solve", "dip.hsp", "--out", "out.csv")
    assert (ran.status, "saved as out-new1.csv instead" in ran.err, len(csv_rows("out-new1.csv"))) == (2, True, 4)
    assert (Path("out.csv").read_text(), Path("out-new.csv").read_text(), len(os.listdir())) == ("old", "older", 4)
