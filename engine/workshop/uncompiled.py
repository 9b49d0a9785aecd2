"""Stands in for the `cython` module where a kernel runs uncompiled and Cython is not installed."""

import builtins
from contextlib import nullcontext
from typing import Any

compiled = False
nogil = nullcontext()
int = longlong = builtins.int


def cast(kind: Any, value: float) -> Any:
    return kind(value)
