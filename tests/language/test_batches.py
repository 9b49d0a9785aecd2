"""Batches as text and as objects: what they read as, and what is refused."""

import math
import pickle
import re

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st
from line_texts import faults, line_text, read

import timeway
from timeway.dsl import limits
from timeway.dsl.faults import InputError
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage, Run
from timeway.dsl.line.parts import Cycle
from timeway.dsl.window import Window

PLANT = """line L {{
 station Dock at 0 m slots 1; tank Clean at 1 m; tank Rinse at 2 m; tank Cu1 at 3 m; tank Cu2 at 4 m
 tank 301 at 6 m; group Cu: Cu1, Cu2
 hoist H1 {{ speed 1 m/s; lift 5; reach 0 m .. 4 m }}; hoist H2 {{ speed 1 m/s; lift 5 }}; clearance 1 m
 recipe A {{ Dock; Clean 60..90; Rinse; Cu 200..; Rinse; Dock 30 }}; {extra}
 batch {header} {{
  {body}
 }}
}}"""


def plant(body, header="", extra="", closed=None):
    text = PLANT.format(body=body, header=header, extra=extra)
    return text.replace(f"tank {closed} ", f"tank {closed} closed ")


def small(body, extra=""):
    """One hoist, and given times."""
    return line_text(extra=extra, cycle=f"batch {{ {body} }}")


def test_every_statement():
    body = """J1: a; J2: 3 x A priority 2 due 2 h release 15 min; J0: A in clean for 40 s due 5 min
        J3: A ON h1 FROM rinse TO cu2 FOR 5 s; hoist h2 at 550 cm; cu1 down 10..20 min; cu down 1 h..; 301 down
        H2 down 30..45 min at 301; Hoist H1 down ..00:01:00 at 0 m"""
    line = read(plant(body, "least lateness in order"))
    assert line.batch == Batch(
        [
            Job("J1", "A"),
            Job("J2", "A", quantity=3, release=900, due=7200, priority=2),
            Job("J0", "A", due=300, on_line=OnLine("Clean", 40, step=1)),
            Job("J3", "A", on_line=OnLine("Rinse", 5, step=2, hoist="H1", target="Cu2")),
        ],
        outages=[
            Outage("Cu1", (600, 1200)),
            Outage("Cu", (3600, None)),
            Outage("301"),
            Outage("H2", (1800, 2700), at="301"),
            Outage("H1", (0, 60), at=0),
        ],
        hoists=[HoistAt("H2", 5.5)],
        in_order=True,
        aim="lateness",
    )
    assert list(line.batch.carriers) == ["J1", "J2/1", "J2/2", "J2/3", "J0", "J3"]
    assert type(line.batch.outages[-1].at) is float
    assert evolve(line) == pickle.loads(pickle.dumps(line)) == line


def test_runs():
    extra = "recipe B { Dock; Clean }; recipe Idle { Dock; Clean }"
    line = read(plant("2 cycles of 2 a, B in order; 1 cycle of A", extra=extra))
    assert line.batch.runs == (Run(2, Cycle({"A": 2, "B": 1}, in_order=True)), Run(1, Cycle(["A"])))
    assert list(line.batch.carriers) == ["A/1", "A/2", "B/1", "A/3", "A/4", "B/2", "A/5"]
    assert [recipe.name for recipe in line.running] == ["A", "B"]


AWKWARD = [
    "hoist",
    "down",
    "at",
    "in",
    "on",
    "cycles",
    "release",
    "step",
    "x",
    "10",
    "007",
    "3m-bath",
    "镀铜",
    '"a: b"',
]


@pytest.mark.parametrize("name", AWKWARD)
def test_any_name_will_do(name):
    bare = name.strip('"')
    body = f"{name}: {name} release 5; K: 2 x {name} due 9; M: {name} in {name} for 3; H1 at {name}; {name} down 5..9"
    batch = read(small(body, f"tank {name}; recipe {name} {{ In; {name}; T }}")).batch
    assert batch.jobs == (
        Job(bare, bare, release=5),
        Job("K", bare, quantity=2, due=9),
        Job("M", bare, on_line=OnLine(bare, 3, step=1)),
    )
    assert (batch.hoists, batch.outages) == ((HoistAt("H1", bare),), (Outage(bare, (5, 9)),))
    batch = read(small(f"J: A; {name} at T; hoist {name} down 5..9", f"hoist {name}")).batch
    assert (batch.hoists, batch.outages) == ((HoistAt(bare, "T"),), (Outage(bare, (5, 9)),))


@pytest.mark.parametrize("written", ["J:3 A", "J : 3 x A", "J: 3x A", "J: 3×A", "J: 3 * A"])
def test_quantities(written):
    assert read(small(written)).batch.jobs == (Job("J", "A", quantity=3),)


@pytest.mark.parametrize(
    ("where", "closed", "settled"),
    [
        ("in Rinse step 4", None, OnLine("Rinse", step=4)),
        ("in Cu2", None, OnLine("Cu2", step=3)),
        ("in Cu", "Cu1", OnLine("Cu2", step=3)),
        ("in Cu1", "Cu1", OnLine("Cu1", step=3)),
        ("in Clean", "Clean", OnLine("Clean", step=1)),
        ("in Cu1", "Clean", OnLine("Cu1", step=3)),
        ("on H1 from Clean", "Clean", OnLine("Clean", step=1, hoist="H1", target="Rinse")),
        ("on H1 from Dock", None, OnLine("Dock", step=0, hoist="H1", target="Clean")),
        ("on H1 from Rinse to Dock", None, OnLine("Rinse", step=4, hoist="H1", target="Dock")),
        ("on H2 from Rinse step 2", "Cu1", OnLine("Rinse", step=2, hoist="H2", target="Cu2")),
    ],
)
def test_whereabouts_are_settled(where, closed, settled):
    assert read(plant(f"J: A {where}", closed=closed)).batch.jobs[0].on_line == settled


@pytest.mark.parametrize(
    "text",
    [
        plant("J: A in Dock step 5 for 30; K: A in Dock step 0", extra="carriers 1"),
        plant("J: A in Rinse step 2; K: A on H1 from Clean"),
        plant("J: A in Clean; Clean down"),
        plant("J: A on H1 from Dock; Clean down"),
        plant("J: A; Cu1 down; Clean down 1 h.."),
        plant("J: A; H1 at 2 m; H2 at 3 m"),
        plant("J: A on H1 from Rinse to Cu2; H2 at 3 m"),
        plant("J: A; H1 down 0..9 at 3 m; H2 down 9.. at 3 m"),
        plant("J: A in Cu1", closed="Cu1").replace("lift 5", "lift 5; serves Dock, Clean, Rinse, Cu"),
        small("J: A in Out for 5; K: A on H1 from T").replace("station Out", "tank Out").replace("  Out", "  Out 9"),
    ],
)
def test_live_state_that_is_possible(text):
    assert read(text).warnings == ()


@pytest.mark.parametrize(
    ("body", "tick"),
    [("J: A in T for 0.123", 1), ("J: A release 0.5", 0.5), ("J: A due 0.1", 0.1), ("J: A; T down 1..2.25", 0.01)],
)
def test_the_grid(body, tick):
    line = read(small(body))
    assert (line.tick, line.warnings) == (tick, ())


def test_rounding_is_never_silent():
    line = read(small("J: A release 0.5; K: A in T for 0.5; T down 7.2..7.4", "resolution 1"))
    assert [(w.code, w.message.split()[0]) for w in line.warnings] == [("rounded", s) for s in ("0.5", "7.2", "7.4")]


def last(body, code, advice, **settings):
    """A batch whose last statement is at fault."""
    return plant(body, **settings), code, body.split("; ")[-1], advice


ONE_FAULT = [
    last("J: A in Clean; K: A in Clean", "no-slot", "Clean holds one carrier, and J is in it (line 7)"),
    last("J: A in Dock step 5 for 29; K: A in Dock step 0", "no-slot", "Dock holds"),
    last("J: A in Clean; K: A on H1 from Cu1", "no-carrier", "`carriers 1`", extra="carriers 1"),
    last("J: A in 301", "off-route", "301 is not on the route of A"),
    last("J: A in Rinse step 3", "off-route", "step 2 or 4, not 3"),
    last("J: A on H1 from Dock step 5", "off-route", "no move follows"),
    last("J: A on H1 from Clean to Cu1", "off-route", "to Rinse, not to Cu1"),
    last("J: A in Rinse", "which-step", "`step 2` or `step 4`"),
    last("J: A in Cu", "which-bath", "Cu1 or Cu2"),
    last("J: A on H1 from Rinse step 2", "which-bath", "`to Cu1` or `to Cu2`"),
    last("J: A; H2 at Cu", "which-bath", "is a group"),
    last("J: A on H1 from Rinse to Cu1", "closed", "carrying to Cu1", closed="Cu1"),
    last("Clean down; J: A", "closed", "job J needs Clean, which is down for ever"),
    last("Cu1 down; J: A in Clean", "closed", "needs Cu,", closed="Cu2"),
    last("Cu down; 2 cycles of A", "closed", "recipe A needs Cu"),
    last("J: 2 A in Clean", "conflict", "one carrier"),
    last("J: A in Clean release 5", "conflict", "no `release`"),
    last("J: A on H1 from Clean; K: A on H1 from Cu1", "conflict", "is carrying J (line 7), so it cannot carry K"),
    last("J: A on H1 from Clean; H1 at 0 m", "conflict", "cannot be given this position"),
    last("J: A; H1 at 0 m; H1 at 1 m", "conflict", "already has a position"),
    last("J: A; Cu1 down 1..2 at 3 m", "conflict", "not a hoist"),
    last("2 cycles of A every 0", "range", "more than 0 s"),
    last("J: A on H2 from Dock", "unreachable", "H2 cannot carry from Dock to Clean"),
    last("J: A; H1 at 301", "unreachable", "cannot stand at 6 m"),
    last("J: A; H2 at 0.5 m", "unreachable", "neighbours room"),
    last("J: A; H1 down at -1 m", "unreachable", "0 m .. 4 m"),
    last("J: A; H1 at 3 m; H2 at 2 m", "no-room", "never pass"),
    last("J: A; H1 at 3 m; H2 at 3.5 m", "no-room", "0.5 m at most"),
    last("J: A on H1 from Cu2; H2 at Rinse", "no-room", "1 m to the right of H1"),
    last("J: A; H2 down 0..9 at 3 m; H1 down 8.. at 3 m", "no-room", "to the left of H2"),
    last("J: A; H1 down at 3 m; H1 down 8..9 at 2 m", "no-room", "parked elsewhere"),
    last("J: A; Cu1 down 10 min", "range", "needs a period"),
    last("J: 0 A", "range", "quantity must be at least 1"),
    last("J: A priority 1.5", "type", "whole"),
    last("J: A in Clean for -3", "range", "negative"),
    last("J: A in Clean step -1", "range", "step cannot"),
    last("2.5 cycles of A", "type", "cycles must be a whole"),
    last("J: A for 5", "syntax", "say where"),
    last("J: A on H1", "syntax", "say where"),
    last("J: A in Clean to Rinse", "syntax", "say where"),
    (plant("J: A; J: A"), "duplicate", "J", "already names"),
    (plant("J: 2 A; J/2: A"), "duplicate", "J/2", "J/2 already"),
    last("2 cycles of A; A: 2 A", "duplicate", "A/1 already"),
    (plant("J: Aa"), "unknown-name", "Aa", "did you mean A?"),
    (plant("J: A in Rinze"), "unknown-name", "Rinze", "did you mean Rinse?"),
    (plant("J: A on H3 from Clean"), "unknown-name", "H3", "unknown hoist"),
    (plant("J: A; Cu3 down"), "unknown-name", "Cu3", "unknown tank or hoist"),
    (plant("J: A; hoist 301 down"), "unknown-name", "301", "301 is not a hoist"),
    (plant("J: A; H1 at 2.5"), "unknown-name", "2.5", "needs a unit"),
    (plant("J: A; H1 at 2,5 m"), "decimal-comma", "2,5", "2.5"),
    (plant("J: A due 14:30"), "ambiguous-time", "14:30", "14:30:00"),
    (plant("J: A due 1 due 2"), "duplicate", "2", "`due` is given twice"),
    (plant("J: A relase 5"), "syntax", "relase", "did you mean release?"),
    (plant("J A"), "syntax", "A", "write a job as"),
    (plant("Job 1: A"), "syntax", "1:", "needs quotes"),
    (plant("J: A; H1 down 1..2", extra="tank H1 at 5 m"), "ambiguous-name", "H1", "the tank or the hoist"),
    (plant("Cu1 down"), "missing", "batch", "empty"),
    (plant("J: A", "least lateness"), "missing", "batch least lateness", "due time"),
    (plant("J: A due -1", "least lateness"), "range", "J: A due -1", "due cannot"),
    (plant("2 cycles of A", "in order"), "conflict", "batch in order", "cannot be `in order`"),
    (plant("J: A due 5; 2 cycles of A", "least lateness"), "conflict", "batch least lateness", "`least lateness`"),
    (plant("J: A", extra="cycle A"), "conflict", "batch", "keep one"),
    (plant("J: A in Clean", closed="Rinse").replace("200..; Rinse", "200.."), "closed", "Rinse", "needs Rinse"),
    (plant("J: A in Clean").replace("60..90", "90..60"), "reversed-window", "90..60", "reversed"),
    (
        plant("J: A in 301").replace("Cu1, Cu2", "Cu1, 301").replace("5 }", "5; serves Rinse }"),
        "unreachable",
        "J: A in 301",
        "from 301 to Rinse",
    ),
    (small("J: A; H1 at 2 m"), "travel", "H1 at 2 m", "name a tank"),
    (small("J: A in T; K: A on H1 from In"), "no-slot", "K: A on H1 from In", "no other hoist"),
]


@pytest.mark.parametrize(("text", "code", "marked", "advice"), ONE_FAULT, ids=[case[3] for case in ONE_FAULT])
def test_one_mistake_gives_one_fault(text, code, marked, advice):
    (fault,) = faults(text)
    assert (fault.code, fault.span.text) == (code, marked)
    assert advice in fault.message


def test_a_faulty_job_hides_no_other_fault():
    found = faults(plant("J: A due; K: A in Clean; M: A in Clean; N: B; H1 at 9 m"))
    assert [fault.code for fault in found] == ["syntax", "no-slot", "unknown-name", "unreachable"]


@pytest.mark.parametrize(
    ("body", "count", "what"),
    [
        ("J: 30001 A", 1, "60,002 moves or more in its batch"),
        ("J{}: 1000000 Unknown", 50, "moves in its batch"),
        ("J{}: A", 30_001, "moves or more in its batch"),
        ("1000000 cycles of 500 A", 1, "moves in its batch"),
        ("1 cycle of 501 A", 1, "moves in a cycle"),
        ("T down {}..", limits.OUTAGES + 1, "outages"),
    ],
)
def test_limits(body, count, what):
    (fault,) = faults(small("\n".join(body.format(number) for number in range(count))))
    assert fault.code == "limit"
    assert what in fault.message


def test_a_batch_at_the_limit():
    assert len(read(small("J: 30000 A")).batch.carriers) * 2 == limits.MOVES_PER_BATCH


def built(*jobs, **parts):
    return evolve(read(plant("J: A")), batch=Batch(jobs, **parts))


def test_a_built_batch_equals_its_text():
    line = built(Job(7, "a", on_line=OnLine("cu1", np.float32(0.1))), hoists=[HoistAt("h1", np.int64(2))])
    assert repr(line) == repr(read(plant("7: A in Cu1 for 0.1; H1 at 2 m")))


@pytest.mark.parametrize(
    ("build", "code"),
    [
        (lambda: OnLine("T", step=1.5), "type"),
        (lambda: OnLine("T", step=True), "type"),
        (lambda: OnLine("T", target="U"), "missing"),
        (lambda: HoistAt("H", None), "type"),
        (lambda: HoistAt("H", math.nan), "type"),
        (lambda: HoistAt("H", 10**400), "limit"),
        (lambda: Outage("H", at=""), "type"),
        (lambda: Batch(aim="soon"), "type"),
        (lambda: Batch(["J"]), "type"),
        (lambda: built(), "missing"),
        (lambda: built(runs=[Run(1, Cycle([]))]), "missing"),
        (lambda: built(Job("J", "A", on_line=OnLine("Rinse"))), "which-step"),
        (lambda: built(Job("J", "A"), outages=[Outage("Cu1", Window(1))] * (limits.OUTAGES + 1)), "limit"),
    ],
)
def test_objects_get_the_same_checks(build, code):
    with pytest.raises(InputError) as raised:
        build()
    assert {fault.code for fault in raised.value.faults} == {code}


BUSY = "J: A in Cu1 for 5; K: A on H1 from Rinse to Cu2; M: 2 x A due 9; H2 at 301; H2 down 1..9 at 5 m; Cu down 50.."
WORDS = [
    re.findall(r"\w+|\s+|.", text) for text in (plant(BUSY), small("J: A on H1 from T; 2 cycles of A; In down 5.."))
]
SCRAPS = st.sampled_from(sorted({"", " closed ", " step 4 ", *WORDS[0], *WORDS[1]}))


@settings(max_examples=400)
@given(st.sampled_from(WORDS), st.lists(st.tuples(st.integers(0, 999), SCRAPS), min_size=1, max_size=2))
def test_damaged_text_is_settled_or_gives_located_faults(words, damage):
    words = list(words)
    for at, scrap in damage:
        words[at % len(words)] = scrap
    try:
        lines = timeway.parse("".join(words))
    except InputError as refusal:
        assert any(fault.severity == "error" for fault in refusal.faults)
        assert all(fault.span and str(fault) for fault in refusal.faults)
    else:
        for live in (job.on_line for line in lines for job in line.batch.jobs if job.on_line):
            assert live.step is not None
            assert (live.hoist is None) == (live.target is None)
