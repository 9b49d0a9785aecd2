"""Every public function and class, and each public method and property of those, has a docstring of its own."""

import functools
import importlib
import inspect

from pinned import MODULES

import timeway


def members(shape):
    for base in shape.__mro__:
        if base.__module__.startswith("timeway"):
            for name, member in vars(base).items():
                routine = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
                if name[0] != "_" and (routine or isinstance(member, property | functools.cached_property)):
                    yield name, member


def test_every_public_name_has_a_docstring():
    public = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                public[f"{module.__name__}.{name}"] = value
            # A protocol's properties are its fields, which the class's docstring covers.
            if inspect.isclass(value) and value is not timeway.Block:
                public |= {f"{module.__name__}.{name}.{key}": member for key, member in members(value)}
    assert "timeway.Window.around" in public
    assert [name for name, value in public.items() if not (value.__doc__ or "").strip()] == []
