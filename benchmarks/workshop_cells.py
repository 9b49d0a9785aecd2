"""Grouping efficacy against the best published, with and without residual cells.

The file holds `instances`, each with a `name`, a machine-by-part `matrix`, and for `no_residual` and
`residual_allowed` the best published efficacy as a `fraction`.
"""

import argparse
import json
import re
from pathlib import Path

import timeway
from timeway.workshop import Cells, Part, Workshop

CONVENTIONS = {"no_residual": False, "residual_allowed": True}


def workshop(name: str, matrix: list[list[int]], residual: bool) -> Workshop:
    machines = [f"M{row}" for row in range(len(matrix))]
    routes = [[machine for machine, mark in zip(machines, column) if mark] for column in zip(*matrix)]
    parts = [Part(f"P{number}", route) for number, route in enumerate(routes)]
    return Workshop(name, machines, parts=parts, cells=Cells(residual=residual))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path, metavar="cells.json")
    parser.add_argument("--match", default="", metavar="REGEX", help="only the matrices whose name matches")
    parser.add_argument("--time-limit", type=float, default=5, metavar="SECONDS", help="per solve (default 5)")
    parser.add_argument("--workers", type=int, help="threads (default: all cores)")
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    instances = [i for i in json.loads(asked.file.read_text("utf-8"))["instances"] if re.search(asked.match, i["name"])]
    for convention, residual in CONVENTIONS.items():
        reached = proved = 0
        for instance in instances:
            shop = workshop(instance["name"], instance["matrix"], residual)
            result = timeway.solve(shop, time_limit=asked.time_limit, workers=asked.workers, seed=asked.seed)
            inside, whole = instance[convention]["fraction"]
            lead = result.efficacy - round(inside / whole, 6)
            reached += lead >= 0
            proved += result.status == "optimal"
            verdict = "above" if lead > 0 else "BELOW" if lead < 0 else "equal"
            figures = (
                f"{result.efficacy:.4f} {verdict} {inside / whole:.4f}  {result.status:<8} {result.seconds:5.2f} s"
            )
            print(f"{shop.name[:52]:<52} {figures}")
        print(f"{convention}: the best published on {reached} of {len(instances)}, {proved} proved\n")


if __name__ == "__main__":
    main()
