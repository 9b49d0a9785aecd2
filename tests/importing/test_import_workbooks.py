"""What only a workbook can hold, and the limits of files."""

import datetime
import io
import zipfile

import pytest
from spreadsheets import as_workbook, imported, refused, routes, told

from timeway.importing import limits

SHEET = "xl/worksheets/sheet1.xml"


def book(least, most=None, style=None, header=("Min", "Max")):
    def styled(workbook):
        for cell in workbook["Bolt"][2][1:] if style else ():
            cell.number_format = style

    return as_workbook({"Bolt": [["Tank", *header], [2, least, most]]}, styled)


def edited(data, *changes):
    """With its XML changed, as other programs would have written it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            part = old.read(name)
            for before, after in changes:
                part = part.replace(before, after)
            new.writestr(name, part)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("cells", "window"),
    [
        ((datetime.time(0, 1, 30), datetime.timedelta(minutes=2)), (90, 120)),
        ((90 / 86400, 125.5 / 86400, "mm:ss"), (90, 125.5)),
        ((90 / 86400, 1 / 24, "[$-F400]h:mm:ss\\ AM/PM"), (90, 3600)),
        ((2, 2.5, '0 "min"'), (120, 150)),
        ((1.125, 2, None, ("Min (min)", "Max (min)")), (67.5, 120)),
        ((5 / 24, 6 / 24, "h:mm", ("Min (mm:ss)", "Max (mm:ss)")), (300, 360)),
        (("100", 0.1, "0%", ("Time (s)", "Tolerance")), (90, 110)),
    ],
)
def test_formatted_cells(cells, window):
    assert routes(imported(part=book(*cells))) == {"Bolt": [([1], *window)]}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ((5 / 24, None, "h:mm"), 'cell B2: "5:00" could be 5 min 0 s or 5 h 0 min'),
        ((60, datetime.datetime(2024, 4, 6)), "cell C2: it holds the date 2024-04-06"),
        ((60, "#DIV/0!"), "cell C2: it holds the error #DIV/0!"),
        ((60, "=B2*2"), "cell C2: this formula has no stored result"),
    ],
)
def test_cells_with_no_clear_value(cells, words):
    assert f'sheet "Bolt", {words}' in refused(imported, part=book(*cells))[1]


def formula(result, kind=b"", stale=False):
    changes = [(b"<v />", b"<v></v>"), (b"<v/>", b"<v></v>"), (b"<v></v>", b"<v>%s</v>" % result)]
    changes += [(b'r="C2"', b'r="C2" ' + kind)] + [(b'fullCalcOnLoad="1"', b"")] * (not stale)
    return edited(book(60, "=B2*2"), *changes)


def test_a_formula_counts_as_its_stored_result():
    assert routes(imported(part=formula(b"120"))) == {"Bolt": [([1], 60, 120)]}
    assert routes(imported(part=formula(b"", b't="str"'))) == {"Bolt": [([1], 60, None)]}
    assert "no stored result" in refused(imported, part=formula(b"0", stale=True))[1]


def test_a_broken_cell_matters_only_where_it_is_read():
    data = as_workbook({"Bolt": [["Tank", "Min (s)", "Cost"], [2, 60, "=B2*2"], ["Total", "=SUM(B2)"]]})
    assert routes(imported(part=data)) == {"Bolt": [([1], 60, None)]}


def merged(rows, *ranges):
    return as_workbook({"Line": rows}, lambda workbook: [workbook["Line"].merge_cells(each) for each in ranges])


def test_merged_titles_headings_and_baths():
    rows = [
        ["Zinc line"],
        ["No.", "Tank", "Position (m)", "Bolt", None, "Nut"],
        [None, None, None, "Min (s)", "Max (s)", "Min (s)", "Max (s)"],
        [1, "Load", 0],
        ["Wet section"],
        [2, "Clean", 1, 60, None, 70, 80],
        [3, "Zinc", 2, 600, 700, 500, 550],
        [4, None, 3],
        [5, "Unload", 4],
    ]
    ranges = ["A1:G1", "A2:A3", "B2:B3", "C2:C3", "D2:E2", "F2:G2", "A5:G5", "D6:E6", *(f"{c}7:{c}8" for c in "BDEFG")]
    assert routes(imported(stations=None, part=merged(rows, *ranges))) == {
        "Bolt": [([1], 60, 60), ([2, 3], 600, 700)],
        "Nut": [([1], 70, 80), ([2, 3], 500, 550)],
    }


def test_other_sheets_are_left_out():
    rows = [["Tank", "Min (s)"], [2, 60]]
    sheets = {"Notes": [["Ask the lab"]], "Bolt": rows, "Old": rows, "Empty": []}
    result = imported(part=as_workbook(sheets, lambda workbook: setattr(workbook["Old"], "sheet_state", "hidden")))
    assert list(routes(result)) == ["Bolt"]
    assert told(result, 'sheet "Old": left out') and told(result, 'sheet "Notes": left out')


def test_a_recipe_sheet_that_is_not_understood_is_not_left_out():
    sheets = {"Bolt": [["Tank", "Min (s)"], [2, 60]], "Nut": [["Wo", "Min (s)"], [2, 60]]}
    assert 'sheet "Nut", cell A1' in refused(imported, part=as_workbook(sheets))[1]


def merging(reference):
    return b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="%s"/></mergeCells>' % reference


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda: book(60)[:-200], "unreadable"),
        (lambda: edited(book(60), (b"</sheetData>", b"")), "unreadable"),
        (lambda: edited(book(60), (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet')), "unreadable"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "unreadable"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0", "encoding"),
        (lambda: b" \n;;\n", "empty"),
        (lambda: edited(book(60), (b"</sheetData>", b" " * limits.UNPACKED_BYTES + b"</sheetData>")), "limit"),
        (lambda: edited(book(60), merging(b"B2:XFD1048576")), "limit"),
        (lambda: edited(book(60), (b'r="B2"', b'r="XFD2"')), "limit"),
        (lambda: edited(book(60), (b'<row r="2"', b'<row r="30000"')), "limit"),
        (lambda: b"x" * (limits.FILE_BYTES + 1), "limit"),
        (lambda: b"\n" * limits.ROWS + b"a;b", "limit"),
        (lambda: b"a;" * (limits.COLUMNS + 1), "limit"),
    ],
)
def test_damaged_and_oversized_files(make, code):
    found, message = refused(imported, part=make())
    assert (found, message.startswith("part.csv:")) == (code, True)
