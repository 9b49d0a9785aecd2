"""The parts of a plating line. Durations are in seconds and lengths in metres."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import field, frozen

from timeway.dsl.faults import Span, error
from timeway.dsl.fields import (
    each,
    in_range,
    is_a,
    is_count,
    is_duration,
    is_name,
    is_position,
    optional,
    plain,
    plains,
    sequence,
    text,
    texts,
)
from timeway.dsl.limits import METRES
from timeway.dsl.window import Window, to_optional_window, to_window

_is_speed = optional(in_range(0.001, 100, " m/s"))
_is_acceleration = optional(in_range(0.001, 100, " m/s2"))


@frozen
class Place:
    """Somewhere a carrier can stand. `lift`, `lower`, `drip`, `pickup` and `release` replace the hoist's times here.

    An `early` lid opens for a lift without the hoist's waiting. `across` is its row under a bridge hoist, and `rail`
    names its rail on a line that has several.
    """

    name: str = field(converter=text, validator=is_name)
    at: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_position))
    slots: int | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_count))
    lift: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    lower: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    drip: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    lid: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    wet: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    closed: bool = field(default=False, kw_only=True, validator=is_a(bool))
    early: bool = field(default=False, kw_only=True, validator=is_a(bool))
    pickup: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    release: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    across: float = field(default=0, kw_only=True, converter=plain, validator=is_position)
    rail: str | None = field(default=None, kw_only=True, converter=text, validator=optional(is_name))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class Station(Place):
    """A place to load, unload or wait, `at` metres along the rail. It holds any number, unless it has `slots`."""


@frozen
class Tank(Place):
    """A bath, `at` metres along the rail. It holds one carrier, unless it has more `slots`."""

    slots: int = field(default=1, kw_only=True, converter=plain, validator=is_count)


@frozen
class Rail:
    """One of several rails. Places and hoists name it as their `rail`; `clearance` replaces the line's."""

    name: str = field(converter=text, validator=is_name)
    clearance: float | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(0.001, METRES, " m"))
    )
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class Berth:
    """Where a shuttle stands on one rail: the rail's name, and the position along it."""

    rail: str = field(converter=text, validator=is_name)
    at: float = field(converter=plain, validator=is_position)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


def _to_berths(berths: Mapping[str, float] | Iterable[Berth]) -> tuple[Berth, ...]:
    return tuple(Berth(*pair) for pair in berths.items()) if isinstance(berths, Mapping) else sequence(berths)


@frozen
class Shuttle(Tank):
    """A one-slot place with `berths` on two rails, as in `Shuttle("X", {"Front": 4, "Back": 4}, ride=20)`.

    It takes `ride` seconds to cross with a carrier, and `empty_ride`, which defaults to that, to return without one.
    """

    berths: tuple[Berth, ...] = field(converter=_to_berths, validator=each(is_a(Berth)))
    ride: float = field(kw_only=True, converter=plain, validator=is_duration)
    empty_ride: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))

    @property
    def return_time(self) -> float:
        """The seconds that it needs to change berth empty."""
        return self.ride if self.empty_ride is None else self.empty_ride


@frozen
class Resource:
    """Something that steps share, such as rectifiers or operators: there are `count` of it."""

    name: str = field(converter=text, validator=is_name)
    count: int = field(default=1, converter=plain, validator=is_count)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class Group:
    """Interchangeable baths; a step may name the group instead of a tank."""

    name: str = field(converter=text, validator=is_name)
    baths: tuple[str, ...] = field(converter=texts, validator=each(is_name))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


def _to_reach(ends: Iterable[float] | None) -> tuple[float, ...] | None:
    return None if ends is None else plains(ends)


def _to_served(names: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if names is None else texts(names)


@frozen
class Hoist:
    """A hoist, in metres and seconds. It works within `reach`, at the places that it `serves` (by default, all).

    Loaded figures default to the empty ones. With no acceleration, speed changes at once.

    A bridge hoist has a `cross_speed`, for rides between rows. `rail` names its rail on a line that has several.
    """

    name: str = field(converter=text, validator=is_name)
    speed: float | None = field(default=None, kw_only=True, converter=plain, validator=_is_speed)
    loaded_speed: float | None = field(default=None, kw_only=True, converter=plain, validator=_is_speed)
    acceleration: float | None = field(default=None, kw_only=True, converter=plain, validator=_is_acceleration)
    loaded_acceleration: float | None = field(default=None, kw_only=True, converter=plain, validator=_is_acceleration)
    lift: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    lower: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    drip: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    pickup: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    release: float = field(default=0, kw_only=True, converter=plain, validator=is_duration)
    reach: tuple[float, ...] | None = field(
        default=None, kw_only=True, converter=_to_reach, validator=optional(each(is_position))
    )
    serves: tuple[str, ...] | None = field(
        default=None, kw_only=True, converter=_to_served, validator=optional(each(is_name))
    )
    cross_speed: float | None = field(default=None, kw_only=True, converter=plain, validator=_is_speed)
    rail: str | None = field(default=None, kw_only=True, converter=text, validator=optional(is_name))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.reach is not None and (len(self.reach) != 2 or self.reach[0] > self.reach[1]):
            message = f"hoist {self.name}: reach runs from the left end to the right end"
            raise error("range", message, self.spans.get("reach"))
        for quantity in ("speed", "acceleration"):
            empty, loaded = getattr(self, quantity), getattr(self, f"loaded_{quantity}")
            if empty is not None and loaded is not None and loaded > empty:
                message = f"hoist {self.name}: loaded {quantity} is above the empty hoist's"
                raise error("loaded-beats-empty", message, self.spans.get(f"loaded_{quantity}"))


@frozen
class TravelRow:
    """Empty travel times from one place to every place, in declared order."""

    place: str = field(converter=text, validator=is_name)
    times: tuple[float, ...] = field(converter=plains, validator=each(is_duration))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


def _to_table(rows: Mapping[str, Iterable[float]] | Iterable[TravelRow] | None) -> tuple[TravelRow, ...] | None:
    if isinstance(rows, Mapping):
        return tuple(TravelRow(place, times) for place, times in rows.items())
    return None if rows is None else sequence(rows)


@frozen
class Travel:
    """Given times: `empty` and `loaded` for each neighbouring place, or a `table` of empty times."""

    empty: float | None = field(default=None, converter=plain, validator=optional(is_duration))
    loaded: float | None = field(default=None, converter=plain, validator=optional(is_duration))
    table: tuple[TravelRow, ...] | None = field(
        default=None, kw_only=True, converter=_to_table, validator=optional(each(is_a(TravelRow)))
    )
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


@frozen
class Step:
    """A stay in a place or group. `carry`, `drip` and `hold` belong to the move out of it.

    It takes one unit of a resource for each time that `uses` names it. With `stay`, the hoist waits over the tank.
    """

    place: str = field(converter=text, validator=is_name)
    window: Window = field(default=Window(), converter=to_window)
    carry: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    drip: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    hold: Window | None = field(default=None, kw_only=True, converter=to_optional_window)
    uses: tuple[str, ...] = field(default=(), kw_only=True, converter=texts, validator=each(is_name))
    stay: bool = field(default=False, kw_only=True, validator=is_a(bool))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


def _to_steps(steps: Iterable[Step | str]) -> tuple[Step, ...]:
    return tuple(Step(step) if isinstance(text(step), str) else step for step in sequence(steps))


@frozen(cache_hash=True)
class Recipe:
    """A route: its `steps` in order, from loading to unloading. A plain name is a step with no window."""

    name: str = field(converter=text, validator=is_name)
    steps: tuple[Step, ...] = field(converter=_to_steps, validator=each(is_a(Step)), hash=False)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)


def _to_mix(mix: Mapping[str, int] | Iterable[str | tuple[str, int]]) -> tuple[tuple[str, int], ...]:
    shares: Iterable[Any] = mix.items() if isinstance(mix, Mapping) else sequence(mix)
    pairs = tuple(
        (text(s[0]), plain(s[1])) if isinstance(s, tuple | list) and len(s) == 2 else (text(s), 1) for s in shares
    )
    # A count of 0 drops its recipe. If that would leave nothing, the counts stay to be refused.
    return tuple(pair for pair in pairs if type(pair[1]) is not int or pair[1]) or pairs


def _is_share(owner: "Cycle", attribute: Any, share: tuple[str, int]) -> None:
    is_name(owner, attribute, share[0])
    is_count(owner, attribute.evolve(name=f"the count of {share[0]}"), share[1])


@frozen
class Cycle:
    """The mix to repeat, as (recipe, count) pairs, and the cycle time if one is required."""

    mix: tuple[tuple[str, int], ...] = field(converter=_to_mix, validator=each(_is_share))
    in_order: bool = field(default=False, kw_only=True, validator=is_a(bool))
    every: Window | None = field(default=None, kw_only=True, converter=to_optional_window)
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)

    @property
    def carriers(self) -> tuple[str, ...]:
        """The recipe of each carrier of one cycle, as listed."""
        return tuple(recipe for recipe, count in self.mix for _ in range(count))
