"""Slotting on generated orders, from text to verified result: the saving that is reported, and that on fresh orders.

Usage: workshop_store.py [ORDERS [ITEMS [none|popular|families [SECONDS]]]]
"""

import random
import resource
import sys
import time
from itertools import accumulate

from attrs import evolve

import timeway
from timeway.workshop import Item


def store_text(orders: int, items: int, pattern: str, seed: int) -> str:
    """Every bin is full, and today's slotting is the same whatever the `seed`."""
    draw, racks = random.Random(seed), max(1, items // 100)
    bins = [f"R{rack}-{bay}-{level}" for rack in range(racks) for bay in range(1, 26) for level in range(1, 5)]
    random.Random(0).shuffle(bins)
    lines = [f"rack R{rack} at {2 * rack} m bays 25 x 1 m levels 4 x 0.5 m" for rack in range(racks)]
    lines += [f"aisle at {2 * rack + 1} m" for rack in range(0, racks, 2)]
    lines += [f"item SKU{item:05} in {bins[item]}" for item in range(items)]
    weights = list(accumulate(1 / (item + 10) if pattern == "popular" else 1 for item in range(items)))
    for _ in range(orders):
        picked = draw.choices(range(items), cum_weights=weights, k=draw.randint(1, 7))
        if pattern == "families":
            picked = [picked[0] // 10 * 10 + item % 10 for item in picked]
        lines.append("order " + " ".join(f"SKU{item:05}" for item in picked))
    return "workshop Year {\nstore {\n" + "\n".join(lines) + "\n}\n}\n"


def main(orders: str = "500000", items: str = "10000", pattern: str = "popular", seconds: str = "60") -> None:
    text = store_text(int(orders), int(items), pattern, 1)
    began, busy = time.perf_counter(), time.process_time()
    (shop,) = timeway.parse(text)
    read = time.perf_counter() - began
    result = timeway.solve(shop, time_limit=float(seconds))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print(f"read in {read:.1f} s, verified at {time.perf_counter() - began:.1f} s, {megabytes} MB")
    print(f"{time.process_time() - busy:.1f} s of processor time")
    moves, held = sum(item.bin != result.placement[item.name] for item in shop.store.items), result.held_out
    print(f"{moves} moves; held out {held.present_walk:.1f} to {held.walk:.1f} m, {held.saving / held.present:.1%}")
    (fresh,) = timeway.parse(store_text(20_000, int(items), pattern, 2))
    walks = []
    for placement in ({item.name: item.bin for item in shop.store.items}, result.placement):
        pinned = [Item(name, bin=place, fixed=True) for name, place in placement.items()]
        walks.append(timeway.solve(evolve(fresh, store=evolve(fresh.store, items=pinned)), work_limit=0).walk)
    print(f"fresh orders {walks[0]:.1f} to {walks[1]:.1f} m")


if __name__ == "__main__":
    main(*sys.argv[1:])
