"""What only a workbook can hold, and the limits of files."""

import base64
import datetime
import io
import zipfile
import zlib

import pytest
from spreadsheets import as_workbook, imported, refused, routes, told

from timeway.io.sheets import cells as limits
from timeway.io.sheets import files, workbook
from timeway.io.sheets.cells import Log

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
        (lambda: edited(book(60), (b'<row r="2"', b'<row r="%d"' % (limits.ROWS + 1))), "limit"),
        (lambda: b"x" * (limits.FILE_BYTES + 1), "limit"),
        (lambda: b"\n" * limits.ROWS + b"a;b", "limit"),
        (lambda: b"a;" * (limits.COLUMNS + 1), "limit"),
    ],
)
def test_damaged_and_oversized_files(make, code):
    found, message = refused(imported, part=make())
    assert (found, message.startswith("part.csv:")) == (code, True)


def cells_in(data):
    """The first sheet's texts, row by row."""
    rows = files.sheets_in("book", data, None, Log())[0]
    return [[cell.text.split(": a spreadsheet")[0] for cell in row.cells.values()] for row in rows]


def built_in(key, *cells):
    return edited(book(*cells, "h:mm", ("Min (min)", "Max (min)")), (b'numFmtId="20"', b'numFmtId="%d"' % key))


@pytest.mark.parametrize("key", [32, 33, 34, 35, 52, 53, 55, 56])
def test_east_asian_times(key):
    assert routes(imported(part=built_in(key, 5 / 1440, 8 / 1440))) == {"Bolt": [([1], 300, 480)]}


@pytest.mark.parametrize("key", [*range(27, 37), *range(50, 59)])
def test_east_asian_dates(key):
    assert "cell C2: it holds the date 2024-04-06" in refused(imported, part=built_in(key, 0.01, 45388))[1]


@pytest.mark.parametrize("style", ["[m]", "[mm]", "[s]", "[h]", '[m]" min"', "[Red][M]", 'h"時"mm"分"'])
def test_elapsed_times(style):
    assert routes(imported(part=book(5 / 1440, 1.5, style))) == {"Bolt": [([1], 300, 129_600)]}


def test_strict_open_xml():
    loose, strict = b"http://schemas.openxmlformats.org/%s/2006/", b"http://purl.oclc.org/ooxml/%s/"
    names = [(loose % part, strict % part) for part in (b"spreadsheetml", b"officeDocument")]
    times = [(b't="n"><v>%d<' % n, b't="d"><v>%s<' % iso) for n, iso in ((77, b"00:05:00.000"), (88, b"PT8M"))]
    assert routes(imported(part=edited(book(77, 88, "mm:ss"), *names, *times))) == {"Bolt": [([1], 300, 480)]}


def test_escaped_characters_and_phonetic_guides():
    data = as_workbook({"A": [["Zinc_x000D_\nbath", "_x005F_x000D_", "Kanji"]]})
    guide = (b"Kanji</t>", b'Kanji</t><rPh sb="0" eb="1"><t>kana</t></rPh>')
    assert cells_in(edited(data, guide)) == [["Zinc bath", "_x000D_", "Kanji"]]


# What the ods and xls workbooks below show. Each has a merged cell, and a hidden sheet too.
SHOWN = ["Tank", "10 %", "0:05:00", "2 min", "it holds the error #DIV/0!", workbook._NO_RESULT[0], "7"]
ODS_CELLS = """<t:table-cell o:value-type="string"><o:annotation><x:p>Ask</x:p></o:annotation><x:p>Tank</x:p>
</t:table-cell><t:table-cell o:value-type="percentage" o:value="0.1"/>
<t:table-cell o:value-type="time" o:time-value="PT00H05M00S"/><t:table-cell o:value-type="float" o:value="2"/>
<t:table-cell t:formula="of:=1/0" o:value-type="string" o:string-value=""><x:p>#DIV/0!</x:p></t:table-cell>
<t:table-cell t:formula="of:=[.B1]*2"/><t:table-cell o:value-type="float" o:value="7" t:number-rows-spanned="2"/>
<t:table-cell t:number-columns-repeated="16000"/>"""
# Written by xlwt, then deflated.
XLS = """
eNrtWE1oE0EU/mY32Wxi2iYxFVolhoBVaw+KFy/t1qL2ZK0iKP6gqcmhJE009KIHrdYcBcGT4qVQBS9VL/6gSD3pQajoQRCERPHkSVDw0GZ983ZX0hih
EQ207LeZt2/fmzfzZt6b2cm+nguXpu53llGDPqiomH5oVTJBxe88hEB605Ssc9epmC6WFfw6BVLz4knLK5+MoYx3GQrueZ4TBT5SOYbTGMrn0vEmYoB9
SArpQ6/wUO4puEmlFR3sV4TpKaarmd7luk+Z9rPkCtNeqlsSRzBnDHXvsPP4sJJgXStRgYds854l29COlzKPL1wVVl0vdhZGk9kVr4h5gpgGJcFgOpcu
yGcdt2gXwNGx41J3W+q2xhNjo7lECVHKlGl8N+PAN2dLmI278ubKBUj+Y7Hc9we5Tnt3PbmfolxPHqCI18qvKR5gAuZJIddNEUEUPFLjwUA+O17EKiQ1
mVIq9mVT82jjV4bgCjiYzGUC8g3CO05o0Y7TwuswSDRFRpIP82oMkdfzd76+2TsybJxgyQS/ZaxGN0hvYOKitCDjVtYoTGXT3cxvYXqJW13LfCfTKCU+
3buG221mzyTXuczaLupnO+OtsbGK30R88cv+R7HiJ2Mz8TOD5XPRmXfGFBI0kymyl9ckekSPuHFd4rHh3IW9a31g2vHbDqYrIdt3037htmEBAWbDTM8r
AR57hEYFqDxihazXvThDv6xh6VWOHuBVdJ76MHxCw3opIV7llky7Cz92UYOzMQVey1ijKjHbGVHjzDMasOAaGj5TF1Z0Nbr6lAge8Mz3Vx0YmhFu8Ysu
13CLqhm2YgCeYVizinqz6sKFCxcuXLhw8dcQ9olZtQ7pdDayjmg++7vOApWK+5lkxeIA8nSN0/+83cjRvYCzDeXPGniF05ZYoo3zvVDiEPVeQAYj7Eem
4fylI7aoHs+SDUP/bgk12n+lET//c/8/AXtwD2E=
"""


def ods(repeats=1):
    spaces = {"o": "office", "t": "table", "x": "text", "s": "style", "n": "datastyle"}
    declared = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{v}:1.0"' for k, v in spaces.items())
    content = f"""<o:document-content {declared}><o:automatic-styles>
    <n:number-style s:name="N1"><n:number/><n:text> min</n:text></n:number-style>
    <s:style s:name="c" s:family="table-cell" s:data-style-name="N1"/>
    <s:style s:name="h" s:family="table"><s:table-properties t:display="false"/></s:style>
    </o:automatic-styles><o:body><o:spreadsheet>
    <t:table t:name="Old" t:style-name="h"><t:table-row>{ODS_CELLS}</t:table-row></t:table>
    <t:table t:name="Bolt"><t:table-column t:number-columns-repeated="3"/>
    <t:table-column t:default-cell-style-name="c"/>
    <t:table-row t:number-rows-repeated="{repeats}">{ODS_CELLS}</t:table-row>
    <t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
    </t:table></o:spreadsheet></o:body></o:document-content>"""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("content.xml", content)
    return stream.getvalue()


@pytest.mark.parametrize("data", [ods(), zlib.decompress(base64.b64decode(XLS))], ids=["ods", "xls"])
def test_other_kinds_of_workbook(data):
    assert cells_in(data) == [SHOWN, ["7"]]
    assert len(files.sheets_in("book", data, None, log := Log())) == 1
    assert log.assumptions() == ('book, sheet "Old": left out, since it is hidden',)
    assert refused(cells_in, data[:1500])[0] == "unreadable"


def test_repeated_rows_count_towards_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 100)
    assert refused(cells_in, ods(10**9))[0] == "limit"


def test_a_web_page_called_xls_is_refused():
    assert "this is HTML or XML" in refused(cells_in, b"<html><table><tr><td>Tank,Min")[1]
