"""Fuzzes the parser and the checks: any bytes give blocks or an InputError, and nothing else.

    pip install atheris
    mkdir -p /tmp/parser && python fuzz/parser.py /tmp/parser -max_total_time=600 -timeout=20

An empty corpus folder is first seeded with the examples and the blocks in the docs.
"""

import random
import re
from collections.abc import Iterator
from pkgutil import resolve_name

import atheris
import common

with atheris.instrument_imports(include=["timeway"]):
    import timeway
    from timeway.dsl import parser  # noqa: F401
    from timeway.dsl.faults import InputError
    from timeway.dsl.source import decode
    from timeway.kinds import KINDS

    for kind in KINDS.values():
        resolve_name(kind.reader)
        resolve_name(kind.sizes or kind.reader)

GRAMMARS = "".join(path.read_text("utf-8") for path in common.ROOT.glob("grammars/*.lark"))
WORDS = [
    *sorted(set(re.findall(r'"([a-z]+|\.\.|->|[,:%/()×→])"', GRAMMARS))),
    *KINDS,
    *"param $ = s min h m mm ft m/s m/s2 kg x +- ± … – − 00:01:30 2027-03-31 expires { } ; # “ ” ； ： ＃ 镀铜".split(),  # noqa: SIM905
]


def parse_one(data: bytes) -> None:
    try:
        faults = [fault for block in timeway.parse(decode(data, "fuzz.hsp")) for fault in block.warnings]
    except InputError as refusal:
        faults = list(refusal.faults)
        assert any(fault.severity == "error" for fault in faults)
    for fault in faults:
        assert fault.span, fault
        str(fault).encode()


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Mostly by whole words and lines, since a changed byte seldom gets past the grammar to the checks."""
    chance = random.Random(seed)
    if chance.random() < 0.3 or not data:
        return atheris.Mutate(data, most)
    by_line = chance.random() < 0.3
    pieces = data.splitlines(keepends=True) if by_line else re.findall(rb"[0-9.]+|\w+|\s+|[^\w\s]", data)
    spots = [at for at, piece in enumerate(pieces) if piece.strip()] or [0]
    at, other = chance.choice(spots), pieces[chance.choice(spots)]
    if by_line:
        other = chance.choice([other, chance.choice(STATEMENTS)])
    elif pieces[at][:1].isdigit():
        other = chance.choice([*common.NUMBERS, *"123456"]).encode()
    elif chance.random() < 0.4:
        other = chance.choice(WORDS).encode()
    pieces[at] = chance.choice([b"", other, other, pieces[at] + b" " + other])
    return b"".join(pieces)[:most]


def seeds() -> Iterator[bytes]:
    texts = [path.read_text("utf-8") for path in common.EXAMPLES]
    for page in sorted(common.ROOT.glob("docs/**/*.md")):
        texts += re.findall(r"^```(?:hsp)?\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return (re.sub(r" *#.*| +(?= )", "", text).strip().encode() for text in texts if "{" in text)


STATEMENTS = sorted({row for seed in seeds() for row in seed.splitlines(keepends=True)})

if __name__ == "__main__":
    common.run(parse_one, seeds, WORDS, custom_mutator=mutate)
