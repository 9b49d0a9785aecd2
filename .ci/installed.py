"""Tries an installed wheel as a user would: every kernel loads, every kind of block solves, and a sweep ends."""

import importlib
import subprocess
import sys
import tempfile
from importlib.machinery import ExtensionFileLoader
from pathlib import Path

import timeway

ENGINE = Path(__file__).resolve().parents[1] / "engine"
EXAMPLES = ("conveyor", "flowrack", "warehouse", "machine-shop", "cells", "store")
assert not Path(timeway.__file__).is_relative_to(ENGINE.parent / "timeway"), "this is the source, not an install"

for declaration in ENGINE.rglob("*.pxd"):
    name = ".".join(("timeway", "engine", *declaration.relative_to(ENGINE).with_suffix("").parts))
    assert isinstance(importlib.import_module(name).__loader__, ExtensionFileLoader), f"{name} is not compiled"

with tempfile.TemporaryDirectory() as folder:
    for command in (
        "example all",
        "solve examples/zinc.hsp --out plan.json --out plan.xlsx --out plan.html",
        "verify examples/zinc.hsp plan.json",
        "solve examples/zinc.hsp --solver cpsat --time-limit 20",
        *(f"solve examples/{name}.hsp --time-limit 5" for name in EXAMPLES),
        "import examples/tables/stations.csv examples/tables/hoists.csv examples/tables/recipes.csv",
        "sweep examples/what-if.hsp --vary slots=1..2 --time-limit 5",
    ):
        subprocess.run([sys.executable, "-m", "timeway", *command.split()], cwd=folder, check=True, timeout=300)
