"""JSON to results. The file may have been edited by hand, so each fault gives its line and its path."""

import itertools
import json
import re
from typing import Any

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.lookalikes import tidy_json
from timeway.engine.result import Result
from timeway.kinds import KINDS
from timeway.stored import FILE_BYTES, FORMAT, VALUES
from timeway.stored.shapes import REPEATED, Mismatch, Path, lower_keys, require, structure

_GAP = re.compile(r"[\s,:]*")


def from_json(text: str, *, file: str = "<json>") -> list[Result]:
    """The results in the text of a JSON file. Raises InputError; `file` names the text in its faults."""
    if not isinstance(text, str):
        raise TypeError(f"from_json takes text, not {type(text).__name__}")
    text, start = text.removeprefix("\ufeff"), Span(str(file), 1, 1, 1)
    if len(text) > FILE_BYTES:
        raise error("limit", f"the text is past the limit of {FILE_BYTES:,} characters", start)
    if sum(map(text.count, ",[{")) > VALUES:
        raise error("limit", f"a result file may hold {VALUES:,} values at most", start)
    try:
        text = _as_meant(text)
        return _results(_decoded(text, start))
    except Mismatch as mismatch:
        raise InputError(_fault(text, start.file, *cause) for cause in mismatch.causes) from None
    except RecursionError:
        raise error("limit", "the JSON is nested too deeply to be a result", start) from None


def _as_meant(text: str) -> str:
    """Valid JSON is never touched. Other text may have been through a word processor, unless it is very long."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii() or len(text) > limits.RETYPED_CHARACTERS:
        return text
    try:
        json.loads(text)
    except ValueError:
        return tidy_json(text)
    return text


def _decoded(text: str, start: Span) -> Any:
    if not text or text.isspace():
        raise error("empty", "the file is empty; `timeway solve --out FILE.json` writes a result", start)
    try:
        return json.loads(text, object_pairs_hook=_marking_repeats)
    except json.JSONDecodeError as cause:
        span = _span(text, start.file, cause.pos, cause.pos + 1)
        raise error("json-syntax", f"this is not valid JSON: {_reason(cause)}", span) from None
    except ValueError:
        raise error("limit", "a number has thousands of digits", start) from None


def _reason(cause: json.JSONDecodeError) -> str:
    before, rest = (
        cause.doc[max(0, cause.pos - 999) : cause.pos].rstrip(),
        cause.doc[cause.pos : cause.pos + 999].strip(),
    )
    if not rest:
        return "it ends too soon"
    if trailing := re.match(r",\s*([]}])", rest) or re.match(r",\s*([]}])", before[-1:] + rest[0]):
        return f"no comma may stand before `{trailing[1]}`"
    if re.search(r"\d,", before[-2:]) and rest[0].isdigit():
        return "a number takes a decimal point, not a comma"
    if rest[0] in "'“”„‘’":
        return 'text goes in straight double quotes (")'
    if rest.startswith(("//", "/*", "#")):
        return "it can hold no comments"
    return cause.msg[0].lower() + cause.msg[1:].removesuffix(" at").removesuffix(" starting")


def _marking_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        found[key] = REPEATED if key in found else value
    return found


def _results(document: Any) -> list[Result]:
    require(isinstance(document, dict), 'an object with "format" and "results"', document)
    document = lower_keys(document)
    version = structure(_member(document, "format"), int, "format")
    if version > FORMAT:
        raise Mismatch(
            [(("format",), f"{version} is newer than format {FORMAT}, which this Timeway reads; upgrade it")]
        )
    require(version == FORMAT, str(FORMAT), version, "format")
    results = _member(document, "results")
    require(isinstance(results, list), "a list", results, "results")
    return [_result(value, "results", index) for index, value in enumerate(results)]


def _member(document: dict[str, Any], key: str) -> Any:
    if key not in document:
        raise Mismatch([((key,), "is missing")])
    return document[key]


def _result(value: Any, *path: str | int) -> Result:
    require(isinstance(value, dict), "an object", value, *path)
    value = lower_keys(value)
    if isinstance(value.get("kind"), str):
        value["kind"] = value["kind"].lower()
    kind = "line" if value.get("kind") is None else value["kind"]
    require(isinstance(kind, str) and kind in KINDS, " or ".join(KINDS), kind, *path, "kind")
    return structure(value, KINDS[kind].result_class, *path)


def _fault(text: str, file: str, path: Path, complaint: str) -> Fault:
    where = "".join(f"[{key}]" if isinstance(key, int) else f".{key[:40]}" for key in path).removeprefix(".")
    return Fault("json-value", f"{where or 'the file'} {complaint}", _span(text, file, *_stretch(text, path)))


def _stretch(text: str, path: Path) -> tuple[int, int]:
    """Where the value at a path is written, or else the object that lacks it."""
    decode = json.JSONDecoder().raw_decode
    start = _past_gap(text, 0)
    for key in path:
        at = _past_gap(text, start + 1)
        for index in itertools.count():
            if text[at] in "]}":
                return start, start + 1
            found, at = decode(text, at) if isinstance(key, str) else (index, at)
            at = _past_gap(text, at)
            if key in (found, str(found).lower()):
                break
            at = _past_gap(text, decode(text, at)[1])
        start = at
    return start, decode(text, start)[1]


def _past_gap(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at


def _span(text: str, file: str, start: int, end: int) -> Span:
    first = text.rfind("\n", 0, start) + 1
    source = text[first : last if (last := text.find("\n", start)) >= 0 else None]
    return Span(file, text.count("\n", 0, start) + 1, start - first + 1, min(end - first, len(source)) + 1, source)
