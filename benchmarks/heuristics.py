"""Measures the heuristics against the expected.csv beside each file.

A gap is the cycle time per mix over the best known one-mix cycle, less one. A pattern of several mixes can beat that
cycle, and then its gap is negative. The exit status is 1 if a one-mix cycle beats a proved one, or a bound exceeds it,
or `genetic` does worse than the thesis on a long line.
"""

import argparse
import sys
from pathlib import Path
from statistics import mean

from common import arguments, expected_of, lines_of

import timeway
from timeway.engine.line.result import LineResult
from timeway.engine.line.solvers.registry import HEURISTICS

# El Amraoui (2011), chapter III, on the 180 lines of mateo.hsp.
THESIS = {"ocmpest": "a mean gap of 7.6%", "genetic": "nearly always optimal"}
# Its genetic algorithm on the lines of annex 15, in long-lines.hsp.
LONG_LINES = {"long_20": 1111, "long_30": 1280, "long_40": 1783, "long_50": 2724}
TOLERANCE = 1e-9


def main() -> int:
    parser = arguments(__doc__)
    options = parser.parse_args()
    solvers = HEURISTICS if options.solver == "auto" else (options.solver,)
    sound = [measure(file, solver, options) for file in options.files for solver in solvers]
    return 0 if all(sound) else 1


def measure(file: Path, solver: str, options: argparse.Namespace) -> bool:
    """Prints one solver's figures, and returns whether they agree with the expected values."""
    expected = expected_of(file)
    gaps, seconds, patterns, missed, sound = [], [], 0, 0, True
    for line in lines_of(file, options.match):
        if line.name not in expected or (best := expected[line.name].objective) is None:
            continue
        try:
            result = timeway.solve(line, solver=solver, time_limit=options.time_limit)
        except timeway.InputError:
            result = None
        if not isinstance(result, LineResult) or result.objective is None:
            missed += 1
            continue
        if solver == "genetic" and line.name in LONG_LINES:
            print(f"{line.name}: {result.objective:g} s; the thesis has {LONG_LINES[line.name]} s")
            sound &= result.objective <= LONG_LINES[line.name]
        gaps.append(result.objective / best - 1)
        seconds.append(result.seconds)
        patterns += result.repeats_after > 1
        too_good = expected[line.name].proved and result.repeats_after == 1 and gaps[-1] < -TOLERANCE
        if too_good or (result.bound or 0) > best:
            sound = False
            print(f"{line.name} DISAGREES: {solver} has {result.objective}, bound {result.bound}; expected {best}")
    print(f"{file.name}, {solver}: {len(gaps)} lines solved, {missed} refused or without a schedule")
    if gaps:
        equal, better = sum(abs(gap) <= TOLERANCE for gap in gaps), sum(gap < -TOLERANCE for gap in gaps)
        print(f"  gap: mean {mean(gaps):.2%}, worst {max(gaps):.2%}")
        print(f"  {equal} equal the best known, {better} beat it, {patterns} span several mixes")
        print(f"  time: {sum(seconds):.1f} s in all, {max(seconds):.2f} s at most")
    if solver in THESIS:
        print(f"  the thesis, on mateo.hsp: {THESIS[solver]}")
    return sound


if __name__ == "__main__":
    sys.exit(main())
