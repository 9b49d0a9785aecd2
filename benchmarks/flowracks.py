"""Proves each flow rack in the files in a process of its own, imports included, and checks it against expected.csv."""

import json
import re
import subprocess
import sys
import time

from common import arguments, expected_of

import timeway
from timeway.flowrack import FlowRack


def as_text(rack: FlowRack, source: list[str]) -> str:
    """The rack's own lines, up to the brace that closes it in the first column."""
    first = rack.span.line - 1 if rack.span else 0
    return "\n".join(source[first : source.index("}", first) + 1])


def main() -> int:
    asked = arguments(__doc__).parse_args()
    command = [sys.executable, "-m", "timeway", "solve", "-", "--json", "--solver", asked.solver]
    command += ["--time-limit", str(asked.time_limit), *(["--workers", str(asked.workers)] if asked.workers else [])]
    print(f"{'rack':<12}{'lanes':>6}{'items':>7}{'cycles':>8}{'expected':>10}{'status':>10}{'solve':>8}{'process':>9}")
    sound = True
    for file in asked.files:
        expected, source = expected_of(file), file.read_text("utf-8").splitlines()
        for rack in timeway.load(file):
            if not isinstance(rack, FlowRack) or not re.search(asked.match, rack.name):
                continue
            started = time.perf_counter()
            output = subprocess.run(command, input=as_text(rack, source), capture_output=True, text=True, check=True)
            seconds, (result,) = time.perf_counter() - started, json.loads(output.stdout)["results"]
            best = expected[rack.name].objective if rack.name in expected else None
            sound &= result["status"] == "optimal" and best in (None, result["objective"])
            print(
                f"{rack.name:<12}{len(rack.lanes):>6}{result['delivered']:>7}{result['objective']:>8}"
                f"{'-' if best is None else int(best):>10}{result['status']:>10}"
                f"{result['seconds']:>8.2f}{seconds:>9.2f}"
            )
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
