"""What the pictures of all kinds share: markup, the two formats, and notebooks."""

import copy
import pickle
import subprocess
import sys
import tomllib
from fnmatch import fnmatch
from pathlib import Path
from xml.etree import ElementTree

import pytest
from attrs import asdict, evolve
from browsing import texts_of
from cli_support import BATCH, DIP, IMPOSSIBLE, ROOT, folder, run  # noqa: F401
from drawn import Page, solved
from hypothesis import example, given
from hypothesis import strategies as st

import timeway
from timeway.output import palette, parts
from timeway.output.drawing import fit, width_of
from timeway.output.markup import tag


@given(st.text(st.characters(exclude_categories=())))
@example("<img src=x></script>]]>\"'&amp;\0\x1b\ud800\uffff\u202e")
def test_any_text_stays_text(words):
    element = ElementTree.fromstring(tag("text", words, name=words).encode())
    assert not list(element) and list(element.attrib) == ["name"]
    assert len(element.text or "") == len(words)
    if words.isprintable():
        assert (element.text or "") == element.get("name") == words


def test_markup_that_was_joined_as_a_string_is_text_again():
    assert tag("p", tag("b") + "<i>") == "<p>&lt;b&gt;&lt;/b&gt;&lt;i&gt;</p>"


@given(st.text(max_size=200), st.integers(20, 300))
def test_a_name_is_cut_only_to_fit(name, width):
    assert width_of(fit(name, width)) <= width
    assert fit(name, width) == name or width_of(name) > width


def test_names_that_differ_at_the_end_still_differ_when_cut():
    assert len({fit(f"Electrolytic degreasing, anodic, stage {n}", 100) for n in range(10)}) == 10


def test_neighbouring_series_differ_without_colour():
    defined = ElementTree.fromstring(palette.definitions(" ".join(map(palette.fill, range(42)))))
    looks = [(pattern[0].get("fill"), pattern[-1].get("d")) for pattern in defined]
    assert len(set(looks)) == 42 and len({hatching for _, hatching in looks[:6]}) == 6


def test_a_long_table_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(parts, "MOST_ROWS", 2)
    words = Page(parts.table(("Name", "Unused", "Time"), [("a", None, 1.0), ("b", "", 2.5), ("c", None, 3)])).words
    assert words[:-1] == ["Name", "Time", "a", "1", "b", "2.5"] and "first 2 rows" in words[-1]


def test_one_file_holds_every_block_with_or_without_a_solution():
    Path("all.hsp").write_text(DIP + IMPOSSIBLE + BATCH + DIP)
    assert run("solve", "all.hsp", "--out", "plan.html", "--out", "plan.SVG").status == 1
    page, drawn = Page(Path("plan.html").read_text("utf-8")), texts_of(Path("plan.SVG").read_bytes())
    ids = [attributes["id"] for _, attributes in page.tags if "id" in attributes]
    links = [attributes["href"] for name, attributes in page.tags if name == "a"]
    assert len(set(ids)) == len(ids) and len(links) == 4 and {link[1:] for link in links} <= set(ids)
    assert page.words.count("Time-way diagram") == 3 and "There is no solution to draw." in page.words
    assert [words for words in drawn if words in ("Dip", "Rushed", "Day")] == ["Dip", "Rushed", "Day", "Dip"]
    assert any("Infeasible: proved impossible" in words for words in drawn)


def test_a_page_names_the_parameters_that_were_set():
    Path("set.hsp").write_text("param least = 30\n" + DIP.replace("30..", "$least.."))
    assert run("solve", "set.hsp", "--set", "least=35", "--out", "plan.html").status == 0
    assert "solved with least = 35" in Page(Path("plan.html").read_text("utf-8")).words


@pytest.mark.parametrize("text", [DIP, IMPOSSIBLE])
def test_a_result_displays_itself_in_one_closed_frame(text):
    block, result = solved(text)
    ((name, frame),) = Page(result._repr_html_()).tags
    assert name == "iframe" and frame["sandbox"] == "allow-scripts"
    assert block.name in Page(frame["srcdoc"]).words


def test_the_results_of_replans_and_analyses_display_themselves():
    (line, _), (batch, plan) = solved(DIP), solved(BATCH)
    for answer in (timeway.replan(batch, plan, 20), timeway.safety(line), timeway.most_robust(line)):
        assert "Time-way diagram" in answer.result._repr_html_()


def test_display_is_no_part_of_a_result():
    _, result = solved(DIP)
    copies = (pickle.loads(pickle.dumps(result)), copy.deepcopy(result), *timeway.from_json(timeway.to_json([result])))
    assert all(each == result and hash(each) == hash(result) for each in copies)
    assert "display" not in f"{result} {asdict(result)}"
    assert evolve(result, objective=1)._repr_html_() is None  # it is no longer verified


def test_solving_does_not_import_the_pictures():
    script = "import sys, timeway; timeway.solve(*timeway.load('dip.hsp'))"
    script += "; sys.exit('timeway.output.drawing' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_styles_and_scripts_are_shipped_and_can_be_inlined():
    shipped = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-data"]
    for path in (ROOT / "timeway/output/assets").iterdir():
        assert any(fnmatch(f"assets/{path.name}", pattern) for pattern in shipped["timeway.output"])
        assert not any(mark in path.read_text("utf-8").lower() for mark in ("</script", "</style", "<!--", "http"))
