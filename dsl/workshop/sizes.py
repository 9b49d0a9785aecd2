"""Refusing a workshop past the stated limits, before its statements are parsed."""

import re
from collections.abc import Iterator

from timeway.dsl.counting import Size, by_keyword, check, inside, listed, named, unquoted
from timeway.dsl.faults import Span
from timeway.dsl.outline import Statement
from timeway.dsl.workshop import cells_checks, floor_checks, store
from timeway.dsl.workshop.fields import CORNERS, MACHINES, SITES, STATEMENTS, STEPS

_OUTLINE = re.compile(r"\boutline((?:[\s,]*+\([^()]*+\)\s*+(?:mm|cm|m|inch(?:es)?|ft)?+)++)", re.IGNORECASE)


def check_text(name: str, block: Statement) -> None:
    check(f"workshop {name}", _sizes(block))


def _sizes(block: Statement) -> Iterator[Size]:
    yield len(inside([block])), STATEMENTS, "statements", block.span
    found = by_keyword(inside([block]))
    # A `machine` statement may add detail to a name in `machines`.
    machines = max(len(found["machine"]), named(found["machines"]))
    yield machines, MACHINES, "machines", [block, *found["machines"]][-1].span
    yield len(found["site"]) + len(inside(found["sites"])), SITES, "sites", block.span
    yield len(inside(found["flows"])), MACHINES, "rows of flows", block.span
    for row in inside(found["flows"] + found["sites"]):
        yield len(listed(row)), max(MACHINES, SITES), "numbers in one row", row.span
    routes = map(listed, found["part"])
    yield sum(len(route) - route.count("->") - route.count("→") for route in routes), STEPS, "steps", block.span
    for cells in found["cells"][:1]:
        yield machines, cells_checks.MACHINES, "machines to form cells from", cells.span
        yield len(found["part"]), cells_checks.PARTS, "parts to form cells from", cells.span
    for floor in found["floor"][:1]:
        yield machines, floor_checks.MACHINES, "machines on its floor", floor.span
        for machine in found["machine"] + inside(found["machine"]):
            yield _corners(machine), floor_checks.FOOTPRINT_CORNERS, "corners in a machine's outline", machine.span
        yield from _of_floor(by_keyword(inside([floor])), floor.span)
    for statement in found["store"][:1]:
        yield from _of_store(by_keyword(inside([statement])), statement.span)


def _of_floor(found: dict[str, list[Statement]], span: Span) -> Iterator[Size]:
    areas = [area for word in ("pillar", "aisle", "forbidden", "zone") for area in found[word]]
    yield len(areas) + len(found["supply"]), floor_checks.AREAS, "areas and supplies", span
    for shape in areas + found["outline"]:
        yield _corners(shape), CORNERS, "corners in one outline", shape.span
    yield sum(map(_corners, areas)), floor_checks.ALL_CORNERS, "corners in its areas", span


def _of_store(found: dict[str, list[Statement]], span: Span) -> Iterator[Size]:
    yield len(found["item"]) + named(found["items"]), store.ITEMS, "items", span
    yield len(found["bin"]) + len(found["rack"]), store.BINS, "bins", span
    yield len(found["aisle"]), store.AISLES, "aisles", span
    yield len(found["heavy"]) + len(found["frequent"]), store.RULES, "`heavy` and `frequent` rules", span
    # The shortest side of a rule has one item, and `from` is none.
    yield sum(len(listed(rule)) - 2 for rule in found["apart"]), store.APART_PAIRS, "pairs to keep apart", span


def _corners(statement: Statement) -> int:
    outline = _OUTLINE.search(unquoted(statement))
    return outline[1].count("(") if outline else 0
