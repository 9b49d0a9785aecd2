"""JSON to results. The file may have been edited by hand, so each fault gives its line and its path."""

import functools
import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, TypeVar, get_args, get_origin

import attrs
from cattrs import ClassValidationError, Converter
from cattrs.gen import make_dict_structure_fn, override

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, error
from timeway.dsl.names import as_name, tidy_json
from timeway.engine.result import Result
from timeway.io.json import FILE_BYTES, FORMAT, VALUES, key_of
from timeway.kinds import KINDS

T = TypeVar("T")
Path = tuple[str | int, ...]
Hook = Callable[[Any, Any], Any]

# Stands for the value of a key that an object gives more than once.
REPEATED = object()
_LARGEST = 10**15


class Mismatch(Exception):
    """Each cause is the path to a value, and what is wrong with it."""

    def __init__(self, causes: Iterable[tuple[Path, str]]) -> None:
        self.causes = list(causes)

    def under(self, *keys: str | int) -> "Mismatch":
        return Mismatch(((*keys, *path), complaint) for path, complaint in self.causes)


def structure(value: object, shape: type[T], *path: str | int) -> T:
    """Raises Mismatch, whose paths start with `path`."""
    try:
        return _converter().structure(value, shape)
    except Mismatch as mismatch:
        raise mismatch.under(*path) from None


def require(holds: bool, wanted: str, value: object, *path: str | int) -> None:
    if value is REPEATED:
        raise Mismatch([(path, "is given twice")])
    if not holds:
        shown = "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else json.dumps(value)
        raise Mismatch([(path, f"must be {wanted}, not {shown[:40]}")])


def lower_keys(value: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, item in value.items():
        found[key.lower()] = REPEATED if key.lower() in found else item
    return found


@functools.cache
def _converter() -> Converter:
    converter = Converter()
    for shape, hook in {float: _number, int: _whole, str: _text, bool: _flag}.items():
        converter.register_structure_hook(shape, hook)
    for origin, generic_hook in {Literal: _choice, tuple: _list, dict: _table}.items():
        converter.register_structure_hook_func(functools.partial(_has_origin, origin), generic_hook)
    converter.register_structure_hook_factory(attrs.has, _object_hook)
    return converter


def _has_origin(origin: object, shape: object) -> bool:
    return get_origin(shape) is origin


def _number(value: Any, _: object) -> Any:
    require(type(value) in (int, float), "a number", value)
    require(abs(value) <= _LARGEST, f"a number between -{_LARGEST:.0e} and {_LARGEST:.0e}", value)
    return value


def _whole(value: Any, _: object) -> int:
    require(type(value) in (int, float) and _number(value, float) == int(value), "a whole number", value)
    return int(value)


def _text(value: Any, _: object) -> str:
    require(isinstance(value, str), "text in quotes", value)
    return as_name(value)


def _flag(value: Any, _: object) -> bool:
    require(isinstance(value, bool), "true or false", value)
    return bool(value)


def _choice(value: Any, shape: Any) -> Any:
    choice = value.lower() if isinstance(value, str) and value not in get_args(shape) else value
    require(choice in get_args(shape), f"one of {', '.join(map(str, get_args(shape)))}", value)
    return choice


def _list(value: Any, shape: Any) -> tuple[Any, ...]:
    """Stops at the first bad item: a slip made on every row is told once."""
    require(isinstance(value, list), "a list", value)
    parts = get_args(shape)
    if parts[-1] is ...:
        parts = parts[:1] * len(value)
    if len(parts) != len(value):
        raise Mismatch([((), f"must have {len(parts)} items, not {len(value)}")])
    return tuple(structure(item, part, index) for index, (item, part) in enumerate(zip(value, parts)))


def _table(value: Any, shape: Any) -> dict[str, Any]:
    require(isinstance(value, dict), "an object", value)
    return {_text(key, str): structure(item, get_args(shape)[1], key) for key, item in value.items()}


def _object_hook(shape: Any) -> Hook:
    keys = {field.name: key_of(field) for field in attrs.fields(shape)}
    optional = {key_of(field) for field in attrs.fields(shape) if field.default is not attrs.NOTHING}
    known = set(keys.values())
    renames: dict[str, Any] = {name: override(rename=key) for name, key in keys.items()}
    build: Hook = make_dict_structure_fn(shape, _converter(), **renames)

    def hook(value: Any, _: object) -> Any:
        require(isinstance(value, dict), "an object", value)
        value = value if known.issuperset(value) else lower_keys(value)
        try:
            return build({key: item for key, item in value.items() if item is not None or key not in optional}, shape)
        except ClassValidationError as group:
            raise Mismatch(_causes(group, keys)) from None

    return hook


def _causes(group: ClassValidationError, keys: dict[str, str]) -> Iterator[tuple[Path, str]]:
    of_fields, of_whole = group.group_exceptions()
    for cause, note in of_fields:
        if isinstance(cause, Mismatch):
            yield from cause.under(keys[note.name]).causes
        elif isinstance(cause, KeyError):
            yield (keys[note.name],), "is missing"
        else:
            raise cause
    yield from (((), f"cannot be used: {cause}") for cause in of_whole)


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
