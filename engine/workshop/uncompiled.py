"""Stands in for the `cython` module where a kernel runs uncompiled and Cython is not installed."""

from contextlib import nullcontext

nogil = nullcontext()
