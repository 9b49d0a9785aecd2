"""A whole workshop, checked as it is built: its names, and the question that it asks."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Literal

from attrs import evolve, field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, Span, in_source_order, warning
from timeway.dsl.fields import each, in_range, is_a, is_name, one_of, optional, plain, sequence, text
from timeway.dsl.names import Names
from timeway.dsl.workshop.floor import Floor, Proximity, Rating, floor_faults
from timeway.dsl.workshop.parts import (
    ALTERNATIVES,
    COST,
    MACHINES,
    SITES,
    STEPS,
    Cells,
    Flow,
    FlowRow,
    Machine,
    Part,
    Site,
    Transport,
    amount,
    reference,
    source_span,
)
from timeway.dsl.workshop.store import Store, checked_store, past_store_limits

Question = Literal["sites", "floor", "cells", "store"]
CELL_MACHINES = 500
PARTS = 10_000


def _to_machines(machines: Iterable[Machine | str]) -> tuple[Machine, ...]:
    return tuple(machine if isinstance(machine, Machine) else Machine(machine) for machine in sequence(machines))


def _to_rows(rows: Iterable[FlowRow] | Mapping[str, Iterable[float]]) -> tuple[FlowRow, ...]:
    return tuple(FlowRow(*row) for row in rows.items()) if isinstance(rows, Mapping) else sequence(rows)


def _to_sites(sites: Iterable[Site] | Mapping[str, Iterable[float]]) -> tuple[Site, ...]:
    return tuple(Site(*site) for site in sites.items()) if isinstance(sites, Mapping) else sequence(sites)


@frozen
class Workshop:
    """Machines, their flows, and one question about them. Building one raises InputError unless it is sound."""

    kind: ClassVar[str] = "workshop"

    name: str = field(converter=text, validator=is_name)
    machines: tuple[Machine, ...] = field(default=(), converter=_to_machines)
    # The table, the single flows and the parts' routes add up.
    flows: tuple[FlowRow, ...] = field(default=(), kw_only=True, converter=_to_rows, validator=each(is_a(FlowRow)))
    flows_by: str | None = reference()
    single_flows: tuple[Flow, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Flow)))
    parts: tuple[Part, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Part)))
    transports: tuple[Transport, ...] = field(
        default=(), kw_only=True, converter=sequence, validator=each(is_a(Transport))
    )
    distance: str = field(default="city-block", kw_only=True, validator=one_of("city-block", "straight"))
    sites: tuple[Site, ...] = field(default=(), kw_only=True, converter=_to_sites, validator=each(is_a(Site)))
    floor: Floor | None = field(default=None, kw_only=True, validator=optional(is_a(Floor)))
    ratings: tuple[Rating, ...] = field(default=(), kw_only=True, converter=sequence, validator=each(is_a(Rating)))
    proximities: tuple[Proximity, ...] = field(
        default=(), kw_only=True, converter=sequence, validator=each(is_a(Proximity))
    )
    cells: Cells | None = field(default=None, kw_only=True, validator=optional(is_a(Cells)))
    store: Store | None = field(default=None, kw_only=True, validator=optional(is_a(Store)))
    moving_cost: float = amount(0)  # of a machine that has none of its own
    alternatives: int = field(default=0, kw_only=True, converter=plain, validator=in_range(0, ALTERNATIVES, whole=True))
    span: Span | None = source_span()
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False, kw_only=True)
    warnings: tuple[Fault, ...] = field(default=(), init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        faults = in_source_order(checked(self))
        if any(fault.severity == "error" for fault in faults):
            raise InputError(faults[: limits.FAULTS])
        object.__setattr__(self, "warnings", tuple(faults))

    @property
    def question(self) -> Question:
        """What is asked. Cells on a floor count as "floor"."""
        return "store" if self.store else "floor" if self.floor else "cells" if self.cells else "sites"

    def cost_of_moving(self, machine: Machine) -> float:
        """What it costs to move this machine: its own figure, or else the workshop's."""
        return self.moving_cost if machine.moving_cost is None else machine.moving_cost


def resolved(shop: Workshop, faults: list[Fault]) -> dict[str, Any]:
    """The new value of each field that holds names."""

    def declared(sort: str, things: Iterable[Any]) -> Names:
        return Names(sort, ((thing.name, thing.span) for thing in things), faults)

    machines, transports = declared("machine", shop.machines), declared("transport", shop.transports)
    declared("part", shop.parts)
    places = {"site": declared("site", shop.sites)} if shop.sites else {}
    if shop.floor:
        places["zone"] = declared("zone", (area for area in shop.floor.areas if area.sort == "zone"))
        places["supply"] = declared("supply", shop.floor.supplies)
    return {
        "cells": shop.cells and _respelt_cells(shop, shop.cells, machines, faults),
        "machines": _respelt(shop.machines, **places),
        "flows": _respelt(shop.flows, name=machines),
        "flows_by": shop.flows_by and transports.resolve(shop.flows_by, shop.spans.get("flows")),
        "single_flows": _respelt(shop.single_flows, source=machines, target=machines, by=transports),
        "parts": _respelt(shop.parts, route=machines, by=transports),
        "proximities": _respelt(shop.proximities, first=machines, second=machines),
    }


def _respelt_cells(shop: Workshop, cells: Cells, machines: Names, faults: list[Fault]) -> Cells:
    Names("cell", ((cell.name, cell.span) for cell in cells.named), faults)
    together = [
        [machines.resolve(name, shop.spans.get(f"together {number}")) for name in names]
        for number, names in enumerate(cells.together)
    ]
    return evolve(cells, named=_respelt(cells.named, machines=machines), together=together)


def _group_faults(shop: Workshop, cells: Cells) -> Iterator[Fault]:
    home: dict[str, str] = {}
    for cell in cells.named:
        if not cell.machines:
            yield Fault("missing", f"cell {cell.name} needs at least one machine", cell.span)
        if cell.name == "Outside" and cells.residual:
            yield Fault("conflict", "with `residual`, Outside is the name for the parts in no cell", cell.span)
        for name in cell.machines:
            if home.setdefault(name, cell.name) != cell.name:
                yield Fault("conflict", f"{name} cannot be in both cell {home[name]} and cell {cell.name}", cell.span)
    for number, names in enumerate(cells.together):
        if len(set(names)) < 2:
            yield Fault("missing", "`together` needs two machines or more", shop.spans.get(f"together {number}"))


def _respelt(things: Iterable[Any], **names_of: Names) -> tuple[Any, ...]:
    return tuple(_one_respelt(thing, names_of) for thing in things)


def _one_respelt(thing: Any, names_of: dict[str, Names]) -> Any:
    changes: dict[str, Any] = {}
    for key, names in names_of.items():
        written = getattr(thing, key)
        if isinstance(written, tuple):
            changes[key] = tuple(names.resolve(name, thing.span) for name in written)
        elif written is not None:
            changes[key] = names.resolve(written, thing.span)
    return thing if all(getattr(thing, key) == name for key, name in changes.items()) else evolve(thing, **changes)


def cells_faults(shop: Workshop) -> Iterator[Fault]:
    cells, machines = shop.cells, len(shop.machines)
    if cells is None:
        return
    for size, limit, things in ((machines, CELL_MACHINES, "machines"), (len(shop.parts), PARTS, "parts")):
        if size > limit:
            yield Fault("limit", f"cells can be formed from {limit:,} {things} at most, not {size:,}", cells.span)
    for word, least, most in (("count", cells.fewest, cells.most), ("size", cells.smallest, cells.largest)):
        if least and most and least > most:
            yield Fault("range", f"`{word} {least}..{most}` is reversed; write {most}..{least}", cells.span)
    yield from _group_faults(shop, cells)
    idle = [part for part in shop.parts if not part.route]
    if len(idle) < len(shop.parts):
        yield from (warning("unused", f"part {part.name} visits no machine", part.span) for part in idle[:10])
    if idle and len(idle) == len(shop.parts):
        yield Fault("missing", "no part has a route, as in `part Shaft: Saw Lathe`", idle[0].span)
    elif not (shop.parts or shop.flows or shop.single_flows):
        yield Fault("missing", "cells need parts, as in `part Shaft: Saw Lathe`, or flows", cells.span)
    elif cells.aim == "efficacy" and not shop.parts:
        yield Fault("missing", "efficacy needs parts with their routes, as in `part Shaft: Saw Lathe`", cells.span)
    elif (cells.aim == "flow" or not shop.parts) and not (cells.fewest or cells.largest or cells.named[1:]):
        message = (
            "one cell of all the machines has the least flow between cells; limit it, as in `size ..6` or `count 3`"
        )
        yield Fault("missing", message, cells.span)
    if shop.alternatives and not shop.floor:
        yield warning("unused", "cells come with no alternatives", shop.spans.get("alternatives"))


def sites_faults(shop: Workshop) -> Iterator[Fault]:
    yield from _distance_faults(shop)
    yield from _present_faults(shop)
    if not (shop.flows or shop.single_flows or shop.parts):
        yield Fault("missing", f"workshop {shop.name} needs `flows`, a `flow` or a `part`", shop.span)
    elif _most_handling(shop) + sum(map(shop.cost_of_moving, shop.machines)) > COST:
        message = f"a layout of {shop.name} could cost more than the limit of {COST:.0e}; use larger units"
        yield Fault("limit", message, shop.span)


def _most_handling(shop: Workshop) -> float:
    """As if every flow went the longest distance."""
    prices: dict[str | None, float] = {way.name: way.cost for way in shop.transports}
    flow = prices.get(shop.flows_by, 1) * sum(sum(row.flows) for row in shop.flows)
    flow += sum(prices.get(one.by, 1) * one.amount for one in shop.single_flows)
    flow += sum(prices.get(part.by, 1) * part.volume / part.load * (len(part.route) - 1) for part in shop.parts)
    extent = sum(max(axis) - min(axis) for axis in zip(*(site.at for site in shop.sites if site.at)))
    return float(flow * max(extent, *(max(site.distances, default=0) for site in shop.sites)))


def _distance_faults(shop: Workshop) -> Iterator[Fault]:
    by_position = shop.sites[0].at is not None
    for site in shop.sites:
        if (site.at is not None) != by_position or (site.at and site.distances):
            yield Fault(
                "conflict", "give the sites either as one table of distances or each by its position", site.span
            )
            return
    for site in shop.sites:
        if not by_position and len(site.distances) != len(shop.sites):
            message = f"row {site.name} needs one number for each site: {len(shop.sites)}, not {len(site.distances)}"
            yield Fault("table", message, site.span)
    if not by_position and "distance" in shop.spans:
        yield warning("unused", "`distance` has no effect: the table gives the distances", shop.spans["distance"])
    for way in shop.transports:
        if way.distance and not (by_position and way.distance == shop.distance):
            message = f"among sites all transports travel the same distances; {way.name} needs a `floor` for its own"
            yield Fault("conflict", message, way.span)


def _present_faults(shop: Workshop) -> Iterator[Fault]:
    holders: dict[str, str] = {}
    for machine in shop.machines:
        name, site = machine.name, machine.site
        if site in holders:
            yield Fault("conflict", f"{holders[site]} and {name} cannot both be at {site}", machine.span)
        elif site is not None:
            holders[site] = name
        elif machine.fixed and not machine.at:
            yield Fault(
                "missing", f"{name} is fixed, so it needs a site, as in `at {shop.sites[0].name}`", machine.span
            )
        elif machine.moving_cost:
            yield warning("unused", f"the moving cost of {name} has no effect without its site today", machine.span)
    if shop.moving_cost and not holders:
        message = "`moving cost` has no effect until machines have their sites today, as in `machine Saw at S1`"
        yield warning("unused", message, shop.spans.get("moving_cost", shop.span))


def checked(shop: Workshop) -> list[Fault]:
    """Every fault and warning. The names that the workshop uses take their declared spelling on the way."""
    if faults := list(_past_limits(shop)):
        return faults
    for name, value in resolved(shop, faults).items():
        object.__setattr__(shop, name, value)
    names_hold = not faults
    faults += _table_faults(shop, names_hold)
    faults += _flow_faults(shop)
    if unclear := list(_question_faults(shop)):
        return faults + unclear
    faults += _unused(shop)
    if shop.sites:
        faults += sites_faults(shop)
    if names_hold:
        if shop.floor:
            faults += floor_faults(shop.floor, shop.machines, shop.ratings, shop.proximities)
            if shop.floor.ways and shop.distance == "straight":
                message = (
                    "`ways` run along x and y, so they cannot go with `distance straight`; a transport may have it"
                )
                faults.append(Fault("conflict", message, shop.spans.get("distance", shop.span)))
        faults += cells_faults(shop)
        faults += _store_faults(shop)
    return faults


def _store_faults(shop: Workshop) -> list[Fault]:
    if shop.store is None:
        return []
    if faults := list(past_store_limits(shop.store)):
        return faults
    object.__setattr__(shop, "store", checked_store(shop.store, faults))
    for stray in (shop.machines or shop.transports)[:1]:
        faults.append(Fault("conflict", f"a store has items and orders, and no use for {stray.name}", stray.span))
    if shop.alternatives:
        faults.append(warning("unused", "a store comes with no alternatives", shop.spans.get("alternatives")))
    return faults


def _past_limits(shop: Workshop) -> Iterator[Fault]:
    steps = sum(len(part.route) for part in shop.parts)
    sizes = ((len(shop.machines), MACHINES, "machines"), (len(shop.sites), SITES, "sites"), (steps, STEPS, "steps"))
    for size, most, things in sizes:
        if size > most:
            yield Fault("limit", f"workshop {shop.name} has {size:,} {things}; the limit is {most:,}", shop.span)


def _question_faults(shop: Workshop) -> Iterator[Fault]:
    asked = [word for word in ("sites", "floor", "cells", "store") if getattr(shop, word)]
    if not asked:
        yield Fault("missing", f"workshop {shop.name} needs `sites`, a `floor`, `cells` or a `store`", shop.span)
    elif len(asked) > 1 and asked != ["floor", "cells"]:
        message = f"`{asked[0]}` and `{asked[-1]}` ask different questions; give each a workshop of its own"
        yield Fault("conflict", message, shop.spans.get(asked[-1], shop.span))
    elif not shop.machines and not shop.store:
        yield Fault("missing", f"workshop {shop.name} needs machines, as in `machines Saw Lathe`", shop.span)


def _table_faults(shop: Workshop, names_hold: bool) -> Iterator[Fault]:
    seen: set[str] = set()
    count = len({machine.name for machine in shop.machines})
    for row in shop.flows:
        if row.name in seen:
            yield Fault("duplicate", f"the flows have two rows for {row.name}", row.span)
        elif count and len(row.flows) != count:
            message = f"row {row.name} needs one number for each machine: {count}, not {len(row.flows)}"
            yield Fault("table", message, row.span)
        seen.add(row.name)
    if shop.flows and names_hold and (lacking := [m.name for m in shop.machines if m.name not in seen]):
        listed = ", ".join(lacking[:5]) + ", ..." * (len(lacking) > 5)
        yield Fault("table", f"the flows have no row for {listed}", shop.spans.get("flows", shop.span))


def _flow_faults(shop: Workshop) -> Iterator[Fault]:
    for flow in shop.single_flows:
        if flow.source == flow.target:
            yield Fault("range", f"a flow joins two machines, not {flow.source} to itself", flow.span)
    for part in shop.parts:
        if not part.route and not shop.cells:
            yield Fault("missing", f"part {part.name} needs a route of at least one machine", part.span)
    for way in shop.transports:
        if way.distance == "circular" and way.around is None:
            yield Fault("missing", "a circular distance needs its centre, as in `around (5, 5) m`", way.span)
        elif way.distance != "circular" and way.around is not None:
            yield Fault("conflict", "`around` goes with `distance circular`", way.span)


def _unused(shop: Workshop) -> Iterator[Fault]:
    """What was written for another question than the one asked."""
    if not shop.floor:
        for rated in shop.proximities[:1] or shop.ratings[:1]:
            yield Fault("conflict", "proximity ratings need a `floor`", rated.span)
    for machine in shop.machines:
        if machine.site and shop.floor:
            message = f"{machine.name} is on a floor, so its place is a point, as in `at (3, 4) m`"
            yield Fault("conflict", message, machine.span)
        elif machine.at and shop.sites:
            message = f"{machine.name} is among sites, so its place is a site, as in `at {shop.sites[0].name}`"
            yield Fault("conflict", message, machine.span)
        elif machine.zone and shop.sites:
            yield Fault("conflict", f"holding {machine.name} within a zone needs a `floor`", machine.span)
    if shop.sites and (sized := next((m for m in shop.machines if m.size or m.outline), None)):
        yield warning("unused", "footprints count only on a `floor`: any machine may take any site", sized.span)
