"""Results to JSON. Every `solve --json` passes through here, so it imports nothing slow."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from timeway.engine.result import Result
from timeway.io.json import FORMAT, key_of

_HEAD = ("name", "kind", "status", "objective", "bound", "gap", "solver", "seconds", "notes")
_IF_ANY = ("completions", "overstays", "runs", "lateness", "replanned_at", "restricted_bound", "held_out")
_OF_RACKS = ("duration", "oldest_first_cost", "expiring")
_OF_PLANTS = ("uses", "rides")
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def to_json(results: Iterable[Result]) -> str:
    """A list of results as the text of a JSON file."""
    listed = list(results) if isinstance(results, Iterable) else None
    if listed is None or not all(isinstance(result, Result) for result in listed):
        raise TypeError("to_json takes a list of results, as in to_json([result])")
    return document(results=listed)


def document(**parts: object) -> str:
    """JSON of the current format, laid out for reading and editing by hand: a move or a point to a line."""
    text = _laid_out(_plain({"format": FORMAT, **parts}), "")
    return escaped(text, controls_only=True) + "\n"


def escaped(text: str, controls_only: bool = False) -> str:
    """The same JSON in ASCII alone, or merely without the characters that could drive a terminal."""
    return re.sub(r"[^\0-~]", lambda c: c[0] if controls_only and c[0].isprintable() else json.dumps(c[0])[1:-1], text)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    if not attrs.has(type(value)):
        return _plain(float(value))
    return _plain(record_of(value) if isinstance(value, Result) else _fields(value))


def record_of(result: Result) -> dict[str, Any]:
    """A result's keys in their order, without those that do not apply to it."""
    fields = _fields(result)
    optional: tuple[str, ...] = _IF_ANY if any(map(fields.get, _OF_PLANTS)) else _IF_ANY + _OF_PLANTS
    optional += _OF_RACKS if result.kind == "flowrack" else ()
    return {key: getattr(result, key) for key in _HEAD} | {
        key: item for key, item in fields.items() if item not in (((), None) if key in optional else ({},))
    }


def _fields(value: Any) -> dict[str, Any]:
    return {key_of(field): getattr(value, field.name) for field in attrs.fields(type(value))}


def _laid_out(value: Any, indent: str) -> str:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not any(isinstance(item, dict | list) for item in items):
        return _encode(value)
    inner = indent + "  "
    keys, ends = (
        ([f"{_encode(key)}: " for key in value], "{}") if isinstance(value, dict) else ([""] * len(value), "[]")
    )
    rows = ",\n".join(inner + key + _laid_out(item, inner) for key, item in zip(keys, items))
    return f"{ends[0]}\n{rows}\n{indent}{ends[1]}"
