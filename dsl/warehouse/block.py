"""A multi-aisle warehouse, checked as it is built."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, in_source_order
from timeway.dsl.fields import in_range, is_a, is_count, is_duration, is_name, optional, plain, text

ALTERNATIVES = 5
MOST_ALTERNATIVES = 20

_is_length = in_range(0.001, limits.METRES, " m")

TIMES = ("across", "along", "up")
AXES = ("aisles", "columns", "levels")
_OF_RACKS = (*AXES, "cells", "sides", "alternatives")


def _is_time(owner: Any, attribute: Any, value: Any) -> None:
    is_duration(owner, attribute, value)
    if value:
        in_range(1e-9, limits.SECONDS, " s")(owner, attribute, value)


def _setting(check: Any) -> Any:
    return field(default=None, kw_only=True, converter=plain, validator=optional(check))


@frozen
class Axis:
    """The aisles, columns or levels of a rack. Without a `count`, sizing picks one, `within` a length and `at_most`."""

    count: int | None = field(default=None, converter=plain, validator=optional(is_count))
    pitch: float | None = _setting(_is_length)
    speed: float | None = _setting(in_range(0.001, 1000, " m/s"))
    within: float | None = _setting(_is_length)
    at_most: int | None = _setting(is_count)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)

    @property
    def step(self) -> float:
        """Seconds from one place to the next."""
        return self.pitch / self.speed if self.pitch and self.speed else 0.0

    @property
    def room(self) -> int:
        """How many places the building allows."""
        fitting = math.floor(self.within / self.pitch * (1 + 1e-12)) if self.within and self.pitch else limits.COUNT
        return min(fitting, self.at_most or limits.COUNT)


@frozen
class Warehouse:
    """Either end-to-end times (the continuous model) or three axes (a real rack, to be sized if `cells` is given)."""

    kind: ClassVar[str] = "warehouse"

    name: str = field(converter=text, validator=is_name)
    across: float | None = _setting(_is_time)
    along: float | None = _setting(_is_time)
    up: float | None = _setting(_is_time)
    aisles: Axis | None = field(default=None, kw_only=True, validator=optional(is_a(Axis)))
    columns: Axis | None = field(default=None, kw_only=True, validator=optional(is_a(Axis)))
    levels: Axis | None = field(default=None, kw_only=True, validator=optional(is_a(Axis)))
    cells: int | None = _setting(is_count)
    # Cells at each aisle, column and level: 2 with a rack on either hand. 1 if not given.
    sides: int | None = _setting(in_range(1, 4, whole=True))
    alternatives: int | None = _setting(in_range(0, MOST_ALTERNATIVES, whole=True))
    # One pick-up or set-down.
    handling: float = field(default=0, kw_only=True, converter=plain, validator=_is_time)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False, kw_only=True)
    warnings: tuple[Fault, ...] = field(default=(), init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if faults := in_source_order(faults_of(self)):
            raise InputError(faults)

    @property
    def axes(self) -> dict[str, Axis]:
        """Aisles, columns and levels, in that order; nothing in the continuous model."""
        return {name: axis for name in AXES if (axis := getattr(self, name))}

    @property
    def is_sized(self) -> bool:
        """Whether some axis has no count, so that solving must choose it."""
        return any(axis.count is None for axis in self.axes.values())

    @property
    def alternatives_wanted(self) -> int:
        """How many next-best racks to give: as stated, or the default."""
        return ALTERNATIVES if self.alternatives is None else self.alternatives


def faults_of(warehouse: "Warehouse") -> list[Fault]:
    times, parts = ([key for key in keys if getattr(warehouse, key) is not None] for keys in (TIMES, _OF_RACKS))
    if times and parts:
        message = f"`{parts[0]}` describes a real rack and `{times[0]}` the continuous model; use one or the other"
        return [_fault(warehouse, "conflict", message, parts[0])]
    if not times and not parts:
        return [_fault(warehouse, "missing", "give `across`, `along` and `up`, or `aisles`, `columns` and `levels`")]
    faults = [_absent(warehouse, key) for key in (TIMES if times else AXES) if key not in times + parts]
    for name, axis in warehouse.axes.items():
        faults += _of_axis(warehouse, name, axis)
    return faults or list(_of_rack(warehouse) if parts else ())


def _fault(warehouse: "Warehouse", code: str, message: str, key: str = "") -> Fault:
    return Fault(code, f"warehouse {warehouse.name}: {message}", warehouse.spans.get(key) or warehouse.span)


def _absent(warehouse: "Warehouse", key: str) -> Fault:
    hint = {"across": "; for a single aisle, write `across 0`", "aisles": "; for a single aisle, write `aisles 1`"}
    return _fault(warehouse, "missing", f"`{key}` is missing{hint.get(key, '')}")


def _of_axis(warehouse: "Warehouse", name: str, axis: "Axis") -> Iterator[Fault]:
    absent = [key for key in ("pitch", "speed") if getattr(axis, key) is None]
    if absent and not (axis.count == 1 and len(absent) == 2):
        message = f"`{name}` needs a {' and a '.join(absent)}, as in `{name} 10 pitch 1.5 m speed 2 m/s`"
        yield _fault(warehouse, "missing", message, name)
    if axis.count is None and warehouse.cells is None:
        yield _fault(warehouse, "missing", f"`{name}` needs a count, unless `cells` is given to size the rack", name)
    if axis.room < (axis.count or 1):
        message = f"the building is too small: {name} are limited to {axis.room:,}, but {axis.count or 1:,} must fit"
        yield _fault(warehouse, "range", message, name)


def _of_rack(warehouse: "Warehouse") -> Iterator[Fault]:
    axes = warehouse.axes.values()
    if math.prod(axis.count or 1 for axis in axes) > limits.COUNT:
        yield _fault(warehouse, "limit", f"aisles x columns x levels is past the limit of {limits.COUNT:,}")
    most = [axis.count or axis.room for axis in axes]
    capacity = math.prod(most) * (warehouse.sides or 1)
    if capacity < (warehouse.cells or 0):
        shape = " x ".join(f"{name} {count:,}" for name, count in zip(AXES, most))
        subject = "building" if warehouse.is_sized else "rack"
        message = f"the {subject} is too small for {warehouse.cells:,} cells: it holds {capacity:,} at most ({shape})"
        yield _fault(warehouse, "range", message, "cells")
    if warehouse.alternatives and not warehouse.is_sized:
        message = "`alternatives` needs a rack to size; leave out the count of aisles, columns or levels"
        yield _fault(warehouse, "conflict", message, "alternatives")
