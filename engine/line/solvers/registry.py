"""The solvers of a line, by name."""

import importlib
from typing import NamedTuple, cast

from timeway.dsl.faults import did_you_mean, error
from timeway.dsl.line.block import Line
from timeway.engine.line.problem.problem import Feature, features_of
from timeway.engine.line.solvers import kernel
from timeway.engine.line.solvers.incumbent import Solver

_MODULES = {"auto": "kernel.portfolio", "kernel": "kernel.portfolio", "cpsat": "cpsat", "exhaustive": "exhaustive"}
HEURISTICS = ("est", "ocmpest", "genetic")
# What each solver supports, beyond one hoist's cycle through single tanks.
SUPPORT = dict.fromkeys(_MODULES, frozenset(Feature)) | dict.fromkeys(HEURISTICS, frozenset[Feature]())
SOLVERS = tuple(SUPPORT)
_NOT_COMPILED = "the kernel is not compiled; install Timeway again with a C compiler at hand"


class Chosen(NamedTuple):
    name: str
    solver: Solver
    notes: tuple[str, ...] = ()


def check_support(name: str, line: Line) -> None:
    for feature, example, span in () if name in _MODULES else features_of(line):
        if feature is Feature.BATCH and feature not in SUPPORT.get(name, Feature):
            raise error("unsupported", f"{name} plans cycles only; use `auto`", span)
        if feature not in SUPPORT.get(name, Feature):
            what = f"{feature.value}, such as {example}" if example else feature.value
            raise error("unsupported", f"{name} does not support {what}; solve {line.name} with `auto` instead", span)


def choose(name: str) -> Chosen:
    """An exact solver. The heuristics do not search the neutral model, so only `solve` runs them."""
    if name in HEURISTICS:
        raise error("unsupported", f"{name} is a heuristic, and an analysis needs proofs; use `auto` instead")
    if name not in _MODULES:
        hint = did_you_mean(name, SOLVERS) or f"; a line's solvers are {', '.join(SOLVERS)}"
        raise error("unknown-solver", f"unknown solver {name}{hint}")
    if _MODULES[name].startswith("kernel") and not kernel.is_compiled():
        if name != "auto":
            raise error("no-kernel", _NOT_COMPILED)
        return choose("cpsat")._replace(notes=(f"solved on CP-SAT, which is slower, because {_NOT_COMPILED}",))
    module = importlib.import_module(f"{__package__}.{_MODULES[name]}")
    return Chosen("kernel" if name == "auto" else name, cast(Solver, module))
