"""Machines onto sites: the gap to the best known cost, beside SciPy's quadratic_assignment.

    python benchmarks/workshop_sites.py qaplib.hsp --time-limit 5

The best known costs come from the expected.csv beside the file. SciPy, which must be installed, restarts from random
points on one thread until the same time is up, once with each of its two methods.
"""

import math
import re
import statistics
import time

import numpy as np
from common import arguments, expected_of
from scipy.optimize import quadratic_assignment

import timeway
from timeway.engine.workshop.flows import flow_table
from timeway.workshop import Workshop


def by_scipy(shop: Workshop, method: str, seconds: float) -> float:
    flows, distances = np.array(flow_table(shop), dtype=float), np.array([site.distances for site in shop.sites])
    options = {"rng": np.random.default_rng(0)} | ({"P0": "randomized"} if method == "faq" else {})
    best, end = math.inf, time.perf_counter() + seconds
    while time.perf_counter() < end:
        best = min(best, quadratic_assignment(flows, distances, method=method, options=options).fun)
    return best


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    print(f"{'':10}{'best known':>12}{'Timeway':>10}{'SciPy faq':>11}{'SciPy 2opt':>12}{'seconds':>9}  status")
    gaps = []
    for file in asked.files:
        known = expected_of(file)
        for shop in timeway.load(file):
            if not isinstance(shop, Workshop) or shop.name not in known or not re.search(asked.match, shop.name):
                continue
            result = timeway.solve(
                shop, time_limit=asked.time_limit, solver=asked.solver, workers=asked.workers, seed=asked.seed
            )
            costs = [result.objective, *(by_scipy(shop, method, asked.time_limit) for method in ("faq", "2opt"))]
            best = known[shop.name].objective
            gaps.append([cost / best - 1 for cost in costs])
            print(f"{shop.name:10}{best:12.0f}{_percents(gaps[-1])}{result.seconds:9.2f}  {result.status}", flush=True)
    for name, summary in (("mean", statistics.mean), ("worst", max)) if gaps else ():
        print(f"{name:22}{_percents([summary(column) for column in zip(*gaps)])}")


def _percents(gaps: list[float]) -> str:
    return "".join(f"{gap:{width}.2%}" for gap, width in zip(gaps, (10, 11, 12)))


if __name__ == "__main__":
    main()
