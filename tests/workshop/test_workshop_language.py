import numpy as np
import pytest

import timeway
from timeway.engine.workshop.flows import flow_table
from timeway.workshop import Machine, Part, Site, Workshop

SITES = "sites { S1: 0 1; S2: 1 0 }"
SOUND = f"machines A B; flow A to B 1; {SITES}"


def shop_of(body):
    return timeway.parse(f"workshop Shop {{\n{body}\n}}")[0]


def test_text_and_python_build_the_same_workshop():
    flows = {"A": np.array([0, 2.5]), "B": [np.int32(1), 0]}
    built = Workshop("Shop", ["A", "B"], flows=flows, sites={"S1": [0, 1], "S2": [1, 0]})
    assert shop_of(f"MACHINES A, B; Flows {{ a: 0 2.5; b: 1 0 }}; {SITES}") == built


@pytest.mark.parametrize("row", ["A: 0 0.5", "A:0\t0.50", '"A" : 0, 0.5', "“A”: 00 .5", "A: 0.0, 0.5,"])
def test_rows_read_alike_however_they_are_typed(row):
    assert shop_of(f"machines A B; flows {{ {row}; B: 0 0 }}; {SITES}").flows[0].flows == (0, 0.5)


def test_tables_single_flows_and_routes_add_up():
    shop = shop_of(f"""machines A B; {SITES}; transport Truck {{ cost 10 }}
        flows {{ B: 1 0; A: 4 2 }}; flow a -> b: 3 by truck; part P volume 12 load 4: A A -> B, A""")
    assert flow_table(shop) == [[4, 8], [4, 0]]
    assert flow_table(shop, priced=True) == [[4, 35], [4, 0]]


def test_a_machine_statement_adds_detail_and_keeps_the_listed_order():
    shop = shop_of(f"machine b {{ at s1; fixed }}; {SOUND}")
    assert shop.machines == (Machine("A"), Machine("B", site="S1", fixed=True))


@pytest.mark.parametrize("point", ["(1.5, -2) m", "(150, -200 cm)", "(1500 mm, -2 m)", "(150 cm,-2) m"])
def test_a_unit_at_the_end_applies_to_both_numbers(point):
    assert shop_of(f"machine A; part P: A; site S at {point}").sites == (Site("S", at=(1.5, -2)),)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("flows { A: 0 1 2; B: 0 0 }", "table", "one number for each machine: 2, not 3"),
        ("flows { A: 0 1 }", "table", "no row for B"),
        ("flows { A: 0 1; B: 0 0; a: 0 1 }", "duplicate", "two rows for A"),
        ("flows { A: 0 -1; B: 0 0 }", "range", "cannot be negative"),
        ("flows { A: 0 1,5; B: 0 0 }", "decimal-comma", "write 1.5"),
        ("flows { A: 0 1.2.3; B: 0 0 }", "syntax", "unexpected `.3`"),
        ("flows { A: 0 2000000000; B: 0 0 }", "limit", "1,000,000,000"),
        ("flows { A: 0 1 B: 0 0 }", "syntax", "a line of its own"),
        ("flows", "syntax", "needs a body"),
        ("flow A to C 1", "unknown-name", "unknown machine C"),
        ("flow A to a 1", "range", "to itself"),
        ("transport Truck; part P by Truk: A B", "unknown-name", "did you mean Truck?"),
        ("part P load 0: A B", "range", "load must be at least"),
        ("part P: A; part P: B", "duplicate", "declared twice"),
        ("machine A; machine A", "duplicate", "declared twice"),
        ("machine A at S3", "unknown-name", "unknown site S3"),
        ("machine A at S1; machine B at S1", "conflict", "cannot both be at S1"),
        ("machine A fixed", "missing", "needs a site"),
        ("machine A at S1 { at S2 }", "duplicate", "given twice"),
        ("machine A at (1, 2) m", "conflict", "its place is a site"),
        ("site S3 at (1, 2)", "missing-unit", "needs a unit"),
        ("site S3 at (1, 2) m", "conflict", "either as one table"),
        ("transport T distance straight", "conflict", "the same distances"),
        ("distance strait", "syntax", "did you mean straight?"),
        ("rate A and B N", "conflict", "need a `floor`"),
        ("floor 3 x 3 m", "conflict", "different questions"),
        ("alternatives 21", "limit", "20"),
        ("machines " + " ".join(f"M{number}" for number in range(1001)), "limit", "machines; the limit is 1,000"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_told_at_its_line(line, code, words):
    with pytest.raises(timeway.InputError) as caught:
        shop_of(f"{SOUND}\n{line}")
    [fault] = [fault for fault in caught.value.faults if fault.severity == "error"]
    assert (fault.code, fault.span.line) == (code, 3)
    assert words in fault.message


def test_every_fault_is_told():
    with pytest.raises(timeway.InputError) as caught:
        shop_of("machines A B\nflow A to C 1\nmachine A fixed\nsites { S1: 0; S2: 1 0 }")
    assert [fault.span.line for fault in caught.value.faults] == [3, 4, 5]


@pytest.mark.parametrize("line", ["moving cost 5", "machine A moving cost 5", "distance straight"])
def test_what_has_no_effect_is_warned_of(line):
    assert [fault.code for fault in shop_of(f"{SOUND}; {line}").warnings] == ["unused"]


@pytest.mark.parametrize(
    "change",
    [
        {"sites": ()},
        {"machines": "AB"},
        {"parts": ()},
        {"parts": ["A"]},
        {"flows": [[0, 1], [1, 0]]},
        {"flows": {"A": [0, float("nan")], "B": [0, 0]}},
        {"flows": {"A": [0, True], "B": [0, 0]}},
        {"flows": {"A": [0, 1e9], "B": [0, 0]}, "sites": {"S1": [0, 1e9], "S2": [1, 0]}},
    ],
)
def test_python_gets_the_same_checks(change):
    sound = {"machines": ["A", "B"], "parts": [Part("P", ["A", "B"])], "sites": {"S1": [0, 1], "S2": [1, 0]}}
    with pytest.raises(timeway.InputError):
        Workshop("Shop", **sound | change)
