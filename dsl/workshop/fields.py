"""The sorts of field that a workshop's objects share, and its limits; docs/workshop.md lists them."""

from collections.abc import Iterable
from typing import Any

from attrs import field

from timeway.dsl import limits
from timeway.dsl.faults import error
from timeway.dsl.fields import in_range, is_name, optional, optional_text, plain, plains, sequence

MACHINES = 1_000
SITES = 1_000
STATEMENTS = 50_000
STEPS = 200_000
CORNERS = 200
ALTERNATIVES = 20
AMOUNT = 10**9
COST = 10**15  # whole numbers stay exact in floating point

Point = tuple[float, float]

is_amount = in_range(0, AMOUNT)
is_length = in_range(0, limits.METRES, " m")


def source_span() -> Any:
    return field(default=None, eq=False, repr=False, kw_only=True)


def reference() -> Any:
    """The name of something declared elsewhere in the block, or None."""
    return field(default=None, kw_only=True, converter=optional_text, validator=optional(is_name))


def amount(default: float | None) -> Any:
    check = optional(is_amount) if default is None else is_amount
    return field(default=default, kw_only=True, converter=plain, validator=check)


def pair() -> Any:
    """Two lengths in metres, or None."""
    return field(default=None, kw_only=True, converter=optional_point)


def point(value: Iterable[float]) -> Point:
    both = plains(value)
    if len(both) != 2 or not all(type(part) in (int, float) and part == part for part in both):
        raise error("type", f"expected two numbers, as in (3, 4.5), not {str(value)[:60]}")
    if max(map(abs, both)) > limits.METRES:
        raise error("limit", f"a length is past the limit of {limits.METRES:,} m")
    return both[0], both[1]


def optional_point(value: Iterable[float] | None) -> Point | None:
    return None if value is None else point(value)


def points(values: Iterable[Iterable[float]]) -> tuple[Point, ...]:
    listed = sequence(values)
    if len(listed) > CORNERS:
        raise error("limit", f"an outline may have {CORNERS} corners at most")
    return tuple(map(point, listed))


def is_size(owner: Any, attribute: Any, size: Point | None) -> None:
    for side in size or ():
        in_range(0.001, limits.METRES, " m")(owner, attribute, side)


def are_amounts(owner: Any, attribute: Any, values: tuple[float, ...]) -> None:
    """A table may hold a million numbers, so a sound row is passed whole."""
    plainly = {*map(type, values)} <= {int, float} and min(values, default=0) >= 0
    if not (plainly and sum(values) <= AMOUNT):
        for value in values:
            is_amount(owner, attribute, value)


def amounts(values: Iterable[float]) -> tuple[float, ...]:
    listed = sequence(values)
    return listed if {*map(type, listed)} <= {int, float} else plains(listed)
