"""`timeway fmt`."""

import re
import stat
from pathlib import Path

import pytest
from cli_support import DIP, MISSPELT, folder, run  # noqa: F401
from hypothesis import given, settings
from hypothesis import strategies as st
from tools_blocks import BLOCKS, EXAMPLES, awkwardly_named

from timeway import dumps, formatting, parse
from timeway.cli import main
from timeway.dsl.names import QUOTED
from timeway.formatting import formatted

UNTIDY = DIP.replace("  tank", "TANK  ").replace("2 s", "2S")

BEFORE = """

# head
PARAM  soak=2  ..  4 min#why
LINE Zinc   # of the line
# between
{   # of the brace

\tStation Load at 0M;;
TANK "Rinse #2" at 1.5m DRIP 5s#dr\u200bip "it"\t
   tank 镀铜 at 12 m slots $n


 hoist H1{speed 30 m / min;acceleration .3 m/ s2;reach 0 m..12 m;}  ; carriers 4
 recipe A { Load;
   "Rinse #2" 60 .. 90 drip 3
      # in between
   镀铜   5min+-10 %

   Load  $soak }  # after
 recipe B
 { Load;镀铜 .. 90;Load 5 ..}
 cycle $n  A ,2X B IN ORDER
} param n = 2
workshop W {machines A,B;flows{A:0 100;B:5 0}
sites {
S1 : 0 10.5
Far: 100 0
}}
# tail"""
AFTER = """# head
param soak = 2 .. 4 min  #why
line Zinc {              # of the line
  # between
  # of the brace

  station Load    at 0 m
  tank "Rinse #2" at 1.5 m drip 5 s  #dr\u200bip "it"
  tank 镀铜       at 12 m  slots $n

  hoist H1 { speed 30 m/min; acceleration .3 m/s2; reach 0 m .. 12 m }; carriers 4
  recipe A {
    Load
    "Rinse #2" 60..90 drip 3
    # in between
    镀铜       5 min +- 10%

    Load $soak
  }  # after
  recipe B { Load; 镀铜 ..90; Load 5.. }
  cycle $n A, 2 x B in order
}

param n = 2
workshop W {
  machines A, B; flows { A: 0 100; B: 5 0 }
  sites {
    S1:    0 10.5
    Far: 100    0
  }
}

# tail
"""


def test_the_style():
    assert formatted(BEFORE, "") == AFTER
    assert formatted(AFTER, "") == AFTER
    assert parse(BEFORE) == parse(AFTER)


def test_the_examples_are_in_the_style():
    assert run("fmt", "--check", *EXAMPLES) == (0, "", "")


@settings(max_examples=settings().max_examples // 3)
@given(st.one_of(*(blocks | awkwardly_named(blocks) for blocks in BLOCKS.values())), st.randoms(use_true_random=True))
def test_any_layout_keeps_its_meaning_and_comments_and_settles_at_once(block, random):
    comments = []

    def scrambled(found):
        if found[0] == " ":
            return random.choice([" ", "  ", "\t", "\xa0"])
        if found[0] not in "{};\n":
            return found[0]
        gaps = [random.choice(["", "", " ", "\n", "\n\n\n", "#", "\n#"]) for _ in range(2)]
        for index, gap in enumerate(gaps):
            if "#" in gap:
                comments.append(f'# "{len(comments)}; }} #')
                gaps[index] = gap.replace("#", f" {comments[-1]}\n")
        return gaps[0] + (random.choice(";\n") if found[0] in ";\n" else found[0]) + gaps[1]

    assert formatted(dumps(block), "") == dumps(block)
    styled = formatted(re.sub(rf"{QUOTED}|[{{}};\n ]", scrambled, dumps(block)), "")
    assert parse(styled) == [block]
    assert re.findall(r'# "\d+; } #', styled) == comments
    assert formatted(styled, "") == styled


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Bath  0 ..  .5", "Bath 0 .. .5"),
        ("Bath  $low  ..  $high", "Bath $low..$high"),
        ("Bath  $high S+-$low %", "Bath $high s +- $low%"),
        ("$place  $low", "$place $low"),
    ],
)
def test_spaces_that_matter_stay(before, after):
    text = "param low = 3\nparam high = 40\nparam place = Bath\n" + DIP
    assert formatted(text.replace("Bath 30..40", before), "") == text.replace("Bath 30..40", after)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_keeps_its_encoding_line_ending_and_permissions(encoding, ending):
    def saved(text):
        return f"# bain dégraissé\n{text}".replace("\n", ending).encode(encoding)

    path = Path("dip.hsp")
    path.write_bytes(saved(UNTIDY))
    path.chmod(0o640)
    assert run("fmt", path) == (0, "", "dip.hsp: reformatted\n")
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (saved(DIP), 0o640)
    assert list(Path().iterdir()) == [path]


def test_check_changes_nothing():
    Path("untidy.hsp").write_text(UNTIDY)
    assert run("fmt", "--check", "dip.hsp", "untidy.hsp") == (1, "", "untidy.hsp: would be reformatted\n")
    assert Path("untidy.hsp").read_text() == UNTIDY


def test_standard_input_goes_to_standard_output(capfdbinary, monkeypatch):
    with Path("untidy.hsp").open("w+") as stream:
        stream.write(UNTIDY.replace("\n", "\r\n"))
        stream.seek(0)
        monkeypatch.setattr("sys.stdin", stream)
        assert main(["fmt", "-"]) == 0
    assert capfdbinary.readouterr().out == DIP.replace("\n", "\r\n").encode()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (UNTIDY.replace("30..40", "30-40"), "bad.hsp:6:30: error: unexpected `-40`"),
        (UNTIDY.rstrip("}\n"), "never closed"),
        (UNTIDY + "}", "closes nothing"),
        (UNTIDY.replace("30..40", "$soak"), "unknown parameter soak"),
        # A space before the # would turn the error into a step with no window.
        (UNTIDY.replace("Bath 30..40;", "Bath#1 30..40\n"), "# starts a comment"),
    ],
)
def test_a_file_with_a_syntax_error_is_left_and_the_others_are_done(text, cause):
    Path("bad.hsp").write_text(text)
    Path("dip.hsp").write_text(UNTIDY)
    ran = run("fmt", "bad.hsp", "absent.hsp", "dip.hsp")
    assert ran.status == 2
    assert cause in ran.err
    assert "bad.hsp: left as it is\nabsent.hsp:1:1: error: cannot read the file" in ran.err
    assert (Path("bad.hsp").read_text(), Path("dip.hsp").read_text()) == (text, DIP)


@pytest.mark.parametrize("text", [MISSPELT, "", "# to do\n"])
def test_other_faults_do_not_stop_it(text):
    assert formatted("\n  " + text, "") == text


def test_a_change_of_meaning_is_caught_before_writing(monkeypatch):
    monkeypatch.setattr(formatting, "laid_out", lambda tree: tree.text.replace("40", "41"))
    ran = run("fmt", "dip.hsp")
    assert (ran.status, Path("dip.hsp").read_text()) == (2, DIP)
    assert "would not read the same" in ran.err
