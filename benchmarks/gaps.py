"""Schedules, bounds and gaps against time, on lines and batches too large to prove at once.

Each line runs on `--solver` and then on our own CP-SAT solver, at the same limit. Each run has a process of its own, so
that its peak memory is its own. The exit status is 1 if any run's bound is above another's schedule.

    gaps.py plants.hsp --generate plant:40 rails:45 long:100 --count 3 --seeds 0 1 --set zones=fixed
"""

import argparse
import contextlib
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

from attrs import evolve, fields_dict
from common import arguments, expected_of, lines_of
from generated import KINDS, generated

import timeway
from timeway import Progress
from timeway.dsl.line.block import Line

MARKS = (0.5, 1, 2, 3, 5, 10, 20, 30, 60, 120, 300)


class Outcome(NamedTuple):
    """`aim` is the cycle time, or a batch's finish or lateness."""

    status: str
    aim: float | None
    bound: float | None
    restricted_bound: float | None
    seconds: float
    megabytes: int
    seen: list[Progress]


def measure(line: Line, options: dict[str, Any]) -> Outcome:
    seen: list[Progress] = []
    result = timeway.solve(line, progress=seen.append, **options)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (1024**2 if sys.platform == "darwin" else 1024)
    aim = result.objective if result.lateness is None else result.lateness
    return Outcome(result.status, aim, result.bound, result.restricted_bound, result.seconds, megabytes, seen)


def over(aim: float | None, bound: float | None) -> str:
    gap = f" ({1 - bound / aim:.1%})" if aim and bound is not None else ""
    return f"{'none' if aim is None else f'{aim:g}'} over {'none' if bound is None else f'{bound:g}'}{gap}"


def told(run: Outcome) -> Iterator[str]:
    restricted = "" if run.restricted_bound is None else f"; restricted {over(run.aim, run.restricted_bound)}"
    yield f"{run.status}, {over(run.aim, run.bound)}{restricted}; {run.seconds:.2f} s, {run.megabytes} MB"
    last = None
    for mark in (mark for mark in MARKS if mark < run.seconds):
        now = next((over(p.objective, p.bound) for p in reversed(run.seen) if p.seconds <= mark), None)
        if now != last:
            yield f"    after {mark:g} s: {now}"
        last = now


def compare(line: Line, options: argparse.Namespace) -> bool:
    """Whether the runs agree."""
    runs = []
    for solver in dict.fromkeys([options.solver, *["cpsat"] * (not options.alone)]):
        for seed in options.seeds:
            settings = {"solver": solver, "seed": seed, "time_limit": options.time_limit, "workers": options.workers}
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                runs.append(process.submit(measure, line, settings).result())
            print(f"  {solver}, seed {seed}: " + "\n".join(told(runs[-1])), flush=True)
    aims = [run.aim for run in runs if run.aim is not None]
    agree = not aims or all(run.status != "infeasible" and (run.bound or 0) <= min(aims) + 1e-6 for run in runs)
    if not agree:
        print("  DISAGREE: a bound is above a schedule")
    return agree


def kind_and_tanks(text: str) -> tuple[str, int]:
    kind, _, tanks = text.partition(":")
    if kind not in KINDS or not tanks.isdecimal() or int(tanks) < 5:
        raise argparse.ArgumentTypeError(f"expected one of {', '.join(KINDS)}, a colon, and 5 tanks or more")
    return kind, int(tanks)


def field_and_value(text: str) -> tuple[str, object]:
    name, _, value = text.partition("=")
    if name not in fields_dict(Line):
        raise argparse.ArgumentTypeError(f"a line has no field {name!r}")
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return name, number(value)
    return name, value


def chosen(options: argparse.Namespace) -> Iterator[tuple[Line, str]]:
    """Each line, with what is known of it."""
    for file in options.files:
        known = {} if options.set else expected_of(file)
        for line in lines_of(file, options.match):
            yield line, f" (best known {known[line.name].objective:g})" if line.name in known else ""
    for kind, tanks in options.generate:
        for number in range(options.count):
            (line,) = timeway.parse(generated(kind, tanks, number))
            assert isinstance(line, Line)
            yield line, ""


def main() -> None:
    parser = arguments(__doc__, files="*")
    add = parser.add_argument
    add("--generate", nargs="+", default=[], type=kind_and_tanks, metavar="KIND:TANKS", help=", ".join(KINDS))
    add("--count", type=int, default=1, help="generated lines of each kind (default 1)")
    add("--seeds", nargs="+", type=int, default=[0], help="the search's seeds (default 0)")
    add("--set", action="append", default=[], type=field_and_value, metavar="FIELD=VALUE", help="change every line")
    add("--alone", action="store_true", help="leave CP-SAT out")
    options = parser.parse_args()
    if not options.files and not options.generate:
        parser.error("give a file or --generate")
    agree = True
    for line, known in chosen(options):
        print(line.name + known, flush=True)
        agree &= compare(evolve(line, **dict(options.set)), options)
    sys.exit(not agree)


if __name__ == "__main__":
    main()
