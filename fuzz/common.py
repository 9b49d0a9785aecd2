"""What the fuzzers share: the example files, and the start of a run."""

import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import atheris

ROOT = Path(__file__).parent.parent
EXAMPLES = sorted(ROOT.glob("examples/*.hsp"))
NUMBERS = ["0", "-1", "0.001", "0.0000000001", "1000", "1000000", "1000001", "2147483648", "9" * 19, "9" * 400]


def run(one: Callable[[bytes], None], seeds: Callable[[], Iterable[bytes]], words: Iterable[str] = (), **setup) -> None:
    """Seeds the corpus folder if it is empty. `words` make up libFuzzer's dictionary."""
    if len(sys.argv) > 1 and (folder := Path(sys.argv[1])).is_dir() and not any(folder.iterdir()):
        for number, data in enumerate(seeds()):
            (folder / f"seed{number}").write_bytes(data)
    with tempfile.NamedTemporaryFile("w", suffix=".dict") as dictionary:
        for word in sorted({*words, *NUMBERS}):
            dictionary.write('"' + "".join(f"\\x{byte:02x}" for byte in word.encode()[:64]) + '"\n')
        dictionary.flush()
        atheris.Setup([*sys.argv, f"-dict={dictionary.name}"], one, **setup)
        atheris.Fuzz()
