"""The checks on a workshop whose machines go onto given sites."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from timeway.dsl.faults import Fault, warning
from timeway.dsl.workshop.fields import COST

if TYPE_CHECKING:
    from timeway.dsl.workshop.block import Workshop


def sites_faults(shop: "Workshop") -> Iterator[Fault]:
    yield from _distance_faults(shop)
    yield from _present_faults(shop)
    if not (shop.flows or shop.single_flows or shop.parts):
        yield Fault("missing", f"workshop {shop.name} needs `flows`, a `flow` or a `part`", shop.span)
    elif _most_handling(shop) + sum(map(shop.cost_of_moving, shop.machines)) > COST:
        message = f"a layout of {shop.name} could cost more than the limit of {COST:.0e}; use larger units"
        yield Fault("limit", message, shop.span)


def _most_handling(shop: "Workshop") -> float:
    """As if every flow went the longest distance."""
    prices: dict[str | None, float] = {way.name: way.cost for way in shop.transports}
    flow = prices.get(shop.flows_by, 1) * sum(sum(row.flows) for row in shop.flows)
    flow += sum(prices.get(one.by, 1) * one.amount for one in shop.single_flows)
    flow += sum(prices.get(part.by, 1) * part.volume / part.load * (len(part.route) - 1) for part in shop.parts)
    extent = sum(max(axis) - min(axis) for axis in zip(*(site.at for site in shop.sites if site.at)))
    return float(flow * max(extent, *(max(site.distances, default=0) for site in shop.sites)))


def _distance_faults(shop: "Workshop") -> Iterator[Fault]:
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


def _present_faults(shop: "Workshop") -> Iterator[Fault]:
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
