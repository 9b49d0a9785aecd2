"""Text that must be refused, with the cause and nothing else."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from line_texts import MOTION, faults, line_text, rail_text

import timeway
from timeway.dsl import limits
from timeway.dsl.faults import InputError

TWO = f"{MOTION}; hoist K {{ speed 1 m/s }}"


def table(rows):
    return line_text(travel=f"travel loaded 500 {{ {rows} }}")


ONE_FAULT = [
    (line_text("T 20:00"), "ambiguous-time", "20:00", "00:20:00"),
    (line_text("T 5 min +- 20"), "ambiguous-unit", "20", "20 s or 20 min"),
    (line_text("T 3 min..5"), "ambiguous-unit", "5", "5 s or 5 min"),
    (line_text("T 90..60"), "reversed-window", "90..60", "reversed"),
    (line_text("T 90..2 min"), "reversed-window", "90..2 min", "write 90 s"),
    (line_text("T 60..1,200"), "decimal-comma", "1,200", "1.200 or 1200"),
    (line_text("T 0...90"), "syntax", ".90", "two dots"),
    (line_text("T 60-90"), "syntax", "-90", "two dots"),
    (line_text("T 60..inf"), "syntax", "inf", "no maximum"),
    (line_text("T 5 m"), "syntax", "m", "minutes are written min"),
    (line_text("T 1 min 30 s"), "syntax", "30", "one unit"),
    (line_text("T ⁶⁰"), "syntax", "⁶⁰", "that is 60"),
    (line_text("T 60 drop 5"), "syntax", "drop", "did you mean drip?"),
    (line_text("T -5"), "range", "-5", "negative"),
    (line_text("T " + "9" * 400), "limit", "9" * 400, "1,000,000 s"),
    (line_text("T#1 60..90"), "ambiguous-name", "T", '"T#1"'),
    (line_text("T 2", 'tank "T 2"'), "ambiguous-name", "T 2", '"T 2" in quotes for that tank, or T 2 s'),
    (line_text("Rinze 5", "tank Rinse"), "unknown-name", "Rinze", "unknown tank Rinze; did you mean Rinse?"),
    (line_text("uv", "tank UV; tank Uv"), "ambiguous-name", "uv", "UV or Uv"),
    (line_text("U", 'tank "U'), "syntax", '"U', "never closed"),
    (line_text("U", "tank U slots 0"), "range", "tank U slots 0", "at least 1"),
    (line_text("U", "tnak U"), "syntax", "tnak", "did you mean tank?"),
    (line_text("U", "tank U closed"), "closed", "U", "closed"),
    (line_text("U 1..5", "tank U wet 6"), "too-wet", "U 1..5", "6 s"),
    (line_text("G", "group G: T, X"), "unknown-name", "X", "unknown tank X"),
    (line_text("T; T"), "missing", "T", "add `carry`"),
    (line_text("In", travel="travel empty 0 loaded 2").replace("  In\n", "  In carry 2\n", 1), "no-move", "In", "join"),
    (line_text(extra="tank Rinse 2"), "syntax", "2", '"Rinse 2"'),
    (line_text(extra="tank U tank V"), "syntax", "tank", "a line of its own"),
    (line_text(extra="tank T"), "duplicate", "T", "first on line 3"),
    (line_text(extra="}"), "syntax", "}", "closes nothing"),
    (line_text().replace("Out\n }", "Out"), "syntax", "recipe A", "never closed"),
    (line_text().replace("line", "lien"), "unknown-block", "lien", "did you mean line?"),
    (line_text(cycle=""), "missing", "line L", "cycle A"),
    (line_text(cycle="cycle A A"), "syntax", "A", "commas"),
    (line_text(travel="travel empty 3 loaded 2"), "loaded-beats-empty", "travel empty 3 loaded 2", "beats"),
    (table("In: 0 1 2; Tt: 1 0 1; Out: 2 1 0"), "unknown-name", "Tt", "did you mean T?"),
    (table("In: 0 1; T: 1 0 1; Out: 2 1 0"), "table", "In: 0 1", "3 places"),
    (table("In: 0 1 2 min; T: 1 0 1; Out: 2 1 0"), "ambiguous-unit", "1", "1 s or 1 min"),
    (table("In: 0 1 2 T: 1 0 1"), "syntax", "T:", "each row"),
    (rail_text(tank="tank T at 1,5 m"), "decimal-comma", "1,5", "write 1.5"),
    (rail_text(tank="tank T at 1.5"), "missing-unit", "1.5", "needs a unit"),
    (rail_text(tank="tank T"), "missing", "tank T", "no position"),
    (rail_text(step="T carry 3"), "loaded-beats-empty", "T carry 3", "4 s"),
    (rail_text("hoist H { sped 1 m/s }"), "syntax", "sped", "did you mean speed?"),
    (rail_text("hoist H { speed 1 m/s; reach 0 m .. 3 m }"), "unreachable", "Out", "from T to Out"),
    (rail_text(TWO), "missing", "hoist K", "clearance"),
    (rail_text(f"{TWO}; clearance 5 m"), "no-room", "hoist H", "no room"),
]


@pytest.mark.parametrize(("text", "code", "marked", "advice"), ONE_FAULT, ids=[case[3] for case in ONE_FAULT])
def test_one_mistake_gives_one_fault(text, code, marked, advice):
    (fault,) = faults(text)
    assert (fault.code, fault.span.text) == (code, marked)
    assert advice in fault.message


def test_independent_faults_are_all_reported_in_order():
    text = line_text("Rinze\n T 20:00", "tank U slots 0; tank V; tank V; carriers 0", "travel empty -1", "cycle B")
    codes = ["range", "duplicate", "range", "range", "unknown-name", "ambiguous-time", "unknown-name"]
    assert [fault.code for fault in faults(text * 2)] == codes * 2


def test_a_faulty_step_hides_nothing_outside_its_recipe():
    assert [f.code for f in faults(line_text("T 9..3", cycle=""))] == ["missing", "reversed-window"]
    text = line_text("T; Rinze; U", "tank U closed", "travel empty 3 loaded 2")
    assert [f.code for f in faults(text)] == ["loaded-beats-empty", "unknown-name", "closed"]


@pytest.mark.parametrize(("name", "width"), [("镀铜", 4), ("e\u0301", 1), ("น้ำ", 2)])
def test_carets_line_up(name, width):
    (fault,) = faults(line_text(f"{name} 9..3", f"tank {name}"))
    assert str(fault).splitlines()[-1] == "   | " + " " * (3 + width) + "^^^^"


def test_messages_cannot_drive_a_terminal():
    assert "\x1b" not in str(faults(line_text('"\x1b[2J"'))[0])


def numbered(pattern, count):
    return "\n".join(pattern.format(number) for number in range(count))


PAST_A_LIMIT = {
    "characters": lambda: " " * (limits.FILE_BYTES + 1),
    "statements": lambda: "a\n" * (limits.STATEMENTS + 1),
    "deep": lambda: "a {" * (limits.NESTING + 1),
    "a statement may": lambda: '"\\' * limits.STATEMENT_CHARACTERS,
    "characters in a statement": lambda: line_text(cycle="cycle A" + ",A" * limits.LINE_STATEMENT_CHARACTERS),
    "tanks": lambda: line_text(extra=numbered("tank U{}", limits.PLACES)),
    "hoists": lambda: line_text(extra=numbered("hoist H{}", limits.HOISTS + 1)),
    "groups": lambda: line_text(extra=numbered("group G{}: T", limits.GROUPS + 1)),
    "baths": lambda: line_text(extra="group G:" + " T" * (limits.BATHS + 1)),
    "recipes": lambda: line_text(extra=numbered("recipe R{} {{ In; Out }}", limits.RECIPES)),
    "moves in one recipe": lambda: line_text("T; In;" * limits.MOVES_PER_CYCLE),
    "moves in a cycle": lambda: line_text(cycle=f"cycle {limits.MOVES_PER_CYCLE} A"),
}


@pytest.mark.parametrize("what", PAST_A_LIMIT)
def test_limits(what):
    (fault,) = faults(PAST_A_LIMIT[what]())
    assert fault.code == "limit"
    assert what in fault.message


def test_warnings_never_crowd_out_an_error():
    found = faults(line_text(numbered("T {}.5..900\nIn", 200) + "\nRinze", "resolution 1"))
    assert len(found) <= limits.FAULTS
    assert "unknown-name" in {fault.code for fault in found}


SEEDS = [
    re.findall(r"\w+|\s+|.", re.sub("#.*", "", text))
    for text in (
        (Path(__file__).parents[2] / "examples" / "two-hoists.hsp").read_text("utf-8"),
        line_text("G 1 min +- 5% carry 9", "tank U; group G: T, U; carriers 2; hoist H { serves In, G, Out }"),
        table("In: 0 1 2; T: 1 0 1; Out: 2 1 0"),
    )
]
SCRAPS = st.sampled_from(
    [*'{};:,"“#\n-%', "", "..", "0", "9" * 30, " closed", "00:01:30", *(w for s in SEEDS for w in s)]
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.sampled_from(SEEDS), st.data())
def test_damaged_text_gives_only_located_faults(seed, data):
    words = list(seed)
    for _ in range(data.draw(st.integers(1, 3))):
        words[data.draw(st.integers(0, len(words) - 1))] = data.draw(SCRAPS | st.text(max_size=3))
    try:
        assert timeway.parse("".join(words))
    except InputError as refusal:
        assert any(fault.severity == "error" for fault in refusal.faults)
        assert all(fault.span and str(fault) for fault in refusal.faults)
