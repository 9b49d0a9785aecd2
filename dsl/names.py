"""Looking names up as users type them: text that looks the same reads the same."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import pairwise

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Span, did_you_mean

QUOTED = r'"(?:\\.|[^"\\\n]){0,400}+"|[“”„][^“”„\n]*+[“”]'
_OTHER_LINE_END = re.compile("[\x85\u2028\u2029]")
_OTHER_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
# Some scripts spell with the two joiners, so those go only after ASCII.
_INVISIBLE = re.compile(
    "[\x1a\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]|[\u200c\u200d](?<![^\0-\x7f].)"
)
_HEAP_OF_MARKS = re.compile(r"[^\0-\x7f\w]{16}")
# What a word processor, or a Chinese or Japanese keyboard, makes of plain punctuation.
_PLAIN = {
    **{chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)},
    **dict.fromkeys("‐‑‒–—−", "-"),
    **dict.fromkeys("…‥", ".."),
    "、": ",",
    "。": ".",
}
_TO_PLAIN = str.maketrans(_PLAIN)
_STRAIGHT = dict.fromkeys("“”„＂", '"')
_JSON_STRING = re.compile(r'("(?:\\.|[^"\\\n])*+"?)')
_NOT_PLAIN = re.compile(f"[{''.join(_PLAIN)}]")
_EASTERN_NAME = r'[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3][^\s{};:,#"“”„｛｝；：，、＂]*+'
# Inside a word, a full-width hash starts no comment: Chinese plants number their tanks with it.
_KEPT = re.compile(rf'((?:{QUOTED}|["“”„#].*+|{_EASTERN_NAME}|＃(?<=[^\s{{}};｛｝；].))++)')
_MOST_EFFORT = 1_000_000


def tidy(text: str) -> str:
    """With plain line ends and spaces, composed accents and, outside quotes and Eastern names, plain punctuation."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text.replace("\x1a", "")
    text = _composed(_plain_spaces(_OTHER_LINE_END.sub("\n", text)))
    return _outside(_KEPT, text, _PLAIN) if _NOT_PLAIN.search(text) else text


def tidy_json(text: str) -> str:
    """With plain spaces and, outside strings, straight quotes and plain punctuation. Lines must end in \\n."""
    return _outside(_JSON_STRING, _outside(_JSON_STRING, _plain_spaces(text), _STRAIGHT), _PLAIN)


def _plain_spaces(text: str) -> str:
    return _OTHER_SPACE.sub(" ", _INVISIBLE.sub("", text))


def _outside(kept: re.Pattern[str], text: str, table: dict[str, str]) -> str:
    """Translates all but what the pattern's one group matches."""
    pieces, at = [], 0
    # Some lines at a time, and each lot at one go: both memory and time stay small on a large file.
    while at < len(text):
        end = text.find("\n", at + 100_000) + 1 or len(text)
        parts = kept.split(text[at:end])
        rest = "\r".join(parts[::2])
        for typed, plain in table.items():
            rest = rest.replace(typed, plain)
        parts[::2] = rest.split("\r")
        pieces.append("".join(parts))
        at = end
    return "".join(pieces)


def as_name(text: str) -> str:
    """A name from Python or JSON, with the accents and spaces that it would have in a description."""
    return text if text.isascii() else _composed(_OTHER_SPACE.sub(" ", text))


def _composed(text: str) -> str:
    """Normal form C. Sorting a heap of accents takes quadratic time, so the text is cut inside any such heap."""
    if text.isascii():
        return text
    cuts = [0, *(heap.end() for heap in _HEAP_OF_MARKS.finditer(text)), len(text)]
    return "".join(unicodedata.normalize("NFC", text[start:end]) for start, end in pairwise(cuts))


def folded(name: str) -> str:
    """The same for names that differ only in case, width, or the style of a dash or an apostrophe."""
    return (name if name.isascii() else name.translate(_TO_PLAIN).replace("’", "'")).casefold()


class Names:
    """Declared names of one sort. Case and look-alike punctuation are ignored where only one name fits."""

    def __init__(self, sort: str, declared: Iterable[tuple[str, Span | None]], faults: list[Fault]) -> None:
        self._sort = sort
        self._faults = faults
        self._misses = self._effort = 0
        self._spans: dict[str, Span | None] = {}
        self._folded: dict[str, list[str]] = {}
        for name, span in declared:
            if name in self._spans:
                first = self._spans[name]
                where = f", first on line {first.line}" if first else ""
                faults.append(Fault("duplicate", f"{name} is declared twice{where}", span and span.narrowed(name)))
            else:
                self._spans[name] = span
                self._folded.setdefault(folded(name), []).append(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._spans)

    def __contains__(self, name: str) -> bool:
        return name in self._spans

    def resolve(self, name: str, span: Span | None) -> str:
        """The declared spelling. An unknown or ambiguous name is reported and comes back unchanged."""
        if name in self._spans:
            return name
        matches = self._folded.get(folded(name), [])
        if len(matches) == 1:
            return matches[0]
        self._misses += 1
        if self._misses <= limits.FAULTS:
            self._faults.append(self._fault(name, matches, span and span.narrowed(name)))
        return name

    def _fault(self, name: str, matches: list[str], span: Span | None) -> Fault:
        if matches:
            return Fault("ambiguous-name", f"{name} could be {' or '.join(matches[:10])}", span)
        hint = ""
        # Suggestions are slow among many long names, and nobody reads past the first screens of faults.
        if self._effort < _MOST_EFFORT:
            self._effort += (len(self._spans) + 20 * len(name)) * (len(name) + 10)
            hint = did_you_mean(name, self._spans)
        return Fault("unknown-name", f"unknown {self._sort} {name[: limits.NAME_CHARACTERS]}{hint}", span)
