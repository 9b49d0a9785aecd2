"""Free placement against proved optima, and on generated floors.

python benchmarks/workshop_floors.py free-placement.json single-row.json --generate 30 100
"""

import argparse
import json
import math
import random
import resource
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import timeway
from timeway.workshop import Area, Floor, Flow, Machine, Workshop

Case = tuple[Workshop, float | None]


def shop_of(name: str, sizes: list[Any], flow: list[list[float]], floor: Floor, turns: tuple[int, ...]) -> Workshop:
    """These files count each pair of machines once."""
    machines = [Machine(f"M{index}", size=size, turns=turns) for index, size in enumerate(sizes)]
    flows = [Flow(f"M{i}", f"M{j}", row[j]) for i, row in enumerate(flow) for j in range(i) if row[j]]
    return Workshop(name, machines, single_flows=flows, floor=floor)


def cases_of(file: Path) -> Iterator[Case]:
    for case in json.loads(file.read_text(encoding="utf-8"))["instances"]:
        if "lengths" in case:
            sizes = [(length, 1) for length in case["lengths"]]
            yield shop_of(case["name"], sizes, case["flow"], Floor((sum(case["lengths"]), 1)), (0,)), case["optimum"]
            continue
        pillars = [Area("pillar", f"P{i}", at=box[:2], size=box[2:]) for i, box in enumerate(case["obstacles"])]
        for key, grid in (("continuous", None), ("integer_grid", 1)):
            floor = Floor(case["floor"], areas=pillars, grid=grid)
            yield shop_of(f"{case['name']} {key}", case["sizes"], case["flow"], floor, (0, 90)), case[key]["cost"]


def generated(count: int, fill: float) -> Workshop:
    """Machines with sides of 1 to 5 m and routes among them, on a floor with a pillar every 12 m."""
    draw = random.Random(count)
    machines = [Machine(f"M{i}", size=(draw.randint(10, 50) / 10, draw.randint(10, 40) / 10)) for i in range(count)]
    area = sum(math.prod(machine.size or ()) for machine in machines) / fill
    width = math.ceil(math.sqrt(1.5 * area))
    depth = math.ceil(10 * area / width) / 10
    places = [(x, y) for x in range(12, width - 3, 12) for y in range(12, int(depth) - 3, 12)]
    pillars = [Area("pillar", f"P{x}-{y}", at=(x, y), size=(0.5, 0.5)) for x, y in places]
    flows = []
    for _ in range(count // 2):
        route, volume = draw.sample(machines, min(count, draw.randint(3, 8))), draw.randint(1, 50)
        flows += [Flow(route[step - 1].name, route[step].name, volume) for step in range(1, len(route))]
    name = f"{count} machines, {fill:.0%} full"
    return Workshop(name, machines, single_flows=flows, floor=Floor((width, depth), areas=pillars))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="a .json of instances, or a .hsp")
    parser.add_argument("--generate", nargs="*", type=int, default=[], metavar="MACHINES")
    parser.add_argument("--fill", nargs="*", type=float, default=[0.6], help="the share of the floor under machines")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="per floor (default 60)")
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    cases: list[Case] = []
    for file in asked.files:
        cases += cases_of(file) if file.suffix == ".json" else [(shop, None) for shop in timeway.load(file)]
    cases += [(generated(count, fill), None) for count in asked.generate for fill in asked.fill]
    options = {name: getattr(asked, name) for name in ("time_limit", "solver", "workers", "seed")}
    for shop, optimum in cases:
        result = timeway.solve(shop, **options)
        found = "" if result.objective is None else f"{result.objective:.1f}"
        gap = f"{result.objective / optimum - 1:.2%} over {optimum}" if optimum and found else ""
        print(f"{shop.name:<28}{result.status:<11}{found:>11}{result.seconds:>7.1f} s  {gap}", flush=True)
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
