"""`timeway import` and `timeway.import_tables`, as the manual shows them."""

import os
import re
import shutil
from pathlib import Path
from unittest import mock

import pytest
from cli_support import ROOT, folder, run  # noqa: F401

import timeway
from timeway.io.plant.choices import FIELDS

TABLES = ("stations.csv", "hoists.csv", "recipes.csv")
MANUAL = (ROOT / "docs/reference/import.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def tables(folder):  # noqa: F811
    shutil.copytree(ROOT / "examples/tables", folder, dirs_exist_ok=True)


def test_the_line_goes_to_standard_output_and_assumptions_to_standard_error():
    ran = run("import", *TABLES)
    result = timeway.import_tables(*TABLES)
    assert (ran.status, ran.out, timeway.parse(ran.out)) == (0, result.text, [result.line])
    assert ran.err.splitlines() == [f"assumed: {assumption}" for assumption in result.assumptions]


def test_standard_input_and_options():
    options = ["--speed", "30 m/min", "--hoists", 2, "--clearance", "80 cm", "--cycle", "2 Bolt", "--name", "Hall 2"]
    (line,) = timeway.parse(run("import", "-", "recipes.csv", *options, stdin=Path("stations.csv").read_text()).out)
    assert (line.name, [hoist.speed for hoist in line.hoists], line.clearance) == ("Hall 2", [0.5, 0.5], 0.8)
    assert line.cycle == timeway.Cycle({"Bolt": 2})


def test_every_faulty_cell_is_named_and_nothing_is_written():
    Path("recipes.csv").write_text("Tank;Min;Max\n102;5:00;\n199;00:01:00;\n")
    ran = run("import", *TABLES, "--out", "line.hsp")
    assert (ran.status, ran.out, Path("line.hsp").exists()) == (2, "", False)
    assert re.findall(r"^recipes.csv:\d+:\d+: error: cell (\w+)", ran.err, re.M) == ["B2", "A3"]


@pytest.mark.parametrize("out", ["stations.csv", "link.hsp", "other.csv", "folder.hsp", "nowhere/line.hsp"])
def test_outputs_that_are_refused(out):
    os.link("stations.csv", "link.hsp")
    os.mkdir("folder.hsp")
    before = Path("stations.csv").read_bytes()
    ran = run("import", *TABLES, "--out", out)
    assert (ran.status, f"cannot write {out}" in ran.err, Path("stations.csv").read_bytes()) == (2, True, before)


def test_a_failed_write_leaves_the_old_file_whole():
    before = Path("dip.hsp").read_text(), sorted(os.listdir())
    with mock.patch("os.fsync", side_effect=OSError(28, "No space left on device")):
        assert run("import", *TABLES, "--out", "dip.hsp").status == 2
    assert (Path("dip.hsp").read_text(), sorted(os.listdir())) == before


def test_bad_calls():
    assert "cannot read the file" in run("import", "absent.csv").err
    assert "the table lists 2" in run("import", *TABLES, "--hoists", 3).err
    assert run("import", *TABLES, "--column", "Name").status == 2
    with pytest.raises(TypeError):
        timeway.import_tables(list(TABLES))


def test_the_manual_lists_every_field_and_option():
    options = set(re.findall(r"--[a-z-]+", run("import", "--help").out)) - {"--help"}
    assert [word for word in (*FIELDS, *options) if f"`{word}" not in MANUAL] == []
