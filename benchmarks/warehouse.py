"""Checks warehouses against known values, to 1e-8, and times sizing. Everything goes through the real command.

FOLDER holds warehouses.hsp, expected.csv and warehouse-values.json.
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from timeway.warehouse import best_shape

Pairs = Iterator[tuple[float, float]]
TOLERANCE = 1e-8
SIZING_SECONDS = 2
# Seconds from one aisle, column and level to the next, and what else is said of the levels.
SIZINGS = {
    "typical": (2.8, 0.37, 3.2, ""),
    "equal steps": (1, 1, 1, ""),
    "low building": (2.8, 0.37, 3.2, "at most 8"),
    "slow lift": (0.1, 0.1, 10, ""),
    "fast lift": (10, 10, 0.01, ""),
    "huge ratios": (0.001, 0.001, 10_000, ""),
}


def solved(text: str) -> list[dict[str, Any]]:
    command = [sys.executable, "-m", "timeway", "solve", "--json", "-"]
    return list(
        json.loads(subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout)["results"]
    )


def continuous(across: float, along: float, up: float) -> dict[str, Any]:
    return solved(f"warehouse W {{ across {across}; along {along}; up {up} }}")[0]


def cases(folder: Path) -> Pairs:
    results = {result["name"]: result for result in solved((folder / "warehouses.hsp").read_text("utf-8"))}
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        if row["file"] == "warehouses.hsp":
            yield results[row["block"]]["objective"], float(row["best"])
            for key, value in map(str.split, row["note"].split(";")):
                yield results[row["block"]][key], float(value)


def of_continuum(known: dict[str, Any]) -> Pairs:
    result = continuous(known["tp"], known["th"], known["tv"])
    yield from ((result[key], known[key]) for key in ("one_way", "between", "single_cycle"))
    yield result["thesis_measure"], known["thesis_edc"]
    yield result["dual_cycle"], known["physical_dual"]


def optima(section: dict[str, Any]) -> Pairs:
    measures: dict[str, Any] = {"thesis_edc": "thesis", "physical_dual": "dual_cycle", "one_way": "single_cycle"}
    for name, known in section.items():
        shape = best_shape(measure=measures[name])
        yield from zip((shape.across, shape.along, shape.up), (known["tp"], known["th"], known["tv"]))
        yield from zip((shape.dual_cycle, shape.thesis_measure), (known["physical_dual"], known["thesis_edc"]))
        yield from of_continuum(known)


def bozer_white(section: list[dict[str, Any]]) -> Pairs:
    for known in section:
        result = continuous(0, known["th"], known["tv"])
        yield from ((result[key], known[key]) for key in ("single_cycle", "between_same_aisle", "dual_cycle"))


def discrete(section: list[dict[str, Any]]) -> Pairs:
    for known in section:
        axes = zip(("aisles", "columns", "levels"), ("dp", "dh", "dv"))
        body = "; ".join(f"{name} {known[name]} pitch {known[step]} m speed 1 m/s" for name, step in axes)
        (result,) = solved(f"warehouse W {{ {body} }}")
        result["between_all_pairs"], result["physical_dual_all_pairs"] = result["between"], result["dual_cycle"]
        result["physical_dual_different_aisles"] = result["single_cycle"] + result["between_different_aisles"]
        yield from ((result[key], known[key]) for key in known["exact"])
        yield from of_continuum(known["continuous"])


def agrees(name: str, pairs: Pairs) -> bool:
    errors = [abs(found - known) for found, known in pairs]
    print(f"{name:<16}{len(errors):>3} values, largest difference {max(errors):.1e}")
    return max(errors) <= TOLERANCE


def sizes_in_time(name: str, across: float, along: float, up: float, limit: str) -> bool:
    axes = (
        f"{axis} pitch {step} m speed 1 m/s" for axis, step in (("aisles", across), ("columns", along), ("levels", up))
    )
    started = time.perf_counter()
    (result,) = solved(f"warehouse W {{ cells 100000; {'; '.join(axes)} {limit} }}")
    seconds, rack = time.perf_counter() - started, result["rack"]
    print(f"{name:<16}{rack['aisles']} x {rack['columns']} x {rack['levels']}, {result['status']}, {seconds:.2f} s")
    return result["status"] == "optimal" and seconds < SIZING_SECONDS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    folder = parser.parse_args().folder
    values = json.loads((folder / "warehouse-values.json").read_text("utf-8"))
    checks: dict[str, Any] = {"optima": optima, "bozer_white": bozer_white, "discrete": discrete}
    passed = [agrees("warehouses.hsp", cases(folder))]
    passed += [agrees(name, checks[name](section)) for name, section in values.items()]
    passed += [sizes_in_time(name, *sizing) for name, sizing in SIZINGS.items()]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
