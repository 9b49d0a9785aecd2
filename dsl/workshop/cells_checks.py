"""The checks on a request for cells. Limits that merely cannot all be met give an infeasible result instead."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from timeway.dsl.faults import Fault, warning

if TYPE_CHECKING:
    from timeway.dsl.workshop.block import Workshop

MACHINES = 500
PARTS = 10_000


def cells_faults(shop: "Workshop") -> Iterator[Fault]:
    cells, machines = shop.cells, len(shop.machines)
    if cells is None:
        return
    for size, limit, things in ((machines, MACHINES, "machines"), (len(shop.parts), PARTS, "parts")):
        if size > limit:
            yield Fault("limit", f"cells can be formed from {limit:,} {things} at most, not {size:,}", cells.span)
    for word, least, most in (("count", cells.fewest, cells.most), ("size", cells.smallest, cells.largest)):
        if least and most and least > most:
            yield Fault("range", f"`{word} {least}..{most}` is reversed; write {most}..{least}", cells.span)
    idle = [part for part in shop.parts if not part.route]
    if len(idle) < len(shop.parts):
        yield from (warning("unused", f"part {part.name} visits no machine", part.span) for part in idle[:10])
    if idle and len(idle) == len(shop.parts):
        yield Fault("missing", "no part has a route, as in `part Shaft: Saw Lathe`", idle[0].span)
    elif not (shop.parts or shop.flows or shop.single_flows):
        yield Fault("missing", "cells need parts, as in `part Shaft: Saw Lathe`, or flows", cells.span)
    elif cells.aim == "efficacy" and not shop.parts:
        yield Fault("missing", "efficacy needs parts with their routes, as in `part Shaft: Saw Lathe`", cells.span)
    elif (cells.aim == "flow" or not shop.parts) and cells.fewest is None and cells.largest is None:
        message = (
            "one cell of all the machines has the least flow between cells; limit it, as in `size ..6` or `count 3`"
        )
        yield Fault("missing", message, cells.span)
    if shop.alternatives and not shop.floor:
        yield warning("unused", "cells come with no alternatives", shop.spans.get("alternatives"))
