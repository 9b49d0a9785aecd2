"""Small lines with known answers, and two ways to run the command on them."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

from timeway.cli import main

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "timeway"]

# In 10 s, soak 30 s, out 10 s, back 4 s: a cycle of 54 s.
DIP = """line Dip {
  station Load
  tank Bath
  station Unload
  travel empty 2 s loaded 10 s
  recipe Part { Load; Bath 30..40; Unload }
  cycle Part
}
"""
IMPOSSIBLE = DIP.replace("line Dip", "line Rushed").replace("cycle Part", "cycle Part every 50 s")
MISSPELT = DIP.replace("Bath 30", "Bathe 30")
BATCH = DIP.replace("line Dip", "line Day").replace("cycle Part", "batch { Stock: 2 x Part due 100 }")
OTHER_KINDS = {
    "conveyor": "conveyor Dock { pallets A B B C A; grip 3; window 6 }\n",
    "flowrack": "flowrack Store { lane 1 2 9; lane 8 10 4; demand 1 of 9, 1 of 10 }\n",
    "warehouse": "warehouse Main { across 60 s; along 40 s; up 30 s }\n",
    "workshop": """workshop Shop {
      machines Saw Lathe Mill
      flows { Saw: 0 5 2; Lathe: 0 0 3; Mill: 1 0 0 }
      sites { S1: 0 1 2; S2: 1 0 1; S3: 2 1 0 }
    }
    """,
}
ROUNDED = DIP.replace("30..40", "29.5..40").replace("cycle", "resolution 1 s; cycle")


def endless_line(name="Long"):
    """Far too many moves for any solver to prove an optimum."""
    tanks = "; ".join(f"tank T{n} slots 2" for n in range(30))
    routes = [
        "; ".join(f"T{n} {(soak := 40 + n * step % 170)}..{3 * soak}" for n in range(30)) for step in (37, 53, 71)
    ]
    recipes = "\n".join(f"recipe R{n} {{ In; {route}; Out }}" for n, route in enumerate(routes))
    return f"line {name} {{ station In; {tanks}; station Out\ntravel empty 1 loaded 7\n{recipes}\ncycle R0, R1, R2 }}\n"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments, stdin=""):
    """The command line, in this process."""
    out, err = io.StringIO(), io.StringIO()
    data = stdin.encode() if isinstance(stdin, str) else stdin
    with redirect_stdout(out), redirect_stderr(err), mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(data))):
        status = main([str(argument) for argument in arguments])
    return Ran(status, out.getvalue(), err.getvalue())


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for dip.hsp."""
    monkeypatch.chdir(tmp_path)
    Path("dip.hsp").write_text(DIP)
    return tmp_path
