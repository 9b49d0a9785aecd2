"""How good a schedule is after a given time, on lines too large to prove.

Prints the cycle time after 2 s, 5 s and at the limit, beside expected.csv, and the peak memory.
`--generate TANKS` writes a two-product line of that many tanks to FILE first.
"""

import random
import resource
from pathlib import Path

from common import arguments, expected_of, lines_of

import timeway
from timeway import Progress


def generated(tanks: int) -> str:
    chance = random.Random(tanks)
    rows = [f"line generated_{tanks} {{", "station Load", *(f"tank T{n}" for n in range(tanks)), "station Unload"]
    for recipe in "AB":
        soaks = [chance.randint(20, 80) for _ in range(tanks)]
        steps = (f"T{n} {least}..{least * chance.randint(5, 60)}" for n, least in enumerate(soaks))
        rows += [f"recipe {recipe} {{", "Load", *steps, "Unload", "}"]
    return "\n".join([*rows, "travel empty 3 s loaded 6 s", "cycle A, B", "}", ""])


def measure(file: Path, pattern: str, time_limit: float, solver: str, workers: int | None) -> None:
    expected = expected_of(file)
    for line in lines_of(file, pattern):
        seen: list[Progress] = []
        result = timeway.solve(line, time_limit=time_limit, solver=solver, workers=workers, progress=seen.append)
        after = {mark: [p.objective for p in seen if p.seconds <= mark] for mark in (2, 5) if mark < time_limit}
        trace = "".join(f"{found[-1]} after {mark} s, " for mark, found in after.items() if found)
        known = f"; best known {expected[line.name].objective:g}" if line.name in expected else ""
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(
            f"{line.name}: {trace}{result.objective} after {result.seconds:.1f} s "
            f"({result.status}, bound {result.bound}){known}; peak {megabytes} MB so far"
        )


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--generate", type=int, metavar="TANKS")
    options = parser.parse_args()
    for file in options.files:
        if options.generate:
            with file.open("x", encoding="utf-8") as text:
                text.write(generated(options.generate))
        measure(file, options.match, options.time_limit, options.solver, options.workers)


if __name__ == "__main__":
    main()
