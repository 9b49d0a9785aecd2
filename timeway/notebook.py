"""A result displays itself in a notebook. Drawing it takes its block, which the result does not hold."""

from functools import partial
from typing import TYPE_CHECKING, TypeVar

from timeway.engine.result import Result

if TYPE_CHECKING:
    from timeway.dsl.reading import Block

R = TypeVar("R", bound=Result)


def displayed(block: "Block", result: R) -> R:
    object.__setattr__(result, "_display", partial(_html, block))
    return result


def _html(block: "Block", result: Result) -> str:
    from timeway.pictures.page import for_notebook

    return for_notebook(block, result)
