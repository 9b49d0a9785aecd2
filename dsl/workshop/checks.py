"""The checks on a whole workshop. Each question adds its own."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from timeway.dsl.faults import Fault, warning
from timeway.dsl.workshop.cells_checks import cells_faults
from timeway.dsl.workshop.fields import MACHINES, SITES, STEPS
from timeway.dsl.workshop.floor_checks import floor_faults
from timeway.dsl.workshop.references import resolved
from timeway.dsl.workshop.sites_checks import sites_faults
from timeway.dsl.workshop.store_checks import store_faults

if TYPE_CHECKING:
    from timeway.dsl.workshop.block import Workshop


def checked(shop: "Workshop") -> list[Fault]:
    """Every fault and warning. The names that the workshop uses take their declared spelling on the way."""
    if faults := list(_past_limits(shop)):
        return faults
    for field, value in resolved(shop, faults).items():
        object.__setattr__(shop, field, value)
    names_hold = not faults
    faults += _table_faults(shop, names_hold)
    faults += _flow_faults(shop)
    if unclear := list(_question_faults(shop)):
        return faults + unclear
    faults += _unused(shop)
    if shop.sites:
        faults += sites_faults(shop)
    for asked, faults_of in ((shop.floor, floor_faults), (shop.cells, cells_faults), (shop.store, store_faults)):
        if asked and names_hold:
            faults += faults_of(shop)
    return faults


def _past_limits(shop: "Workshop") -> Iterator[Fault]:
    steps = sum(len(part.route) for part in shop.parts)
    sizes = ((len(shop.machines), MACHINES, "machines"), (len(shop.sites), SITES, "sites"), (steps, STEPS, "steps"))
    for size, most, things in sizes:
        if size > most:
            yield Fault("limit", f"workshop {shop.name} has {size:,} {things}; the limit is {most:,}", shop.span)


def _question_faults(shop: "Workshop") -> Iterator[Fault]:
    asked = [word for word in ("sites", "floor", "cells", "store") if getattr(shop, word)]
    if not asked:
        yield Fault("missing", f"workshop {shop.name} needs `sites`, a `floor`, `cells` or a `store`", shop.span)
    elif len(asked) > 1 and asked != ["floor", "cells"]:
        message = f"`{asked[0]}` and `{asked[-1]}` ask different questions; give each a workshop of its own"
        yield Fault("conflict", message, shop.spans.get(asked[-1], shop.span))
    elif not shop.machines and not shop.store:
        yield Fault("missing", f"workshop {shop.name} needs machines, as in `machines Saw Lathe`", shop.span)


def _table_faults(shop: "Workshop", names_hold: bool) -> Iterator[Fault]:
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


def _flow_faults(shop: "Workshop") -> Iterator[Fault]:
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


def _unused(shop: "Workshop") -> Iterator[Fault]:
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
