"""A floor for free placement, the ratings of how near machines should stand, and their checks.

Lengths are in metres. Whether the machines fit is for the solver to say.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Span, warning
from timeway.dsl.fields import each, in_range, is_a, is_name, one_of, optional, plain, sequence, text
from timeway.dsl.workshop.parts import (
    AMOUNT,
    QUARTER_TURNS,
    Machine,
    Point,
    amount,
    is_length,
    is_size,
    optional_point,
    pair,
    point,
    points,
    rectangle,
    source_span,
)

_Exact = tuple[int, int]  # micrometres
RATINGS = ("A", "E", "I", "O", "U", "X", "N")
UNWANTED = ("X", "N")
COMPASS = ("east", "north", "west", "south")
SLANT_STEPS = 8  # a way keeps clear of a slanted side as of this many equal steps
WAY_MACHINES = 100
WAY_SIDES = 400
FLOOR_MACHINES = 500
AREAS = 1_000
FOOTPRINT_CORNERS = 24
ALL_CORNERS = 5_000


def is_rectilinear(corners: Sequence[Point]) -> bool:
    return all(a[0] == b[0] or a[1] == b[1] for a, b in zip(corners, (*corners[1:], corners[0])))


def outline_flaw(corners: Sequence[Point]) -> str:
    """What is wrong, or nothing. A corner may be repeated at once, as the first often is at the end."""
    exact = [(round(x * 1e6), round(y * 1e6)) for x, y in corners]
    ring = [corner for index, corner in enumerate(exact) if corner != exact[index - 1]]
    if len(ring) < 3:
        return "needs at least three different corners"
    if not any(_bend(ring[0], ring[1], corner) for corner in ring):
        return "encloses nothing: its corners lie on one line"
    sides = [(ring[index - 1], corner) for index, corner in enumerate(ring)]
    for (i, one), (j, other) in combinations(enumerate(sides), 2):
        if j - i not in (1, len(sides) - 1) and _meet(*one, *other):
            return f"crosses itself, where the side {_shown(*one)} meets {_shown(*other)}; list the corners in order"
    return ""


def _bend(a: _Exact, b: _Exact, c: _Exact) -> int:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _meet(a: _Exact, b: _Exact, c: _Exact, d: _Exact) -> bool:
    if any(max(a[k], b[k]) < min(c[k], d[k]) or max(c[k], d[k]) < min(a[k], b[k]) for k in (0, 1)):
        return False
    return _bend(a, b, c) * _bend(a, b, d) <= 0 and _bend(c, d, a) * _bend(c, d, b) <= 0


def _shown(*ends: _Exact) -> str:
    return " to ".join(f"({x / 1e6:g}, {y / 1e6:g})" for x, y in ends)


@frozen
class Area:
    """A rectangle of a `size` with its lower left corner `at`, or an `outline`. Machines may stand only in a zone."""

    sort: str = field(validator=one_of("pillar", "aisle", "forbidden", "zone"))
    name: str = field(converter=text, validator=is_name)
    size: Point | None = field(default=None, kw_only=True, converter=optional_point, validator=is_size)
    at: Point | None = pair()
    outline: tuple[Point, ...] = field(default=(), kw_only=True, converter=points)
    one_way: str | None = field(default=None, kw_only=True, validator=optional(one_of(*COMPASS)))  # east is along x
    span: Span | None = source_span()

    @property
    def corners(self) -> tuple[Point, ...]:
        """Its outline as (x, y) points on the floor, however it was given."""
        return self.outline or rectangle(self.size, self.at)

    @property
    def title(self) -> str:
        """Its sort and name, as messages give them."""
        return f"{'forbidden area' if self.sort == 'forbidden' else self.sort} {self.name}"


@frozen
class Supply:
    """Where power, air or water arrives."""

    name: str = field(converter=text, validator=is_name)
    at: Point = field(converter=point)
    span: Span | None = source_span()


@frozen
class Floor:
    """A rectangle of a `size` with its lower left corner at (0, 0), or an `outline`."""

    size: Point | None = field(default=None, converter=optional_point, validator=is_size)
    outline: tuple[Point, ...] = field(default=(), kw_only=True, converter=points)
    areas: tuple[Area, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Area)))
    supplies: tuple[Supply, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Supply)))
    grid: float | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(0.001, limits.METRES, " m"))
    )
    clearance: float = field(default=0, kw_only=True, converter=plain, validator=is_length)
    # The cost of each metre from an operator to the nearest aisle, and from a power point to its supply.
    operator_weight: float = amount(1)
    power_weight: float = amount(1)
    # With a width for its `ways`, city-block flows go round whatever stands between two machines.
    ways: float | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(0.001, limits.METRES, " m"))
    )
    standing_room: float = field(default=0.5, kw_only=True, converter=plain, validator=is_length)  # a square's side
    crossing_cost: float = amount(0)  # for each two flows that cross
    edge_to_edge: bool = field(default=False, kw_only=True, validator=is_a(bool))  # how rated distances are measured
    span: Span | None = source_span()

    @property
    def corners(self) -> tuple[Point, ...]:
        """Its outline as (x, y) points, however it was given."""
        return self.outline or rectangle(self.size)


@frozen
class Rating:
    """The two distance thresholds of a rating, and its weight in the cost; with None, the default weight."""

    name: str = field(validator=one_of(*RATINGS))
    near: float = field(converter=plain, validator=is_length)
    far: float = field(converter=plain, validator=is_length)
    weight: float | None = field(default=1, kw_only=True, converter=plain, validator=optional(in_range(0, AMOUNT)))
    span: Span | None = source_span()


@frozen
class Proximity:
    """The rating of a pair of machines."""

    first: str = field(converter=text, validator=is_name)
    second: str = field(converter=text, validator=is_name)
    rating: str = field(validator=one_of(*RATINGS))
    span: Span | None = source_span()


def is_chart(ratings: Iterable[Rating], proximities: Iterable[Proximity]) -> bool:
    """Whether the letters are those of the A, E, I, O, U, X chart, rather than Anciaux's A, O and N."""
    letters = {rating.name for rating in ratings} | {pair.rating for pair in proximities}
    return not letters <= {"A", "O", "N"}


def floor_faults(
    floor: Floor, machines: Sequence[Machine], ratings: Sequence[Rating], proximities: Sequence[Proximity]
) -> Iterator[Fault]:
    if faults := list(_past_limits(machines, floor)):
        yield from faults
        return
    yield from _shape_faults(floor, "the floor", "floor 30 x 20 m")
    for area in floor.areas:
        yield from _area_faults(area, floor)
    for machine in machines:
        yield from _footprint_faults(machine)
        yield from _turn_faults(machine)
    yield from _rating_faults(ratings, proximities)
    yield from _way_faults(floor, machines)
    yield from _idle(machines, floor)


def _way_faults(floor: Floor, machines: Sequence[Machine]) -> Iterator[Fault]:
    for area in (area for area in floor.areas if area.one_way):
        if area.sort != "aisle" or len(set(area.corners)) > 4:
            yield Fault("conflict", f"only a rectangular aisle can be one way, and {area.title} is not one", area.span)
        elif not floor.ways:
            yield Fault("missing", "a one-way aisle needs the width of the floor's ways, as in `ways 1 m`", area.span)
    rings = [floor.corners, *(a.corners for a in floor.areas if a.sort in ("pillar", "forbidden") or a.one_way)]
    sides = sum(1 if is_rectilinear(side) else SLANT_STEPS for r in rings for side in zip(r, r[1:] + r[:1]))
    if floor.ways and sides > WAY_SIDES:
        message = f"ways can go round {WAY_SIDES} sides at most, not {sides:,}; a slanted one counts as {SLANT_STEPS}"
        yield Fault("limit", message, floor.span)
    if (floor.ways or floor.crossing_cost) and len(machines) > WAY_MACHINES:
        message = f"`ways` and `crossing cost` take {WAY_MACHINES} machines at most, not {len(machines):,}"
        yield Fault("limit", message, floor.span)


def _past_limits(machines: Sequence[Machine], floor: Floor) -> Iterator[Fault]:
    sizes = (
        (len(machines), FLOOR_MACHINES, "machines"),
        (len(floor.areas) + len(floor.supplies), AREAS, "areas and supplies"),
        (sum(len(area.corners) for area in floor.areas), ALL_CORNERS, "corners in its areas"),
    )
    for size, most, things in sizes:
        if size > most:
            yield Fault("limit", f"the floor has {size:,} {things}; the limit is {most:,}", floor.span)


def _shape_faults(shape: Floor | Area | Machine, subject: str, example: str) -> Iterator[Fault]:
    if shape.size and shape.outline:
        yield Fault("conflict", f"{subject} has both a size and an outline; give one", shape.span)
    elif not shape.size and not shape.outline:
        yield Fault("missing", f"{subject} needs an outline or a size, as in `{example}`", shape.span)
    elif shape.outline and (flaw := outline_flaw(shape.outline)):
        yield Fault("outline", f"the outline of {subject} {flaw}", shape.span)


def _area_faults(area: Area, floor: Floor) -> Iterator[Fault]:
    if faults := list(_shape_faults(area, area.title, "size 2 x 1 m at (5, 4) m")):
        yield from faults
    elif area.size and area.at is None:
        yield Fault("missing", f"{area.title} needs the place of its lower left corner, as in `at (5, 4) m`", area.span)
    elif area.outline and area.at is not None:
        yield Fault("conflict", f"the outline of {area.title} already gives its place, so it takes no `at`", area.span)
    elif area.sort == "aisle" and not is_rectilinear(area.corners):
        message = f"the sides of {area.title} must run along x or y; a `forbidden` area may slant"
        yield Fault("outline", message, area.span)
    elif floor.size or floor.outline:
        sides = zip(zip(*area.corners), zip(*floor.corners))
        if any(min(own) >= max(whole) or max(own) <= min(whole) for own, whole in sides):
            yield warning("unused", f"{area.title} lies wholly outside the floor", area.span)


def _footprint_faults(machine: Machine) -> Iterator[Fault]:
    name, span = machine.name, machine.span
    if len(machine.outline) > FOOTPRINT_CORNERS:
        yield Fault("limit", f"the outline of {name} may have {FOOTPRINT_CORNERS} corners at most", span)
    elif faults := list(_shape_faults(machine, f"machine {name}", "size 3 x 2 m")):
        yield from faults
    elif not is_rectilinear(machine.corners):
        yield Fault("outline", f"the sides of {name} must run along x or y", span)
    elif any(min(side) for side in zip(*machine.corners)):
        message = f"the outline of {name} is measured from its own lower left, so its least x and y must be 0"
        yield Fault("outline", f"{message}; `at` gives its place on the floor", span)


def _turn_faults(machine: Machine) -> Iterator[Fault]:
    name, span = machine.name, machine.span
    if odd := [turn for turn in (*machine.turns, machine.turned) if type(turn) is bool or turn not in QUARTER_TURNS]:
        yield Fault("range", f"{name} can be turned by 0, 90, 180 or 270 degrees, not {odd[0]!r}", span)
    elif not machine.turns:
        yield Fault("missing", f"{name} needs at least one turn, as in `turns 0`", span)
    elif machine.at is None and (machine.fixed or machine.turned):
        word = "fixed" if machine.fixed else "turned"
        hint = "" if machine.fixed else "; `turns` lists the turns that it may take"
        yield Fault("missing", f"{name} is `{word}`, so it needs its place, as in `at (3, 4) m`{hint}", span)
    elif machine.at is not None and machine.turned not in machine.turns:
        yield Fault("conflict", f"{name} stands `turned {machine.turned}`, which is not among its `turns`", span)


def _rating_faults(ratings: Sequence[Rating], proximities: Sequence[Proximity]) -> Iterator[Fault]:
    names: set[str] = set()
    for rating in ratings:
        if rating.name in names:
            yield Fault("duplicate", f"rating {rating.name} is given twice", rating.span)
        elif rating.near > rating.far:
            yield Fault("range", f"the distances of rating {rating.name} are reversed", rating.span)
        names.add(rating.name)
    pairs: set[frozenset[str]] = set()
    for proximity in proximities:
        both = frozenset((proximity.first, proximity.second))
        if len(both) == 1:
            yield Fault("range", f"a rating joins two machines, not {proximity.first} to itself", proximity.span)
        elif both in pairs:
            yield Fault("duplicate", f"{proximity.first} and {proximity.second} are rated twice", proximity.span)
        pairs.add(both)


def _idle(machines: Sequence[Machine], floor: Floor) -> Iterator[Fault]:
    """Points that have nothing to be near."""
    if not any(area.sort == "aisle" for area in floor.areas):
        for machine in [machine for machine in machines if machine.operator and not floor.standing_room][:1]:
            yield warning(
                "unused", "operators' points count only on a floor with an `aisle` or `standing room`", machine.span
            )
    if not floor.supplies:
        for machine in [machine for machine in machines if machine.power][:1]:
            yield warning("unused", "power points count only on a floor with a `supply`", machine.span)
