"""Whether many solves in one process grow its memory. Linux only: it reads /proc.

Each solve has a new description, so that no cache can hide a leak. It is parsed, solved, verified, and sent through
JSON and back. Memory is read after a warm-up, and again at each quarter of the solves.
"""

import argparse
import gc
import os
import random
import sys
import threading
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import timeway

# Allocators settle slowly, so a little growth is no leak.
BYTES_A_SOLVE, BLOCKS_A_SOLVE = 2_000, 1
PARSES = 1_000  # enough to fill the parser's cache of recent statements


class Reading(NamedTuple):
    resident: int
    blocks: int
    threads: int
    files: int


def line(draw: random.Random, plan: str = "cycle A, B", hoists: str = "travel empty 2 loaded 9") -> str:
    at = [f" at {2 * n} m" * ("hoist" in hoists) for n in range(5)]
    tanks = "; ".join(f"tank T{n}{at[n]}" for n in (1, 2, 3))
    a, b = ("; ".join(f"T{n} {(soak := draw.randint(20, 99))}..{2 * soak}" for n in (1, 2, 3)) for _ in "AB")
    recipes = f"recipe A {{ In; {a}; Out }}; recipe B {{ In; {b}; Out }}"
    return f"line L {{ station In{at[0]}; {tanks}; station Out{at[4]}; {hoists}; {recipes}; {plan} }}"


def some(draw: random.Random, words: str, count: int) -> str:
    return " ".join(draw.choices(words.split(), k=count))


def workshop(draw: random.Random, question: str) -> str:
    parts = "; ".join(f"part P{n} volume {draw.randint(1, 99)}: {some(draw, 'A B C', 3)}" for n in range(3))
    return f"workshop W {{ machines A B C; {parts}; {question} }}"


def store(draw: random.Random) -> str:
    bins = "; ".join(f"bin B{n} at {draw.randint(0, 99)} m" for n in range(4))
    return f"workshop W {{ store {{ {bins}; items A B C; order A B; order B C }} }}"


RAIL = "hoists 2 { speed 1 m/s; lift 3; lower 3 }; clearance 1 m"
SITES = "sites { S1: 0 1 2; S2: 1 0 1; S3: 2 1 0 }"
FLOOR = "floor 4 x 3 m { grid 1 m }; " + "; ".join(f"machine {name} size 1 x 2 m" for name in "ABC")
CASES: dict[str, tuple[Callable[[random.Random], str], str]] = {
    "line": (line, "auto"),
    "line-cpsat": (line, "cpsat"),
    "hoists": (lambda draw: line(draw, "cycle A", RAIL), "auto"),
    "batch": (lambda draw: line(draw, "batch { J: 2 x A; K: B }"), "auto"),
    "conveyor": (lambda draw: f"conveyor C {{ pallets {some(draw, 'A B C', 30)}; grip 3; window 6 }}", "auto"),
    "flowrack": (
        lambda d: f"flowrack F {{ lane A {some(d, 'A B', 5)}; lane {some(d, 'A B', 6)}; demand 3 of A }}",
        "auto",
    ),
    "warehouse": (lambda draw: f"warehouse H {{ across {draw.randint(9, 999)} s; along 40 s; up 30 s }}", "auto"),
    "sites": (lambda draw: workshop(draw, SITES), "auto"),
    "cells": (lambda draw: workshop(draw, "cells"), "auto"),
    "floor": (lambda draw: workshop(draw, FLOOR), "auto"),
    "store": (store, "auto"),
}


def work(case: str, solves: int, draw: random.Random) -> Reading:
    text_of, solver = CASES[case]
    for _ in range(solves):
        (block,) = timeway.parse(text_of(draw))
        result = timeway.solve(block, solver=solver, work_limit=0.02)
        assert not timeway.verify(block, timeway.from_json(timeway.to_json([result]))[0])
    gc.collect()
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    files = len(os.listdir("/proc/self/fd"))
    return Reading(pages * os.sysconf("SC_PAGE_SIZE"), sys.getallocatedblocks(), threading.active_count(), files)


def is_growing(readings: list[Reading], solves: int) -> bool:
    """A leak shows in every quarter. A module that only a rare case imports shows in one."""
    steps = [(after.resident - before.resident, after.blocks - before.blocks) for before, after in pairwise(readings)]
    resident, blocks = map(min, zip(*steps))
    return resident > BYTES_A_SOLVE * solves or blocks > BLOCKS_A_SOLVE * solves


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)} (default: all)")
    parser.add_argument("--solves", type=int, default=1000, help="for each case (default 1000)")
    parser.add_argument("--warm-up", type=int, default=50, help="solves before the first reading (default 50)")
    asked, draw, grown = parser.parse_args(), random.Random(0), False
    if unknown := set(asked.cases) - set(CASES):
        parser.error(f"unknown case {min(unknown)}")
    print(
        f"{'case':<12}{'resident MB, at the start and each quarter':<46}{'Python blocks':>14}{'threads':>9}{'files':>7}"
    )
    for case in asked.cases or CASES:
        for _ in range(PARSES):
            timeway.parse(CASES[case][0](draw))
        readings = [work(case, solves, draw) for solves in (asked.warm_up, *[asked.solves // 4] * 4)]
        growth = Reading(*(after - before for before, after in zip(readings[0], readings[-1])))
        grows = is_growing(readings, asked.solves // 4) or growth.threads > 0 or growth.files > 0
        sizes = "".join(f"{reading.resident / 1e6:<9.1f}" for reading in readings)
        print(
            f"{case:<12}{sizes:<46}{growth.blocks:>+14}{growth.threads:>+9}{growth.files:>+7}",
            "GROWS" * grows,
            flush=True,
        )
        grown |= grows
    return int(grown)


if __name__ == "__main__":
    sys.exit(main())
