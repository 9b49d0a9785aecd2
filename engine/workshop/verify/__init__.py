"""Checking a workshop's result against its description alone. Nothing here is shared with the solvers."""

from collections.abc import Iterator
from importlib import import_module

from timeway.dsl.workshop.block import Workshop
from timeway.engine.result import Violation
from timeway.engine.workshop.result import WorkshopResult
from timeway.engine.workshop.verify.figures import agree, figure


def verify(shop: Workshop, result: WorkshopResult) -> list[Violation]:
    figures = (result.objective, result.bound, result.present, result.saving)
    if not all(value is None or isinstance(value, int | float) for value in figures):
        return [Violation("shape", "the objective, the bound, today's cost and the saving must be numbers")]
    return [*import_module(f"{__name__}.{shop.question}").verify(shop, result), *_claims(result)]


def _claims(result: WorkshopResult) -> Iterator[Violation]:
    objective, bound, solved = result.objective, result.bound, result.status in ("optimal", "feasible")
    if objective is None:
        if solved:
            yield Violation("objective", f"the status is {result.status}, but there is no objective")
    elif not solved:
        yield Violation("status", f"the status is {result.status}, yet there is an objective")
    elif bound is not None and not agree(bound, objective):
        if bound > objective:
            yield Violation("bound", f"the bound of {figure(bound)} is above the objective of {figure(objective)}")
        elif result.status == "optimal":
            yield Violation("status", f"the status is optimal, but the bound of {figure(bound)} is below the objective")
