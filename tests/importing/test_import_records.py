"""JSON lists of records."""

import json

import pytest
from spreadsheets import imported, refused, routes

from timeway.io.sheets import cells as limits
from timeway.io.sheets import files
from timeway.io.sheets.cells import Log


def sheets(value, log=None):
    text = value if isinstance(value, str) else json.dumps(value)
    found = files.sheets_in("plant.json", text.encode("utf-8-sig"), None, log or Log())
    return {rows[0].source.title: [[row[column].text for column in rows[0].cells] for row in rows] for rows in found}


def test_keys_are_the_header():
    records = [{"id": 1, "drive": {"speed": 1e-5}, "wet": True}, {"id": 2.0, "tanks": [4, 5], "wet": None}]
    assert sheets(records) == {
        "plant": [["id", "drive speed", "wet", "tanks"], ["1", "0.00001", "true", ""], ["2", "", "", "4, 5"]]
    }
    row = files.sheets_in("a", b'[{"a": 1.200, "b": "1.200"}]', None, Log())[0][1]
    assert [(cell.text, cell.kind) for cell in row.cells.values()] == [("1.2", "number"), ("1.200", "text")]


def test_each_list_is_a_sheet_and_the_rest_is_told():
    found = sheets({"version": 2, "tanks": [{"a": 1}], "line": {"hoists": [{"b": 2}]}}, log := Log())
    assert found == {"tanks": [["a"], ["1"]], "hoists": [["b"], ["2"]]}
    assert log.assumptions() == ("plant.json: left out, since only lists of records are read: version",)


def test_several_lists_in_a_record_are_a_sheet_each():
    found = sheets({"lines": [{"name": "A", "tanks": [{"name": "T"}], "hoists": [{"b": 2}]}]})
    assert found == {"tanks": [["line name", "name"], ["A", "T"]], "hoists": [["line name", "b"], ["A", "2"]]}


def recipes(least=60):
    steps = [{"tank": 2, "min_s": 30, "max_s": 40}, {"tank": 3, "min_s": least, "max_s": 90}]
    return json.dumps({"recipes": [{"name": "Bolt", "steps": steps[:1]}, {"name": "Nut", "steps": steps}]})


def test_steps_carry_their_recipe():
    assert routes(imported(part=recipes())) == {"Bolt": [([1], 30, 40)], "Nut": [([1], 30, 40), ([2], 60, 90)]}


@pytest.mark.parametrize("least", ["soon", float("nan"), [[1]]])
def test_a_fault_names_its_record_and_key(least):
    assert 'list "recipes", record 2, "steps" record 2, key "min_s": ' in refused(imported, part=recipes(least))[1]


def test_a_repeated_key_is_refused_where_it_is_read():
    assert "given twice" in refused(imported, part='[{"tank": 2, "min_s": 1, "min_s": 2}]')[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[{"a": 1},\n {"a" 2}]', "plant.json:2:7: error: this is not valid JSON"),
        ('{"a": 1}', "no list of records"),
        ("[]", "no list of records"),
        ('[{"a": 1}, 2]', "record 2: this is no record"),
        ('{"a": [{"b": 1}], "a": [{"b": 2}]}', "given twice"),
        ('[{"a":' * 5000, "nested too deeply"),
        ('[{"a": ' + "9" * 5000 + "}]", "thousands of digits"),
        (json.dumps([dict.fromkeys(range(limits.COLUMNS + 1), 1)]), "keys, which is the limit"),
    ],
    ids=range(8),
)
def test_what_is_no_table_is_refused(text, words):
    assert words in refused(sheets, text)[1]
