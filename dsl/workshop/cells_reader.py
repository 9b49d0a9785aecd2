"""A `cells` statement to its limits and aim."""

from timeway.dsl.syntax import Node
from timeway.dsl.workshop.cells import Cells
from timeway.dsl.workshop.reading import ShopReading
from timeway.dsl.workshop.terms import ShopTerms, choice


def read_cells(reading: ShopReading, terms: ShopTerms, *inline: Node) -> Cells:
    options, span = reading.options(inline, terms, "cells_statement"), terms.statement.span
    fewest, most = options.pop("count", (None, None))
    smallest, largest = options.pop("size", (None, None))
    if "aim" in options:
        options["aim"] = choice(options["aim"], ("efficacy", "flow"), span)
    return Cells(fewest=fewest, most=most, smallest=smallest, largest=largest, span=span, **options)
