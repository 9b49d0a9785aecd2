"""Results at a work limit repeat exactly, so any change to one is seen. Run this file to renew the list."""

import hashlib
import json
from pathlib import Path

import attrs
import pytest

import timeway

HERE = Path(__file__).parent
FILES = [*sorted((HERE.parent.parent / "examples").glob("*.hsp")), *sorted(HERE.glob("*.hsp"))]
PINS = HERE / "results.txt"


def pins(file):
    for block in timeway.load(file):
        result = timeway.solve(block, work_limit=0.25, time_limit=600)
        record = json.loads(
            timeway.to_json([attrs.evolve(result, seconds=0)]), parse_float=lambda n: round(float(n), 6)
        )
        digest = hashlib.sha256(json.dumps(record).encode()).hexdigest()[:12]
        yield f"{file.name} {block.name}: {result.status} {result.objective and round(result.objective, 6)} {digest}"


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_results_are_as_pinned(file):
    assert list(pins(file)) == [pin for pin in PINS.read_text().splitlines() if pin.startswith(f"{file.name} ")]


if __name__ == "__main__":
    PINS.write_text("".join(f"{pin}\n" for file in FILES for pin in pins(file)))
