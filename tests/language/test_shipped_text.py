"""The examples, and the blocks shown in the docs."""

import re
from pathlib import Path

import pytest

import timeway

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCKS = {
    f"{page.name}-{number}": snippet
    for page in PAGES
    for number, snippet in enumerate(re.findall(r"^```hsp\n(.*?)^```", page.read_text("utf-8"), re.M | re.S), 1)
    if re.search(r"^line\b.*\{", snippet, re.M)
}


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.hsp")), ids=lambda path: path.name)
def test_examples_have_no_warnings(path):
    assert {block.warnings for block in timeway.load(path)} == {()}


@pytest.mark.parametrize("name", BLOCKS)
def test_blocks_in_the_docs_have_no_warnings(name):
    assert {block.warnings for block in timeway.parse(BLOCKS[name])} == {()}


def test_the_reference_lists_every_fault_code():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("dsl/**/*.py"))
    codes = set(re.findall(r'(?:Fault|error|warning)\(\s*"([a-z-]+)"', source))
    reference = (ROOT / "docs" / "language.md").read_text("utf-8")
    assert "syntax" in codes
    assert {code for code in codes if f"`{code}`" not in reference} == set()
