"""What the language server finds in a text. A | marks the cursor."""

import json
import runpy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tools_blocks import EXAMPLES, PLANTS, ROOT

import timeway
from timeway.dsl.syntax.grammar import keywords_of
from timeway.formatting import read
from timeway.kinds import KINDS
from timeway.lsp.document import Document, Positions, declared
from timeway.lsp.features import hover, renamed, suggestions, symbols
from timeway.lsp.glossary import meaning

LINE = """param n = 2
line Other { tank Far }
line L { station Dock; tank "Rinse 2"; group G: "Rinse 2"; hoist Left; hoists $n { }; recipe R { Dock }
"""
PLANT = """line U { rail Front { station Load at 0 m; hoists 2 { } }
rail Back { tank Plate at 1 m; hoists 1 { } }
shuttle X { berth Front at 2 m }; resource Power count 2
"""
STOPS = 'Dock "Rinse 2" G'
SHOP = "workshop W { machines Saw Mill; transport Cart; site S1 at (0, 0) m; floor { zone Z at (0, 0) m }\n"


def at_cursor(text):
    before, after = text.split("|")
    return Document(before + after), Positions(before + after).cursor(Positions(before).end)


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("wor|", "line conveyor flowrack warehouse workshop param"),
        ("conveyor C { grip 2; | }", "grip pallets wait window"),
        ("conveyor C { pallets A B A; pallets { B C| } }", "A B"),
        ("flowrack F { lane A B; products C\n demand 2 of |", "A B C"),
        ("warehouse W { aisles at | }", "most"),
        (LINE + "tank T at 2 |", "across at closed drip early lid lift lower pickup release slots wet mm cm m inch ft"),
        (LINE + "tank T slots $n cl|", "across at closed drip early lid lift lower pickup release slots wet"),
        (LINE + "tank |", ""),
        (LINE + "tank T slots $|", "$n"),
        (LINE + "tank T # at |", ""),
        (LINE + "tank T nonsense |", ""),
        (LINE + "recipe S { |", STOPS),
        (LINE + 'recipe S { Dock; "Rinse |', STOPS),
        (LINE + "recipe S { Dock 60..| }", "carry drip hold stay uses"),
        (PLANT + "rail R { |", "clearance hoist hoists station tank"),
        (PLANT + "shuttle Y { berth |", "Front Back"),
        (PLANT + "recipe S { |", "Load Plate X"),
        (PLANT + "recipe S { Plate uses |", "Power"),
        (PLANT + "batch { J: R on |", "H1 H2 H3"),
        (LINE + "hoists 2 { serves Dock, |", STOPS),
        (LINE + "cycle R, |", "R"),
        (LINE + "batch { J: 2 x |", "due for from in on priority release step to R"),
        (LINE + "batch { J: R on |", "Left H2 H3"),
        (LINE + "batch { 3 cycles of |", "R"),
        (SHOP + "part P by |", "Cart"),
        (SHOP + "part P: Saw -> |", "Saw Mill"),
        (SHOP + "machine Saw { within |", "Z"),
        (SHOP + "machine Saw at |", "S1"),
        (SHOP + "rate Saw and Mill: |", "A E I O U X N"),
        (SHOP + "flows { |", "Saw Mill"),
    ],
    ids=lambda text: text[-24:],
)
def test_completion_fits_the_place(text, offered):
    assert " ".join(each.text for each in suggestions(*at_cursor(text))[1]) == offered


@pytest.mark.parametrize(
    ("text", "declared"),
    [
        (LINE + "recipe S { do|ck }", (3, "Dock")),
        (LINE + 'recipe S { "Rinse| 2" }', (3, '"Rinse 2"')),
        (LINE + "recipe Dock { }; cycle 2 Dock|, R", (4, "Dock")),
        (LINE + "batch { H|3 down }", (3, "hoists")),
        (LINE + "carriers $N|", (1, "n")),
        (LINE + "recipe S { F|ar }", None),
        (LINE + "tank DOCK; recipe S { do|ck }", None),
        (PLANT + "shuttle Y { berth Ba|ck at 1 m }", (2, "Back")),
        (PLANT + "recipe S { Pla|te }", (2, "Plate")),
        (PLANT + "recipe S { X| }", (3, "X")),
        (PLANT + "recipe S { Plate uses Po|wer }", (3, "Power")),
        (PLANT + "batch { Po|wer down }", (3, "Power")),
        (PLANT + "batch { H|3 down }", (2, "hoists")),
        (SHOP + "flow Saw to Mi|ll 3", (1, "Mill")),
    ],
    ids=lambda text: str(text)[-24:],
)
def test_a_name_leads_to_its_declaration(text, declared):
    document, cursor = at_cursor(text)
    found = document.definition(cursor)
    assert (found and (found[1].span.line, found[1].span.text)) == declared


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (LINE + "hoist H { rel|ease 3 }", "standing over the target"),
        (LINE + "batch { J: R rel|ease 3 }", "loading starts"),
        (
            LINE + "tank Hold at 3 m # hot\n recipe S { Ho|ld }",
            "**tank**, line 4\n\n```hsp\ntank Hold at 3 m # hot\n```",
        ),
        (LINE + 'tank "```"\n recipe S { "`|``" }', "````hsp"),
        (LINE + "carriers $|n", "param n = 2"),
        ("pa|ram n = 2", "a named value"),
        ("CONV|EYOR C {}", "gravity conveyor"),
    ],
    ids=lambda text: text[-24:],
)
def test_hover(text, told):
    assert told in hover(*at_cursor(text))[1]


def test_the_outline_has_each_rail_s_parts_within_it():
    (line,) = symbols(Document(PLANT + "}"))
    assert [(each.name, each.sort, [part.name for part in each.children]) for each in line.children] == [
        ("Front", "rail", ["Load", "hoists"]),
        ("Back", "rail", ["Plate", "hoists"]),
        ("X", "shuttle", []),
        ("Power", "resource", []),
    ]


@given(PLANTS, st.sampled_from(("New one", "2", "stay", "Fresh")), st.data())
def test_renaming_changes_every_mention_and_nothing_else(line, name, data):
    text = timeway.dumps(line)
    document, rows = Document(text), text.splitlines()
    names = list(declared(document.entries[0]))
    old = names[data.draw(st.integers(0, len(names) - 1))]
    for span, new in sorted(renamed(document, old.span, name), key=lambda edit: -edit[0].column):
        row = rows[span.line - 1]
        rows[span.line - 1] = row[: span.column - 1] + new + row[span.end_column - 1 :]
    (changed,) = timeway.parse("\n".join(rows))
    assert repr(changed) == repr(timeway.parse(text)[0]).replace(repr(old.name), repr(name))


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (PLANT + "recipe S { Pla|te } }", "load", "already a name"),
        (PLANT + "recipe S { Pla|te } }", " ", "one line of text"),
        (PLANT + "recipe S { Pla|te; Load 1-2 } }", "Zinc", "syntax first"),
        (PLANT + "batch { H|3 down } }", "Left", "written out"),
        ("param t = Plate\n" + PLANT + "recipe S { Pla|te; $t } }", "Zinc", "written out"),
    ],
)
def test_an_unsafe_renaming_is_refused(text, name, cause):
    with pytest.raises(ValueError, match=cause):
        renamed(*at_cursor(text), name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
@pytest.mark.parametrize("before", ["", "\ufeff", "#😀\r\n", "#\r", "#\u2028", "#\x0c\n"])
def test_a_fault_is_placed_in_the_text_as_typed(before, encoding):
    text = before + 'conveyor C { pallets e\u0301\u200b "😀"\xa0镀; grip 1; window 1; oops }'
    (fault,) = read(text, "")[1]
    positions = Positions(text, encoding)
    (row, start), (_, end) = positions.in_editor(fault.span)
    codec, size = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}[encoding]
    line = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")[row]
    assert line.encode(codec)[start * size : end * size].decode(codec) == "oops"
    assert positions.cursor((row, start)).column == fault.span.column


@settings(max_examples=settings().max_examples // 2)
@given(st.sampled_from(EXAMPLES), st.randoms(use_true_random=True))
def test_half_typed_text_gets_answers_that_lie_in_it(path, random):
    text = path.read_text("utf-8")
    cut = random.randrange(len(text))
    slip = "".join(random.choices(['"', "{", "}", "$", "#", ";", " ", "x", "1", "😀", "\n", "param a = 1\n"], k=2))
    document, cursor = at_cursor(text[:cut] + slip + "|" + text[cut + random.randrange(200) :])
    typed, _ = suggestions(document, cursor)
    assert typed.column <= typed.end_column == cursor.column
    if told := hover(document, cursor):
        assert told[0].column <= cursor.column <= told[0].end_column
    for symbol in (child for block in symbols(document) for child in block.children):
        assert symbol.name
        assert symbol.first.line == symbol.span.line <= symbol.last.line


@pytest.mark.parametrize("kind", KINDS)
def test_every_keyword_of_the_grammar_has_a_meaning(kind):
    assert len(keywords_of(kind)) >= 3
    assert [word for word in (kind, *keywords_of(kind).values()) if not meaning(kind, word)] == []


def test_the_textmate_grammar_is_in_step():
    script = runpy.run_path(str(ROOT / "editors/textmate.py"))
    assert json.loads(script["PATH"].read_text("utf-8")) == script["grammar"](), "run python editors/textmate.py"
