"""A workshop's result for the terminal, by the question that it asks."""

from importlib import import_module

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.result import WorkshopResult


def report(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    return str(import_module(f"{__name__}_{shop.question}").report(shop, result, whole))
