"""The one tree of a text, and the grammar that states it."""

from pathlib import Path

import pytest

from timeway.dsl.faults import InputError
from timeway.dsl.names import QUOTED, tidy
from timeway.dsl.parser import parse
from timeway.dsl.syntax.grammar import parser_of, terminals_of
from timeway.dsl.syntax.tree import SyntaxTree, walk
from timeway.kinds import KINDS

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.hsp"))


def shape(statements):
    return [each.span.text if each.body is None else (each.span.text, shape(each.body)) for each in statements]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_lark_alone_finds_the_same_shape(path):
    def by_lark(nodes):
        return [n.strip() if isinstance(n, str) else (n.children[0].strip(), by_lark(n.children[2:-1])) for n in nodes]

    text = path.read_text("utf-8")
    assert shape(SyntaxTree(text, "").statements) == by_lark(parser_of("file").parse(tidy(text), start="file").children)


def test_the_grammar_ends_a_quote_where_tidying_does():
    assert QUOTED.replace("\\n", "\n") in terminals_of("file")["STATEMENT"]


def test_braces_nest_and_keep_their_places():
    tree = SyntaxTree('a {\n  b { c "#" { d; e } } # note\n}', "")
    assert shape(tree.statements) == [("a", [("b", [('c "#"', ["d", "e"])])])]
    c = tree.statements[0].body[0].body[0]
    assert [(span.line, span.column) for span in (c.span, c.opening, c.closing)] == [(2, 7), (2, 13), (2, 20)]
    assert tree.comments == {2: "# note"}


def test_only_a_strict_tree_stops_at_a_missing_brace():
    text = "} a { b { c }"
    with pytest.raises(InputError, match="`a` is never closed"):
        SyntaxTree(text, "")
    tree = SyntaxTree(text, "", strict=False)
    assert shape(tree.statements) == [("a", [("b", ["c"])])]
    assert tree.statements[0].closing is None
    assert [fault.message for fault in tree.faults] == ["this } closes nothing"]


def test_reading_leaves_the_tree_as_written():
    tree = SyntaxTree("param n = 2\nconveyor C { pallets A B; grip $n; window 2 }", "", KINDS)
    before = [each.span for each in walk(tree.statements)]
    assert [parse(tree, "", KINDS, {"n": n})[0].grip for n in (1, 2)] == [1, 2]
    assert [each.span for each in walk(tree.statements)] == before
