"""A multi-aisle warehouse, checked as it is built."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, in_source_order
from timeway.dsl.fields import each, in_range, is_a, is_count, is_duration, is_name, optional, plain, sequence, text

ALTERNATIVES = 5
MOST_ALTERNATIVES = 20
MOST_CLASSES = 6
# Cells whose times from the station differ by less than this share are equally near.
TIE = 1e-9
# With acceleration, a station or classes, the work grows with the square of each count.
_DETAILED = (200, 1000, 1000)
TOO_DETAILED = "with acceleration, a station or classes, a rack may have 200 aisles, 1,000 columns and 1,000 levels"

_is_length = in_range(0.001, limits.METRES, " m")

TIMES = ("across", "along", "up")
AXES = ("aisles", "columns", "levels")
_OF_RACKS = (*AXES, "cells", "sides", "alternatives", "station", "class")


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
    # Of speeding up and of braking. Without it, speed changes at once.
    acceleration: float | None = _setting(in_range(0.001, 100, " m/s2"))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)

    @property
    def step(self) -> float:
        """Seconds from one place to the next, at full speed."""
        return self.pitch / self.speed if self.pitch and self.speed else 0.0

    @property
    def room(self) -> int:
        """How many places the building allows."""
        fitting = math.floor(self.within / self.pitch * (1 + 1e-12)) if self.within and self.pitch else limits.COUNT
        return min(fitting, self.at_most or limits.COUNT)


def _is_across(owner: Any, attribute: Any, value: Any) -> None:
    if not (isinstance(value, str) and value == "middle"):
        in_range(0, limits.METRES, " m")(owner, attribute, value)


@frozen(kw_only=True)
class Station:
    """Where loads enter and leave, in metres from the bottom front corner. `across` may also be "middle"."""

    across: float | str = field(default=0, converter=plain, validator=_is_across)
    up: float = field(default=0, converter=plain, validator=in_range(0, limits.METRES, " m"))


@frozen
class Goods:
    """A class of goods, with its percentages of the rack's `cells` and of the machine's `moves`."""

    name: str = field(converter=text, validator=is_name)
    cells: float = field(kw_only=True, converter=plain, validator=in_range(0.001, 100, "%"))
    moves: float = field(kw_only=True, converter=plain, validator=in_range(0.001, 100, "%"))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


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
    station: Station | None = field(default=None, kw_only=True, validator=optional(is_a(Station)))
    classes: tuple[Goods, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Goods)))
    # The loads to store or retrieve in an hour.
    throughput: float | None = _setting(in_range(0.001, limits.COUNT))
    # Asks for the shapes within this percentage of the best.
    near_best: float | None = _setting(in_range(0.01, 25, "%"))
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

    @property
    def is_even(self) -> bool:
        """Whether the station is at the corner, and every cell is equally likely."""
        return self.station in (None, Station()) and not self.classes

    @property
    def is_plain(self) -> bool:
        """Whether it is even and its speeds are constant, as in the continuous model."""
        return self.is_even and not any(axis.acceleration for axis in self.axes.values())

    @property
    def ranked_classes(self) -> list[tuple[str, float, float]]:
        """Each class's name, and its shares of cells and of moves; the most moves for a cell first."""
        cells, moves = sum(goods.cells for goods in self.classes), sum(goods.moves for goods in self.classes)
        ranked = sorted(self.classes, key=lambda goods: -goods.moves / goods.cells)
        return [(goods.name, goods.cells / cells, goods.moves / moves) for goods in ranked]

    def end_to_end(self, counts: Sequence[int] | None) -> list[float]:
        """Seconds across, along and up a rack with these counts, at full speed; or those of the continuous model."""
        if counts is None:
            return [self.across or 0, self.along or 0, self.up or 0]
        return [count * axis.step for count, axis in zip(counts, self.axes.values())]

    def station_in(self, counts: Sequence[int]) -> tuple[float, float, float]:
        """The station's place in a rack with these counts: across, along and up, in pitches from the corner."""
        station, (aisles, _, levels) = self.station or Station(), self.axes.values()
        across = counts[0] / 2 if isinstance(station.across, str) else station.across / (aisles.pitch or 1)
        # Rounded, since under a square root the noise of a division would show.
        return round(across, 9), 0, round(station.up / (levels.pitch or 1), 9)

    def can_time(self, counts: Sequence[int]) -> bool:
        """Whether a rack with these counts is within the limits of exact figures."""
        return self.is_plain or all(count <= most for count, most in zip(counts, _DETAILED))


def faults_of(warehouse: "Warehouse") -> list[Fault]:
    given = {key: getattr(warehouse, key) for key in (*TIMES, *_OF_RACKS[:-1])} | {"class": warehouse.classes or None}
    times, parts = ([key for key in keys if given[key] is not None] for keys in (TIMES, _OF_RACKS))
    if times and parts:
        message = f"`{parts[0]}` describes a real rack and `{times[0]}` the continuous model; use one or the other"
        return [_fault(warehouse, "conflict", message, parts[0])]
    if not times and not parts:
        return [_fault(warehouse, "missing", "give `across`, `along` and `up`, or `aisles`, `columns` and `levels`")]
    faults = [_absent(warehouse, key) for key in (TIMES if times else AXES) if key not in times + parts]
    for name, axis in warehouse.axes.items():
        faults += _of_axis(warehouse, name, axis)
    return faults or [*(_of_rack(warehouse) if parts else ()), *_of_classes(warehouse), *_of_near_best(warehouse)]


def _fault(warehouse: "Warehouse", code: str, message: str, key: str = "") -> Fault:
    return Fault(code, f"warehouse {warehouse.name}: {message}", warehouse.spans.get(key) or warehouse.span)


def _absent(warehouse: "Warehouse", key: str) -> Fault:
    hint = {"across": "; for a single aisle, write `across 0`", "aisles": "; for a single aisle, write `aisles 1`"}
    return _fault(warehouse, "missing", f"`{key}` is missing{hint.get(key, '')}")


def _of_axis(warehouse: "Warehouse", name: str, axis: "Axis") -> Iterator[Fault]:
    absent = [key for key in ("pitch", "speed") if getattr(axis, key) is None]
    if absent and not (axis.count == 1 and len(absent) == 2 and not axis.acceleration):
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
    if not warehouse.can_time([axis.count or 1 for axis in axes]):
        yield _fault(warehouse, "limit", f"{TOO_DETAILED} at most")
    for key, name in (("across", "aisles"), ("up", "levels")):
        if getattr(warehouse.station, key, 0) not in (0, "middle") and not warehouse.axes[name].pitch:
            yield _fault(warehouse, "missing", f"`station {key}` needs a pitch and a speed on `{name}`", "station")


def _of_classes(warehouse: "Warehouse") -> Iterator[Fault]:
    classes = warehouse.classes
    if len(classes) > MOST_CLASSES:
        yield _fault(warehouse, "limit", f"there may be {MOST_CLASSES} classes at most", "class")
        return
    for place, goods in enumerate(classes):
        if any(goods.name == other.name for other in classes[:place]):
            yield Fault("duplicate", f"warehouse {warehouse.name}: class {goods.name} is given twice", goods.span)
    for key in ("cells", "moves") if classes else ():
        if abs((total := sum(getattr(goods, key) for goods in classes)) - 100) > 0.1001:
            yield _fault(warehouse, "range", f"the classes' {key} add up to {total:g}%, not 100%", "class")


def _of_near_best(warehouse: "Warehouse") -> Iterator[Fault]:
    if not warehouse.near_best or warehouse.is_sized:
        return
    axes = warehouse.axes.values()
    if not warehouse.is_plain:
        message = "with acceleration, a station or classes, `near best` needs a rack to size; give `cells`"
        yield _fault(warehouse, "conflict", f"{message} and leave out a count", "near_best")
    elif (warehouse.aisles and warehouse.aisles.count == 1) or not all(
        [axis.step for axis in axes] or [warehouse.across, warehouse.along, warehouse.up]
    ):
        message = "`near best` needs a rack to size, or several aisles and travel across, along and up"
        yield _fault(warehouse, "conflict", message, "near_best")
