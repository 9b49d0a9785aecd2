"""Times Timeway's proofs beside a baseline on CP-SAT, in the same run.

The textbook baseline runs at three settings, and the one with the best total counts. The exit status is 1 if any
objective contradicts another solver's proof or the expected.csv beside the file.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import textbook
from common import Run, agree, arguments, expected_of, lines_of, run_timeway, total

from timeway.dsl.line.block import Line

Runner = Callable[[Line], Run]


def main() -> int:
    parser = arguments(__doc__)
    parser.add_argument("--against", choices=("textbook", "cpsat", "none"), default="textbook")
    options = parser.parse_args()
    return 0 if all([compare(file, options) for file in options.files]) else 1  # noqa: C419 - every file must run


def baselines(options: argparse.Namespace) -> dict[str, Runner]:
    limit = options.time_limit
    if options.against == "textbook":
        return {str(setting): partial(textbook.run, setting=setting, time_limit=limit) for setting in textbook.SETTINGS}
    if options.against == "cpsat":
        return {"cpsat": partial(run_timeway, solver="cpsat", time_limit=limit, workers=options.workers)}
    return {}


def compare(file: Path, options: argparse.Namespace) -> bool:
    """Prints one file's totals, and returns whether all objectives agree."""
    lines = lines_of(file, options.match)
    if options.against == "textbook" and (others := [line.name for line in lines if not textbook.covers(line)]):
        print(f"{file.name}: left out, as the textbook model does not cover them: {', '.join(others)}")
        lines = [line for line in lines if line.name not in others]
    if not lines:
        print(f"{file.name}: no line to run")
        return True
    ours = f"Timeway, {options.solver}"
    run_ours = partial(run_timeway, solver=options.solver, time_limit=options.time_limit, workers=options.workers)
    runners: dict[str, Runner] = {ours: run_ours, **baselines(options)}
    # Each solver takes the whole file in one go, as `timeway solve FILE` does.
    runs = {name: [runner(line) for line in lines] for name, runner in runners.items()}
    expected, sound = expected_of(file), True
    for number, line in enumerate(lines):
        found = {name: own[number] for name, own in runs.items()}
        if line.name in expected:
            found["expected"] = expected[line.name]
        if not agree(list(found.values())):
            sound = False
            print(f"{line.name} DISAGREES: " + "; ".join(f"{name}: {run.objective}" for name, run in found.items()))
        elif not found[ours].proved:
            print(f"{line.name}: {found[ours].objective} is not proved")
        elif line.name in expected and not expected[line.name].proved:
            print(
                f"{line.name}: {found[ours].objective} is proved; {expected[line.name].objective:g} was the best known"
            )
    report(file, runs, ours)
    return sound


def report(file: Path, runs: dict[str, list[Run]], ours: str) -> None:
    print(f"{file.name}: {len(runs[ours])} lines")
    for name, found in runs.items():
        print(f"  {name:<42}{total(found):>10.3f} s{sum(run.proved for run in found):>6} proved")
    if others := [name for name in runs if name != ours]:
        best = min(others, key=lambda name: total(runs[name]))
        print(f"  ratio {total(runs[best]) / total(runs[ours]):.1f}x against {best}")


if __name__ == "__main__":
    sys.exit(main())
