"""Fuzzes `timeway verify`: any bytes give an InputError or results, and the verifier takes any result that is read.

    pip install atheris
    mkdir -p /tmp/results && python fuzz/results.py /tmp/results -max_total_time=600 -timeout=20

An empty corpus folder is first seeded with a result for each example. A result meets the example of its name.
"""

import json
import random
import re
from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any

import atheris
import common

# The solvers only make the seeds, and the parser only reads the examples.
with atheris.instrument_imports(include=["timeway"], exclude=["timeway.dsl"]):
    import timeway
    from timeway.dsl.faults import InputError
    from timeway.dsl.source import decode
    from timeway.io.json.reading import from_json
    from timeway.kinds import KINDS

    for kind in KINDS.values():
        resolve_name(kind.verifier)
    for part in ("cells", "floor", "sites", "store"):
        resolve_name(f"timeway.engine.workshop.verify.{part}")

BLOCKS = [block for path in common.EXAMPLES for block in timeway.load(path)]
PAGES = "".join(path.read_text("utf-8") for path in common.ROOT.glob("docs/**/*.md"))
KEYS = sorted(set(re.findall(r"^\| `([a-z_]+)`", PAGES, re.MULTILINE)))
VALUES = [0, 1, 2, -1, 0.5, 1e-7, 1e-300, 10**6, 2**31, 10**15, -(10**15), None, True, "", "\ud800", [], {}]
VALUES += ["optimal", "feasible", "infeasible", "unknown", *KINDS]
LARGEST_SEED = 12_000


def verify_one(data: bytes) -> None:
    try:
        results = from_json(decode(data, "fuzz.json"))
    except InputError as refusal:
        assert refusal.faults
        str(refusal).encode()
        return
    for result in results:
        for block in BLOCKS:
            if (block.kind, block.name) == (result.kind, result.name):
                assert all(violation.message for violation in timeway.verify(block, result))


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Mostly by whole values, since a changed byte seldom gets past the JSON to the verifier."""
    chance = random.Random(seed)
    try:
        document = json.loads(data)
        slots = list(_slots(document))
    except (ValueError, RecursionError):
        slots = []
    if chance.random() < 0.2 or not slots:
        return atheris.Mutate(data, most)
    # The few figures at the top of a result count for as much as all its rows.
    owner, key, _ = chance.choices(slots, [8 if depth < 4 else 1 for *_, depth in slots])[0]
    value, roll = owner[key], chance.random()
    if roll < 0.15:
        del owner[key]
    elif roll < 0.25 and isinstance(owner, list):
        owner.insert(chance.randrange(len(owner)), value)
    elif roll < 0.25:
        owner[chance.choice(KEYS)] = value
    elif roll < 0.45 and type(value) in (int, float):
        owner[key] = value + chance.choice([-100, -1, -0.001, 0.5, 1, 10, 1000])
    elif roll < 0.7:
        owner[key] = json.loads(json.dumps(chance.choice([o[k] for o, k, _ in slots if type(o[k]) is type(value)])))
    else:
        owner[key] = chance.choice(VALUES)
    return json.dumps(document, separators=(",", ":")).encode()[:most]


def _slots(owner: Any, depth: int = 1) -> Iterator[tuple[Any, Any, int]]:
    for key in owner if isinstance(owner, dict) else range(len(owner)) if isinstance(owner, list) else ():
        yield owner, key, depth
        yield from _slots(owner[key], depth + 1)


def seeds() -> Iterator[bytes]:
    for block in BLOCKS:
        result = timeway.solve(block, time_limit=5, work_limit=0.2, workers=1)
        text = json.dumps(json.loads(timeway.to_json([result])), separators=(",", ":"))
        if len(text) <= LARGEST_SEED:
            yield text.encode()


if __name__ == "__main__":
    common.run(
        verify_one, seeds, [f'"{key}":' for key in KEYS] + ["“", "”", "\xa0", "，", "NaN"], custom_mutator=mutate
    )
