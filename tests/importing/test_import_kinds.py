"""The tables of the kinds other than lines."""

import datetime
import re
from pathlib import Path

import openpyxl
import pytest

import timeway
from timeway.cli import main
from timeway.io.sheets import files

TABLES = Path(__file__).parents[2] / "examples" / "tables"
RACK = "rack A at 0 m bays 3 x 1.2 m levels 2 x 1 m"
TRUCK = ["grip 2", "window 4"]
CHART = "From/To,A,B,C\nA,-,5,\nB,2,,1\nC,,,x\n"
DEMAND = "Product,Qty\nA,1\n"
AXES = [f"{axis} 4 pitch 2 m speed 1 m/s" for axis in ("aisles", "columns", "levels")]
EXAMPLES = {
    "warehouse": (["store-items"], [f"--add={axis}" for axis in AXES], "<svg"),
    "chart": (["shop-chart", "shop-sites"], [], "Lathe"),
    "routings": (["shop-routings"], ["--add=cells"], "Lathe"),
    "store": (["store-orders", "store-items"], [f"--add={RACK}"], "Screws"),
    "conveyor": (["dock-pallets"], ["--add=grip 2", "--add=window 4"], "Lyon"),
    "flowrack": (["dairy-stock", "dairy-demand"], ["--front=first", "--add=today 2027-03-10"], "Milk"),
}


@pytest.fixture
def imported(tmp_path):
    def run(*texts, **options):
        paths = [tmp_path / f"t{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts):
            path.write_text(text, "utf-8")
        return timeway.import_tables(*paths, **options)

    return run


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_workbook_becomes_a_picture(example, tmp_path):
    names, options, shown = EXAMPLES[example]
    book = openpyxl.Workbook()
    for name in names:
        sheet = book.create_sheet(name)
        for line in (TABLES / f"{name}.csv").read_text().splitlines():
            sheet.append([datetime.date.fromisoformat(t) if t.startswith("2027-") else t for t in line.split(",")])
    book.save(tmp_path / "site.xlsx")
    described, picture = str(tmp_path / "site.hsp"), tmp_path / "site.svg"
    assert main(["import", str(tmp_path / "site.xlsx"), *options, "--out", described]) == 0
    assert main(["solve", described, "--workers=1", "--work-limit=0.05", "--out", str(picture)]) == 0
    assert shown in picture.read_text("utf-8")


@pytest.mark.parametrize(
    "text",
    [CHART, "To/From,A,B,C\nA,-,2,\nB,5,-,\nC,,1,-\n", "From,To,Trips\nA,B,5\nB,A,2\nb,C,1\n",
     "From/To,A,B,C,Note\nA,-,5,,checked\nB,2,-,1,\nC,,,-,\n-----\n",
     "Week 3\n\n;A;B;C;Total\nA;;5;0;5\nB;2;;1;3\nC;;;;0\nTotal;2;5;1;8\n"],
)  # fmt: skip
def test_flows_in_any_shape(imported, text):
    flows = re.findall("flow (. to .*)", imported(text, add="cells count 2").text)
    assert sorted(flows) == ["A to B: 5", "B to A: 2", "B to C: 1"]


@pytest.mark.parametrize(
    "texts",
    [
        ["Part,Step,Machine,Volume\nP,20,Mill,7\nP,100,Saw,7\n"],
        ["Part,Route\nP,Mill > Saw\n", "Part,Annual volume\nP,7\n"],
        ["Part no.,Op 2,Op 1,Op 3,Qty\nP,Saw,Mill,,7\n"],
    ],
)
def test_routings_in_any_shape(imported, texts):
    assert "part P volume 7: Mill Saw" in imported(*texts, add="cells").text


def test_half_a_chart_of_distances_gives_the_sites(imported):
    shop = imported(CHART, "Distance,S,T,U\nS,-,1,2\nT,,-,1\nU,,,-\n").block
    assert timeway.solve(shop, workers=1).objective == 8


def test_either_end_may_be_the_front(imported):
    pallets = "Position,Destination,Pallets\n2,7,1\n1,grip,2\n"
    assert imported(pallets, add=TRUCK, front="first").block.pallets == ("grip", "grip", "7")
    assert imported(pallets, add=TRUCK, front="last").block.pallets == ("7", "grip", "grip")
    for stock in ("Lane,Slot 1,Slot 2\n1,A,3\n2,,\n", "Lane,Product\n1,A\n,3\n2,\n"):
        lanes = imported(stock, DEMAND, front="last").block.lanes
        assert [(lane.name, [item.product for item in lane.items]) for lane in lanes] == [("1", ["3", "A"]), ("2", [])]


def test_picks_for_each_cell_give_the_classes(imported):
    hall = imported("SKU,Picks,Pallets\nbulk,30,5\nfast,50,2\nmid,20,3\n", add=AXES).block
    assert [(c.name, c.cells, c.moves) for c in hall.classes] == [("A", 20, 50), ("B", 30, 20), ("C", 50, 30)]


def test_a_long_name_alone_in_its_row_is_no_remark(imported):
    dock = imported("Destination,Note\nSaint Jean de Luz,\nLyon,late\n", add=TRUCK, front="first").block
    assert dock.pallets == ("Saint Jean de Luz", "Lyon")


def test_case_and_width_make_no_new_product(imported):
    assert "lane 1: A, A, A" in imported("Lane,Product\n1,A\n1,a\n1,\uff21\n", DEMAND, front="first").text


def test_order_lines_may_be_longer_than_any_other_table(imported, monkeypatch):
    monkeypatch.setattr(files, "ROWS", 100)
    lines = "".join(f"{order},{item}\n" for item in "AB" for order in range(700))
    assert "orders 700: A B" in imported(f"Order,SKU\n{lines}", add=RACK).text


@pytest.mark.parametrize(
    ("texts", "options", "said"),
    [
        ([CHART], {}, "--kind workshop"),
        ([CHART], {"kind": "workshop"}, "where machines may stand"),
        ([CHART, CHART], {"add": "cells"}, '"Flows" or "Distances"'),
        ([CHART + "D,1,1,1\n"], {"add": "cells"}, "D heads no column"),
        ([CHART.replace("5", '"1,200"')], {"add": "cells"}, "--decimal"),
        ([CHART, "Site,X,Y\nS,0,0\n"], {}, "has no unit"),
        (["Part,Route\nP,Saw Mill\n"], {"add": "cells"}, "one machine or several"),
        (["Part,Route,Volume\nP,A>B,3\nQ,B>A,\n"], {"add": "cells"}, "Q has no volume"),
        (["Destination\nA\nB\n"], {"add": TRUCK}, "--front first"),
        (["Destination\nA\nB\n"], {"front": "first"}, '--add "grip 3"'),
        (["Destination\nA\n"], {"front": "first", "add": ["grip 0", "window 2"]}, '--add "grip 0"'),
        (["Destination\nA\n"], {"kind": "conveyor", "speed": 1}, "--speed: it is for lines"),
        (["Destination\nA\n"], {"kind": "store"}, "--column"),
        (["Lane,Product,Qty on hand\n1,A,4\n", DEMAND], {"front": "first"}, "may hold the quantity"),
        (["Lane,Product,Expiry\n1,A,2027-04-03\n", DEMAND], {"front": "first"}, "`today`"),
        (["Lane,Product,Expiry\n1,A,03/04/2027\n", DEMAND], {"front": "first", "add": "today 2027-01-01"}, "month"),
        (["Lane,Slot,Product\n1,1,A\n1,1,B\n", DEMAND], {"front": "first"}, "also in row 2"),
        (["Item,Picks,Qty\nA,1,9\n"], {"add": AXES}, "may count the cells"),
        (["Item,Picks\nA,1\n"], {}, "`aisles`"),
        (["Order,Item\n1,A\n"], {}, "`rack`"),
        (["Order,Item\n1,A\n", "Item,Bin\nB,A-1-1\n"], {"add": RACK}, "A is not in the list"),
    ],
)
def test_what_is_in_doubt_is_refused(imported, texts, options, said):
    with pytest.raises(timeway.InputError) as caught:
        imported(*texts, **options)
    assert said in caught.value.faults[0].message
