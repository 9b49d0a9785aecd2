"""The request to group machines and parts into cells."""

from typing import Any

from attrs import field, frozen

from timeway.dsl.faults import Span
from timeway.dsl.fields import is_a, is_count, one_of, optional, plain
from timeway.dsl.workshop.fields import source_span


def _limit() -> Any:
    return field(default=None, converter=plain, validator=optional(is_count))


@frozen(kw_only=True)
class Cells:
    """Limits on the number of cells and on the machines in each. A `residual` cell lacks parts or machines."""

    fewest: int | None = _limit()
    most: int | None = _limit()
    smallest: int | None = _limit()
    largest: int | None = _limit()
    residual: bool = field(default=False, validator=is_a(bool))
    aim: str | None = field(default=None, validator=optional(one_of("efficacy", "flow")))
    span: Span | None = source_span()
