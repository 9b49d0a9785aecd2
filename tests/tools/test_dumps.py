"""`timeway.dumps`."""

import contextlib

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tools_blocks import BLOCKS, EXAMPLES, awkwardly_named, renamed

import timeway
from timeway import Window, dumps, parse
from timeway.conveyor import Conveyor
from timeway.flowrack import FlowRack
from timeway.warehouse import Warehouse

few = settings(max_examples=settings().max_examples // 5)

DIP = """line Dip {
  station Load
  tank Bath
  station Unload
  travel empty 2 s loaded 10 s
  recipe Part { Load; Bath 30..40; Unload }
  cycle Part
}
"""
TRICKY = (
    "2",
    "301",
    "2x",
    "2×A",
    "3m",
    "X",
    "in",
    "on",
    "every",
    "due",
    "for",
    "hoist",
    "down",
    "cycles",
    "grip",
    "expires",
    "from",
)
# Every place where a name could be taken for something else. Each `N` stands for the name on trial.
TRAPS = [
    "line L { station A; tank N; travel empty 1 loaded 2; recipe N { A; N 2; A }; cycle N in order every 9.. }",
    "line L { station A; tank B; travel empty 1 loaded 2; recipe N { A; B; A }; cycle 2 N in order }",
    """line L { station A at 0 m; tank N at 1 m; hoist Hh { speed 1 m/s }; recipe N { A; N; A }
       batch { N: N in N for 2; J: N due 9; K: 2 N release 5; Hh at N; N down 50..60 } }""",
    """line L { station A at 0 m; tank B at 1 m; hoist N { speed 1 m/s }; recipe N { A; B; A }
       batch { J: N on N from A; 2 cycles of 2 N in order; N down 50..60 at B } }""",
    "conveyor C { pallets N 2 N 3; grip 2; window 3 }",
    "flowrack F { today 2027-01-01; lane A N N expires 2027-01-02, N; order N: 1 of N }",
    "workshop W { store { rack R at 0 m bays 4 x 1 m; items N A; order N A; apart 1 m: N from A } }",
]


@pytest.mark.parametrize("sort", BLOCKS)
@few
@given(st.data())
def test_a_block_reads_back_equal(sort, data):
    block = data.draw(BLOCKS[sort] | awkwardly_named(BLOCKS[sort]))
    assert parse(dumps(block)) == [block]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_read_back_equal(path):
    blocks = timeway.load(path)
    assert parse("".join(map(dumps, blocks))) == blocks


@pytest.mark.parametrize("text", TRAPS, ids=range(len(TRAPS)))
def test_names_read_back_wherever_they_could_be_misread(text):
    (block,) = parse(text)
    tried = []
    for awkward in TRICKY:
        with contextlib.suppress(timeway.InputError):  # it may clash with another name
            tried.append(renamed(block, lambda name, awkward=awkward: awkward if name == "N" else name))
    assert len(tried) > 12
    for each in tried:
        assert parse(dumps(each)) == [each]


@pytest.mark.parametrize(
    "text",
    [
        DIP,
        DIP.replace("30..40", "5 min +- 12.5%"),
        DIP.replace("30..40", "2..3 h"),
        DIP.replace("Bath", "301").replace("Part", "镀铜"),
        DIP.replace("Bath 30..40", '"Bath" 2; "Bath 2"').replace("tank Bath", 'tank Bath\n  tank "Bath 2"'),
        "warehouse Main { across 60 s; along 0.000001 s; up 2 min }\n",
        "flowrack F {\n  depth 3\n  products C\n  lane\n  demand 0 of C\n  simulation { items 2 }\n}\n",
        "workshop W {\n  machine a\n  machine A\n  part P: a A\n  cells { count 1..; residual; aim efficacy }\n}\n",
    ],
)
def test_the_text_is_no_longer_than_a_person_would_write(text):
    assert dumps(*parse(text)) == text


def test_a_speed_keeps_the_unit_in_which_it_is_exact():
    (line,) = parse("line L { station A at 0 m; tank B at 1 ft; hoist H { speed 20 m/min }; recipe R {A;B}; cycle R }")
    assert "speed 20 m/min" in dumps(line)
    assert parse(dumps(line)) == [line]


def test_a_number_is_written_in_full():
    assert "across 0.3333333333333333 s" in dumps(Warehouse("W", across=1 / 3, along=1, up=1))


def test_a_long_conveyor_is_cut_into_rows():
    conveyor = Conveyor("C", ["Lyon", "Lille"] * 100, 2, 4)
    assert max(map(len, dumps(conveyor).splitlines())) < 120
    assert parse(dumps(conveyor)) == [conveyor]


def test_what_no_text_can_hold_is_refused():
    (line,) = parse(DIP)
    for block in (
        *(Conveyor(name, ["A"], 1, 1) for name in ("a\nb", "a\u200bb")),
        FlowRack("F", [["A"]], [{}]),
        attrs.evolve(line, hold=Window(1, 5, nominal=2)),
    ):
        with pytest.raises(timeway.InputError) as caught:
            dumps(block)
        assert [fault.code for fault in caught.value.faults] == ["unwritable"]
    with pytest.raises(TypeError, match="one block"):
        dumps([line])
