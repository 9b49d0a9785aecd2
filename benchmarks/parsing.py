"""Times parsing and checking a file, and then ten copies of it as one file. The ratio should be about ten."""

import argparse
import re
import time
from pathlib import Path

import timeway
from timeway.dsl.source import read_text


def copies(text: str, count: int) -> str:
    """Each copy's blocks have names of their own."""
    return "\n".join(re.sub(r"(?m)^(\w+ \w\S*)(?= \{)", rf"\g<1>_{number}", text) for number in range(count))


def seconds(text: str) -> float:
    start = time.process_time()
    timeway.parse(text)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    asked = parser.parse_args()
    texts = [copies(read_text(asked.file), count) for count in (1, 10)]
    seconds(texts[0])  # loads the grammar
    small, large = map(min, zip(*([seconds(text) for text in texts] for _ in range(asked.runs))))
    print(
        f"once {small:.3f} s, ten times {large:.3f} s, ratio {large / small:.1f} (least CPU time of {asked.runs} runs)"
    )


if __name__ == "__main__":
    main()
