"""Resolving the names that a workshop's statements use to their declared spelling."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from attrs import evolve

from timeway.dsl.faults import Fault
from timeway.dsl.names import Names

if TYPE_CHECKING:
    from timeway.dsl.workshop.block import Workshop


def resolved(shop: "Workshop", faults: list[Fault]) -> dict[str, Any]:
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
        "machines": _respelt(shop.machines, **places),
        "flows": _respelt(shop.flows, name=machines),
        "flows_by": shop.flows_by and transports.resolve(shop.flows_by, shop.spans.get("flows")),
        "single_flows": _respelt(shop.single_flows, source=machines, target=machines, by=transports),
        "parts": _respelt(shop.parts, route=machines, by=transports),
        "proximities": _respelt(shop.proximities, first=machines, second=machines),
    }


def _respelt(things: Iterable[Any], **names_of: Names) -> tuple[Any, ...]:
    return tuple(_one_respelt(thing, names_of) for thing in things)


def _one_respelt(thing: Any, names_of: dict[str, Names]) -> Any:
    changes: dict[str, Any] = {}
    for field, names in names_of.items():
        written = getattr(thing, field)
        if isinstance(written, tuple):
            changes[field] = tuple(names.resolve(name, thing.span) for name in written)
        elif written is not None:
            changes[field] = names.resolve(written, thing.span)
    return thing if all(getattr(thing, field) == name for field, name in changes.items()) else evolve(thing, **changes)
