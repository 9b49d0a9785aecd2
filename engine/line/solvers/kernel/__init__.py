"""Our own propagation and branch-and-bound.

Each module with a .pxd file beside it is Python that Cython compiles; the .pxd gives the C types. Those modules
work on raw memory without the GIL, and cannot run uncompiled.
"""

import functools
import importlib
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


@functools.cache
def is_compiled() -> bool:
    declarations = list(Path(__file__).parent.glob("*.pxd"))
    return all(any(path.with_suffix(suffix).exists() for suffix in EXTENSION_SUFFIXES) for path in declarations)


@functools.cache
def load() -> None:
    if is_compiled():
        importlib.import_module(f"{__name__}.portfolio")
