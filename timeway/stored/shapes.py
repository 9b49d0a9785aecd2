"""Decoded JSON to attrs objects, through cattrs, with none of its coercions: "12" is not a number."""

import functools
import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, TypeVar, get_args, get_origin

import attrs
from cattrs import ClassValidationError, Converter
from cattrs.gen import make_dict_structure_fn, override

from timeway.dsl.lookalikes import as_name
from timeway.stored import key_of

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
