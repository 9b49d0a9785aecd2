import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from timeway import InputError, LineResult, Move, from_json, to_json
from timeway.io.json import FILE_BYTES

RESULT = LineResult(
    name="Zinc",
    status="feasible",
    objective=400.0,
    bound=300,
    solver="kernel",
    seconds=0.002,
    notes=("stopped early",),
    resolution=0.5,
    moves=(Move("1", "Bolt", 0, "Load", "镀铜", "H1", 0, 10.5),),
    paths={"H1": ((0, 0.0), (11, 1.2))},
    slots_needed={"Plate": 2},
)
# Format 1 as released: this text must stay readable for ever.
STORED = """{
  "format": 1,
  "results": [
    {
      "name": "Zinc",
      "kind": "line",
      "status": "feasible",
      "objective": 400,
      "bound": 300,
      "gap": 0.25,
      "solver": "kernel",
      "seconds": 0.002,
      "notes": ["stopped early"],
      "resolution": 0.5,
      "repeats_after": 1,
      "moves": [
        {"carrier": "1", "recipe": "Bolt", "step": 0, "from": "Load", "to": "镀铜", "hoist": "H1", "start": 0, "end": 10.5}
      ],
      "paths": {
        "H1": [
          [0, 0],
          [11, 1.2]
        ]
      },
      "slots_needed": {"Plate": 2}
    }
  ]
}
"""  # noqa: E501

json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=6,
)


def fault_of(text):
    with pytest.raises(InputError) as caught:
        from_json(text, file="plan.json")
    (fault,) = caught.value.faults
    assert fault.span.file == "plan.json"
    return fault


def test_format_1_both_ways():
    assert to_json([RESULT]) == STORED
    assert from_json(STORED) == [RESULT]
    assert to_json(from_json("\ufeff" + STORED)) == STORED


def test_optional_fields_may_be_left_out_and_unknown_ones_are_ignored():
    text = '{"format": 1.0, "by": "me", "results": [{"name": "Z", "status": "unknown", "paths": null, "x": [1]}]}'
    (result,) = from_json(text)
    assert result == LineResult(name="Z", status="unknown")
    assert "paths" not in to_json([result])


def test_names_cannot_drive_a_terminal_and_compare_composed():
    name = "\x1b\x9b\u202e\ud800"
    text = to_json([LineResult(name=name, status="unknown", notes=("e\u0301",))])
    assert text.replace("\n", "").isprintable()
    assert [(result.name, result.notes) for result in from_json(text)] == [(name, ("é",))]


@pytest.mark.parametrize(
    ("good", "bad", "line", "message"),
    [
        ('"start": 0', '"start": "0"', 17, 'results[0].moves[0].start must be a number, not "0"'),
        ('"start": 0', '"start": true', 17, "start must be a number, not true"),
        ('"start": 0', '"start": null', 17, "start must be a number, not null"),
        ('"start": 0', '"start": NaN', 17, "not NaN"),
        ('"start": 0', '"start": 1e999', 17, "not Infinity"),
        ('"start": 0', '"start": 1' + "0" * 400, 17, "must be a number between"),
        ('"start": 0', '"start": 0, "start": 5', 17, "start is given twice"),
        ('"step": 0', '"step": 0.5', 17, "step must be a whole number, not 0.5"),
        ('"carrier": "1"', '"carrier": 1', 17, "carrier must be text in quotes, not 1"),
        ('"from"', '"source"', 17, "results[0].moves[0].from is missing"),
        ('"bound": 300', '"bound": "300"', 9, "bound must be a number"),
        ('"feasible"', '"good"', 7, "status must be one of optimal, feasible, infeasible, unknown"),
        ('"line"', '"oven"', 6, "kind must be line"),
        ('["stopped early"]', '"stopped"', 13, "notes must be a list"),
        ("[11, 1.2]", "[11]", 22, "results[0].paths.H1[1] must have 2 items, not 1"),
        ('{"Plate": 2}', "[2]", 25, "slots_needed must be an object, not a list"),
        ('"format": 1', '"format": 2', 2, "format 2 is newer than format 1"),
        ('"format": 1', '"format": 0', 2, "format must be 1"),
        ('"results"', '"result"', 1, "results is missing"),
        ("10.5}", "10.5},", 18, "no comma may stand before `]`"),
        ("10.5", "10,5", 17, "decimal point"),
        ('"Zinc"', "'Zinc'", 5, "straight double quotes"),
        ('"Zinc",', '"Zinc", // mine', 5, "no comments"),
    ],
)
def test_a_slip_of_the_hand_is_located(good, bad, line, message):
    fault = fault_of(STORED.replace(good, bad))
    assert message in fault.message
    # Newer Pythons point at a trailing comma itself, on the line before.
    assert fault.span.line == line or (bad.endswith(",") and fault.span.line == line - 1)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (" \n", "empty"),
        ("[]", "json-value"),
        (STORED[:200], "json-syntax"),
        ("[" * 1_000_000, "limit"),
        ("9" * 10_000, "limit"),
    ],
    ids=["empty", "list", "cut", "deep", "digits"],
)
def test_what_is_no_result_at_all(text, code):
    assert fault_of(text).code == code


def test_a_huge_text_is_refused():
    assert fault_of(" " * (FILE_BYTES + 1)).code == "limit"


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@given(json_values)
def test_any_value_anywhere_is_read_or_located(value):
    document = json.loads(STORED)
    for owner, key in list(slots(document)):
        kept, owner[key] = owner[key], value
        try:
            results = from_json(json.dumps(document))
        except InputError as cause:
            assert all(fault.span.text for fault in cause.faults)
        else:
            assert from_json(to_json(results)) == results
        owner[key] = kept
