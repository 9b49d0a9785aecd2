"""Annealing on a floor. Cython compiles each module with the types in its .pxd; they also run as they are."""

import functools
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

# The kernel's count of work for one unit of a work limit, which is about a second.
WORK_IN_A_SECOND = 2e8


@functools.cache
def is_compiled() -> bool:
    return any(Path(__file__).with_name(f"annealer{suffix}").exists() for suffix in EXTENSION_SUFFIXES)
