"""The driver's rules against the optimum on a stream of pallets, without and with a limit on waiting."""

import argparse
import random

import timeway
from timeway.conveyor import Conveyor
from timeway.engine.conveyor.rules import RULES, longest_wait


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"pallets": 1000, "destinations": 5, "grip": 3, "window": 10, "wait": 12, "seed": 0}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--time-limit", type=float, default=10)
    asked = parser.parse_args()
    pallets = random.Random(asked.seed).choices(range(asked.destinations), k=asked.pallets)
    print("limit solver trips bound longest-wait seconds")
    for wait in (None, asked.wait):
        conveyor = Conveyor("Stream", pallets, asked.grip, asked.window, wait=wait)
        for solver in ("auto", *RULES):
            result = timeway.solve(conveyor, solver=solver, time_limit=asked.time_limit)
            waited = longest_wait(conveyor, result.trips)
            print(wait, solver, result.objective, result.bound, waited, f"{result.seconds:.2f}", flush=True)


if __name__ == "__main__":
    main()
