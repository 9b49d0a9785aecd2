"""Times the import of a made-up recipe table with a job list, and gives the process's peak memory."""

import argparse
import resource
import tempfile
import time
from pathlib import Path

import timeway

STEPS = 20


def tables(recipes: int, jobs: int) -> dict[str, list[str]]:
    baths = [f"{number},Bath {number},{number * 1.2:.1f}" for number in range(1, 2 * STEPS + 1)]
    steps = [
        f"P{recipe:05},{step},{2 * step - recipe % 2},{30 + (recipe * step) % 900},{1000 + recipe % 700}"
        for recipe in range(recipes)
        for step in range(1, STEPS + 1)
    ]
    return {
        "stations": ["No.,Name,Position (m)", "0,Load/Unload,0", *baths],
        "recipes": ["Recipe,Step,Tank,Min (s),Max (s)", *steps],
        "jobs": ["Job,Recipe", *(f"J{job},P{job * recipes // jobs:05}" for job in range(jobs))],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recipes", type=int, default=5000)
    parser.add_argument("--jobs", type=int, default=100)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in tables(asked.recipes, asked.jobs).items():
            Path(folder, f"{name}.csv").write_text("\n".join(rows), "utf-8")
        start = time.process_time()
        line = timeway.import_tables(*sorted(Path(folder).iterdir()), speed=0.5, lift=5, lower=5).line
        seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{asked.recipes * STEPS:,} rows, {len(line.recipes)} recipes kept: {seconds:.1f} s of CPU, {peak:.0f} MB")


if __name__ == "__main__":
    main()
