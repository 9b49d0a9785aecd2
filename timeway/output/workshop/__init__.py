"""A workshop's output. Its picture depends on the question that it asks."""

from importlib import import_module
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from timeway.dsl.workshop.block import Workshop
    from timeway.engine.workshop.result import WorkshopResult
    from timeway.output.drawing import Picture


def picture(shop: "Workshop", result: "WorkshopResult") -> "Picture":
    return cast("Picture", import_module(f"{__name__}.{shop.question}").picture(shop, result))
