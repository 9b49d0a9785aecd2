"""`param`, `$name`, `--set`, and the two statements that make hoists and mixes easy to vary."""

import json
import pickle
from pathlib import Path

import pytest
from cli_support import BATCH, DIP, OTHER_KINDS, folder, run  # noqa: F401
from hypothesis import given
from hypothesis import strategies as st

import timeway
from timeway import Cycle, InputError, Window

SOAK = "param soak = 30..40\n" + DIP.replace("30..40", "$soak")
RAIL = """line Rail {
  station In at 0 m; tank A at 2 m; tank B at 4 m; station Out at 6 m
  hoists 2 { speed 0.5 m/s; lift 5 s; lower 5 s }
  clearance 1 m
  recipe Bolt { In; A 60..90; B 3..5 min; Out }
  recipe Nut { In; A 5 min +- 10%; Out }
  cycle 2 Bolt, Nut
}
"""


def faults(text, **parameters):
    with pytest.raises(InputError) as caught:
        timeway.parse(text, parameters=parameters)
    return caught.value.faults


@pytest.mark.parametrize(
    ("text", "written", "used", "value"),
    [
        (RAIL, "hoists 2", "hoists $p", "2"),
        (RAIL, "0.5 m/s", "$p m/s", "0.5"),
        (RAIL, "0.5 m/s", "$P", "0.5m / s"),
        (RAIL, "60..90", "$p..90 s", "00:01:00"),
        (RAIL, "60..90", "60 s..$p", "1.5 min"),
        (RAIL, "3..5 min", "$p", "3..5 min"),
        (RAIL, "5 min +- 10%", "$p", "5 min ± 10 %"),
        (RAIL, "+- 10%", "+-$p", "10%"),
        (RAIL, "2 Bolt", "$p x Bolt", "2"),
        (RAIL, "tank B", "tank $p", '"B"'),
        (RAIL, "line Rail", "line $p", "Rail"),
        (BATCH, "2 x Part", "$p Part", "2"),
        (OTHER_KINDS["conveyor"], "grip 3", "grip $p", "3"),
        (OTHER_KINDS["flowrack"], "1 of 9", "1 of $p", "9"),
        (OTHER_KINDS["warehouse"], "60 s", "$p", "1 min"),
        (OTHER_KINDS["workshop"], "0 5 2", "0 $p 2", "5"),
    ],
)
def test_a_parameter_reads_as_its_value_typed_in_place(text, written, used, value):
    plain, using = timeway.parse(text), text.replace(written, used)
    assert using != text
    assert timeway.parse(f"PARAM p={value} # why\n{using}") == plain
    (block,) = timeway.parse(f"{using}\nparam p = other", parameters={"p": value})
    assert [block] == plain == [pickle.loads(pickle.dumps(block))]
    if block.kind != "line":
        assert timeway.solve(block).parameters == {"p": value}


def test_a_dollar_in_quotes_comments_and_names_is_text():
    text = DIP.replace("Bath", '"$x"').replace("Part", "US$") + "# costs $5"
    (line,) = timeway.parse(text)
    assert (line.places[1].name, line.recipes[0].name) == ("$x", "US$")


@pytest.mark.parametrize("value", [Window(35, 45), Window(35), Window.around(50, 10), 35, 35.5])
def test_python_values(value):
    (line,) = timeway.parse(SOAK, parameters={"soak": value})
    assert line.recipes[0].steps[1].window == (value if isinstance(value, Window) else Window(value, value))


@pytest.mark.parametrize(
    ("text", "settings", "code", "words", "marked"),
    [
        (SOAK.replace("$soak", "$saok"), {}, "unknown-parameter", "did you mean soak?", "$saok"),
        (DIP.replace("30..", "$low.."), {}, "unknown-parameter", "`param low = 2`", "$low"),
        (SOAK, {"sook": 3}, "unknown-parameter", "did you mean soak?", None),
        (DIP, {"soak": 3}, "unknown-parameter", "declare it", None),
        ("param soaks = 1\n" + SOAK, {"soaks": 2}, "unused-parameter", "did you mean soak?", "param soaks = 1"),
        (SOAK, {"soak": "50..40"}, "reversed-window", "(with $soak = 50..40)", "$soak"),
        (SOAK.replace("$soak", "$soak cary 5"), {}, "syntax", "did you mean carry?", "cary"),
        ("param t = Bathe\n" + DIP.replace("Bath 30", "$t 30"), {}, "unknown-name", "Bath? (with $t = Bathe)", "$t"),
        (SOAK, {"soak": "30; tank X"}, "syntax", "is not one value", None),
        (SOAK, {"soak": True}, "type", "text, a number or a Window", None),
        (SOAK, {"soak": float("nan")}, "type", "text, a number or a Window", None),
        (SOAK, {"soak": 1, "SOAK": 2}, "duplicate", "set twice", None),
        (SOAK.replace("30..40", "1 min"), {"soak": 2}, "missing-unit", "as in 2 min", "param soak = 1 min"),
        (SOAK.replace("30..40", "1,5 min"), {}, "decimal-comma", "1,5", "1,5 min"),
        (SOAK.replace("30..40", "20:00"), {}, "ambiguous-time", "00:20:00", "20:00"),
        (SOAK.replace("30..40", "$other"), {}, "syntax", "another parameter", "$other"),
        (SOAK.replace("= 30..40", "30"), {}, "syntax", "param name = value", "param soak 30"),
        ("param Soak = 1\n" + SOAK, {}, "duplicate", "first on line 1", "soak"),
        (SOAK.replace("$soak", "1$soak"), {}, "syntax", "part of a word", "$soak"),
        (SOAK.replace("$soak", "$ soak"), {}, "syntax", "must follow the $", "$"),
        (DIP.replace("cycle", "param n = 2; cycle"), {}, "syntax", "outside the blocks", "param"),
        (RAIL.replace("hoists 2", "hoists 0"), {}, "range", "at least 1", "hoists 0"),
        (RAIL.replace("hoists 2", "hoists 999999999"), {}, "limit", "32 hoists", "hoists 999999999"),
        (DIP.replace("cycle Part", "cycle 0 Part"), {}, "range", "at least 1", "cycle 0 Part"),
    ],
)
def test_faults(text, settings, code, words, marked):
    (fault,) = faults(text, **settings)
    assert (fault.code, fault.span and fault.span.text) == (code, marked)
    assert words in fault.message
    assert fault.span is None or fault.span.source == text.splitlines()[fault.span.line - 1]


def test_a_faulty_value_causes_no_second_fault():
    text = "param n = 1\nparam t = Bath\n" + DIP.replace("tank Bath", "tank $t slots $n").replace("Bath 30", "$t 30")
    (fault,) = faults(text, n=0)
    assert fault.message.endswith("(with $t = Bath, $n = 0)")


def test_a_warning_points_at_the_file_too():
    (line,) = timeway.parse(SOAK.replace("cycle", "resolution 1 s; cycle"), parameters={"soak": "29.5..40"})
    (warning,) = line.warnings
    assert "$soak" in warning.span.text and "$soak = 29.5..40" in warning.message


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"param p{n} = 1\n" for n in range(1001)),
        f"param p = {'x' * 200}\nconveyor C {{ pallets {'$p ' * 2000} }}",
        f"param p = {'x' * 201}",
    ],
    ids=["parameters", "filled statement", "value"],
)
def test_limits(text):
    assert [fault.code for fault in faults(text)] == ["limit"]


@given(st.text('0123456789.$ ,:;{}"#\n+-%smin/²−', max_size=8))
def test_any_value_is_read_or_refused(value):
    try:
        (line,) = timeway.parse(SOAK, parameters={"soak": value})
    except InputError as cause:
        assert all("soak" in str(fault) for fault in cause.faults)
    else:
        assert [line] == timeway.parse(DIP.replace("30..40", value.strip()))


def test_hoists_are_the_same_as_written_out():
    one = "hoist H{} {{ speed 0.5 m/s; lift 5 s; lower 5 s }}"
    written = RAIL.replace(one.format("").replace("hoist H", "hoists 2"), f"{one.format(1)}; {one.format(2)}")
    assert "hoists" not in written and timeway.parse(written) == timeway.parse(RAIL)
    (line,) = timeway.parse(RAIL.replace("hoists 2", "hoist Left { speed 1 m/s }; hoists 2"))
    assert [hoist.name for hoist in line.hoists] == ["Left", "H2", "H3"]


def test_a_count_of_0_drops_its_recipe():
    (line,) = timeway.parse(RAIL.replace("2 Bolt", "0 Bolt"))
    assert line.cycle == Cycle(["Nut"]) == Cycle({"Bolt": 0, "Nut": 1})


def test_verify_replays_what_was_set():
    Path("soak.hsp").write_text(SOAK)
    assert "soak = 50..60" in run("solve", "soak.hsp", "--set", "soak=50..60", "--out", "plan.json").out
    (stored,) = json.loads(Path("plan.json").read_text())["results"]
    assert (stored["objective"], stored["parameters"]) == (74, {"soak": "50..60"})
    assert run("verify", "soak.hsp", "plan.json") == (0, "line Dip with soak = 50..60: ok\n", "")
    assert run("verify", "soak.hsp", "plan.json", "--set", "SOAK=30..40").status == 1
    assert run("verify", "dip.hsp", "plan.json").status == 1


def test_verify_sees_a_value_edited_in_the_file():
    Path("soak.hsp").write_text(SOAK)
    run("solve", "soak.hsp", "--out", "plan.json")
    Path("soak.hsp").write_text(SOAK.replace("30..40", "35..40"))
    assert run("verify", "soak.hsp", "plan.json").status == 1


def test_robust_and_replan_keep_the_settings():
    Path("day.hsp").write_text("param soak = 30..40\n" + BATCH.replace("30..40", "$soak"))
    run("solve", "day.hsp", "--set", "soak=50", "--out", "plan.json")
    run("replan", "day.hsp", "plan.json", "--at", "5", "--out", "new.json")
    assert run("verify", "day.hsp", "new.json").out.startswith("line Day with soak = 50: ok")
    run("robust", "-", "--set", "soak=50..60", "--out", "robust.json", stdin=SOAK)
    assert run("verify", "-", "robust.json", stdin=SOAK).status == 0


def test_each_file_gets_the_settings_that_it_declares():
    ran = run("solve", "dip.hsp", "-", "--set", "soak=50", "--json", stdin=SOAK)
    assert [result["objective"] for result in ran.json["results"]] == [54, 74]
    assert "did you mean soak?" in run("check", "dip.hsp", "-", "--set", "sook=50", stdin=SOAK).err


@pytest.mark.parametrize("command", ["check", "explain", "safety", "mix", "size", "orders", "rules", "simulate"])
def test_commands_take_set(command):
    ran = run(command, "-", "--set", "soak=50..40", stdin=SOAK)
    assert ran.status == 2 and "$soak = 50..40" in ran.err


@pytest.mark.parametrize("settings", [["soak"], ["=3"], ["soak=1", "soak=2"]])
def test_bad_usage(settings):
    ran = run("check", "-", *(f"--set={setting}" for setting in settings), stdin=SOAK)
    assert ran.status == 2 and "--set" in ran.err
