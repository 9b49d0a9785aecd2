"""Times the exact algorithm on random sequences, and on the patterns that are hardest for it."""

import argparse
import itertools
import random

import timeway
from timeway.conveyor import Conveyor


def sequence(pattern: str, pallets: int, destinations: int) -> list[int]:
    if pattern == "periodic":
        return [place % destinations for place in range(pallets)]
    drawn = random.Random(0).choices(range(destinations), k=pallets)
    return drawn if pattern == "random" else drawn[: pallets // 2] + drawn[: pallets - pallets // 2][::-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pallets", type=int, default=1000)
    parser.add_argument("--patterns", nargs="+", default=["random", "mirrored", "periodic"])
    parser.add_argument("--destinations", nargs="+", type=int, default=[2, 3, 8, 50])
    parser.add_argument("--grips", nargs="+", type=int, default=[2, 4, 1000])
    parser.add_argument("--windows", nargs="+", type=int, default=[10, 30, 100, 1000])
    parser.add_argument("--time-limit", type=float, default=10)
    asked = parser.parse_args()
    print("pattern destinations grip window trips bound seconds")
    for case in itertools.product(asked.patterns, asked.destinations, asked.grips, asked.windows):
        pattern, destinations, grip, window = case
        conveyor = Conveyor(pattern, sequence(pattern, asked.pallets, destinations), grip, window)
        result = timeway.solve(conveyor, time_limit=asked.time_limit)
        print(*case, result.objective, result.bound, f"{result.seconds:.2f}", flush=True)


if __name__ == "__main__":
    main()
