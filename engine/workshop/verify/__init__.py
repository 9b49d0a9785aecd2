"""Checking a workshop's result against its description alone. Nothing here is shared with the solvers."""

from importlib import import_module

from timeway.dsl.workshop.block import Workshop
from timeway.engine.result import Violation
from timeway.engine.workshop.result import WorkshopResult


def verify(shop: Workshop, result: WorkshopResult) -> list[Violation]:
    return list(import_module(f"{__name__}.{shop.question}").verify(shop, result))
