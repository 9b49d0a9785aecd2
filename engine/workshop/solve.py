"""A workshop goes to the solver of the question that it asks."""

from importlib import import_module

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.workshop.block import Workshop
from timeway.engine.control import Budget, Options
from timeway.engine.result import EngineError
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.verify import verify

_SOLVERS_OF = {
    "sites": ("tabu", "branch-and-bound"),
    "floor": ("annealing", "cpsat"),
    "cells": ("annealing", "branch-and-bound"),
    "store": ("annealing", "branch-and-bound"),
}
SOLVERS = tuple(dict.fromkeys(name for names in _SOLVERS_OF.values() for name in names))


def solve(shop: Workshop, options: Options) -> WorkshopResult:
    budget = Budget(options)
    names = ("auto", *_SOLVERS_OF[shop.question])
    if options.solver not in names:
        message = f"solver {options.solver} does not suit workshop {shop.name}; choose {' or '.join(names)}"
        raise error("unknown-solver", message, shop.span)
    result: WorkshopResult = import_module(f"timeway.engine.workshop.{shop.question}.solve").solve(shop, budget)
    if result.objective is not None and (violations := verify(shop, result)):
        raise EngineError(f"the result for workshop {shop.name} fails its verifier: {violations[0]}")
    return evolve(result, seconds=round(budget.elapsed, 6))
