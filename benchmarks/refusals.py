"""Runs the command on input past each stated limit, and prints its exit status, CPU time and peak memory.

Each should end with status 2, within two seconds and 500 MB. The exception is `faults`: its 89,000 faulty steps are
within the limits, so all are read. Needs a Unix system.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

FULL = 7_990_000
DIP = "station Load; tank Bath; station Unload; travel empty 2 loaded 10; recipe P { Load; Bath 30..40; Unload }\n"


def rows(pattern: str, count: int, between: str = "\n") -> str:
    return between.join(pattern.replace("@", str(number)) for number in range(count))


def filled(piece: str, size: int = FULL) -> str:
    return piece * (size // len(piece.encode()))


def line(body: str) -> str:
    return f"line L {{ {DIP}{body}\n}}\n"


def block(kind: str, body: str) -> str:
    return f"{kind} B {{\n{body}\n}}\n"


def table(name: str, size: int, columns: int) -> str:
    return f"{name} {{\n{rows('T@: ' + '1 ' * columns, size)}\n}}"


def store(body: str) -> str:
    return block("workshop", f"store {{ rack A at 0 m bays 3 x 1 m; aisle at 1 m\n{body}\n}}")


def result(**fields: object) -> str:
    return json.dumps({"format": 1, "results": [{"name": "L", "status": "feasible", "objective": 54, **fields}]})


DESCRIPTIONS: dict[str, Callable[[], str]] = {
    "file-size": lambda: filled("# remark\n", 9_000_000),
    "statements": lambda: filled("a;"),
    "full-width-statements": lambda: filled('""；'),
    "open-quotes": lambda: filled('"\\'),
    "open-quotes-apart": lambda: filled("“" + "a" * 300 + ";"),
    "heap-of-accents": lambda: "line a" + filled("\u0301\u0323"),
    "braces": lambda: filled("a{"),
    "closing-braces": lambda: filled("}"),
    "one-line": lambda: filled("a "),
    "one-number": lambda: line("cycle P; carriers " + filled("9")),
    "long-number": lambda: line("cycle P; margin " + "9" * 19_000),
    "long-name": lambda: line("cycle P; tank " + "x" * 19_000),
    "last-block": lambda: line("cycle P") * 8_000 + line(rows("tank T@", 600)),
    "faults": lambda: line(rows("tank Tank@", 490) + "\n" + rows("recipe R@ {" + "Tnak1; Tnak2;" * 45 + "}", 990)),
    "faults-long-names": lambda: line(
        rows("tank " + "ab" * 90 + "@", 490) + f"\nrecipe R {{{rows('ba' * 90 + '@', 900)}}}"
    ),
    "faults-in-blocks": lambda: rows("lnie L@ {}", 99_000),
    "faults-in-syntax": lambda: line(rows("group G@: " + "a " * 9_000 + ":", 400)),
    "tanks": lambda: line(rows("tank " + "T" * 60 + "@", 99_000)),
    "baths": lambda: line(rows("group G@: " + "a " * 9_000, 400)),
    "hoists": lambda: line("cycle P; hoists 1000000 { speed 1 m/s }"),
    "cycle": lambda: line("cycle 1000000 P"),
    "cycle-words": lambda: line("cycle " + "P," * 9_000 + "P"),
    "batch": lambda: line("batch { J: 1000000 x P; 1000000 cycles of 400 P }"),
    "jobs": lambda: line(f"batch {{\n{rows('J@: P', 99_000)}\n}}"),
    "jobs-in-threes": lambda: line(f"batch {{\n{rows('J@: 3 x P', 29_000)}\n}}"),
    "travel-rows": lambda: line(table("travel", 1_900, 1_900)),
    "travel-columns": lambda: line(table("travel", 400, 9_000)),
    "parameters": lambda: rows("param p@ = 1", 99_000),
    "parameter-uses": lambda: "param p = 1\n" + block("conveyor", rows("pallets " + "$p " * 60_000, 40)),
    "pallets": lambda: block("conveyor", rows("pallets " + "A " * 90_000, 40)),
    "lanes": lambda: block("flowrack", rows("lane A B", 99_000)),
    "items": lambda: block("flowrack", rows("lane " + "A " * 900, 400)),
    "items-with-commas": lambda: block("flowrack", rows("lane " + "A," * 900, 4_000)),
    "lane": lambda: block("flowrack", rows("lane " + "A " * 90_000, 1)),
    "wants": lambda: block("flowrack", "lane A\n" + rows("demand " + "1 of A," * 25_000 + "1 of A", 40)),
    "unknown-products": lambda: block("flowrack", rows("lane P@a P@b P@c", 5_000) + "\n" + rows("demand 1 of P@x", 99)),
    "cells": lambda: block("warehouse", "cells 1000000000000; aisles pitch 1 m speed 1 m/s"),
    "warehouse-words": lambda: block("warehouse", rows("aisles " + "pitch 1 m " * 19_000, 40)),
    "machines": lambda: block("workshop", rows("machine M@", 49_000)),
    "machine-lists": lambda: block("workshop", rows("machines " + "M " * 900, 4_000)),
    "sites": lambda: block("workshop", rows("site S@ at (@, 0) mm", 49_000)),
    "flow-rows": lambda: block("workshop", table("flows", 1_900, 1_900)),
    "flow-columns": lambda: block("workshop", table("flows", 400, 9_000)),
    "routings": lambda: block("workshop", "machines A B\n" + rows("part P@: " + "A B " * 900, 2_000)),
    "parts-in-cells": lambda: block("workshop", "machines A B; cells\n" + rows("part P@: A B", 49_000)),
    "corners": lambda: block("workshop", f"floor {{\n{rows('zone Z@ outline ' + '(1, 2) ' * 1_000 + 'm', 900)}\n}}"),
    "areas": lambda: block("workshop", f"floor {{\n{rows('pillar P@ size 1 x 1 m at (1, 1) m', 99_000)}\n}}"),
    "bins": lambda: store("rack B at 2 m bays 1000000 x 1 mm levels 1000000 x 1 mm"),
    "bin-statements": lambda: store(rows("bin B@ at 1 m", 99_000)),
    "store-items": lambda: store(rows("item I@", 99_000)),
    "store-lists": lambda: store(rows("items " + "I " * 900, 4_000)),
    "store-pairs": lambda: store(f"items {rows('I@', 900, ' ')}\n" + rows(f"order {rows('I@', 900, ' ')} X@", 1_500)),
}
RESULTS: dict[str, Callable[[], str]] = {
    "result-size": lambda: " " * 51_000_000,
    "result-depth": lambda: "[" * 49_000_000,
    "result-lists": lambda: "[" + "[]," * 16_000_000 + "0]",
    "result-objects": lambda: "[" + '{"a":1},' * 6_000_000 + "0]",
    "result-number": lambda: result().replace("54", "9" * 49_000_000),
    "result-one-line": lambda: result(solver="\U0001f600" + "x" * 49_000_000, objective="x"),
    "result-typography": lambda: filled("“a”，", 49_000_000),
    "result-repeats": lambda: result(repeats_after=10**30),
}


def measure(name: str, folder: Path) -> str:
    # Written by another process: a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, __file__, name, "--write", folder / "input"], check=True)
    (folder / "line.hsp").write_text(line("cycle P"))
    arguments = ["verify", "line.hsp", "input"] if name in RESULTS else ["solve", "input"]
    with (folder / "said").open("w") as said:
        limited = ["sh", "-c", 'ulimit -t 20; exec "$@"', "sh", sys.executable, "-m", "timeway", *arguments]
        child = subprocess.Popen(limited, cwd=folder, stdout=said, stderr=said)
        _, status, usage = os.wait4(child.pid, 0)
    first = (folder / "said").read_text("utf-8").partition("\n")[0].partition("error: ")[2]
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000
    return f"{name:22} {os.waitstatus_to_exitcode(status):3} {seconds:5.2f} s {megabytes:5.0f} MB  {first[:90]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=[*DESCRIPTIONS, *RESULTS])
    parser.add_argument("--write", type=Path, help="only write the first case to this file")
    asked = parser.parse_args()
    if asked.write:
        asked.write.write_text((DESCRIPTIONS | RESULTS)[asked.cases[0]](), "utf-8")
        return
    with tempfile.TemporaryDirectory() as folder:
        for name in asked.cases:
            print(measure(name, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
