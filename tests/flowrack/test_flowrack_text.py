"""Flow racks as text, and on the command line."""

import pytest
from cli_support import ROOT, run

import timeway
from timeway.flowrack import FlowRack, Item, Order, Simulation

EXAMPLE = ROOT / "examples/flowrack.hsp"


def test_text_and_python_build_the_same_rack():
    text = """FLOWRACK R { today 2027-03-10; depth 4; products Tea
      lane Milk EXPIRES 2027-03-12, "Crème 30%" 7; lane
      order "Café": 2 of milk, 1 of Tea; demand 1 of 7, 1 of Milk
      simulation { orders every 2 min; items 3 } }"""
    orders = [Order({"Milk": 2, "Tea": 1}, "Café"), {"7": 1, "Milk": 1}]
    setting = Simulation(orders_every=120, least_items=3, most_items=3)
    lanes = [[Item("Milk", "2027-03-12"), "Crème 30%", 7], []]
    (rack,) = timeway.parse(text)
    assert rack == FlowRack("R", lanes, orders, products=["Tea"], depth=4, today="2027-03-10", simulation=setting)
    assert rack.demand == {"Milk": 3, "Tea": 1, "7": 1}


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("demand 1 of Mlik", "unknown product Mlik; did you mean Milk?"),
        ("demand 1 of Tea", "list it in `products`"),
        ("demand -1 of Milk", "cannot be negative"),
        ("demand 1.5 of Milk", "whole number"),
        ("lane Milk expires 2027-03-12", "need the day of the batch"),
        ("today 10/03/2027", "write year-month-day"),
        ("today 2027-02-30", "is not a date"),
        ("lane Milk expires", "expected a date"),
        ("lane Milk : 2", "a count is written `2 of Milk`"),
        ("lane Milk Tea : 2", "`expires`"),
        ("depth 0", "at least 1"),
        ("depth 2; lane A B C", "more than the depth of 2"),
        ("depth 2; depth 3", "given twice"),
        ("lane" + " A" * 1001, "the limit is 1,000"),
        ("simulation { items 5..2 }", "reversed"),
        ("simulation { period 0 }", "at least 1 s"),
        ("simulation { orders every 0.01 s }", "limit of 200,000 items"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_is_told_at_its_line(statement, message):
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(f"flowrack R {{\n  lane Milk\n  {statement}\n}}")
    (fault,) = caught.value.faults
    assert fault.span.line == 3
    assert message in fault.message


def test_products_that_differ_only_in_case_get_a_warning():
    (rack,) = timeway.parse("flowrack R { lane Milk milk milk }")
    assert [fault.message for fault in rack.warnings] == [
        "Milk and milk differ only in case, and count as two products"
    ]


@pytest.mark.parametrize(("demand", "codes"), [("Milk", ["not-a-count"]), ("3", [])])
def test_a_number_among_words_gets_a_warning_unless_it_is_ordered(demand, codes):
    (rack,) = timeway.parse(f"flowrack R {{ lane Butter 3 Milk; demand 1 of {demand} }}")
    assert [fault.code for fault in rack.warnings] == codes


def test_solve_reports_steps_and_shortages_and_its_result_verifies(tmp_path):
    solved = run("solve", EXAMPLE, "--out", tmp_path / "plan.json")
    rows = [line.split() for line in solved.out.splitlines()]
    assert solved.status == 0
    assert "24: 16 delivered, 8 restocked" in solved.out
    assert ["Milk", "3", "2", "1", "1"] in rows
    assert ["1", "1", "1", "Milk", "2027-03-08", "restock", "(expired)"] in rows
    assert run("verify", EXAMPLE, tmp_path / "plan.json")[:2] == (0, "flowrack Store: ok\nflowrack Dairy: ok\n")


def test_a_batch_with_nothing_to_take_is_reported():
    assert "nothing is ordered" in run("solve", "-", stdin="flowrack R { lane A }").out
    assert "2 of the 2 ordered" in run("solve", "-", stdin="flowrack R { lane; products A; demand 2 of A }").out


def test_simulate():
    text = "flowrack R { lane A B; lane B A; simulation { duration 1 h } }"
    assert ["Policy", "fixed", "adaptive", "first-come"] in map(
        str.split, run("simulate", "-", stdin=text).out.split("\n")
    )
    (comparison,) = run("simulate", "-", "--json", "--seed", 3, stdin=text).json["results"]
    assert (comparison["seed"], comparison["complete"], len(comparison["runs"])) == (3, True, 3)
    assert run("simulate", "-", "--time-limit", 0, stdin=text).status == 3
    assert run("simulate", "-", stdin="conveyor C { pallets A B; window 2 }").status == 2
