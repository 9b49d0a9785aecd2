"""What the benchmarks share: choosing lines from files, their expected values, and timed runs."""

import argparse
import csv
import gc
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import timeway
from timeway.dsl.line.block import Line


class Run(NamedTuple):
    """One solve. `objective` is None if no schedule was found; `proved` covers infeasibility too."""

    objective: float | None
    proved: bool
    seconds: float


def arguments(description: str | None, files: str = "+") -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs=files, type=Path, metavar="FILE.hsp")
    parser.add_argument("--match", default="", metavar="REGEX", help="only the lines whose name matches")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="per line (default 60)")
    parser.add_argument("--solver", default="auto", help="Timeway's solver (default auto)")
    parser.add_argument("--workers", type=int, help="Timeway's threads (default: all cores)")
    return parser


def lines_of(file: Path, pattern: str) -> list[Line]:
    lines = [block for block in timeway.load(file) if isinstance(block, Line) and re.search(pattern, block.name)]
    gc.freeze()  # as the command line does once its files are read
    return lines


def expected_of(file: Path) -> dict[str, Run]:
    """The best known values, by line, from the `expected.csv` beside the file, if there is one."""
    table = file.with_name("expected.csv")
    if not table.exists():
        return {}
    with table.open(encoding="utf-8", newline="") as text:
        rows = [row for row in csv.DictReader(text) if row["file"] == file.name and row["best"]]
    return {row["block"]: Run(float(row["best"]), row["proved"] == "yes", 0.0) for row in rows}


def run_timeway(line: Line, solver: str, time_limit: float, workers: int | None) -> Run:
    result = timeway.solve(line, solver=solver, time_limit=time_limit, workers=workers)
    return Run(result.objective, result.status in ("optimal", "infeasible"), result.seconds)


def agree(runs: Sequence[Run]) -> bool:
    """Whether no run has a schedule that beats what another has proved."""
    values = [math.inf if run.objective is None else run.objective for run in runs]
    return all(value <= min(values) + 1e-6 for value, run in zip(values, runs) if run.proved)


def total(runs: Sequence[Run]) -> float:
    return sum(run.seconds for run in runs)
