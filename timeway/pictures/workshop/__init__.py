"""A workshop's picture, by the question that it asks."""

from importlib import import_module
from typing import cast

from timeway.dsl.workshop.block import Workshop
from timeway.engine.workshop.result import WorkshopResult
from timeway.pictures import Picture


def picture(shop: Workshop, result: WorkshopResult) -> Picture:
    return cast("Picture", import_module(f"{__name__}.{shop.question}").picture(shop, result))
