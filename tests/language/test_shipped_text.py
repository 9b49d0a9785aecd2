"""The examples, and the list of fault codes in the docs."""

import re
from pathlib import Path

import pytest

import timeway

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.hsp")), ids=lambda path: path.name)
def test_examples_have_no_warnings(path):
    assert {block.warnings for block in timeway.load(path)} == {()}


def test_the_reference_lists_every_fault_code():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("dsl/**/*.py"))
    codes = set(re.findall(r'(?:Fault|error|warning)\(\s*"([a-z-]+)"', source))
    reference = (ROOT / "docs/reference/language.md").read_text("utf-8")
    assert "syntax" in codes
    assert {code for code in codes if f"`{code}`" not in reference} == set()
