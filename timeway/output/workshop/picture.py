"""A workshop's picture, by the question that it asks."""

from importlib import import_module
from typing import cast

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.result import WorkshopResult
from timeway.output.drawing import Picture


def picture(shop: Workshop, result: WorkshopResult) -> Picture:
    return cast("Picture", import_module(f"{__package__}.{shop.question}").picture(shop, result))
