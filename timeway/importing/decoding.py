"""The text of a CSV file, in whichever encoding a spreadsheet saved it."""

import codecs
import re

from timeway.dsl.source import decode
from timeway.importing import headings
from timeway.importing.cells import Source
from timeway.importing.log import Log

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_SAMPLE = 20_000
# The letters beyond ASCII that each language uses. The code page under which one of them fits best is taken.
_ALPHABETS = {
    "Windows-1252": ("àâçéèêëîïôùûüœ", "äöüßå", "áéíóúñü", "àèéìòù", "ãõáâàçéêíóôú", "æøå"),
    "Windows-1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű"),
}


def text_of(data: bytes, source: Source, encoding: str | None, log: Log) -> str:
    if data.startswith(_MARKS) or (encoding is None and b"\0" in data):
        return decode(data, source.file)
    text = _decoded(data, encoding or "utf-8")
    if text is not None:
        return text
    if encoding:
        raise source.error("encoding", f"the file is not in the encoding {encoding}")
    readings = {name: text for name in ("GBK", *_ALPHABETS) if (text := _decoded(data, name)) is not None}
    if not _is_chinese(readings.get("GBK", "")[:_SAMPLE]):
        readings.pop("GBK", None)
    if not readings:
        raise source.error("encoding", "the encoding is not known; name it with --encoding, or save the file as UTF-8")
    best = "GBK" if "GBK" in readings else min(readings, key=lambda name: _misfit(readings[name][:_SAMPLE], name))
    log.assume(f"the encoding is {best}; if names look wrong, give --encoding", source)
    return readings[best]


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except ValueError:
        return None


def _is_chinese(text: str) -> bool:
    """European letters can pair up into valid GBK, but only into rare characters inside Latin words."""
    foreign = "".join(c for c in text if not c.isascii())
    common = foreign.encode("gb2312", "ignore").decode("gb2312")
    return len(common) >= 0.9 * len(foreign) and bool(re.search("(?<![a-z])[一-鿿]{2}|[一-鿿]{2}(?![a-z])", text))


def _misfit(text: str, encoding: str) -> tuple[int, int]:
    """Letters that no one language explains; then, to break a tie, how few known words there are."""
    foreign = [c for c in text.lower() if not c.isascii()]
    strays = min(
        sum(c not in alphabet and c not in "°±²–—…„“”’€×\xa0" for c in foreign) for alphabet in _ALPHABETS[encoding]
    )
    return strays, -sum(map(headings.is_known_word, set(re.findall(r"\w+", text))))
