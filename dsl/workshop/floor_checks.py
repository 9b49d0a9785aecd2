"""The checks on a floor, its machines and their ratings. Whether the machines fit is for the solver to say."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from timeway.dsl.faults import Fault, warning
from timeway.dsl.workshop.floor import Area, Floor, is_rectilinear, outline_flaw
from timeway.dsl.workshop.parts import QUARTER_TURNS, Machine

if TYPE_CHECKING:
    from timeway.dsl.workshop.block import Workshop

MACHINES = 500
AREAS = 1_000
FOOTPRINT_CORNERS = 24
ALL_CORNERS = 5_000


def floor_faults(shop: "Workshop") -> Iterator[Fault]:
    floor = shop.floor
    assert floor is not None
    if faults := list(_past_limits(shop, floor)):
        yield from faults
        return
    yield from _shape_faults(floor, "the floor", "floor 30 x 20 m")
    for area in floor.areas:
        yield from _area_faults(area, floor)
    for machine in shop.machines:
        yield from _footprint_faults(machine)
        yield from _turn_faults(machine)
    yield from _rating_faults(shop)
    yield from _idle(shop.machines, floor)


def _past_limits(shop: "Workshop", floor: Floor) -> Iterator[Fault]:
    sizes = (
        (len(shop.machines), MACHINES, "machines"),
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


def _rating_faults(shop: "Workshop") -> Iterator[Fault]:
    names: set[str] = set()
    for rating in shop.ratings:
        if rating.name in names:
            yield Fault("duplicate", f"rating {rating.name} is given twice", rating.span)
        elif rating.near > rating.far:
            yield Fault("range", f"the distances of rating {rating.name} are reversed", rating.span)
        names.add(rating.name)
    pairs: set[frozenset[str]] = set()
    for pair in shop.proximities:
        both = frozenset((pair.first, pair.second))
        if len(both) == 1:
            yield Fault("range", f"a rating joins two machines, not {pair.first} to itself", pair.span)
        elif both in pairs:
            yield Fault("duplicate", f"{pair.first} and {pair.second} are rated twice", pair.span)
        pairs.add(both)


def _idle(machines: Sequence[Machine], floor: Floor) -> Iterator[Fault]:
    """Points that have nothing to be near."""
    if not any(area.sort == "aisle" for area in floor.areas):
        for machine in [machine for machine in machines if machine.operator][:1]:
            yield warning("unused", "operators' points count only on a floor with an `aisle`", machine.span)
    if not floor.supplies:
        for machine in [machine for machine in machines if machine.power][:1]:
            yield warning("unused", "power points count only on a floor with a `supply`", machine.span)
