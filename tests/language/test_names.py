"""Counts in lists of names, and numbers as names: neither may pass for the other."""

import itertools
import re
from pathlib import Path

import pytest

import timeway
from timeway.dsl.syntax.tree import SyntaxTree, walk
from timeway.formatting import formatted
from timeway.kinds import KINDS
from timeway.lsp.document import Document, declared, names_in

BLOCKS = {
    "lane": "flowrack R {{\nlane {}\n}}",
    "products": "flowrack R {{\nproducts {}\nlane Z }}",
    "pallets": "conveyor C {{\npallets {}\ngrip 2; window 3 }}",
    "rows": "conveyor C {{ pallets {{\n{}\n}}; grip 2; window 3 }}",
    "machines": "workshop W {{\nmachines {}\nmachines Y Z; part P: Y Z; part Q: Z; cells }}",
    "items": "workshop W {{ store {{\nitems {}\nitems Y Z; order Y Z; aisle at 1 m; rack R at 0 m bays 20 x 1 m }} }}",
}


def read(text):
    (block,) = timeway.parse(text)
    assert timeway.parse(timeway.dumps(block)) == timeway.parse(formatted(text, "")) == [block]
    return block


def names(place, written):
    block = read(BLOCKS[place].format(written))
    if block.kind == "flowrack":
        return list(block.products) if place == "products" else [item.product for item in block.lanes[0].items]
    if block.kind == "conveyor":
        return list(block.pallets)
    return [thing.name for thing in (block.machines or block.store.items)[:-2]]


def refusal(text):
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(text)
    return caught.value.faults[0]


@pytest.mark.parametrize("place", ["lane", "pallets", "rows"])
@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("3 of Milk, 2 of Cream", "Milk Milk Milk Cream Cream"),
        ('A 2 OF"B" 1 of 301 7 0 of C', "A B B 301 7"),
        ("2 of 3, 2 of of", "3 3 of of"),
        ("２ of A", "A A"),
    ],
)
def test_counts_are_read_as_counts(place, written, meant):
    assert names(place, written) == meant.split()


def test_a_count_shares_its_date_and_may_be_a_parameter():
    text = "param n = 2\nflowrack R { today 2027-03-01; lane $n of A expires 2027-03-02, 0 of B; demand 1 of B }"
    assert [str(item.expires) for item in read(text).lanes[0].items] == ["2027-03-02"] * 2


@pytest.mark.parametrize("place", ["lane", "pallets", "rows"])
@pytest.mark.parametrize(
    ("written", "code"),
    [
        *(("1.5 of A", "range"), ("-1 of A", "range"), ("3 of", "syntax")),
        *(("1,000 of A", "decimal-comma"), ("1 000 of A", "decimal-comma"), ("1,5 of A", "decimal-comma")),
        *(("5001 of A", "limit"), ("9" * 5000 + " of A", "limit")),
    ],
    ids=lambda text: text[:15],
)
def test_a_bad_count_is_refused(place, written, code):
    fault = refusal(BLOCKS[place].format(written))
    assert (fault.code, fault.span.line) == (code, 2)


def test_the_limits_count_items_and_not_words():
    assert len(names("lane", "1 of A " * 1000)) == 1000
    assert len(names("pallets", "2 of A " * 2500)) == 5000
    assert refusal("flowrack R {" + "lane 1000 of A;" * 101 + "}").code == "limit"


@pytest.mark.parametrize("place", BLOCKS)
@pytest.mark.parametrize(
    "written",
    [
        *("3 Milk, 2 Cream", "3 Milk 2 Cream", "3 Milk", "Milk 3, Cream 2", "Milk, 200 Cream", "3 x Milk", "3 X 301"),
        *("3x Milk", "3× Milk", "3xMilk", "3*Milk", "Milk x 3", "Milk x3", "Milk×3", "two of Milk"),
        *("Milk and Cream", "A, B, and C", "M1 to M5", "1 to 5", "M1..M5", "A->B"),
    ],
)
def test_what_is_no_name_is_not_read_as_one(place, written):
    fault = refusal(BLOCKS[place].format(written))
    assert (fault.code, fault.span.line) == ("ambiguous-name", 2)


@pytest.mark.parametrize("place", ["products", "machines", "items"])
def test_a_list_of_different_things_takes_no_count(place):
    assert "`of` would be read as a name" in refusal(BLOCKS[place].format("3 of Milk, 2 of Cream")).message


@pytest.mark.parametrize("place", BLOCKS)
@pytest.mark.parametrize(
    "written",
    ["1 2 9", "3, Milk, 2, Cream", "A 7 B", "301 Milk", '"3" "of" Milk', "x y w", "x1 x2", "2x 3x", "A TO B", "M8×20"],
)
def test_names_stay_names(place, written):
    assert names(place, written) == re.findall(r'[^\s,"]+', written)


@pytest.mark.parametrize(
    "text",
    [
        "flowrack R { lane 3 Milk; demand 1 of 3 }",
        "flowrack R { lane 3 Milk, 2 Cream; lane 4 5 }",
        "flowrack R { lane 1 x y; lane x }",
        "workshop W { machines 1 Saw 2 Mill; part P: 1 Saw; part Q: 2 Mill; cells }",
        "workshop W { store { items 1 Soap; order 1 Soap; aisle at 1 m; rack R at 0 m bays 2 x 1 m } }",
    ],
)
def test_a_word_that_is_a_name_elsewhere_in_the_block_is_one(text):
    read(text)


def test_the_tools_know_a_count_from_a_name():
    text = "flowrack R {\n  lane 3   OF Milk ,2 of Cream\n}\nconveyor C { pallets 2 of A }\n"
    assert "lane 3 of Milk, 2 of Cream\n" in formatted(text, "")
    assert [[each.name for each in declared(block)] for block in Document(text).entries] == [["Milk", "Cream"], ["A"]]


LINE = """line L {{ station In; tank {tank}; station Out; travel empty 1 loaded 5
  recipe {recipe} {{ In; {tank} 10..; Out }}; batch {{ J: {job} }} }}"""


@pytest.mark.parametrize("tank", ["T", "12", "to", "due"])
@pytest.mark.parametrize("recipe", ["301", "to", "from", "in"])
def test_a_job_takes_its_options_in_any_order(recipe, tank):
    count = "" if recipe.isdecimal() else "1 "
    for options in itertools.permutations([f"from {tank}", "on H1", "to Out", "for 1"]):
        text = LINE.format(tank=tank, recipe=recipe, job=f"{count}{recipe} {' '.join(options)}")
        (job,) = timeway.parse(text)[0].batch.jobs
        assert (job.recipe, job.quantity, job.on_line.place) == (recipe, 1, tank)


@pytest.mark.parametrize("path", sorted((Path(__file__).parents[2] / "examples").glob("*.hsp")), ids=lambda p: p.name)
def test_a_number_may_stand_wherever_a_name_does(path):
    for owner in walk(SyntaxTree(path.read_text("utf-8"), "", KINDS).statements):
        for entry in owner.body or ():
            text = entry.span.text
            for token, _ in reversed(names_in(owner, entry)):
                text = text[: token.start_pos] + "301" + text[token.start_pos + len(token) :]
            tokens, is_whole = entry.read(text)
            assert is_whole and [t.type for t in tokens] == [t.type for t in entry.tokens], text
