"""Describes the public API and the JSON result as they are now. Run it to store both, once a change is meant."""

import importlib
import inspect
import json
import sys
import types
import typing
from pathlib import Path

import attrs

import timeway
from timeway.engine.line.live.changes import Changes
from timeway.io.json import FORMAT, SCHEMA, key_of
from timeway.kinds import KINDS

API = Path(__file__).with_name("public-api.txt")
MODULES = ("timeway", *(f"timeway.{name}" for name in ("conveyor", "flowrack", "warehouse", "workshop", "testing")))
NOTE = """\
# The public API: each name with its signature, then the fields of what the functions give back.
# To add to it: write the code, document it, run `python tests/embedding/pinned.py`, and read the diff.
# A line may be added, or gain an argument with a default or a field. Any other change breaks users' programs.
"""
_INTERNAL = ("span", "spans")
# What the docs promise of a class beside its arguments.
_MEMBERS = {
    "Block": ("kind", "name", "warnings"),
    "Observer": ("lanes_with_room", "marking", "rack", "restock", "retrieve", "store"),
    "Result": ("gap",),
    "Window": ("around",),
}


def public_api():
    lines, public, answers = [], set(), {}
    for module in map(importlib.import_module, MODULES):
        for name in sorted(module.__all__):
            value = getattr(module, name)
            lines += _described(f"{module.__name__}.{name}", value)
            if callable(value):
                public.add(value)
                _reach(value if inspect.isclass(value) else inspect.signature(value).return_annotation, answers)
    _reach(importlib.import_module("timeway.engine.line.analysis.orders").MoveOrder, answers)
    fields = (f"answer {shape.__name__}: {', '.join(names)}" for shape, names in answers.items() if shape not in public)
    return [*lines, *sorted(fields)]


def _described(name, value):
    if isinstance(value, types.MappingProxyType):
        return [f"{name}[{key!r}]: {', '.join(sorted(items))}" for key, items in value.items()]
    if inspect.isclass(value) and issubclass(value, Exception):
        return [f"{name}: a {value.__base__.__name__}"]
    if not callable(value):
        return [name]
    members = {key: getattr(value, key) for key in _MEMBERS.get(value.__name__, ())}
    own = [f"{name}.{key}{_signature(item) if callable(item) else ''}" for key, item in members.items()]
    return [name + ("" if value is timeway.Block else _signature(value)), *own]


def _signature(function):
    shown = []
    for given in inspect.signature(function).parameters.values():
        if typing.get_origin(given.annotation) is typing.Unpack:
            names = typing.get_args(given.annotation)[0].__annotations__
            shown += [inspect.Parameter(name, given.KEYWORD_ONLY, default=_Shown("...")) for name in names]
        elif given.name not in (*_INTERNAL, "self") or function is timeway.Fault:
            shown.append(given.replace(annotation=given.empty, default=_default(given.default)))
    return str(inspect.Signature(shown))


class _Shown(str):
    __repr__ = str.__str__


def _default(value):
    if isinstance(value, timeway.Window):
        return _Shown(f"<{value}>")
    return _Shown("...") if value is attrs.NOTHING else value


def _reach(shape, found):
    """The classes that a type is made of."""
    for part in typing.get_args(shape):
        _reach(part, found)
    if inspect.isclass(shape) and shape not in found and (attrs.has(shape) or hasattr(shape, "_fields")):
        hints = {f.name: f.type for f in attrs.fields(shape)} if attrs.has(shape) else shape.__annotations__
        found[shape] = [name for name in hints if name[0] != "_"]
        for hint in hints.values():
            _reach(hint, found)


_PLAIN = {str: "string", int: "integer", float: "number", bool: "boolean", type(None): "null"}
_MEANINGS = {
    "status": "optimal and infeasible are proved; feasible may not be the best; unknown has no solution.",
    "objective": "What is minimised, such as a cycle time in seconds. Null with no solution.",
    "bound": "Proved: no objective is lower.",
    "seconds": "How long solving took.",
    "notes": "What to know before trusting the figures.",
    "parameters": "The parameters that were set from outside the file.",
}


def schema():
    shapes = {}
    for name, kind in KINDS.items():
        result = shapes[name] = _object(kind.result_class, shapes)
        result["properties"] |= {"kind": {"const": name}, "gap": _shape(float | None, shapes)}
        result["required"] = ["name", "kind", "status", "objective", "bound"]
        for key, meaning in _MEANINGS.items():
            result["properties"][key]["description"] = meaning
    shapes["line"]["properties"]["changes"] = _shape(Changes | None, shapes)
    by_kind = [
        {"if": {"properties": {"kind": {"const": name}}, "required": ["kind"]}, "then": {"$ref": f"#/$defs/{name}"}}
        for name in KINDS
    ]
    result = {"type": "object", "properties": {"kind": {"enum": list(KINDS)}}, "required": ["kind"], "allOf": by_kind}
    fault = _shape(timeway.Fault, shapes)
    del shapes["Span"]["properties"]["source"]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"Timeway results, format {FORMAT}",
        "description": "Times are in seconds and lengths in metres. Later releases may add keys.",
        "type": "object",
        "properties": {
            "format": {"const": FORMAT},
            "results": {"type": "array", "items": {"$ref": "#/$defs/result"}},
            "faults": {"type": "array", "items": fault},
        },
        "required": ["format"],
        "anyOf": [{"required": ["results"]}, {"required": ["faults"]}],
        "$defs": {"result": result, **{name: shapes[name] for name in (*KINDS, *sorted(shapes))}},
    }


def _object(shape, shapes):
    fields = attrs.fields(shape)
    return {
        "type": "object",
        "properties": {key_of(field): _shape(field.type, shapes) for field in fields},
        "required": [key_of(field) for field in fields if field.default is attrs.NOTHING],
    }


def _shape(hint, shapes):
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if hint in _PLAIN:
        return {"type": _PLAIN[hint]}
    if origin is typing.Literal:
        return {"enum": list(parts)}
    if origin in (types.UnionType, typing.Union):
        if all(part in _PLAIN for part in parts):
            return {"type": [_PLAIN[part] for part in parts]}
        return {"anyOf": [_shape(part, shapes) for part in parts]}
    if origin is dict:
        return {"type": "object", "additionalProperties": _shape(parts[1], shapes)}
    if origin is tuple:
        (item,) = set(parts) - {...}
        length = {} if ... in parts else {"minItems": len(parts), "maxItems": len(parts)}
        return {"type": "array", "items": _shape(item, shapes), **length}
    described = _object(hint, shapes)
    assert shapes.setdefault(hint.__name__, described) == described, f"two classes are called {hint.__name__}"
    return {"$ref": f"#/$defs/{hint.__name__}"}


def _laid_out(value, indent=""):
    """What fits stays on one line."""
    if len(text := json.dumps(value)) <= 90 or not isinstance(value, dict | list):
        return text
    inner, is_object = indent + "  ", isinstance(value, dict)
    items = [(f'"{key}": ', item) for key, item in value.items()] if is_object else [("", item) for item in value]
    rows = ",\n".join(inner + key + _laid_out(item, inner) for key, item in items)
    return f"{text[0]}\n{rows}\n{indent}{text[-1]}"


if __name__ == "__main__":
    API.write_text(NOTE + "".join(f"{line}\n" for line in public_api()), "utf-8")
    SCHEMA.write_text(_laid_out(schema()) + "\n", "utf-8")
    sys.stdout.write(f"wrote {API} and {SCHEMA}\n")
